//! How a lowered node was written. `f ~l:x` is an ordinary application, and only the printer and
//! the errors know of the label.

use std::sync::Arc;

use super::{Symbol, TypeExprId};

/// How an argument is passed: `x`, `~l:x` or `?l:x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Positional,
    Named(Symbol),
    Optional(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Surface {
    /// On an application: its argument was passed with this label.
    Argument(Label),
    /// On an application: `~l:e` for an optional parameter. The argument is `Some e`.
    Supplied(Symbol),
    /// On an application: the argument is a `None` that was not written.
    Omitted,
    /// On a function: its parameter has this label.
    Parameter(Label),
    /// On a function: `fun ?(l = d) -> e`, which is lowered to
    /// `fun o -> let p = (match o with Some v -> v | None -> d) in e`.
    Default(Symbol),
    /// On the application of a library function to `fun () -> e`: `lazy e`.
    Lazy,
    /// On `fun () -> perform (Op e)`: the value `Op e`.
    Operation,
    /// On the application of such a value `v` to `()`: `perform v`.
    Performed,
    /// This whole subtree is that format string.
    Format(Arc<[u8]>),
    /// On a `let`: `{ r with f = e }`, which is lowered to `let r' = r in { f = e; g = r'.g }`.
    With,
    /// On the boundary of a nested quote: it is a splice of that quote.
    Splice,
    /// On the read of a cell: the `x` inside `let rec x = 1 :: x`.
    Recursive,
    /// On an annotation with a wildcard: `(e :> t)`.
    Coerced(TypeExprId),
}

/// What a written type says that the kernel's types cannot.
#[derive(Clone, Debug)]
pub enum TypeSurface {
    /// On an arrow.
    Label(Label),
    /// On a wildcard: ``[ `A | `B of t ]``.
    Tags(Box<[(Symbol, Option<TypeExprId>)]>),
}
