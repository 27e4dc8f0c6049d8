//! What is known about folders, learnt once however many programs ask.
//!
//! Every path here is absolute and canonical.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::dune::{Dune, Stanza, Subfolders};
use super::flags::{Effect, Flags, Settings};
use super::group::Group;
use super::libraries::{Choice, Survey};
use super::mentions::Words;
use super::paths::{capitalised, folder_of, module_name, normalised};
use super::sexp::{self, Malformed, Sexp, atoms, field, has_odd_string, word};
use super::{Disk, Entry, Memory};
use crate::syntax::{self, has_lone_return};

/// The most that is read of one dune file.
const DUNE_BYTES: u64 = 16 << 20;

pub struct Workspace {
    pub(super) disk: Arc<dyn Disk>,
    /// The folders given with `-I`.
    pub(super) includes: Vec<PathBuf>,
    entries: Memo<Arc<[Entry]>>,
    dunes: Memo<Result<Arc<Dune>, Malformed>>,
    projects: Memo<Option<Arc<[Sexp]>>>,
    pub(super) folders: Memo<Arc<Group>>,
    pub(super) trees: Memo<Arc<Group>>,
    /// For each stanza of a folder, the libraries that it uses.
    pub(super) choices: Memo<Arc<[Arc<[Choice]>]>>,
    pub(super) surveys: Memo<Arc<Survey>>,
    pub(super) words: Memo<Arc<Words>>,
}

/// One stanza, and the folder of its dune file.
#[derive(Clone, Debug)]
pub struct Owner {
    pub folder: PathBuf,
    dune: Arc<Dune>,
    pub index: usize,
}

impl Owner {
    pub fn stanza(&self) -> &Stanza {
        &self.dune.stanzas[self.index]
    }

    /// What tells it from every other stanza.
    pub fn key(&self) -> (PathBuf, usize) {
        (self.folder.clone(), self.index)
    }

    /// Whether the module `name` in `folder` stands for the others there, and so is not one of them.
    pub fn is_main_of(&self, folder: &Path, name: &str) -> bool {
        match folder == self.folder {
            true => self.stanza().library.iter().any(|it| it.wrapper.as_deref() == Some(name)),
            false => module_of(folder).is_some_and(|own| own == name),
        }
    }

    pub fn subfolders(&self) -> Option<Subfolders> {
        self.dune.subfolders
    }

    pub fn is_qualified(&self) -> bool {
        self.dune.subfolders == Some(Subfolders::Qualified)
    }
}

/// A value for each path, computed when it is first wanted.
pub(super) struct Memo<T>(Mutex<FxHashMap<PathBuf, T>>);

impl<T: Clone> Memo<T> {
    fn new() -> Self {
        Memo(Mutex::default())
    }

    pub(super) fn get(&self, path: &Path, compute: impl FnOnce() -> T) -> T {
        let table = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = table().get(path).cloned();
        known.unwrap_or_else(|| {
            let value = compute();
            table().entry(path.to_owned()).or_insert(value).clone()
        })
    }
}

impl Default for Workspace {
    /// A workspace with no files.
    fn default() -> Self {
        Workspace::new(Arc::new(Memory::default()), &[])
    }
}

impl Workspace {
    /// A workspace never notices that a folder or a dune file has changed: make a new one then.
    pub fn new(disk: Arc<dyn Disk>, includes: &[PathBuf]) -> Workspace {
        Workspace {
            includes: includes.iter().map(|folder| disk.canonical(folder)).collect(),
            disk,
            entries: Memo::new(),
            dunes: Memo::new(),
            projects: Memo::new(),
            folders: Memo::new(),
            trees: Memo::new(),
            choices: Memo::new(),
            surveys: Memo::new(),
            words: Memo::new(),
        }
    }

    pub(super) fn entries(&self, folder: &Path) -> Arc<[Entry]> {
        self.entries.get(folder, || {
            let mut entries = self.disk.list(folder);
            entries.sort();
            entries.into()
        })
    }

    pub(super) fn holds(&self, folder: &Path, name: &str) -> bool {
        self.entries(folder).binary_search_by(|entry| entry.name.as_str().cmp(name)).is_ok()
    }

    pub(super) fn holds_file(&self, folder: &Path, name: &str) -> bool {
        self.entries(folder)
            .binary_search_by(|entry| (&*entry.name, entry.is_folder).cmp(&(name, false)))
            .is_ok()
    }

