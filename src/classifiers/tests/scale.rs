//! The work of inference, counted in steps, is linear in the program.

use super::typed;
use crate::classifiers::{System, check};
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;

/// The least power of two that is enough as a limit on steps.
fn steps(source: &str, system: System) -> u64 {
    let (program, typing) = typed(source);
    let finishes = |&steps: &u64| {
        let result =
            check(&program, &typing.shapes, system, &Limits { steps, ..Limits::default() });
        result.err().unwrap_or_default().iter().all(|error| error.code != ErrorCode::Limit)
    };
    (0..40).map(|power| 1 << power).find(finishes).unwrap()
}

/// `link` makes the item for `m{n}` from the name of the one before.
#[track_caller]
fn linear(first: &str, link: impl Fn(usize, &str) -> String) {
    let chain =
        |n| (1..=n).fold(first.to_owned(), |all, i| all + "\n" + &link(i, &format!("m{}", i - 1)));
    for system in [System::Paper, System::Poly] {
        let (small, large) = (steps(&chain(25), system), steps(&chain(400), system));
        assert!(large <= 32 * small, "{system:?}: {small} steps became {large}");
    }
}

/// `program` makes a program of some size. Both sizes are past those at which a type is large.
#[track_caller]
fn linear_in(program: impl Fn(usize) -> String) {
    let [small, large] = [300, 1200].map(|size| steps(&program(size), System::Poly));
    assert!(large <= 8 * small, "{small} steps became {large}");
}

#[test]
fn types_that_each_mention_the_last() {
    linear_in(|n| {
        let step = |i: usize| {
            let j = i - 1;
            format!(
                "type t{i} = T{i} of int expr * (int expr -> t{j})
                 macro get{i} (T{i} (c, rest)) = << let v = $c in $(get{j} (rest <<v>>)) >>\n"
            )
        };
        "type t0 = T0 of int expr macro get0 (T0 c) = c\n".to_owned()
            + &String::from_iter((1..n).map(step))
    });
}

#[test]
fn constructors_that_hold_code() {
    linear_in(|n| {
        let declared: String = (0..n).map(|i| format!("| C{i} of t * int expr\n")).collect();
        let cases: String =
            (0..n).map(|i| format!("| C{i} (t, c) -> << $(gen t) + $c >>\n")).collect();
        format!(
            "type t = Bind of (int expr -> t) {declared}
             macro rec gen = function Bind f -> << let v = 1 in $(gen (f <<v>>)) >> {cases}"
        )
    });
}

#[test]
fn exceptions_that_hold_code() {
    linear_in(|n| {
        let one = |i| {
            format!(
                "exception E{i} of int expr macro m{i} c = try raise (E{i} c) with E{i} d -> d\n"
            )
        };
        (0..n).map(one).collect()
    });
}

#[test]
fn macros_that_each_call_the_last_twice() {
    let first = "macro m0 x k = << let v = $x + 1 in $(k <<v>>) >>";
    linear(first, |i, last| format!("macro m{i} x k = {last} x (fun y -> {last} y k)"));
}

#[test]
fn macros_that_each_mention_another_top_level_variable() {
    linear("macro m0 x = x", |i, last| {
        format!("let t{i} = 1 macro m{i} x = << t{i} + $({last} x) >>")
    });
}

#[test]
fn macros_that_each_use_another_cell() {
    linear("macro m0 x = x", |i, last| {
        format!("macro c{i} = ref <<0>> macro m{i} x = c{i} := x; << $(!c{i}) + $({last} x) >>")
    });
}

#[test]
fn macros_that_each_handle_their_own_operation() {
    linear("macro m0 x = x", |i, last| {
        format!(
            "effect E{i} : int expr -> int expr
             macro m{i} x = try {last} (perform (E{i} x))
                            with effect E{i} e, k -> << let s = $e in $(continue k <<s>>) >>"
        )
    });
}
