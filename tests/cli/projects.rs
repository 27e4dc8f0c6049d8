//! MetaOCaml programs of several files, and folders of them.

use serde_json::{Value, json};

use crate::harness::*;

/// A library that keeps what it is given, and a user who gives it open code.
const POOL: &str = "\
let kept : int code list ref = ref []
let add c = kept := c :: !kept
let total () = List.fold_left (fun sum c -> .<.~sum + .~c>.) .<0>. !kept
";
const FILLS_POOL: &str = "\
let f = .<fun x -> .~(Pool.add .<x>.; .<x>.)>.
let () = print_int (Runcode.run (Pool.total ()))
";

/// A library with a fault of its own.
const LEAKS: &str = "\
let last = ref .<0>.
let gen () = .<fun x -> .~(last := .<x>.; .<x>.)>.
let use () = .<1 + .~(!last)>.
";

const POWER: &str = "let rec power n x = if n = 0 then .<1>. else .<.~x * .~(power (n - 1) x)>.\n";

fn cubes(module: &str) -> String {
    format!("let () = print_int (Runcode.run .<fun x -> .~({module}power 3 .<x>.)>. 2)\n")
}

fn files_of(done: &Done) -> Value {
    done.json_lines().iter().map(|line| line["file"].clone()).collect()
}

#[test]
fn every_command_finds_a_module_by_its_include_flag() {
    let files = folder(&[("app/main.ml", &cubes("Gen.")), ("lib/gen.ml", POWER)]);
    let commands = "check --classifiers,expand,run,types,graph,elaborate,trace,compare";
    for command in commands.split(',') {
        let done = qsc_in(&files, &format!("{command} -I lib app/main.ml"));
        assert_eq!((done.status, done.stdout.contains("undecided")), (0, false), "{done:?}");
    }
    assert_eq!(qsc_in(&files, "run -Ilib app/main.ml").stdout, "8");
    let without = qsc_in(&files, "run -I lob app/main.ml");
    assert_eq!(without.status, 3);
    assert!(
        without.stderr.contains("-I lob") && without.stderr.contains("Gen.power"),
        "{without:?}"
    );
}

#[test]
fn directives_bring_in_files() {
    for main in [
        format!("#use \"../lib/gen.ml\";;\n{}", cubes("")),
        format!("#mod_use \"../lib/gen.ml\";;\n{}", cubes("Gen.")),
        format!("#directory \"../lib\";;\n{}", cubes("Gen.")),
    ] {
        let files = folder(&[("app/main.ml", &main), ("lib/gen.ml", POWER)]);
        let done = qsc_in(&files, "run app/main.ml");
        assert_eq!(done.stdout, "8", "{main}: {done:?}");
    }
}

fn dune_project(library: &str) -> tempfile::TempDir {
    folder(&[
        ("dune-project", "(lang dune 2.0)"),
        ("bin/dune", "(executable (name main) (libraries staged) (flags :standard -open Staged))"),
        ("bin/main.ml", &(cubes("Gen.") + &cubes("Staged.Gen."))),
        ("lib/dune", "(include_subdirs unqualified) (library (name staged))"),
        ("lib/deep/gen.ml", library),
    ])
}

#[test]
fn a_dune_project_needs_no_flags_from_any_folder() {
    let files = dune_project(POWER);
    assert_eq!(qsc_in(&files, "run bin/main.ml").stdout, "88");
    assert_eq!(finish(command("run main.ml").current_dir(files.path().join("bin"))).stdout, "88");
}

#[test]
#[cfg(unix)]
fn the_dune_rule_of_the_manual_passes_a_safe_project_and_fails_a_leak() {
    if !is_installed("dune", "the dune rule") {
        return;
    }
    let manual = read("spec/cli.md");
    let rule = manual.split("```lisp\n").nth(1).unwrap().split("```").next().unwrap();
    for (library, status) in [(POWER.to_owned(), 0), (format!("{LEAKS}{POWER}"), 1)] {
        let files = dune_project(&library);
        std::fs::write(
            files.path().join("dune"),
            rule.replace("run qsc", &format!("run {BINARY:?}")),
        )
        .unwrap();
        let done = finish(plain("dune").args(["build", "--root=.", "@scope"]).current_dir(&files));
        let errors = done.stderr.matches("./lib/deep/gen.ml:2:28: error[escape-by-cell]").count();
        assert_eq!((done.status, errors), (status, status as usize), "{done:?}");
    }
}

