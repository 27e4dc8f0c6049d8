//! What a script links with `#load`, and what a program may load as it runs.
//!
//! `#load "plugin.cmo"` runs `plugin.ml`. What `#load "all.cma"` runs depends on how that *archive* was built.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Module;
use super::mentions::stem;
use super::others::Other;
use super::paths::{canonical_file, folder_of};
use super::{Answer, Entry, FileId, Files, Found, Project};
use crate::library;
use crate::span::Span;

/// The libraries with which a program loads more code as it runs.
const LOADERS: [&str; 3] = ["Dynlink", "Fl_dynload", "Dune_site_plugins"];

/// The libraries that come with OCaml or BER.
const INSTALLED: [&str; 9] = [
    "bigarray",
    "compiler-libs",
    "dynlink",
    "metaocaml",
    "ocamlcommon",
    "str",
    "threads",
    "unix",
    "nums",
];

#[derive(Default)]
pub struct Loads {
    /// For each module that an archive may hold, the folders that it may come from.
    origins: FxHashMap<String, FxHashSet<PathBuf>>,
    /// The modules that a `#load` names, each with its source.
    named: FxHashMap<String, Option<PathBuf>>,
    /// The first directive that loads an archive.
    pub archive: Option<Span>,
    /// The folders that hold an archive, or that its path names.
    archive_folders: BTreeSet<PathBuf>,
    unread: BTreeMap<String, Unread>,
    /// The lexers and parsers of the program, such as `parser.mly`.
    pub generators: BTreeSet<PathBuf>,
    /// The folders in which a rule makes one of its modules.
    pub made: BTreeSet<PathBuf>,
    /// It names one of the [`LOADERS`].
    pub has_loader: bool,
    /// Some archive may have been built from the script's own folder.
    may_be_own: bool,
}

/// What stands in the place of a module's source.
enum Unread {
    Code,
    Interface,
}

