//! qsc's types and output are those of OCaml 5.3, for the programs in `tests/ocaml` and for the
//! library.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use crate::harness::*;

/// With these, OCaml reads `Runcode.run .<.~x>.` as `x`, once the brackets are parentheses.
const UNSTAGED: &str = "open struct module Runcode = struct let run x = x end end\n";

/// The folder that `variable` names. Without one, says that the test is skipped.
fn from_environment(variable: &str) -> Option<PathBuf> {
    let folder = std::env::var_os(variable).map(PathBuf::from);
    if folder.is_none() {
        // Written directly, since the test harness hides what `eprintln!` prints.
        let line = format!("skipped: a comparison with OCaml 5.3, as {variable} is not set\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    folder
}

/// What `program` of OCaml's prints when it is given `source`, with its staging erased.
fn by_ocaml(program: &str, flags: &[&str], source: &str) -> Option<String> {
    let program = from_environment("QSC_OCAML")?.join(program);
    let erased = source.replace(".<", "(").replace(">.", ")").replace(".~", " ");
    let folder = folder(&[("main.ml", &format!("{UNSTAGED}{erased}"))]);
    let done = finish(
        plain(program.to_str()?).args(["-w", "-a"]).args(flags).arg("main.ml").current_dir(&folder),
    );
    assert_eq!(done.status, 0, "{}", done.stderr);
    Some(done.stdout)
}

fn by_qsc(arguments: &str, source: &str) -> String {
    let done = qsc_in(
        &folder(&[("main.ml", source)]),
        &format!("{arguments} --dialect metaocaml main.ml"),
    );
    assert_eq!(done.status, 0, "{}", done.stderr);
    done.stdout
}

/// What `qsc types` prints, without the comments that give the classifiers.
fn interface_by_qsc(source: &str) -> String {
    let text = by_qsc("types", source);
    text.split(" (* ")
        .map(|piece| piece.split_once(" *)").map_or(piece, |(_, rest)| rest))
        .collect()
}

/// The types of the top-level values of an interface, with no `code` or layout, and with their
/// variables numbered.
fn values(interface: &str) -> BTreeMap<String, String> {
    let items = interface.replace("\n ", " ");
    let value = |item: &str| {
        let (name, ty) = item.strip_prefix("val ")?.split_once(" :")?;
        let spaced =
            ty.replace('(', " ( ").replace(')', " ) ").replace(',', " , ").replace(':', " : ");
        let mut variables = Vec::new();
        let words = spaced.split_whitespace().filter(|&word| word != "code").map(|word| {
            if !word.starts_with('\'') {
                return word.trim_start_matches("Stdlib.").to_owned();
            }
            variables.extend((!variables.contains(&word)).then_some(word));
            format!("'{}", variables.iter().position(|&known| known == word).unwrap())
        });
        Some((name.to_owned(), words.collect::<Vec<_>>().join(" ")))
    };
    items.lines().filter_map(value).collect()
}

/// How qsc's types for `source` differ from OCaml's.
fn other_types(source: &str) -> Vec<String> {
    let Some(interface) = by_ocaml("ocamlc", &["-i"], source) else { return Vec::new() };
    let (ocamls, ours) = (values(&interface), values(&interface_by_qsc(source)));
    assert!(!ocamls.is_empty());
    let differs = |(name, ty): (&String, &String)| {
        (ours.get(name) != Some(ty))
            .then(|| format!("{name} is {:?}, and to OCaml {ty:?}", ours.get(name)))
    };
    ocamls.iter().filter_map(differs).collect()
}

#[test]
fn programs_have_the_types_that_ocaml_gives_them() {
    assert_none(
        project_files("tests/ocaml", "ml").iter().flat_map(|path| other_types(&read(path))),
    );
}

#[test]
fn programs_print_what_they_print_in_ocaml() {
    let mut faults = Vec::new();
    for path in project_files("tests/ocaml", "ml") {
        let source = read(&path);
        let ours = by_qsc("run", &source);
        let Some(ocamls) = by_ocaml("ocaml", &[], &source) else { continue };
        let differing =
            ours.split('\n').zip(ocamls.split('\n')).filter(|(ours, ocamls)| ours != ocamls);
        faults.extend(differing.map(|(ours, ocamls)| {
            format!("{}:\n  qsc   {ours}\n  OCaml {ocamls}", path.display())
        }));
        faults.extend(
            (ours.len() != ocamls.len()).then(|| format!("{}: the lengths differ", path.display())),
        );
    }
    assert_none(faults);
}

#[rustfmt::skip]
const MODULES: &[&str] = &[
    "Stdlib", "Arg", "Array", "ArrayLabels", "Atomic", "Bigarray", "Bool", "Buffer", "Bytes",
    "BytesLabels", "Callback", "Char", "Complex", "Condition", "Digest", "Domain", "Dynarray",
    "Effect", "Either", "Ephemeron", "Filename", "Float", "Format", "Fun", "Gc", "Hashtbl",
    "In_channel", "Int", "Int32", "Int64", "Lazy", "Lexing", "List", "ListLabels", "Marshal",
    "MoreLabels", "Mutex", "Nativeint", "Obj", "Option", "Out_channel", "Parsing", "Printexc",
    "Printf", "Queue", "Random", "Result", "Scanf", "Semaphore", "Seq", "Stack", "String",
    "StringLabels", "Sys", "Type", "Uchar", "Unit", "Weak", "M", "S", "H", "Seeded", "LM", "LS", "LH",
    "W", "E",
];

const APPLICATIONS: &str = "
module M = Map.Make (Int) module S = Set.Make (Int) module H = Hashtbl.Make (Int)
module Seeded = Hashtbl.MakeSeeded (Int) module W = Weak.Make (Int)
module LM = MoreLabels.Map.Make (Int) module LS = MoreLabels.Set.Make (Int)
module LH = MoreLabels.Hashtbl.Make (Int) module E = Ephemeron.K1.Make (Int)
";

/// The qualified name of each value in `interface`, but for those of module types and functors.
fn members(interface: &str) -> Vec<String> {
    let (mut names, mut around) = (Vec::new(), Vec::<(usize, Option<&str>)>::new());
    for line in interface.lines() {
        let indent = line.len() - line.trim_start().len();
        around.retain(|&(outer, _)| outer < indent);
        let words: Vec<&str> = line.split_whitespace().collect();
        let name = match words[..] {
            ["val" | "external", "(", operator, ..] => format!("( {operator} )"),
            ["val" | "external", name, ..] => name.to_owned(),
            ["module", name, ":"] => {
                around.push((indent, Some(name.trim_start_matches("All_"))));
                continue;
            }
            ["module", ..] => {
                around.push((indent, None));
                continue;
            }
            [first, ..]
                if first == "functor"
                    || first.starts_with('(') && line.contains(" : ") && line.ends_with(") ->") =>
            {
                around.push((indent - 1, None));
                continue;
            }
            _ => continue,
        };
        let path: Option<Vec<&str>> = around.iter().map(|&(_, name)| name).collect();
        names.extend(path.map(|path| format!("{}.{name}", path.join("."))));
    }
    names
}

/// OCaml lists the values, qsc gives their types, and OCaml checks that each type is neither more
/// nor less general than its own.
#[test]
fn every_value_of_the_library_has_the_type_that_ocaml_gives_it() {
    let includes: String = MODULES
        .iter()
        .map(|name| format!("module All_{name} = struct include {name} end\n"))
        .collect();
    let listing = format!("{APPLICATIONS}{includes}");
    let Some(interface) = by_ocaml("ocamlc", &["-i"], &listing) else { return };
    let mut names = members(&interface);
    names.sort();
    names.dedup();
    assert!(names.len() > 2000, "{}", names.len());

    let definitions: String =
        names.iter().enumerate().map(|(index, name)| format!("let v{index} = {name}\n")).collect();
    let ours = interface_by_qsc(&format!("{APPLICATIONS}{definitions}")).replace("\n ", " ");
    let ours: Vec<&str> = ours.lines().filter(|line| line.starts_with("val v")).collect();
    assert_eq!(ours.len(), names.len());

    let phrase = |(index, (name, ours)): (usize, (&String, &&str))| {
        format!(
            "let _ = let open struct module type S = sig {ours} end
             module Real = struct let v{index} = {name} end module Instance : S = Real
             module General (X : S) : module type of Real = X end in \"agrees {index}\";;\n"
        )
    };
    let phrases: String = names.iter().zip(&ours).enumerate().map(phrase).collect();
    let ocaml = from_environment("QSC_OCAML").unwrap().join("ocaml");
    let mut command = plain(ocaml.to_str().unwrap());
    let done = feed(
        command.args(["-noinit", "-w", "-a", "-alert", "-all"]),
        format!("{APPLICATIONS};;\n{phrases}").as_bytes(),
    );
    let differs = |&index: &usize| !done.stdout.contains(&format!("= \"agrees {index}\""));
    assert_none(
        (0..names.len()).filter(differs).map(|index| format!("{}: {}", names[index], ours[index])),
    );
}
