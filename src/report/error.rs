//! Draws errors for a person. With `excerpt`, this is the only code that names miette.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, Report, ThemeStyles,
};

use super::excerpt::Excerpt;
use super::style::{Style, Tone};
use super::text::{count, prose, visible};
use crate::diagnostic::{Diagnostic, Label, Role};
use crate::pipeline::{Source, Sources};
use crate::syntax::MAX_ERRORS;

/// How many errors of one file a person is shown.
const ERRORS_SHOWN: usize = 20;

/// How many labels of one error a person is shown.
const LABELS_SHOWN: usize = 12;

/// Draws the first few of `errors`, with an empty line between them.
pub fn errors(sources: &Sources, errors: &[Diagnostic], style: Style) -> String {
    let (shown, rest) = errors.split_at(errors.len().min(ERRORS_SHOWN));
    let draw = |error| draw(sources, Severity::Error, error, style);
    let mut drawn: Vec<String> = shown.iter().map(draw).collect();
    if !rest.is_empty() {
        let more = count(rest.len(), "more error");
        let mut text = format!("… and {more}, which `qsc check --format json` lists");
        if errors.len() >= MAX_ERRORS {
            text += ".\nThere may be others, since a check stops looking after so many.";
        }
        drawn.push(style.paragraph("  ", 4, &text));
    }
    drawn.join("\n")
}

/// Whether an error bears on the exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

pub fn draw(sources: &Sources, severity: Severity, error: &Diagnostic, style: Style) -> String {
    let heading = format!("{}[{}]:", severity.name(), error.code.name());
    let tone = if severity == Severity::Error { Tone::Alarm } else { Tone::Doubtful };
    let lead = format!("  {} ", style.paint(tone, &heading));
    let mut drawn = style.paragraph(&lead, 4, &prose(&error.message));

    let mut labels = error.labels.clone();
    if labels.len() > LABELS_SHOWN {
        labels.sort_by_key(|label| matches!(label.role, Role::Call | Role::Related));
        labels.truncate(LABELS_SHOWN);
    }
    let mut footnotes = Vec::new();
    for source in sources.all() {
        let is_here = |label: &&Label| std::ptr::eq(sources.at(label.span), source);
        let here: Vec<Label> = labels.iter().filter(is_here).cloned().collect();
        if !here.is_empty() {
            drawn += &snippets(source, &here, &mut footnotes, style);
        }
    }
    for (number, text) in footnotes {
        drawn += &style.paragraph(&format!("  {number} "), number.len() + 3, &text);
    }

    let mut field = |name: &str, text: &str| {
        let lead = format!("  {} ", style.paint(Tone::Hint, &format!("{name}:")));
        drawn += &style.paragraph(&lead, name.len() + 4, text);
    };
    if error.labels.is_empty() {
        field("file", &visible(&sources.main().name));
    }
    error.notes.iter().for_each(|note| field("note", &prose(note)));
    error.help.iter().for_each(|help| field("help", &prose(help)));
    drawn
}

/// The labelled lines of one file.
fn snippets(
    source: &Source,
    labels: &[Label],
    footnotes: &mut Vec<(String, String)>,
    style: Style,
) -> String {
    let mut excerpt = Excerpt::new(source, labels, std::mem::take(footnotes), style.width);
    *footnotes = std::mem::take(&mut excerpt.footnotes);
    let mut theme = GraphicalTheme::unicode_nocolor();
    if style.colour {
        theme.styles = colours(excerpt.marks.iter().map(|mark| mark.role));
    }
    let spans = excerpt.marks.iter().map(|mark| {
        let (text, range) = (Some(mark.text.clone()), mark.range.clone());
        if is_primary(mark.role) {
            LabeledSpan::new_primary_with_span(text, range)
        } else {
            LabeledSpan::new_with_span(text, range)
        }
    });
    // miette would put a bar before each later line of a message, so it is given none.
    let diagnostic = MietteDiagnostic::new("").with_labels(spans);
    let report = Report::new(diagnostic).with_source_code(excerpt);
    let mut drawn = String::new();
    GraphicalReportHandler::new_themed(theme).render_report(&mut drawn, report.as_ref()).ok();
    drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// Whether a label with this role marks the line that the user has to change.
pub(super) fn is_primary(role: Role) -> bool {
    matches!(role, Role::Escapes | Role::Here)
}

/// miette colours the marks in order of position; this gives each the colour of its role.
fn colours(roles: impl Iterator<Item = Role>) -> ThemeStyles {
    let ansi = ThemeStyles::ansi();
    let highlights = roles.map(|role| match role {
        Role::Escapes | Role::Here => ansi.error.bold(),
        Role::Used => ansi.warning,
        Role::Bound | Role::Quoted | Role::Call | Role::Related => ansi.advice,
    });
    ThemeStyles { highlights: highlights.collect(), error: ansi.error.bold(), ..ansi }
}
