//! Safe programs that `poly` accepts, and the few that the manual says it does not.

use super::{accepted, errors, run};
use crate::classifiers::System;
use crate::machine::Outcome;

#[test]
fn a_macro_is_used_at_any_scope_type_and_effect_set() {
    accepted(
        "macro rec each f l = match l with [] -> [] | x :: r -> let y = f x in y :: each f r
         macro total l = List.fold_left (fun a b -> << $a + $b >>) <<0>> l
         let f a = $(total (each lift [1; 2]))
         let g b = $(sharing (fun () -> << fun c -> c + $(total (each share [<<b>>; <<2>>])) >>))",
    );
}

#[test]
fn a_macro_that_never_mentions_code_passes_binders_to_its_continuation() {
    accepted(
        "macro rec mapk f l k =
           match l with [] -> k [] | x :: r -> f x (fun y -> mapk f r (fun ys -> k (y :: ys)))
         let f a = $(mapk bind [<<a>>; <<2>>] (fun vs -> << $(List.hd vs) + $(List.nth vs 1) >>))",
    );
}

#[test]
fn a_polymorphic_function_is_a_callback() {
    accepted("macro id x = x let r = $(bind <<1>> id)");
    accepted(
        "macro compose f g x = f (g x)
         let r = $(bind <<1>> (compose (fun v -> << $v + 1 >>) (fun v -> << $v * 2 >>)))",
    );
}

#[test]
fn binders_pile_up_through_a_fold() {
    accepted(
        "macro lets es k = List.fold_right (fun e rest sum -> bind e (fun v -> rest << $sum + $v >>)) es k
         let f a = $(lets [<<a>>; <<2>>] (fun sum -> sum) <<0>>)",
    );
}

#[test]
fn let_insertion_is_wrapped_in_other_macros() {
    accepted(
        "macro scoped gen = sharing gen
         macro repeat n step =
           let rec go i = if i = n then <<0>> else << $(step i) + $(go (i + 1)) >> in
           scoped (fun () -> go 0)
         let f a = $(repeat 3 (fun i -> share << $(share <<a>>) * $(lift i) >>))",
    );
}

#[test]
fn inserted_binders_pass_through_a_partial_application() {
    accepted("macro apply f x = f x let r = $(let g = apply (fun () -> share <<1>>) in sharing g)");
    accepted(
        "macro range n = fun emit -> << for i = 0 to $n do $(emit <<i>>) done >>
         macro hoisting source = fun emit -> sharing (fun () -> source emit)
         let f n = $(hoisting (range <<n>>) (fun v -> << print_int ($v + $(share <<n>>)) >>))",
    );
}

#[test]
fn nothing_flows_through_an_operation_that_is_not_performed() {
    let source = "
        macro answering f = << fun x -> $(try f () with effect Share _, k -> continue k <<x>>) >>
        let r = $(answering (fun () -> <<1>>))";
    accepted(source);
    assert!(errors(source, System::Paper).iter().all(|error| !error.message.contains("`x`")));
    accepted(
        "effect Ask : (unit -> int expr) -> (unit -> int expr)
         let f x = $(let ask () = perform (Ask (fun () -> <<x>>)) () in
                     try ask () with effect Ask g, k -> continue k g)",
    );
}

#[test]
fn each_branch_of_an_inserted_if_inserts_its_own_lets() {
    accepted(
        "effect Split : bool expr -> bool
         macro splitting gen =
           sharing @@ fun () -> try gen () with effect Split test, k ->
             << if $test then $(sharing (fun () -> continue k true))
                else $(sharing (fun () -> continue k false)) >>
         let f a = $(splitting (fun () ->
           let v = share << a * a >> in
           if perform (Split << $v > 0 >>) then share << $v + 1 >> else v))",
    );
}

#[test]
fn a_memo_cell_is_not_troubled_by_a_second_resumption_elsewhere() {
    accepted(
        "effect Flip : unit -> bool
         let f = $(try lift (perform (Flip ())) with effect Flip (), k ->
                     << $(continue k true) && $(continue k false) >>)
         let g a = $(sharing (fun () -> let c = ref <<0>> in c := share <<a>>; << $(!c) + 1 >>))",
    );
}

