//! The constructs outside the kernel. Each program runs both as a macro and as generated code.

use super::{covered, outcome, run, verdict};
use crate::diagnostic::{ErrorCode, Role};
use crate::elaborate::Check;

const DECLARATIONS: &str = "\
effect Ask : int -> int
effect Flip : unit -> bool
exception Bad of int * string list
type t = Leaf | Node of t * int | Other
";

fn at_both_levels(body: &str) -> [String; 2] {
    ["macro", "let"].map(|keyword| format!("{DECLARATIONS}{keyword} () = {body}"))
}

#[track_caller]
fn prints(body: &str, expected: &str) {
    for source in at_both_levels(body) {
        assert_eq!(run(&source).as_deref(), Ok(expected), "{source}");
    }
}

#[track_caller]
fn raises(expr: &str, exception: &str, place: &str) {
    for source in at_both_levels(&format!("ignore ({expr})")) {
        let error = run(&source).unwrap_err();
        assert_eq!(error.code, ErrorCode::UncaughtException, "{source}");
        assert!(error.message.ends_with(&format!("raised `{exception}`")), "{}", error.message);
        assert_eq!(covered(&source, &error, Role::Here), [place]);
    }
}

#[track_caller]
fn hold(conditions: &[&str]) {
    for condition in conditions {
        prints(&format!("print_string (if {condition} then \"yes\" else \"no\")"), "yes");
    }
}

#[test]
fn evaluation_goes_from_left_to_right() {
    let p = "let p n = print_int n; n in";
    prints(&format!("{p} ignore (p 1 + p 2, [p 3; p 4], p 5 :: [], [| p 6; p 7 |])"), "1234567");
    prints(&format!("{p} let f a = ignore (p 0); fun b -> () in f (p 1) (p 2)"), "102");
    prints(&format!("{p} p 1 |> (ignore (p 2); ignore)"), "12");
    prints(&format!("{p} let a = p 1 in let a = p 2 and b = a in print_int b"), "121");
    prints(&format!("{p} ignore (p 1 = 0 && p 2 = 0 || p 3 = 3 || p 4 = 0)"), "13");
}

#[test]
fn integers_have_63_bits() {
    hold(&[
        "4611686018427387903 + 1 = -4611686018427387903 - 1",
        "(1 lsl 62) / (-1) = 1 lsl 62",
        "3037000500 * 3037000500 = 145474192",
        "(-1) lsr 1 = 4611686018427387903",
        "(-1) lsr 0 = -1",
        "(-7) asr 1 = -4",
        "(-7) / 2 = -3 && (-7) mod 2 = -1",
        "int_of_string \"0x7fff_ffff_ffff_ffff\" = -1",
        "int_of_string \"-0b101\" = -5",
    ]);
    raises(
        "int_of_string \"4611686018427387904\"",
        "Failure \"int_of_string\"",
        "int_of_string \"4611686018427387904\"",
    );
}

#[test]
fn floats_print_as_in_ocaml() {
    let floats = [
        ("1e3", "1000."),
        ("0.1 +. 0.2", "0.3"),
        ("1. /. 3.", "0.333333333333"),
        ("123456789012.", "123456789012."),
        ("999999999999.9", "1e+12"),
        ("0.0001", "0.0001"),
        ("0.000015", "1.5e-05"),
        ("-0.", "-0."),
        ("-1. /. 0.", "-inf"),
        ("float_of_string \"0x1.8p1\"", "3."),
        ("float_of_string \"1_0e1\"", "100."),
    ];
    for (float, text) in floats {
        prints(&format!("print_float ({float})"), text);
    }
}

#[test]
fn comparison_is_ocamls() {
    hold(&[
        "Leaf < Other && Other < Node (Leaf, 0)",
        "[1; 2] < [1; 3] && [] < [0] && [2] > [1; 5]",
        "[| 9 |] < [| 1; 1 |]",
        "(\"ab\", 2) < (\"b\", 1)",
        "ref 1 = ref 1 && ref 1 != ref 1",
        "let nan = 0. /. 0. in nan <> nan && not ([nan] <= [nan]) && compare nan nan = 0",
        "compare (0. /. 0.) (-1.) = -1",
        "(1, ignore) <> (2, ignore)",
    ]);
    raises("ignore = ignore", "Invalid_argument \"compare: functional value\"", "ignore = ignore");
}

#[test]
fn code_is_compared_only_when_it_is_a_variable() {
    let with = |test: &str| {
        run(&format!("let f x y = $(print_string (if {test} then \"yes\" else \"no\"); <<0>>)"))
    };
    for test in [
        "<<x>> == <<x>>",
        "<<x>> = <<x>>",
        "<<x>> != <<y>>",
        "<<x>> <> <<y>>",
        "let c = <<1>> in c != c",
    ] {
        assert_eq!(with(test).as_deref(), Ok("yes"), "{test}");
    }
    assert!(with("<<x>> = <<1>>").unwrap_err().message.contains("code that is not a variable"));
}

#[test]
fn an_uncaught_exception_shows_its_value_and_its_place() {
    raises("1 + 2 / 0", "Division_by_zero", "2 / 0");
    raises("[| 1 |].(1)", "Invalid_argument \"index out of bounds\"", "[| 1 |].(1)");
    raises("Array.make (-1) 0", "Invalid_argument \"Array.make\"", "Array.make (-1) 0");
    raises("1 + match 1 with 0 -> 0", "Match_failure", "match 1 with 0 -> 0");
    raises("0, assert (1 = 2)", "Assert_failure", "assert (1 = 2)");
    raises(
        "0, raise (Bad (-1, [\"a\\n\"]))",
        "Bad (-1, [\"a\\n\"])",
        "raise (Bad (-1, [\"a\\n\"]))",
    );
    raises("0, try 1 / 0 with Not_found -> 0", "Division_by_zero", "1 / 0");
}

