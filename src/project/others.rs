//! Files that a program does not name, but that a build may link with it.
//!
//! A Makefile may link `plugin.ml` with `main.ml`, and so may the runner of `inline_tests` if both are in one
//! library. `#load "all.cma"` links whatever was put in that archive. qsc reads no such command, so it lists every
//! file that one could have. These are the program's *others*.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::group::Module;
use super::mentions::{Mentions, Node, stem};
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
    /// Some stanza has an `-open`, and may build the main file.
    Opened,
    TooMany,
}

impl Project<'_> {
    /// The others that are joined to the program by a chain of names, in either direction. Any of them may have
    /// a part in setting a hook.
    pub fn callers(&self) -> Vec<Other> {
        // Of a dune executable, all that is linked has been read.
        let main = self.owner(FileId::MAIN).zip(self.module_of(FileId::MAIN));
        if self.has_own_stanza()
            && main.is_some_and(|(owner, name)| owner.stanza().mains.contains(&name))
        {
            return Vec::new();
        }
        let mentions = self.mentions(self.nearby());
        mentions.unread(mentions.joined_to(|node| node.is_read))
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

    /// In an [unusual](super::unusual) project, dune may take any file. That does no harm if none has the name of
    /// a module that the program uses, and the program is accepted along with all that may deal in code. Those are the *strays*.
    pub fn strays(&mut self, has_hook: bool) -> Result<Vec<Other>, Stray> {
        let folders = [self.read_folders(), self.search_path()].concat();
        let (paths, opens) = self.workspace.every_source(&folders).ok_or(Stray::TooMany)?;
        if opens && !self.has_own_stanza() {
            return Err(Stray::Opened);
        }
        let mentions =
            self.mentions(paths.into_iter().map(|path| Other { path, owner: None }).collect());
        // A module of the program's own stanzas is rightly left unread if only an alias names it.
        let own = Vec::from_iter(self.all_stanzas().iter().flat_map(|it| self.modules_of(it)));
        let own = FxHashSet::from_iter(own.iter().map(|it| &*it.path));
        let main = self.path(FileId::MAIN).with_extension("mli");
        let is_rival = |&(node, is_named): &(&Node, bool)| {
            let path = &node.file.path;
            !node.is_read
                && *path != main
                && !self.loads.generators.contains(path)
                && (self.asked.contains(&stem(path)) || is_named && !own.contains(&**path))
        };
        if let Some((rival, _)) = mentions.nodes().find(is_rival) {
            return Err(Stray::Rival(rival.file.path.clone()));
        }
        let mut strays = mentions.naming(|node| node.is_staged);
        if has_hook {
            strays.extend(mentions.joined_to(|node| node.is_read));
        }
        mentions.readable(strays)
    }

    /// The files of the program's folders and of `-I`, and the libraries of the dune projects around them.
    fn nearby(&self) -> Vec<Other> {
        let folders = BTreeSet::from_iter([self.read_folders(), self.search_path()].concat());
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

    fn modules_of(&self, owner: &Owner) -> Vec<Other> {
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

    fn mentions(&self, mut files: Vec<Other>) -> Mentions {
        let read = FxHashSet::from_iter(self.files().map(|(_, path)| path));
        if !files.is_empty() {
            files
                .extend(self.files().map(|(_, path)| Other { path: path.to_owned(), owner: None }));
        }
        Mentions::new(self.workspace, files, |path: &Path| read.contains(path), &self.limits)
    }

    pub(super) fn load_other(&mut self, Other { path, owner }: Other) -> (String, Answer) {
        let interface = path.with_extension("mli");
        let name = interface.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let interface =
            self.workspace.holds_file(folder_of(&path), name).then_some(interface.clone());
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
