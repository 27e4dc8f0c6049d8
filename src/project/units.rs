//! The names under which OCaml links compiled files, which it calls *units*.
//!
//! `module U = Util` in a library records only the name `Util`. If the program has two units of that name, such as
//! its own library and a vendored one, the client's compiler and the linker may each take either. So to use a unit
//! whose name is shared is a doubt.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Group;
use super::paths::folder_of;
use super::workspace::{Owner, module_of};
use super::{FileId, Project};

#[derive(Default)]
pub struct Units {
    /// The stanzas whose units have been counted.
    counted: FxHashSet<(PathBuf, usize)>,
    /// How many stanzas or folders have a unit of each name. `Shapes__Circle` counts for `Shapes`.
    holders: FxHashMap<String, usize>,
    used: FxHashSet<String>,
    /// The names that some stanza has found no file for.
    missing: FxHashSet<String>,
}

fn head(unit: &str) -> String {
    unit.split("__").next().unwrap_or_default().to_owned()
}

/// OCaml's `Fun` is an alias of the unit `Stdlib__Fun`, so a file of that name may replace it. The compiler
/// also uses a few units that no program names.
fn is_standard(unit: &str) -> bool {
    matches!(&*head(unit), "Stdlib" | "Std_exit") || unit.starts_with("Camlinternal")
}

fn has_standard_unit(group: &Group) -> bool {
    group.modules.keys().any(|name| is_standard(name))
}

fn wrapper_unit(owner: &Owner) -> Option<String> {
    owner.stanza().library.as_ref()?.wrapper.clone()
}

impl Project<'_> {
    /// Counts the units that `file` brings within reach, and doubts if one that is used has a namesake.
    pub(super) fn check_units(&mut self, file: FileId) {
        let workspace = self.workspace;
        let mut stanzas = self.stanzas(file).unwrap_or_default().to_vec();
        let mut used = Vec::from_iter(stanzas.first().and_then(|own| {
            wrapper_unit(own).or_else(|| module_of(self.path(file)).filter(|_| self.is_bare(own)))
        }));
        used.extend(self.wrappers.iter().filter_map(|(owner, _)| wrapper_unit(owner)));
        let mut groups = Vec::new();
        if file == FileId::MAIN {
            let folder = folder_of(self.path(file));
            if stanzas.is_empty() && workspace.stanzas(folder).next().is_none() {
                groups.push(workspace.folder(folder).modules.keys().map(|it| head(it)).collect());
            }
            let folders = self.search_path().into_iter().chain([folder.to_owned()]);
            let is_replaced =
                folders.map(|it| workspace.folder(&it)).any(|it| has_standard_unit(&it));
            self.doubt_if(is_replaced);
            stanzas.extend(self.search_path().iter().flat_map(|it| workspace.libraries_in(it)));
        }
        stanzas.retain(|owner| self.units.counted.insert(owner.key()));
        groups.extend(stanzas.iter().map(|owner| self.units_of(owner)));
        self.doubt_if(stanzas.iter().any(|owner| {
            has_standard_unit(&workspace.tree(owner, &owner.folder))
                || wrapper_unit(owner).is_some_and(|it| is_standard(&it))
        }));

        let Units { holders, used: all_used, missing, .. } = &mut self.units;
        let mut changed = Vec::from_iter(used.iter().map(|it| head(it)));
        all_used.extend(changed.iter().cloned());
        for name in groups.into_iter().flatten() {
            *holders.entry(name.clone()).or_default() += 1;
            changed.push(name);
        }
        let is_shared =
            |name| all_used.contains(name) && holders.get(name).is_some_and(|&it| it > 1);
        let has_namesake = changed.iter().any(is_shared)
            || changed.iter().any(|it| missing.contains(it) && holders.contains_key(it));
        self.doubt_if(has_namesake);
    }

    /// Notes that a stanza has no module `name`. If `module U = Name` is an alias there, a client may still find one.
    pub(super) fn note_missing(&mut self, name: &str) {
        self.doubt_if(self.units.holders.contains_key(&head(name)));
        self.units.missing.insert(head(name));
    }

    /// Whether each module of `owner` is a unit of its own name.
    fn is_bare(&self, owner: &Owner) -> bool {
        match &owner.stanza().library {
            Some(library) => library.wrapper.is_none() || library.in_transition,
            None => !self.workspace.wraps_executables(owner),
        }
    }

    fn units_of(&self, owner: &Owner) -> FxHashSet<String> {
        let (group, is_bare) = (self.workspace.tree(owner, &owner.folder), self.is_bare(owner));
        let bare = group.modules.keys().filter(|name| is_bare && owner.stanza().owns(name));
        bare.chain(&wrapper_unit(owner)).map(|it| head(it)).collect()
    }
}
