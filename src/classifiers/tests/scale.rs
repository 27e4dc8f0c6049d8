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
