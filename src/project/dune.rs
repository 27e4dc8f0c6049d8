//! What one `dune` file says about modules.
//!
//! ```text
//! (library (name shapes) (modules :standard \ scratch) (libraries gen) (flags -open Codelib))
//! ```
//!
//! This *stanza* owns every module of its folder but `Scratch`. They see each other, and the
//! library `gen`. Other stanzas see them as members of `Shapes`, since a library is *wrapped* in a
//! module of its own name unless it says otherwise.

use super::flags::Flags;
use super::paths::{capitalised, glob, module_name};
use super::sexp::{Sexp, atoms, field, has_odd_string, word};
use super::unusual::{Signs, of_fields};

#[derive(Debug, Default)]
pub struct Dune {
    pub stanzas: Vec<Stanza>,
    /// What `include_subdirs` says, if it is there.
    pub subfolders: Option<Subfolders>,
    pub copied: Vec<Copied>,
    pub generated: Vec<Generated>,
    /// The words of its `subdir`s and of its renamings of other folders' libraries, which may name a library.
    pub unread_names: Vec<String>,
    /// The patterns of the subfolders that `dirs`, `data_only_dirs` and `ignored_subdirs` leave out.
    pub skipped: Vec<String>,
    /// The subfolders of a `dirs` that lists them.
    pub only: Option<Vec<String>>,
    /// What `env` sets in this folder and below, for each profile that it names, or `_`.
    pub env: Vec<(String, Flags)>,
    /// The folders that a `subdir` speaks of. qsc does not read what it says.
    pub subdirs: Vec<String>,
    /// It has a `dirs`, which may show dune a folder such as `_gen`.
    pub chooses_folders: bool,
    pub signs: Signs,
    /// Some of it is a script, is made by a build, or is of a kind that qsc does not know.
    pub is_partial: bool,
}

/// An `.ml` or `.mli` file that a build may make.
#[derive(Clone, Debug)]
pub struct Generated {
    pub file: String,
    /// No `enabled_if` or `no-infer` may keep dune from it.
    pub is_sure: bool,
}

/// One `copy_files`.
#[derive(Debug)]
pub struct Copied {
    /// Such as `../common/*.ml`.
    pub pattern: String,
    /// It has an `enabled_if`, or another field that may leave files out.
    pub is_conditional: bool,
}

/// Whether the modules in subfolders belong to the stanzas of the folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subfolders {
    No,
    /// `a/b.ml` is `B`.
    Unqualified,
    /// `a/b.ml` is `A.B`.
    Qualified,
}

/// A library, or some executables or tests.
#[derive(Debug)]
pub struct Stanza {
    pub library: Option<Library>,
    /// The libraries that it uses, by either of their names.
    pub uses: Vec<String>,
    /// The words of its `preprocess` and `instrumentation`, which may name libraries.
    pub preprocessors: Vec<String>,
    /// The words of its `instrumentation.backend`, which name the preprocessor that it stands for.
    pub backend: Vec<String>,
    /// The libraries that whatever it preprocesses comes to use.
    pub for_output: Vec<String>,
    pub flags: Flags,
    /// The main modules of its executables.
    pub mains: Vec<String>,
    /// It has a field that is not among [`FIELDS`].
    pub is_partial: bool,
    /// It has an `enabled_if`, or is `optional`.
    pub is_conditional: bool,
    /// What it has that may link more files.
    pub unusual: Option<&'static str>,
    modules: Option<Vec<Sexp>>,
}

/// The forms that qsc does not look at here, since they change no module. `lang` and `context` are a workspace's.
const FORMS: &str = "alias cinaps context coq.extraction coq.pp coq.theory cram
    deprecated_library_name documentation foreign_library generate_sites_module include install instrument_with
    jbuild_version lang lock_dir mdx melange.emit menhir ocamllex ocamlyacc pin plugin profile repository rule
    toplevel vendored_dirs";

/// The fields of a stanza that qsc follows, or that change no name.
const FIELDS: &str = "action allow_overlapping_dependencies build_if c_flags c_library_flags c_names
    cxx_flags cxx_names deps embed_in_plugin_libraries enabled_if extra_objects flags forbidden_libraries
    foreign_archives foreign_stubs inline_tests inline_tests.backend install_c_headers instrumentation
    instrumentation.backend js_of_ocaml kind libraries library_flags link_deps link_flags lint locks modes
    modules modules_without_implementation name names no_dynlink no_keep_locs ocamlc_flags ocamlopt_flags
    optional package ppx.driver ppx_runtime_libraries preprocess preprocessor_deps private_modules promote
    public_headers public_name public_names self_build_stubs_archive synopsis virtual_deps
    virtual_modules wasm_of_ocaml wrapped";

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

#[derive(Debug)]
pub struct Library {
    /// Its `name`, which only its own project knows.
    pub name: Option<String>,
    /// Its `public_name`, and those that it had before.
    pub public_names: Vec<String>,
    /// The module that wraps it, if one does.
    pub wrapper: Option<String>,
    /// Its modules also keep their own names, as with `(wrapped (transition …))`.
    pub in_transition: bool,
}

