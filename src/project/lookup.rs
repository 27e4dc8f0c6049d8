//! The files of one program, and the order in which a module is looked for.
//!
//! | the file that asks | sees |
//! | --- | --- |
//! | is built by a dune stanza | that stanza's modules, then the libraries that it uses, and theirs |
//! | is not | its own folder, then that of the file that `#use`s it |
//! | either way, then | each `#directory`, then each `-I` |
//! | is not, last | the folder of the main file |

use std::path::{Path, PathBuf};
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Module;
use super::loads::Loads;
use super::others::Others;
use super::paths::{canonical_file, folder_of, relative};
use super::units::Units;
use super::workspace::{Owner, module_of};
use super::{Answer, File, FileId, Files, Found, LibraryId, Unfollowed, Workspace, unreadable};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::library;
use crate::limits::{Limit, Limits, SOURCE_BYTES_CEILING};
use crate::program::Doubt;
use crate::span::Span;
use crate::syntax;

pub struct Project<'w> {
    pub(super) workspace: &'w Workspace,
    /// The main file, as the user spelt it.
    pub(super) main: PathBuf,
    pub(super) limits: Limits,
    files: IndexVec<FileId, File>,
    pub(super) places: IndexVec<FileId, Place>,
    /// A file is there once more for each stanza that copies it, by that stanza's folder and index.
    pub(super) by_path: FxHashMap<(PathBuf, Option<(PathBuf, usize)>), FileId>,
    /// For each wrapper, its stanza and the folder of its members.
    pub(super) wrappers: IndexVec<LibraryId, (Owner, PathBuf)>,
    /// The stanzas whose libraries have been looked through for `-linkall`.
    pub(super) linkers: FxHashSet<(PathBuf, usize)>,
    pub(super) units: Units,
    pub(super) directories: Vec<PathBuf>,
    /// Some `#directory` names a folder of OCaml's own installation, as `+threads` does.
    pub(super) sees_installation: bool,
    pub(super) loads: Loads,
    pub(super) others: Others,
    /// The names of the modules that have been looked for.
    pub(super) asked: FxHashSet<String>,
    pub(super) doubt: Option<Unfollowed>,
}

/// Where a file is, and so what it sees.
pub(super) struct Place {
    path: PathBuf,
    /// The file that first `#use`d it.
    pub user: Option<FileId>,
    /// It has been read as a module of the program, and not only looked at.
    pub is_compiled: bool,
    /// The stanza that has copied it with `copy_files`.
    pub copier: Option<Owner>,
    /// The stanza that builds it, then the libraries that this uses; empty outside dune. It is
    /// worked out when the file first asks for a module.
    pub stanzas: Option<Arc<[Owner]>>,
}

