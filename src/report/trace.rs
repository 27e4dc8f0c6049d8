//! The lines of `qsc trace`. Their columns are fixed, so that each can be printed as it is taken.

use super::style::{Style, Tone};
use super::text::{prose, visible};
use crate::machine::{Rule, TraceStep};
use crate::pipeline::Source;

/// The column at which the description of a step starts.
const DESCRIPTION: usize = 42;

pub fn heading(style: Style) -> String {
    let legend = "After each step, π(E) holds the variables that the stack E declares and M the \
                  muted ones, and I is the length of the stack at which M is emptied.";
    let names = ["step", "at", "rule", "π(E)", "M", "I"];
    format!(
        "{}\n{}",
        style.paragraph("", 0, legend),
        line(names, "what happens", Style { colour: false, ..style })
    )
}

pub fn step(step: &TraceStep, source: &Source, style: Style) -> String {
    let start = (!step.span.is_library()).then(|| source.start(step.span));
    let at = start.map_or("-".to_owned(), |start| format!("{}:{}", start.line, start.column));
    let tone = match step.rule {
        Rule::CheckFails | Rule::MutedCheckFails => Tone::Bad,
        Rule::Operation | Rule::Continue | Rule::Exception | Rule::Write => Tone::Hint,
        _ => Tone::Plain,
    };
    let rule = style.paint(tone, step.rule.name());
    let [declared, muted] = [&step.declared, &step.muted].map(|set| visible(&set.to_string()));
    let mark = step.mark.map_or("⊤".to_owned(), |mark| mark.to_string());
    let columns = [&*step.number.to_string(), &at, &rule, &declared, &muted, &mark];
    line(columns, &prose(&step.description), style)
}

/// The description goes on a line of its own if large sets have taken its place.
fn line([number, at, rule, declared, muted, mark]: [&str; 6], what: &str, style: Style) -> String {
    let lead = format!("{number:>4}  {at:5}  {rule:7}  {declared:6}  {muted:6}  {mark:2}  ");
    if textwrap::core::display_width(&lead) <= DESCRIPTION {
        style.paragraph(&lead, DESCRIPTION, what)
    } else {
        format!(
            "{}\n{}",
            lead.trim_end(),
            style.paragraph(&" ".repeat(DESCRIPTION), DESCRIPTION, what)
        )
    }
}
