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
use super::mentions::{Mentions, Node, State, stem};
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
    TooMany,
}

impl Project<'_> {
    /// The others that are joined to the program by a chain of names, in either direction. Any of them may have
    /// a part in setting a hook.
    pub fn callers(&self) -> Vec<Other> {
        let mentions = self.mentions(self.nearby());
        mentions.unread(mentions.joined_to(|node| node.is_read))
    }

    /// The others that may have the standard library hand them the program's exceptions.
    pub fn printers(&self) -> Vec<Other> {
        let registers = |other: &Other| {
            let bytes =
                self.workspace.disk.read(&other.path, self.limits.source_bytes).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes);
            text.contains("register_printer") || text.contains("set_uncaught_exception_handler")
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
        let workspace = self.workspace;
        let (paths, opened) = workspace.every_source(&folders).ok_or(Stray::TooMany)?;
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
        let unread = mentions.readable(strays)?;
        match self.rival(&mentions, &unread) {
            Some(rival) => Err(Stray::Rival(rival.to_owned())),
            None => Ok(unread),
        }
    }

    /// A file that dune may take for a module of the program or of the `strays`, where qsc takes another or none.
    fn rival<'m>(&mut self, mentions: &'m Mentions, strays: &[Other]) -> Option<&'m Path> {
        let workspace = self.workspace;
        let paths_of = |this: &Self, stanzas: &[Owner]| {
            FxHashSet::from_iter(
                stanzas.iter().flat_map(|it| this.modules_of(it)).map(|it| it.path),
            )
        };
        let stanzas = self.all_stanzas();
        let (own, main) = (paths_of(self, &stanzas), self.path(FileId::MAIN).with_extension("mli"));
        let makers = self.loads.made.iter().map(|it| workspace.dune(it).unwrap_or_default());
        let in_rules = Vec::from_iter(makers.flat_map(|dune| dune.signs.in_rules.clone()));
        let is_in_rule = |path: &Path| in_rules.iter().any(|name| path.ends_with(name));
        let strays = FxHashSet::from_iter(strays.iter().map(|it| &*it.path));
        let mut seen_by = FxHashMap::default();
        mentions
            .nodes()
            .find_map(|(node, mut named)| {
                let path = &node.file.path;
                if node.is_read {
                    // A module of the program's own stanzas is rightly left unread if only an alias names it.
                    let is_foreign = |it: &&Node| {
                        !it.is_read && !own.contains(&it.file.path) && it.file.path != main
                    };
                    return named
                        .find(|it| is_foreign(it) && !self.loads.generators.contains(&it.file.path))
                        .or(is_in_rule(path).then_some(node));
                }
                if is_in_rule(path)
                    || self.asked.contains(&stem(path))
                        && *path != main
                        && !self.loads.generators.contains(path)
                {
                    return Some(node);
                }
                strays.contains(&**path).then_some(())?;
                let owner = workspace.owners(path).unwrap_or_default().into_iter().next();
                let key =
                    owner.as_ref().map_or((folder_of(path).to_owned(), usize::MAX), Owner::key);
                let seen = seen_by.entry(key).or_insert_with(|| match &owner {
                    Some(owner) => paths_of(self, &workspace.with_libraries(owner).0),
                    None => workspace.sources_in(folder_of(path)).into_iter().collect(),
                });
                named.find(|it| !seen.contains(&it.file.path))
            })
            .map(|node| &*node.file.path)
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
