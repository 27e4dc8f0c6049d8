//! `match`, `try`, handlers and `perform`.
//!
//! ```text
//! Γ ⊢ e : A    Γ, x : A ⊢ r : B    Op : C -> D    Γ, y : C, k : (D, B) continuation ⊢ h : B
//! ─────────────────────────────────────────────────────────────────────────────────────────
//!                   Γ ⊢ match e with x -> r | effect Op y, k -> h : B
//! ```
//!
//! A clause of the kernel names one operation. A handler with any other clause, such as
//! `effect _, k`, is a boundary.

use super::cases::Arm;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::data::{Builds, CaseId};
use crate::front::emit::Nature;
use crate::front::errors::{Expected, Reason};
use crate::front::lookup::Lookup;
use crate::front::pattern::Binders;
use crate::front::scope::{Entry, Namespace};
use crate::front::terms::{ConId, Head, Ty};
use crate::front::{Front, coverage};
use crate::program::{
    BoundaryKind, Case, Clause, ClauseKind, ExprId, ExprKind, Label, PatternId, PatternKind,
};
use crate::program::{Doubt, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Expr, Name, Path, Pattern, Selector};

/// The `fun (type a) (e : a Effect.t) -> …` around the clauses of a handler that is a record.
#[derive(Clone, Copy, Default)]
pub(super) struct Wrapper {
    pub result: Option<Name>,
}

/// A clause whose pattern is typed. With no kind, it is for operations that it does not name.
type Prepared = (Option<ClauseKind>, Arm, Ty);

impl Front<'_, '_> {
    pub(super) fn match_or_try(
        &mut self,
        body: tree::ExprId,
        clauses: &[(Selector, tree::Case)],
        expected: Option<Expected>,
        span: Span,
    ) -> ExprId {
        let mut answer = self.or_fresh(expected);
        let returns =
            clauses.iter().filter(|(selector, _)| matches!(selector, Selector::Value)).count();
        let body = if returns == 0 { self.branch(body, &mut answer) } else { self.scrutinee(body) };
        if returns == clauses.len() {
            let cases: Vec<tree::Case> = clauses.iter().map(|(_, case)| *case).collect();
            let cases = self.cases(&cases, self.of_expr[body], &mut answer);
            return self.emit(ExprKind::Match(body, cases), answer.ty, span);
        }
        self.handle(body, clauses, Vec::new(), Wrapper::default(), answer, span)
    }

    /// In `match (fun x -> x) with g -> g 1, g ""`, OCaml generalises `g`, and the kernel cannot. So
    /// where there is something to generalise, a clash of types is a cast and no error.
    fn scrutinee(&mut self, expr: tree::ExprId) -> ExprId {
        let depth = self.cx.depth;
        self.cx.depth += 1;
        let value = self.infer(expr);
        self.cx.depth = depth;
        let ty = self.of_expr[value];
        if !self.is_qsc() {
            self.note_weak_function(value, &[ty], depth);
            if self.notes.natures[value] == Nature::Expansive {
                let lowered = self.terms.lower_weak(ty, depth);
                self.within_limits(lowered, self.span_of(value));
            }
            let is_own = |head| matches!(head, Head::Unknown(_, own) if own > depth);
            let nodes = self.terms.nodes(&[ty]);
            if nodes.into_iter().any(|node| is_own(self.terms.head(node))) {
                self.cx.item.guessed = true;
            }
        }
        let lowered = self.terms.lower(ty, depth);
        self.within_limits(lowered, self.span_of(value));
        value
    }

