//! The flags that dune gives the compiler. Few change what a program means, and of those qsc follows `-open`.
//!
//! ```text
//! (env (_ (flags :standard -open Prelude)))      (library (name l) (flags :standard -w -9))
//! ```
//!
//! `:standard` stands for what the folders above have set, so `l` opens `Prelude`. Without it, it would not.

use super::paths::module_name;
use super::sexp::{Sexp, atoms, field};

/// The fields for both compilers, for bytecode and for native code.
const KINDS: [&str; 3] = ["flags", "ocamlc_flags", "ocamlopt_flags"];

/// What one stanza or `env` says, for each of [`KINDS`].
#[derive(Debug, Default)]
pub struct Flags {
    sets: [Option<Vec<Sexp>>; 3],
    /// What it tells the linker may include `-linkall`, which dune also adds for a preprocessor.
    may_link_all: bool,
}

/// The flags so far, for each of [`KINDS`].
pub struct Settings {
    flags: [Vec<String>; 3],
    may_link_all: bool,
}

/// What the flags of a stanza come to.
pub struct Effect {
    /// The `M` of each `-open M`.
    pub opened: Vec<String>,
    /// With `-linkall`, a library's modules are run even if nothing uses them.
    pub links_all: bool,
}

/// Gives the contents of the file in `(:include file)`.
type Include<'a> = &'a dyn Fn(&str) -> Option<Vec<Sexp>>;

impl Flags {
    pub fn new(fields: &[Sexp]) -> Flags {
        let for_linker = ["link_flags", "library_flags"].map(|kind| field(fields, kind));
        let mut words = for_linker.into_iter().flatten().flat_map(atoms);
        Flags {
            sets: KINDS.map(|kind| field(fields, kind).map(<[Sexp]>::to_vec)),
            may_link_all: words.any(|it| {
                matches!(it, "-linkall" | ":include")
                    || it.starts_with("-args")
                    || it.contains("%{")
            }) || field(fields, "embed_in_plugin_libraries").is_some()
                || field(fields, "kind").is_some_and(|kind| atoms(kind) != ["normal"]),
        }
    }
}

/// Stands for dune's own flags, which change no name. No dune file can spell it.
const STANDARD: &str = "\"standard";

impl Default for Settings {
    fn default() -> Self {
        Settings { flags: KINDS.map(|_| vec![STANDARD.to_owned()]), may_link_all: false }
    }
}

impl Settings {
    /// These, as `flags` change them, unless only a build could tell.
    pub fn with(mut self, flags: &Flags, include: Include) -> Option<Settings> {
        self.may_link_all |= flags.may_link_all;
        for (standard, set) in self.flags.iter_mut().zip(&flags.sets) {
            if let Some(set) = set {
                *standard = evaluate(set, standard, include)?;
            }
        }
        Some(self)
    }

    /// There is an answer if both compilers open the same, and every other flag is known.
    pub fn effect(&self) -> Option<Effect> {
        let [both, byte, native] = self.flags.each_ref().map(|flags| opens(flags));
        let links_all = self.may_link_all || self.flags.iter().flatten().any(|it| it == "-linkall");
        (byte == native).then_some(Effect { opened: [both?, byte?].concat(), links_all })
    }
}

/// The flags that change no name and no call, and take no argument.
const HARMLESS: &str = "-absname -afl-instrument -annot -app-funct -bin-annot -bin-annot-occurrences
    -compact -custom -dlambda -dsource -fPIC -function-sections -g -keep-docs -keep-locs -labels -linkall -linscan -no-alias-deps -no-app-funct -no-g
    -no-keep-locs -no-principal -no-strict-formats -no-strict-sequence -no-unbox-free-vars-of-closures
    -noassert -nodynlink -O2 -O3 -Oclassic -opaque -principal -rectypes -remove-unused-arguments -S
    -safe-string -short-paths -strict-formats -strict-sequence -thread -unbox-closures -unboxed-types
    -unsafe -unsafe-string -verbose -inlining-report";

/// The same, with an argument.
const WITH_ARGUMENT: &str = "-alert -cclib -ccopt -color -error-style -I -inline -inline-max-depth
    -inline-max-unroll -inline-alloc-cost -inline-branch-cost -inline-call-cost -inline-indirect-cost -inline-lifting-benefit
    -inline-prim-cost -match-context-rows -inline-toplevel -inline-branch-factor -pp -ppx -rounds -runtime-variant -unbox-closures-factor -w -warn-error";

fn opens(flags: &[String]) -> Option<Vec<String>> {
    let (mut opened, mut flags) = (Vec::new(), flags.iter().map(String::as_str));
    while let Some(flag) = flags.next() {
        let (name, argument) = flag.split_once('=').map_or((flag, None), |(a, b)| (a, Some(b)));
        let is_in = |list: &str| list.split_whitespace().any(|known| known == name);
        if name == "-open" || is_in(WITH_ARGUMENT) {
            let argument = argument.or_else(|| flags.next()).filter(|it| *it != STANDARD)?;
            // `-I +threads` is a folder of OCaml's own. Any other may show the compiler more modules.
            (name != "-I" || argument.starts_with('+') && !argument.contains("..")).then_some(())?;
            opened.extend((name == "-open").then(|| argument.to_owned()));
        } else if !is_in(HARMLESS) && flag != STANDARD {
            return None;
        }
    }
    opened
        .iter()
        .all(|path| path.split('.').all(|name| module_name(name).is_some()))
        .then_some(opened)
}

/// One of dune's ordered sets, such as `:standard -g \ -strict-sequence`.
fn evaluate(set: &[Sexp], standard: &[String], include: Include) -> Option<Vec<String>> {
    if let [Sexp::Atom(head), Sexp::Atom(file)] = set
        && head == ":include"
    {
        return evaluate(&include(file)?, standard, &|_| None);
    }
    let mut parts = Vec::new();
    for part in set.split(|item| item.atom() == Some("\\")) {
        let mut flags = Vec::new();
        for item in part {
            match item {
                Sexp::Atom(word) if word == ":standard" => flags.extend_from_slice(standard),
                Sexp::Atom(word) if word.starts_with("%{read") => {
                    return None;
                }
                Sexp::Atom(word) => flags.push(word.clone()),
                Sexp::List(items) => flags.extend(evaluate(items, standard, include)?),
            }
            // Each `:standard` copies what came before, and nested folders would multiply that.
            (flags.len() <= MOST).then_some(())?;
        }
        parts.push(flags);
    }
    // Dune expands variables before it takes one part from another.
    (parts.len() == 1 || !parts.iter().flatten().any(|flag| flag.contains("%{"))).then_some(())?;
    // To take its own flags away may change which word is an argument.
    (!parts.iter().skip(1).flatten().any(|flag| flag == STANDARD)).then_some(())?;
    // `a \ b \ c` is `a \ (b \ c)`.
    parts.into_iter().rev().reduce(|less, mut flags| {
        flags.retain(|flag| !less.contains(flag));
        flags
    })
}

/// No real project has this many flags.
const MOST: usize = 1000;
