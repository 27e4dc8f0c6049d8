//! Traces, and the three notions of extrusion.

use std::ops::ControlFlow;

use super::{outcome, read, typed_examples};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::{Detail, Notion, Outcome, Run, TraceStep, generate, observe, trace};

fn listing(number: u32) -> String {
    let is_it = |name: &str| name.starts_with(&format!("paper/{number:02}-"));
    typed_examples().find(|(name, _)| is_it(name)).unwrap().1
}

fn traced(source: &str, check: Check, detail: Detail, most: usize) -> (Run, Vec<TraceStep>) {
    let mut steps = Vec::new();
    let mut each = |step: &TraceStep| {
        steps.push(step.clone());
        if steps.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let run =
        trace(&read(source), check, detail, &Limits::default(), &mut std::io::sink(), &mut each);
    (run, steps)
}

#[test]
fn the_trace_shows_why_listing_10_fails_eager_and_passes_c4c() {
    let mut text = listing(10);
    for check in [Check::Eager, Check::C4c] {
        text += &format!("\n-- {check:?}\n");
        for step in traced(&listing(10), check, Detail::Scope, 99).1 {
            let TraceStep { rule, declared, muted, frames, description, .. } = step;
            let mark = step.mark.map_or("⊤".to_owned(), |mark| mark.to_string());
            text += &format!(
                "{:8} π={declared:4} M={muted:4} I={mark} len={frames}  {description}\n",
                rule.name()
            );
        }
    }
    insta::assert_snapshot!(text);
}

#[test]
fn a_full_trace_has_more_steps_in_order_and_changes_nothing() {
    for (name, source) in typed_examples() {
        let (run, all) = traced(&source, Check::C4c, Detail::All, usize::MAX);
        let plain = generate(&read(&source), Check::C4c, &Limits::default(), &mut std::io::sink());
        assert_eq!(run.steps, plain.steps, "{name}");
        assert!(all.is_sorted_by(|a, b| a.number < b.number), "{name}");
        assert!(
            all.len() > traced(&source, Check::C4c, Detail::Scope, usize::MAX).1.len(),
            "{name}"
        );
    }
}

#[test]
fn a_trace_stops_when_its_reader_does() {
    let (run, steps) = traced("macro rec f x = f x\nmacro a = f 0", Check::C4c, Detail::All, 20);
    assert!(matches!(run.outcome, Outcome::Undecided(_)));
    assert_eq!(steps.len(), 20);
}

#[test]
fn the_papers_correctness_table_is_computed() {
    let row = |check| -> String {
        let cell = |number| {
            let rejects = matches!(outcome(&listing(number), check), Outcome::Rejected(_));
            let observation = observe(&read(&listing(number)), &Limits::default());
            if observation.is_correct(Notion::of(check), rejects).unwrap() { 'Y' } else { 'N' }
        };
        (8..=12).map(cell).collect()
    };
    assert_eq!([Check::Lazy, Check::Eager, Check::C4c].map(row), ["YYYYY", "NNYYY", "YYYYY"]);
}

#[test]
fn the_lazy_check_rejects_exactly_lazy_extrusion() {
    for (name, source) in typed_examples() {
        let seen = observe(&read(&source), &Limits::default());
        let rejects = |check| matches!(outcome(&source, check), Outcome::Rejected(_));
        assert_eq!(seen.exhibits(Notion::Lazy), Some(rejects(Check::Lazy)), "{name}");
        assert!(!rejects(Check::Eager) || seen.exhibits(Notion::Eager) == Some(true), "{name}");
    }
}

#[test]
fn a_run_that_is_cut_short_leaves_extrusion_open() {
    let limits = Limits { steps: 1000, ..Limits::default() };
    let seen = observe(&read("macro rec f x = f x\nlet a = $(f 0)"), &limits);
    assert_eq!(seen.exhibits(Notion::Inevitable), None);
}