#[test]
fn a_variant_keeps_its_fields_apart() {
    let source = "
        type pair = Pair of int expr * int expr
        let r = $(let c = ref <<0>> in
                  ignore << fun x -> $(match Pair (<<x>>, <<1>>) with Pair (a, b) -> c := b; a) >>;
                  !c)";
    accepted(source);
    assert!(errors(source, System::Paper).iter().all(|error| !error.message.contains("`x`")));
}

#[test]
fn normalisation_by_evaluation() {
    accepted(
        "type term = Var of int | Lam of term | App of term * term | Inc of term | Let of term * term
         type value = Code of int expr | Fun of (value -> value)
         macro code v = match v with Code c -> c | Fun _ -> failwith \"a function\"
         macro rec eval env t =
           match t with
           | Var n -> List.nth env n
           | Lam body -> Fun (fun v -> eval (v :: env) body)
           | App (f, a) -> (match eval env f with Fun f -> f (eval env a) | Code _ -> failwith \"code\")
           | Inc a -> Code << $(code (eval env a)) + 1 >>
           | Let (a, b) -> Code << let x = $(code (eval env a)) in $(code (eval (Code <<x>> :: env) b)) >>
         let f a = $(code (eval [Code <<a>>] (App (Lam (Let (Inc (Var 0), Inc (Var 0))), Var 0))))",
    );
}

#[test]
fn an_exception_that_is_caught_inside_its_binder() {
    accepted(
        "exception A of int expr
         exception B of int expr
         let r = $(try << (fun x -> $(try raise (A <<x>>) with A c -> c)) 0 >> with B c -> c)",
    );
}

#[test]
fn a_top_level_variable_may_go_anywhere() {
    let source = "macro c = ref <<0>> let a = 1 let b = $(c := <<a>>; <<0>>) let d = $(!c)";
    accepted(source);
    assert!(errors(source, System::Paper).iter().any(|error| error.message.contains("`a`")));
}

#[test]
fn some_safe_programs_are_rejected() {
    for source in [
        "let r = $(let c = ref <<0>> in << fun x -> $(c := <<x>>; !c) >>)",
        "let r = $(let c = ref <<0>> in ignore << fun x -> $(if false then c := <<x>>; <<0>>) >>; !c)",
        "let s = $(try let c = ref <<0>> in c := share <<1>>; !c
                   with effect Share e, k -> bind e (fun v -> continue k v))",
    ] {
        assert!(matches!(run(source), Outcome::Generated(_)), "{source}");
        assert_ne!(errors(source, System::Poly), [], "{source}");
    }
}

#[test]
fn a_fact_with_very_many_alternative_guards() {
    accepted(
        "effect Ask : int expr -> (unit -> int expr)
         effect Send : bool expr -> int expr
         let r = $(try let rec f n v k =
                         if n = 0 then k v
                         else f (n - 1) v (fun w -> k (let _ = perform (Ask <<0>>) () in w)) in
                       f 2 <<0>> (fun c -> c)
                   with effect Send _, _ -> <<0>> | effect Ask c, _ -> c)",
    );
}

#[test]
fn an_unused_function_is_held_to_the_rules_in_both_systems() {
    let source = "let r = $(let c = ref <<0>> in
        << fun x -> $(let f _ = try ref <<x>> with effect Share _, _ -> c in <<0>>) >>)";
    for system in [System::Paper, System::Poly] {
        assert!(errors(source, system).iter().any(|error| error.message.contains("`x`")));
    }
}

#[test]
fn a_copy_of_an_array_is_extended_under_a_binder() {
    accepted(
        "macro rec go n a =
           if n = 0 then a.(0) else bind a.(0) (fun v -> go (n - 1) (Array.append [| v |] a))
         let f x = $(go 3 [| <<x>> |])",
    );
}

#[test]
fn a_closure_that_inserts_is_lent_to_a_callback() {
    accepted(
        "macro lend user = sharing (fun () -> let twice () = share (share <<1>>) in user twice)
         let r = $(lend (fun twice -> twice ()))",
    );
}

#[test]
fn an_unused_reader_of_a_hook_changes_nothing() {
    for (first, later) in [("share", "()"), ("(fun e -> e)", "hook := share")] {
        accepted(&format!(
            "macro hook = ref {first}
             macro get () = !hook
             let r x = $({later}; sharing (fun () -> !hook <<x>>))"
        ));
    }
}
