//! Places as the protocol gives them: a line, and a column in the units that were agreed on.
//!
//! In `"é😀" ^ x`, the `x` is in column 11 of UTF-8, 8 of UTF-16 and 7 of UTF-32.

use serde::{Deserialize, Serialize};

use crate::pipeline::Source;
use crate::span::Span;

/// Both numbers count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cursor {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Cursor,
    pub end: Cursor,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|e| e.name() == name)
    }

    pub fn width(self, character: char) -> usize {
        match self {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }

    /// The byte of `text` at `position`. A column past the end of its line means that end, and one
    /// in the middle of a character means its start.
    pub fn offset(self, text: &str, position: Cursor) -> usize {
        let mut rest = text;
        for _ in 0..position.line {
            let Some(end) = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')) else {
                return text.len();
            };
            rest = &rest[end + 1 + usize::from(rest[end..].starts_with("\r\n"))..];
        }
        let mut column = 0;
        let stops = |character| {
            column += self.width(character);
            column > position.character || matches!(character, '\n' | '\r')
        };
        text.len() - rest.len() + rest.find(stops).unwrap_or(rest.len())
    }

    /// Where `span` is in `source`.
    pub fn range(self, source: &Source, span: Span) -> Range {
        let position = |offset| {
            let line = source.position(offset).line;
            let before = &source.text()[source.line(line).start..offset];
            Cursor { line: line - 1, character: before.chars().map(|c| self.width(c)).sum() }
        };
        let bytes = source.range(span);
        Range { start: position(bytes.start), end: position(bytes.end) }
    }
}
