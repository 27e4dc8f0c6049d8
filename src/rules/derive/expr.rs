//! Compile-time expressions: `Γ ⊢ e : T ! Δ`.

use super::{Derivation, Variables};
use crate::program::{Case, ConstructorId, ExprId, ExprKind};
use crate::rules::survey::Op;
use crate::rules::types::{Blank, Form, Head, Key, Signature, Ty, View};
use crate::stack::deeper;

impl Derivation<'_> {
    pub(super) fn infer(&mut self, expr: ExprId) -> View {
        self.typed(expr, None)
    }

    /// Sub: `e : T` and `T ≤ T′` give `e : T′`.
    pub(super) fn check(&mut self, expr: ExprId, wanted: &View) {
        self.typed(expr, Some(wanted));
    }

    fn typed(&mut self, expr: ExprId, wanted: Option<&View>) -> View {
        if !self.types.obligations.spend(1) {
            return Blank::Free.into();
        }
        self.located(expr, |this| match (this.eliminate(expr), wanted) {
            (Some(found), wanted) => {
                wanted.inspect(|wanted| this.types.subtype(&found, wanted));
                found
            }
            (None, wanted) => {
                let mut fresh = || this.types.fresh(this.shapes.of_expr[expr], this.types.here());
                let wanted = wanted.cloned().unwrap_or_else(|| fresh().into());
                this.introduce(expr, &wanted);
                wanted
            }
        })
    }

    pub(super) fn located<R>(&mut self, expr: ExprId, rule: impl FnOnce(&mut Self) -> R) -> R {
        let outside = self.types.obligations.at;
        if !self.program.exprs[expr].span.is_library() {
            self.types.obligations.at = Some(expr);
        }
        let result = deeper(|| rule(self));
        if self.types.obligations.spend(0) {
            self.types.obligations.at = outside;
        }
        result
    }

    /// The type of a construct that has one of its own.
    fn eliminate(&mut self, expr: ExprId) -> Option<View> {
        Some(match &self.program.exprs[expr].kind {
            ExprKind::Var(var) => self.variable(*var, expr),
            ExprKind::Apply { function, argument }
            | ExprKind::Pipe { argument, function }
            | ExprKind::Continue { continuation: function, argument } => {
                let function = self.infer(*function);
                let Signature { parameter, result, .. } = self.call(&function);
                self.check(*argument, &parameter);
                result
            }
            ExprKind::Perform(operation, argument) => {
                self.perform(Op::Effect(*operation), *argument)
            }
            ExprKind::Primitive(primitive, arguments) => {
                self.primitive(expr, *primitive, arguments)
            }
            ExprKind::Array(elements) => self.new_cell(expr, elements),
            ExprKind::Field { record, constructor, index } => {
                let record = self.infer(*record);
                let fields = self.payload(&record, *constructor);
                let length = fields.length().max(index + 1);
                self.types.found_as(&fields, Form::Tuple(length)).component(*index)
            }
            ExprKind::Boundary(boundary, operands) => {
                let beyond = View::from(self.beyond(*boundary));
                operands.iter().for_each(|&operand| self.check(operand, &beyond));
                if !operands.is_empty() {
                    self.call(&beyond);
                }
                match beyond.ty {
                    // A functor's parameter may have any type, but only one at each use.
                    Ty::Blank(Blank::Free) => {
                        self.types.fresh(self.shapes.of_expr[expr], self.types.here()).into()
                    }
                    _ => beyond,
                }
            }
            ExprKind::For { index, from, to, body, .. } => {
                self.pattern(*index, &Blank::Plain.into(), Variables::New);
                self.discard(&[*from, *to, *body])
            }
            ExprKind::While { condition: a, body: b }
            | ExprKind::And(a, b)
            | ExprKind::Or(a, b) => self.discard(&[*a, *b]),
            ExprKind::Literal(_) => self.discard(&[]),
            _ => return None,
        })
    }

    /// Any other construct is built at the type that is wanted.
    fn introduce(&mut self, expr: ExprId, wanted: &View) {
        match &self.program.exprs[expr].kind {
            ExprKind::Fun(cases) => self.function(cases, wanted),
            ExprKind::Quote(body) => self.quote(*body, wanted),
            ExprKind::Handle(body, handler) => self.handle(expr, *body, handler, wanted),
            ExprKind::Let(bindings, body) => self.let_in(bindings, *body, wanted),
            ExprKind::If { condition, then, otherwise } => {
                self.infer(*condition);
                [*then].iter().chain(otherwise).for_each(|&branch| self.check(branch, wanted));
            }
            ExprKind::Match(scrutinee, cases) => {
                let scrutinee = self.infer(*scrutinee);
                cases.iter().for_each(|case| self.case(case, &scrutinee, wanted));
            }
            ExprKind::Sequence(exprs) => {
                let (before, last) = exprs.split_at(exprs.len().saturating_sub(1));
                self.discard(before);
                last.iter().for_each(|&last| self.check(last, wanted));
            }
            ExprKind::Annotated(inner, _) => self.check(*inner, wanted),
            ExprKind::Tuple(parts) => {
                let wanted = self.types.wanted_as(wanted, Form::Tuple(parts.len()));
                for (index, &part) in parts.iter().enumerate() {
                    self.check(part, &wanted.component(index));
                }
            }
            ExprKind::Construct(constructor, argument) => {
                if let Some(argument) = argument {
                    let payload = self.construct(wanted, *constructor);
                    self.check(*argument, &payload);
                }
            }
            ExprKind::List(elements) => {
                let mut rest = wanted.clone();
                for &element in elements {
                    let pair = self.construct(&rest, ConstructorId::CONS);
                    let pair = self.types.wanted_as(&pair, Form::Tuple(2));
                    self.check(element, &pair.component(0));
                    rest = pair.component(1);
                }
            }
            _ => self.types.obligations.leave_gap("this construct"),
        }
    }

    /// Types `exprs` for what they do, and gives the type of a result that holds no code.
    pub(super) fn discard(&mut self, exprs: &[ExprId]) -> View {
        exprs.iter().for_each(|&expr| self.check(expr, &Blank::Free.into()));
        Blank::Free.into()
    }

    fn construct(&mut self, wanted: &View, constructor: ConstructorId) -> View {
        let wanted = self.types.wanted_as(wanted, self.form_of(constructor));
        self.types.fill(&wanted, Key::Constructor(constructor))
    }

    /// ```text
    ///      Γ, δ, x : A ⊢ e : B ! Δ
    /// Fun ─────────────────────────────
    ///     Γ ⊢ fun x -> e : ∀δ. A -Δ-> B
    /// ```
    fn function(&mut self, cases: &[Case], wanted: &View) {
        let wanted = self.types.wanted_as(wanted, Form::Other(Head::Arrow));
        let outside = self.types.obligations.depth;
        let Signature { parameter, result, effects } = self.types.enter(&wanted);
        self.performing(effects, |this| {
            cases.iter().for_each(|case| this.case(case, &parameter, &result));
        });
        self.types.obligations.depth = outside;
    }

    /// ```text
    ///      Γ ⊢ f : ∀δ. A -Δ′-> B     Γ ⊢ e : A[γ/δ]     Δ′[γ/δ] ≤ Δ
    /// App ───────────────────────────────────────────────────────────
    ///                       Γ ⊢ f e : B[γ/δ] ! Δ
    /// ```
    pub(super) fn call(&mut self, function: &View) -> Signature {
        let function = self.types.found_as(function, Form::Other(Head::Arrow));
        let signature = self.types.call(&function);
        self.types.subtype(&signature.effects, &self.effects);
        signature
    }

    /// ```text
    ///     (Op : ∀δ. A -> B) ∈ Δ     Γ ⊢ e : A[γ/δ]
    /// Op ──────────────────────────────────────────
    ///        Γ ⊢ perform (Op e) : B[γ/δ] ! Δ
    /// ```
    pub(super) fn perform(&mut self, op: Op, argument: ExprId) -> View {
        let entry = match self.survey.tracks(op) {
            true => self.types.fill(&self.effects, Key::Op(op)),
            false if self.survey.is_handled(op) && op != Op::Raise => Blank::Plain.into(),
            false => Blank::Free.into(),
        };
        let Signature { parameter, result, .. } = self.types.call(&entry);
        self.check(argument, &parameter);
        result
    }

    pub(super) fn case(&mut self, case: &Case, scrutinee: &View, wanted: &View) {
        self.pattern(case.pattern, scrutinee, Variables::New);
        self.discard(case.guard.as_slice());
        self.check(case.body, wanted);
    }

    pub(super) fn performing(&mut self, effects: View, rule: impl FnOnce(&mut Self)) {
        let outside = std::mem::replace(&mut self.effects, effects);
        rule(self);
        self.effects = outside;
    }
}
