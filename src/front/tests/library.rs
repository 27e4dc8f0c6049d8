//! The standard library, against the results that OCaml's gives.

use super::resolved;
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::{Outcome, generate};
use crate::program::Dialect;

/// With `let` for `macro`, `facts.qsc` is also an OCaml program.
#[test]
fn results_exceptions_and_the_order_of_calls_are_ocamls() {
    let facts = include_str!("facts.qsc");
    let (program, _) = crate::front::typed(facts, Dialect::Qsc, &Limits::default()).unwrap();
    let outcome = generate(&program, Check::Naive, &Limits::default(), &mut Vec::new()).outcome;
    assert!(matches!(outcome, Outcome::Generated(_)), "{outcome:?}");
}

#[test]
fn a_callback_may_be_resumed_twice() {
    let program = resolved(
        "effect Flip : unit -> bool
         macro all = match List.map (fun x -> if perform (Flip ()) then x else 0) [1; 2] with
           | xs -> [xs]
           | effect Flip (), k -> continue k true @ continue k false
         macro () = assert (all = [[1; 2]; [1; 0]; [0; 2]; [0; 0]])",
    );
    let outcome = generate(&program, Check::Naive, &Limits::default(), &mut Vec::new()).outcome;
    assert!(matches!(outcome, Outcome::Generated(_)), "{outcome:?}");
}
