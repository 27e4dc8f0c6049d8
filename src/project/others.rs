//! Files that a program does not name, but that a build may link with it.
//!
//! A Makefile may link `plugin.ml` with `main.ml`, and so may the runner of `inline_tests` if both are in one
//! library. `#load "all.cma"` links whatever was put in that archive. qsc reads no such command, so it lists every
//! file that one could have. These are the program's *others*.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Module;
use super::lookup::Place;
use super::mentions::{Mentions, State, stem};
use super::paths::folder_of;
use super::workspace::Owner;
use super::{Answer, FileId, Files, Project};
use crate::program::Doubt;
use crate::span::Span;

#[derive(Clone)]
pub struct Other {
    pub path: PathBuf,
    /// The stanza that builds it, where its folder does not tell.
    pub(super) owner: Option<Owner>,
}

/// What to do about the others while a program is read.
#[derive(Clone, Default)]
pub enum Others {
    #[default]
    Leave,
    Link(Vec<Other>),
    /// The program is `undecided`, since it has this thing at this place.
    Doubt(Doubt, String, Span),
}

/// Why a file puts a program in doubt without being checked.
pub enum Stray {
    /// It has the name of a module that the program uses.
    Rival(PathBuf),
    /// It has quotes, and is in a language that qsc does not read, such as that of an `.mll`.
    Unreadable(PathBuf),
    /// Some `-open` may name a file of the project, or be in a stanza that takes the main file in.
    Opened,
    /// There are too many folders, or one cannot be opened.
    Unlisted,
}

impl Project<'_> {
    /// The others that are joined to the program by a chain of names, in either direction. Any of them may have
    /// a part in setting a hook.
    pub fn callers(&self) -> Vec<Other> {
        let mentions = self.mentions(self.nearby());
        mentions.unread(mentions.joined_to(|node| node.is_read))
    }

    /// The others that may leave a function with the standard library, for it to call while the program runs.
    pub fn registrars(&self) -> Vec<Other> {
        const PARTS_OF_NAMES: [&str; 9] = [
            "at_exit",
            "register_printer",
            "exception_handler",
            "_functions",
            "signal",
            "finalise",
            "create_alarm",
            "Memprof",
            "first_spawn",
        ];
        let registers = |other: &Other| {
            let bytes =
                self.workspace.disk.read(&other.path, self.limits.source_bytes).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes);
            PARTS_OF_NAMES.iter().any(|part| text.contains(part))
        };
        let nearby = self.nearby();
        let found = FxHashSet::from_iter(
            nearby.iter().filter(|it| registers(it)).map(|it| it.path.clone()),
        );
        let mentions = self.mentions(if found.is_empty() { Vec::new() } else { nearby });
        mentions.unread(mentions.naming(|node| found.contains(&node.file.path)))
    }

    /// Whether the program is a dune executable, of which all that is linked has been read.
    pub fn is_executable(&self) -> bool {
        let main = self.owner(FileId::MAIN).zip(self.module_of(FileId::MAIN));
        self.has_own_stanza()
            && main.is_some_and(|(owner, name)| owner.stanza().mains.contains(&name))
    }

    /// Whether `-I` gives it the sources of libraries, which dune takes from where they are installed.
    pub fn has_includes(&self) -> bool {
        !self.workspace.includes.is_empty()
    }

    /// The others that may be in an archive that a script loads.
    pub fn archived(&self) -> Vec<Other> {
        let folders = self.archive_folders();
        let stanzas = folders.iter().flat_map(|it| self.workspace.libraries_or_programs_of(it));
        let mentions = self.mentions(self.sources_of(&folders, stanzas.collect()));
        mentions.unread(mentions.all())
    }

    /// The others that the program's lexers and parsers name, such as `Ast` in `parser.mly`.
    pub fn named_by_generators(&self) -> Result<Vec<Other>, Stray> {
        if self.loads.generators.is_empty() {
            return Ok(Vec::new());
        }
        let mut files = self.nearby();
        for file in &self.loads.generators {
            let owners = self.workspace.libraries_or_programs_of(folder_of(file));
            files.extend(owners.iter().flat_map(|owner| self.modules_of(owner)));
        }
        let mentions = self.mentions(files);
        let named = mentions.named_by(|node| self.loads.generators.contains(&node.file.path));
        mentions.readable(named)
    }

    /// The files of the program's folders and of `-I`, and the libraries of the dune projects around them.
    fn nearby(&self) -> Vec<Other> {
        let folders = BTreeSet::from_iter(self.known_folders());
        let libraries = folders.iter().flat_map(|folder| self.workspace.libraries_around(folder));
        self.sources_of(&folders, libraries.collect())
    }

    /// The modules of the libraries among `stanzas`, and the files of `folders` that dune does not build.
    fn sources_of(&self, folders: &BTreeSet<PathBuf>, mut stanzas: Vec<Owner>) -> Vec<Other> {
        let workspace = self.workspace;
        let mut seen = FxHashSet::default();
        stanzas.retain(|owner| owner.stanza().library.is_some() && seen.insert(owner.key()));
        let built = stanzas.iter().flat_map(|owner| self.modules_of(owner));
        let is_free = |path: &PathBuf| workspace.owners(path).unwrap_or_default().is_empty();
        let free = folders.iter().flat_map(|folder| workspace.sources_in(folder)).filter(is_free);
        built.chain(free.map(|path| Other { path, owner: None })).collect()
    }

    pub(super) fn modules_of(&self, owner: &Owner) -> Vec<Other> {
        let (mut pending, mut files) = (vec![owner.folder.clone()], Vec::new());
        while let Some(folder) = pending.pop() {
            for (name, module) in &self.workspace.tree(owner, &folder).modules {
                pending.extend(module.subfolder.clone());
                if folder != owner.folder || owner.stanza().owns(name) {
                    let paths = [&module.implementation, &module.interface, &module.generator];
                    let copier = module.is_copy.then(|| owner.clone());
                    files.extend(
                        paths
                            .into_iter()
                            .flatten()
                            .map(|path| Other { path: path.clone(), owner: copier.clone() }),
                    );
                }
            }
        }
        files
    }

    pub(super) fn mentions(&self, mut files: Vec<Other>) -> Mentions {
        let mut states = FxHashMap::default();
        for (file, place) in self.files().zip(&self.places) {
            let state = match place {
                Place { is_compiled: true, .. } => State::Compiled,
                Place { user: Some(_), .. } => State::Read,
                _ if file.0.interface => State::Read,
                _ => continue,
            };
            states.insert(file.1, state);
        }
        if !files.is_empty() {
            files
                .extend(self.files().map(|(_, path)| Other { path: path.to_owned(), owner: None }));
        }
        let state = |path: &Path| states.get(path).copied().unwrap_or(State::Unread);
        Mentions::new(self.workspace, files, state, &self.limits)
    }

    pub(super) fn load_other(&mut self, Other { path, owner }: Other) -> (String, Answer) {
        let interface = Some(path.with_extension("mli")).filter(|it| self.workspace.is_file(it));
        let name = stem(&path);
        let module = Module {
            implementation: Some(path),
            interface,
            is_copy: owner.is_some(),
            ..Module::default()
        };
        (name, self.unit(&module, owner.as_ref()).map(Some))
    }
}
