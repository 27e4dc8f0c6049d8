//! The binding structure of every construct, stated once.
//!
//! Elaboration, generated code and the classifiers treat all quoted constructs alike: each is a
//! row of parts, and a part is a plain subexpression or a scope. `let x = a in b` is the plain
//! part `a`, then a scope that binds `x` over `b`.

use smallvec::{SmallVec, smallvec};

use super::{Bindings, Case, ClauseKind, ExprId, ExprKind, PatternId, PatternKind, Program, VarId};

#[derive(Clone, Debug)]
pub enum Part {
    Plain(ExprId),
    /// `binders`, of which there may be none, scope over each of `body`.
    Scope {
        binders: SmallVec<[VarId; 2]>,
        body: SmallVec<[ExprId; 2]>,
    },
}

impl Part {
    pub fn exprs(&self) -> &[ExprId] {
        match self {
            Part::Plain(expr) => std::slice::from_ref(expr),
            Part::Scope { body, .. } => body,
        }
    }
}

impl Program {
    /// The parts of `expr`, left to right. A case is one scope over its guard and its body, and a
    /// `let rec` is one scope over its values and its body.
    pub fn parts(&self, expr: ExprId) -> SmallVec<[Part; 3]> {
        let plain = |exprs: &[ExprId]| exprs.iter().copied().map(Part::Plain).collect();
        match &self.exprs[expr].kind {
            ExprKind::Literal(_) | ExprKind::Var(_) => SmallVec::new(),
            ExprKind::Primitive(_, exprs)
            | ExprKind::Boundary(_, exprs)
            | ExprKind::Sequence(exprs)
            | ExprKind::Tuple(exprs)
            | ExprKind::List(exprs)
            | ExprKind::Array(exprs) => plain(exprs),
            ExprKind::Apply { function: a, argument: b }
            | ExprKind::Pipe { argument: a, function: b }
            | ExprKind::Continue { continuation: a, argument: b }
            | ExprKind::While { condition: a, body: b }
            | ExprKind::And(a, b)
            | ExprKind::Or(a, b) => plain(&[*a, *b]),
            ExprKind::Perform(_, a)
            | ExprKind::Field { record: a, .. }
            | ExprKind::Annotated(a, _)
            | ExprKind::Quote(a)
            | ExprKind::Splice(a) => plain(&[*a]),
            ExprKind::Construct(_, argument) => plain(argument.as_slice()),
            ExprKind::If { condition, then, otherwise } => {
                [*condition, *then].into_iter().chain(*otherwise).map(Part::Plain).collect()
            }
            ExprKind::Fun(cases) => cases.iter().map(|case| self.case(case, None)).collect(),
            ExprKind::Match(scrutinee, cases) => std::iter::once(Part::Plain(*scrutinee))
                .chain(cases.iter().map(|case| self.case(case, None)))
                .collect(),
            ExprKind::Handle(body, handler) => std::iter::once(Part::Plain(*body))
                .chain(handler.clauses.iter().map(|clause| match clause.kind {
                    ClauseKind::Effect { continuation, .. } => {
                        self.case(&clause.case, Some(continuation))
                    }
                    ClauseKind::Return | ClauseKind::Exception => self.case(&clause.case, None),
                }))
                .collect(),
            ExprKind::For { index, from, to, body, .. } => smallvec![
                Part::Plain(*from),
                Part::Plain(*to),
                Part::Scope { binders: self.pattern_vars(*index), body: smallvec![*body] },
            ],
            ExprKind::Let(bindings, body) => {
                let binders = self.bound_by(bindings);
                let values = bindings.bindings.iter().map(|binding| binding.value);
                if bindings.recursive {
                    smallvec![Part::Scope { binders, body: values.chain([*body]).collect() }]
                } else {
                    let scope = Part::Scope { binders, body: smallvec![*body] };
                    values.map(Part::Plain).chain([scope]).collect()
                }
            }
        }
    }

    fn case(&self, case: &Case, continuation: Option<PatternId>) -> Part {
        let patterns = std::iter::once(case.pattern).chain(continuation);
        Part::Scope {
            binders: patterns.flat_map(|pattern| self.pattern_vars(pattern)).collect(),
            body: case.guard.into_iter().chain([case.body]).collect(),
        }
    }

    /// The variables that `bindings` binds, in order.
    pub fn bound_by(&self, bindings: &Bindings) -> SmallVec<[VarId; 2]> {
        bindings.bindings.iter().flat_map(|binding| self.pattern_vars(binding.pattern)).collect()
    }

    /// The `f` of `f a b` or `continue f a b`, and the number of arguments that it is given.
    pub fn callee(&self, mut call: ExprId) -> (ExprId, usize) {
        let mut arguments = 0;
        while let ExprKind::Apply { function, .. }
        | ExprKind::Pipe { function, .. }
        | ExprKind::Continue { continuation: function, .. } = self.exprs[call].kind
        {
            (call, arguments) = (function, arguments + 1);
        }
        (call, arguments)
    }

    /// The variable that `pattern` is, if it is nothing more.
    pub fn sole_variable(&self, mut pattern: PatternId) -> Option<VarId> {
        loop {
            match self.patterns[pattern].kind {
                PatternKind::Var(var) => return Some(var),
                PatternKind::Annotated(inner, _) => pattern = inner,
                _ => return None,
            }
        }
    }

    /// The variables that `pattern` binds, each once, in a fixed order.
    pub fn pattern_vars(&self, pattern: PatternId) -> SmallVec<[VarId; 2]> {
        let mut vars = SmallVec::new();
        let mut pending: SmallVec<[PatternId; 8]> = smallvec![pattern];
        while let Some(pattern) = pending.pop() {
            match &self.patterns[pattern].kind {
                PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Range(..) => {}
                PatternKind::Var(var) => vars.push(*var),
                PatternKind::Tuple(parts)
                | PatternKind::Boundary(_, parts)
                | PatternKind::List(parts)
                | PatternKind::Array(parts) => pending.extend(parts.iter().rev().copied()),
                PatternKind::Construct(_, argument) => pending.extend(*argument),
                PatternKind::Or(alternatives) => pending.extend(alternatives.first().copied()),
                PatternKind::Annotated(inner, _) | PatternKind::Cell(inner) => pending.push(*inner),
                PatternKind::Alias(inner, var) => {
                    vars.push(*var);
                    pending.push(*inner);
                }
            }
        }
        vars
    }
}
