//! Draws errors for a person. With `excerpt`, this is the only code that names miette.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, Report, ThemeStyles,
};

use super::excerpt::Excerpt;
use super::style::{Style, Tone};
use super::text::{count, prose, visible};
use crate::diagnostic::{Diagnostic, Role};
use crate::pipeline::Source;

/// How many errors of one file a person is shown. JSON has them all.
const ERRORS_SHOWN: usize = 20;

/// How many labels of one error a person is shown.
const LABELS_SHOWN: usize = 12;

/// A source text, with the name that the user knows it by.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub name: &'a str,
    pub source: &'a Source,
}

impl File<'_> {
    /// Draws the first few of `errors`, with an empty line between them.
    pub fn errors(self, errors: &[Diagnostic], style: Style) -> String {
        let (shown, rest) = errors.split_at(errors.len().min(ERRORS_SHOWN));
        let mut drawn: Vec<String> = shown.iter().map(|error| self.error(error, style)).collect();
        if !rest.is_empty() {
            let more = count(rest.len(), "more error");
            drawn.push(format!("  … and {more}; `qsc check --format json` lists them all\n"));
        }
        drawn.join("\n")
    }

    fn error(self, error: &Diagnostic, style: Style) -> String {
        let mut drawn = self.snippets(error, style);
        let mut field = |name: &str, text: &str| {
            let lead = format!("  {} ", style.paint(Tone::Hint, &format!("{name}:")));
            drawn += &style.paragraph(&lead, name.len() + 4, text);
        };
        if error.labels.is_empty() {
            field("file", &visible(self.name));
        }
        error.notes.iter().for_each(|note| field("note", &prose(note)));
        error.help.iter().for_each(|help| field("help", &prose(help)));
        drawn
    }

    /// The message and the labelled lines.
    fn snippets(self, error: &Diagnostic, style: Style) -> String {
        let mut labels = error.labels.clone();
        if labels.len() > LABELS_SHOWN {
            labels.sort_by_key(|label| matches!(label.role, Role::Call | Role::Related));
            labels.truncate(LABELS_SHOWN);
        }
        let excerpt = Excerpt::new(visible(self.name), self.source, &labels, style.width);

        let mut theme = GraphicalTheme::unicode_nocolor();
        if style.colour {
            theme.styles = colours(excerpt.marks.iter().map(|mark| mark.role));
        }
        // miette would put a bar before each later line of the message, so it is given none.
        let lead =
            format!("  {} ", theme.styles.error.style(format!("error[{}]:", error.code.name())));
        let headline = style.paragraph(&lead, 4, &prose(&error.message));
        let spans = excerpt.marks.iter().map(|mark| {
            let (text, range) = (Some(mark.text.clone()), mark.range.clone());
            if is_primary(mark.role) {
                LabeledSpan::new_primary_with_span(text, range)
            } else {
                LabeledSpan::new_with_span(text, range)
            }
        });
        let diagnostic = MietteDiagnostic::new("").with_labels(spans);
        let footnote = |(number, text): &(String, String)| {
            style.paragraph(&format!("  {number} "), number.len() + 3, text)
        };
        let footnotes: String = excerpt.footnotes.iter().map(footnote).collect();
        let report = Report::new(diagnostic).with_source_code(excerpt);

        let mut drawn = String::new();
        match GraphicalReportHandler::new_themed(theme).render_report(&mut drawn, report.as_ref()) {
            Ok(()) => {
                let rows = drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]);
                headline + &rows.collect::<String>() + &footnotes
            }
            Err(_) => headline,
        }
    }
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