impl Dune {
    pub fn new(forms: &[Sexp]) -> Dune {
        let mut dune = Dune { signs: Signs::new(forms), ..Dune::default() };
        for (head, fields) in forms.iter().filter_map(Sexp::form) {
            let is_sure = !atoms(fields).iter().any(|it| has("enabled_if no-infer optional", it));
            let files = generated(head, fields).into_iter();
            dune.generated.extend(files.map(|file| Generated { file, is_sure }));
            let words = fields.chunks(1).filter(|it| field(it, "synopsis").is_none());
            dune.is_partial |= !["rule", "alias"].contains(&head) && { words }.any(has_odd_string);
            match head {
                "library" => dune.stanzas.push(Stanza::new(Some(Library::new(fields)), fields)),
                "executable" | "executables" | "test" | "tests" => {
                    dune.stanzas.push(Stanza::new(None, fields));
                }
                "include_subdirs" => {
                    dune.subfolders = Some(match fields.first().and_then(Sexp::atom) {
                        Some("unqualified") => Subfolders::Unqualified,
                        Some("qualified") => Subfolders::Qualified,
                        _ => Subfolders::No,
                    });
                }
                "copy_files" | "copy_files#" => {
                    let pattern = word(fields, "files").or_else(|| fields.first()?.atom());
                    let mut kinds = fields.iter().filter_map(Sexp::form);
                    let is_conditional = kinds.any(|it| !has("alias files mode", it.0));
                    dune.copied.extend(
                        pattern
                            .filter(|it| may_copy_sources(it))
                            .map(|it| Copied { pattern: it.to_owned(), is_conditional }),
                    );
                }
                "subdir" => {
                    dune.subdirs.extend(fields.first().and_then(Sexp::atom).map(str::to_owned));
                    let libraries = fields
                        .iter()
                        .filter_map(Sexp::form)
                        .filter(|it| has("library subdir deprecated_library_name", it.0));
                    dune.unread_names.extend(libraries.flat_map(|(head, fields)| match head {
                        "library" => Vec::from_iter(Library::new(fields).names().cloned()),
                        _ => atoms(fields).into_iter().map(str::to_owned).collect(),
                    }));
                }
                "dirs" | "data_only_dirs" | "ignored_subdirs" => {
                    let words = atoms(fields);
                    dune.chooses_folders |= head == "dirs";
                    if words.iter().any(|word| has("and not or", word)) {
                        dune.skipped.push("*".to_owned());
                    }
                    match words.iter().position(|word| *word == "\\") {
                        Some(less) if head == "dirs" => {
                            dune.skipped.extend(owned(&words[less + 1..]))
                        }
                        _ if head != "dirs" => dune.skipped.extend(owned(&words)),
                        _ => {}
                    }
                    if head == "dirs" && !matches!(words.first(), Some(&":standard" | &"*")) {
                        dune.only = Some(owned(&words));
                    }
                }
                "env" => {
                    dune.is_partial |= atoms(fields).contains(&"OCAMLPARAM");
                    let profiles = fields.iter().filter_map(Sexp::form);
                    dune.env.extend(
                        profiles.map(|(name, fields)| (name.to_owned(), Flags::new(fields))),
                    );
                }
                _ => dune.is_partial |= !has(FORMS, head),
            }
        }
        let renamings =
            forms.iter().filter_map(Sexp::form).filter(|it| it.0 == "deprecated_library_name");
        for (old, new) in renamings
            .filter_map(|(_, it)| word(it, "old_public_name").zip(word(it, "new_public_name")))
        {
            let mut libraries =
                dune.stanzas.iter_mut().filter_map(|stanza| stanza.library.as_mut());
            match libraries.find(|it| it.public_names.iter().any(|name| name == new)) {
                Some(library) => library.public_names.push(old.to_owned()),
                None => dune.unread_names.push(old.to_owned()),
            }
        }
        dune.is_partial |= dune.generated.iter().any(|it| it.file.contains(['%', '\\']));
        dune
    }

    /// Whether this may keep dune from the subfolder `name`.
    pub fn may_skip(&self, name: &str) -> bool {
        self.only.as_ref().is_some_and(|only| {
            !only.iter().filter_map(|word| glob(word)).any(|glob| glob.is_match(name))
        }) || self
            .skipped
            .iter()
            .any(|word| word.starts_with(':') || glob(word).is_none_or(|glob| glob.is_match(name)))
    }

    /// What `env` says of `profile`. The first entry that fits wins.
    pub fn flags(&self, profile: &str) -> Option<&Flags> {
        self.env.iter().find(|(name, _)| name == profile || name == "_").map(|(_, flags)| flags)
    }
}

impl Library {
    fn new(fields: &[Sexp]) -> Library {
        let [name, public] = ["name", "public_name"].map(|kind| word(fields, kind));
        let wrapper = name.or(public).filter(|_| word(fields, "wrapped") != Some("false"));
        let in_transition =
            field(fields, "wrapped").is_some_and(|how| field(how, "transition").is_some());
        let (name, public_names) = (name.map(str::to_owned), owned(public.as_slice()));
        Library { wrapper: wrapper.and_then(module_name), in_transition, name, public_names }
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.name.iter().chain(&self.public_names)
    }
}