impl Project<'_> {
    /// See [`Files::loaded`].
    pub(super) fn load_compiled(
        &mut self,
        from: FileId,
        path: &str,
        span: Span,
    ) -> Vec<(String, Answer)> {
        let mut bases = self.search_path();
        bases.extend([from, FileId::MAIN].map(|file| folder_of(self.path(file)).to_owned()));
        let source =
            path.strip_suffix(".cmo").or(path.strip_suffix(".cmx")).map(|it| format!("{it}.ml"));
        let Some(source) = source else {
            self.load_archive(&bases, path, span);
            return Vec::new();
        };
        let workspace = self.workspace;
        let find = |source: &Path| {
            let paths =
                bases.iter().map(|base| canonical_file(&*workspace.disk, &base.join(source)));
            BTreeSet::from_iter(paths.filter(|path| workspace.is_file(path)))
        };
        let (source, name) = (Path::new(&source), stem(Path::new(path)));
        let mut found = find(source);
        // A Makefile may put `obj/log.cmo` elsewhere than `log.ml`.
        if found.is_empty() {
            let beside = bases.iter().flat_map(|base| workspace.sources_in(base));
            self.doubt_if(
                { beside }.any(|it| stem(&it) == name && it.extension() == Some("ml".as_ref())),
            );
        }
        // Each load runs the file anew, with new cells and exceptions, and takes the name from the one before.
        let is_again =
            self.loads.named.contains_key(&name) || self.compiled().any(|it| stem(it) == name);
        self.doubt_if(is_again || found.len() > 1);
        let source = found.pop_first();
        self.loads.named.insert(name, source.clone());
        self.check_archives();
        Vec::from_iter(source.map(|path| self.load_other(Other { path, owner: None })))
    }

    /// The modules so far, but for the script itself.
    fn compiled(&self) -> impl Iterator<Item = &Path> {
        let files = self.places.indices().skip(1).filter(|&file| self.places[file].is_compiled);
        files.map(|file| self.path(file))
    }

    /// See [`Files::required`].
    pub(super) fn require(&mut self, library: &str, span: Span) {
        let name = library.trim_start_matches('+').split(['.', '/']).next().unwrap_or_default();
        if !INSTALLED.contains(&name) {
            self.loads.archive.get_or_insert(span);
        }
    }

    fn load_archive(&mut self, bases: &[PathBuf], path: &str, span: Span) {
        let folders =
            bases.iter().map(|base| self.workspace.disk.canonical(folder_of(&base.join(path))));
        let folders = BTreeSet::from_iter(folders);
        for folder in folders {
            for name in self.workspace.folder(&folder).modules.keys() {
                self.loads.origins.entry(name.clone()).or_default().insert(folder.clone());
            }
            if path.contains('/') || self.may_have_archive(&folder, path) {
                let modules = self.workspace.folder(&folder);
                let is_again = self.compiled().any(|it| modules.modules.contains_key(&stem(it)));
                self.loads.archive.get_or_insert(span);
                self.loads.may_be_own |= modules.modules.is_empty();
                let is_second = !self.loads.archive_folders.insert(folder);
                self.doubt_if(is_again || is_second && !modules.modules.is_empty());
            }
        }
        self.check_archives();
        self.require(path, span);
    }

    /// Doubts if a module that is loaded by name may be in an archive too.
    fn check_archives(&mut self) {
        let Loads { named, archive_folders, .. } = &self.loads;
        let has_one = |folder: &PathBuf| {
            self.workspace.folder(folder).modules.keys().any(|it| named.contains_key(it))
        };
        self.doubt_if(archive_folders.iter().any(has_one));
    }

    /// Whether `folder` has the archive `name`, or a build file that makes some archive.
    fn may_have_archive(&self, folder: &Path, name: &str) -> bool {
        let stem = name.split('.').next().unwrap_or_default();
        let libraries = self.workspace.libraries_in(folder);
        let mut names =
            libraries.iter().flat_map(|it| &it.stanza().library).flat_map(|it| it.names());
        let makes_it = |entry: &Entry| {
            let is_recipe =
                entry.name.to_lowercase().contains("makefile") || entry.name.ends_with(".sh");
            is_recipe && {
                let text = self
                    .workspace
                    .disk
                    .read(&folder.join(&entry.name), 1 << 20)
                    .unwrap_or_default();
                let text = String::from_utf8_lossy(&text);
                text.contains(".cma:") || text.split_whitespace().any(|flag| flag == "-a")
            }
        };
        self.workspace.holds(folder, name)
            || self.workspace.holds(folder, &format!("{stem}.mllib"))
            || names.any(|own| own == stem)
            || self.workspace.entries(folder).iter().any(makes_it)
    }

    /// Doubts if a `#load` may have linked another file than the one that is `found` for `name`.
    pub(super) fn check_loads(&mut self, name: &str, found: Option<Found>) {
        let path = match found {
            Some(Found::Unit { implementation: Some(file), .. }) => Some(self.path(file)),
            _ => None,
        };
        let is_other = self.loads.named.get(name).is_some_and(|loaded| {
            loaded.as_deref() != path
                && (path.is_some()
                    || found.is_none() && loaded.is_some() && library::source(name).is_some())
        });
        let origins = self.loads.origins.get(name).into_iter().flatten();
        let is_elsewhere = path.is_some_and(|path| { origins }.any(|it| it != folder_of(path)));
        self.doubt_if(is_other || is_elsewhere);
    }

    /// Notes that `name` has been looked for, and whether it loads code or has only an `.mli`.
    pub(super) fn note_asked(&mut self, name: &str, found: Option<Found>) {
        if !self.asked.contains(name) {
            self.asked.insert(name.to_owned());
        }
        let unread = match found {
            None if LOADERS.contains(&name) => {
                self.loads.has_loader = true;
                self.loads.may_be_own = true;
                self.loads.archive.get_or_insert(Span { start: 0, end: 0 });
                Unread::Code
            }
            Some(Found::Unit { implementation: None, .. }) => Unread::Interface,
            _ => return,
        };
        self.loads.unread.entry(name.to_owned()).or_insert(unread);
    }

    /// Notes `module`, which is in `folder`, if a build makes its `.ml`.
    pub(super) fn note_made(&mut self, name: &str, module: &Module, folder: &Path) {
        let is_by_rule = module.is_made || module.interface.is_none();
        match &module.generator {
            _ if module.implementation.is_some() && !module.is_made
                || module.subfolder.is_some() =>
            {
                return;
            }
            Some(generator) => drop(self.loads.generators.insert(generator.clone())),
            None if is_by_rule => drop(self.loads.made.insert(folder.to_owned())),
            None => return,
        }
        self.loads.unread.insert(name.to_owned(), Unread::Code);
    }

    /// A module that brings code which qsc has not read, and which may call the program's files. An `.mli`
    /// may serve only for its types, so it counts if some value of it `is_used`.
    pub fn unread_caller(&self, is_used: impl Fn(&str) -> bool) -> Option<&str> {
        let mut unread = self.loads.unread.iter();
        unread.find(|(name, kind)| matches!(kind, Unread::Code) || is_used(name)).map(|it| &**it.0)
    }

    /// The place of the first directive that loads an archive.
    pub fn archive(&self) -> Option<Span> {
        self.loads.archive
    }

    /// The folders whose modules may be in an archive that is loaded. Those on the search path count, and
    /// those of a module that the script uses, unless it loads that one by name.
    pub(super) fn archive_folders(&self) -> BTreeSet<PathBuf> {
        let is_archived = |&file: &FileId| {
            self.loads.archive.is_some()
                && self.places[file].is_compiled
                && !self.module_of(file).is_some_and(|name| self.loads.named.contains_key(&name))
        };
        let archived = self.places.indices().skip(1).filter(is_archived);
        let folders = archived.map(|file| folder_of(self.path(file)).to_owned());
        let own = self.loads.may_be_own.then(|| folder_of(self.path(FileId::MAIN)).to_owned());
        let searched = self.loads.archive.map(|_| self.search_path()).unwrap_or_default();
        folders
            .chain(self.loads.archive_folders.iter().cloned())
            .chain(own)
            .chain(searched)
            .collect()
    }
}
