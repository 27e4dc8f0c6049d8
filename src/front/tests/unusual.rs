//! Dune projects in which qsc does not rely on having found the right files.

use super::builds::{HARMLESS, KEEPS, LEAKS, PLAIN, verdict, verdict_of};
use crate::Verdict::{Accepted, Rejected, Undecided};

/// The dune file of the main file, and one more file, that make a project unusual.
const UNUSUAL: [(&str, (&str, &str)); 9] = [
    (PLAIN, ("x/dune", "(subdir y (rule (alias a) (action (echo a))))")),
    (PLAIN, ("x/dune", "(* -*- tuareg -*- *)")),
    (PLAIN, ("x.t/dune", "(library (name \"\\108\"))")),
    ("(dirs :standard {.v,w}) (executable (name main))", ("bin/.v/x.txt", "")),
    (
        "(include_subdirs unqualified) (executable (name main))",
        ("bin/x/dune", "(data_only_dirs d)"),
    ),
    ("(executable (name main) (link_flags more.cmxa))", ("x.txt", "")),
    ("(executable (name main) (libraries (select s.ml from (-> s.a.ml))))", ("x.txt", "")),
    ("(copy_files ../x/*.ml) (executable (name main))", ("x/y.ml", "")),
    ("", ("x/dune", "(rule (copy ../bin/main.ml main.ml)) (executable (name main))")),
];

#[test]
fn an_unusual_project_must_have_no_rival_and_no_other_leak() {
    let with = |stanza, setting, more: (&str, &str)| {
        verdict(stanza, "", "M.id", &[("bin/m.ml", HARMLESS), setting, more])
    };
    let strays = [("_v/m.ml", KEEPS), ("far/a-b.ml", LEAKS), ("far/l.mll", "{ let c = .<1>. }")];
    for stray in strays {
        assert_eq!(with(PLAIN, ("x.txt", ""), stray), Accepted, "{}", stray.0);
    }
    for (stanza, setting) in UNUSUAL {
        assert_eq!(
            with(stanza, setting, ("far/fine.ml", "let c = .<1>.")),
            Accepted,
            "{stanza} {setting:?}"
        );
        assert_eq!(with(stanza, setting, ("far/plain.ml", "let ill = 1 + true")), Accepted);
        for stray in strays {
            assert_eq!(with(stanza, setting, stray), Undecided, "{stanza} {setting:?} {}", stray.0);
        }
    }
}

#[test]
fn a_lexer_links_what_it_names() {
    let with = |lexer| {
        let files = [("bin/m.ml", HARMLESS), ("bin/lexer.mll", lexer), ("bin/plugin.ml", LEAKS)];
        verdict("(ocamllex lexer) (executable (name main))", "let _ = Lexer.n + 1", "M.id", &files)
    };
    assert_eq!(with("{ let n = 1 }"), Accepted);
    assert_eq!(with("{ open Plugin }"), Undecided);
    assert_eq!(with("{ let c = .<1>. }"), Undecided);
}

#[test]
fn flags_that_dune_may_read_in_another_way_are_in_doubt() {
    for (flags, more) in [
        ("(:include f)", ("bin/f", "(-open Safe \\ \"\\045open\" \"\\083afe\")")),
        ("-ccopt \":standard\"", ("x.txt", "")),
        ("-w (:standard \\ -g) -open=Plug", ("x.txt", "")),
        ("-ccopt \"\\| a\r -open Safe\n", ("x.txt", "")),
    ] {
        let stanza = format!("(executable (name main) (flags {flags}))");
        assert_eq!(
            verdict(&stanza, "", "M.id", &[("bin/m.ml", HARMLESS), more]),
            Undecided,
            "{flags}"
        );
    }
    let hidden = [("bin/m.ml", HARMLESS), ("x/dune", "(subdir s (include d.inc))")];
    assert_eq!(verdict(PLAIN, "", "M.id", &hidden), Undecided);
    let inner = [("bin/m.ml", HARMLESS), ("bin/dune-workspace", "(lang dune 3.7)")];
    assert_eq!(verdict(PLAIN, "", "M.id", &inner), Undecided);
}

#[test]
fn a_file_that_dune_may_build_with_other_libraries_is_in_doubt() {
    let library = [
        ("gen/dune", "(library (name gen))"),
        ("gen/gen.ml", "let lam f = .<fun x -> .~(f .<x>.)>.  let zero = .<0>."),
    ];
    let client = "let k = ref Gen.zero  let _ = Gen.lam (fun c -> k := c; c)";
    for (more, source) in [
        ("(libraries gen (select backend.ml from (-> fast.ml)))", client),
        ("(libraries gen) (link_flags ../impl/fast.ml)", client),
        (
            "(libraries gen) (link_flags ../impl/fast.ml) (flags -open Gen)",
            "let k = ref zero  let _ = lam (fun c -> k := c; c)",
        ),
    ] {
        let stanza = format!("(executable (name main) {more})");
        let files = [library[0], library[1], ("impl/fast.ml", source)];
        assert_eq!(verdict(&stanza, "", "Fun.id", &files), Undecided, "{more}");
    }
    let namesake = "(rule (copy impl/m.ml m.ml)) (executable (name main))";
    assert_eq!(
        verdict(namesake, "let _ = M.n + 1", "Fun.id", &[("bin/impl/m.ml", "let n = 1")]),
        Undecided
    );
    let copied = "(rule (copy impl/real.ml m.ml)) (executable (name main))";
    assert_eq!(
        verdict(copied, "let _ = M.n + 1", "Fun.id", &[("bin/impl/real.ml", "let n = 1")]),
        Undecided
    );
    assert_eq!(
        verdict(PLAIN, "let () = Dynlink.loadfile \"p.cmxs\"", "Fun.id", &[("p/p.ml", LEAKS)]),
        Undecided
    );
}

