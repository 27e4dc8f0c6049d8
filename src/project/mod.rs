//! Finds the files that a program needs.
//!
//! When `bin/main.ml` says `Shapes.Circle.area`, the front end asks [`Files::module`] for `Shapes`.
//! The answer may be `bin/shapes.ml`, a file in a folder given with `-I`, or a library that
//! `bin/dune` names; in the last case it goes on to ask [`Files::member`] for `Circle`.
//!
//! ```text
//! Disk        where bytes come from: real files, or Memory
//! Workspace   what has been learnt about folders and dune files; shared by all the programs of a run
//! Project     the files of one program, numbered as they are found; it implements Files
//! ```

mod disk;
mod dune;
mod flags;
mod group;
mod libraries;
mod loads;
mod lookup;
mod mentions;
mod others;
mod paths;
mod scripts;
mod sexp;
mod staged;
mod stanzas;
mod strays;
#[cfg(test)]
mod tests;
mod units;
mod unusual;
mod workspace;

use std::sync::Arc;

use index_vec::define_index_type;

pub use disk::{Disk, Entry, Memory, unreadable};
pub use lookup::Project;
pub use others::{Other, Others, Stray};
pub use paths::{canonical_file, capitalised, relative};
pub use staged::{are_staged, marks};
pub use workspace::Workspace;

use crate::diagnostic::Diagnostic;
use crate::program::Doubt;
use crate::span::Span;

define_index_type! {
    /// One file of a program.
    pub struct FileId = u32;
}

define_index_type! {
    /// A group of modules that dune puts under one name: a library, or a qualified subfolder.
    pub struct LibraryId = u32;
}

impl FileId {
    /// The file that the user named.
    pub const MAIN: FileId = FileId::from_raw_unchecked(0);
}

/// The decoded text of one file.
#[derive(Clone, Debug)]
pub struct File {
    /// Its path, as errors show it.
    pub name: String,
    pub text: Arc<str>,
    /// Where its spans start. All the files share one space of offsets, in which the main file
    /// starts at 0.
    pub start: u32,
    /// Whether it is an `.mli`.
    pub interface: bool,
    /// Some line of `text` ended in a carriage return alone, which OCaml does not take for a line's end.
    pub has_lone_return: bool,
}

/// What the name of a module stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Found {
    /// An `.ml`, an `.mli`, or both. A module that a build would generate may have neither.
    Unit { implementation: Option<FileId>, interface: Option<FileId> },
    /// A dune library with no main module of its own, whose members are its files.
    Wrapped(LibraryId),
}

/// Why qsc cannot tell how a file is built, or which file a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfollowed {
    Form,
    Field,
    TwoStanzas,
    Modules,
    Flags,
    OpensSibling,
    TwoFiles,
    HiddenLibrary,
    NoRoot,
    Roots,
    Uncertain,
    Interface,
}

impl Unfollowed {
    /// What follows "this program has".
    pub fn text(self) -> &'static str {
        match self {
            Self::Form => {
                "a dune script, a `subdir`, a missing `include` or a stanza that qsc does not know"
            }
            Self::Field => {
                "a dune stanza with a field that qsc does not follow, such as `implements`"
            }
            Self::TwoStanzas => "a module that belongs to two dune stanzas",
            Self::Modules => "a `copy_files` or an `include_subdirs` whose modules qsc cannot list",
            Self::Flags => {
                "dune flags that are unusual, generated, or open different modules in different builds"
            }
            Self::TwoFiles => {
                "a name that two files or libraries have, of which a build may take either"
            }
            Self::HiddenLibrary => {
                "a dune library that may be defined where qsc does not follow: in a `subdir`, or by a renaming"
            }
            Self::NoRoot => {
                "a dune library that is not found, and no `dune-project` to say where to look"
            }
            Self::Roots => {
                "two dune projects that may build it, because of a `dune-workspace` or a link"
            }
            Self::Uncertain => "a module or a library that a dune setting may leave out",
            Self::Interface => "a module whose interface is made by a build",
            Self::OpensSibling => "a dune `-open` with the name of a module of the same stanza",
        }
    }
}

/// The module of some name, if there is one.
pub type Answer = Result<Option<Found>, Diagnostic>;

/// The front end's only way to other files. An error has no label, since only the caller knows
/// where the file was asked for.
pub trait Files {
    fn file(&self, id: FileId) -> &File;

    /// The module that `from` knows as `name`. The same module always gives the same ids.
    fn module(&mut self, from: FileId, name: &str) -> Answer;

    fn member(&mut self, library: LibraryId, name: &str) -> Answer;

    /// The names of all the members, for `include` and for a signature.
    fn members(&self, library: LibraryId) -> Vec<String>;

    /// The module that `file` is named after.
    fn module_of(&self, file: FileId) -> Option<String>;

    /// The `.mli` of the main file, if it has one that can be read.
    fn main_interface(&mut self) -> Option<FileId>;

    /// The file of `#use "path"` or `#mod_use "path"`.
    fn used(&mut self, from: FileId, path: &str) -> Result<Option<FileId>, Diagnostic>;

    /// Follows `#directory "path"`, and returns the names of the modules that it adds.
    fn directory(&mut self, from: FileId, path: &str) -> Vec<String>;

    /// Follows `#load "path"` at `span`, and returns the modules that it may link by name.
    fn loaded(&mut self, from: FileId, path: &str, span: Span) -> Vec<(String, Answer)>;

    /// Notes `#require "library"` at `span`, which loads all of it.
    fn required(&mut self, library: &str, span: Span);

    /// The files that are to be linked although the program does not name them.
    fn others(&mut self) -> Vec<(String, Answer)>;

    /// What the program has, and where, if such files make it `undecided`.
    fn doubt_about_others(&self) -> Option<(Doubt, String, Span)>;

    /// Notes that `file` is a module of the program.
    fn note_compiled(&mut self, file: FileId);

    /// Whether dune may build the main file, or a copy of it.
    fn may_be_built(&self) -> bool;

    /// Why OCaml may differ from an answer that has been given since this was last asked.
    fn take_doubt(&mut self) -> Option<Unfollowed>;

    /// Whether some file so far is built by dune, or a folder given with `-I` has a dune library.
    fn may_have_libraries(&self) -> bool;

    /// Whether dune builds `file`, or may.
    fn is_built(&self, file: FileId) -> bool;

    /// The modules of the stanza that builds `file`, if dune opens them in it, and then those of each
    /// qualified subfolder on the way to it.
    fn siblings(&mut self, file: FileId) -> Vec<LibraryId>;

    /// The names by which dune opens those, after any `-open` of the user's.
    fn wrapper_names(&self, file: FileId) -> Vec<String>;

    /// Whether `module M = N` in `file` links `N`. In a dune library it does not.
    fn links_aliases(&self, file: FileId) -> bool;

    /// What dune links because of `file`, even if nothing of it is used: in an executable each sibling
    /// that is `named`, and under `-linkall` whole libraries.
    fn linked(&mut self, file: FileId, named: &[&str]) -> Vec<(String, Answer)>;

    /// The modules that dune opens in `file` with `-open`, such as `Codelib` or `Base.Poly`.
    fn opened(&self, file: FileId) -> Result<Vec<String>, Unfollowed>;
}
