//! Where a script's `#use "common.ml"` and `#directory "lib"` lead.

use std::path::PathBuf;

use super::lookup::key;
use super::paths::{canonical_file, folder_of, module_name};
use super::{FileId, Project};
use crate::diagnostic::Diagnostic;
use crate::library;

impl Project<'_> {
    /// See [`Files::used`](super::Files::used).
    pub(super) fn use_file(
        &mut self,
        from: FileId,
        path: &str,
    ) -> Result<Option<FileId>, Diagnostic> {
        let near = self.users(from).into_iter().map(|file| folder_of(self.path(file)).to_owned());
        let folders = near.chain(self.search_path()).chain([PathBuf::from(".")]);
        let paths = folders.map(|f| canonical_file(&*self.workspace.disk, &f.join(path)));
        let found = Vec::from_iter(paths.filter(|path| self.workspace.is_file(path)));
        // OCaml also looks among the sources of its own library.
        let is_standard =
            module_name(path.trim_end_matches(".ml")).is_some_and(|it| library::is_in_stdlib(&it));
        let (spelt, Some(path)) = (path, found.first().cloned()) else { return Ok(None) };
        let is_first =
            !self.sees_installation && folder_of(&path) == folder_of(self.path(FileId::MAIN));
        // It does not look beside a file that has been `#use`d, and OCaml 4 goes on after a `#use` that fails.
        let mut seen = self
            .search_path()
            .into_iter()
            .chain([folder_of(self.path(FileId::MAIN)).to_owned(), ".".into()]);
        let is_seen = seen.any(|it| canonical_file(&*self.workspace.disk, &it.join(spelt)) == path);
        let is_choice =
            found.iter().any(|other| *other != path) || is_standard && !is_first || !is_seen;
        self.doubt_if(is_choice);
        let is_new = !self.by_path.contains_key(&key(&path, None));
        let file = self.load(&path, None)?;
        if is_new {
            self.places[file].user = Some(from);
        }
        self.doubt_if(self.owner(file).is_some());
        Ok(Some(file))
    }

    /// See [`Files::directory`](super::Files::directory).
    pub(super) fn add_directory(&mut self, from: FileId, path: &str) -> Vec<String> {
        if path.starts_with('+') {
            self.sees_installation = true;
            self.doubt_if(path.contains(".."));
            return Vec::new();
        }
        let folder = self.workspace.disk.canonical(&folder_of(self.path(from)).join(path));
        // OCaml starts from the current folder, which is taken to be that of the main file.
        let from_main =
            self.workspace.disk.canonical(&folder_of(self.path(FileId::MAIN)).join(path));
        let is_choice = from_main != folder
            && (!self.workspace.entries(&from_main).is_empty()
                || !self.workspace.includes.is_empty());
        self.doubt_if(is_choice);
        let is_new =
            !self.directories.contains(&folder) && folder != folder_of(self.path(FileId::MAIN));
        let names =
            self.workspace.folder(&folder).modules.keys().filter(|_| is_new).cloned().collect();
        self.directories.retain(|known| *known != folder);
        self.directories.push(folder);
        names
    }
}
