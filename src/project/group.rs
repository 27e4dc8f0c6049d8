//! The modules that see each other: those of one folder, or all that dune gathers for a stanza.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::dune::{Copied, Generated, Subfolders};
use super::paths::{folder_of, glob, module_name, normalised};
use super::workspace::{Owner, module_of};
use super::{Entry, Unfollowed, Workspace};

#[derive(Debug, Default)]
pub struct Group {
    pub modules: BTreeMap<String, Module>,
    /// Dune may find more modules than these.
    pub is_partial: bool,
    /// It has a file such as `my-plugin.ml`, which nothing can name, but which `-linkall` runs.
    pub has_nameless: bool,
    /// Some `copy_files` may bring it sources.
    pub has_copies: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub implementation: Option<PathBuf>,
    pub interface: Option<PathBuf>,
    /// The `.mll`, `.mly` or `.re` from which a build may make it.
    pub generator: Option<PathBuf>,
    /// The subfolder of this name, under `(include_subdirs qualified)`.
    pub subfolder: Option<PathBuf>,
    /// `copy_files` brings it, so it sees what its new stanza does, and not its old neighbours.
    pub is_copy: bool,
    /// Every build has it, though qsc has no file for it: a rule makes it, or it is in Reason.
    pub is_made: bool,
    /// Why dune may have other files for it, or none.
    pub doubt: Option<Unfollowed>,
}

impl Group {
    fn add(&mut self, name: &str, new: Module) {
        let Some(old) = self.modules.get_mut(name) else {
            return drop(self.modules.insert(name.to_owned(), new));
        };
        // Something that qsc does not follow must keep one of two rivals from dune.
        let is_rival = old.subfolder.is_some()
            || new.subfolder.is_some()
            || old.implementation.is_some()
                && old.implementation != new.implementation
                && new.implementation.is_some()
            || old.interface.is_some() && old.interface != new.interface && new.interface.is_some()
            || old.is_copy == new.is_copy
                && old.folder().zip(new.folder()).is_some_and(|(a, b)| a != b);
        old.doubt = is_rival.then_some(Unfollowed::TwoFiles).or(old.doubt).or(new.doubt);
        old.implementation = old.implementation.take().or(new.implementation);
        old.interface = old.interface.take().or(new.interface);
        old.generator = old.generator.take().or(new.generator);
        old.subfolder = old.subfolder.take().or(new.subfolder);
        old.is_copy |= new.is_copy;
        old.is_made |= new.is_made;
    }

    /// Adds the module of a `file` that a rule may make.
    fn add_generated(&mut self, Generated { file, is_sure }: &Generated) {
        let Some((stem, "ml" | "mli" | "re" | "rei")) = file.rsplit_once('.') else { return };
        let Some(name) = module_name(stem) else { return };
        let module = self.modules.entry(name).or_default();
        module.is_made |= is_sure;
        if file.ends_with('i') && module.interface.is_none() && module.implementation.is_some() {
            module.doubt = Some(Unfollowed::Interface);
        }
    }
}

impl Module {
    /// Whether dune may not have it at all, as with an `.mll` that no stanza names.
    pub fn may_be_absent(&self) -> bool {
        self.folder().is_none() && self.subfolder.is_none() && !self.is_made
    }

    fn folder(&self) -> Option<&Path> {
        self.implementation.as_ref().or(self.interface.as_ref())?.parent()
    }
}

impl Workspace {
    /// The modules whose files are in `folder` itself.
    pub(super) fn folder(&self, folder: &Path) -> Arc<Group> {
        self.folders.get(folder, || Arc::new(self.files_in(folder, |_| true)))
    }

