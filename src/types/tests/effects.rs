use super::*;
use crate::diagnostic::ErrorCode::{UndeclaredOperation, UnhandledOperation};

const PRELUDE: &str = "
    effect A : unit -> int
    effect B : int -> int
    let pure () = 1
    let ask () = perform (A ())
    let with_a f = try f () with effect A (), k -> continue k 1
";

/// Each template is accepted with `pure` for its `?`, and refused with `ask`.
#[track_caller]
fn tracks(code: ErrorCode, templates: &[&str]) {
    for template in templates {
        separates(&format!("{PRELUDE} {template}"), "pure", "ask", code);
    }
}

#[test]
fn an_operation_follows_its_function_through_data() {
    tracks(
        UnhandledOperation,
        &[
            "let x = ? ()",
            "let x = () |> ?",
            "let x = (if true then pure else ?) ()",
            "let x = (match 1 with 0 -> pure | _ -> ?) ()",
            "let x = (try pure with _ -> ?) ()",
            "let x = (try ? with _ -> pure) ()",
            "let x = fst (?, ask) ()",
            "let x = List.map (fun f -> f ()) [pure; ?]",
            "let x = match Some ? with Some f -> f () | None -> 0",
            "let x = match (pure, ?, 0) with (f, _, 0) | (_, f, _) -> f ()",
            "let x = match 1 with _ when ? () = 1 -> 0 | _ -> 1",
            "let x = for i = 0 to 1 do ? () done",
            "let x = while ? () = 0 do () done",
            "let x = [| ? |].(0) ()",
            "let x = (Array.make 1 ?).(0) ()",
            "let x = (? : unit -> _) ()",
            "let rec f n = if n = 0 then ? () else g n and g n = f (n - 1) let x = g 1",
        ],
    );
}

#[test]
fn cells_are_invariant() {
    tracks(
        UnhandledOperation,
        &[
            "let r = ref pure let () = r := ? let x = !r ()",
            "let a = [| pure |] let () = a.(0) <- ? let x = a.(0) ()",
            "let r = ref pure let s = if true then r else r let () = s := ? let x = !r ()",
            "let set r = r := ? let r = ref pure let () = set r let x = !r ()",
            "let make () = let r = ref pure in ((fun f -> r := f), fun () -> !r ())
             let x = let (set, run) = make () in set ?; run ()",
        ],
    );
}

#[test]
fn a_scheme_keeps_its_ties_to_outer_variables() {
    tracks(
        UnhandledOperation,
        &[
            "let r = ref pure let keep f = r := f let again f = keep f let () = again ? let x = !r ()",
            "let r = ref pure let run () = !r () let x = run () let () = r := ?",
            "let outer f = let inner () = f () in inner () let x = outer ?",
            "let outer g = let inner f = g f in inner ? let x = outer (fun f -> f ())",
        ],
    );
}

#[test]
fn variant_parameters_pass_effects_by_their_variance() {
    tracks(
        UnhandledOperation,
        &[
            "type 'a t = T of ('a -> unit) let r = ref pure
             let () = let T f = if true then T (fun g -> r := g) else T ignore in f ? let x = !r ()",
            "type 'a t = T of 'a ref let r = ref pure
             let () = let T s = if true then T r else T r in s := ? let x = !r ()",
        ],
    );
}

#[test]
fn one_use_does_not_poison_another() {
    for source in [
        "let apply f = f () let x = with_a (fun () -> apply ask) + apply pure",
        "let x = let apply f = f () in with_a (fun () -> apply ask) + apply pure",
        "let f g = with_a (if true then g else ask) + g () let x = f pure",
        "let p = (fun x -> x) pure let both = [p; ask] let x = p ()",
        "let x = with_a (fun () -> List.length (List.map ask [()])) + List.length (List.map pure [])",
        "let make () = ref pure let a = make () let () = a := ask let x = !(make ()) ()",
    ] {
        accepts(&format!("{PRELUDE} {source}"));
    }
}

#[test]
fn a_handler_subtracts_only_what_it_covers() {
    for (template, good, bad) in [
        ("let x = with_a (fun () -> perform (?))", "A ()", "B 1"),
        ("let x = try perform (B 1) with effect B ?, k -> 0", "_", "1"),
        ("let x = try perform (B 1) with effect B n, k ? -> 0", "", "when n > 0"),
        ("let x = try ask () with effect A (), k -> ? ()", "pure", "ask"),
        ("let x = match ask () with _ -> ? () | effect A (), k -> 0", "pure", "ask"),
        ("let f g = with_a g + ? let x = f ask", "0", "g ()"),
        ("let x = (try ? with effect A (), k -> pure) ()", "pure", "ask"),
    ] {
        separates(&format!("{PRELUDE} {template}"), good, bad, UnhandledOperation);
    }
}

