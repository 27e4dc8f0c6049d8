//! Dune projects that may be built from other files than qsc has found.
//!
//! With only stanzas such as `(library (name l) (libraries m))`, it is plain which files make a program. With a
//! `subdir`, a script or a link to a folder it is not, and however closely qsc follows dune, it may miss something. Such a
//! project is *unusual*. There qsc does not rely on having followed dune: see [`Project::strays`].

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::dune::{Dune, Subfolders};
use super::paths::{folder_of, normalised};
use super::sexp::{Sexp, atoms, field};
use super::workspace::Owner;
use super::{Entry, FileId, Project, Workspace};

#[derive(Clone, Debug)]
pub struct Unusual {
    /// The dune file or the link.
    pub file: PathBuf,
    pub what: &'static str,
}

/// What one dune file has that is not plain.
#[derive(Debug, Default)]
pub struct Signs {
    /// It may define a library that qsc does not see.
    pub for_all: Option<&'static str>,
    /// It may show dune any folder, even `_opam`.
    pub may_show_any: bool,
    /// It may add files to the stanzas of its own folder, or of those below.
    pub for_stanzas: Option<&'static str>,
    /// It has a rule or a `copy_files`.
    pub makes_files: bool,
    /// It keeps dune from some subfolders.
    pub skips_folders: bool,
    /// Some `subdir` in it may have an `-open`.
    pub opens_in_subdir: bool,
    /// The paths of the `.ml` files that its rules and its `select`s mention.
    pub in_rules: Vec<String>,
}

/// The linker's flags that add no file of OCaml. After `-cclib` or `-ccopt` comes a word for the C linker.
const LINKING: [&str; 9] = [
    ":standard",
    "-linkall",
    "-custom",
    "-g",
    "-O3",
    "-thread",
    "-output-complete-exe",
    "-nodynlink",
    "-noautolink",
];

const MODES: [&str; 7] = ["best", "byte", "byte_complete", "exe", "js", "melange", "native"];

impl Signs {
    pub fn new(forms: &[Sexp]) -> Signs {
        let mut signs = Signs::default();
        for (head, fields) in forms.iter().filter_map(Sexp::form) {
            let words = atoms(fields);
            signs.makes_files |= head == "rule" || head.starts_with("copy_files");
            match head {
                "subdir" => {
                    signs.for_all = Some("a `subdir`");
                    signs.opens_in_subdir |=
                        words.iter().any(|it| it.contains("flags") || it.contains("include"));
                    signs.may_show_any = true;
                }
                "dirs" | "data_only_dirs" | "ignored_subdirs" | "vendored_dirs" => {
                    signs.skips_folders |= head != "vendored_dirs";
                    let is_seen_anyway = |word: &&str| {
                        *word == ":standard"
                            || word.starts_with(char::is_alphanumeric)
                                && !["and", "not", "or"].contains(word)
                    };
                    let shown = fields.iter().take_while(|it| it.atom() != Some("\\"));
                    if matches!(head, "dirs" | "vendored_dirs")
                        && !shown.map(Sexp::atom).all(|it| it.as_ref().is_some_and(is_seen_anyway))
                    {
                        signs.may_show_any = true;
                    }
                }
                "rule" | "library" | "executable" | "executables" | "test" | "tests" => {
                    let words = if head == "rule" {
                        words
                    } else {
                        atoms(field(fields, "libraries").unwrap_or_default())
                    };
                    let names = words.iter().flat_map(|word| word.split([' ', ':', '}']));
                    signs
                        .in_rules
                        .extend(names.filter(|it| it.ends_with(".ml")).map(str::to_owned));
                }
                "env" => {
                    let mut profiles = fields.iter().filter_map(Sexp::form);
                    signs.for_stanzas =
                        signs.for_stanzas.or(profiles.find_map(|it| of_fields(it.1)));
                }
                _ => {}
            }
        }
        signs
    }
}

/// Whether `flag`, which is for the C compiler, is one such as `-lm` or `-O2`.
fn names_no_file(flag: &str) -> bool {
    flag.starts_with('-') && flag.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+".contains(c))
}

