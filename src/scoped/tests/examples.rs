//! Every example, under both systems.

use insta::assert_snapshot;

use super::{Annotated, outline, violation};
use crate::classifiers::System;
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::tests::typed_examples;
use crate::machine::{Outcome, generate};

#[test]
fn every_accepted_example_is_confirmed() {
    for system in [System::Paper, System::Poly] {
        let mut accepted = 0;
        for (name, source) in typed_examples() {
            let annotated = Annotated::new(&source, system);
            if annotated.accepted {
                let confirmed = annotated.check(&Limits::default());
                assert!(
                    confirmed
                        .as_ref()
                        .is_ok_and(|run| run.retyped == Some(true) && run.obligations > 1),
                    "{system:?} on {name}: {confirmed:#?}"
                );
                accepted += 1;
            }
        }
        assert!(accepted > 5, "{system:?} accepts only {accepted} examples");
    }
}

/// The violation of each example that extrudes. None may wait for the final program.
fn violations(system: System) -> String {
    let mut text = String::new();
    for (name, source) in typed_examples() {
        let annotated = Annotated::new(&source, system);
        let run = generate(&annotated.program, Check::Lazy, &Limits::default(), &mut Vec::new());
        if let Outcome::Rejected(_) = run.outcome {
            let error = violation(&annotated);
            assert!(!error.message.starts_with("the generated program"), "{name}");
            let name = name.rsplit(['/', '\\']).next().unwrap();
            text += &format!("{name}: {}\n", outline(&error, &source));
        }
    }
    text
}

#[test]
fn an_extruding_example_breaks_an_obligation_of_poly() {
    assert_snapshot!(violations(System::Poly));
}

#[test]
fn an_extruding_example_breaks_an_obligation_of_paper() {
    assert_snapshot!(violations(System::Paper));
}
