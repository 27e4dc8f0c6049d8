//! MetaOCaml programs on the machine.

use super::{covered, verdict};
use crate::code::{Generated, print_code};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::{Outcome, exports, generate, run_script};
use crate::pipeline::generated;
use crate::program::{Dialect, Program};

fn read(source: &str) -> Program {
    let typed = crate::front::typed(source, Dialect::MetaOcaml, &Limits::default());
    typed.unwrap_or_else(|errors| panic!("{errors:?} in\n{source}")).0
}

/// What `qsc run` prints under the eager check, or its error.
fn run(source: &str) -> Result<String, Diagnostic> {
    let mut out = Vec::new();
    generated(
        run_script(&read(source), Check::Eager, &Limits::default(), &mut out, &mut std::io::sink())
            .outcome,
    )?;
    Ok(String::from_utf8(out).unwrap())
}

fn prints(source: &str) -> String {
    run(source).unwrap_or_else(|error| panic!("{error:?} in\n{source}"))
}

fn outcome(source: &str, check: Check) -> Outcome {
    generate(&read(source), check, &Limits::default(), &mut std::io::sink()).outcome
}

/// The verdicts of `lazy`, `eager` and `c4c`.
fn verdicts(source: &str) -> [&'static str; 3] {
    [Check::Lazy, Check::Eager, Check::C4c].map(|check| verdict(&outcome(source, check)))
}

