//! Each clause of the relation, on a program that keeps it and on one that breaks it.

use super::{Annotated, SHARING, confirmed, violation, within};
use crate::annotation::{Annotation, Type};
use crate::classifiers::System;
use crate::diagnostic::{ErrorCode, Role};
use crate::limits::Limits;
use crate::program::{Base, ExprKind, Literal};
use crate::types::Shape;

#[track_caller]
fn breaks(source: &str, system: System, subject: &str) {
    let message = violation(&Annotated::new(source, system)).message;
    assert!(message.starts_with(subject), "{message}");
}

/// Writes `value`, which may mention `x`, to a cell from outside `x` that holds `initial`.
fn storing(initial: &str, value: &str) -> String {
    format!(
        "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
         type term = Known of int | Later of int expr | Both of term list
         let f = $(let c = ref ({initial}) in << fun x -> $(c := {value}; <<0>>) >>)"
    )
}

#[test]
fn code_is_found_inside_any_data() {
    for (initial, value) in [
        ("<<0>>", "<< x + 1 >>"),
        ("(1, <<0>>)", "(2, <<x>>)"),
        ("[]", "[<<0>>; <<x>>]"),
        ("None", "Some (Some <<x>>)"),
        ("Leaf", "Node (Node (Leaf, <<x>>, Leaf), <<1>>, Leaf)"),
        ("Known 0", "Both [Known 1; Both [Later <<x>>]]"),
    ] {
        breaks(&storing(initial, value), System::Poly, "the value put in a cell mentions `x`");
        confirmed(&storing(initial, &value.replace("<<x>>", "<<1>>").replace("x +", "2 +")));
    }
}

#[test]
fn each_position_of_a_type_has_its_own_classifier() {
    confirmed(
        "let f = $(let c = ref <<0>> in
           << fun x -> $(match [(<<1>>, <<x>>)] with (a, b) :: _ -> c := a; b | [] -> <<0>>) >>)",
    );
}

#[test]
fn an_array_is_a_cell() {
    let source = "let f = $(let a = [| <<0>> |] in << fun x -> $(a.(0) <- <<x>>; <<0>>) >>)";
    breaks(source, System::Poly, "the value put in a cell");
}

#[test]
fn a_write_by_the_library_is_placed_at_the_users_call() {
    let source =
        "let f = $(let a = [| <<0>> |] in << fun x -> $(Array.fill a 0 1 <<x>>; <<0>>) >>)";
    let error = violation(&Annotated::new(source, System::Poly));
    let place =
        error.labels.iter().find(|label| ![Role::Bound, Role::Quoted].contains(&label.role));
    assert!(source[place.unwrap().span.start as usize..].starts_with("Array.fill"));
}

#[test]
fn each_side_of_an_operation_and_of_an_exception_is_tested() {
    let performs = "effect Op : int expr -> int expr
        let f = $(try << fun x -> $(perform (Op <<x>>)) >> with effect Op y, _ -> << fun _ -> $y >>)";
    breaks(performs, System::Paper, "the argument of `Op`");
    breaks(performs, System::Poly, "a clause's answer");
    let raises = "exception Out of int expr
        let f = $(try << fun x -> $(raise (Out <<x>>)) >> with Out y -> << fun _ -> $y >>)";
    breaks(raises, System::Paper, "a raised exception");
    breaks(raises, System::Poly, "a clause's answer");
}

#[test]
fn a_guard_that_calls_and_performs_leaves_delta_as_it_was() {
    confirmed(
        "effect Op : int expr -> int expr
         exception Out of int expr
         macro no c = ignore c; false
         macro pick = function c when no <<0>> -> c | c when not (no <<1>>) -> c | c -> c
         let f = $(try
             try << fun x -> $(perform (Op (pick <<x>>))) >>
             with effect Op y, k when no <<2>> -> continue k y
           with effect Op y, k when not (no <<3>>) -> continue k << $y + 1 >>
              | effect Op y, k -> continue k y)
         let g = $(try
             try << fun x -> $(raise (Out <<x>>)) >> with Out y when no <<4>> -> << fun z -> z >>
           with Out y -> ignore y; << fun z -> z + 1 >>)",
    );
}

