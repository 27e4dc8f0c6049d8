//! From bytes to text, to tokens, to a tree with spans.
//!
//! `.< .~x + 1 >.` is the tokens `.<`, `.~`, `x`, `+`, `1`, `>.`, and the tree
//! `Quote(Apply(+, [Splice(x), 1]))`. So is `<< $x + 1 >>` in a `.qsc` file: one lexer and one parser
//! read all of OCaml 5.3, and a [`Mode`] says how staging is spelled. Names are interned, but mean
//! nothing until they are resolved: an operator is a name like any other.

mod decode;
mod dialect;
mod fault;
mod letters;
mod literal;
mod operator;
mod parser;
mod scan;
#[cfg(test)]
mod tests;
mod token;
#[allow(dead_code, reason = "only the parser's tests read some parts, such as a method's name")]
pub mod tree;

pub use decode::{decode, has_lone_return};
pub use dialect::{Guess, dialect};
pub use literal::hexadecimal_float;
pub use operator::{Precedence, is_operator};
pub use parser::parse;
pub use token::is_keyword;

use crate::program::Dialect;

/// After this many errors in one file, the rest go unreported.
pub const MAX_ERRORS: usize = 50;

/// What kind of file a text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A `.qsc` file, with `<< >>`, `$`, `macro` and `effect` items.
    Qsc,
    /// A MetaOCaml `.ml` file, or a script for its toplevel.
    Implementation,
    /// A `.mli` file.
    Interface,
    /// A module of qsc's own library: MetaOCaml, in which `val` declares what has only a type.
    Library,
}

impl Mode {
    fn dialect(self) -> Dialect {
        if self == Mode::Qsc { Dialect::Qsc } else { Dialect::MetaOcaml }
    }
}