    /// A handler around `body`, with the `lowered` clauses and then those that are written.
    pub(super) fn handle(
        &mut self,
        body: ExprId,
        written: &[(Selector, tree::Case)],
        mut lowered: Vec<(Option<ClauseKind>, Case, Ty)>,
        wrapper: Wrapper,
        mut answer: Expected,
        span: Span,
    ) -> ExprId {
        let (returned, exn) = (self.of_expr[body], self.exn_type());
        let select = |wanted: fn(&Selector) -> bool| -> Vec<tree::Case> {
            written.iter().filter(|(selector, _)| wanted(selector)).map(|(_, case)| *case).collect()
        };
        let mut returns =
            self.arms(&select(|s| matches!(s, Selector::Value)), returned).into_iter();
        let mut exceptions =
            self.arms(&select(|s| matches!(s, Selector::Exception)), exn).into_iter();
        for (selector, case) in written {
            let is_watched = self.in_qsc() && matches!(selector, Selector::Effect { .. });
            let (watch, first) =
                (is_watched.then(|| self.terms.watch()), self.terms.rigids.next_idx());
            self.scoped(|this| {
                let prepared = match *selector {
                    Selector::Value => {
                        returns.next().map(|arm| (Some(ClauseKind::Return), arm, returned))
                    }
                    Selector::Exception => {
                        exceptions.next().map(|arm| (Some(ClauseKind::Exception), arm, exn))
                    }
                    Selector::Effect { continuation } => {
                        Some(this.effect_arm(case, continuation, wrapper, answer.ty))
                    }
                };
                let rigids = first..this.terms.rigids.next_idx();
                lowered.extend(
                    prepared.map(|(kind, arm, ty)| (kind, this.finish_arm(arm, &mut answer), ty)),
                );
                if watch.is_some_and(|watch| this.terms.escapes(watch, rigids)) {
                    this.escaping_type(this.tree().patterns[case.pattern].1);
                }
            });
        }
        let clauses = lowered.iter().map(|&(kind, case, _)| Some(Clause { kind: kind?, case }));
        if let Some(clauses) = clauses.collect::<Option<Box<[Clause]>>>() {
            // `()` may then be one constructor of several, and seem to cover them all.
            if self.notes.has_own_literals {
                self.ambiguous(
                    Doubt::Text,
                    "a handler, and a constructor that is named as a literal",
                    span,
                );
            }
            let handler =
                coverage::handler(&self.program, clauses, self.is_qsc() || !self.item_is_inexact());
            return self.emit(ExprKind::Handle(body, Box::new(handler)), answer.ty, span);
        }
        let mut operands = vec![self.thunk(body, span)];
        for (kind, mut case, mut ty) in lowered {
            if let Some(ClauseKind::Effect { continuation, .. }) = kind {
                case.pattern = self
                    .emit_pattern(PatternKind::Tuple(Box::new([case.pattern, continuation])), span);
                ty = Ty::UNSEEN;
            }
            let arrow = self.terms.make(Head::Arrow(Label::Positional), &[ty, answer.ty]);
            operands.push(self.emit(ExprKind::Fun(Box::new([case])), arrow, span));
        }
        let unseen = self
            .unseen(BoundaryKind::Object, "a handler with a clause that names no one operation");
        let boundary = self.hand_over(unseen, &operands, span);
        self.of_expr[boundary] = answer.ty;
        boundary
    }

    /// `effect p, k`
    fn effect_arm(
        &mut self,
        case: &tree::Case,
        continuation: tree::PatternId,
        wrapper: Wrapper,
        answer: Ty,
    ) -> Prepared {
        let (ref pattern, span) = self.tree().patterns[case.pattern];
        let named = match *pattern {
            Pattern::Construct { path, argument, .. } => {
                self.find_operation(path).map(|case| (case, path, argument))
            }
            _ => None,
        };
        let (mut kind, mut matched) = (None, Ty::UNSEEN);
        let arm = self.arm(case, |this, binders| {
            wrapper.result.into_iter().for_each(|name| this.bind_type(name.symbol, Ty::UNSEEN));
            let (first, result) = match named {
                Some((operation, path, argument)) => {
                    let instance = this.case_instance(operation, None, span);
                    this.make_rigid(&instance.variables, path.name.symbol);
                    matched = instance.argument.unwrap_or(Ty::UNIT);
                    let payload = this.payload_pattern(
                        operation,
                        path,
                        argument,
                        instance.argument,
                        binders,
                        span,
                    );
                    let payload = payload.unwrap_or_else(|| {
                        this.emit_pattern(PatternKind::Wildcard, path.name.span)
                    });
                    let result = this.terms.expand(instance.result);
                    (payload, this.terms.parts(result).first().copied().unwrap_or(Ty::UNSEEN))
                }
                None if this.in_qsc() => (this.unseen_patterns(case.pattern, binders), Ty::UNSEEN),
                None => (this.pattern(case.pattern, Ty::UNSEEN, binders), Ty::UNSEEN),
            };
            wrapper.result.into_iter().for_each(|name| this.bind_type(name.symbol, result));
            let resumes = this.terms.make(Head::Continuation, &[result, answer]);
            if !this.is_qsc() {
                binders.nest();
            }
            let continuation = this.pattern(continuation, resumes, binders);
            match named.map(|(operation, ..)| this.data.cases[operation].builds) {
                Some(Builds::Operation(operation)) => {
                    kind = Some(ClauseKind::Effect { operation, continuation });
                    first
                }
                _ => this.emit_pattern(PatternKind::Tuple(Box::new([first, continuation])), span),
            }
        });
        (kind, arm, matched)
    }

