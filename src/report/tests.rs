use unicode_width::UnicodeWidthStr;

use super::{Style, errors};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::pipeline::Sources;
use crate::span::Span;

fn draw(text: &str, labels: impl IntoIterator<Item = (Role, Span, String)>) -> String {
    let error = Diagnostic::new(ErrorCode::EscapeByCell, "message");
    let error = labels.into_iter().fold(error, |error, l| error.label(l.0, l.1, l.2));
    errors(&Sources::one("a.qsc", text), &[error], Style::PLAIN)
}

/// Draws an error with a label on the first occurrence of each piece of `text`.
fn labelled(text: &str, labels: &[(Role, &str, &str)]) -> String {
    let label = |&(role, piece, says): &(Role, &str, &str)| {
        let start = text.find(piece).unwrap() as u32;
        (role, Span { start, end: start + piece.len() as u32 }, says.to_owned())
    };
    draw(text, labels.iter().map(label))
}

#[test]
fn a_label_inside_another_keeps_its_place() {
    let labels = [(Role::Escapes, "cell := <<x>>; ()", "outer"), (Role::Quoted, "x", "inner")];
    insta::assert_snapshot!(labelled("$(cell := <<x>>; ())", &labels), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:3]
    1 │ $(cell := <<x>>; ())
      ·   ─────┬────┬
      ·        │    ╰── inner
      ·        ╰── outer
      ╰────
    ");
}

#[test]
fn labels_on_one_span_are_both_shown() {
    let labels = [(Role::Quoted, "x", "first"), (Role::Used, "x", "second")];
    insta::assert_snapshot!(labelled("<<x>>", &labels), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:3]
    1 │ <<x>>
      ·   ┬
      ·   ╰── first; second
      ╰────
    ");
}

#[test]
fn tabs_wide_characters_and_escapes_keep_the_underline_in_place() {
    let text = "\t語e\u{301}\x1b\u{202e} 名前 end";
    insta::assert_snapshot!(labelled(text, &[(Role::Here, "名前", "here")]), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:8]
    1 │     語é\u{1b}\u{202e} 名前 end
      ·                       ──┬─
      ·                         ╰── here
      ╰────
    ");
}

#[test]
fn labels_far_apart_on_a_long_line_share_one_window() {
    let filler = "0; ".repeat(40_000);
    let text = format!("[{filler}first; {filler}second; {filler}]");
    let says = "a text that is too long for what is left of the line";
    let labels = [(Role::Bound, "first", says), (Role::Escapes, "second", says)];
    insta::assert_snapshot!(labelled(&text, &labels), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:240009]
    1 │ …; 0; 0; 0; first; 0; 0; 0; 0; 0; 0; … 0; 0; 0; 0; 0; 0; 0; 0; second; 0; …
      ·             ──┬──                                              ───┬──
      ·               │                                                   ╰── (1)
      ·               ╰── a text that is too long for what is left of the line
      ╰────
     (1) a text that is too long for what is left of the line
    ");
}

#[test]
fn a_line_that_fits_stays_whole_and_a_cramped_label_becomes_a_footnote() {
    let text = format!("let x = {}last + 0 + 0", "0 + ".repeat(13));
    let labels =
        [(Role::Bound, "x", "short"), (Role::Used, "last", "too much to say in the corner")];
    insta::assert_snapshot!(labelled(&text, &labels), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:5]
    1 │ let x = 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + 0 + last + 0 + 0
      ·     ┬                                                       ──┬─
      ·     │                                                         ╰── (1)
      ·     ╰── short
      ╰────
     (1) too much to say in the corner
    ");
}

#[test]
fn a_line_of_up_to_100_columns_is_whole() {
    for length in 60..=100 {
        for gap in 0..length - 2 {
            let middle = format!("a{}b", ".".repeat(gap));
            let text = format!("{middle:-^length$}");
            let drawn = labelled(&text, &[(Role::Bound, "a", "one"), (Role::Used, "b", "two")]);
            assert!(drawn.contains(&text), "{drawn}");
        }
    }
}

#[test]
fn a_long_message_wraps_with_no_bar() {
    let error = Diagnostic::new(ErrorCode::EscapeByCell, "word ".repeat(13) + "end");
    let drawn = errors(&Sources::default(), &[error], Style::PLAIN);
    assert_eq!(drawn.lines().nth(1), Some("    word word end"), "{drawn}");
}

#[test]
fn a_span_of_many_lines_is_cut_to_its_first() {
    let text = format!("let x = begin\n{}end", "  ();\n".repeat(1000));
    insta::assert_snapshot!(labelled(&text, &[(Role::Here, &text[8..], "here")]), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:9]
    1 │ let x = begin
      ·         ──┬──
      ·           ╰── here
      ╰────
    ");
}

#[test]
fn near_lines_share_a_box_and_distant_ones_do_not() {
    let text = format!("a\n\nb{}c", "\n".repeat(100));
    let labels =
        [(Role::Bound, "a", "one"), (Role::Escapes, "b", "two"), (Role::Used, "c", "three")];
    insta::assert_snapshot!(labelled(&text, &labels), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:3:1]
    1 │ a
      · ┬
      · ╰── one
    2 │
    3 │ b
      · ┬
      · ╰── two
      ╰────
        ╭─[a.qsc:103:1]
    103 │ c
        · ┬
        · ╰── three
        ╰────
    ");
}

#[test]
fn a_label_at_the_end_of_the_file_is_shown() {
    let label = (Role::Here, Span { start: 8, end: 8 }, "here".to_owned());
    insta::assert_snapshot!(draw("let x =\n", [label]), @r"
     error[escape-by-cell]: message
      ╭─[a.qsc:1:8]
    1 │ let x =
      ·        ┬
      ·        ╰── here
      ╰────
    ");
}

#[test]
fn any_labels_on_any_text_are_all_drawn_within_the_width() {
    let pieces = ["a", " ", "\t", "\n", "語", "\u{301}", "\x1b", "\u{202e}", "🐫", "a long word"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let length = random.usize(..120);
        let text: String = (0..length).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let text = if random.bool() { text.replace('\n', "") } else { text };
        let count = random.usize(1..5);
        let mut offset = || random.u32(..text.len() as u32 + 3);
        let labels = (0..count).map(|n| {
            let (a, b) = (offset(), offset());
            (
                Role::Here,
                Span { start: a.min(b), end: a.max(b) },
                format!("label{n} of some length"),
            )
        });
        let drawn = draw(&text, labels);
        assert!((0..count).all(|n| drawn.matches(&format!("label{n}")).count() == 1), "{drawn}");
        // Only a line that is shown whole may pass the edge.
        let rows = drawn.lines().filter(|line| line.trim_start().starts_with(char::is_numeric));
        let widest_whole = rows.filter(|row| !row.contains('…')).map(|row| row.width()).max();
        let edge = widest_whole.filter(|&width| width > 72).map_or(80, |width| width.max(80) + 20);
        assert!(drawn.lines().all(|line| line.width() <= edge.min(115)), "{drawn}");
        assert!(!drawn.contains(['\x1b', '\t', '\u{202e}']), "{drawn:?}");
    }
}
