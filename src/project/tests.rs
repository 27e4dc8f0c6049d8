use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::*;
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;

fn workspace(files: &[(&str, &str)], includes: &[&str]) -> Workspace {
    let includes: Vec<PathBuf> = includes.iter().map(PathBuf::from).collect();
    Workspace::new(Arc::new(Memory::of(files.iter().copied())), &includes)
}

fn project<'w>(workspace: &'w Workspace, main: &str) -> Project<'w> {
    Project::new(workspace, Path::new(main), b"main", &Limits::default()).unwrap()
}

/// The files that the main file finds for a path such as `Shapes.Circle`. After a `/`, the path
/// goes on from the file that has been found.
fn find(project: &mut Project, path: &str) -> String {
    let (mut from, mut found) = (FileId::MAIN, None);
    for step in path.split('/') {
        let mut names = step.split('.');
        found = project.module(from, names.next().unwrap()).unwrap();
        for name in names {
            let Some(Found::Wrapped(library)) = found else { panic!("{step} is {found:?}") };
            found = project.member(library, name).unwrap();
        }
        if let Some(Found::Unit { implementation: Some(file), .. }) = found {
            from = file;
        }
    }
    match found {
        None => "nothing".to_owned(),
        Some(Found::Wrapped(library)) => format!("({})", project.members(library).join(" ")),
        Some(Found::Unit { implementation, interface }) => {
            let files = implementation.into_iter().chain(interface);
            files.map(|file| project.file(file).name.as_str()).collect::<Vec<_>>().join(" ")
        }
    }
}

/// `paths` are empty files, and `dunes` are the others.
#[track_caller]
fn assert_finds(paths: &str, dunes: &[(&str, &str)], command: &str, expected: &[(&str, &str)]) {
    let empty = paths.split_whitespace().map(|path| (path, ""));
    let files: Vec<_> = empty.chain(dunes.iter().copied()).collect();
    let words: Vec<&str> = command.split(" -I ").collect();
    let workspace = workspace(&files, &words[1..]);
    let mut project = project(&workspace, words[0]);
    for (path, files) in expected {
        assert_eq!(find(&mut project, path), *files, "for {path}");
    }
}

#[test]
fn a_module_is_in_the_same_folder_or_else_in_the_first_include_that_has_it() {
    assert_finds(
        "app/main.ml app/a.ml app/a.mli app/Big.ml app/only.mli x/a.ml x/b.ml y/b.ml y/c.ml",
        &[],
        "app/main.ml -I x -I ./y",
        &[
            ("A", "app/a.ml app/a.mli"),
            ("Big", "app/Big.ml"),
            ("Only", "app/only.mli"),
            ("B", "x/b.ml"),
            ("B/A", "x/a.ml"),
            ("C/B", "y/b.ml"),
            ("B/Big", "app/Big.ml"),
            ("Main", "nothing"),
        ],
    );
}

#[test]
fn each_file_is_read_once_and_has_offsets_of_its_own() {
    let workspace = workspace(&[("a.ml", "one\r\n"), ("b.ml", "two"), ("main.ml", "saved")], &[]);
    let mut project = project(&workspace, "./main.ml");
    for path in ["A", "B/A", "B/Main"] {
        find(&mut project, path);
    }
    let files = project.files().map(|(file, _)| (&*file.name, &*file.text, file.start));
    let expected = [("./main.ml", "main", 0), ("./a.ml", "one\n", 5), ("./b.ml", "two", 10)];
    assert_eq!(files.collect::<Vec<_>>(), expected);
}

#[test]
fn a_dune_stanza_sees_its_own_modules_and_its_libraries_under_their_wrappers() {
    assert_finds(
        "dune-project bin/main.ml bin/util.ml bin/other.ml lib/circle.ml lib/scratch.ml \
         base/core.ml base/inner.ml flat/loose.ml unused/unused.ml _build/lib/circle.ml",
        &[
            ("bin/dune", "(executable (name main) (modules Main util) (libraries my.shapes unix))"),
            (
                "lib/dune",
                "; a comment (\n(library (name shapes) (public_name my.shapes)\n\
                 (modules :standard \\ scratch) (libraries core (re_export flat)))",
            ),
            ("base/dune", "(library (public_name core) (synopsis \"a ) \\\" b\"))"),
            ("flat/dune", "(library (name flat) (wrapped false))"),
            ("unused/dune", "(library (name unused))"),
            ("_build/lib/dune", "(library (name unix))"),
        ],
        "bin/main.ml",
        &[
            ("Util", "bin/util.ml"),
            ("Other", "nothing"),
            ("Shapes", "(Circle)"),
            ("Shapes.Circle", "lib/circle.ml"),
            ("Shapes.Scratch", "nothing"),
            ("Circle", "nothing"),
            ("Core", "base/core.ml"),
            ("Core/Inner", "base/inner.ml"),
            ("Inner", "nothing"),
            ("Loose", "flat/loose.ml"),
            ("Unused", "nothing"),
            ("Unix", "nothing"),
        ],
    );
}

