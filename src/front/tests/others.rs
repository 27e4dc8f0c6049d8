//! Programs that leak only with a file that they do not name, and that a build may or may not link.

use super::builds::{LEAKS, verdict_of};
use crate::Verdict::{Accepted, Rejected, Undecided};
use crate::{ErrorCode, Options, System};

const STORE: &str =
    "let r = ref .<0>.  let hook = ref (fun (_ : int code) -> ())  let id c = !hook c; c";
const MAIN: &str = "let _ = .<fun x -> .~(Store.id .<x>.)>.";
const KEEPS: &str = "let () = Store.hook := (fun c -> Store.r := c)";
const HARMLESS: &str = "let () = Store.hook := ignore";

#[test]
fn a_neighbour_that_may_set_a_hook_is_checked_along() {
    let with = |store, more: &[(&str, &str)]| {
        verdict_of(&[&[("main.ml", MAIN), ("store.ml", store)], more].concat(), &[])
    };
    assert_eq!(with(STORE, &[("plugin.ml", KEEPS)]), Undecided);
    assert_eq!(with(STORE, &[("plugin.ml", HARMLESS)]), Accepted);
    assert_eq!(with(STORE, &[("stranger.ml", LEAKS)]), Accepted);
    assert_eq!(with(STORE, &[("script.ml", &format!("#load \"store.cmo\";; {KEEPS}"))]), Accepted);
    let by_way = [
        ("set.ml", "let to_ f = Store.hook := f"),
        ("z.ml", "let r = ref .<0>.  let () = Set.to_ ((:=) r)"),
    ];
    assert_eq!(with(STORE, &by_way), Undecided);
    assert_eq!(with(STORE, &[("my-plugin.ml", KEEPS)]), Undecided);
    let by_alias = [("api.mli", "module S = Store"), ("z.ml", "let () = Api.S.(hook := (:=) r)")];
    assert_eq!(with(STORE, &by_alias), Undecided);
    let chain = [
        ("next.ml", "let hook = ref (fun (_ : int code) -> ())"),
        ("join.ml", "let () = Store.hook := (fun c -> !Next.hook c)"),
        ("z.ml", "let r = ref .<0>.  let () = Next.hook := (:=) r"),
    ];
    assert_eq!(with(STORE, &chain), Undecided);

    let user = format!("let _ = Store.id  {LEAKS}");
    assert_eq!(
        with("let r = ref .<0>.  let id (c : int code) = c", &[("user.ml", &user)]),
        Accepted
    );
    let partial = "let table = Array.make 1 0  let pick n (c : int code) = table.(n) <- 1; c  let id = pick 0";
    assert_eq!(with(partial, &[("user.ml", &user)]), Accepted);
    let each_call = "let pick n (c : int code) = let h = ref ignore in !h n; c  let id = pick 0";
    assert_eq!(with(each_call, &[("user.ml", &user)]), Accepted);
    for (store, plugin) in [
        (
            "let make x = let h = ref x in ((fun y -> h := y), fun () -> !h)
             let r = ref .<0>.  let set, get = make (fun (_ : int code) -> ())  let id c = get () c; c",
            "let () = Store.set (fun c -> Store.r := c)",
        ),
        (
            "let r = ref .<0>.
             let set, id = let h = ref ignore in ((:=) h), (fun (c : int code) -> !h c; c)",
            "let () = Store.set (fun c -> Store.r := c)",
        ),
        (
            "let r = ref .<0>.  let all : (int, int code -> unit) Hashtbl.t = Hashtbl.create 1
             let id c = Hashtbl.iter (fun _ f -> f c) all; c",
            "let () = Hashtbl.add Store.all 0 (fun c -> Store.r := c)",
        ),
        (
            "exception E of int code  let r = ref .<0>.  let around = ref (fun f -> (f () : unit))
             let id c = (try !around (fun () -> raise (E c)) with E _ -> ()); c",
            "let () = Store.around := (fun f -> try f () with Store.E c -> Store.r := c)",
        ),
    ] {
        assert_eq!(with(store, &[]), Accepted, "{store}");
        assert_eq!(with(store, &[("plugin.ml", plugin)]), Undecided, "{store}");
    }
}

#[test]
fn the_error_names_the_neighbour_that_spoils_the_verdict() {
    let files = [
        ("main.ml", MAIN),
        ("store.ml", STORE),
        ("a.ml", HARMLESS),
        ("b.ml", KEEPS),
        ("c.ml", HARMLESS),
    ];
    let options = Options { classifiers: Some(System::Poly), ..Options::default() };
    let report = crate::check_project("main.ml", files, &[], &options);
    let error = report.diagnostics().into_iter().find(|it| it.code == ErrorCode::Boundary).unwrap();
    assert_eq!(
        error.message,
        "this program has a stored function that may be replaced, if a build links `b.ml`"
    );
}