#[test]
fn a_story_runs_through_several_files_and_shows_the_user_s_call() {
    let files = folder(&[("main.ml", FILLS_POOL), ("pool.ml", POOL)]);
    let report = qsc_in(&files, "check --classifiers --format json main.ml").json();
    for check in ["poly", "eager"] {
        let mut errors = report["diagnostics"].as_array().unwrap().iter();
        let labels = errors.find(|error| error["check"] == check).unwrap()["labels"].clone();
        for place in [("bound", "main.ml", 1), ("call", "main.ml", 1), ("escapes", "pool.ml", 2)] {
            let mut places = labels.as_array().unwrap().iter();
            let found = places.any(|l| json!([l["role"], l["file"], l["line"]]) == json!(place));
            assert!(found, "{check} has no {place:?}: {labels}");
        }
    }
    let text = qsc_in(&files, "check --classifiers main.ml").stdout;
    snapshot("reports", "several-files", &format!("{POOL}\n{FILLS_POOL}"), &text);
}

#[test]
fn a_cycle_between_files_is_an_error_that_names_them() {
    let files =
        folder(&[("a.ml", "let x = .<B.y>."), ("b.ml", "let y = C.z"), ("c.ml", "let z = B.y")]);
    let done = qsc_in(&files, "check --classifiers a.ml");
    assert_eq!(done.status, 1);
    assert!(["cycle", "b.ml", "c.ml"].iter().all(|word| done.stdout.contains(word)), "{done:?}");
}

#[test]
fn a_folder_stands_for_the_files_that_stage_code_or_need_one_that_does() {
    let files = folder(&[
        (".git/HEAD", ""),
        (".gitignore", "scratch*\n!.kept.ml"),
        ("gen.ml", POWER),
        ("user.ml", "let cube = Gen.power 3"),
        ("users_user.ml", "let again = User.cube"),
        ("plain.ml", "let broken = 1 + true (* .<1>. *)"),
        ("power.qsc", SAFE),
        ("scratch.ml", LEAKS),
        (".kept.ml", LEAKS),
        (".hidden/a.ml", LEAKS),
        ("_build/default/a.ml", LEAKS),
        ("sub/_opam/a.ml", LEAKS),
    ]);
    let done = qsc_in(&files, "check --classifiers --format json .");
    let expected = json!(["./gen.ml", "./power.qsc", "./user.ml", "./users_user.ml"]);
    assert_eq!((done.status, files_of(&done)), (0, expected));
}

#[test]
fn a_fault_in_a_shared_file_is_told_once_to_a_person_and_for_each_program_in_json() {
    let user = "let g = Shared.gen ()";
    let files = folder(&[("a.ml", user), ("b.ml", user), ("ok.ml", POWER), ("shared.ml", LEAKS)]);
    let check = |format| qsc_in(&files, &format!("check --classifiers --format {format} ."));
    let text = check("text").stdout;
    assert_eq!(text.matches("error[").count(), 1, "{text}");
    assert!(
        text.contains("./b.ml: rejected (the error at ./shared.ml:2:28 is reported above)"),
        "{text}"
    );
    assert!(text.ends_with("\n4 files: 1 accepted, 3 rejected\n"), "{text}");
    assert_eq!(check("short").stdout.lines().count(), 1);
    assert_eq!(check("sarif").json()["runs"][0]["results"].as_array().unwrap().len(), 1);
    let lines = check("json").json_lines();
    let told = lines.iter().filter(|line| line["diagnostics"] != json!([]));
    assert_eq!(told.count(), 3);
}

/// Prints `ab` as a `.qsc` program, and `ba` as MetaOCaml.
const ORDER: &str = "let f _ _ = ()\nlet () = f (print_string \"a\") (print_string \"b\")\n";

