//! Projects that leak when dune puts their files together, where a slightly different build would not.

use crate::{Checker, Options, System, Verdict};

/// A module that keeps what `id` is given, and one that does not.
pub const KEEPS: &str = "let r = ref .<0>.  let id c = r := c; c";
pub const HARMLESS: &str = "let id (c : int code) = c";

/// One that leaks by itself.
pub const LEAKS: &str = "let r = ref .<0>.  let _ = .<fun x -> .~(r := .<x>.; .<x>.)>.";

/// The main file is `bin/main.ml`. After `items`, it passes a quoted variable to the function `id`.
pub fn verdict(stanzas: &str, items: &str, id: &str, others: &[(&str, &str)]) -> Verdict {
    let main = format!("{items} let _ = .<fun x -> .~({id} .<x>.)>.");
    let own = [("bin/main.ml", &*main), ("bin/dune", stanzas), ("dune-project", "(lang dune 3.7)")];
    verdict_of(&[&own, others].concat(), &[])
}

/// The first file is the main one.
pub fn verdict_of(files: &[(&str, &str)], includes: &[&str]) -> Verdict {
    let options =
        Options { classifiers: Some(System::Poly), static_only: true, ..Options::default() };
    let report = crate::check_project(files[0].0, files.iter().copied(), includes, &options);
    report.verdict(Checker::Static(System::Poly)).unwrap()
}

pub const PLAIN: &str = "(executable (name main))";

#[test]
fn a_flag_opens_what_the_compiler_sees_at_that_point() {
    let opens = |flags| format!("(executable (name main) (libraries store) (flags {flags}))");
    let library = [("store/dune", "(library (name store))"), ("store/store.ml", KEEPS)];
    let files = [library[0], library[1], ("bin/store.ml", HARMLESS)];
    assert_eq!(verdict(&opens("-open Store"), "", "id", &files), Verdict::Undecided);

    let outer = format!("module Fun = struct {KEEPS} end");
    let files = [library[0], ("store/store.ml", &outer)];
    for flags in ["-open Store -open Fun", "-ccopt -O2 :standard -open=Store -open Fun"] {
        assert_eq!(verdict(&opens(flags), "", "id", &files), Verdict::Rejected, "{flags}");
    }

    let files = [("bin/array.ml", KEEPS), ("bin/list.ml", "let id c = Array.id c")];
    assert_eq!(verdict(&opens("-open StdLabels"), "", "List.id", &files), Verdict::Rejected);

    let qualified = format!("(include_subdirs qualified) {}", opens("-open StdLabels"));
    let files =
        [("bin/m.ml", HARMLESS), ("bin/sub/m.ml", KEEPS), ("bin/sub/n.ml", "let id = M.id")];
    assert_eq!(verdict(&qualified, "", "Sub.N.id", &files), Verdict::Rejected);
}

#[test]
fn a_module_that_is_in_two_places_is_in_doubt() {
    let files = [("bin/a/m.ml", HARMLESS), ("bin/b/m.ml", KEEPS)];
    for setting in [
        "(copy_files (files a/*.ml) (enabled_if false)) (copy_files b/*.ml)",
        "(include_subdirs unqualified) (dirs :standard \\ a)",
        "(include_subdirs unqualified) (dirs :standard \\ b)",
    ] {
        let verdict = verdict(&format!("{setting} {PLAIN}"), "", "M.id", &files);
        assert_ne!(verdict, Verdict::Accepted, "{setting}");
    }
    let copied = format!("(copy_files a/*.ml) {PLAIN}");
    assert_eq!(verdict(&copied, "", "M.id", &files[..1]), Verdict::Accepted);
    assert_eq!(verdict(&copied, "", "M.id", &files), Verdict::Undecided);
}

