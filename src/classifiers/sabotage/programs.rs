//! For each condition, a program that extrudes and that only this condition rejects.

use super::Sabotage;

/// A whole program, after a few macros for let-insertion.
macro_rules! sharing {
    ($program:literal) => {
        concat!(
            "effect Share : int expr -> int expr
             macro share e = perform (Share e)
             macro sharing gen =
               try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
             macro twice gen =
               try gen () with effect Share e, k ->
                 << (let a = $e in $(continue k <<a>>)) + (let b = $e in $(continue k <<b>>)) >>
            ",
            $program
        )
    };
}

const STORED: &str =
    "let r = $(let c = ref <<0>> in ignore << fun x -> $(c := <<x>>; <<0>>) >>; !c)";

const REPLAYED: &str = sharing!(
    "let r = $(twice (fun () ->
       let c = ref <<0>> in let v = share <<1>> in let old = !c in c := v; old))"
);

pub const SABOTAGED: &[(Sabotage, &str)] = &[
    (Sabotage::Visibility, STORED),
    (
        Sabotage::CellInvariance,
        "macro set cell v = cell := v
         let r = $(let c = ref <<0>> in ignore << fun x -> $(set c <<x>>; <<0>>) >>; !c)",
    ),
    (
        Sabotage::EffectClassifiers,
        sharing!("let r = $(sharing (fun () -> << fun x -> $(share <<x>>) >>))"),
    ),
    (
        Sabotage::CovariantInsertion,
        sharing!(
            "effect Sink : unit -> (int expr -> unit)
             let r = $(
               try let put = perform (Sink ()) in put (share <<1>>); <<0>> with
               | effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
               | effect Sink (), k ->
                 let c = ref <<0>> in
                 let rest = continue k (fun v -> c := v) in
                 << $rest + $(!c) >>)"
        ),
    ),
    (Sabotage::OneShotInsertion, REPLAYED),
    (
        Sabotage::HiddenInsertion,
        "effect Peek : (unit -> int expr) -> int expr
         let r = $(
           try let c = ref <<0>> in c := perform (Peek (fun () -> !c)); <<1>>
           with effect Peek peek, k -> << (let a = 1 in $(continue k <<a>>)) + $(peek ()) >>)",
    ),
    (Sabotage::CellThroughArrow, REPLAYED),
    (
        Sabotage::CellThroughTypeVariable,
        sharing!(
            "macro swapper v = let c = ref v in fun w -> let old = !c in c := w; old
             let r = $(twice (fun () ->
               let swap = swapper (<<0>>, <<0>>) in
               let v = share <<1>> in
               fst (swap (v, v))))"
        ),
    ),
    (Sabotage::ValueRestriction, STORED),
    (
        Sabotage::ContinuationInLocalFunction,
        sharing!(
            "exception E of int expr
             macro inserting body = try body () with effect Share e, k ->
               let resume x = continue k x in << let s = $e in $(resume <<s>>) >>
             let r = $(try inserting (fun () -> raise (E (share <<1>>))) with E c -> c)"
        ),
    ),
    (
        Sabotage::RecursionThroughParameter,
        "type 'a box = B of 'a * int expr
         type t = L of int expr | A of t box
         macro second () x = x
         let r = $(let c = ref (L <<0>>) in let same = second () in
                   ignore << fun x -> $(let b = B (same (L <<x>>), <<0>>) in c := A b; <<0>>) >>;
                   match !c with A (B (L v, _)) -> v | _ -> <<0>>)",
    ),
    (
        Sabotage::NamedConditionOfItem,
        "macro add a b = << $a + $b >>
         macro f0 = add <<0>>  macro f1 = add <<0>>  macro f2 = add <<0>>
         macro f3 = add <<0>>  macro f4 = add <<0>>  macro f5 = add <<0>>
         macro f6 = add <<0>>  macro f7 = add <<0>>  macro f8 = add <<0>>
         macro c = ref <<0>>
         let a = fun x -> $(c := << $(f0 <<x>>) + $(f1 <<x>>) + $(f2 <<x>>) + $(f3 <<x>>)
           + $(f4 <<x>>) + $(f5 <<x>>) + $(f6 <<x>>) + $(f7 <<x>>) + $(f8 <<x>>) >>; <<0>>)
         let b = $(!c)",
    ),
    (
        Sabotage::EffectSetBackToItself,
        "exception E of int expr
         macro throw v = raise (E v)
         macro hook = ref throw
         let a = $(let old = !hook in hook := (fun _ -> << let y = 1 in $(old <<y>>) >>); <<0>>)
         let b = $(try !hook <<0>> with E v -> v)",
    ),
    (
        Sabotage::ClosureBehindVariant,
        "type 'a box = B of 'a * int expr
         effect Peek : (unit -> int expr) box -> int expr
         macro second () x = x
         macro same = second ()
         let r = $(
           try let c = ref <<0>> in c := perform (Peek (same (B ((fun () -> !c), <<0>>)))); <<1>>
           with effect Peek (B (peek, _)), k -> << (let a = 1 in $(continue k <<a>>)) + $(peek ()) >>)",
    ),
];
