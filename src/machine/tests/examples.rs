//! The examples, against the verdicts and outputs that they state.

use super::{outcome, run, typed_examples, verdict};
use crate::elaborate::Check;

/// The value of `key` in the comment `(* expect: key=value … *)`.
pub fn expected<'a>(source: &'a str, key: &str) -> Option<&'a str> {
    let (_, line) = source.split_once("(* expect:")?;
    let mut pairs = line.split_once("*)")?.0.split_whitespace();
    pairs.find_map(|pair| pair.strip_prefix(key)?.strip_prefix('=')).filter(|&value| value != "any")
}

#[test]
fn every_example_gets_its_dynamic_verdicts() {
    for (name, source) in typed_examples() {
        for (key, check) in [("lazy", Check::Lazy), ("eager", Check::Eager), ("c4c", Check::C4c)] {
            if let Some(expected) = expected(&source, key) {
                assert_eq!(verdict(&outcome(&source, check)), expected, "{key} on {name}");
            }
        }
    }
}

#[test]
fn every_example_prints_its_output() {
    for (name, source) in typed_examples() {
        if let Some(expected) = expected(&source, "output") {
            assert_eq!(run(&source).as_deref(), Ok(expected), "{name}");
        }
    }
}

#[test]
fn macocamls_check_and_c4c_each_accept_an_example_that_the_other_rejects() {
    let mut differences = Vec::new();
    for (name, source) in typed_examples() {
        let Some((_, stated)) = source.split_once("(* also: macocaml=") else { continue };
        let [c4c, macocaml] =
            [Check::C4c, Check::Macocaml].map(|check| verdict(&outcome(&source, check)));
        assert!(stated.starts_with(macocaml), "{name}");
        differences.push((c4c, macocaml));
    }
    assert_eq!(differences, [("accepted", "rejected"), ("rejected", "accepted")]);
}