#[test]
fn a_module_that_dune_may_find_is_not_taken_for_the_standard_one() {
    let files = [
        ("src/fun.ml", KEEPS),
        ("mid/dune", "(copy_files ../src/*.ml)"),
        ("bin/_gen/fun.ml", KEEPS),
    ];
    for (setting, expected) in [
        ("(copy_files ../mid/*.txt)", Verdict::Accepted),
        ("(include_subdirs unqualified)", Verdict::Accepted),
        ("(copy_files %{project_root}/src/*.ml)", Verdict::Rejected),
        ("(copy_files ../%{env:FROM=src}/*.ml)", Verdict::Undecided),
        ("(copy_files ../mid/*.ml)", Verdict::Rejected),
        ("(copy_files ../src/*.ml{,i})", Verdict::Rejected),
        ("(copy_files ../src/[^f]un.ml)", Verdict::Undecided),
        ("(include_subdirs unqualified) (dirs _gen)", Verdict::Undecided),
        ("(a_form_from_the_future)", Verdict::Undecided),
    ] {
        assert_eq!(
            verdict(&format!("{setting} {PLAIN}"), "", "Fun.id", &files),
            expected,
            "{setting}"
        );
    }
    for (field, expected) in [
        ("(modules :standard \\ fun)", Verdict::Accepted),
        ("(modules :standard \\ fun \\ fun)", Verdict::Rejected),
        ("(modules main) (empty_module_interface_if_absent)", Verdict::Undecided),
    ] {
        let stanza = format!("(executable (name main) {field})");
        assert_eq!(verdict(&stanza, "", "Fun.id", &[("bin/fun.ml", KEEPS)]), expected, "{field}");
    }
    let unknown = "(executable (name main) (modules (:include list)))";
    assert_eq!(verdict(unknown, "", "Fun.id", &[("bin/fun.ml", HARMLESS)]), Verdict::Undecided);
}

#[test]
fn the_main_module_of_another_executable_may_export_nothing() {
    let items = format!("{KEEPS} open Other");
    let verdict =
        verdict("(executables (names main other))", &items, "id", &[("bin/other.ml", HARMLESS)]);
    assert_eq!(verdict, Verdict::Undecided);
}

#[test]
fn a_library_is_found_under_every_name_that_dune_gives_it() {
    let library = |name: &str| format!("(library (name {name}))");
    let user = |name: &str| format!("(executable (name main) (libraries {name}))");
    for (name, id) in [("main", "Main.M.id"), ("l", "L__M.id"), ("l", "L__.M.id")] {
        let files = [("l/dune", &*library(name)), ("l/m.ml", KEEPS)];
        assert_eq!(verdict(&user(name), "", id, &files), Verdict::Rejected, "{id}");
    }
    for hidden in [
        "(subdir l (library (name l)))",
        "(deprecated_library_name (old_public_name l) (new_public_name m))",
    ] {
        assert_eq!(
            verdict(&user("l"), "let () = L.go ()", "Fun.id", &[("other/dune", hidden)]),
            Verdict::Undecided
        );
    }
    let (dune, project) = (library("l"), "(lang dune 3.7)");
    let twice = [
        ("old/dune", &*dune),
        ("old/l.ml", HARMLESS),
        ("v/dune", &dune),
        ("v/l.ml", KEEPS),
        ("v/dune-project", project),
    ];
    assert_eq!(verdict(&user("l"), "", "L.id", &twice), Verdict::Accepted);
    let ignored = [&twice[..], &[("dune", "(data_only_dirs old)")]].concat();
    assert_eq!(verdict(&user("l"), "", "L.id", &ignored), Verdict::Undecided);
}