/// What the `fields` of a stanza or an `env` have that may link more files.
pub fn of_fields(fields: &[Sexp]) -> Option<&'static str> {
    let words = |kind| atoms(field(fields, kind).unwrap_or_default());
    let is_for_c = |flag: &str| matches!(flag, "-cclib" | "-ccopt");
    let links_more = |kind| {
        let (mut flags, is_for_linker) =
            (words(kind).into_iter(), kind != "flags" && !kind.starts_with("ocaml"));
        while let Some(flag) = flags.next() {
            let is_known = match flag.split_once('=').filter(|it| is_for_c(it.0)) {
                Some((_, argument)) => names_no_file(argument),
                None if is_for_c(flag) => flags.next().is_some_and(names_no_file),
                None => !is_for_linker || LINKING.contains(&flag),
            };
            if !is_known {
                return true;
            }
        }
        false
    };
    let is_chosen = |word: &&str| *word == "select" || word.starts_with(':') || word.contains("%{");
    if ["link_flags", "library_flags", "flags", "ocamlc_flags", "ocamlopt_flags"]
        .into_iter()
        .any(links_more)
        || field(fields, "extra_objects").is_some()
    {
        Some("linker flags that qsc does not know")
    } else if words("libraries").iter().any(is_chosen) {
        Some("a choice of libraries")
    } else if words("modes").iter().any(|mode| !MODES.contains(mode) && *mode != ":standard") {
        Some("an unusual mode")
    } else if field(fields, "virtual_modules").is_some() {
        Some("a virtual library")
    } else {
        None
    }
}

impl Dune {
    /// The names of the `.ml` files that its rules mention and do not make.
    pub fn sources_of_rules(&self) -> impl Iterator<Item = &str> {
        let is_source = |path: &&String| self.generated.iter().all(|it| it.file != **path);
        self.signs.in_rules.iter().filter(is_source).filter_map(|path| path.rsplit('/').next())
    }
}

impl Workspace {
    /// What `folder` itself has that makes its whole project unusual.
    pub(super) fn unusual_in(&self, folder: &Path) -> Option<Unusual> {
        let at = |name: &str, what| Some(Unusual { file: folder.join(name), what });
        let is_link = |it: &&Entry| {
            it.is_link
                && !it.name.starts_with(['.', '_'])
                && !self.entries(&folder.join(&it.name)).is_empty()
        };
        if let Some(link) = self.entries(folder).iter().find(is_link) {
            return at(&link.name, "a link to a folder");
        }
        if let Some(entry) = self.entries(folder).iter().find(|it| it.has_lost_name()) {
            return at(&entry.name, "a name that is not UTF-8");
        }
        if let Some(name) = ["dune-file", "jbuild"].into_iter().find(|it| self.holds(folder, it)) {
            return at(name, "a build file that qsc does not read");
        }
        match self.holds_file(folder, "dune").then(|| self.dune(folder))? {
            Ok(dune) if !dune.is_partial => {
                let is_hidden =
                    |it: &Entry| (it.is_folder || it.is_link) && it.name.starts_with(['.', '_']);
                let shows = dune.signs.may_show_any && self.entries(folder).iter().any(is_hidden);
                at(
                    "dune",
                    dune.signs
                        .for_all
                        .or(shows.then_some("a setting that may show a hidden folder"))?,
                )
            }
            _ => at("dune", "a dune file that qsc cannot read in full"),
        }
    }
}

