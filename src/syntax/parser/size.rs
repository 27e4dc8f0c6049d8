//! What a tree will cost, in this phase and the later ones.
//!
//! `1 + 1 + …` has no brackets, so the limit on nesting lets it be. Yet its tree is as deep as it is
//! long, and every phase that walks it holds a stack frame for each level. The parser is the first
//! to know that, so it is the one to hold the tree to the limit on memory.

use super::Parser;
use crate::limits::{Limit, Limits};
use crate::span::Span;
use crate::syntax::Mode;

/// What checking and running a program take for each node of its tree, and for each level of the
/// tree's depth. `spec/performance.md` says how they were measured.
const BYTES_PER_NODE: u64 = 256;
const BYTES_PER_QSC_LEVEL: u64 = 1024;
const BYTES_PER_METAOCAML_LEVEL: u64 = 2048;

pub struct Size {
    /// Whether the text is long enough to pass the limit. Otherwise nothing is counted.
    counts: bool,
    /// Where each node that has no parent yet starts, and its height, in the order of the text.
    roots: Vec<(u32, u32)>,
    tallest: u32,
    per_level: u64,
}

impl Size {
    pub fn new(text: &str, mode: Mode, limits: &Limits) -> Self {
        let per_level =
            if mode == Mode::Qsc { BYTES_PER_QSC_LEVEL } else { BYTES_PER_METAOCAML_LEVEL };
        // No byte makes more than two nodes, or two levels.
        let most = 2 * text.len() as u64 * (BYTES_PER_NODE + per_level);
        Size { counts: most >> 20 > limits.memory_mib, roots: Vec::new(), tallest: 0, per_level }
    }
}

impl Parser<'_> {
    /// Counts a node that runs from `first` to the last token taken, and returns that span. It
    /// stands `levels` above the nodes within it: `f a b` is two calls, so two levels.
    #[inline]
    pub(super) fn count(&mut self, first: Span, levels: usize) -> Span {
        let span = self.since(first);
        if self.size.counts {
            self.count_within(span, levels as u32);
        }
        span
    }

    fn count_within(&mut self, span: Span, levels: u32) {
        let (size, tree) = (&mut self.size, &self.tree);
        let mut below = 0;
        while let Some((_, height)) = size.roots.pop_if(|root| root.0 >= span.start) {
            below = below.max(height);
        }
        size.roots.push((span.start, below + levels));
        size.tallest = size.tallest.max(below + levels);
        let nodes = tree.exprs.len() + tree.patterns.len() + tree.types.len() + tree.modules.len();
        let levels = u64::from(size.tallest).max(self.depth + self.chain);
        if (nodes as u64 * BYTES_PER_NODE + levels * size.per_level) >> 20 > self.limits.memory_mib
            && !self.halted
        {
            let place = self.previous;
            self.report(self.limits.exceeded(Limit::Memory, "a program of this size", place));
        }
    }
}
