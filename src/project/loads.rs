//! What a script links with `#load`, and what a program may load as it runs.
//!
//! `#load "plugin.cmo"` runs `plugin.ml`. What `#load "all.cma"` runs depends on how that *archive* was built.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::folder_of;
use super::workspace::module_of;
use super::{Answer, FileId, Files, Found, Project};
use crate::span::Span;

/// The libraries with which a program loads more code as it runs.
const LOADERS: [&str; 3] = ["Dynlink", "Fl_dynload", "Dune_site_plugins"];

#[derive(Default)]
pub struct Loads {
    /// For each module that a `#load` may link, the folders that it may come from.
    origins: FxHashMap<String, FxHashSet<PathBuf>>,
    /// The modules that a `#load` names.
    named: FxHashSet<String>,
    /// The first directive that loads an archive.
    pub archive: Option<Span>,
    /// The folders that hold an archive, or that its path names.
    archive_folders: BTreeSet<PathBuf>,
    unread: BTreeMap<String, Unread>,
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
        let is_one = path.ends_with(".cmo") || path.ends_with(".cmx");
        let one = module_of(Path::new(path)).filter(|_| is_one);
        let mut linked = Vec::new();
        for file in bases.into_iter().map(|base| base.join(path)) {
            let folder = self.workspace.disk.canonical(folder_of(&file));
            let is_linked = |name: &&String| !is_one || one.as_ref() == Some(name);
            for name in self.workspace.folder(&folder).modules.keys().filter(is_linked) {
                self.loads.origins.entry(name.clone()).or_default().insert(folder.clone());
            }
            if let Some(name) = &one {
                linked.push((name.clone(), self.in_folder(&folder, name)));
            } else if path.contains('/') || self.may_have_archive(&folder, path) {
                self.loads.archive_folders.insert(folder);
            }
        }
        match one {
            Some(name) => drop(self.loads.named.insert(name)),
            None => self.required(span),
        }
        linked
    }

    /// Whether `folder` has the archive `name`, or a build file that speaks of it.
    fn may_have_archive(&self, folder: &Path, name: &str) -> bool {
        let stem = name.split('.').next().unwrap_or_default();
        let libraries = self.workspace.libraries_in(folder);
        let mut names =
            libraries.iter().flat_map(|it| &it.stanza().library).flat_map(|it| it.names());
        let makefile =
            self.workspace.disk.read(&folder.join("Makefile"), 1 << 20).unwrap_or_default();
        let is_made = |line: &str| line.starts_with(&format!("{stem}."));
        self.workspace.holds(folder, name)
            || self.workspace.holds(folder, &format!("{stem}.mllib"))
            || names.any(|own| own == stem)
            || String::from_utf8_lossy(&makefile).lines().any(is_made)
    }

    /// Doubts if a `#load` may have linked another file than the one that is `found` for `name`.
    pub(super) fn check_loads(&mut self, name: &str, found: Option<Found>) {
        if let (Some(Found::Unit { implementation: Some(file), .. }), Some(origins)) =
            (found, self.loads.origins.get(name))
        {
            self.doubt_if(origins.iter().any(|folder| folder != folder_of(self.path(file))));
        }
    }

    /// Notes a module that loads code, or that is the project's own and has no `.ml`, such as a lexer.
    pub(super) fn note_unread(&mut self, name: &str, found: Option<Found>) {
        let unread = match found {
            None if LOADERS.contains(&name) => Unread::Code,
            Some(Found::Unit { implementation: None, interface: None }) => Unread::Code,
            Some(Found::Unit { implementation: None, .. }) => Unread::Interface,
            _ => return,
        };
        self.loads.unread.insert(name.to_owned(), unread);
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

    /// The folders whose modules may be in an archive that is loaded. Those of a module that the script
    /// uses count, unless it loads that one by name.
    pub(super) fn archive_folders(&self) -> BTreeSet<PathBuf> {
        let is_archived = |&file: &FileId| {
            self.loads.archive.is_some()
                && self.places[file].user.is_none()
                && !self.file(file).interface
                && !self.module_of(file).is_some_and(|name| self.loads.named.contains(&name))
        };
        let archived = self.places.indices().skip(1).filter(is_archived);
        let folders = archived.map(|file| folder_of(self.path(file)).to_owned());
        folders.chain(self.loads.archive_folders.iter().cloned()).collect()
    }
}
