//! The decoded text of a program's files, and the file, line and column of each span.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::project::Project;
use crate::span::Span;

/// The files of one program. They share one space of offsets, so a [`Span`] says which it is in.
#[derive(Debug)]
pub struct Sources {
    /// In order of offset, so the main file is first.
    files: Vec<Source>,
}

impl Default for Sources {
    fn default() -> Self {
        Sources::one("-", "")
    }
}

impl Sources {
    pub fn one(name: &str, text: &str) -> Sources {
        let (path, index) = (name.into(), OnceLock::new());
        Sources {
            files: vec![Source { name: name.into(), path, text: text.into(), base: 0, index }],
        }
    }

    pub fn of(project: &Project) -> Sources {
        let files = project.files().map(|(file, path)| Source {
            name: file.name.clone(),
            path: path.to_owned(),
            text: Arc::clone(&file.text),
            base: file.start,
            index: OnceLock::new(),
        });
        Sources { files: files.collect() }
    }

    pub fn main(&self) -> &Source {
        &self.files[0]
    }

    pub fn all(&self) -> &[Source] {
        &self.files
    }

    /// The file in which `span` starts.
    pub fn at(&self, span: Span) -> &Source {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    /// Where `span` starts: `3:14` in the main file, and `gen.ml:3:14` in another.
    pub fn place(&self, span: Span) -> String {
        let source = self.at(span);
        let Position { line, column } = source.start(span);
        match source.path.file_name().filter(|_| source.base > 0) {
            Some(file) => format!("{}:{line}:{column}", file.display()),
            None => format!("{line}:{column}"),
        }
    }
}

/// A place in a source file. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
}

/// One file, which can locate an offset without scanning its line, however long that is.
#[derive(Debug)]
pub struct Source {
    /// Its path, as errors show it.
    pub name: String,
    /// The path that identifies it, however it was reached.
    pub path: PathBuf,
    text: Arc<str>,
    /// The offset at which its spans start.
    base: u32,
    /// Built on first use, since an accepted file never needs it.
    index: OnceLock<Index>,
}

#[derive(Debug)]
struct Index {
    line_starts: Vec<usize>,
    /// The number of characters before each multiple of [`STRIDE`] bytes.
    characters: Vec<usize>,
    /// The length of the text without its trailing white space.
    content_end: usize,
}

const STRIDE: usize = 512;

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl Source {
    pub fn text(&self) -> &str {
        &self.text
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let after_newlines = self.text.match_indices('\n').map(|(at, _)| at + 1);
            let totals = self.text.as_bytes().chunks(STRIDE).scan(0, |total, chunk| {
                *total += count_characters(chunk);
                Some(*total)
            });
            Index {
                line_starts: std::iter::once(0).chain(after_newlines).collect(),
                characters: std::iter::once(0).chain(totals).collect(),
                content_end: self.text.trim_ascii_end().len(),
            }
        })
    }

    /// The bytes of `span`, on character boundaries. The end of the file is just after its last
    /// visible character, so that a final newline changes no position.
    pub fn range(&self, span: Span) -> Range<usize> {
        let clamp = |offset: u32| {
            let last = (offset.saturating_sub(self.base) as usize).min(self.index().content_end);
            (0..=last).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
        };
        clamp(span.start)..clamp(span.end.max(span.start))
    }

    /// The position of `offset`, which is at most the length of the text.
    pub fn position(&self, offset: usize) -> Position {
        let index = self.index();
        let characters_before = |at: usize| {
            let stride = at / STRIDE;
            index.characters[stride] + count_characters(&self.text.as_bytes()[stride * STRIDE..at])
        };
        let line = index.line_starts.partition_point(|&start| start <= offset);
        let column = characters_before(offset) - characters_before(index.line_starts[line - 1]) + 1;
        Position { line, column }
    }

    /// Where `span` starts.
    pub fn start(&self, span: Span) -> Position {
        self.position(self.range(span).start)
    }

    /// `lib/gen.ml:3:14`
    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.start(span);
        format!("{}:{line}:{column}", self.name)
    }

    /// The bytes of the line with this number, without its newline.
    pub fn line(&self, number: usize) -> Range<usize> {
        let starts = &self.index().line_starts;
        starts[number - 1]..starts.get(number).map_or(self.text.len(), |next| next - 1)
    }
}