    /// Whether there is a file at `path`.
    pub(super) fn is_file(&self, path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str());
        name.is_some_and(|name| self.holds_file(folder_of(path), name))
    }

    /// The subfolders that dune looks into: not `_build`, `_opam` or `.git`.
    pub(super) fn subfolders(&self, folder: &Path) -> Vec<PathBuf> {
        let is_seen = |entry: &&Entry| entry.is_folder && !entry.name.starts_with(['.', '_']);
        self.entries(folder).iter().filter(is_seen).map(|entry| folder.join(&entry.name)).collect()
    }

    /// The dune file of `folder`, with the files that it includes. If there is none, it is empty.
    pub(super) fn dune(&self, folder: &Path) -> Result<Arc<Dune>, Malformed> {
        const MOST_INCLUDED: usize = 100;
        self.dunes.get(folder, || {
            let text = self.disk.read(&folder.join("dune"), DUNE_BYTES).unwrap_or_default();
            // A dune file may be an OCaml script, which qsc does not run.
            let mut is_partial = text.starts_with(b"(* -*- tuareg -*- *)");
            let mut forms =
                if is_partial { Vec::new() } else { sexp::parse(&syntax::decode(&text))? };
            is_partial |= !is_whole(&text);
            // A file that is included names the next from its own folder.
            let (mut pending, mut included) = (includes(&forms, folder), 0);
            while let Some(file) = pending.pop() {
                included += 1;
                let more = self.forms(&file).filter(|_| included <= MOST_INCLUDED);
                is_partial |= more.is_none();
                pending.extend(includes(more.as_deref().unwrap_or_default(), folder_of(&file)));
                forms.extend(more.unwrap_or_default());
            }
            let mut dune = Dune::new(&forms);
            dune.is_partial |= is_partial;
            Ok(Arc::new(dune))
        })
    }

    fn forms(&self, file: &Path) -> Option<Vec<Sexp>> {
        // Dune takes `link/..` out of a path, where the system would follow the link.
        let text = self.disk.read(&normalised(file), DUNE_BYTES).ok()?;
        sexp::parse(&syntax::decode(&text)).ok().filter(|_| is_whole(&text))
    }

    /// Whether qsc has read all that dune is told about `folder`.
    pub(super) fn is_understood(&self, folder: &Path) -> bool {
        self.upwards(folder).into_iter().all(|above| {
            let dune = self.holds_file(above, "dune").then(|| self.dune(above));
            let Ok(dune) = dune.unwrap_or_else(|| Ok(Arc::default())) else { return false };
            !(dune.is_partial
                || self.holds_file(above, "dune-file")
                || self.holds_file(above, "dune-project") && !self.is_plain_project(above)
                || dune
                    .subdirs
                    .iter()
                    .any(|subdir| folder.starts_with(normalised(&above.join(subdir)))))
        })
    }

    /// Whether dune takes another root for `folder` when it is run there than when it is run further up.
    pub(super) fn has_two_roots(&self, folder: &Path) -> bool {
        let mut upwards = self.upwards(folder).into_iter();
        upwards.any(|it| self.holds_file(it, "dune-workspace"))
            && upwards.any(|it| self.is_root(it))
    }

    /// Whether the `dune-project` in `root` can be read, and has no source files with extensions of its own.
    fn is_plain_project(&self, root: &Path) -> bool {
        self.project(root).is_some_and(|forms| {
            field(&forms, "dialect").is_none()
                && field(&forms, "lang").is_none_or(|it| major_version(it).is_some())
        })
    }

    /// What the `dune-project` in `root` says, if it can be read.
    fn project(&self, root: &Path) -> Option<Arc<[Sexp]>> {
        self.projects.get(root, || self.forms(&root.join("dune-project")).map(Arc::from))
    }

    pub(super) fn stanzas(&self, folder: &Path) -> impl Iterator<Item = Owner> + use<> {
        let (folder, dune) = (folder.to_owned(), self.dune(folder).unwrap_or_default());
        let owner = |index| Owner { folder: folder.clone(), dune: Arc::clone(&dune), index };
        (0..dune.stanzas.len()).map(owner).collect::<Vec<_>>().into_iter()
    }

    /// `folder` and those above it, as far as the outermost dune project or else the top of its
    /// repository. The copy of a project that is in `_build` or `_opam` ends there.
    pub(super) fn upwards<'a>(&self, folder: &'a Path) -> Vec<&'a Path> {
        let is_copy = |above: &Path| above.ends_with("_build") || above.ends_with("_opam");
        let copy = folder.ancestors().position(is_copy);
        let mut all = Vec::from_iter(folder.ancestors().take(copy.map_or(usize::MAX, |it| it + 1)));
        let project = all.iter().rposition(|above| self.is_root(above));
        if let Some(top) =
            project.or_else(|| all.iter().position(|above| self.holds(above, ".git")))
        {
            all.truncate(top + 1);
        }
        all
    }

    /// The stanzas that may build `file`, or else the dune file that is malformed.
    pub(super) fn owners(&self, file: &Path) -> Result<Vec<Owner>, (PathBuf, Malformed)> {
        let folder = folder_of(file);
        let mut home = folder;
        for above in self.upwards(folder) {
            let subfolders = match self.dune(above) {
                Ok(dune) => dune.subfolders,
                Err(fault) if above == folder => return Err((above.join("dune"), fault)),
                Err(_) => None,
            };
            if let Some(subfolders) = subfolders {
                home = if subfolders == Subfolders::No { folder } else { above };
                break;
            }
            let name = above.file_name().and_then(|name| name.to_str()).unwrap_or_default();
            if name.starts_with(['.', '_']) || self.holds_file(above, "dune-project") {
                break;
            }
        }
        // An executable may have a name such as `my-tool`, which no module can.
        let stem = file.file_name().and_then(|name| name.to_str()?.split_once('.'));
        let Some((stem, "ml" | "mli")) = stem else { return Ok(Vec::new()) };
        let module = capitalised(stem);
        let in_subfolder = |owner: &Owner| owner.is_qualified() && home != folder;
        let owns = |owner: &Owner| in_subfolder(owner) || owner.stanza().owns(&module);
        let owners = Vec::from_iter(self.stanzas(home).filter(owns));
        if owners.is_empty() { Ok(self.copiers(file)) } else { Ok(owners) }
    }

    /// The stanzas that build a copy of `file`, or may.
    pub(super) fn copiers(&self, file: &Path) -> Vec<Owner> {
        let folder = folder_of(file);
        let stem = file.file_stem().and_then(|stem| stem.to_str());
        let Some(module) = stem.map(capitalised).filter(|_| self.root_of(folder).is_some()) else {
            return Vec::new();
        };
        let copies = |owner: &&Owner| {
            let group = self.tree(owner, &owner.folder);
            let copy = group.modules.get(&module).filter(|_| owner.stanza().owns(&module));
            copy.is_some_and(|it| {
                it.implementation.iter().chain(&it.interface).any(|it| it == file)
            })
        };
        self.survey_around(folder).copiers.iter().filter(copies).cloned().collect()
    }

    /// What the flags of `owner` come to, if that is the same in every build.
    pub(super) fn effect(&self, owner: &Owner) -> Option<Effect> {
        const MOST_PROFILES: usize = 100;
        let mut dunes = Vec::new();
        for folder in self.upwards(&owner.folder).into_iter().rev() {
            if self.holds_file(folder, "dune-workspace") {
                let forms = self.forms(&folder.join("dune-workspace"))?;
                let mut contexts =
                    forms.iter().filter_map(Sexp::form).filter(|it| it.0 == "context");
                let dune = Dune::new(&forms);
                // `dune build -p` takes the project for its root, and reads no workspace further up.
                let is_outer = self.project_of(&owner.folder).is_some_and(|root| root != folder);
                let may_open = |word: &&str| word.contains("-open") || *word == ":include";
                if dune.is_partial
                    || is_outer && atoms(&forms).iter().any(may_open)
                    || contexts.any(|it| {
                        atoms(it.1)
                            .iter()
                            .any(|word| word.ends_with("flags") || *word == "OCAMLPARAM")
                    })
                {
                    return None;
                }
                dunes.push((folder, Arc::new(dune)));
            }
            // A project inside another takes nothing from it.
            if self.project_of(&owner.folder).is_none_or(|root| folder.starts_with(root)) {
                dunes.push((folder, self.dune(folder).unwrap_or_default()));
            }
        }
        let in_profile = |profile: &str| {
            let inherited =
                dunes.iter().filter_map(|(folder, dune)| Some((*folder, dune.flags(profile)?)));
            let mut all = inherited.chain([(&*owner.folder, &owner.stanza().flags)]);
            let with = |settings: Settings, (folder, flags): (&Path, &Flags)| {
                // A rule may replace the file that is there.
                let is_made = self.dune(folder).is_ok_and(|dune| dune.signs.makes_files);
                let is_plain = |forms: &Vec<Sexp>| !is_made && !has_odd_string(forms);
                let include = |name: &str| {
                    self.forms(&folder.join(name)).filter(|it| is_plain(it) && !name.contains('/'))
                };
                settings.with(flags, &include)
            };
            all.try_fold(Settings::default(), with)?.effect()
        };
        let named: BTreeSet<&String> =
            dunes.iter().flat_map(|(_, dune)| &dune.env).map(|it| &it.0).collect();
        (named.len() <= MOST_PROFILES).then_some(())?;
        named.into_iter().try_fold(in_profile("_")?, |mut effect, profile| {
            let other = in_profile(profile)?;
            effect.links_all |= other.links_all;
            (other.opened == effect.opened).then_some(effect)
        })
    }

    pub(super) fn is_root(&self, folder: &Path) -> bool {
        self.holds_file(folder, "dune-project") || self.holds_file(folder, "dune-workspace")
    }

    /// Whether the modules of an executable are wrapped.
    pub(super) fn wraps_executables(&self, owner: &Owner) -> bool {
        self.project_setting(owner, "wrapped_executables", 2)
    }

    /// Whether the main module of an executable exports nothing unless it has an `.mli`.
    pub(super) fn seals_executables(&self, owner: &Owner) -> bool {
        self.project_setting(owner, "executables_implicit_empty_intf", 3)
    }

    /// A switch of `dune-project`, which is on by default `since` some major version of dune's language.
    fn project_setting(&self, owner: &Owner, name: &str, since: u32) -> bool {
        let project =
            self.project_of(&owner.folder).and_then(|root| self.project(root)).unwrap_or_default();
        let major = field(&project, "lang").and_then(major_version);
        let is_old = major.is_some_and(|major| major < since);
        field(&project, name).map_or(!is_old, |_| word(&project, name) != Some("false"))
    }

    /// The folder of the nearest `dune-project`.
    pub(super) fn project_of<'a>(&self, folder: &'a Path) -> Option<&'a Path> {
        self.upwards(folder).into_iter().find(|above| self.holds_file(above, "dune-project"))
    }

    pub(super) fn root_of<'a>(&self, folder: &'a Path) -> Option<&'a Path> {
        self.upwards(folder).into_iter().find(|above| self.is_root(above))
    }

    /// Whether a `subdir` in a dune file above `folder` speaks of a folder below it, which need not exist.
    pub(super) fn has_subdir_below(&self, folder: &Path) -> bool {
        self.upwards(folder).into_iter().any(|above| {
            let dune = self.dune(above).unwrap_or_default();
            dune.subdirs.iter().any(|subdir| normalised(&above.join(subdir)).starts_with(folder))
        })
    }

    /// Whether dune may not read `folder`: after `(data_only_dirs old)` above it, or if it is a cram test.
    pub(super) fn may_skip(&self, folder: &Path) -> bool {
        let name = folder.file_name().and_then(|name| name.to_str());
        let above = folder.parent().and_then(|above| self.dune(above).ok());
        name.zip(above).is_some_and(|(name, dune)| name.ends_with(".t") || dune.may_skip(name))
    }
}

/// Whether `text` is all of a dune file, with its lines where dune sees them.
fn is_whole(text: &[u8]) -> bool {
    (text.len() as u64) < DUNE_BYTES && !has_lone_return(text)
}

/// The `3` of `(lang dune 3.7)`.
fn major_version(language: &[Sexp]) -> Option<u32> {
    atoms(language).last()?.split('.').next()?.parse().ok()
}

/// The files that `forms`, which are in `folder`, include.
fn includes(forms: &[Sexp], folder: &Path) -> Vec<PathBuf> {
    let names = forms.iter().filter_map(Sexp::form).filter(|it| it.0 == "include");
    names.flat_map(|it| atoms(it.1)).map(|name| folder.join(name)).collect()
}

/// The module that a file or a folder is named after.
pub fn module_of(path: &Path) -> Option<String> {
    module_name(path.file_stem()?.to_str()?)
}
