//! A table of text, and its forms for a terminal, Markdown and LaTeX.

use unicode_width::UnicodeWidthStr;

use super::style::{Style, Tone};
use super::text::visible;

pub struct Table {
    pub title: &'static str,
    /// How to read the cells.
    pub legend: &'static str,
    pub header: TableRow,
    pub body: Vec<TableRow>,
    pub totals: Vec<TableRow>,
}

pub struct TableRow {
    /// The first column. It may be a user's text.
    pub name: String,
    pub cells: Vec<(Tone, String)>,
}

impl TableRow {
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
        let line = |row: &TableRow| {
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
        let line = |row: &TableRow| format!("| {} |\n", row.joined(markdown, " | "));
        let mut out = format!("**{}.** {}\n\n", self.title, markdown(self.legend));
        out += &line(&self.header);
        out += &format!("| --- |{}\n", " :-: |".repeat(self.header.cells.len()));
        out.extend(self.body.iter().chain(&self.totals).map(line));
        out
    }

    /// A table that is too long for one page goes on in further `table`s, each with the heading.
    /// A first column that is too wide is wrapped.
    pub fn latex(&self) -> String {
        let rows = || self.body.iter().chain(&self.totals);
        let is_wide = rows().any(|row| latex_width(&row.name) > LATEX_COLUMNS);
        let first = if is_wide { "p{0.44\\linewidth}" } else { "l" };
        let line = |row: &TableRow| {
            let mut cells: Vec<String> = row.columns().map(|(_, text)| latex(&text)).collect();
            if latex_width(&row.name) > LATEX_COLUMNS {
                cells[0] = format!("\\raggedright {}", breakable(&visible(&row.name)));
            }
            // The braces keep a leading `[` or `*` from being read as part of the `\\` before it.
            format!("    {{}}{} \\\\\n", cells.join(" & "))
        };
        let lines = |rows: &[TableRow]| rows.iter().map(line).collect::<String>() + "    \\hline\n";

        let mut used = 0;
        let fits = |_: &TableRow, row: &TableRow| {
            used += latex_width(&row.name).div_ceil(LATEX_COLUMNS);
            used = if used < LATEX_LINES { used } else { 0 };
            used > 0
        };
        let mut pages: Vec<&[TableRow]> = self.body.chunk_by(fits).collect();
        pages.resize(pages.len().max(1), &[]);
        let page = |(number, body): (usize, &&[TableRow])| {
            let (again, caption) = match number {
                0 => ("", format!("{}. {}", self.title, latex(self.legend))),
                _ => ("  \\addtocounter{table}{-1}\n", format!("{}, continued.", self.title)),
            };
            // Without this, LaTeX runs out of room for the floats that it is holding back.
            let flush = if number % 8 == 7 { "\\clearpage\n" } else { "" };
            format!(
                "\\begin{{table}}[htbp]\n  \\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n{again}  \\caption{{{caption}}}\n  \
                 \\begin{{tabular}}{{{first}{}}}\n{}{}{}  \\end{{tabular}}\n\\end{{table}}\n{flush}",
                "|c".repeat(self.header.cells.len()),
                lines(std::slice::from_ref(&self.header)),
                lines(body),
                if number + 1 == pages.len() { lines(&self.totals) } else { String::new() },
            )
        };
        pages.iter().enumerate().map(page).collect()
    }
}

/// The characters of a name that fit on one line, and the lines that fit on one page, with the
/// margins of the `article` class.
const LATEX_COLUMNS: usize = 38;
const LATEX_LINES: usize = 42;

/// Whether pdflatex can print `c` with no package: ASCII, and the accented letters of Latin-1.
fn is_printable(c: char) -> bool {
    c.is_ascii() || ('À'..='ÿ').contains(&c) && !"ÐðÞþ×÷".contains(c)
}

fn latex_width(text: &str) -> usize {
    visible(text).chars().map(|c| if is_printable(c) { 1 } else { "[U+0000]".len() + 2 }).sum()
}

/// A path that may be broken after each `/`, `-` or `_`, and anywhere in a longer word.
fn breakable(path: &str) -> String {
    let pieces = path.split_inclusive(['/', '-', '_']).map(|word| {
        if latex_width(word) <= LATEX_COLUMNS / 2 {
            return latex(word);
        }
        word.chars().map(|c| latex(&c.to_string())).collect::<Vec<_>>().join("\\allowbreak{}")
    });
    pieces.collect::<Vec<_>>().join("\\allowbreak{}")
}

fn markdown(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$!#@".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(escape).collect()
}

/// The Greek letters that LaTeX has a name for.
#[rustfmt::skip]
const GREEK: [(char, &str); 35] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "varepsilon"),
    ('ζ', "zeta"), ('η', "eta"), ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"),
    ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"), ('π', "pi"), ('ρ', "rho"), ('ς', "varsigma"),
    ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('φ', "varphi"), ('χ', "chi"), ('ψ', "psi"),
    ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"),
    ('Π', "Pi"), ('Σ', "Sigma"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

/// `\checkmark` needs the package amssymb. A character that pdflatex has no font for is given by its
/// number, as `[U+8A9E]`.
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
        '"' => "\\texttt{\\char34}".to_owned(),
        _ if is_printable(c) => c.to_string(),
        _ => match GREEK.iter().find(|letter| letter.0 == c) {
            Some((_, name)) => format!("$\\{name}$"),
            None => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
        },
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}
