//! The bounds that turn a runaway input into an answer.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::span::Span;

/// The most that any source may hold, so that every offset in its decoded text fits a [`Span`].
pub const SOURCE_BYTES_CEILING: u64 = 1 << 30;

/// How much work qsc does before it gives up with the verdict `undecided`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one source file.
    pub source_bytes: u64,
    /// Depth of nested expressions, patterns and types in the source.
    pub nesting: u64,
    /// Nodes in one type, written out as a tree.
    pub type_size: u64,
    /// Steps of one run of the machine, or of one static analysis.
    pub steps: u64,
    /// Mebibytes that one run holds, or that one printed program takes.
    pub memory_mib: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            source_bytes: 64 << 20,
            nesting: 10_000,
            type_size: 10_000,
            steps: 200_000_000,
            memory_mib: 1536,
        }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    SourceSize,
    Nesting,
    TypeSize,
    Steps,
    Memory,
}

impl Limits {
    /// The error for passing `limit` at `span`. `subject` is what passed it: "the generator".
    pub(crate) fn exceeded(&self, limit: Limit, subject: &str, span: Span) -> Diagnostic {
        let (bound, unit, flag) = match limit {
            Limit::SourceSize => (self.source_bytes, "bytes of source", "--max-source-bytes"),
            Limit::Nesting => (self.nesting, "levels of nesting", "--max-nesting"),
            Limit::TypeSize => (self.type_size, "nodes in one type", "--max-type-size"),
            Limit::Steps => (self.steps, "steps", "--max-steps"),
            Limit::Memory => (self.memory_mib, "MiB of memory", "--max-memory"),
        };
        Diagnostic::new(ErrorCode::Limit, format!("{subject} passed the limit of {bound} {unit}"))
            .label(Role::Here, span, "qsc stopped here")
            .help(format!("if this is intended, raise the limit with {flag}"))
    }
}