#[test]
fn an_exception_from_the_library_is_placed_at_the_users_call() {
    raises("let f l = List.hd l in f []", "Failure \"hd\"", "List.hd l");
    let find = "List.find (fun l -> List.length l > 5) [[1]]";
    raises(&format!("0, {find}"), "Not_found", find);
    raises("List.map (fun n -> 1 / n) [0]", "Division_by_zero", "1 / n");
}

#[test]
fn loops_run_between_their_bounds() {
    prints("for i = 1 to 3 do print_int i done; for i = 2 downto 1 do print_int i done", "12321");
    prints(
        "for i = 1 to 0 do print_int i done; for _ = max_int to max_int do print_int 7 done",
        "7",
    );
    prints("let n = ref 3 in while !n > 0 do print_int !n; n := !n - 1 done", "321");
}

#[test]
fn a_continuation_can_be_resumed_many_times_through_loops_and_the_library() {
    let both = "with effect Flip (), k -> continue k true; continue k false";
    prints(
        &format!("try for i = 1 to 2 do if perform (Flip ()) then print_int i done {both}"),
        "122",
    );
    prints(
        &format!(
            "try List.iter print_int (List.map (fun n -> if perform (Flip ()) then n else 0) [1; 2]) {both}"
        ),
        "12100200",
    );
}

#[test]
fn what_no_clause_matches_goes_on_outward() {
    let inner = "try perform (Ask 1) + perform (Ask 2) + perform (Ask 3) with
                 | effect Ask 1, k -> continue k 100
                 | effect Ask n, k when n = 2 -> continue k 20";
    prints(&format!("print_int (try ({inner}) with effect Ask n, k -> continue k n)"), "123");
    prints(
        "try (try raise Exit with Exit when false -> () | Not_found -> ()) with Exit -> print_int 1",
        "1",
    );
}

#[test]
fn guards_and_return_clauses_are_outside_their_handler() {
    let guarded =
        "try perform (Ask 1) with effect Ask n, k when perform (Ask 5) = 50 -> continue k 7";
    prints(
        &format!("print_int (try ({guarded}) with effect Ask n, k -> continue k (10 * n))"),
        "7",
    );
    prints(
        "try (match 1 with _ -> raise Exit | exception Exit -> print_int 1) with Exit -> print_int 2",
        "2",
    );
}

#[test]
fn a_variable_is_muted_while_a_guard_looks_at_it() {
    let source = "effect Op : int expr -> int expr
        let f = $(try (try << fun x -> $(perform (Op <<x>>)) >>
                       with effect Op y, _ when (ignore << $y + 1 >>; false) -> << fun z -> z >>)
                  with effect Op y, k -> continue k y)";
    assert_eq!(verdict(&outcome(source, Check::C4c)), "accepted");
    assert_eq!(verdict(&outcome(source, Check::Eager)), "rejected");
}

#[test]
fn an_exception_mutes_nothing() {
    let source = "exception Out of int expr
        let a = $(try << let x = 1 in $(raise (Out <<x>>)) >> with Out y -> ignore << $y + 1 >>; <<0>>)";
    assert_eq!(verdict(&outcome(source, Check::C4c)), "rejected");
    assert_eq!(verdict(&outcome(source, Check::Lazy)), "accepted");
}

#[test]
fn a_macro_item_ends_with_nothing_muted() {
    let source = "effect Op : int expr -> int expr
        macro leaked = try << let x = 1 in $(perform (Op <<x>>)) >> with effect Op y, _ -> y
        macro built = << $leaked + 1 >>";
    assert_eq!(verdict(&outcome(source, Check::C4c)), "rejected");
}

#[test]
fn each_quoted_binder_scopes_over_its_own_part_alone() {
    let leaks = [
        "match (1, 2) with (_, x) when $(keep <<x>>) > 0 -> 0 | _ -> $(!cell)",
        "for x = 0 to 1 do ignore $(keep <<x>>) done; $(!cell)",
        "let y = (let x = 1 in $(keep <<x>>)) in $(!cell)",
        "try 0 with effect Ask x, _ -> $(keep <<x>>) | Exit -> $(!cell)",
        "(let rec f x = $(keep << f x >>) in 0) + $(!cell)",
    ];
    for leak in leaks {
        let source = format!(
            "{DECLARATIONS}macro cell = ref <<0>>\nmacro keep c = cell := c; c\nlet a = $(<< {leak} >>)"
        );
        for check in [Check::Lazy, Check::Eager, Check::C4c] {
            assert_eq!(verdict(&outcome(&source, check)), "rejected", "{leak} under {check:?}");
            assert_eq!(verdict(&outcome(&source.replace("$(!cell)", "0"), check)), "accepted");
        }
    }
}

#[test]
fn a_parameter_that_is_bound_twice_means_its_nearest_binder() {
    let source = "effect Op : int expr -> int expr
        let f = $(try << fun x -> $(perform (Op <<x>>)) >>
                  with effect Op y, k -> let inner = continue k y in continue k << $y - $inner 1 + $y >>)
        let () = print_int (f 10)";
    assert_eq!(run(source).as_deref(), Ok("19"));
}