impl Project<'_> {
    /// The folders of the files that have been read, without repeats, and then those of the search path.
    pub(super) fn known_folders(&self) -> Vec<PathBuf> {
        let mut seen = FxHashSet::default();
        let folders = self.files().map(|(_, path)| folder_of(path));
        folders
            .filter(|folder| seen.insert(*folder))
            .map(Path::to_owned)
            .chain(self.search_path())
            .collect()
    }

    /// The stanzas that build the files that have been read, and the libraries that they use.
    pub(super) fn all_stanzas(&mut self) -> Vec<Owner> {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        for file in self.places.indices() {
            if self.owner(file).is_some_and(|owner| !seen.contains(&owner.key())) {
                let stanzas = self.stanzas(file).unwrap_or_default();
                all.extend(stanzas.iter().filter(|owner| seen.insert(owner.key())).cloned());
            }
        }
        all
    }

    /// Whether the main file is built by a stanza of its own in every build, and not only as a copy.
    pub(super) fn has_own_stanza(&self) -> bool {
        self.owner(FileId::MAIN).is_some_and(|owner| {
            let folder = folder_of(self.path(FileId::MAIN));
            let has_folder = self
                .workspace
                .libraries_or_programs_of(folder)
                .iter()
                .any(|it| it.key() == owner.key());
            has_folder && !owner.stanza().is_conditional
        })
    }

    /// The first thing that makes the project of this program unusual.
    pub fn unusual(&mut self) -> Option<Unusual> {
        let workspace = self.workspace;
        let in_dune = |folder: &Path, what| Some(Unusual { file: folder.join("dune"), what });
        let mut folders = self.known_folders();
        folders.retain(|it| workspace.root_of(it).is_some() || workspace.holds_file(it, "dune"));
        let surveys = Vec::from_iter(folders.iter().map(|it| workspace.survey_around(it)));
        if let Some(unusual) = surveys.iter().find_map(|survey| survey.unusual.clone()) {
            return Some(unusual);
        }
        for owner in self.all_stanzas() {
            let stanza = owner.stanza();
            let own =
                stanza.unusual.or(stanza.is_partial.then_some("a field that qsc does not follow"));
            let tree = workspace.tree(&owner, &owner.folder);
            let is_hidden = |it: &&Path| {
                it.file_name().is_some_and(|it| it.to_string_lossy().starts_with(['.', '_']))
            };
            let below_top = workspace.upwards(&owner.folder).into_iter().rev().skip(1);
            if workspace.root_of(&owner.folder).is_some() && { below_top }.any(|it| is_hidden(&it))
            {
                return in_dune(&owner.folder, "a stanza in a hidden folder");
            }
            let copies = tree.has_copies.then_some("a `copy_files`");
            if let Some(what) = own.or(copies) {
                return in_dune(&owner.folder, what);
            }
            for above in workspace.upwards(&owner.folder) {
                if let Some(what) = workspace.dune(above).unwrap_or_default().signs.for_stanzas {
                    return in_dune(above, what);
                }
            }
        }
        let main = self.path(FileId::MAIN).to_owned();
        if workspace
            .dune(folder_of(&main))
            .is_ok_and(|dune| dune.generated.iter().any(|it| main.ends_with(&it.file)))
        {
            self.loads.made.insert(folder_of(&main).to_owned());
        }
        let has_source = |it: &&PathBuf| {
            workspace.dune(it).is_ok_and(|dune| dune.sources_of_rules().next().is_some())
        };
        if let Some(folder) = self.loads.made.iter().find(has_source) {
            return in_dune(folder, "a rule that may make one of its modules from another file");
        }
        if let Some(owner) = self.owner(FileId::MAIN).filter(|_| self.loads.has_loader) {
            return in_dune(&owner.folder, "a program that loads plugins");
        }
        in_dune(&self.taker_of_main()?, "a stanza that may take the main file in")
    }

    /// A folder whose dune file may build the main file, other than by the stanza that qsc has found.
    pub(super) fn taker_of_main(&self) -> Option<PathBuf> {
        let (workspace, main) = (self.workspace, self.path(FileId::MAIN));
        workspace.root_of(folder_of(main))?;
        let survey = workspace.survey_around(folder_of(main));
        if self.has_own_stanza() {
            // A copy of an executable's main file has no file of its own that could be checked.
            let rule = survey.in_rules.get(main.file_name()?.to_str()?);
            let copier = survey.copies.get(&Some(folder_of(main).to_owned())).or(rule);
            return copier.filter(|it| *it != folder_of(main) && self.is_executable()).cloned();
        }
        let gathers = |above: &&Path| {
            workspace
                .dune(above)
                .is_ok_and(|it| it.subfolders.is_some_and(|how| how != Subfolders::No))
        };
        let gatherer = workspace.upwards(folder_of(main)).into_iter().find(gathers);
        let copier = survey
            .in_rules
            .get(main.file_name()?.to_str()?)
            .or(survey.copies.get(&Some(folder_of(main).to_owned())))
            .or(survey.copies.get(&None));
        let unusual = survey.unusual.as_ref().map(|it| folder_of(&it.file));
        copier.map(PathBuf::as_path).or(gatherer).or(unusual).map(Path::to_owned)
    }

    /// Whether the main file is spelt by a way through a link in some dune project, and really lies outside that.
    pub(super) fn is_linked_into_project(&self) -> bool {
        let workspace = self.workspace;
        let spelt = normalised(&workspace.disk.canonical(Path::new(".")).join(&self.main));
        let real = folder_of(self.path(FileId::MAIN));
        let passed = folder_of(&spelt).ancestors().map(|above| workspace.disk.canonical(above));
        folder_of(&spelt) != real
            && passed
                .filter(|it| workspace.holds_file(it, "dune") || workspace.is_root(it))
                .any(|it| !real.starts_with(it))
    }
}
