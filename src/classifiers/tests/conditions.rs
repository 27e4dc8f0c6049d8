//! Each side condition is all that stands between one extruding program and acceptance.

use super::{errors, errors_in, extrudes, rules, run_whole, scoped};
use crate::classifiers::{SABOTAGED, Sabotage, System};
use crate::diagnostic::ErrorCode::{self, EscapeByCell, EscapeByOperation, UnsafeInsertion};
use crate::machine::Outcome;

#[track_caller]
fn needs(condition: Sabotage, code: ErrorCode, source: &str) {
    extrudes(source, code);
    assert_eq!(condition.during(|| errors(source, System::Poly)), []);
    let seen = condition.during(|| scoped(source)).expect("the Scoped check misses it");
    assert_eq!(seen.code, ErrorCode::ScopedViolation);
    assert!(!seen.message.starts_with("the generated program"), "{seen:?}");
}

#[test]
fn every_condition_has_a_program_that_only_it_rejects() {
    for condition in Sabotage::ALL {
        let (_, source) = SABOTAGED.iter().find(|(other, _)| *other == condition).unwrap();
        assert!(matches!(run_whole(source), Outcome::Rejected(_)), "{condition:?} is safe");
        assert_ne!(errors_in(source, System::Poly), [], "{condition:?}");
        assert_eq!(condition.during(|| errors_in(source, System::Poly)), [], "{condition:?}");
        assert_eq!(rules(source), Some(ErrorCode::RulesViolation), "{condition:?}");
    }
}

const TWICE: &str = "
macro twice gen =
  try gen () with effect Share e, k ->
    << (let a = $e in $(continue k <<a>>)) + (let b = $e in $(continue k <<b>>)) >>
";

#[test]
fn a_binder_must_be_visible_where_it_arrives() {
    let source = "let r = $(let c = ref <<0>> in ignore << fun x -> $(c := <<x>>; <<0>>) >>; !c)";
    needs(Sabotage::Visibility, EscapeByCell, source);
}

#[test]
fn cells_are_invariant() {
    let source = "
        macro set cell v = cell := v
        let r = $(let c = ref <<0>> in ignore << fun x -> $(set c <<x>>; <<0>>) >>; !c)";
    needs(Sabotage::CellInvariance, EscapeByCell, source);
}

#[test]
fn effect_sets_carry_classifiers() {
    let source = "let r = $(sharing (fun () -> << fun x -> $(share <<x>>) >>))";
    needs(Sabotage::EffectClassifiers, EscapeByOperation, source);
}

#[test]
fn pi_is_covariant_in_an_operations_result() {
    let source = "
        effect Sink : unit -> (int expr -> unit)
        let r = $(
          try let put = perform (Sink ()) in put (share <<1>>); <<0>> with
          | effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
          | effect Sink (), k ->
            let c = ref <<0>> in
            let rest = continue k (fun v -> c := v) in
            << $rest + $(!c) >>)";
    needs(Sabotage::CovariantInsertion, UnsafeInsertion, source);
}

#[test]
fn pi_reaches_no_cell_if_its_handler_resumes_twice() {
    let source = "let r = $(twice (fun () ->
        let c = ref <<0>> in let v = share <<1>> in let old = !c in c := v; old))";
    let source = format!("{TWICE}{source}");
    needs(Sabotage::OneShotInsertion, UnsafeInsertion, &source);
    needs(Sabotage::CellThroughArrow, UnsafeInsertion, &source);
}

#[test]
fn pi_reaches_no_cell_if_an_outer_handler_resumes_twice() {
    let source = "
        effect Flip : unit -> bool
        let r = $(
          try sharing (fun () ->
            let c = ref <<0>> in
            if perform (Flip ()) then (c := share <<1>>; <<0>>) else !c)
          with effect Flip (), k -> << $(continue k true) + $(continue k false) >>)";
    needs(Sabotage::OneShotInsertion, UnsafeInsertion, source);
}

#[test]
fn pi_reaches_no_cell_if_the_clause_itself_is_replayed() {
    let source = "
        effect Flip : unit -> bool
        let r = $(
          try let c = ref <<0>> in let v = share <<1>> in let old = !c in c := v; old
          with effect Share e, k ->
            try ignore (perform (Flip ())); << let s = $e in $(continue k <<s>>) >>
            with effect Flip (), j -> << $(continue j true) + $(continue j false) >>)";
    needs(Sabotage::OneShotInsertion, UnsafeInsertion, source);
}

#[test]
fn pi_reaches_no_cell_if_the_handler_can_look_into_it() {
    let source = "
        effect Peek : (unit -> int expr) -> int expr
        let r = $(
          try let c = ref <<0>> in c := perform (Peek (fun () -> !c)); <<1>>
          with effect Peek peek, k -> << (let a = 1 in $(continue k <<a>>)) + $(peek ()) >>)";
    needs(Sabotage::HiddenInsertion, UnsafeInsertion, source);
}

#[test]
fn a_cell_behind_a_type_variable_counts() {
    let source = "
        macro swapper v = let c = ref v in fun w -> let old = !c in c := w; old
        let r = $(twice (fun () ->
          let swap = swapper (<<0>>, <<0>>) in let v = share <<1>> in fst (swap (v, v))))";
    needs(Sabotage::CellThroughTypeVariable, UnsafeInsertion, &format!("{TWICE}{source}"));
}

#[test]
fn a_cell_is_not_generalised() {
    let source = "let r = $(let c = ref <<0>> in ignore << fun x -> $(c := <<x>>; <<0>>) >>; !c)";
    needs(Sabotage::ValueRestriction, EscapeByCell, source);
}

#[test]
fn a_cell_behind_an_effect_variable_counts() {
    let source = "
        effect Note : int expr -> unit
        macro delayer () =
          let c = ref (fun () -> ()) in fun (f : unit -> unit) -> !c (); c := f
        let r = $(twice (fun () ->
          let later = delayer () in
          let v = share <<1>> in
          try later (fun () -> perform (Note v)); <<0>> with effect Note old, _ -> old))";
    extrudes(&format!("{TWICE}{source}"), UnsafeInsertion);
}