#[test]
fn a_module_that_a_build_may_change_or_leave_out_hides_nothing_for_sure() {
    let items = format!("module M = struct {KEEPS} end  open L");
    let user = "(executable (name main) (libraries l))";
    for (setting, file, expected) in [
        ("(include_subdirs unqualified)", "l/old/m.ml", Verdict::Accepted),
        ("(include_subdirs unqualified) (dirs :standard \\ old)", "l/old/m.ml", Verdict::Undecided),
        ("(copy_files (files old/*.ml) (enabled_if false))", "l/old/m.ml", Verdict::Undecided),
        ("(rule (copy m.sig ./m.mli))", "l/m.ml", Verdict::Undecided),
    ] {
        let files = [("l/dune", &*format!("{setting} (library (name l))")), (file, HARMLESS)];
        assert_eq!(verdict(user, &items, "M.id", &files), expected, "{setting}");
    }
}

#[test]
fn dune_looks_past_the_top_of_a_repository() {
    let prelude = format!("module Fun = struct {KEEPS} end");
    let files = [
        ("dune", "(env (_ (flags -open P)))"),
        ("bin/.git", ""),
        ("bin/p/dune", "(library (name p) (flags))"),
        ("bin/p/p.ml", &prelude),
    ];
    assert_eq!(
        verdict("(executable (name main) (libraries p))", "", "Fun.id", &files),
        Verdict::Rejected
    );
}

#[test]
fn the_main_file_is_read_as_its_build_sees_it() {
    let leaks = "let _ = .<fun x -> .~(Fun.id .<x>.)>.";
    let linked = format!("{KEEPS} let _ = .<fun x -> .~(id .<x>.)>.");
    let sees_main = format!("{KEEPS} open Main let _ = .<fun x -> .~(id .<x>.)>.");
    let (project, all) = (("dune-project", ""), "(library (name l) (library_flags -linkall))");
    for files in [
        &[("main.ml", "let x = 1"), ("dune", all), ("b.ml", &linked)][..],
        &[("main.ml", HARMLESS), ("main.mli", ""), ("dune", all), ("b.ml", &sees_main)],
        &[("my-tool.ml", leaks), ("dune", "(executable (name my-tool))"), ("fun.ml", KEEPS)],
        &[
            ("a/main.ml", leaks),
            project,
            ("b/dune", "(copy_files ../a/*.ml) (test (name main))"),
            ("b/fun.ml", KEEPS),
        ],
    ] {
        assert_eq!(verdict_of(files, &[]), Verdict::Rejected, "{files:?}");
    }
}

#[test]
fn a_script_and_a_compiler_may_see_other_neighbours() {
    let passes = |id: &str| format!("let _ = .<fun x -> .~({id} .<x>.)>.");
    let (to_m, to_fun) = (passes("M.id"), passes("Fun.id"));
    let files = [("main.ml", "include A"), ("lib/a.ml", &to_m), ("m.ml", KEEPS)];
    assert_eq!(verdict_of(&files, &["lib"]), Verdict::Rejected);
    let (script, used) =
        (format!("#load \"x.cma\";; {to_fun}"), format!("#mod_use \"m.ml\";; {to_m}"));
    for files in [
        &[("main.ml", "include A"), ("lib/a.ml", &to_fun), ("fun.ml", HARMLESS)][..],
        &[("main.ml", &script), ("fun.ml", HARMLESS)],
        &[("main.ml", &used), ("m.ml", "#use \"n.ml\";;"), ("n.ml", HARMLESS)],
    ] {
        assert_eq!(verdict_of(files, &["lib"]), Verdict::Undecided, "{files:?}");
    }
}

#[test]
fn a_stanza_ends_at_another_project_and_at_a_folder_that_dune_skips() {
    let leaks = "let _ = .<fun x -> .~(M.id .<x>.)>.";
    for folder in ["inner", "_try"] {
        let paths = ["main.ml", "m.ml", "dune-project"].map(|name| format!("{folder}/{name}"));
        let files = [
            (&*paths[0], leaks),
            (&paths[1], KEEPS),
            (if folder == "inner" { &paths[2] } else { "dune-project" }, ""),
            ("dune", "(include_subdirs unqualified) (library (name l))"),
            ("m.ml", HARMLESS),
        ];
        assert_eq!(verdict_of(&files, &[]), Verdict::Rejected, "{folder}");
    }
}