#[test]
fn the_dialect_follows_the_flag_then_the_name_and_the_text() {
    let staged = format!("{ORDER}let c = .<1>.");
    let record = format!("{ORDER}type t = {{ n : int }}");
    let operator = format!("{record} let ( $ ) f x = f x let n = succ $ 1");
    for (flags, name, text, printed) in [
        ("", "a.qsc", ORDER, "ab"),
        ("", "a.ml", ORDER, "ab"),
        ("", "a.ml", &format!("{ORDER}let n = $(<<1>>)"), "ab"),
        ("", "a.ml", &staged, "ba"),
        ("", "a.txt", &staged, "ba"),
        ("", "a.ml", &record, "ba"),
        ("", "a.ml", &operator, "ba"),
        ("--dialect metaocaml", "a.qsc", ORDER, "ba"),
        ("--dialect qsc", "a.ml", &record, "ab"),
        ("--dialect qsc", "a.ml", &staged, ""),
        ("", "a.qsc", &staged, ""),
    ] {
        let done = qsc_in(&folder(&[(name, text)]), &format!("run {flags} {name}"));
        assert_eq!(done.stdout, printed, "{flags} {name}: {text}: {done:?}");
    }
    assert_eq!(
        (qsc_on("run", ORDER).stdout, qsc_on("run", &staged).stdout),
        ("ab".into(), "ba".into())
    );
}

#[test]
fn the_library_checks_a_project_that_is_held_in_memory() {
    let mut options = qsc::Options::default();
    options.classifiers = Some(qsc::System::Poly);
    let files = [("app/main.ml", FILLS_POOL), ("lib/pool.ml", POOL)];
    let report = qsc::check_project("app/main.ml", files, &["lib"], &options);
    let mut labels = report.diagnostics().flat_map(|error| error.labels);
    assert!(labels.any(|label| label.role == qsc::Role::Escapes && label.file == "lib/pool.ml"));
    assert_eq!(qsc::check_project("absent.ml", files, &[], &options).status(), qsc::Status::Usage);
}

#[test]
fn a_generated_module_is_a_boundary_and_not_its_namesake() {
    let files = folder(&[
        ("dune-project", "(lang dune 3.0)"),
        ("lib/dune", "(library (name lib)) (ocamllex pool)"),
        ("lib/pool.mll", ""),
        ("bin/dune", "(executable (name main) (libraries lib) (ocamlc_flags -open Lib))"),
        ("bin/pool.ml", "let add _ = () let total () = .<0>."),
        ("bin/main.ml", FILLS_POOL),
    ]);
    assert_eq!(qsc_in(&files, "check --classifiers --static-only bin/main.ml").status, 3);
}

#[test]
fn a_sibling_hides_a_module_that_a_flag_opens() {
    let files = folder(&[
        ("dune-project", "(lang dune 3.0)"),
        ("lib/dune", "(library (name lib))"),
        ("lib/pool.ml", "let add _ = ()"),
        ("bin/dune", "(executable (name main) (libraries lib) (flags -open Lib))"),
        ("bin/pool.ml", "let last = ref .<0>. let add c = last := c"),
        ("bin/main.ml", "let f = .<fun x -> .~(Pool.add .<x>.; .<x>.)>."),
    ]);
    assert_eq!(qsc_in(&files, "check --classifiers --static-only bin/main.ml").status, 1);
}

#[test]
#[cfg(unix)]
fn a_library_that_is_deep_behind_a_link_is_not_taken_for_a_missing_one() {
    let folder = folder(&[
        ("dune-project", "(lang dune 3.7)"),
        ("dune", "(executable (name main) (libraries far))"),
        ("main.ml", "let _ = .<1>.  let () = Far.start ()"),
        ("_real/a/b/dune", "(library (name far))"),
        ("_real/a/b/far.ml", "let start () = ()"),
    ]);
    let check = || qsc_in(&folder, "check --classifiers --static-only main.ml").status;
    assert_eq!(check(), 0);
    std::os::unix::fs::symlink("_real", folder.path().join("link.ml")).unwrap();
    assert_eq!(check(), 3);
}

#[test]
fn json_lists_the_files_that_a_verdict_is_about() {
    let folder =
        folder(&[("main.ml", "let c = .<.~A.c>."), ("a.ml", "let c = .<1>."), ("b.ml", "")]);
    let read =
        |file| qsc_in(&folder, &format!("check --format json {file}")).json()["read"].clone();
    assert_eq!(read("main.ml"), serde_json::json!(["main.ml", "a.ml"]));
    assert!(read("a.ml").is_null());
}
