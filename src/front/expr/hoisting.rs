//! The quoted `let`s of a `.qsc` file out of which a generator may move code.
//!
//! `<< let f = fun () -> $(genlet << ref [] >>) in … >>` looks like the binding of a function that
//! makes a cell. But `genlet` can build `let x = ref [] in let f = fun () -> x in …`, where every
//! call of `f` shares one cell. So `f` may not be polymorphic.

use crate::front::Stage;
use crate::program::{ClauseKind, ExprKind, Primitive};

#[derive(Default)]
pub struct Hoisting {
    /// The program is being read as one that can move code.
    assumed: bool,
    /// Some generator has an `effect` clause, or uses `genlet`.
    possible: bool,
    /// Some `let` would have been read otherwise, had that been assumed.
    mattered: bool,
    /// How many calls the generators have so far. Any of them is taken to move code.
    pub calls: u64,
    pub splices: u64,
}

impl Hoisting {
    pub fn assuming(assumed: bool) -> Self {
        Hoisting { assumed, ..Hoisting::default() }
    }

    /// Takes note of a node, which is the user's own or the library's.
    pub fn note(&mut self, kind: &ExprKind, stage: Stage, is_users: bool) {
        let in_generator = is_users && stage == Stage::GENERATOR;
        match kind {
            ExprKind::Splice(_) => self.splices += u64::from(is_users),
            ExprKind::Primitive(Primitive::Genlet, _) => self.possible = true,
            ExprKind::Handle(_, handler) if in_generator => {
                let mut kinds = handler.clauses.iter().map(|clause| clause.kind);
                self.possible |= kinds.any(|kind| matches!(kind, ClauseKind::Effect { .. }));
            }
            ExprKind::Apply { .. }
            | ExprKind::Pipe { .. }
            | ExprKind::Continue { .. }
            | ExprKind::Perform(..) => self.calls += u64::from(in_generator),
            _ => {}
        }
    }

    /// Whether code may be moved out of what was read since there were this many `calls`.
    pub fn may_interrupt(&mut self, calls: u64) -> bool {
        self.mattered |= self.calls > calls;
        self.assumed && self.calls > calls
    }

    pub fn was_wrong(&self) -> bool {
        !self.assumed && self.possible && self.mattered
    }
}