#[test]
fn a_library_that_may_have_more_modules_is_in_doubt_before_any_is_read() {
    let files = [("l/dune", "(copy_files %{env:FROM=src}/*.ml) (library (name l))")];
    let user = "(executable (name main) (libraries l))";
    assert_eq!(verdict(user, "open L", "Fun.id", &files), Verdict::Undecided);
}

#[test]
fn each_project_has_its_own_private_libraries() {
    let files = [
        ("util/dune", "(library (name util) (wrapped false))"),
        ("util/own.ml", HARMLESS),
        ("v/dune-project", ""),
        ("v/dune", "(library (name v) (public_name v) (libraries util))"),
        ("v/v.ml", "let id = Util.id"),
        ("v/util/dune", "(library (name util))"),
        ("v/util/util.ml", KEEPS),
    ];
    let user = "(executable (name main) (libraries util v))";
    assert_eq!(verdict(user, "", "Own.id", &files), Verdict::Accepted);
    assert_eq!(verdict(user, "", "V.id", &files), Verdict::Rejected);
    let foreign = [("v/dune-project", ""), files[5], ("v/util/util.ml", HARMLESS)];
    assert_eq!(verdict(user, "", "Util.id", &foreign), Verdict::Undecided);
}

#[test]
fn an_included_library_is_seen_as_dune_wraps_it() {
    let main = "let q = Queue.create ()  let _ = .<fun x -> .~(Queue.add .<x>. q; .<x>.)>.";
    let harmless = "let create () = ()  let add _ () = ()";
    let files = [("a/main.ml", main), ("l/dune", "(library (name l))"), ("l/queue.ml", harmless)];
    assert_eq!(verdict_of(&files, &["l"]), Verdict::Rejected);

    let files = [
        ("a/main.ml", "let _ = .<fun x -> .~(M.id .<x>.)>."),
        ("a/dune", "(executable (name main) (libraries m))"),
        ("a/dune-project", ""),
        ("private/dune", "(library (name m))"),
        ("private/m.ml", HARMLESS),
        ("public/dune", "(library (public_name m))"),
        ("public/m.ml", KEEPS),
    ];
    assert_eq!(verdict_of(&files, &["private", "public"]), Verdict::Rejected);
    assert_eq!(verdict_of(&files, &["private"]), Verdict::Accepted);

    let unused = [
        ("a/main.ml", "let n = Queue.length .<1>."),
        ("a/dune", PLAIN),
        ("l/queue.ml", "let length _ = 0"),
    ];
    assert_eq!(verdict_of(&unused, &["l"]), Verdict::Undecided);
    let twice = [
        files[0],
        ("p/dune-project", ""),
        ("p/a/dune", "(library (name a) (wrapped false))"),
        ("p/b/dune", "(library (name b) (wrapped false))"),
        ("p/a/m.ml", HARMLESS),
        ("p/b/m.ml", HARMLESS),
    ];
    assert_eq!(verdict_of(&twice, &["p"]), Verdict::Undecided);
}

#[test]
fn no_guess_about_a_stanza_hides_a_library() {
    let library = [("m/dune", "(library (name m))"), ("m/m.ml", KEEPS)];
    let phantom =
        "(rule (alias a) (action (chdir .. (cat m.ml)))) (executable (name main) (libraries m))";
    assert_eq!(verdict(phantom, "", "M.id", &library), Verdict::Rejected);
    for rule in
        ["(ocamllex m)", "(rule (copy m.in ../bin/m.ml))", "(rule (target %{env:OUT=m.ml}))"]
    {
        let stanzas = format!("{rule} (executable (name main) (libraries m))");
        let verdict = verdict(&stanzas, "", "M.id", &[library[0], ("m/m.ml", HARMLESS)]);
        assert_eq!(verdict, Verdict::Undecided, "{rule}");
    }

    let tool = ("p/dune", "(library (name p) (kind ppx_rewriter) (ppx_runtime_libraries m))");
    let user = "(executable (name main) (preprocess (pps p)))";
    assert_eq!(verdict(user, "", "M.id", &[library[0], library[1], tool]), Verdict::Rejected);

    let outer = format!("module Own = struct {KEEPS} end");
    let files = [
        ("l/dune", "(library (name l))"),
        ("l/l.ml", &outer),
        ("own/dune", "(library (name own) (libraries l) (flags -open L))"),
        ("own/own.ml", "include Own"),
    ];
    assert_eq!(
        verdict("(executable (name main) (libraries own))", "", "Own.id", &files),
        Verdict::Rejected
    );
}

