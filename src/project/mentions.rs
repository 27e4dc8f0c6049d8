//! Which files may name which, going by their words alone.
//!
//! `plugin.ml` has the word `Store`, so it may name every file called `store`, in whatever folder. That takes no
//! knowledge of scopes or of dune, and can only find too much.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lasso::Rodeo;
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::others::{Other, Stray};
use super::paths::capitalised;
use super::staged::{STAGING_WORDS, marks};
use super::{Entry, Workspace};
use crate::limits::Limits;
use crate::program::Dialect;
use crate::syntax::tree::Item;
use crate::syntax::{self, Mode};

/// What the text of one file shows.
#[derive(Default)]
pub struct Words {
    capitalised: FxHashSet<String>,
    is_staged: bool,
    /// It has directives, so no compiler takes it.
    is_script: bool,
}

/// What the program has made of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Unread,
    /// As an interface, or as the text of a script.
    Read,
    Compiled,
}

pub struct Node {
    pub file: Other,
    pub is_read: bool,
    is_compiled: bool,
    pub is_staged: bool,
}

/// An edge leads from a file to one that it may name.
pub struct Mentions(DiGraph<Node, ()>);

pub type Files = BTreeSet<NodeIndex>;

/// `Store` for `store.ml`, and also for `store.unix.ml`, which a build may take for it.
pub fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    capitalised(name.split('.').next().unwrap_or_default())
}

/// What an editor or macOS leaves beside a file.
fn is_litter(name: &str) -> bool {
    name.starts_with(".#") || name.starts_with("._")
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own == *it))
}

/// Those of the sources that a build turns into OCaml.
pub const GENERATORS: [&str; 3] = ["mll", "mly", "re"];

impl Workspace {
    /// The files of `folder` that are OCaml or become it, whatever their names.
    pub(super) fn sources_in(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = self.entries(folder);
        let files = entries.iter().filter(|it| !it.is_folder && !is_litter(&it.name));
        let is_source = |path: &PathBuf| {
            has_extension(path, &["ml", "mli"]) || has_extension(path, &GENERATORS)
        };
        files.map(|entry| folder.join(&entry.name)).filter(is_source).collect()
    }

    /// Every source in the dune projects around `folders`, hidden or behind a link too, and what their stanzas
    /// open, if that is known. There is no answer if they cannot all be listed.
    pub(super) fn every_source(
        &self,
        folders: &[PathBuf],
    ) -> Option<(Vec<PathBuf>, Option<Vec<String>>)> {
        const MOST: usize = 20_000;
        let (mut sources, mut opened, mut seen) =
            (Vec::new(), Some(Vec::new()), FxHashSet::default());
        for folder in folders {
            if self.root_of(folder).is_none() && !self.holds_file(folder, "dune") {
                sources.extend(self.sources_in(folder));
                continue;
            }
            let (top, survey) = (self.top_of(folder), self.survey_around(folder));
            let mut pending = vec![top.to_owned()];
            while let Some(folder) = pending.pop() {
                if !seen.insert(folder.clone()) {
                    continue;
                }
                (seen.len() <= MOST && !self.entries(&folder).iter().any(Entry::has_lost_name))
                    .then_some(())?;
                sources.extend(self.sources_in(&folder));
                for owner in self.stanzas(&folder) {
                    opened =
                        opened.zip(self.effect(&owner)).map(|(all, it)| [all, it.opened].concat());
                }
                opened.take_if(|_| self.dune(&folder).is_ok_and(|dune| dune.signs.opens_in_subdir));
                let is_seen = |Entry { name, is_folder, is_link }: &&Entry| match name.as_str() {
                    "_build" if folder == top => false,
                    "_build" | "_opam" | ".git" if !survey.may_show_any => false,
                    _ => *is_folder || *is_link,
                };
                let entries = self.entries(&folder);
                let below = entries.iter().filter(is_seen).map(|entry| folder.join(&entry.name));
                pending.extend(below.map(|path| self.disk.canonical(&path)));
            }
        }
        Some((sources, opened))
    }

