//! The value restriction: which bindings may be polymorphic.
//!
//! `fun x -> x` and `<< [] >>` are values. `ref []` is not, and nor is `<< $(f ()) >>`, since
//! building it runs `f`. Nor is a quoted function that code may be [hoisted](super::hoisting) from.

use index_vec::{IndexVec, index_vec};

use super::hoisting;
use crate::program::{ExprId, ExprKind, Program};
use crate::stack::deeper;

pub struct Values<'a> {
    program: &'a Program,
    known: IndexVec<ExprId, Option<bool>>,
}

impl<'a> Values<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut known = index_vec![None; program.exprs.len()];
        for value in hoisting::interruptible(program) {
            known[value] = Some(false);
        }
        Values { program, known }
    }

    pub fn is_value(&mut self, expr: ExprId) -> bool {
        if let Some(known) = self.known[expr] {
            return known;
        }
        let is_value = deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Literal(_) | ExprKind::Var(_) | ExprKind::Fun(_) => true,
            ExprKind::Construct(_, argument) => argument.is_none_or(|e| self.is_value(e)),
            ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_value(*part))
            }
            ExprKind::Annotated(inner, _) => self.is_value(*inner),
            ExprKind::Let(group, body) => {
                group.bindings.iter().all(|binding| self.is_value(binding.value))
                    && self.is_value(*body)
            }
            ExprKind::Quote(body) => !self.has_splice(*body),
            _ => false,
        });
        self.known[expr] = Some(is_value);
        is_value
    }

    fn has_splice(&self, expr: ExprId) -> bool {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            if matches!(self.program.exprs[expr].kind, ExprKind::Splice(_)) {
                return true;
            }
            pending.extend(self.program.parts(expr).iter().flat_map(|part| part.exprs()));
        }
        false
    }
}