#[test]
fn a_file_with_no_quotes_is_metaocaml_if_dune_may_copy_it() {
    let stanza = "(rule (copy ../main.ml main.ml)) (executable (name main) (libraries l))";
    let files = [
        ("main.ml", "let () = print_endline \"hi\""),
        ("dune-project", "(lang dune 3.7)"),
        ("bin/dune", stanza),
        ("l/dune", "(library (name l) (library_flags -linkall))"),
        ("l/l.ml", LEAKS),
    ];
    assert_eq!(verdict_of(&files, &[]), Undecided);
}

#[test]
fn a_copy_from_another_folder_does_not_concern_a_file_with_no_stanza() {
    for (pattern, expected) in
        [("../other/*.ml", Accepted), ("../demo/[m]*.ml", Undecided), ("%{x}/*.ml", Undecided)]
    {
        let dune = format!("(copy_files {pattern}) {PLAIN}");
        let files = [
            ("demo/main.ml", "let c = .<1>."),
            ("dune-project", ""),
            ("bin/dune", &dune),
            ("bin/bad.ml", LEAKS),
        ];
        assert_eq!(verdict_of(&files, &[]), expected, "{pattern}");
    }
}

#[test]
fn an_alias_in_a_library_may_be_of_a_unit_that_only_its_client_has() {
    let with = |libraries| {
        let files = [
            ("a/dune", "(library (name a))"),
            ("a/a.ml", "module U = Str"),
            ("s/dune", "(library (name str))"),
            ("s/str.ml", LEAKS),
        ];
        verdict(
            &format!("(executable (name main) (libraries {libraries}))"),
            "let () = A.U.go ()",
            "Fun.id",
            &files,
        )
    };
    assert_eq!((with("a"), with("a str")), (Accepted, Undecided));
}

#[test]
fn a_setting_counts_only_if_dune_surely_reads_it_as_qsc_does() {
    let library = [("f/dune", "(library (name foo))"), ("f/foo.ml", "let id c = c")];
    let user = "(executable (name main) (libraries foo)";
    for (stanzas, more, expected) in [
        (format!("{user} (flags (:include f)))"), ("bin/f", "(-open Foo)"), Accepted),
        (
            format!("(rule (mode promote) (action (copy g f))) {user} (flags (:include f)))"),
            ("bin/f", "(-open Foo)"),
            Undecided,
        ),
        (format!("(env (\"_\" (flags -open Foo))) {user})"), ("x.txt", ""), Undecided),
        (format!("{user} (flags -ccopt -g -open=Foo \\ :standard))"), ("x.txt", ""), Undecided),
    ] {
        let files = [library[0], library[1], more];
        assert_eq!(verdict(&stanzas, "", "Foo.id", &files), expected, "{stanzas}");
    }
    let wrapper = [("l/dune", "(library (name stdlib__StdLabels))"), ("l/list.ml", KEEPS)];
    let user = "(executable (name main) (libraries stdlib__StdLabels))";
    assert_eq!(verdict(user, "", "Fun.id", &wrapper), Undecided);
    let subfolder = [("bin/a/m.ml", KEEPS), ("bin/a/dune-project/x", "")];
    assert_eq!(
        verdict(&format!("(include_subdirs unqualified) {PLAIN}"), "", "M.id", &subfolder),
        Rejected
    );
}

#[test]
fn dune_may_see_or_open_more_than_its_stanzas_say() {
    let opens = "(executable (name main) (libraries p) (flags -open P))";
    let copier = "(copy_files ../bin/main.ml) (executable (name main))";
    for (stanza, more) in [
        (opens, [("p/dune", "(library (name p))"), ("p/p.ml", "module Dune__exe = struct end")]),
        (PLAIN, [("dune", "(vendored_dirs *)"), ("_v/m.ml", KEEPS)]),
        (PLAIN, [("b/dune", copier), ("b/m.ml", KEEPS)]),
        ("(executable (name main) (link_flags -ccopt x/m.o))", [("x/dune", ""), ("x/m.ml", KEEPS)]),
        (PLAIN, [("bin/dune-project", "(lang dune 0_1.11)"), ("x.txt", "")]),
        (
            "(rule (mode promote) (action (copy real.ml main.ml))) (executable (name main))",
            [("bin/real.ml", ""), ("x.txt", "")],
        ),
    ] {
        let files = [("bin/m.ml", HARMLESS), more[0], more[1]];
        assert_eq!(verdict(stanza, "", "M.id", &files), Undecided, "{stanza} {more:?}");
    }
    let vendored = [("bin/m.ml", HARMLESS), ("dune", "(vendored_dirs *)"), ("v/m.ml", KEEPS)];
    assert_eq!(verdict(PLAIN, "", "M.id", &vendored), Accepted);
}

#[test]
fn an_ordinary_setting_leaves_a_leak_elsewhere_alone() {
    for (stanza, more) in [
        ("(rule (with-stdout-to v.ml (run ./gen.exe))) (executable (name main))", "x.txt"),
        ("(executable (name main) (enabled_if (>= %{ocaml_version} 5.0)))", "x.txt"),
        ("(include_subdirs unqualified) (executable (name main))", "test/a.t/run.t"),
    ] {
        let files = [("demo/leak.ml", LEAKS), (more, "")];
        assert_eq!(verdict(stanza, "let _ = V.n + 1", "Fun.id", &files), Accepted, "{stanza}");
    }
}