#[test]
fn subfolders_belong_to_a_stanza_only_if_it_says_so() {
    let paths = "dune-project top.ml a/main.ml a/near.ml b/far.ml c/c.ml c/hid.ml";
    let with = |mode| format!("(include_subdirs {mode}) (library (name all))");
    let expected = [("Top", "top.ml"), ("Far", "b/far.ml"), ("Far/Near", "a/near.ml")];
    assert_finds(paths, &[("dune", &with("unqualified"))], "a/main.ml", &expected);
    let expected =
        [("Near", "a/near.ml"), ("Far", "nothing"), ("B.Far", "b/far.ml"), ("C", "c/c.ml")];
    assert_finds(paths, &[("dune", &with("qualified"))], "a/main.ml", &expected);
    let expected = [("Near", "a/near.ml"), ("Top", "nothing")];
    assert_finds(paths, &[("dune", &with("no"))], "a/main.ml", &expected);
}

#[test]
fn copied_files_included_stanzas_and_libraries_under_an_include_are_found() {
    assert_finds(
        "p/dune-project p/t/main.ml p/common/a.ml p/common/b.ml q/dune-project q/lib/x.ml",
        &[
            ("p/t/dune", "(copy_files ../common/a.{ml,mli}) (include dune.inc)"),
            ("p/t/dune.inc", "(test (name main) (libraries far))"),
            ("q/lib/dune", "(library (name far))"),
        ],
        "p/t/main.ml -I q",
        &[("A", "p/common/a.ml"), ("B", "nothing"), ("Far.X", "q/lib/x.ml")],
    );
}

#[test]
fn open_flags_come_from_the_environment_and_the_stanza() {
    let files = [
        ("dune", "(env (_ (flags (:standard -open Prelude))))"),
        (
            "lib/dune",
            "(library (name l) (flags (:standard \"-open\" \"Codelib\" -w -9)) (ocamlc_flags -open L) (ocamlopt_flags -O3 -open L))",
        ),
    ];
    assert_eq!(opened(&files).unwrap(), "Prelude Codelib L");
}

/// What is opened in `lib/a.ml`.
fn opened(files: &[(&str, &str)]) -> Option<String> {
    Some(project(&workspace(files, &[]), "lib/a.ml").opened(FileId::MAIN).ok()?.join(" "))
}