#[test]
fn a_module_that_dune_may_not_have_hides_no_other() {
    let user = "(executable (name main) (libraries l m))";
    for (rule, expected) in [
        ("(ocamllex m)", Verdict::Accepted),
        ("", Verdict::Undecided),
        ("(rule (enabled_if false) (action (write-file m.ml x)))", Verdict::Undecided),
    ] {
        let library = format!("(library (name l)) {rule}");
        let files = [
            ("l/dune", &*library),
            ("l/m.mll", ""),
            ("m/dune", "(library (name m))"),
            ("m/m.ml", ""),
        ];
        assert_eq!(
            verdict(user, "open L let () = M.init ()", "Fun.id", &files),
            expected,
            "{rule}"
        );
    }
    let files = [("l/dune", "(library (name l))"), ("l/l.mll", ""), ("l/m.ml", "")];
    assert_eq!(verdict(user, "let () = L.M.init ()", "Fun.id", &files), Verdict::Undecided);
}

#[test]
fn a_setting_that_is_not_followed_is_a_doubt() {
    let (user, below) = ("(executable (name main) (libraries m))", "(include_subdirs unqualified)");
    let profiles = String::from_iter((0..101).map(|n| format!("(p{n} (flags -g))")));
    let files =
        [("m/dune", "(library (name m))"), ("m/m.ml", HARMLESS), ("bin/old/n.ml", HARMLESS)];
    for (setting, id) in [
        (&*format!("{below} (dirs (not old))"), "N.id"),
        (&format!("{below} (dirs [a-z]*)"), "N.id"),
        (&format!("{below} (dirs * \\ :standard)"), "N.id"),
        (&format!("(env {profiles})"), "M.id"),
        ("(copy_files old/[a-z]*.ml)", "N.id"),
        ("(rule (copy-and-add-line-directive a m.ml))", "M.id"),
        ("(rule (copy a m.%{env:X=ml}))", "M.id"),
        ("(env (_ (flags -I ../m/.m.objs/byte)))", "M.id"),
        ("(env (_ (flags -g \\ %{env:X=-g})))", "M.id"),
    ] {
        assert_eq!(
            verdict(&format!("{setting} {user}"), "", id, &files),
            Verdict::Undecided,
            "{setting}"
        );
    }
    let user = format!("{below} (rule (with-stdout-to %{{name}}.out (echo a))) {user}");
    assert_eq!(verdict(&user, "", "M.id", &files), Verdict::Accepted);
    for more in [
        ("dune", "(subdir bin/sub (copy_files ../../a/m.ml))"),
        ("demo.t/dune", "(library (name k))"),
        ("k/dune", "(library (name k) (root_module Root))"),
    ] {
        let user = user.replace("libraries m", "libraries m k");
        assert_eq!(
            verdict(&user, "", "M.id", &[&files[..], &[more]].concat()),
            Verdict::Undecided,
            "{more:?}"
        );
    }
}

