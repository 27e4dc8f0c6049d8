//! From bytes to text, to tokens, to a tree with spans.
//!
//! `<< $x + 1 >>` is the tokens `<<`, `$`, `x`, `+`, `1`, `>>`, and the tree
//! `Quote(Apply(+, [Splice(x), 1]))`. Names are interned, but mean nothing until
//! [`names`](crate::names) resolves them: an operator is a name like any other.

mod decode;
mod fault;
mod literal;
mod operator;
mod parser;
#[cfg(test)]
mod tests;
mod token;
pub mod tree;

pub use decode::decode;
pub use operator::{Precedence, is_operator};
pub use parser::parse;

/// After this many errors in one file, the rest go unreported.
pub const MAX_ERRORS: usize = 50;
