//! The places where a program meets something that qsc cannot see, such as `Unix.time`.

use super::Symbol;

#[derive(Clone, Copy, Debug)]
pub struct Boundary {
    pub kind: BoundaryKind,
    /// What the user calls it: `Unix.time`.
    pub name: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BoundaryKind {
    /// A library with no source.
    Library,
    /// An `external`.
    External,
    /// A part of the standard library that has only a type here, such as files and processes.
    Unavailable,
    /// An extension node, which a preprocessor would replace.
    Node,
    RecursiveModule,
    /// An object, or another construct that is checked as one: only closed code may go in, and so
    /// only closed code comes out.
    Object,
    /// A look into a value that nothing has shown to be closed, such as `lazy (Some c)` as a pattern.
    Unfollowed,
    /// A quote inside a quote, or one of its splices.
    NestedQuote,
    /// The parameter of a functor that is not applied.
    Parameter,
    /// An item that has an error.
    Broken,
}