impl Stanza {
    fn new(library: Option<Library>, fields: &[Sexp]) -> Stanza {
        // With `re_export` and `select`, every word that may name a library counts.
        let words = |kind| owned(&atoms(field(fields, kind).unwrap_or_default()));
        let names = ["name", "names", "public_name", "public_names"];
        let mains = names.into_iter().filter_map(|kind| field(fields, kind)).take(1);
        Stanza {
            mains: mains
                .filter(|_| library.is_none())
                .flat_map(atoms)
                .filter_map(module_name)
                .collect(),
            is_conditional: ["enabled_if", "optional"].iter().any(|it| field(fields, it).is_some()),
            is_partial: fields.iter().filter_map(Sexp::form).any(|it| !has(FIELDS, it.0)),
            library,
            uses: words("libraries"),
            preprocessors: [words("preprocess"), words("instrumentation")].concat(),
            backend: words("instrumentation.backend"),
            for_output: words("ppx_runtime_libraries"),
            flags: Flags::new(fields),
            unusual: of_fields(fields),
            modules: field(fields, "modules").map(<[Sexp]>::to_vec),
        }
    }

    pub fn owns(&self, module: &str) -> bool {
        self.modules.as_ref().is_none_or(|set| is_in(module, set, true))
    }

    /// The same, whatever a build works out.
    pub fn surely_owns(&self, module: &str) -> bool {
        self.modules.as_ref().is_none_or(|set| is_in(module, set, false))
    }
}

/// Membership in dune's ordered sets, such as `:standard \ (a b)`. What only a build could work
/// out, such as `(:include list)` or `%{read:list}`, has the module if `in_doubt`.
fn is_in(module: &str, set: &[Sexp], in_doubt: bool) -> bool {
    let holds = |part: &[Sexp], in_doubt| {
        part.iter().any(|item| match item {
            Sexp::Atom(word) if word == ":standard" => true,
            Sexp::Atom(word) if word.starts_with([':', '%']) => in_doubt,
            Sexp::Atom(word) => capitalised(word) == module,
            Sexp::List(items) => is_in(module, items, in_doubt),
        })
    };
    // `a \ b \ c` is `a \ (b \ c)`, so the first part that lacks the module settles it.
    let parts = set.split(|item| item.atom() == Some("\\")).enumerate();
    parts.take_while(|(index, part)| holds(part, in_doubt == (index % 2 == 0))).count() % 2 == 1
}

/// `../lib/*` may, and `data/*.json` does not.
fn may_copy_sources(pattern: &str) -> bool {
    pattern.rsplit_once('.').is_none_or(|(_, extension)| {
        !extension.chars().all(char::is_alphanumeric)
            || extension.starts_with("ml")
            || extension.starts_with("re")
    })
}

/// The sources that a form may make.
fn generated(head: &str, fields: &[Sexp]) -> Vec<String> {
    let modules = |stems: Vec<&str>| stems.iter().map(|stem| format!("{stem}.ml")).collect();
    let listed = || match field(fields, "modules") {
        Some(listed) => atoms(listed),
        None => fields.iter().filter_map(Sexp::atom).collect(),
    };
    let files = match head {
        "rule" => targets(fields),
        "ocamllex" | "ocamlyacc" => return modules(listed()),
        "menhir" => return modules(word(fields, "merge_into").map_or_else(listed, |it| vec![it])),
        "generate_sites_module" => return modules(Vec::from_iter(word(fields, "module"))),
        _ => {
            let choices = field(fields, "libraries").unwrap_or_default().chunks(1);
            choices.filter_map(|choice| word(choice, "select")).collect()
        }
    };
    // A rule makes files only in its own folder, however it spells the way there.
    let names = files.into_iter().filter_map(|file| file.rsplit('/').next());
    names.filter(|name| may_be_source(name)).map(str::to_owned).collect()
}

/// `a.ml` may be, and so may `a.%{extension}`. `%{name}.out` is not, and `%{targets}` says nothing new.
fn may_be_source(name: &str) -> bool {
    let extension = name.rsplit('.').next().unwrap_or_default();
    let is_computed =
        extension.contains(['%', '\\', '}']) && !has("%{null} %{target} %{targets}", name);
    is_computed || name.contains(".ml") || name.contains(".re")
}

/// The files that a rule lists as its targets, or that dune infers from its action.
fn targets(items: &[Sexp]) -> Vec<&str> {
    let mut files = Vec::new();
    for (head, rest) in items.iter().filter_map(Sexp::form) {
        let own: &[Sexp] = match (head, rest) {
            ("target" | "targets", _) => rest,
            (_, [_, files @ ..]) if head.starts_with("copy") || head == "format-dune-file" => files,
            (_, [_, ..]) if head == "write-file" || head.ends_with("-to") => &rest[..1],
            _ => &[],
        };
        files.extend([atoms(own), targets(rest)].concat());
    }
    files
}