#[test]
fn flags_are_an_ordered_set() {
    for (flags, expected) in [
        ("(flags -w -a)", Some("")),
        ("(flags -open=B :standard)", Some("B Prelude")),
        ("(flags (:standard \\ -open Prelude) -open B)", Some("B")),
        ("(flags :standard (:include more.sexp))", Some("Prelude More")),
        ("(flags (:include generated.sexp))", None),
        ("(flags -open %{read:name})", None),
        ("(ocamlopt_flags -open B)", None),
        ("(flags -args more.txt)", None),
        ("(flags -%{profile} B)", None),
        (r#"(flags "\045open" B)"#, None),
        ("(modules :standard \\ (:include list)) (flags -open B)", Some("B")),
    ] {
        let stanza = format!("(library (name l) {flags})");
        let env = "(env (_ (flags (:standard -open Prelude))))";
        let files = [("dune", env), ("lib/dune", &stanza), ("lib/more.sexp", "(-open More)")];
        assert_eq!(opened(&files).as_deref(), expected, "{flags}");
    }
}

#[test]
fn no_part_of_a_dune_project_is_skipped_in_silence() {
    let stanza = "(library (name l) (flags :standard -open B))";
    assert_eq!(
        opened(&[
            ("lib/dune", "(include a.inc)"),
            ("lib/a.inc", "(include b.inc)"),
            ("lib/b.inc", stanza)
        ])
        .unwrap(),
        "B"
    );
    assert_eq!(
        opened(&[("lib/dune", stanza), ("dune-workspace", "(env (_ (flags -open W)))")]).unwrap(),
        "W B"
    );
    let nested = [
        ("lib/dune", "(include x/a.inc)"),
        ("lib/x/a.inc", "(include b.inc)"),
        ("lib/x/b.inc", stanza),
    ];
    assert_eq!(opened(&nested).unwrap(), "B");
    let outer = ("dune-workspace", "(env (_ (flags -open W)))");
    assert_eq!(opened(&[("lib/dune", stanza), outer, ("lib/dune-workspace", "")]), None);
    assert_eq!(opened(&[("lib/dune", stanza), ("dune", "(subdir doc (rule))")]).unwrap(), "B");
    let first = "(env (_ (flags -open B)) (dev (flags -w -a))) (library (name l))";
    assert_eq!(opened(&[("lib/dune", first)]).unwrap(), "B");
    for unread in [
        ("dune", "(subdir lib (library (name l)))"),
        ("lib/dune", "(* -*- tuareg -*- *)"),
        ("lib/dune", "(include dune)"),
        ("lib/dune", "(library (name l) (enabled_if false)) (library (name m) (flags -open B))"),
        ("lib/dune", "(library (name l) (implements v))"),
        ("lib/dune-file", ""),
        ("dune", "(subdir doc/../lib (env (_ (flags -open B))))"),
        ("dune", "(not closed"),
        ("lib/dune", "(env (release (flags -open B))) (library (name l))"),
        ("lib/dune", "(library (name l) (flags -nolabels))"),
    ] {
        assert_eq!(opened(&[unread]), None, "{unread:?}");
    }
}

#[test]
fn a_name_that_two_folders_of_a_script_have_is_in_doubt() {
    let workspace = workspace(&[("s/b.ml", ""), ("s/c.ml", ""), ("s/sub/b.ml", "")], &[]);
    let mut project = project(&workspace, "s/main.ml");
    project.directory(FileId::MAIN, "sub");
    for (file, module, in_doubt) in [("b.ml", "B", true), ("c.ml", "C", false)] {
        project.used(FileId::MAIN, file).unwrap();
        assert_eq!(project.take_doubt().is_some(), in_doubt);
        project.module(FileId::MAIN, module).unwrap();
        assert_eq!(project.take_doubt().is_some(), in_doubt);
    }
}

#[test]
fn so_is_what_is_loaded_from_another_folder_or_named_from_one() {
    let files = [("s/b.ml", ""), ("s/sub/b.ml", ""), ("s/sub/c.ml", ""), ("s/sub/sub/c.ml", "")];
    let workspace = workspace(&files, &[]);
    for (path, in_doubt) in
        [("sub/b.cmo", true), ("sub/all.cma", true), ("sub/c.cmo", false), ("b.cmo", false)]
    {
        let mut project = project(&workspace, "s/main.ml");
        project.loaded(FileId::MAIN, path, crate::span::Span::LIBRARY);
        project.module(FileId::MAIN, "B").unwrap();
        assert_eq!(project.take_doubt().is_some(), in_doubt, "{path}");
    }
    let mut project = project(&workspace, "s/main.ml");
    let used = project.used(FileId::MAIN, "sub/c.ml").unwrap().unwrap();
    project.directory(used, "sub");
    assert!(project.take_doubt().is_some());
}

#[test]
fn so_is_a_name_that_two_libraries_of_one_project_have() {
    let (library, user) = ("(library (name p))", "(executable (name main) (libraries p))");
    let files =
        [("dune-project", ""), ("app/dune", user), ("p/dune", library), ("app/old/dune", library)];
    for (files, in_doubt) in [(&files[..], true), (&files[..3], false)] {
        let workspace = workspace(files, &[]);
        let mut project = project(&workspace, "app/main.ml");
        project.module(FileId::MAIN, "P").unwrap();
        assert_eq!(project.take_doubt().is_some(), in_doubt);
    }
}

#[test]
fn so_is_a_library_s_module_that_would_hide_one_of_stdlib() {
    let files = [
        ("dune-project", ""),
        ("app/dune", "(executable (name main) (libraries p))"),
        ("app/seq.ml", ""),
        ("p/dune", "(library (name p) (wrapped false) (private_modules fun))"),
        ("p/fun.ml", ""),
        ("p/own.ml", ""),
    ];
    let workspace = workspace(&files, &[]);
    let mut project = project(&workspace, "app/main.ml");
    for (name, in_doubt) in [("Fun", true), ("Own", false), ("Seq", false), ("List", false)] {
        project.module(FileId::MAIN, name).unwrap();
        assert_eq!(project.take_doubt().is_some(), in_doubt, "{name}");
    }
}

#[test]
fn a_library_is_found_through_select_an_old_name_and_a_transition() {
    assert_finds(
        "dune-project app/main.ml a/one.ml b/two.ml c/three.ml",
        &[
            (
                "app/dune",
                "(executable (name main) (libraries old c (select x.ml from (a -> y.ml))))",
            ),
            ("a/dune", "(library (name a) (wrapped false))"),
            (
                "b/dune",
                "(library (name b) (public_name new) (wrapped false))
                        (deprecated_library_name (old_public_name old) (new_public_name new))",
            ),
            ("c/dune", "(library (name c) (wrapped (transition \"soon\")))"),
        ],
        "app/main.ml",
        &[
            ("One", "a/one.ml"),
            ("Two", "b/two.ml"),
            ("Three", "c/three.ml"),
            ("C.Three", "c/three.ml"),
        ],
    );
}

#[test]
fn a_project_takes_no_flags_from_one_around_it() {
    let files = [
        ("dune", "(env (_ (flags -open B)))"),
        ("lib/dune-project", ""),
        ("lib/dune", "(library (name l))"),
    ];
    assert_eq!(opened(&files).unwrap(), "");
}

#[test]
fn a_copied_file_sees_the_modules_of_the_stanza_that_copies_it() {
    assert_finds(
        "dune-project app/main.ml app/store.ml common/gen.ml common/store.ml",
        &[
            (
                "app/dune",
                "(copy_files ../common/gen.ml) (executable (name main) (libraries common))",
            ),
            ("common/dune", "(library (name common))"),
        ],
        "app/main.ml",
        &[("Gen/Store", "app/store.ml"), ("Common.Gen/Store", "common/store.ml")],
    );
}

#[test]
fn a_used_file_is_found_near_its_user_or_in_a_directory_and_sees_what_its_user_sees() {
    let files = [("s/parts/one.ml", ""), ("s/near.ml", ""), ("lib/two.ml", "")];
    let workspace = workspace(&files, &[]);
    let mut project = project(&workspace, "s/main.ml");
    let one = project.used(FileId::MAIN, "parts/one.ml").unwrap().unwrap();
    assert!(project.module(one, "Near").unwrap().is_some());
    assert_eq!(project.used(one, "../parts/one.ml").unwrap(), Some(one));
    assert_eq!(project.used(FileId::MAIN, "two.ml").unwrap(), None);
    project.directory(FileId::MAIN, "../lib");
    assert!(project.used(FileId::MAIN, "two.ml").unwrap().is_some());
    assert_eq!(find(&mut project, "Two"), "lib/two.ml");
}

#[test]
fn a_malformed_dune_file_is_an_error_with_its_line() {
    let deep = "(".repeat(100_000);
    for (text, reason) in [
        ("\n(library\n (name a)", "on line 2, a `(` is not closed"),
        ("(library))", "on line 1, a `)` closes nothing"),
        ("(library\n\n \"a)", "on line 3, a string is not closed"),
        (&deep, "on line 1, it nests too deeply"),
    ] {
        let workspace = workspace(&[("lib/dune", text)], &[]);
        let error = project(&workspace, "lib/a.ml").module(FileId::MAIN, "B").unwrap_err();
        assert_eq!(error.message, format!("cannot read `lib/dune`: {reason}"));
    }
}

#[test]
fn a_sibling_that_is_too_large_is_named() {
    let workspace = workspace(&[("big.ml", "123456")], &[]);
    let limits = Limits { source_bytes: 5, ..Limits::default() };
    let mut project = Project::new(&workspace, Path::new("a.ml"), b"", &limits).unwrap();
    let error = project.module(FileId::MAIN, "Big").unwrap_err();
    assert!(error.code == ErrorCode::Limit && error.message.starts_with("`big.ml` passed"));
}

#[test]
fn unsaved_text_hides_what_is_saved() {
    let mut disk = Memory::over(Arc::new(Memory::of([("a.ml", "saved"), ("b.ml", "saved")])));
    disk.insert(Path::new("./a.ml"), b"unsaved");
    disk.insert(Path::new("c.ml"), b"new");
    let workspace = Workspace::new(Arc::new(disk), &[]);
    let mut project = project(&workspace, "main.ml");
    find(&mut project, "A/B/C");
    let texts: Vec<&str> = project.files().map(|(file, _)| &*file.text).collect();
    assert_eq!(texts, ["main", "unsaved", "saved", "new"]);
}

#[test]
fn a_module_that_a_build_would_generate_has_no_files_and_hides_others_of_its_name() {
    let library = "(library (name l) (libraries (select os.ml from (-> os.unix.ml))))
        (rule (with-stdout-to table.ml (run ./make.exe %{dep:read.ml}))) (rule (copy read.ml x))";
    assert_finds(
        "dune-project l/lexer.mll l/parser.mly l/parser.mli l/read.ml other/lexer.ml",
        &[("l/dune", library), ("dune", "(executable (name main) (libraries l))")],
        "main.ml -I other",
        &[
            ("L", "(Lexer Os Parser Read Table)"),
            ("L.Table", ""),
            ("L.Parser", "l/parser.mli"),
            ("L.Read", "l/read.ml"),
            ("L.Read/Lexer", ""),
        ],
    );
}
