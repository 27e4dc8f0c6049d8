//! Colour and width.

use anstyle::AnsiColor;
use textwrap::{WordSeparator, WordSplitter, WrapAlgorithm};

use crate::pipeline::Verdict;

/// How text is laid out for one stream.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// Columns in a line.
    pub width: usize,
}

/// What a piece of text is, which decides its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Strong,
    Good,
    Bad,
    /// The word `error`.
    Alarm,
    Doubtful,
    Hint,
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Tone {
        match verdict {
            Verdict::Accepted => Tone::Good,
            Verdict::Rejected | Verdict::Failed => Tone::Bad,
            Verdict::Undecided => Tone::Doubtful,
        }
    }
}

/// Sentences are wrapped here on however wide a screen, since longer lines are hard to read.
const WIDEST_PROSE: usize = 120;

impl Style {
    /// For files and pipes.
    pub const PLAIN: Style = Style { colour: false, width: 80 };

    pub(super) fn paint(self, tone: Tone, text: &str) -> String {
        let style = match tone {
            _ if !self.colour => anstyle::Style::new(),
            Tone::Plain => anstyle::Style::new(),
            Tone::Strong => anstyle::Style::new().bold(),
            Tone::Good => AnsiColor::Green.on_default(),
            Tone::Bad => AnsiColor::Red.on_default(),
            Tone::Alarm => AnsiColor::Red.on_default().bold(),
            Tone::Doubtful => AnsiColor::Yellow.on_default(),
            Tone::Hint => AnsiColor::Cyan.on_default(),
        };
        format!("{style}{text}{style:#}")
    }

    /// `lead`, then `text` wrapped with its later lines indented by `indent`, then a newline.
    pub(super) fn paragraph(self, lead: &str, indent: usize, text: &str) -> String {
        let indent = " ".repeat(indent);
        let options =
            wrapping(self.width.min(WIDEST_PROSE)).initial_indent(lead).subsequent_indent(&indent);
        textwrap::fill(text, options) + "\n"
    }
}

/// Breaks lines at spaces alone, so that `--max-steps` and `List.map` stay whole.
pub(super) fn wrapping<'a>(width: usize) -> textwrap::Options<'a> {
    textwrap::Options::new(width)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit)
}