    /// A source that qsc does not read, such as an `.mll`, gives a module with no files, wanted or not.
    fn files_in(&self, folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Group {
        let mut group = Group::default();
        // In reverse, since OCaml prefers `power.ml` to `Power.ml`.
        for Entry { name, .. } in self.entries(folder).iter().rev().filter(|it| !it.is_folder) {
            let Some((stem, extension)) = name.rsplit_once('.') else { continue };
            let is_source = matches!(extension, "ml" | "mli") && is_wanted(name);
            let is_module = is_source || matches!(extension, "mll" | "mly" | "re" | "rei");
            group.has_nameless |= is_source
                && !name.starts_with('.')
                && !stem.contains('.')
                && module_name(stem).is_none();
            if let Some(module) = module_name(stem).filter(|_| is_module) {
                let module = group.modules.entry(module).or_default();
                let slot = match extension {
                    "ml" => &mut module.implementation,
                    "mli" => &mut module.interface,
                    "rei" => {
                        module.doubt = Some(Unfollowed::Interface);
                        continue;
                    }
                    _ => {
                        module.is_made |= extension == "re" && is_wanted(name);
                        module.generator = Some(folder.join(name));
                        continue;
                    }
                };
                slot.get_or_insert_with(|| folder.join(name));
                let stems = [&module.implementation, &module.interface]
                    .map(|it| it.as_deref()?.file_stem());
                if matches!(stems, [Some(a), Some(b)] if a != b) {
                    module.doubt = Some(Unfollowed::TwoFiles);
                }
            }
        }
        group
    }

    /// The modules that dune finds for `folder`, given what `owner` says about subfolders.
    pub(super) fn tree(&self, owner: &Owner, folder: &Path) -> Arc<Group> {
        self.trees.get(folder, || {
            let (mut group, mut pending) = (Group::default(), vec![(folder.to_owned(), None)]);
            let mut generated = Vec::new();
            while let Some((folder, doubt)) = pending.pop() {
                for (name, module) in &self.folder(&folder).modules {
                    group.add(name, Module { doubt: module.doubt.or(doubt), ..module.clone() });
                }
                group.has_nameless |= self.folder(&folder).has_nameless;
                let dune = self.dune(&folder).unwrap_or_default();
                let made = |it: &Generated| Generated {
                    is_sure: it.is_sure && doubt.is_none(),
                    ..it.clone()
                };
                generated.extend(dune.generated.iter().map(made));
                for copied in &dune.copied {
                    let seen = &mut FxHashSet::default();
                    let files = self.add_copies(&mut group, &folder, copied, doubt, seen);
                    generated
                        .extend(files.into_iter().map(|file| Generated { file, is_sure: false }));
                }
                if matches!(owner.subfolders(), None | Some(Subfolders::No)) {
                    continue;
                }
                group.is_partial |= dune.is_partial
                    || self.has_subdir_below(&folder)
                    || self.may_hide_folder(&folder, dune.chooses_folders);
                let is_apart = |folder: &PathBuf| {
                    self.holds_file(folder, "dune-project")
                        || self.dune(folder).is_ok_and(|dune| dune.subfolders.is_some())
                };
                for below in self.subfolders(&folder).into_iter().filter(|it| !is_apart(it)) {
                    let doubt = doubt.or(self.may_skip(&below).then_some(Unfollowed::Uncertain));
                    if !owner.is_qualified() {
                        pending.push((below, doubt));
                    } else if let Some(name) = module_of(&below) {
                        group.add(
                            &name,
                            Module { subfolder: Some(below), doubt, ..Module::default() },
                        );
                    }
                }
            }
            generated.iter().for_each(|file| group.add_generated(file));
            Arc::new(group)
        })
    }

    /// Whether dune may look into a subfolder that qsc does not: a link, or `_gen` after `(dirs _gen)`.
    fn may_hide_folder(&self, folder: &Path, chooses_folders: bool) -> bool {
        self.entries(folder).iter().any(|Entry { name, is_folder, .. }| {
            let is_skipped = match name.as_str() {
                "_build" | "_opam" | ".git" => false,
                _ if name.starts_with(['.', '_']) => chooses_folders,
                _ => !is_folder,
            };
            is_skipped && !self.entries(&folder.join(name)).is_empty()
        })
    }

    /// Adds what the dune file of `folder` has `copied`, and returns what dune may first generate for that.
    /// What is copied may be a copy itself; `seen` has the patterns that have been followed for that.
    fn add_copies(
        &self,
        group: &mut Group,
        folder: &Path,
        copied: &Copied,
        doubt: Option<Unfollowed>,
        seen: &mut FxHashSet<(PathBuf, String)>,
    ) -> Vec<String> {
        const MOST_COPIED: usize = 32;
        let pattern = &*copied.pattern;
        let doubt = doubt.or(copied.is_conditional.then_some(Unfollowed::Uncertain));
        let pattern = match (pattern.strip_prefix("%{project_root}/"), self.project_of(folder)) {
            (Some(rest), Some(root)) => root.join(rest),
            _ => folder.join(pattern),
        };
        let names = pattern.file_name().and_then(|name| name.to_str());
        group.has_copies = true;
        let names = names.filter(|_| !pattern.to_string_lossy().contains("%{"));
        let Some(names) = names.and_then(glob) else {
            group.is_partial = true;
            return Vec::new();
        };
        let source = self.disk.canonical(&normalised(folder_of(&pattern)));
        let copies = self.files_in(&source, |name| names.is_match(name));
        group.has_nameless |= copies.has_nameless;
        for (name, copy) in copies.modules {
            group.add(&name, Module { is_copy: true, doubt: copy.doubt.or(doubt), ..copy });
        }
        let dune = self.dune(&source).unwrap_or_default();
        group.is_partial |= !self.is_understood(&source);
        let mut generated = Vec::from_iter(dune.generated.iter().map(|it| it.file.clone()));
        for earlier in &dune.copied {
            let mut copies = Group::default();
            match seen.insert((source.clone(), earlier.pattern.clone())) && seen.len() < MOST_COPIED
            {
                true => {
                    generated.extend(self.add_copies(&mut copies, &source, earlier, doubt, seen))
                }
                false => copies.is_partial = true,
            }
            group.is_partial |= copies.is_partial;
            for (name, mut copy) in copies.modules {
                for file in [&mut copy.implementation, &mut copy.interface] {
                    file.take_if(|file| !file.file_name().is_some_and(|name| names.is_match(name)));
                }
                if copy.folder().is_some() {
                    group.add(&name, copy);
                } else {
                    generated.push(format!("{name}.ml"));
                }
            }
        }
        generated
    }
}
