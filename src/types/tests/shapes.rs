use super::*;
use crate::diagnostic::ErrorCode::{CannotLift, TypeMismatch, UnhandledOperation};

#[test]
fn principal_types_print_as_ocaml_writes_them() {
    for (source, expected) in [
        ("let compose f g x = f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b"),
        ("let f (a, b) = [(b, [| ref a |])]", "'a * 'b -> ('b * 'a ref array) list"),
        ("let f k = continue k 1 ^ \"\"", "(int, string) continuation -> string"),
        ("macro call f x = << $f $x >>", "('a -> 'b) expr -> 'a expr -> 'b expr"),
        ("macro eta f = << fun x -> $(f <<x>>) >>", "('a expr -> 'b expr) -> ('a -> 'b) expr"),
        ("type ('a, 'b) t = L of 'a | R of 'b let f x = L (x, x)", "'a -> ('a * 'a, 'b) t"),
        ("let rec f n = g n and g n = if n = 0 then [] else f n", "int -> 'a list"),
    ] {
        assert_eq!(type_of(source), expected);
    }
}

#[test]
fn each_construct_constrains_its_parts() {
    for (template, good, bad) in [
        ("let x = if ? then 1 else 2", "true", "1"),
        ("let x = if true then 1 else ?", "2", "\"\""),
        ("let x = if true then ?", "()", "1"),
        ("let x = true && ?", "false", "0"),
        ("let x = [1; ?]", "2", "2.0"),
        ("let x = [| 1; ? |]", "2", "2.0"),
        ("let x = ? |> not", "true", "1"),
        ("let x = for i = 0 to ? do () done", "1", "true"),
        ("let x = for i = 0 to 1 do ? i done", "print_int", "print_string"),
        ("let x = while ? do () done", "false", "0"),
        ("let x = match 1 with n when ? -> 0 | _ -> 1", "n > 0", "n"),
        ("let x = match 1 with ? -> 0 | _ -> 1", "2", "\"\""),
        ("let x = match (1, 2) with ? -> 0", "(_, _)", "(_, _, _)"),
        ("let f = function (a, ?) | (0, a) -> a", "0", "\"\""),
        ("let f = function Some _ as o -> o | None -> ?", "None", "[]"),
        ("let x = (? : int)", "1", "()"),
        ("let f (x : 'a) (y : 'a) = x let z = f 1 ?", "2", "\"\""),
        ("type t = A of int let x = A ?", "1", "true"),
        ("exception E of int let x = try raise (E 1) with E n -> n + ?", "1", "true"),
        ("let x = try 1 with _ -> ?", "2", "()"),
        ("let x = match 1 with n -> \"\" | exception Exit -> ?", "\"\"", "1"),
        ("effect A : int -> bool let f () = perform (A ?)", "1", "true"),
        ("effect A : int -> bool let x = try 1 with effect A _, k -> continue k ?", "true", "1"),
        (
            "effect A : int -> bool let x = try 1 with effect A _, k -> continue k true ?",
            "+ 1",
            "^ \"\"",
        ),
        ("let x = 1 + $(?)", "<<2>>", "<<true>>"),
        ("let x = $(?)", "<<2>>", "2"),
        ("let f x = x ?", "1", "x"),
        ("let f () = 1 + assert ?", "false", "true"),
    ] {
        separates(template, good, bad, TypeMismatch);
    }
}

#[test]
fn a_discarded_value_may_have_any_type() {
    accepts("let x = 1; for i = 0 to 1 do i done; while false do \"\" done");
}

#[test]
fn only_values_are_generalised_at_either_level() {
    for template in [
        "let v = ? let a = (1 :: v, true :: v)",
        "macro v = ? macro a = (1 :: v, true :: v)",
        "let a = let v = ? in (1 :: v, true :: v)",
        "macro a = << let v = ? in (1 :: v, true :: v) >>",
    ] {
        separates(template, "[]", "!(ref [])", TypeMismatch);
        separates(template, "let e = [] in (e : _ list)", "let _ = ref 0 in []", TypeMismatch);
    }
}

#[test]
fn a_quote_is_a_value_unless_it_has_a_splice() {
    let template = "macro v = ? let a = (1 :: $v, true :: $v)";
    separates(template, "<< List.rev [] >>", "<< $(<< [] >>) >>", TypeMismatch);
}

#[test]
fn a_splice_is_not_a_value_but_a_function_around_one_is() {
    let template = "let id = ? let a = (id 1, id true)";
    separates(template, "fun x -> $(<<x>>)", "$(<< fun x -> x >>)", TypeMismatch);
}