#[test]
fn a_continuation_performs_what_its_handler_lets_out() {
    tracks(
        UnhandledOperation,
        &["let later = ref pure
           let x = with_a (fun () ->
             try perform (B 1) + ? () with effect B _, k -> later := (fun () -> continue k 1); 0)
           let y = !later ()"],
    );
    accepts(&format!(
        "{PRELUDE} let later = ref pure
         let x = try ask () + ask () with effect A (), k -> later := (fun () -> continue k 1); 0
         let y = !later ()"
    ));
}

#[test]
fn the_two_levels_have_separate_sets() {
    for (template, good, bad) in [
        ("let f () = $(?)", "<< ask () >>", "lift (perform (A ()))"),
        ("macro c = << fun () -> $(?) >>", "<< ask () >>", "lift (perform (A ()))"),
        ("let x = with_a (fun () -> $(?))", "<< ask () >>", "lift (perform (A ()))"),
        ("let x = $(try ? with effect A (), k -> <<0>>)", "lift (perform (A ()))", "<< ask () >>"),
        ("macro twice c = << $c + $c >> let x = $(twice << ? () >>)", "pure", "ask"),
        ("macro r = ref <<0>> macro () = r := << ask () >> let x = ?", "fun () -> $(!r)", "$(!r)"),
    ] {
        separates(&format!("{PRELUDE} {template}"), good, bad, UnhandledOperation);
    }
}

#[test]
fn a_written_set_bounds_what_goes_in() {
    tracks(
        UndeclaredOperation,
        &[
            "type t = T of (unit -> int) let x = T ?",
            "type t = T of (unit -[B]-> int) let wrap f = T f let x = wrap ?",
            "type t = T of int expr macro x = T << ? () >>",
            "type t = T of (unit -> int) ref let f (T r) = r := ?",
            "type t = T of ((unit -> int) -> int) let f (T g) = g ?",
            "exception E of (unit -> int) let f () = raise (E ?)",
            "effect C : (unit -> int) -> unit let f () = perform (C ?)",
            "effect C : unit -> (unit -> int) let x = try 0 with effect C (), k -> continue k ?",
            "let x = (? : unit -[B]-> int)",
            "let f (g : unit -[B]-> int) = 0 let x = f ?",
        ],
    );
}

#[test]
fn a_written_set_is_assumed_of_what_comes_out() {
    for (template, good, bad) in [
        ("type t = T of (unit -[A]-> int) let T f = T pure let x = ?", "with_a f", "f ()"),
        ("type t = T of (int ! A) expr macro T c = T << ask () >> let x = ?", "fun () -> $c", "$c"),
        ("let f = (pure : unit -[A]-> int) let x = ?", "with_a f", "f ()"),
    ] {
        separates(&format!("{PRELUDE} {template}"), good, bad, UnhandledOperation);
    }
}

#[test]
fn exceptions_need_no_handler() {
    accepts(&format!("{PRELUDE} let x = raise Exit macro y = failwith \"\""));
}

#[test]
fn types_show_operations_and_the_variables_that_connect() {
    for (source, expected) in [
        ("let f = ask", "unit -[A]-> int"),
        ("let f = with_a", "(unit -[A, 'e1]-> 'a) -['e1]-> 'a"),
        (
            "let f g h = perform (B (g (h ())))",
            "('a -['e1]-> int) -> (unit -['e2]-> 'a) -[B, 'e1, 'e2]-> int",
        ),
        ("let f (g : unit -> int) = 0", "(unit -> int) -> int"),
        ("let f (g : unit -> int) = g", "(unit -['e1]-> int) -> unit -['e1]-> int"),
        ("macro f c = << $c + ask () >>", "(int ! 'e1) expr -> (int ! A, 'e1) expr"),
    ] {
        assert_eq!(type_of(&format!("{PRELUDE} {source}")), expected);
    }
    let generator = "effect S : int expr -> int expr macro share e = perform (S e)";
    assert_eq!(type_of(generator), "int expr -[S]-> int expr");
}

#[test]
fn a_field_keeps_the_effects_of_what_it_holds() {
    let template = "effect A : unit -> int  type 'a box = { mutable item : 'a }
                    let b = { item = fun () -> 0 }  let () = b.item <- fun () -> ?  let n = b.item ()";
    separates(template, "1", "perform (A ())", UnhandledOperation);
}

#[test]
fn a_polymorphic_operation_gives_back_the_effects_that_it_was_given() {
    let template = "effect A : unit -> int  effect Id : 'a -> 'a
                    let n = try perform (Id (fun () -> ?)) () with effect Id x, k -> continue k x";
    separates(template, "1", "perform (A ())", UnhandledOperation);
}

#[test]
fn genlet_takes_only_code_that_performs_nothing() {
    let template = "effect A : unit -> int
                    let n = $(<< try $(genlet << 1 + ? >>) with effect A (), k -> continue k 1 >>)";
    separates(template, "1", "perform (A ())", UndeclaredOperation);
}

#[test]
fn discontinue_runs_the_rest_of_the_body() {
    let template = "effect A : unit -> int  effect B : unit -> int
                    let start () = match (try perform (A ()) with Exit -> ?) with
                      | n -> (fun () -> n) | effect A (), k -> (fun () -> discontinue k Exit ())
                    let resume = try start () with effect B (), k -> continue k 1
                    let n = resume ()";
    separates(template, "1", "perform (B ())", UnhandledOperation);
}
