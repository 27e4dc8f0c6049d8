//! The `escapes` label is on the step that a user has to change.

use super::{SHARING, errors};
use crate::classifiers::System;
use crate::diagnostic::Role;

#[track_caller]
fn blames(source: &str, step: &str) {
    let whole = format!("{SHARING}{source}");
    let errors = errors(source, System::Poly);
    let labels = errors.iter().flat_map(|error| &error.labels);
    let escapes = labels.filter(|label| label.role == Role::Escapes);
    let blamed = escapes.map(|label| &whole[label.span.start as usize..label.span.end as usize]);
    assert_eq!(blamed.collect::<Vec<_>>(), [step]);
}

#[test]
fn the_write_in_a_polymorphic_helper() {
    blames(
        "macro both local all v = local := [v]; all := [v]
         macro all = ref [<<0>>]
         let f x = $(both (ref []) all <<x>>; <<0>>)",
        "all := [v]",
    );
}

#[test]
fn the_write_in_a_helper_that_is_given_a_pair() {
    blames(
        "macro push stack v = stack := v :: !stack
         macro all = ref []
         let f x = $(push all (<<1>>, <<x>>); <<0>>)",
        "stack := v :: !stack",
    );
}

#[test]
fn the_users_call_when_the_write_is_in_the_library() {
    blames(
        "macro all = [| <<0>> |]  let f x = $(Array.fill all 0 1 <<x>>; <<0>>)",
        "Array.fill all 0 1 <<x>>",
    );
}

#[test]
fn the_write_and_not_the_call_that_passes_its_cell() {
    blames(
        "type term = Known of int expr | Hole of term ref
         macro unify a b = match a, b with Hole h, t | t, Hole h -> h := t
         macro h = Hole (ref (Known <<0>>))
         let f n = $(unify h (Known <<n>>); <<n>>)",
        "h := t",
    );
}

#[test]
fn the_operation_and_not_a_table_that_is_in_the_right_place() {
    blames(
        "macro remembering step n =
           let known = ref [] in
           let rec self n = match List.assoc_opt n !known with
             | Some c -> c
             | None -> let c = step self n in known := (n, c) :: !known; c in
           self n
         macro power x self n = if n = 1 then x else perform (Share << $x * $(self (n - 1)) >>)
         let f = $(sharing (fun () -> << fun x -> $(remembering (power <<x>>) 6) >>))",
        "perform (Share << $x * $(self (n - 1)) >>)",
    );
}

#[test]
fn a_write_on_a_cycle() {
    blames(
        "macro out = ref [<<0>>]
         let f x = $(let a = ref <<x>> and b = ref <<0>> in b := !a; a := !b; out := [!b]; <<0>>)",
        "out := [!b]",
    );
    blames(
        "macro out = ref <<0>>
         let f x = $(let a = ref <<x>> in let b = if true then out else ref <<0>> in
                     a := !b; b := !a; <<0>>)",
        "b := !a",
    );
}

#[test]
fn the_raise_under_the_binder_and_not_one_that_passes_it_on() {
    blames(
        "exception Found of int expr
         macro logged f = try f () with e -> raise e
         let r = $(try logged (fun () -> << let x = 1 in $(raise (Found <<x>>)) >>) with Found e -> e)",
        "raise (Found <<x>>)",
    );
}

#[test]
fn the_perform_that_leaves_the_binder_wherever_it_is_forwarded() {
    let forwarding =
        "macro counting f = try f () with effect Share e, k -> continue k (perform (Share <<$e>>))";
    let outside =
        "sharing (fun () -> counting (fun () -> << fun x -> $(perform (Share <<x>>)) >>))";
    blames(&format!("{forwarding} let r = $({outside})"), "perform (Share <<x>>)");
    let inside = "sharing (fun () -> << fun x -> $(counting (fun () -> perform (Share <<x>>))) >>)";
    blames(&format!("{forwarding} let r = $({inside})"), "perform (Share <<$e>>)");
}

#[test]
fn what_carries_a_closure_and_not_what_the_closure_performs() {
    let items = "effect Yield : int expr -> unit  macro single e = fun () -> perform (Yield e)";
    blames(
        &format!(
            "{items} macro c = ref (single <<0>>)  macro put v = c := v
             let f x = $(put (single <<x>>); <<0>>)
             let r = $(try !c (); <<0>> with effect Yield e, _ -> e)"
        ),
        "c := v",
    );
    blames(
        &format!(
            "{items} exception Found of (unit -[Yield]-> unit)
             let r = $(try << let x = 1 in $(raise (Found (single <<x>>))) >>
                       with Found g -> (try g (); <<0>> with effect Yield e, _ -> e))"
        ),
        "raise (Found (single <<x>>))",
    );
}

#[test]
fn a_plain_escape_and_not_the_side_condition_that_it_also_breaks() {
    blames(
        "effect Keep : int expr array -> int expr
         let r = $(try sharing (fun () -> perform (Keep [| share <<1>> |])) with effect Keep v, _ -> v.(0))",
        "perform (Keep [| share <<1>> |])",
    );
}
