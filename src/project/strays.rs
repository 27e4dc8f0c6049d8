//! What must hold of an [unusual](super::unusual) project, where dune may take any file.
//!
//! Suppose that a `subdir` hides a library from qsc. If that has a `list.ml`, the program's `List` may be that
//! *rival*. If it has a `plugin.ml` with quotes, dune may link that *stray*. So there must be no rival, and the
//! program must be accepted along with every stray. Both are found by file names and words alone.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::mentions::{Mentions, Node, stem};
use super::others::{Other, Stray};
use super::paths::folder_of;
use super::workspace::Owner;
use super::{FileId, Project};

impl Project<'_> {
    /// The files that may deal in code, or have a part in setting a hook.
    pub fn strays(&mut self, has_hook: bool) -> Result<Vec<Other>, Stray> {
        let (workspace, folders) = (self.workspace, self.known_folders());
        let (paths, opened) = workspace.every_source(&folders).ok_or(Stray::Unlisted)?;
        let stems = FxHashSet::from_iter(paths.iter().map(|path| stem(path)));
        let may_matter = |name: &str| stems.contains(name) || !self.has_own_stanza();
        if opened.is_none_or(|all| all.iter().flat_map(|it| it.split('.')).any(may_matter)) {
            return Err(Stray::Opened);
        }
        let mentions =
            self.mentions(paths.into_iter().map(|path| Other { path, owner: None }).collect());
        let is_wanted =
            |node: &Node| node.is_staged || !workspace.is_understood(folder_of(&node.file.path));
        let mut strays = mentions.naming(is_wanted);
        if has_hook {
            strays.extend(mentions.joined_to(|node| node.is_read));
        }
        let strays = mentions.readable(strays)?;
        let rival = (self.rival_in_program(&mentions))
            .or_else(|| self.renamed(&mentions))
            .or_else(|| self.rival_in_strays(&mentions, &strays));
        rival.map_or(Ok(strays), |rival| Err(Stray::Rival(rival.file.path.clone())))
    }

    fn paths_of(&self, stanzas: &[Owner]) -> FxHashSet<PathBuf> {
        stanzas.iter().flat_map(|owner| self.modules_of(owner)).map(|file| file.path).collect()
    }

    /// A file that has not been read, although the program has its name.
    fn rival_in_program<'m>(&mut self, mentions: &'m Mentions) -> Option<&'m Node> {
        let stanzas = self.all_stanzas();
        let (own, main) = (self.paths_of(&stanzas), self.path(FileId::MAIN).with_extension("mli"));
        let is_unread = |Node { file, is_read, .. }: &Node| {
            !is_read && file.path != main && !self.loads.generators.contains(&file.path)
        };
        mentions.nodes().find_map(|(node, mut named)| match node.is_read {
            // A module of the program's own stanzas is rightly left unread if only an alias names it.
            true => named.find(|it| is_unread(it) && !own.contains(&it.file.path)),
            false => {
                (is_unread(node) && self.asked.contains(&stem(&node.file.path))).then_some(node)
            }
        })
    }

    /// A file from which a rule may make one of the program's modules, as `(copy real.ml gen.ml)` does.
    fn renamed<'m>(&self, mentions: &'m Mentions) -> Option<&'m Node> {
        let dunes =
            Vec::from_iter(self.loads.made.iter().filter_map(|it| self.workspace.dune(it).ok()));
        let is_source = |path: &Path| {
            dunes.iter().flat_map(|it| it.sources_of_rules()).any(|name| path.ends_with(name))
        };
        mentions.nodes().map(|(node, _)| node).find(|node| is_source(&node.file.path))
    }

    /// A file that a stray names, and that qsc would not find from where the stray lies.
    fn rival_in_strays<'m>(&self, mentions: &'m Mentions, strays: &[Other]) -> Option<&'m Node> {
        let workspace = self.workspace;
        let strays = FxHashSet::from_iter(strays.iter().map(|it| &it.path));
        let mut seen_by = FxHashMap::default();
        mentions.nodes().filter(|(node, _)| strays.contains(&node.file.path)).find_map(
            |(node, mut named)| {
                let folder = folder_of(&node.file.path);
                let owner =
                    workspace.owners(&node.file.path).unwrap_or_default().into_iter().next();
                let seen =
                    seen_by.entry((folder, owner.as_ref().map(Owner::key))).or_insert_with(|| {
                        match &owner {
                            Some(owner) => self.paths_of(&workspace.with_libraries(owner).0),
                            None => workspace.sources_in(folder).into_iter().collect(),
                        }
                    });
                named.find(|it| !seen.contains(&it.file.path))
            },
        )
    }
}