#[test]
fn a_unit_whose_name_is_shared_is_a_doubt() {
    let vendored = [
        ("v/dune-project", ""),
        ("v/v/dune", "(library (name v) (public_name v) (libraries util))"),
        ("v/v/v.ml", "module U = Util"),
        ("v/util/dune", "(library (name util) (public_name v.util))"),
        ("v/util/util.ml", HARMLESS),
        ("util/dune", "(library (name util))"),
        ("util/util.ml", KEEPS),
    ];
    for (libraries, expected) in [("v", Verdict::Accepted), ("v util", Verdict::Undecided)] {
        let user = format!("(executable (name main) (libraries {libraries}))");
        assert_eq!(verdict(&user, "", "V.U.id", &vendored), expected, "{libraries}");
    }
    let mangled = [
        ("l/dune", "(library (name l))"),
        ("l/store.ml", HARMLESS),
        ("k/dune", "(library (name k) (wrapped false))"),
        ("k/l__Store.ml", KEEPS),
    ];
    let user = "(executable (name main) (libraries k l))";
    assert_eq!(verdict(user, "", "L.Store.id", &mangled), Verdict::Undecided);
    assert_eq!(verdict(PLAIN, "", "Fun.id", &[("bin/stdlib__Fun.ml", KEEPS)]), Verdict::Undecided);
}

#[test]
fn a_file_that_is_used_as_a_script_is_no_other_file() {
    let main = "#mod_use \"l/a.ml\";; let _ = .<fun x -> .~(L.A.id .<x>.)>.";
    let files = [("main.ml", main), ("l/dune", "(library (name l))"), ("l/a.ml", HARMLESS)];
    assert_eq!(verdict_of(&files, &["l"]), Verdict::Undecided);
    for (directive, expected) in
        [("", Verdict::Accepted), ("#directory \"+.\";;", Verdict::Undecided)]
    {
        let main = format!("{directive} #use \"queue.ml\";; let _ = .<fun x -> .~(id .<x>.)>.");
        assert_eq!(verdict_of(&[("main.ml", &main), ("queue.ml", HARMLESS)], &[]), expected);
    }
}

#[test]
fn a_library_that_is_hidden_in_an_included_project_is_a_doubt() {
    let files = [
        ("app/main.ml", "let () = M.init ()  let c = .<1>."),
        ("app/dune", "(executable (name main) (libraries m))"),
        ("app/dune-project", ""),
        ("p/dune-project", ""),
        ("p/dune", "(subdir m (library (name m) (public_name m)))"),
    ];
    assert_eq!(verdict_of(&files, &[]), Verdict::Accepted);
    assert_eq!(verdict_of(&files, &["p"]), Verdict::Undecided);
}

#[test]
fn a_dune_file_that_is_not_read_may_define_a_library_that_is_not_found() {
    for unread in
        ["(* -*- tuareg -*- *)", "(library (name", "(subdir s (library (name s)))", "(dirs _v)"]
    {
        for (source, expected) in
            [("l/_v/fun.ml", Verdict::Undecided), ("far/x.ml", Verdict::Accepted)]
        {
            let keeps = "let r = ref None  let id c = r := Some c; c";
            let files =
                [("l/dune", unread), ("l/_v/dune", "(library (name unix))"), (source, keeps)];
            let user = "(executable (name main) (libraries unix))";
            assert_eq!(verdict(user, "", "Fun.id", &files), expected, "{unread} {source}");
        }
    }
    let files =
        [("dune", "(dirs bin l)"), (".github/ci.yml", ""), ("_v/dune", "(library (name m))")];
    assert_eq!(
        verdict("(executable (name main) (libraries m))", "", "Fun.id", &files),
        Verdict::Accepted
    );
}

#[test]
fn a_renaming_leads_to_a_public_name() {
    let renaming = "(deprecated_library_name (old_public_name old) (new_public_name m))";
    for (public, expected) in [("(public_name m)", Verdict::Accepted), ("", Verdict::Undecided)] {
        let library = format!("{renaming} (library (name m) {public})");
        let files = [("m/dune", &*library), ("m/m.ml", HARMLESS)];
        assert_eq!(
            verdict("(executable (name main) (libraries old))", "", "M.id", &files),
            expected
        );
    }
}
