//! What the wording of an error needs to know of the whole program, such as what `table` is defined
//! as, or who calls `loop`. It takes one pass, made for the first error, however many there are.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{
    Bindings, ClauseKind, ExprId, ExprKind, Form, Item, Level, PatternId, Program, VarId,
};
use crate::span::Span;

/// No call with more arguments than this is indexed.
const MOST_ARGUMENTS: usize = 32;

#[derive(Debug, Default)]
pub struct Index {
    /// The `e` of `let x = e`.
    pub(super) definitions: FxHashMap<VarId, ExprId>,
    /// The variables that a local `let` binds alone, with no `rec`.
    pub(super) let_bound: FxHashSet<VarId>,
    /// For the `b` of `let f a b = e`: `f`, and 2.
    pub(super) parameters: FxHashMap<VarId, (VarId, usize)>,
    /// How often each variable is used.
    pub(super) uses: IndexVec<VarId, u32>,
    /// For `f` and 2: each call `f a b`, with its `b`.
    pub(super) calls: FxHashMap<(VarId, usize), Vec<(ExprId, ExprId)>>,
    /// For the `i` of `body .<i + 1>.`, where `body` is not defined by a `let`: that call, and its quote.
    pub(super) lendings: FxHashMap<ExprId, (ExprId, ExprId)>,
    /// For the cell of a mutable field, the record that it is made for.
    pub(super) records: FxHashMap<ExprId, Span>,
    /// The bodies of the generator's effect clauses.
    pub(super) clauses: Vec<Span>,
}

impl Index {
    pub(super) fn of(program: &Program) -> &Index {
        program.for_errors.get_or_init(|| Index::new(program))
    }

    fn new(program: &Program) -> Index {
        let mut index = Index { uses: index_vec![0; program.vars.len()], ..Index::default() };
        for item in &program.items {
            if let Item::Let(bindings) | Item::Macro(bindings) = item {
                index.define(program, bindings);
            }
        }
        let mut lendings = Vec::new();
        for (id, expr) in program.exprs.iter_enumerated() {
            match &expr.kind {
                &ExprKind::Var(var) => index.uses[var] += 1,
                ExprKind::Let(group, _) => {
                    index.define(program, group);
                    let vars =
                        group.bindings.iter().filter_map(|b| program.sole_variable(b.pattern));
                    index.let_bound.extend(vars.filter(|_| !group.recursive));
                }
                &ExprKind::Apply { argument, .. } | &ExprKind::Pipe { argument, .. } => {
                    let Some(callee) = callee(program, id) else { continue };
                    index.calls.entry(callee).or_default().push((id, argument));
                    lendings.push((callee.0, id, argument));
                }
                &ExprKind::Construct(constructor, Some(parts)) => {
                    if let Form::Record(fields) = &program.constructors[constructor].form
                        && let ExprKind::Tuple(parts) = &program.exprs[parts].kind
                    {
                        let cells = fields.iter().zip(parts).filter(|(field, _)| field.mutable);
                        index.records.extend(cells.map(|(_, &cell)| (cell, expr.span)));
                    }
                }
                ExprKind::Handle(_, handler) => {
                    for clause in &handler.clauses {
                        let ClauseKind::Effect { continuation, .. } = clause.kind else { continue };
                        let level =
                            program.sole_variable(continuation).map(|k| program.vars[k].level);
                        let body = program.exprs[clause.case.body].span;
                        index.clauses.extend((level == Some(Level::Compile)).then_some(body));
                    }
                }
                _ => {}
            }
        }
        for (function, call, argument) in lendings {
            if let ExprKind::Quote(body) = program.exprs[argument].kind
                && !index.definitions.contains_key(&function)
                && !program.vars[function].span.is_library()
            {
                index.lend(program, body, (call, argument));
            }
        }
        index
    }

    fn define(&mut self, program: &Program, bindings: &Bindings) {
        for binding in &bindings.bindings {
            let Some(var) = program.sole_variable(binding.pattern) else { continue };
            self.definitions.insert(var, binding.value);
            let numbered = parameters(program, binding.value).into_iter().zip(1..);
            let named = numbered.filter_map(|(p, at)| Some((program.sole_variable(p)?, (var, at))));
            self.parameters.extend(named);
        }
    }

    fn lend(&mut self, program: &Program, body: ExprId, lending: (ExprId, ExprId)) {
        let mut pending = vec![body];
        while let Some(expr) = pending.pop() {
            match program.exprs[expr].kind {
                ExprKind::Var(_) => _ = self.lendings.insert(expr, lending),
                ExprKind::Splice(_) => {}
                _ => pending.extend(program.parts(expr).iter().flat_map(|part| part.exprs())),
            }
        }
    }
}

/// For `f a b`: `f`, and 2.
pub fn callee(program: &Program, mut call: ExprId) -> Option<(VarId, usize)> {
    for arguments in 0..=MOST_ARGUMENTS {
        match program.exprs[call].kind {
            ExprKind::Apply { function, .. } | ExprKind::Pipe { function, .. } => call = function,
            ExprKind::Var(var) => return Some((var, arguments)),
            _ => break,
        }
    }
    None
}

/// The `a` and `b` of `fun a b -> e`.
pub fn parameters(program: &Program, mut function: ExprId) -> Vec<PatternId> {
    let mut parameters = Vec::new();
    while let ExprKind::Fun(cases) = &program.exprs[function].kind
        && let [case] = **cases
    {
        parameters.push(case.pattern);
        function = case.body;
    }
    parameters
}
