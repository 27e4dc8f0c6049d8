//! What demands closed code, and what qsc cannot see.

use super::errors_in;
use crate::classifiers::System;
use crate::diagnostic::ErrorCode::{self, Boundary, EscapeByCell, OpenCode};

/// With this, a fault of a cast is not dropped.
const CELL: &str = "macro cell = ref <<0>>  macro put c = cell := c\n";

#[track_caller]
fn gives(source: &str, expected: Option<ErrorCode>) {
    let bind = "macro bind e body = << let v = $e in $(body <<v>>) >>";
    let errors = errors_in(&format!("{bind}\n{source}"), System::Poly);
    assert_eq!(errors.first().map(|error| error.code), expected, "{errors:#?}");
}

/// `body` is fine where `v` is closed, and not where it is open.
#[track_caller]
fn demands_closed(items: &str, body: &str, code: ErrorCode) {
    let program =
        |v: &str| format!("{items} macro m = << fun x -> $(let v = {v} in {body}; <<x>>) >>");
    gives(&program("<<1>>"), None);
    gives(&program("<<x>>"), Some(code));
}

#[test]
fn a_run_needs_closed_code() {
    demands_closed("", "ignore (execute (close v))", OpenCode);
    demands_closed("macro fold e = lift (1 + execute e)", "ignore (fold << $v + 1 >>)", OpenCode);
    demands_closed("", "ignore (List.map (fun c -> execute c) [v])", OpenCode);
}

#[test]
fn a_top_level_variable_is_not_closed() {
    gives("let a = 1  let b = $(lift (1 + execute <<a>>))", Some(OpenCode));
}

#[test]
fn a_persisted_value_hides_no_open_code() {
    let items = "type 'a s = Nil | Cons of 'a * (unit -> 'a s)
                 macro keep v = persist v  macro again v = keep (v, 1)";
    for value in ["v", "(v, v)", "[v]", "(fun () -> v)", "(ref v)", "(Cons (v, fun () -> Nil))"] {
        demands_closed(items, &format!("ignore (persist {value})"), OpenCode);
        demands_closed(items, &format!("ignore (again {value})"), OpenCode);
    }
    gives("macro m = persist (fun k -> bind <<1>> k)", Some(OpenCode));
}

#[test]
fn a_persisted_function_performs_only_with_closed_code() {
    let items = "effect Note : int expr -> unit
                 macro noting f = try f () with effect Note _, k -> continue k ()";
    demands_closed(items, "ignore (persist (fun () -> perform (Note v)))", OpenCode);
}

#[test]
fn ordinary_values_persist_beside_open_code() {
    let items = "type 'a pv = Static of 'a | Dynamic of 'a expr | Later of (unit -> 'a pv)
                 macro rec dyn = function Static v -> persist v | Dynamic c -> c | Later f -> dyn (f ())
                 macro all l = List.map dyn l";
    gives(&format!("{items} let f x = $(List.hd (all [Dynamic <<x>>; Static 1]))"), None);
    gives(&format!("{items} let f x = $(ignore (all [Static <<x>>]); <<x>>)"), Some(OpenCode));
    gives("macro twice f x = f (f x)  macro m = << fun x -> $(persist twice) succ x >>", None);
}

#[test]
fn genlet_mentions_what_its_code_and_its_locus_do() {
    demands_closed(CELL, "put (genlet_at \"t\" <<()>> v)", EscapeByCell);
    demands_closed(CELL, "put (genlet_at \"t\" << ignore $v >> <<1>>)", EscapeByCell);
    demands_closed(CELL, "put (letrec [(<<1>>, v)] <<1>>)", EscapeByCell);
    demands_closed(CELL, "put (make_match <<1>> [<< fun _ -> $v >>])", EscapeByCell);
}

#[test]
fn open_code_does_not_cross_a_cast() {
    demands_closed(CELL, "ignore (1 + cast v)", Boundary);
    demands_closed(CELL, "ignore (1 + cast (fun () -> v))", Boundary);
    demands_closed(CELL, "(cast 1 : int expr -> unit) v", Boundary);
    demands_closed(CELL, "(cast 1 : int expr ref) := v", Boundary);
    demands_closed(
        &format!("{CELL} macro repr v : int = cast v"),
        "ignore (repr (v, v))",
        Boundary,
    );
}

#[test]
fn a_cast_between_kinds_of_code_is_followed() {
    gives(
        &format!("{CELL} let f x = $(if false then (cast <<x + 1>> : bool expr) else <<true>>)"),
        None,
    );
    demands_closed(CELL, "put (cast v)", EscapeByCell);
}

#[test]
fn the_result_of_a_run_is_given_only_closed_code() {
    demands_closed(CELL, "execute (persist put) v", Boundary);
}

#[test]
fn a_real_fault_wins_over_a_cast() {
    demands_closed(CELL, "ignore (1 + cast v); put v", EscapeByCell);
}

#[test]
fn a_cast_is_harmless_where_nothing_can_extrude() {
    let program = |more: &str| {
        format!("macro m = << fun x -> $((execute (persist (fun c -> c))) <<x>>) >>  {more}")
    };
    gives(&program(""), Some(Boundary));
    let program = |more: &str| {
        format!(
            "macro id = execute (persist (fun (c : int expr) -> c))
             macro m = << fun x -> $(id <<x>>) >>  {more}"
        )
    };
    gives(&program(""), None);
    gives(&program("macro count = ref 0  macro set c v = c := v  macro a = set count 1"), None);
    gives(&program("macro test g = execute (g ())  macro r = test (fun () -> m) 1"), None);
    gives(&program("macro set c v = c := v  macro a = set (ref <<1>>) <<2>>"), Some(Boundary));
    gives(
        &program(
            "macro test c = execute c  macro r = bind <<1>> (fun v -> lift (1 + test (id v)))",
        ),
        Some(Boundary),
    );
}