    fn find_operation(&mut self, path: Path) -> Option<CaseId> {
        if self.in_qsc() {
            let Ok(Entry::Case(case)) = self.require(Namespace::Operation, path) else {
                return None;
            };
            return Some(case);
        }
        let case = match self.find(Namespace::Constructor, path) {
            Lookup::Found(entry @ Entry::Case(case)) if self.operation_of(&entry).is_some() => {
                Some(case)
            }
            Lookup::Unseen(_) => return None,
            _ => None,
        };
        if self.may_be_of_another_type(path.name.symbol) {
            return None;
        }
        let by_type = self.data.case_of.get(&(ConId::EFFECT, path.name.symbol)).copied();
        case.or(by_type.filter(|_| !self.is_reused(path.name.symbol)))
            .filter(|&case| self.data.cases[case].unseen.is_none())
    }

    /// `perform (Op e)`, or `perform Op` for `perform (Op ())`.
    pub(super) fn perform(&mut self, operand: tree::ExprId, span: Span) -> Option<ExprId> {
        let (path, argument) = match self.tree().exprs[operand] {
            (Expr::Construct(path, argument), _) => (path, argument),
            (_, span) => return self.in_qsc().then(|| self.not_an_operation(span)),
        };
        let Some(case) = self.find_operation(path) else {
            if let Some(argument) = argument.filter(|_| self.in_qsc()) {
                self.infer(argument);
            }
            return self.in_qsc().then(|| self.broken(span));
        };
        let Builds::Operation(operation) = self.data.cases[case].builds else { return None };
        let instance = self.case_instance(case, None, span);
        let reason = Reason::Operation(operation);
        let payload = match (argument, instance.argument) {
            (None, Some(ty)) if self.in_qsc() => {
                let unit = self.unit(path.name.span);
                self.expect(unit, Some(Expected { ty, reason }));
                Some(unit)
            }
            _ => self.payload(case, path, argument, instance.argument, reason),
        };
        let payload = payload.unwrap_or_else(|| self.unit(path.name.span));
        let result = self.terms.expand(instance.result);
        let result = self.terms.parts(result).first().copied().unwrap_or(Ty::UNSEEN);
        Some(self.emit(ExprKind::Perform(operation, payload), result, span))
    }

    pub(super) fn not_an_operation(&mut self, span: Span) -> ExprId {
        self.report(
            Diagnostic::new(ErrorCode::Syntax, "`perform` must be applied to an operation by name")
                .label(Role::Here, span, "no operation is named here")
                .help("write `perform (Op x)`; to pass it around, `fun x -> perform (Op x)`"),
        );
        self.broken(span)
    }

    pub(super) fn variable_of(&self, pattern: tree::PatternId) -> Option<Symbol> {
        match self.tree().patterns[pattern].0 {
            Pattern::Var(name) => Some(name),
            Pattern::Annotated(inner, _) => deeper(|| self.variable_of(inner)),
            _ => None,
        }
    }

    /// Binds the variables of a pattern whose operation is unknown, so that they add no errors.
    fn unseen_patterns(&mut self, pattern: tree::PatternId, binders: &mut Binders) -> PatternId {
        match self.tree().patterns[pattern] {
            (Pattern::Construct { argument: None, .. }, span) => {
                self.emit_pattern(PatternKind::Wildcard, span)
            }
            (Pattern::Construct { argument: Some(inner), .. }, _) => {
                self.pattern(inner, Ty::UNSEEN, binders)
            }
            _ => self.pattern(pattern, Ty::UNSEEN, binders),
        }
    }
}
