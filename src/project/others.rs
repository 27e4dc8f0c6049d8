//! Files that a program does not name, but that a build may link with it.
//!
//! A Makefile may link `plugin.ml` with `main.ml`, and so may the runner of `inline_tests` if both are in one
//! library. `#load "all.cma"` links whatever was put in that archive. qsc reads no such command, so it lists every
//! file that one could have. These are the program's *others*.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lasso::Rodeo;
use rustc_hash::FxHashSet;

use super::group::Module;
use super::paths::folder_of;
use super::workspace::{Owner, module_of};
use super::{Answer, FileId, Files, Project};
use crate::span::Span;
use crate::syntax::tree::Item;
use crate::syntax::{self, Mode};

#[derive(Clone)]
pub struct Other {
    name: String,
    pub path: PathBuf,
    module: Module,
    owner: Option<Owner>,
}

/// What to do about the others while a program is read.
#[derive(Clone, Default)]
pub enum Others {
    #[default]
    Leave,
    Link(Vec<Other>),
    /// The program is `undecided`, since it has `what` at this place.
    Doubt(String, Span),
}

impl Project<'_> {
    /// The others that may call a file that has been read, or call one that does.
    pub fn callers(&self) -> Vec<Other> {
        // Of a dune executable, all that is linked has been read.
        let main = self.owner(FileId::MAIN).zip(self.module_of(FileId::MAIN));
        if main.is_some_and(|(owner, name)| owner.stanza().mains.contains(&name)) {
            return Vec::new();
        }
        let mut folders = BTreeSet::from_iter(self.search_path());
        folders.extend(self.files().map(|(_, path)| folder_of(path).to_owned()));
        let libraries = folders.iter().flat_map(|folder| self.workspace.libraries_around(folder));
        let unread = self.unread_in(&folders, libraries.collect());
        let mut rest = Vec::from_iter(unread.into_iter().filter_map(|other| {
            let text = self.text_of(&other)?;
            Some((self.named_by(&other, &text), other))
        }));
        let mut pending = Vec::from_iter(self.files().filter_map(|(_, path)| module_of(path)));
        let mut callers = Vec::new();
        while let Some(name) = pending.pop() {
            for (_, other) in
                rest.extract_if(.., |it| it.0.as_ref().is_none_or(|it| it.contains(&name)))
            {
                pending.push(other.name.clone());
                callers.push(other);
            }
        }
        callers
    }

    /// The others that may be in an archive that a script loads.
    pub fn archived(&self) -> Vec<Other> {
        let workspace = self.workspace;
        let folders = self.archive_folders();
        let holders = folders.iter().flat_map(|folder| workspace.libraries_of(folder));
        let mut others = self.unread_in(&folders, holders.collect());
        others.retain(|other| self.text_of(other).is_some());
        others
    }

    /// The modules of `libraries`, and those of `folders` that dune does not build, that have not been read.
    fn unread_in(&self, folders: &BTreeSet<PathBuf>, libraries: Vec<Owner>) -> Vec<Other> {
        let workspace = self.workspace;
        let mut seen = FxHashSet::from_iter(self.files().map(|(_, path)| path.to_owned()));
        let (mut others, mut stanzas) = (Vec::new(), FxHashSet::default());
        let mut add = |name: &String, module: &Module, owner: Option<&Owner>| {
            let Some(path) = module.implementation.clone() else { return };
            if seen.insert(path.clone()) {
                let (name, module, owner) = (name.clone(), module.clone(), owner.cloned());
                others.push(Other { name, path, module, owner });
            }
        };
        for folder in folders {
            let is_free = |path: &Path| workspace.owners(path).unwrap_or_default().is_empty();
            for (name, module) in &workspace.folder(folder).modules {
                if module.implementation.as_deref().is_some_and(is_free) {
                    add(name, module, None);
                }
            }
        }
        for owner in libraries.iter().filter(|owner| stanzas.insert(owner.key())) {
            let mut pending = vec![owner.folder.clone()];
            while let Some(folder) = pending.pop() {
                for (name, module) in &workspace.tree(owner, &folder).modules {
                    pending.extend(module.subfolder.clone());
                    if folder != owner.folder || owner.stanza().owns(name) {
                        add(name, module, Some(owner));
                    }
                }
            }
        }
        others
    }

    /// The text of `other`, unless no build can link it: a script with directives does not compile.
    fn text_of(&self, other: &Other) -> Option<String> {
        let bytes = self.workspace.disk.read(&other.path, self.limits.source_bytes + 1).ok()?;
        let text = syntax::decode(&bytes);
        let is_script = text.contains('#') && {
            let (tree, _) =
                syntax::parse(&text, 0, Mode::Implementation, &mut Rodeo::new(), &self.limits);
            tree.items.iter().any(|item| matches!(item.0, Item::Directive(..)))
        };
        (!is_script).then_some(text)
    }

    /// Every word of `other` that may name a module, or none if dune may open any.
    fn named_by(&self, other: &Other, text: &str) -> Option<FxHashSet<String>> {
        let opened = match &other.owner {
            Some(owner) => self.workspace.effect(owner)?.opened,
            None => Vec::new(),
        };
        let is_gap = |c: char| !c.is_alphanumeric() && c != '_' && c != '\'';
        let words = opened.iter().map(String::as_str).chain([text]).flat_map(|it| it.split(is_gap));
        // `Lib__Store` is dune's name for `Store`.
        let words = words.flat_map(|word| word.split("__").chain([word]));
        Some(words.filter(|it| it.starts_with(char::is_uppercase)).map(str::to_owned).collect())
    }

    pub(super) fn load_other(&mut self, other: Other) -> (String, Answer) {
        (other.name, self.unit(&other.module, other.owner.as_ref()).map(Some))
    }
}
