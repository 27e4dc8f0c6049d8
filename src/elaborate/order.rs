//! The order of evaluation.
//!
//! `f (g 1) (h 2)` calls `g` first in a `.qsc` file, and `h` first in MetaOCaml, as OCaml's bytecode
//! does. BER turns a quote into calls that build its code, so the escapes of `.<.~a + .~b>.` go the
//! same way. `spec/dynamic-checks.md` has the table.

use smallvec::SmallVec;

use super::builder::{Builder, Hole, Node};
use super::core::TermId;
use crate::program::{Bindings, Dialect, ExprKind, Form, Literal, PatternId, PatternKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    FirstToLast,
    LastToFirst,
}

impl Order {
    /// The indices below `len`, in this order.
    pub fn indices(self, len: usize) -> impl Iterator<Item = usize> {
        (0..len).map(move |index| match self {
            Order::FirstToLast => index,
            Order::LastToFirst => len - 1 - index,
        })
    }
}

/// Where some bindings stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Item,
    Expression,
}

impl Builder<'_> {
    /// The order of the operands of the construct that goes `at` this hole.
    pub(super) fn order(&mut self, at: Hole) -> Order {
        match self.program.dialect {
            Dialect::MetaOcaml if !self.in_order.remove(&at.term) => Order::LastToFirst,
            _ => Order::FirstToLast,
        }
    }

    /// If `node`, which is to become `term`, is a tuple, makes its parts go from first to last.
    pub(super) fn keep_in_order(&mut self, node: Node, term: TermId) {
        let kind = self.construct(node).map(|expr| &self.program.exprs[expr].kind);
        if self.program.dialect == Dialect::MetaOcaml && matches!(kind, Some(ExprKind::Tuple(_))) {
            self.in_order.insert(term);
        }
    }

    /// OCaml compiles `let (Some a, b) = e in …` as a `match`, because of the constructor.
    pub(super) fn is_match(&self, bindings: &Bindings, site: Site) -> bool {
        let ([binding], Site::Expression) = (&*bindings.bindings, site) else { return false };
        let mut pending: SmallVec<[PatternId; 8]> = SmallVec::from_elem(binding.pattern, 1);
        while let Some(pattern) = pending.pop() {
            match &self.program.patterns[pattern].kind {
                PatternKind::Construct(constructor, argument) => {
                    if self.program.constructors[*constructor].form == Form::Variant {
                        return true;
                    }
                    pending.extend(*argument);
                }
                PatternKind::List(_) | PatternKind::Literal(Literal::Unit | Literal::Bool(_)) => {
                    return true;
                }
                PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => {
                    pending.extend_from_slice(parts)
                }
                PatternKind::Alias(inner, _)
                | PatternKind::Annotated(inner, _)
                | PatternKind::Cell(inner) => pending.push(*inner),
                _ => {}
            }
        }
        false
    }
}