/// `code` as it is printed, on one line, and with `x` for `x_1`.
fn shown(code: &str) -> String {
    let (program, limits) = (read(&format!("let c = {code}")), Limits::default());
    let run = exports(&program, Check::Eager, &limits, &mut std::io::sink());
    let Generated { store, exports, .. } = generated(run.outcome).unwrap();
    let text = print_code(&program, &store, exports.last().unwrap().code, usize::MAX).unwrap();
    let mut pieces = text.split('_');
    let first = pieces.next().unwrap_or_default().to_owned();
    let text = pieces.fold(first, |text, piece| text + piece.trim_start_matches(char::is_numeric));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Runs each of `cases`, after `prelude`, and compares what it prints.
fn each_prints(prelude: &str, cases: &[(&str, &str)]) {
    let items =
        cases.iter().map(|(case, _)| format!("let () = ignore ({case}); print_string \"\\n\"\n"));
    let printed = prints(&format!("{prelude}\n{}", items.collect::<String>()));
    let found: Vec<_> = cases.iter().map(|case| case.0).zip(printed.lines()).collect();
    assert_eq!(found, cases);
}

const RECORD: &str = "type r = { a : int; mutable b : int; c : int }";

/// These are the outputs of OCaml 5.3's toplevel.
#[test]
fn ordinary_code_is_evaluated_in_ocamls_order() {
    each_prints(
        &format!("{RECORD} let p s = print_string s; 0"),
        &[
            (r#"p "a" + p "b", [p "c"; p "d"], [| p "e"; p "f" |]"#, "fedcba"),
            (r#"(ignore (p "f"); fun _ _ -> ()) (p "a") (p "b")"#, "baf"),
            (r#"p "a" |> (ignore (p "f"); ignore)"#, "af"),
            (r#"{ c = p "c"; a = p "a"; b = p "b" }"#, "cba"),
            (r#"match (p "a", (p "b", p "c")) with (x, (y, z)) -> x + y + z"#, "acb"),
            (r#"match (p "a", p "b") with z -> ignore z | exception Exit -> ()"#, "ba"),
            (r#"let (x, y) = (p "a", p "b") in x + y"#, "ba"),
            (r#"let (Some x, y) = (Some (p "a"), p "b") in x + y"#, "ab"),
            (r#"let x = p "a" and y = p "b" in x + y"#, "ab"),
            (r#"for _ = p "a" to p "b" do () done"#, "ab"),
            (r#"Runcode.run .<p "a" + (match (p "b", p "c") with (x, y) -> x + y)>."#, "bca"),
        ],
    );
}

#[test]
fn escapes_are_evaluated_in_bers_order() {
    each_prints(
        &format!("{RECORD} let p s = print_string s; .<0>."),
        &[
            (r#".<max .~(p "a") .~(p "b"), [.~(p "c"); .~(p "d")]>."#, "dcba"),
            (r#".<ignore .~(p "a"); if .~(p "b") = 0 then .~(p "c") else .~(p "d")>."#, "dcba"),
            (r#".<let x = .~(p "a") and y = .~(p "b") in x + y + .~(p "c")>."#, "bac"),
            (r#".<let rec f () = .~(p "a") and g () = .~(p "b") in .~(p "c")>."#, "bac"),
            (
                r#".<match .~(p "a") with x when x = .~(p "b") -> .~(p "c") | _ -> .~(p "d")>."#,
                "adcb",
            ),
            (r#".<for _ = .~(p "a") to .~(p "b") do ignore .~(p "c") done>."#, "bac"),
            (r#".<{ c = .~(p "c"); a = .~(p "a"); b = .~(p "b") }>."#, "abc"),
        ],
    );
}

const STALE: &str = "let cell = ref .<0>.\nlet _ = .<fun x -> .~(cell := .<x>.; .<0>.)>.\n";

#[test]
fn eager_fails_where_code_is_built_and_lazy_where_it_is_closed() {
    let (yes, no) = ("accepted", "rejected");
    assert_eq!(verdicts(&format!("{STALE}let c = .< .~(!cell) >.")), [yes, yes, yes]);
    assert_eq!(verdicts(&format!("{STALE}let c = .<1 + .~(!cell)>.")), [yes, no, no]);
    assert_eq!(verdicts(&format!("{STALE}let c = genlet !cell")), [yes, no, no]);
    assert_eq!(verdicts(&format!("{STALE}let c = close_code !cell")), [no, no, no]);
    let bare = "let later = ref (fun () -> .<0>.)
        let _ = .<fun x -> .~(later := (fun () -> .<x>.); .<0>.)>. let c = !later ()";
    assert_eq!(verdicts(bare), [yes, yes, yes]);
    let muted = "type _ Effect.t += Lend : int code -> int code Effect.t
        let c = try .<fun x -> .~(Effect.perform (Lend .<x>.))>.
          with effect Lend y, k -> Effect.Deep.continue k .<.~y + 1>.
        let n = Runcode.run c 1";
    assert_eq!(verdicts(muted), [yes, no, yes]);
}

#[test]
fn a_failed_check_can_be_caught_by_a_run_and_is_still_rejected() {
    let caught = format!(
        "{STALE}let () = try ignore .<1 + .~(!cell)>. with Failure _ -> print_string \"caught\"\n"
    );
    assert_eq!(prints(&caught), "caught");
    let Outcome::Rejected(error) = outcome(&caught, Check::Eager) else { panic!() };
    assert_eq!(covered(&caught, &error, Role::Escapes), ["cell := .<x>."]);

    let again = format!(
        "{caught}let other = ref .<0>. let _ = .<fun y -> .~(other := .<y>.; .<0>.)>.
         let n = try Runcode.run !other with Failure _ as failure -> raise failure"
    );
    let error = run(&again).unwrap_err();
    assert_eq!(covered(&again, &error, Role::Escapes), ["other := .<y>."]);
    assert_eq!(covered(&again, &error, Role::Used), ["Runcode.run !other"]);
}

#[test]
fn code_that_is_run_under_its_binder_is_open() {
    let source = "let c = .<fun x -> .~(let n = Runcode.run .<x + 1>. in .<n>.)>.";
    for check in [Check::Lazy, Check::Eager, Check::C4c] {
        let Outcome::Rejected(error) = outcome(source, check) else { panic!() };
        assert_eq!(error.code, ErrorCode::OpenCode);
    }
}

#[test]
fn a_persisted_value_is_shared_and_outlives_collections() {
    let source = "let c = let r = ref [1.5] and k = 'a' in .<r := 2. :: !r; (k, List.length !r)>.
        let garbage = List.length (List.init 3000 string_of_int)
        let _ = Runcode.run c
        let () = let (k, n) = Runcode.run c in print_char k; print_int n";
    assert_eq!(prints(source), "a3");
    assert_eq!(shown("let n = -1 and k = 'a' and f x = x in .<f (n, k)>."), "cspf ((-1), 'a')");
}

#[test]
fn exceptions_operations_and_runs_pass_through_a_run() {
    let source = "type _ Effect.t += Ask : int Effect.t
        let inner () = Runcode.run .<Effect.perform Ask + 1>.
        let n = try Runcode.run .<inner () * 10>. with effect Ask, k -> Effect.Deep.continue k 3
        let m = try Runcode.run .<raise Exit>. with Exit -> 2
        let () = print_int (n + m)";
    assert_eq!(prints(source), "42");
}

#[test]
fn genlet_binds_under_the_innermost_binder_that_its_code_mentions() {
    for (code, printed) in [
        (".<fun x -> x + .~(genlet .<1 + 2>.)>.", "let t = 1 + 2 in fun x -> x + t"),
        (".<fun x y -> y + .~(genlet .<x + 1>.)>.", "fun x -> let t = x + 1 in fun y -> y + t"),
        (".<fun x -> .~(genlet .<x>.) + .~(genlet .<1>.)>.", "fun x -> x + 1"),
        (
            r#"let a = genlet ~name:"a" .<1 + 2>. in .<.~(genlet .<.~a * 2>.) + .~a>."#,
            "let a = 1 + 2 in let t = a * 2 in t + a",
        ),
        (
            ".<fun x -> .~(with_locus (fun locus -> genlet ~locus .<1 + 2>.)) + x>.",
            "fun x -> (let t = 1 + 2 in t) + x",
        ),
        (".<1 + .~(open_code (close_code (genlet .<2 + 3>.)))>.", "1 + let t = 2 + 3 in t"),
    ] {
        assert_eq!(shown(code).replace(['(', ')'], ""), printed.replace(['(', ')'], ""));
    }
    let stale = "let kept = ref locus_global
        let _ = with_locus (fun locus -> kept := locus; .<0>.)
        let n = Runcode.run (genlet ~locus:!kept .<1 + 2>.)";
    assert_eq!(verdicts(stale), ["rejected"; 3]);
}

#[test]
fn a_long_chain_of_genlets_is_placed_in_linear_time() {
    let source = "let rec chain n c = if n = 0 then c else chain (n - 1) (genlet .<.~c + .~c - 1>.)
        let () = print_int (Runcode.run .<fun x -> .~(chain 3000 .<x>.)>. 1)";
    let (limits, mut out) = (Limits { steps: 400_000, ..Limits::default() }, Vec::new());
    generated(generate(&read(source), Check::Eager, &limits, &mut out).outcome).unwrap();
    assert_eq!(out, b"1");
}

#[test]
fn mkgenlet_makes_one_recursive_group_even_of_values_that_are_not_funs() {
    let source = r#"let parity = with_locus_rec (fun locus ->
          let memo = mkgenlet locus ( = ) in
          let rec test even =
            .<(print_string "!"; fun n -> if n = 0 then even else .~(memo test (not even)) (n - 1))>. in
          memo test true)
        let () = let even = Runcode.run parity in print_string (string_of_bool (even 7))"#;
    assert_eq!(prints(source), "!!false");
    let below = "let c = with_locus_rec (fun locus ->
        .<fun x -> .~(mkgenlet locus ( = ) (fun () -> .<fun y -> x + y>.) ()) 1>.)
        let f = Runcode.run c";
    assert_eq!(verdicts(below), ["rejected"; 3]);
}

#[test]
fn make_match_needs_a_case() {
    let source =
        "let () = try ignore (make_match .<1>. []) with Invalid_argument why -> print_string why";
    assert_eq!(prints(source), "make_match: no cases");
}

#[test]
fn make_match_joins_the_cases_of_quoted_functions() {
    let source = "let c = .<fun n -> .~(make_match .<n>.
          [.<function 0 -> 10 | 1 -> 11>. [@metaocaml.functionliteral];
           .<fun m -> m * 2>. [@metaocaml.functionliteral]])>.
        let () = List.iter (fun n -> print_int (Runcode.run c n)) [0; 1; 7]";
    assert_eq!(prints(source), "101114");
}

#[test]
fn continuations_and_unhandled_operations_are_ocamls() {
    each_prints(
        "open Effect open Effect.Deep type _ Effect.t += Ask : int Effect.t",
        &[
            (
                r#"try (try perform Ask with effect Ask, k -> continue k 1 + continue k 2) with Continuation_already_resumed -> print_string "once"; 0"#,
                "once",
            ),
            (r#"try perform Ask with Unhandled _ -> print_string "unhandled"; 0"#, "unhandled"),
            (
                r#"try (try perform Ask with Exit -> print_string "inside"; 0) with effect Ask, k -> discontinue k Exit"#,
                "inside",
            ),
        ],
    );
    let error =
        run("type _ Effect.t += Ask : int Effect.t let n = Effect.perform Ask").unwrap_err();
    assert_eq!(error.code, ErrorCode::UncaughtException);
    let unnamed = "type _ Effect.t += Ask : int Effect.t let () = print_int (try Effect.perform Ask with _ -> 1)";
    assert_eq!(prints(unnamed), "1");
}

#[test]
fn data_is_matched_compared_and_tied_as_in_ocaml() {
    each_prints(
        RECORD,
        &[
            (
                "print_int (match { a = 1; b = 2; c = 3 } with { b = 1; _ } -> 0 | { b; c; _ } -> b + c)",
                "5",
            ),
            ("print_int (match 'q' with 'a' .. 'f' -> 0 | 'g' .. 'z' -> 1 | _ -> 2)", "1"),
            ("print_int (compare { a = 1; b = 2; c = 0 } { a = 1; b = 1; c = 9 })", "1"),
            ("print_int (compare `Zebra `Apple); print_int (compare (`A 1) `B)", "-11"),
            ("let rec ones = 1 :: twos and twos = 2 :: ones in print_int (List.nth ones 5)", "2"),
        ],
    );
}

#[test]
fn what_qsc_cannot_see_leaves_a_run_undecided() {
    for (source, named) in [
        ("let t = Unix.time ()", "Unix.time"),
        ("external f : int -> int = \"c_f\" let n = f 1", "f"),
        ("let () = try raise Exit with Unix.Unix_error _ -> ()", "Unix_error"),
        ("let n : int = 1 + Obj.magic \"a\"", "another type"),
        ("let n = match (Obj.magic 0 : int option) with None -> 0 | Some n -> n", "another type"),
        ("let n = if false then Unix.getpid () else 1 + \"a\"", "another type"),
        ("let n = if Obj.magic 1 then 1 else 2", "another type"),
    ] {
        let Outcome::Undecided(error) = outcome(source, Check::Eager) else { panic!("{source}") };
        assert_eq!(error.code, ErrorCode::Boundary);
        assert!(error.message.contains(named), "{error:?}");
    }
    assert_eq!(
        prints("let () = print_int (Obj.magic (Obj.repr 1)); exit 0 let () = assert false"),
        "1"
    );
}

#[test]
fn code_that_is_run_may_be_a_generator_and_is_checked_as_one() {
    let safe = "let twice x = .<.~x + .~x>. let n = 100
        let stages = .<fun k -> .<fun y -> .<fun z -> .~(twice .<k * y + z + n>.)>.>.>.
        let () = print_int (Runcode.run (Runcode.run (Runcode.run stages 2) 3) 4)";
    assert_eq!(prints(safe), "220");
    let leaks = "let outer = .<let cell = ref .<0>. in
          let _ = .<fun y -> .~(cell := .<y>.; .<0>.)>. in .<1 + .~(!cell)>.>.
        let n = Runcode.run (Runcode.run outer)";
    assert_eq!(verdicts(leaks), ["rejected"; 3]);
    assert_eq!(covered(leaks, &run(leaks).unwrap_err(), Role::Escapes), ["cell := .<y>."]);
}

#[test]
fn an_operation_is_printed_as_it_was_written() {
    for code in [
        "Stdlib.Effect.perform (G)",
        "let e = H 1 in Stdlib.Effect.perform e",
        "[G; H 2]",
        "try 1 with | effect G, k -> 2",
    ] {
        let declared = "type _ Effect.t += G : int Effect.t | H : int -> int Effect.t";
        assert_eq!(shown(&format!("() {declared} let c = .<{code}>.")), code);
    }
}

#[test]
fn generated_code_that_ocaml_would_refuse_stops_the_run() {
    for code in [
        ".<let rec f x = if x = 0 then 0 else .~(genlet .<f 0>.) in f 2>.",
        "make_match .<1>. [Obj.magic .<let y = 1 in function n -> y>.]",
    ] {
        let error = run(&format!("let n : int = Runcode.run ({code})")).unwrap_err();
        assert_eq!(error.code, ErrorCode::Boundary, "{code}");
    }
}

#[test]
fn in_a_qsc_file_genlet_leaves_a_recursive_function_a_function() {
    for (parameter, call) in [("x", "f 2"), ("() x", "f () 2")] {
        let source = format!(
            "let z = $(<< let rec f {parameter} = if x = 0 then 7 else $(genlet << fun x -> {} >>) 0 in {call} >>)",
            call.replace('2', "x")
        );
        let options =
            crate::Options { classifiers: Some(crate::System::Poly), ..Default::default() };
        let report = crate::check(source.as_bytes(), &options);
        assert_eq!(
            report.verdict(crate::Checker::Scoped),
            Some(crate::Verdict::Accepted),
            "{source}"
        );
    }
}
