//! Places in the user's text.

/// A range of bytes in the decoded source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of everything in the standard library, which has no place in the user's file.
    /// A diagnostic points at the user's call instead.
    pub const LIBRARY: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn is_library(self) -> bool {
        self == Span::LIBRARY
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}
