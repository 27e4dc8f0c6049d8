//! A table of text, and its forms for a terminal, Markdown and LaTeX.

use unicode_width::UnicodeWidthStr;

use super::style::{Style, Tone};
use super::text::visible;

pub struct Table {
    pub title: &'static str,
    /// How to read the cells.
    pub legend: &'static str,
    pub header: Row,
    pub body: Vec<Row>,
    pub totals: Vec<Row>,
}

pub struct Row {
    /// The first column. It may be a user's text.
    pub name: String,
    pub cells: Vec<(Tone, String)>,
}

impl Row {
    /// Each column's tone and text, made safe for a terminal.
    fn columns(&self) -> impl Iterator<Item = (Tone, String)> {
        std::iter::once((Tone::Plain, visible(&self.name))).chain(self.cells.iter().cloned())
    }

    fn joined(&self, escape: fn(&str) -> String, separator: &str) -> String {
        self.columns().map(|(_, text)| escape(&text)).collect::<Vec<_>>().join(separator)
    }
}

impl Table {
    pub fn terminal(&self, style: Style) -> String {
        let mut widths = vec![0; self.header.cells.len() + 1];
        for row in self.body.iter().chain(&self.totals).chain([&self.header]) {
            for (width, (_, text)) in widths.iter_mut().zip(row.columns()) {
                *width = text.width().max(*width);
            }
        }
        let line = |row: &Row| {
            let columns = row.columns().zip(&widths).enumerate();
            let padded = columns.map(|(index, ((tone, text), width))| {
                let (padding, text) = (" ".repeat(width - text.width()), style.paint(tone, &text));
                if index == 0 { format!("{text}{padding}") } else { format!("  {padding}{text}") }
            });
            padded.collect::<String>() + "\n"
        };
        let rule = "─".repeat(widths.iter().sum::<usize>() + 2 * (widths.len() - 1)) + "\n";

        let mut out =
            style.paragraph(&(style.paint(Tone::Strong, self.title) + ". "), 0, self.legend);
        out.push('\n');
        out.extend([line(&self.header), rule.clone()]);
        out.extend(self.body.iter().map(line).chain([rule]).chain(self.totals.iter().map(line)));
        out
    }

    pub fn markdown(&self) -> String {
        let line = |row: &Row| format!("| {} |\n", row.joined(markdown, " | "));
        let mut out = format!("**{}.** {}\n\n", self.title, markdown(self.legend));
        out += &line(&self.header);
        out += &format!("| --- |{}\n", " :-: |".repeat(self.header.cells.len()));
        out.extend(self.body.iter().chain(&self.totals).map(line));
        out
    }

    pub fn latex(&self) -> String {
        // The braces keep a leading `[` or `*` from being read as part of the `\\` before it.
        let line = |row: &Row| format!("    {{}}{} \\\\\n", row.joined(latex, " & "));
        let lines = |rows: &[Row]| rows.iter().map(line).collect::<String>() + "    \\hline\n";
        format!(
            "\\begin{{table}}\n  \\centering\n  \\caption{{{}. {}}}\n  \\begin{{tabular}}{{l{}}}\n\
             {}{}{}  \\end{{tabular}}\n\\end{{table}}\n",
            self.title,
            latex(self.legend),
            "|c".repeat(self.header.cells.len()),
            lines(std::slice::from_ref(&self.header)),
            lines(&self.body),
            lines(&self.totals),
        )
    }
}

fn markdown(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$!#@".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(escape).collect()
}

/// `\checkmark` needs the package amssymb.
fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '✓' => "$\\checkmark$".to_owned(),
        '✗' => "$\\times$".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}