impl<'w> Project<'w> {
    /// The program whose main file is at `path` and holds `bytes`.
    pub fn new(
        workspace: &'w Workspace,
        path: &Path,
        bytes: &[u8],
        limits: &Limits,
    ) -> Result<Project<'w>, Diagnostic> {
        let mut project = Project::empty(workspace, path, limits);
        let name = path.display().to_string();
        project.add(canonical_file(&*workspace.disk, path), None, name, bytes)?;
        Ok(project)
    }

    /// The same program, with only its main file read.
    pub fn again(&self, others: Others) -> Project<'w> {
        let mut project =
            Project { others, ..Project::empty(self.workspace, &self.main, &self.limits) };
        project.push(self.files[FileId::MAIN].clone(), self.path(FileId::MAIN).to_owned(), None);
        project
    }

    fn empty(workspace: &'w Workspace, path: &Path, limits: &Limits) -> Project<'w> {
        let source_bytes = limits.source_bytes.min(SOURCE_BYTES_CEILING);
        Project {
            workspace,
            main: path.to_owned(),
            limits: Limits { source_bytes, ..*limits },
            files: IndexVec::new(),
            places: IndexVec::new(),
            by_path: FxHashMap::default(),
            wrappers: IndexVec::new(),
            linkers: FxHashSet::default(),
            units: Units::default(),
            directories: Vec::new(),
            sees_installation: false,
            loads: Loads::default(),
            others: Others::Leave,
            asked: FxHashSet::default(),
            doubt: None,
        }
    }

    /// The files that have been read so far, in order of offset, each with its absolute path.
    pub fn files(&self) -> impl Iterator<Item = (&File, &Path)> {
        self.files.iter().zip(self.places.iter().map(|place| &*place.path))
    }

    /// Notes a choice between two files, where OCaml may choose otherwise.
    pub(super) fn doubt_if(&mut self, is_choice: bool) {
        self.doubt = self.doubt.or(is_choice.then_some(Unfollowed::TwoFiles));
    }

    pub(super) fn path(&self, file: FileId) -> &Path {
        &self.places[file].path
    }

    fn add(
        &mut self,
        path: PathBuf,
        copier: Option<&Owner>,
        name: String,
        bytes: &[u8],
    ) -> Result<FileId, Diagnostic> {
        if bytes.len() as u64 > self.limits.source_bytes {
            let file = if self.files.is_empty() { "the file" } else { &format!("`{name}`") };
            return Err(self.limits.exceeded(Limit::SourceSize, file, Span::LIBRARY));
        }
        let text: Arc<str> = syntax::decode(bytes).into();
        // One offset is left after each file, for an error at its end.
        let start = self.files.last().map_or(0, |last| last.start + last.text.len() as u32 + 1);
        if u64::from(start) + text.len() as u64 + 1 >= u64::from(u32::MAX) {
            return Err(Diagnostic::new(ErrorCode::Limit, "the files pass 4 GiB between them"));
        }
        let interface = path.extension() == Some("mli".as_ref());
        let has_lone_return = syntax::has_lone_return(bytes);
        Ok(self.push(File { name, text, start, interface, has_lone_return }, path, copier))
    }

    fn push(&mut self, file: File, path: PathBuf, copier: Option<&Owner>) -> FileId {
        let id = self.files.push(file);
        self.by_path.insert(key(&path, copier), id);
        self.places.push(Place {
            path,
            user: None,
            is_compiled: false,
            copier: copier.cloned(),
            stanzas: None,
        });
        id
    }

    pub(super) fn load(
        &mut self,
        path: &Path,
        copier: Option<&Owner>,
    ) -> Result<FileId, Diagnostic> {
        if let Some(&id) = self.by_path.get(&key(path, copier)) {
            return Ok(id);
        }
        let name = self.shown(path);
        let bytes = self.workspace.disk.read(path, self.limits.source_bytes + 1);
        let bytes = bytes.map_err(|error| unreadable(&format!("`{name}`"), &error))?;
        self.add(path.to_owned(), copier, name, &bytes)
    }

    /// `path` in the way in which the user spelt the main file: absolute, `./lib/a.ml` or `lib/a.ml`.
    pub fn shown(&self, path: &Path) -> String {
        let shown = if path.parent() == self.path(FileId::MAIN).parent() {
            self.main.with_file_name(path.file_name().unwrap_or_default())
        } else if self.main.is_absolute() {
            path.to_owned()
        } else {
            let way = relative(path, &self.workspace.disk.canonical(Path::new(".")));
            let dotted = self.main.starts_with(".") && !way.starts_with("..");
            if dotted { Path::new(".").join(way) } else { way }
        };
        shown.display().to_string()
    }

    /// `module`, as one of those of `owner`.
    pub(super) fn unit(
        &mut self,
        module: &Module,
        owner: Option<&Owner>,
    ) -> Result<Found, Diagnostic> {
        let mut load = |path: &Option<PathBuf>| {
            let path = path.as_deref()?;
            let copier = owner.filter(|owner| module.is_copy && folder_of(path) != owner.folder);
            Some(self.load(path, copier))
        };
        let implementation = load(&module.implementation).transpose()?;
        let interface = load(&module.interface).transpose()?;
        // A file that has been `#use`d is read as a script, and so without what its stanza says.
        let is_script = implementation.is_some_and(|file| self.places[file].user.is_some());
        self.doubt_if(is_script && owner.is_some());
        Ok(Found::Unit { implementation, interface })
    }

    fn in_folder(&mut self, folder: &Path, name: &str) -> Answer {
        let group = self.workspace.folder(folder);
        let Some(module) = group.modules.get(name) else { return Ok(None) };
        self.doubt = self.doubt.or(module.doubt);
        self.note_made(name, module, folder);
        self.unit(module, None).map(Some)
    }

    /// What `from` sees by virtue of where it is. A file never means itself.
    fn near(&mut self, from: FileId, name: &str) -> Answer {
        let (stanzas, folder) = (self.stanzas(from)?, folder_of(self.path(from)).to_owned());
        let is_own = module_of(self.path(from)).is_some_and(|own| own == name);
        let Some((own, libraries)) = stanzas.split_first() else {
            return if is_own { Ok(None) } else { self.in_folder(&folder, name) };
        };
        let folders = self.folders(own, from).into_iter().skip(usize::from(is_own));
        let sibling = first(folders, |folder| self.in_stanza(own, &folder, name))?;
        // One with no files is only what a rule may make.
        if sibling.is_some_and(|it| it != Found::Unit { implementation: None, interface: None }) {
            return Ok(sibling);
        }
        let mut found = Vec::from_iter(sibling);
        for library in libraries {
            found.extend(self.exported(library, name)?);
        }
        // A private module, `select` and the like may keep the first from dune, and then another is meant.
        found.dedup();
        self.doubt_if(
            found.len() + usize::from(sibling.is_none() && library::is_in_stdlib(name)) > 1,
        );
        match found.first() {
            None => first(&*stanzas, |owner| self.mangled(owner, name)),
            found => Ok(found.copied()),
        }
    }

    /// What `#directory` and `-I` offer. A file of a wrapped library has its own name only if it is
    /// built without dune, so it comes last.
    fn on_search_path(&mut self, from: FileId, name: &str) -> Answer {
        let asking = self.path(from).to_owned();
        let mut folders = self.search_path();
        if module_of(&asking).is_some_and(|own| own == name) {
            folders.retain(|folder| folder != folder_of(&asking));
        }
        let workspace = self.workspace;
        let is_wrapped = |folder: &Path| {
            let owners = workspace.owners(&folder.join(format!("{name}.ml"))).unwrap_or_default();
            owners.iter().flat_map(|it| &it.stanza().library).any(|it| it.wrapper.is_some())
        };
        let found = first(&folders, |folder| {
            let is_offered =
                workspace.folder(folder).modules.contains_key(name) && !is_wrapped(folder);
            if is_offered {
                return self.in_folder(folder, name);
            }
            let mut found = Vec::new();
            for library in workspace.libraries_in(folder) {
                found.extend(self.exported(&library, name)?);
            }
            self.doubt_if(found.len() > 1);
            Ok(found.pop())
        })?;
        let (is_standard, is_built) =
            (library::is_in_stdlib(name), !self.stanzas(from)?.is_empty());
        // Dune takes it only if it is a library that the stanza uses.
        self.doubt_if(found.is_some() && is_standard && is_built);
        if found.is_some() || is_standard && is_built {
            return Ok(found);
        }
        let member = first(&folders, |folder| self.in_folder(folder, name))?;
        self.doubt_if(member.is_some() && is_standard);
        Ok(member.filter(|_| !is_standard))
    }

    /// Outside dune, the compiler may be run in the main file's folder, and then every file sees that.
    fn beside_main(&mut self, from: FileId, name: &str, found: Option<Found>) -> Answer {
        let main = self.path(FileId::MAIN).to_owned();
        if !self.stanzas(from)?.is_empty()
            || folder_of(&main) == folder_of(self.path(from))
            || module_of(&main).is_some_and(|main| main == name)
        {
            return Ok(found);
        }
        let beside = self.in_folder(folder_of(&main), name)?;
        let has_rival =
            found.map_or(library::source(name).is_some(), |found| Some(found) != beside);
        self.doubt_if(beside.is_some() && has_rival);
        Ok(found.or(beside))
    }

    /// `from`, the file that `#use`s it, and so on.
    pub(super) fn users(&self, from: FileId) -> Vec<FileId> {
        std::iter::successors(Some(from), |&file| self.places[file].user).collect()
    }

    pub(super) fn search_path(&self) -> Vec<PathBuf> {
        self.directories.iter().rev().chain(&self.workspace.includes).cloned().collect()
    }
}