#[test]
fn a_variable_known_outside_is_not_generalised() {
    separates("let f y = let g x = x = ? in (g 1, g true)", "x", "y", TypeMismatch);
    separates("let r = ref [] let f x = r := ? let a = (f 1, f true)", "[]", "[x]", TypeMismatch);
}

#[test]
fn parameters_and_recursive_calls_are_monomorphic() {
    separates("let f g = (g 1, g ?)", "2", "true", TypeMismatch);
    separates("let rec f x = f 1; f ?; ()", "2", "true", TypeMismatch);
}

/// Let-insertion, with `body` under its handler.
fn with_genlet(body: &str) -> String {
    format!(
        "effect Wrap : ((unit -> unit expr) -> unit expr) -> unit
         effect A : unit -> unit
         macro genlet e = let r = ref None in
           perform (Wrap (fun k -> << let x = $e in $(r := Some <<x>>; k ()) >>));
           Option.get !r
         macro nil = << [] >>
         let () = $(try << {body} >> with effect Wrap w, k -> w (fun () -> continue k ()))"
    )
}

#[test]
fn a_quoted_let_is_weak_if_code_may_be_hoisted_out_of_it() {
    for binding in [
        "f () = ref ?",
        "rec f () = ref ?",
        "rec f () = g () and g () = ref ?",
        "f = let g () = ref ? in g",
        "f () = $(<< ref ? >>)",
    ] {
        let template = with_genlet(&format!("let {binding} in f () := [1]; f () := [true]"));
        for harmless in ["$nil", "(ignore $(lift 1); [])"] {
            separates(&template, harmless, "$(genlet nil)", TypeMismatch);
        }
    }
}

#[test]
fn a_hoisted_cell_is_not_polymorphic_in_its_effects() {
    let body = "let f () = ? in f () := (fun () -> perform (A ())); !(f ()) ()";
    let (fresh, hoisted) = ("ref (fun () -> ())", "$(genlet << ref (fun () -> ()) >>)");
    accepts(&with_genlet(&body.replace('?', fresh)));
    assert!(codes(&with_genlet(&body.replace('?', hoisted))).contains(&UnhandledOperation));
}

#[test]
fn a_let_that_no_handler_can_reach_into_stays_polymorphic() {
    let handler = "with effect A (), k -> continue k ()";
    let prelude = "effect A : unit -> unit macro id c = c";
    let uses = "let f x = $(id <<x>>) in f 1; f true";
    accepts(&format!("{prelude} let _ = $(<< try {uses} {handler} >>)"));
    accepts(&format!("{prelude} macro _ = try () {handler} let _ = {uses}"));
}

#[test]
fn a_later_item_resolves_a_weak_variable() {
    assert_eq!(
        type_of("macro r = ref None macro () = r := Some <<1>> macro s = r"),
        "int expr option ref"
    );
}

#[test]
fn lift_is_polymorphic_over_the_base_types() {
    accepts("macro l x = lift x let a = ($(l 1), $(l 1.0), $(l true), $(l \"\"), $(l ()))");
    for bad in ["[1]", "(1, 2)", "<<1>>", "(fun x -> x)"] {
        separates("let a = $(lift ?)", "1", bad, CannotLift);
        separates("macro l x = lift x let a = $(l ?)", "1", bad, CannotLift);
    }
}

#[test]
fn generalised_lists_exactly_the_value_bindings() {
    let (_, typing) = infer("let a = 1 let r = ref 1 let rec f x = x and g y z = y").unwrap();
    let generalised = typing.shapes.generalised;
    let mut counts: Vec<_> = generalised.values().map(|vars| vars.len()).collect();
    counts.sort_unstable();
    assert_eq!(counts, [0, 3, 3]);
}

#[test]
fn errors_in_different_items_are_all_reported_without_cascades() {
    let source = "let a = 1 + true let b = a ^ \"\" let c = a 1 let d = not 1";
    assert_eq!(codes(source), [TypeMismatch; 2]);
}

#[test]
fn variance_follows_mutual_recursion() {
    use crate::types::{Variance::*, Variances};
    let (program, typing) = infer(
        "type ('a, 'b, 'c, 'd) t = A of ('b, 'a) u | B of 'c ref | C of ('a, 'b, 'c, 'd) t
         and ('x, 'y) u = U of ('y -> 'x expr)",
    )
    .unwrap();
    let variances = Variances::new(&program, &typing.shapes);
    let t = program.decls.position(|decl| program.name(decl.name) == "t").unwrap();
    assert_eq!(variances.of(t), [Contravariant, Covariant, Invariant, Unused]);
}
