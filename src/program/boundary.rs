//! The places where a program meets something that qsc cannot see, such as `Unix.time`.

use super::{ExprId, ExprKind, Program, Surface, Symbol};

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
    /// Something whose meaning depends on what qsc does not know, such as `take` after `open List`
    /// where the program has a `take` too: only OCaml 5.3 has `List.take`.
    Ambiguous(Doubt),
    /// A step that OCaml's versions take at different times, such as computing the default in
    /// `fun ?(a = f ()) () -> function …`. Only a handler can tell.
    Timing,
    /// A quote inside a quote, or one of its splices.
    NestedQuote,
    /// The parameter of a functor that is not applied.
    Parameter,
    /// An item that has an error.
    Broken,
}

/// What is not known of a [`BoundaryKind::Ambiguous`], which says how to mend it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    /// Which parameter gets which argument.
    Labels,
    /// Whether OCaml's library has a name.
    Version,
    /// Which names a module, a signature or a class has.
    Names,
    /// What dune tells the compiler.
    Dune,
    /// Which file a name stands for.
    File,
    /// Whether a build links a file that the program does not name.
    Link,
    /// What code with no source does to a hook.
    Caller,
    /// Which files make the program, in an unusual dune project.
    Build,
    /// What OCaml makes of some piece of text.
    Text,
}

/// What a [`BoundaryKind::NestedQuote`] becomes when the code around it is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    Quote,
    Splice,
}

impl Program {
    pub fn nesting(&self, expr: ExprId) -> Option<Nesting> {
        let ExprKind::Boundary(boundary, _) = self.exprs[expr].kind else { return None };
        (self.boundaries[boundary].kind == BoundaryKind::NestedQuote).then(|| {
            match self.surface.get(&expr) {
                Some(Surface::Splice) => Nesting::Splice,
                _ => Nesting::Quote,
            }
        })
    }
}
