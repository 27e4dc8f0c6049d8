//! Whether a clause can resume its continuation more than once, by counting its uses.

use crate::program::{
    Case, Clause, ClauseKind, ExprId, ExprKind, Level, Primitive, Program, VarId,
};
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Uses {
    None,
    Once,
    Many,
}

impl Uses {
    fn plus(self, other: Uses) -> Uses {
        if self.min(other) == Uses::None { self.max(other) } else { Uses::Many }
    }

    fn repeated(self) -> Uses {
        self.plus(self)
    }
}

/// False only if each run of the clause passes at most one `continue k`, and `k` goes nowhere else.
/// A handler that replays the clause itself is found through the effect sets.
pub fn resumes_twice(program: &Program, clause: &Clause) -> bool {
    let ClauseKind::Effect { continuation, .. } = clause.kind else { return false };
    match program.pattern_vars(continuation)[..] {
        [] => false,
        [k] => Counter { program, k }.cases(&[clause.case]) == Uses::Many,
        // `k as j` may be resumed once by each name.
        _ => true,
    }
}

struct Counter<'p> {
    program: &'p Program,
    k: VarId,
}

impl Counter<'_> {
    /// One body runs, after any number of guards.
    fn cases(&self, cases: &[Case]) -> Uses {
        let guards = self.all(cases.iter().filter_map(|case| case.guard), Level::Compile);
        let bodies = cases.iter().map(|case| self.count(case.body, Level::Compile));
        guards.repeated().plus(bodies.max().unwrap_or(Uses::None))
    }

    fn all(&self, exprs: impl IntoIterator<Item = ExprId>, level: Level) -> Uses {
        exprs.into_iter().fold(Uses::None, |sum, expr| sum.plus(self.count(expr, level)))
    }

    fn count(&self, expr: ExprId, level: Level) -> Uses {
        let is_k =
            |expr: ExprId| matches!(self.program.exprs[expr].kind, ExprKind::Var(v) if v == self.k);
        let parts = |skip: usize| {
            let parts = self.program.parts(expr);
            self.all(parts.iter().skip(skip).flat_map(|part| part.exprs()).copied(), level)
        };
        deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Quote(body) => self.count(*body, Level::Run),
            ExprKind::Splice(code) => self.count(*code, Level::Compile),
            // Each splice of a quote runs once, whatever the quoted code would do.
            _ if level == Level::Run => parts(0),
            ExprKind::Var(_) if is_k(expr) => Uses::Many,
            ExprKind::Continue { continuation, .. } if is_k(*continuation) => {
                Uses::Once.plus(parts(1))
            }
            ExprKind::Primitive(Primitive::Discontinue, arguments)
                if arguments.first().is_some_and(|&continuation| is_k(continuation)) =>
            {
                Uses::Once.plus(parts(1))
            }
            ExprKind::Fun(_) | ExprKind::For { .. } | ExprKind::While { .. } => parts(0).repeated(),
            ExprKind::Handle(body, _) => self.count(*body, level).plus(parts(1).repeated()),
            ExprKind::Match(scrutinee, cases) => {
                self.count(*scrutinee, level).plus(self.cases(cases))
            }
            ExprKind::If { condition, then, otherwise } => {
                let branch = self.count(*then, level).max(self.all(*otherwise, level));
                self.count(*condition, level).plus(branch)
            }
            // Each of these evaluates each of its parts at most once.
            ExprKind::Literal(_)
            | ExprKind::Var(_)
            | ExprKind::Primitive(..)
            | ExprKind::Apply { .. }
            | ExprKind::Pipe { .. }
            | ExprKind::Let(..)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Perform(..)
            | ExprKind::Continue { .. }
            | ExprKind::Sequence(_)
            | ExprKind::Tuple(_)
            | ExprKind::List(_)
            | ExprKind::Array(_)
            | ExprKind::Construct(..)
            | ExprKind::Field { .. }
            | ExprKind::Boundary(..)
            | ExprKind::Annotated(..) => parts(0),
        })
    }
}