#[test]
fn a_delta_that_was_given_pi_sees_it_grow() {
    confirmed(&format!(
        "{SHARING}macro twice f x = f (f x)
         let a = $(sharing (fun () ->
           let codes = List.map (fun c -> perform (Share c)) [<<1>>; <<2>>] in
           twice (fun c -> perform (Share << $c + 1 >>)) (List.hd codes)))"
    ));
}

#[test]
fn each_use_of_a_generalised_value_has_its_own_parameters() {
    confirmed(
        "macro (first, second) = ((fun c -> << $c + 1 >>), fun c -> [c])
         macro rec even n c = if n = 0 then c else odd (n - 1) << $c + 1 >>
         and odd n c = even (n - 1) (first c)
         macro alias = even
         let f x = $(alias 2 <<x>>) + (fun y -> $(odd 3 (List.hd (second <<y>>)))) 1",
    );
}

#[test]
fn an_unused_function_takes_nothing_from_the_classifier_of_a_cell() {
    let source = "effect Ask : int expr ref -> (int expr -> unit)
        let f x = $(try
            let cell = ref <<x>> in
            let unused _ = perform (Ask cell) <<0>>; fun () -> () in <<0>>
          with effect Ask _, _ -> <<0>>)";
    let annotated = Annotated::new(source, System::Paper);
    assert!(annotated.accepted);
    annotated.check(&Limits::default()).unwrap();
}

#[test]
fn an_uncaught_exception_is_no_violation() {
    for source in [
        "let a = $(failwith \"no\")",
        "macro (Some f) = (None : (int expr -> int expr) option)\nlet a = 1",
    ] {
        let error = within(source, &Limits::default()).unwrap_err();
        assert_eq!(error.code, ErrorCode::UncaughtException);
    }
}

#[test]
fn obligations_are_counted_as_they_fall_due() {
    let power = |n| {
        let source = "macro rec power n x = if n = 0 then <<1>> else << $x * $(power (n - 1) x) >>";
        confirmed(&format!("{source}\nlet f x = $(power {n} <<x>>)")).obligations
    };
    let each_call = power(1) - power(0);
    assert!(each_call >= 4, "both sides of a call have an argument and a result");
    assert_eq!(power(10), power(0) + 10 * each_call);
}

#[test]
fn an_annotation_that_leaves_out_a_binder_is_not_believed() {
    let source = "macro bind e body = << let v = $e in $(body <<v>>) >>
                  let f = $(bind <<1>> (fun a -> a))";
    let mut annotated = Annotated::new(source, System::Poly);
    annotated.annotation.classifiers.iter_mut().for_each(|names| *names = Box::default());
    assert!(violation(&annotated).message.starts_with("the argument of a call mentions `v`"));
}

#[test]
fn with_no_annotation_the_final_program_must_still_be_closed() {
    let source = "let f = $(let c = ref <<0>> in ignore << fun x -> $(c := <<x>>; <<0>>) >>; !c)";
    let annotated =
        Annotated { annotation: Annotation::default(), ..Annotated::new(source, System::Poly) };
    assert_eq!(
        violation(&annotated).message,
        "the generated program mentions `x` outside its scope"
    );
}

#[test]
fn code_of_another_shape_is_a_violation() {
    let mut annotated = Annotated::new("let a = $(<<1>>)", System::Poly);
    assert!(annotated.annotation.types.iter().any(|ty| matches!(ty, Type::Code(_))));
    let one = annotated.program.exprs.position(|e| matches!(e.kind, ExprKind::Literal(_)));
    let bool = annotated.shapes.table.push(Shape::Base(Base::Bool));
    annotated.shapes.of_expr[one.unwrap()] = bool;
    assert_eq!(violation(&annotated).message, "a value holds code of the wrong type");
}

#[test]
fn the_final_program_is_typed_again() {
    let mut annotated = Annotated::new("let a = 1 + $(<<2>>)", System::Poly);
    for expr in &mut annotated.program.exprs {
        if let ExprKind::Literal(literal @ Literal::Int(2)) = &mut expr.kind {
            *literal = Literal::Bool(true);
        }
    }
    assert_eq!(violation(&annotated).message, "the generated program is not well typed");
}
