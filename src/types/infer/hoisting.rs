//! The quoted `let`s out of which a generator may move code.
//!
//! `<< let f = fun () -> $(genlet << ref [] >>) in … >>` looks like the binding of a function that
//! makes a cell. But if `genlet` performs an operation, its handler can build
//! `let x = ref [] in let f = fun () -> x in …`, where every call of `f` shares one cell. So `f`
//! may not be polymorphic.

use crate::program::{ClauseKind, ExprId, ExprKind, Item, Program};
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Run-time code outside every quote.
    Plain,
    Quoted,
    Generator,
}

/// The right-hand sides of the quoted `let`s whose building an operation may suspend.
pub fn interruptible(program: &Program) -> Vec<ExprId> {
    if program.operations.is_empty() {
        return Vec::new();
    }
    let mut search = Search { program, has_handler: false, found: Vec::new() };
    for item in &program.items {
        let (group, mode) = match item {
            Item::Let(group) => (group, Mode::Plain),
            Item::Macro(group) => (group, Mode::Generator),
            _ => continue,
        };
        for binding in &group.bindings {
            search.may_perform(binding.value, mode);
        }
    }
    if search.has_handler { search.found } else { Vec::new() }
}

struct Search<'a> {
    program: &'a Program,
    /// Whether some generator has an `effect` clause.
    has_handler: bool,
    found: Vec<ExprId>,
}

impl Search<'_> {
    /// Whether `expr` may perform an operation at compile time. Any call is taken to.
    fn may_perform(&mut self, expr: ExprId, mode: Mode) -> bool {
        use ExprKind::{Apply, Continue, Handle, Let, Perform, Pipe, Quote, Splice};
        let program = self.program;
        deeper(|| match (&program.exprs[expr].kind, mode) {
            (Quote(body), _) => self.may_perform(*body, Mode::Quoted),
            // No operation leaves a top-level splice.
            (Splice(body), _) => self.may_perform(*body, Mode::Generator) && mode == Mode::Quoted,
            (Let(group, body), Mode::Quoted) => {
                let values = group.bindings.iter().map(|binding| binding.value);
                let performs = self.any_may_perform(values.clone(), mode);
                if performs {
                    self.found.extend(values);
                }
                self.may_perform(*body, mode) || performs
            }
            (kind, _) => {
                if let (Handle(_, handler), Mode::Generator) = (kind, mode) {
                    let mut kinds = handler.clauses.iter().map(|clause| &clause.kind);
                    self.has_handler |= kinds.any(|kind| matches!(kind, ClauseKind::Effect { .. }));
                }
                let calls =
                    matches!(kind, Apply { .. } | Pipe { .. } | Continue { .. } | Perform(..));
                let parts = program.parts(expr);
                self.any_may_perform(parts.iter().flat_map(|part| part.exprs()).copied(), mode)
                    || (calls && mode == Mode::Generator)
            }
        })
    }

    /// Visits every one of `exprs`, since each may hold a `let` or a handler.
    fn any_may_perform(&mut self, exprs: impl Iterator<Item = ExprId>, mode: Mode) -> bool {
        exprs.fold(false, |earlier, expr| earlier | self.may_perform(expr, mode))
    }
}
