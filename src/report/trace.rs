//! The lines of `qsc trace`. Their columns are fixed, so that each can be printed as it is taken.

use super::style::{Style, Tone};
use super::text::{prose, visible};
use crate::machine::{Rule, TraceStep};
use crate::pipeline::Sources;

const LEGEND: &str = "π(E) holds the variables that the stack E declares, and M the muted ones, \
    which stay so until E is down to I frames. They start as ∅, ∅ and ⊤, and are shown when they change.";

/// The column at which the description of a step starts.
const DESCRIPTION: usize = 22;

pub struct Trace<'a> {
    sources: &'a Sources,
    style: Style,
    /// π(E), M and I, as they were last shown.
    shown: String,
}

fn configuration(declared: &str, muted: &str, mark: Option<usize>) -> String {
    let mark = mark.map_or("⊤".to_owned(), |mark| mark.to_string());
    format!("π(E) = {declared}   M = {muted}   I = {mark}")
}

impl<'a> Trace<'a> {
    pub fn new(sources: &'a Sources, style: Style) -> Self {
        Trace { sources, style, shown: configuration("∅", "∅", None) }
    }

    pub fn heading(&self) -> String {
        self.style.paragraph("", 0, LEGEND)
            + "\n"
            + &self.line("step", "at", "rule", "what happens")
    }

    pub fn step(&mut self, step: &TraceStep) -> String {
        let at = if step.span.is_library() { "-".into() } else { self.sources.place(step.span) };
        let at = visible(&at);
        let tone = match step.rule {
            Rule::CheckFails | Rule::MutedCheckFails => Tone::Bad,
            Rule::Operation | Rule::Continue | Rule::Exception | Rule::Write => Tone::Hint,
            _ => Tone::Plain,
        };
        let rule = self.style.paint(tone, step.rule.name());
        let mut lines = self.line(&step.number.to_string(), &at, &rule, &step.description);

        let now = configuration(&step.declared.to_string(), &step.muted.to_string(), step.mark);
        if now != self.shown {
            let indent = DESCRIPTION + 2;
            let text = prose(&format!("{now}   len(E) = {}", step.frames));
            lines += &self.style.paragraph(&" ".repeat(indent), indent, &text);
            self.shown = now;
        }
        lines
    }

    fn line(&self, number: &str, at: &str, rule: &str, what: &str) -> String {
        self.style.paragraph(&format!("{number:>4}  {at:6} {rule:7}  "), DESCRIPTION, &prose(what))
    }
}
