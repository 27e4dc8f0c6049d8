//! Continuations that may be resumed twice, which qsc allows and OCaml does not.
//!
//! In `effect Flip, k -> continue k true + continue k false`, one path through the clause uses `k`
//! twice. Each node is given the continuations that are free in it, and how often a run of it may
//! resume each.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::size::reachable;
use crate::code::{Code, CodeId, Generated, Param};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ClauseKind, ExprKind, OperationId, Primitive, Program, VarId};

/// Where more continuations than this are free in one node, the rest count as resumed twice.
const MOST_TRACKED: usize = 32;

const MOST_WARNINGS: usize = 10;

/// The variables that effect clauses bind to continuations, with their operations.
pub fn continuations(program: &Program) -> FxHashMap<VarId, OperationId> {
    let clauses = program.exprs.iter().flat_map(|expr| match &expr.kind {
        ExprKind::Handle(_, handler) => &handler.clauses[..],
        _ => &[],
    });
    let bound = clauses.filter_map(|clause| match clause.kind {
        ClauseKind::Effect { operation, continuation } => {
            Some((program.sole_variable(continuation)?, operation))
        }
        ClauseKind::Return | ClauseKind::Exception => None,
    });
    bound.collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Uses {
    /// The node is the continuation itself.
    Itself,
    Once,
    /// Once for each call of the function that the node is. As a clause's result, in
    /// `effect Get, k -> fun s -> continue k s s`, that is taken to be once.
    EachCall,
    Many,
}

type Free = SmallVec<[(Param, Uses); 2]>;

/// Adds `uses` of `param`, which come after those in `free` or else instead of them.
fn add(free: &mut Free, param: Param, uses: Uses, after: bool) {
    match free.iter_mut().find(|(known, _)| *known == param) {
        Some((_, known)) => *known = if after { Uses::Many } else { uses.max(*known) },
        None => free.push((param, uses)),
    }
}

/// A warning for each effect clause of the generated program that OCaml may refuse to finish.
pub fn resumed_twice(
    program: &Program,
    Generated { store, items, .. }: &Generated,
) -> Vec<Diagnostic> {
    let continuations = continuations(program);
    if continuations.is_empty() {
        return Vec::new();
    }
    let roots: Vec<CodeId> = items.iter().flat_map(|item| &item.values).copied().collect();
    let (mut all, mut twice) = (FxHashMap::<CodeId, Free>::default(), Vec::new());
    for code in reachable(store, &roots) {
        let node = store.get(code);
        let kind = match node {
            Code::Form { source, .. } => Some(&program.exprs[source].kind),
            _ => None,
        };
        let parts = node.children();
        // From this part on, just one is run, and its value is that of the node.
        let results = match kind {
            Some(ExprKind::If { .. } | ExprKind::Match(..) | ExprKind::Handle(..)) => 1,
            Some(ExprKind::Fun(_)) => 0,
            Some(ExprKind::Let(..) | ExprKind::Sequence(_) | ExprKind::Annotated(..)) | None => {
                parts.len().saturating_sub(1)
            }
            Some(_) => parts.len(),
        };
        let (mut free, mut branches) = (Free::new(), Free::new());
        for (index, part) in parts.iter().enumerate() {
            for &(param, uses) in all.get(part).into_iter().flatten() {
                let uses = match (kind, uses) {
                    (Some(ExprKind::Annotated(..)), _) => uses,
                    (
                        Some(
                            ExprKind::Continue { .. }
                            | ExprKind::Primitive(Primitive::Discontinue, _),
                        ),
                        Uses::Itself,
                    ) if index == 0 => Uses::Once,
                    (_, Uses::Itself) | (Some(ExprKind::While { .. }), _) => Uses::Many,
                    (Some(ExprKind::For { .. }), _) if index == 2 => Uses::Many,
                    (Some(ExprKind::Handle(_, handler)), _)
                        if index > 0
                            && matches!(
                                handler.clauses[index - 1].kind,
                                ClauseKind::Effect { .. }
                            ) =>
                    {
                        Uses::Many
                    }
                    (Some(ExprKind::Fun(_)), Uses::Once) => Uses::EachCall,
                    (_, Uses::EachCall) if index < results => Uses::Many,
                    _ => uses,
                };
                add(
                    if index < results { &mut free } else { &mut branches },
                    param,
                    uses,
                    index < results,
                );
            }
        }
        branches.into_iter().for_each(|(param, uses)| add(&mut free, param, uses, true));
        match node {
            Code::Var { param, .. }
                if store
                    .written_binder(param)
                    .is_some_and(|binder| continuations.contains_key(&binder)) =>
            {
                free.push((param, Uses::Itself));
            }
            Code::Scope { params, .. } => free.retain(|(param, uses)| {
                let is_bound = params.contains(param);
                twice.extend((is_bound && *uses == Uses::Many).then(|| store.binder(*param)));
                !is_bound
            }),
            _ => {}
        }
        twice.extend(
            free.drain(free.len().min(MOST_TRACKED)..).map(|(param, _)| store.binder(param)),
        );
        if !free.is_empty() {
            all.insert(code, free);
        }
    }
    twice.sort_unstable();
    twice.dedup();
    let warning = |var: VarId| {
        let name = program.var_name(var);
        Diagnostic::new(
            ErrorCode::ResumedTwice,
            format!("the generated program may resume `{name}` twice"),
        )
        .label(Role::Here, program.vars[var].span, "OCaml resumes a continuation once at most")
        .help("under OCaml, a second `continue` raises `Continuation_already_resumed`")
    };
    twice.into_iter().take(MOST_WARNINGS).map(warning).collect()
}