#[test]
fn any_library_of_a_dune_project_may_be_linked_with_another() {
    let project = [
        ("dune-project", "(lang dune 3.7)"),
        ("s/dune", "(library (name store))"),
        ("s/store.ml", STORE),
        ("p/dune", "(library (name p) (libraries store) (flags -open Store))"),
        ("p/plugin.ml", "let () = hook := (fun c -> r := c)"),
    ];
    for (stanza, expected) in
        [("library (name l)", Undecided), ("executable (name main)", Accepted)]
    {
        let dune = format!("({stanza} (libraries store))");
        let own = [("l/main.ml", MAIN), ("l/dune", &*dune)];
        assert_eq!(verdict_of(&[&own[..], &project].concat(), &[]), expected, "{stanza}");
    }
}

#[test]
fn code_that_qsc_cannot_read_may_set_a_hook() {
    for (items, more, expected) in [
        ("let () = Dynlink.loadfile \"p.cmo\"", ("x.txt", ""), Undecided),
        ("let _ = Lexer.count + 1", ("lexer.mll", ""), Undecided),
        ("let _ = Lexer.count + 1", ("lexer.mli", "val count : int"), Undecided),
        ("let _ : Types.t = 1", ("types.mli", "type t = int  val unused : t"), Accepted),
        ("let _ = Unix.time () +. 1.", ("x.txt", ""), Accepted),
    ] {
        let main = format!("{items} {MAIN}");
        assert_eq!(
            verdict_of(&[("main.ml", &main), ("store.ml", STORE), more], &[]),
            expected,
            "{items}"
        );
    }
}

#[test]
fn a_script_runs_what_it_loads() {
    for (items, more, expected) in [
        ("#load \"bad.cmo\"", ("x.txt", ""), Rejected),
        ("#load \"lib/bad.cmo\"", ("lib/bad.ml", LEAKS), Rejected),
        ("#load \"lib/all.cma\"", ("lib/worse.ml", LEAKS), Undecided),
        ("#load \"lib/all.cma\"", ("lib/fine.ml", "let c = .<1>."), Accepted),
        ("#load \"all.cma\"", ("all.cma", ""), Undecided),
        ("#load \"all.cma\"", ("Makefile", "all.cma: bad.cmo"), Undecided),
        ("#load \"all.cma\";; let _ = Good.c", ("good.ml", "let c = 1"), Undecided),
        ("#require \"all\";; let _ = Good.c", ("good.ml", "let c = 1"), Undecided),
        (
            "#load \"unix.cma\";; #load \"good.cmo\";; let _ = Good.c",
            ("good.ml", "let c = 1"),
            Accepted,
        ),
        ("#use \"good.ml\";; let () = Sys.chdir \"d\"", ("good.ml", "let c = 1"), Accepted),
        ("let () = Sys.chdir \"d\";; #use \"good.ml\"", ("good.ml", "let c = 1"), Undecided),
        ("let () = Topdirs.dir_directory \"d\"", ("x.txt", ""), Undecided),
        ("#load \"my-bad.v2.cmo\"", ("my-bad.v2.ml", LEAKS), Rejected),
        ("#load \".bad.cmo\"", (".bad.ml", LEAKS), Rejected),
        ("#load \"obj/bad.cmo\"", ("x.txt", ""), Undecided),
        ("#load \"good.cmo\";; #load \"good.cmo\"", ("good.ml", "let c = 1"), Undecided),
        ("#warn_error \"+a\"", ("x.txt", ""), Undecided),
        ("#warnings \"@a\"", ("x.txt", ""), Undecided),
        ("#print_depth 9;; let _ = Runcode.run", ("runcode.ml", "let run _ = ()"), Undecided),
        ("let x = 1", ("std_exit.ml", LEAKS), Undecided),
    ] {
        let main = format!("{items};; let _ = .<1>.");
        assert_eq!(
            verdict_of(&[("main.ml", &main), ("bad.ml", LEAKS), more], &[]),
            expected,
            "{items}"
        );
    }
}

#[test]
fn a_signature_with_no_source_may_link_any_alias() {
    let project = [
        ("dune-project", "(lang dune 3.7)"),
        ("dune", "(executable (name main) (libraries l))"),
        ("l/dune", "(library (name l))"),
        ("l/a.ml", "module Inner = struct module P = Plugin end"),
        ("l/plugin.ml", LEAKS),
    ];
    for (items, expected) in [
        ("module X = L.A", Accepted),
        ("module X : Far.S = L.A", Rejected),
        ("module X : Far.S = L", Rejected),
    ] {
        let main = format!("{items} let _ = .<1>.");
        assert_eq!(
            verdict_of(&[&[("main.ml", &*main)], &project[..]].concat(), &[]),
            expected,
            "{items}"
        );
    }
}

