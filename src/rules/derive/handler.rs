//! Handlers, with the rigid π of the binders that they have inserted so far.
//!
//! ```text
//!         Γ, π ⊢ e : T ! Δ₁          (Op : ∀δ. A -> B) ∈ Δ₁          the rest of Δ₁ ≤ Δ₂
//!         Γ, π, δ, x : A, k : ∀δ′. (B -Δ₂-> T)[π ⊔ δ′/π] ⊢ c : T ! Δ₂
//! Handle ────────────────────────────────────────────────────────────────────────────────
//!                  Γ ⊢ try e with effect Op x, k -> c : T[⊥/π] ! Δ₂[⊥/π]
//! ```
//!
//! Side condition 2a is here. Conditions 1 and 2b are asked of each type as it is made.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Derivation, Variables};
use crate::program::{
    Case, Clause, ClauseKind, CoveredExceptions, ExprId, ExprKind, Handler, Primitive, Program,
    VarId,
};
use crate::rules::obligations::Kind;
use crate::rules::survey::Op;
use crate::rules::types::{Arrow, Binds, Blank, Key, Signature, Ty, View};
use crate::stack::deeper;

impl Derivation<'_> {
    pub(super) fn handle(&mut self, expr: ExprId, body: ExprId, handler: &Handler, wanted: &View) {
        let (types, outside) = (&mut self.types, self.effects.clone());
        let (depth, stored) = (types.obligations.depth, types.obligations.variable());
        let site = types.here().in_handler(stored);
        let answer = types.fresh(self.shapes.of_expr[expr], site);
        let [inner, outer] = [(); 2].map(|()| types.handler_effects(site));
        types.subtype(&View::under(&answer, &[None]), wanted);
        types.subtype(&View::under(&outer, &[None]), &outside);

        let pi = [Some(types.obligations.rigid(Kind::Bound { stored }))];
        let [answer, inner, outer] = [answer, inner, outer].map(|ty| View::under(&ty, &pi));
        let has = |kind: fn(&Clause) -> bool| handler.clauses.iter().any(kind);
        let catches = has(|clause| matches!(clause.kind, ClauseKind::Exception));
        let covered = handler.covered_operations.iter().map(|&operation| Op::Effect(operation));
        types.include(
            &inner,
            &outer,
            covered.chain(catches.then_some(Op::Raise)).map(Key::Op).collect(),
        );

        // Side condition 2a: if π reaches a cell, no continuation that holds the body runs twice.
        if let Ty::Effects(table) = inner.ty {
            types.obligations.not_both(stored, types.tables[table].replayed);
            if handler.clauses.iter().any(|clause| may_resume_twice(self.program, clause)) {
                types.may_replay(&inner);
            }
        }

        let value = match has(|clause| matches!(clause.kind, ClauseKind::Return)) {
            true => types.fresh(self.shapes.of_expr[body], types.here()).into(),
            false => answer.clone(),
        };
        self.performing(inner.clone(), |this| this.check(body, &value));
        self.performing(outer.clone(), |this| {
            for Clause { kind, case } in &handler.clauses {
                let argument = match *kind {
                    ClauseKind::Return => value.clone(),
                    ClauseKind::Exception => this.clause(&inner, Op::Raise).parameter,
                    ClauseKind::Effect { operation, continuation } => {
                        let Signature { parameter, result, .. } =
                            this.clause(&inner, Op::Effect(operation));
                        let resumption = Ty::Arrow(Rc::new(Arrow {
                            binds: Binds::Resumption,
                            stored,
                            parameter: result.ty,
                            result: answer.ty.clone(),
                            effects: outer.ty.clone(),
                        }));
                        let around =
                            if result.around.is_empty() { &pi[..] } else { &result.around };
                        this.pattern(
                            continuation,
                            &View::under(&resumption, around),
                            Variables::New,
                        );
                        parameter
                    }
                };
                this.case(case, &argument, &answer);
                this.types.obligations.depth = depth + 1;
            }
            if let (true, CoveredExceptions::Only(covered)) = (catches, &handler.covered_exceptions)
            {
                let covered = covered.iter().filter(|&&c| !this.program.constructors[c].hidden_tag);
                this.raise_again(&inner, covered.copied().map(Key::Constructor).collect());
            }
        });
        self.types.obligations.depth = depth;
    }

    /// A clause is the body of its operation's entry in Δ₁.
    fn clause(&mut self, inner: &View, op: Op) -> Signature {
        let entry = match self.survey.tracks(op) {
            true => self.types.entry(inner, Key::Op(op)),
            false => Blank::Plain.into(),
        };
        self.types.enter(&entry)
    }

    /// The exceptions that no clause is sure to match go on outward.
    fn raise_again(&mut self, inner: &View, covered: FxHashSet<Key>) {
        if self.survey.tracks(Op::Raise) {
            let caught = self.clause(inner, Op::Raise).parameter;
            let entry = self.types.fill(&self.effects, Key::Op(Op::Raise));
            let raised = self.types.call(&entry).parameter;
            self.types.subtype_except(&caught, &raised, covered);
        }
    }
}

/// False only if each path through `clause` has at most one `continue k`, and no other use of `k`.
fn may_resume_twice(program: &Program, clause: &Clause) -> bool {
    let ClauseKind::Effect { continuation, .. } = clause.kind else { return false };
    let names = program.pattern_vars(continuation).into_iter();
    names.map(|k| Resumptions { program, k }.one_of(&[clause.case])).sum::<usize>() > 1
}

/// Counts up to two.
struct Resumptions<'a> {
    program: &'a Program,
    k: VarId,
}

impl Resumptions<'_> {
    fn one_of(&self, cases: &[Case]) -> usize {
        let guards: usize =
            cases.iter().flat_map(|case| case.guard).map(|e| self.count(e, false)).sum();
        2 * guards + cases.iter().map(|case| self.count(case.body, false)).max().unwrap_or(0)
    }

    fn count(&self, expr: ExprId, is_quoted: bool) -> usize {
        let is_k =
            |e: ExprId| matches!(self.program.exprs[e].kind, ExprKind::Var(v) if v == self.k);
        let parts_from = |first: usize, is_quoted| -> usize {
            let parts = self.program.parts(expr);
            parts[first..].iter().flat_map(|p| p.exprs()).map(|&e| self.count(e, is_quoted)).sum()
        };
        let count = deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Quote(_) | ExprKind::Splice(_) => parts_from(0, !is_quoted),
            _ if is_quoted => parts_from(0, true),
            _ if is_k(expr) => 2,
            ExprKind::Continue { continuation, .. } if is_k(*continuation) => {
                1 + parts_from(1, false)
            }
            ExprKind::Primitive(Primitive::Discontinue, parts) if is_k(parts[0]) => {
                1 + parts_from(1, false)
            }
            ExprKind::Fun(_) | ExprKind::For { .. } | ExprKind::While { .. } => {
                2 * parts_from(0, false)
            }
            ExprKind::Handle(body, _) => self.count(*body, false) + 2 * parts_from(1, false),
            ExprKind::Match(scrutinee, cases) => self.count(*scrutinee, false) + self.one_of(cases),
            ExprKind::If { condition, then, otherwise } => {
                let branches = [*then].into_iter().chain(*otherwise).map(|e| self.count(e, false));
                self.count(*condition, false) + branches.max().unwrap_or(0)
            }
            _ => parts_from(0, false),
        });
        count.min(2)
    }
}
