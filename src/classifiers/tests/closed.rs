//! What demands closed code, and casts.

use super::metaocaml::{CELL, demands_closed, gives};
use crate::diagnostic::ErrorCode::{Boundary, EscapeByCell, OpenCode};

const BIND: &str = "let bind e body = .<let v = .~e in .~(body .<v>.)>.\n";

#[test]
fn a_run_needs_closed_code() {
    demands_closed("", "ignore (Runcode.run v)", OpenCode);
    demands_closed("", "ignore (close_code v)", OpenCode);
    demands_closed(
        "let fold e = let n = Runcode.run e in .<n + 1>.",
        "ignore (fold .<.~v + 1>.)",
        OpenCode,
    );
    demands_closed("", "ignore (List.map Runcode.run [v])", OpenCode);
}

#[test]
fn a_persisted_value_hides_no_open_code() {
    let items = "type 'a s = Nil | Cons of 'a * (unit -> 'a s)
                 let keep v = .<v>.  let again v = keep (v, 1)";
    for value in ["v", "(v, v)", "[v]", "(fun () -> v)", "(ref v)", "(Cons (v, fun () -> Nil))"] {
        demands_closed(items, &format!("let w = {value} in ignore .<w>."), OpenCode);
        demands_closed(items, &format!("ignore (again {value})"), OpenCode);
    }
    gives(&format!("{BIND} let m () = let f k = bind .<1>. k in .<f>."), &[OpenCode]);
}

#[test]
fn a_persisted_function_performs_only_with_closed_code() {
    let items = "open Effect  open Effect.Deep
                 type _ Effect.t += Note : int code -> unit Effect.t
                 let noting f = try f () with effect Note _, k -> continue k ()";
    demands_closed(items, "let f () = perform (Note v) in ignore .<f>.", OpenCode);
}

#[test]
fn a_static_value_persists_beside_open_code() {
    let items = "type 'a pv = Static of 'a | Dynamic of 'a code | Later of (unit -> 'a pv)
                 let rec dyn = function Static v -> .<v>. | Dynamic c -> c | Later f -> dyn (f ())
                 let all l = List.map dyn l";
    gives(
        &format!("{items} let f = .<fun x -> .~(List.hd (all [Dynamic .<x>.; Static 1]))>."),
        &[],
    );
    demands_closed(items, "ignore (all [Static v])", OpenCode);
}

#[test]
fn genlet_mentions_what_its_code_and_its_locus_do() {
    demands_closed(CELL, "put (genlet v)", EscapeByCell);
    demands_closed(
        CELL,
        "put (make_match .<1>. [.<function _ -> .~v>. [@metaocaml.functionliteral]])",
        EscapeByCell,
    );
    let source =
        format!("{CELL} let m = with_locus (fun locus -> put (genlet ~locus .<1 + 2>.); .<0>.)");
    gives(&source, &[EscapeByCell]);
}

#[test]
fn open_code_does_not_cross_a_cast() {
    demands_closed(CELL, "ignore (1 + Obj.magic v)", Boundary);
    demands_closed(CELL, "ignore (1 + Obj.magic (fun () -> v))", Boundary);
    demands_closed(CELL, "(Obj.magic 1 : int code -> unit) v", Boundary);
    demands_closed(CELL, "(Obj.magic 1 : int code ref) := v", Boundary);
    demands_closed(
        &format!("{CELL} let repr v : int = Obj.magic v"),
        "ignore (repr (v, v))",
        Boundary,
    );
}

#[test]
fn a_cast_between_kinds_of_code_is_followed() {
    gives(&format!("{CELL} let f = .<fun x -> .~(Obj.magic .<x + 1>. : bool code)>."), &[]);
    demands_closed(CELL, "put (Obj.magic v)", EscapeByCell);
}

#[test]
fn the_result_of_a_run_is_given_only_closed_code() {
    demands_closed(CELL, "Runcode.run .<put>. v", Boundary);
}

#[test]
fn a_real_fault_wins_over_a_cast() {
    demands_closed(CELL, "ignore (1 + Obj.magic v); put v", EscapeByCell);
}

#[test]
fn a_cast_is_harmless_where_nothing_can_extrude() {
    let program = |more: &str| {
        format!(
            "{BIND} let id = Runcode.run .<fun (c : int code) -> c>.
             let m = .<fun x -> .~(id .<x>.)>.  {more}"
        )
    };
    gives(&program(""), &[]);
    gives(&program("let count = ref 0  let set c (v : int) = c := v  let () = set count 1"), &[]);
    // Generated code gets open code here, so the instances of a polymorphic write are not all known.
    gives(&program("let count = ref 0  let set c v = c := v  let () = set count 1"), &[Boundary]);
    gives(&program("let test g = Runcode.run (g ())  let r = test (fun () -> m) 1"), &[]);
    gives(&program("let set c v = c := v  let () = set (ref .<1>.) .<2>."), &[Boundary]);
    let runs = "let test c = Runcode.run c  let r = bind .<1>. (fun v -> ignore (test (id v)); v)";
    gives(&program(runs), &[Boundary]);
}