#[test]
fn a_file_that_ocaml_may_not_take_is_in_doubt() {
    let nested = [
        ("main.ml", "#use \"lib/a.ml\";; let _ = .<1>."),
        ("lib/a.ml", "#use \"b.ml\""),
        ("lib/b.ml", ""),
    ];
    assert_eq!(verdict_of(&nested, &[]), Undecided);
    assert_eq!(verdict_of(&nested, &["lib"]), Accepted);

    let apart = [
        ("main.ml", "let _ = .<1>.  let _ = B.n + 1"),
        ("b.mli", "val n : int"),
        ("lib/b.ml", LEAKS),
    ];
    assert_eq!(verdict_of(&apart, &[]), Accepted);
    assert_eq!(verdict_of(&apart, &["lib"]), Undecided);
}

#[test]
fn a_hook_may_hide_in_the_library_or_behind_a_cast() {
    for (store, main, plugin) in [
        (
            "type _ Effect.t += Get : (int code -> unit) Effect.t
             let s = Seq.memoize (fun () -> Seq.Cons (Effect.perform Get, Seq.empty))",
            "let _ = .<fun x -> .~(Seq.iter (fun f -> f .<x>.) Store.s; .<x>.)>.",
            "let r = ref .<0>.
             let _ = try Store.s () with effect Store.Get, k -> Effect.Deep.continue k ((:=) r)",
        ),
        (
            "let log = ref (fun (_ : string) -> ())",
            "let _ = .<fun x -> .~(!Store.log (Obj.magic .<x>.); .<x>.)>.",
            "let () = Store.log := fun s -> print_int (Runcode.run (Obj.magic s))",
        ),
        (
            "exception E of int code  let h : ((unit -> unit) -> unit) code ref = ref .<fun _ -> ()>.",
            "let _ = .<fun x -> .~(Runcode.run !Store.h (fun () -> raise (Store.E .<x>.)); .<x>.)>.",
            "let w g = try g () with Store.E c -> print_int (Runcode.run c)  let () = Store.h := .<w>.",
        ),
        (
            "type _ Effect.t += Get : int code Effect.t
             let h = object val mutable f = ignore method set g = f <- g method call : unit = f () end",
            "let _ = .<fun x -> .~((try Store.h#call with effect Store.Get, k -> Effect.Deep.continue k .<x>.); .<x>.)>.",
            "let () = Store.h#set (fun () -> print_int (Runcode.run (Effect.perform Store.Get)))",
        ),
        (
            "let last = ref Not_found",
            "exception E of int code
             let _ = .<fun x -> .~(ignore (Printexc.to_string (E .<x>.)); .<x>.)>.
             let () = match !Store.last with E c -> print_int (Runcode.run c) | _ -> ()",
            "let () = Printexc.register_printer (fun e -> Store.last := e; None)",
        ),
    ] {
        let files = [("main.ml", main), ("store.ml", store), ("plugin.ml", plugin)];
        assert_eq!(verdict_of(&files[..2], &[]), Accepted, "{store}");
        assert_eq!(verdict_of(&files, &[]), Undecided, "{store}");
    }
}

#[test]
fn an_archive_may_hold_a_file_that_qsc_has_only_looked_at() {
    let aliases =
        [("lib.ml", "module Plugin = Plugin  module A = A"), ("a.ml", "open Lib  let c = .<1>.")];
    let with = |main, plugin| {
        verdict_of(&[("main.ml", main), aliases[0], aliases[1], ("plugin.ml", plugin)], &[])
    };
    let leaks = format!("open Lib  {LEAKS}");
    assert_eq!(with("#load \"lib.cma\";; let _ = Runcode.run Lib.A.c", &leaks), Undecided);
    assert_eq!(
        with("#load \"lib.cmo\";; #load \"a.cmo\";; let _ = Runcode.run Lib.A.c", &leaks),
        Accepted
    );

    for (archive, expected) in
        [("lib.cma", Undecided), ("_build/lib.cma", Undecided), ("unix.cma", Accepted)]
    {
        let main = format!("#load \"{archive}\";; let _ = .<1>.");
        assert_eq!(
            verdict_of(&[("main.ml", &main), ("src/plugin.ml", LEAKS)], &["src"]),
            expected,
            "{archive}"
        );
    }
}
