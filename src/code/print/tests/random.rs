//! Random programs, written with every parenthesis, must keep their structure when printed.

use fastrand::Rng;

use super::as_it_is;
use crate::front::tests::assert_same;

/// `E` stands for an expression, and `P` for a pattern that binds nothing.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "E + E", "E - E", "E * E", "E ** E", "E mod E", "E = E", "E && E", "E || E", "E :: E", "E @ E",
    "E |> x", "E := E", "E, E", "E; E", "- x", "-. (x E)", "! E", "x E E", "(x E) E", "not E",
    "assert E", "(assert E) E", "Some E", "(x E).(E)", "(!x).(E) <- E", "[E; E]", "[| E |]", "E : int",
    "if E then E", "if E then E else E", "let x = E in E", "let rec f y = E and g z = E in E",
    "let P = E in E", "fun x -> E", "fun P -> E", "function P when E -> E", "function P -> E | x -> E",
    "match E with P -> E", "match E with P -> E | x when E -> E", "try E with P -> E",
    "match E with P -> E | exception P -> E", "for x = E to E do E done", "while E do E done",
    "let ( * ) = E in E",
];
const PATTERNS: &[&str] = &["P, P", "P :: P", "P | P", "Some P", "[P; P]", "[| P |]", "P : int"];

fn random(rng: &mut Rng, depth: u32, forms: &[&str], leaves: &[&str]) -> String {
    if depth == 0 || rng.u8(..8) == 0 {
        return rng.choice(leaves).unwrap().to_string();
    }
    let filled = rng.choice(forms).unwrap().chars().map(|character| match character {
        'E' => random(rng, depth - 1, forms, leaves),
        'P' => random(rng, (depth - 1).min(2), PATTERNS, &["_", "(-1)", "None", "[]"]),
        other => other.to_string(),
    });
    format!("({})", filled.collect::<String>())
}

#[test]
fn random_programs_read_back_as_themselves() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let leaves = ["x", "1", "(-1)", "(-1.5)", "()", "( - )"];
        let source = format!("let f x = {}", random(&mut rng, 4, EXPRESSIONS, &leaves));
        assert_same(&source, &as_it_is(&source));
    }
}