pub(super) fn key(path: &Path, copier: Option<&Owner>) -> (PathBuf, Option<(PathBuf, usize)>) {
    (path.to_owned(), copier.map(Owner::key))
}

/// The first answer that is a module or an error.
fn first<T>(places: impl IntoIterator<Item = T>, mut look: impl FnMut(T) -> Answer) -> Answer {
    places.into_iter().find_map(|place| look(place).transpose()).transpose()
}

impl Files for Project<'_> {
    fn file(&self, id: FileId) -> &File {
        &self.files[id]
    }

    fn module(&mut self, from: FileId, name: &str) -> Answer {
        // The toplevel looks in each `#directory` first, and never beside a file that it `#use`s.
        let users = self.users(from);
        if users.len() > 1 || !self.directories.is_empty() {
            let near = users.iter().map(|&file| folder_of(self.path(file)));
            let included = self.workspace.includes.iter().filter(|_| users.len() > 1);
            let folders = near.chain(self.directories.iter().chain(included).map(PathBuf::as_path));
            let holders =
                folders.filter(|folder| self.workspace.folder(folder).modules.contains_key(name));
            let is_choice = holders.collect::<FxHashSet<_>>().len() > 1;
            self.doubt_if(is_choice);
        }
        let mut found = first(users, |file| self.near(file, name))?;
        if found.is_none() {
            found = self.on_search_path(from, name)?;
        } else if self.stanzas(from)?.is_empty() {
            // If all the files are compiled by one command, an earlier `-I` wins over a file's own folder.
            let (includes, own) = (&self.workspace.includes, folder_of(self.path(from)));
            let place = includes.iter().position(|folder| folder == own);
            let place = place.filter(|_| own != folder_of(self.path(FileId::MAIN)));
            let mut earlier = includes[..place.unwrap_or(0)].iter();
            self.doubt_if(earlier.any(|it| self.workspace.folder(it).modules.contains_key(name)));
        }
        let found = self.beside_main(from, name, found)?;
        // The compiler takes the first interface that it finds, but the linker needs an implementation.
        if let Some(Found::Unit { implementation: None, .. }) = found {
            let has_it = |folder: &PathBuf| {
                let group = self.workspace.folder(folder);
                group.modules.get(name).is_some_and(|it| it.implementation.is_some())
            };
            self.doubt_if(!self.is_built(from) && self.known_folders().iter().any(has_it));
        }
        if found.is_none()
            && !library::is_in_stdlib(name)
            && name != "Stdlib"
            && !self.links_aliases(from)
        {
            self.note_missing(name);
        }
        self.check_loads(name, found);
        self.note_asked(name, found);
        Ok(found)
    }

    fn member(&mut self, library: LibraryId, name: &str) -> Answer {
        let (owner, folder) = self.wrappers[library].clone();
        if owner.is_main_of(&folder, name) {
            Ok(None)
        } else {
            let found = self.surely_in_stanza(&owner, &folder, name)?;
            self.note_asked(name, found);
            Ok(found)
        }
    }

    fn members(&self, library: LibraryId) -> Vec<String> {
        let (owner, folder) = &self.wrappers[library];
        let is_owned = |name: &&String| *folder != owner.folder || owner.stanza().owns(name);
        let group = self.workspace.tree(owner, folder);
        group
            .modules
            .keys()
            .filter(is_owned)
            .filter(|it| !owner.is_main_of(folder, it))
            .cloned()
            .collect()
    }

    fn module_of(&self, file: FileId) -> Option<String> {
        module_of(self.path(file))
    }

    fn main_interface(&mut self) -> Option<FileId> {
        let main = self.path(FileId::MAIN).to_owned();
        let owner = self.owner(FileId::MAIN);
        let group = match &owner {
            Some(owner) => self.workspace.tree(owner, self.folders(owner, FileId::MAIN).first()?),
            None => self.workspace.folder(folder_of(&main)),
        };
        let module = group.modules.get(&module_of(&main)?)?;
        self.doubt = self.doubt.or(module.doubt);
        let interface = Module { implementation: None, ..module.clone() };
        match self.unit(&interface, owner.as_ref()) {
            Ok(Found::Unit { interface, .. }) => interface.filter(|&file| file != FileId::MAIN),
            _ => None,
        }
    }

    fn used(&mut self, from: FileId, path: &str) -> Result<Option<FileId>, Diagnostic> {
        self.use_file(from, path)
    }

    fn directory(&mut self, from: FileId, path: &str) -> Vec<String> {
        self.add_directory(from, path)
    }

    fn loaded(&mut self, from: FileId, path: &str, span: Span) -> Vec<(String, Answer)> {
        self.load_compiled(from, path, span)
    }

    fn required(&mut self, library: &str, span: Span) {
        self.require(library, span);
    }

    fn others(&mut self) -> Vec<(String, Answer)> {
        let Others::Link(others) = self.others.clone() else { return Vec::new() };
        others.into_iter().map(|other| self.load_other(other)).collect()
    }

    fn doubt_about_others(&self) -> Option<(Doubt, String, Span)> {
        let Others::Doubt(doubt, what, span) = &self.others else { return None };
        Some((*doubt, what.clone(), *span))
    }

    fn siblings(&mut self, file: FileId) -> Vec<LibraryId> {
        let Some(owner) = self.owner(file) else { return Vec::new() };
        let folders = self.folders(&owner, file).into_iter().rev();
        let folders = folders.skip(usize::from(!self.is_wrapped(&owner)));
        folders.map(|folder| self.members_of(&owner, &folder)).collect()
    }

    fn wrapper_names(&self, file: FileId) -> Vec<String> {
        let Some(owner) = self.owner(file) else { return Vec::new() };
        let top =
            owner.stanza().library.as_ref().map_or(Some("Dune__exe"), |it| it.wrapper.as_deref());
        let mut names = Vec::from_iter(top.map(str::to_owned));
        for folder in self.folders(&owner, file).iter().rev().skip(1) {
            let outer = names.last().map(|outer| format!("{outer}__")).unwrap_or_default();
            names.extend(module_of(folder).map(|name| outer + &name));
        }
        names.into_iter().flat_map(|name| [format!("{name}__"), name]).collect()
    }

    fn links_aliases(&self, file: FileId) -> bool {
        self.owner(file).is_none_or(|owner| owner.stanza().library.is_none())
    }

    fn linked(&mut self, file: FileId, named: &[&str]) -> Vec<(String, Answer)> {
        let linked = self.linked_by_dune(file, named);
        self.check_units(file);
        linked
    }

    fn note_compiled(&mut self, file: FileId) {
        self.places[file].is_compiled = true;
    }

    fn may_be_built(&self) -> bool {
        self.is_built(FileId::MAIN) || self.taker_of_main().is_some()
    }

    fn take_doubt(&mut self) -> Option<Unfollowed> {
        self.doubt.take()
    }

    fn may_have_libraries(&self) -> bool {
        self.search_path().iter().any(|folder| !self.workspace.libraries_in(folder).is_empty())
            || self.files.indices().any(|file| self.is_built(file))
    }

    fn is_built(&self, file: FileId) -> bool {
        self.owner(file).is_some() || !self.workspace.is_understood(folder_of(self.path(file)))
    }

    fn opened(&self, file: FileId) -> Result<Vec<String>, Unfollowed> {
        self.opened_by_flags(file)
    }
}