    fn words(&self, path: &Path, limits: &Limits) -> Arc<Words> {
        self.words.get(path, || {
            let bytes = self.disk.read(path, limits.source_bytes + 1).unwrap_or_default();
            let text = syntax::decode(&bytes);
            let owners = self.owners(path).unwrap_or_default();
            let opened = Vec::from_iter(
                owners.iter().filter_map(|it| self.effect(it)).flat_map(|it| it.opened),
            );
            let is_gap = |c: char| !c.is_alphanumeric() && c != '_' && c != '\'';
            let all = opened.iter().chain([&text]).flat_map(|it| it.split(is_gap));
            // `Lib__Store` is dune's name for `Store`, and a quote may end the literal before a name.
            let all = FxHashSet::from_iter(
                all.flat_map(|it| it.split("__").chain(it.split('\'')).chain([it])),
            );
            let is_script = text.contains('#') && has_extension(path, &["ml"]) && {
                let (tree, _) =
                    syntax::parse(&text, 0, Mode::Implementation, &mut Rodeo::new(), limits);
                tree.items.iter().any(|item| matches!(item.0, Item::Directive(..)))
            };
            let has_quote = match has_extension(path, &GENERATORS) {
                true => text.contains(".<") || all.contains("metaocaml"),
                false => marks(&text) == Some(Dialect::MetaOcaml),
            };
            let is_staged = has_quote || STAGING_WORDS.iter().any(|word| all.contains(word));
            let names = all.into_iter().filter(|word| word.starts_with(char::is_uppercase));
            Arc::new(Words {
                capitalised: names.map(str::to_owned).collect(),
                is_staged,
                is_script,
            })
        })
    }
}

impl Mentions {
    pub fn new(
        workspace: &Workspace,
        files: Vec<Other>,
        state: impl Fn(&Path) -> State,
        limits: &Limits,
    ) -> Mentions {
        let (mut graph, mut seen, mut all_words) =
            (DiGraph::new(), FxHashSet::default(), Vec::new());
        let mut by_stem = FxHashMap::<String, Vec<NodeIndex>>::default();
        for file in files.into_iter().filter(|file| seen.insert(file.path.clone())) {
            let (words, state) = (workspace.words(&file.path, limits), state(&file.path));
            let is_read = state != State::Unread;
            let Words { is_staged, is_script, .. } = *words;
            // A script that is no part of this program is no part of any link.
            if is_read || !is_script {
                let name = stem(&file.path);
                let node = graph.add_node(Node {
                    file,
                    is_read,
                    is_compiled: state == State::Compiled || is_script,
                    is_staged,
                });
                by_stem.entry(name).or_default().push(node);
                all_words.push((node, words));
            }
        }
        for (node, words) in all_words {
            let named = words.capitalised.iter().filter_map(|word| by_stem.get(word)).flatten();
            for &named in named {
                graph.add_edge(node, named, ());
            }
        }
        Mentions(graph)
    }

    /// Each file, with those that it may name.
    pub fn nodes(&self) -> impl Iterator<Item = (&Node, impl Iterator<Item = &Node>)> {
        self.0
            .node_indices()
            .map(|node| (&self.0[node], self.0.neighbors(node).map(|it| &self.0[it])))
    }

    pub fn all(&self) -> Files {
        self.0.node_indices().collect()
    }

    /// Those that are `wanted`, and whatever leads to one by a chain of names.
    pub fn naming(&self, is_wanted: impl Fn(&Node) -> bool) -> Files {
        self.closure(is_wanted, &[Incoming])
    }

    pub fn named_by(&self, is_wanted: impl Fn(&Node) -> bool) -> Files {
        self.closure(is_wanted, &[Outgoing])
    }

    pub fn joined_to(&self, is_wanted: impl Fn(&Node) -> bool) -> Files {
        self.closure(is_wanted, &[Incoming, Outgoing])
    }

    fn closure(&self, is_wanted: impl Fn(&Node) -> bool, ways: &[Direction]) -> Files {
        let mut pending =
            Vec::from_iter(self.0.node_indices().filter(|&it| is_wanted(&self.0[it])));
        let mut found = Files::from_iter(pending.iter().copied());
        while let Some(node) = pending.pop() {
            let next = ways.iter().flat_map(|&way| self.0.neighbors_directed(node, way));
            pending.extend(next.filter(|&next| found.insert(next)));
        }
        found
    }

    /// The `.ml` files among `files` that the program does not link already.
    pub fn unread(&self, files: Files) -> Vec<Other> {
        let nodes = files.into_iter().map(|node| &self.0[node]);
        let is_new = |node: &&Node| !node.is_compiled && has_extension(&node.file.path, &["ml"]);
        nodes.filter(is_new).map(|node| node.file.clone()).collect()
    }

    /// The same, unless one of `files` has quotes in a language that qsc does not read.
    pub fn readable(&self, files: Files) -> Result<Vec<Other>, Stray> {
        let mut nodes = files.iter().map(|&node| &self.0[node]);
        match nodes.find(|node| node.is_staged && has_extension(&node.file.path, &GENERATORS)) {
            Some(node) => Err(Stray::Unreadable(node.file.path.clone())),
            None => Ok(self.unread(files)),
        }
    }
}
