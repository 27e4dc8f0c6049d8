//! The few lines that one error shows, in a form that miette draws correctly.
//!
//! miette never sees the user's file. It sees short rows with no tabs or control characters, and
//! marks that neither overlap nor span lines; it asks this module for their true positions.

use std::collections::BTreeMap;
use std::ops::Range;

use miette::{MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};
use unicode_width::UnicodeWidthStr;

use super::style::wrapping;
use super::text::{prose, visible};
use super::window::{Glyph, width, window};
use crate::diagnostic::{Label, Role};
use crate::pipeline::{Position, Source};

/// Labelled lines this close are drawn in one box, with the lines between them.
const NEAR: usize = 3;

/// The columns of miette's ` 12 │ `, apart from the digits, and of its `╰── `.
const GUTTER: usize = 4;
const POINTER: usize = 4;

/// The columns of a footnote's number, which every label has room for.
const NARROWEST_LABEL: usize = 4;

/// A label that would wrap to more lines than this, or in fewer columns, becomes a footnote.
const TALLEST_LABEL: usize = 3;
const NARROWEST_WRAPPED: usize = 14;

/// An underline in the excerpt.
pub struct Mark {
    pub range: Range<usize>,
    pub role: Role,
    /// The text that hangs from it, already wrapped.
    pub text: String,
    /// Where its label starts in the user's file.
    position: Position,
}

/// Consecutive lines, drawn in one box.
struct Block {
    range: Range<usize>,
    lines: Range<usize>,
}

pub struct Excerpt {
    name: String,
    text: String,
    blocks: Vec<Block>,
    /// In order of position.
    pub marks: Vec<Mark>,
    /// The number and text of each label that does not fit beside its mark.
    pub footnotes: Vec<(String, String)>,
}

/// A label, cut to the first line of its span.
struct Placed<'a> {
    label: &'a Label,
    range: Range<usize>,
    position: Position,
}

impl Excerpt {
    /// `footnotes` are those that the error has so far, from other files.
    pub fn new(
        source: &Source,
        labels: &[Label],
        footnotes: Vec<(String, String)>,
        screen: usize,
    ) -> Excerpt {
        let mut lines: BTreeMap<usize, Vec<Placed>> = BTreeMap::new();
        for label in labels {
            let Range { start, end } = source.range(label.span);
            let position = source.position(start);
            let range = start..end.min(source.line(position.line).end).max(start + 1);
            lines.entry(position.line).or_default().push(Placed { label, range, position });
        }
        let digits = lines.keys().next_back().map_or(1, |last| last.to_string().len());
        let columns = screen.saturating_sub(digits + GUTTER);

        let mut excerpt = Excerpt {
            name: visible(&source.name),
            text: String::new(),
            blocks: vec![],
            marks: vec![],
            footnotes,
        };
        for (line, mut placed) in lines {
            placed.sort_by_key(|placed| (placed.range.start, placed.range.end));
            let start = excerpt.text.len();
            let near = excerpt.blocks.pop_if(|block| line - block.lines.end < NEAR);
            let block = near.unwrap_or(Block { range: start..start, lines: line..line });
            for between in block.lines.end..line {
                excerpt.push_row(source, between, &[], columns);
            }
            excerpt.push_row(source, line, &placed, columns);
            let range = block.range.start..excerpt.text.len();
            excerpt.blocks.push(Block { range, lines: block.lines.start..line + 1 });
        }
        excerpt
    }

    /// Adds one line. `placed` are its labels, sorted by start and then by end.
    fn push_row(&mut self, source: &Source, line: usize, placed: &[Placed], columns: usize) {
        let groups: Vec<_> = placed.chunk_by(|a, b| a.range.start == b.range.start).collect();
        let anchors: Vec<usize> = groups.iter().map(|group| group[0].range.start).collect();
        let glyphs = window(source.text(), source.line(line), &anchors, columns);
        let bytes = |glyphs: &[Glyph]| glyphs.iter().map(|glyph| glyph.shown.len()).sum::<usize>();
        // A row that passes the edge takes the numbers of its footnotes with it.
        let overflows = width(&glyphs) > columns + 1;
        let edge = if overflows { width(&glyphs) + POINTER + NARROWEST_LABEL } else { columns };
        let columns = if overflows { width(&glyphs) } else { columns };

        for (index, group) in groups.iter().enumerate() {
            // An underline stops where the next one starts, and before its middle, from which the
            // text hangs, is too near the edge.
            let Placed { label, range, position } = &group[0];
            let end = anchors.get(index + 1).map_or(range.end, |&next| next.min(range.end));
            let (before, rest) =
                glyphs.split_at(glyphs.partition_point(|g| g.offset < range.start));
            let mut under = &rest[..rest.partition_point(|glyph| glyph.offset < end)];
            let hook = |under| width(before) + width(under) / 2 + POINTER;
            while under.len() > 1 && hook(under) + NARROWEST_LABEL > edge {
                under = &under[..under.len() - 1];
            }

            let texts: Vec<String> = group.iter().map(|placed| prose(&placed.label.text)).collect();
            let text = self.hang(texts.join("; "), columns.saturating_sub(hook(under)));
            let start = self.text.len() + bytes(before);
            let range = start..start + bytes(under);
            self.marks.push(Mark { range, role: label.role, text, position: *position });
        }
        self.text.extend(glyphs.iter().map(|glyph| glyph.shown.as_str()));
        self.text.push('\n');
    }

    /// `text` wrapped to `room` columns or, if that would be cramped, the number of its footnote.
    fn hang(&mut self, text: String, room: usize) -> String {
        let lines = textwrap::wrap(&text, wrapping(room).break_words(false));
        let tallest = if room < NARROWEST_WRAPPED { 1 } else { TALLEST_LABEL };
        if lines.len() <= tallest && lines.iter().all(|line| line.width() <= room) {
            return lines.join("\n");
        }
        let number = format!("({})", self.footnotes.len() + 1);
        self.footnotes.push((number.clone(), text));
        number
    }
}

impl SourceCode for Excerpt {
    /// miette asks with context for the lines of a box, and with none for the box's heading.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let offset = span.offset();
        let found = if lines_before == 0 {
            let mark = self.marks.iter().find(|mark| mark.range.contains(&offset));
            mark.map(|mark| (&mark.range, mark.position.line, mark.position.column, 1))
        } else {
            let block = self.blocks.iter().find(|block| block.range.contains(&offset));
            block.map(|block| (&block.range, block.lines.start, 1, block.lines.len()))
        };
        let (range, line, column, line_count) = found.ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            &self.text.as_bytes()[range.clone()],
            range.clone().into(),
            line - 1,
            column - 1,
            line_count,
        )))
    }
}
