//! The typing rules for expressions, one match arm each.

use super::errors::{Expected, Reason};
use super::patterns::literal_type;
use super::terms::{Head, Ty};
use super::{Checked, Inference};
use crate::program::{
    Base, Case, CellKind, ClauseKind, DeclId, ExprId, ExprKind, Handler, Literal, Primitive,
};
use crate::stack::deeper;

impl Inference<'_> {
    /// The type of `expr`, which agrees with what is `expected`.
    pub(super) fn expr(&mut self, expr: ExprId, expected: Option<Expected>) -> Checked<Ty> {
        let found = deeper(|| self.rule(expr, expected))?;
        if let Some(expected) = expected {
            (self.terms.unify(found, expected.ty))
                .map_err(|clash| self.mismatch(expr, found, expected, clash))?;
        }
        self.of_expr[expr] = found;
        Ok(found)
    }

    fn rule(&mut self, expr: ExprId, expected: Option<Expected>) -> Checked<Ty> {
        let [unit, bool, int] = [Base::Unit, Base::Bool, Base::Int].map(Ty::base);
        let span = self.program.exprs[expr].span;
        let wanted = expected.map(|expected| expected.ty);
        Ok(match &self.program.exprs[expr].kind {
            ExprKind::Field { .. } | ExprKind::Boundary(..) => {
                return Err(Box::new(crate::diagnostic::Diagnostic::new(
                    crate::diagnostic::ErrorCode::Internal,
                    "this construct has no rule here",
                )));
            }
            ExprKind::Literal(literal) => literal_type(literal),
            ExprKind::Var(var) => {
                let ty = self.of_var[*var].unwrap_or_else(|| self.fresh());
                if !self.polymorphic[*var] {
                    return Ok(ty);
                }
                let instance = self.terms.instantiate(ty, &[], self.depth);
                self.within_limits(instance, span)?
            }
            ExprKind::Primitive(primitive, arguments) => self.primitive(*primitive, arguments)?,
            ExprKind::Fun(cases) => {
                let (ty, parts) = self.with_head(wanted, Head::Arrow, 2);
                self.cases(cases, parts[0], Expected { ty: parts[1], reason: Reason::Context })?;
                ty
            }
            ExprKind::Apply { function, argument } | ExprKind::Pipe { argument, function } => {
                let callee = self.expr(*function, None)?;
                let (arrow, parts) = self.with_head(Some(callee), Head::Arrow, 2);
                if arrow != callee {
                    return Err(self.not_a_function(*function, *argument, callee));
                }
                self.check(*argument, parts[0], Reason::Argument(*function))?;
                parts[1]
            }
            ExprKind::Let(group, body) => {
                self.bindings(group)?;
                self.expr(*body, expected)?
            }
            ExprKind::If { condition, then, otherwise } => {
                self.check(*condition, bool, Reason::Condition)?;
                let Some(otherwise) = otherwise else {
                    return self.check(*then, unit, Reason::NoElse);
                };
                let mut result = self.or_fresh(expected);
                self.branch(*then, &mut result)?;
                self.branch(*otherwise, &mut result)?;
                result.ty
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.check(*left, bool, Reason::Context)?;
                self.check(*right, bool, Reason::Context)?
            }
            ExprKind::Match(scrutinee, cases) => {
                let matched = self.expr(*scrutinee, None)?;
                let result = self.or_fresh(expected);
                self.cases(cases, matched, result)?;
                result.ty
            }
            ExprKind::Handle(body, handler) => self.handle(*body, handler, expected)?,
            ExprKind::Perform(operation, argument) => {
                let (parameter, result) = self.declared.signatures[*operation];
                self.check(*argument, parameter, Reason::Operation(*operation))?;
                result
            }
            ExprKind::Continue { continuation, argument } => {
                let (ty, parts) = self.with_head(None, Head::Continuation, 2);
                self.check(*continuation, ty, Reason::Context)?;
                self.check(*argument, parts[0], Reason::Resumption)?;
                parts[1]
            }
            ExprKind::Sequence(parts) => {
                let Some((last, before)) = parts.split_last() else { return Ok(unit) };
                for part in before {
                    self.expr(*part, None)?;
                }
                self.expr(*last, expected)?
            }
            ExprKind::Tuple(parts) => {
                let (ty, types) = self.with_head(wanted, Head::Tuple, parts.len());
                for (part, ty) in parts.iter().zip(types) {
                    self.check(*part, ty, Reason::Context)?;
                }
                ty
            }
            ExprKind::List(parts) => self.collection(parts, Head::Data(DeclId::LIST), wanted)?,
            ExprKind::Array(parts) => {
                self.collection(parts, Head::Cell(CellKind::Array), wanted)?
            }
            ExprKind::Construct(constructor, argument) => {
                let (ty, declared) = self.constructor(*constructor, wanted, span)?;
                if let (Some(argument), Some(declared)) = (argument, declared) {
                    self.check(*argument, declared, Reason::Context)?;
                }
                ty
            }
            ExprKind::For { index, from, to, body, .. } => {
                self.check(*from, int, Reason::Context)?;
                self.check(*to, int, Reason::Context)?;
                self.pattern(*index, int)?;
                self.expr(*body, None)?;
                unit
            }
            ExprKind::While { condition, body } => {
                self.check(*condition, bool, Reason::Condition)?;
                self.expr(*body, None)?;
                unit
            }
            ExprKind::Annotated(inner, written) => {
                let ty = self.written(*written)?;
                self.check(*inner, ty, Reason::Annotation(*written))?
            }
            // Γ ⊢⁰ e : A  gives  Γ ⊢⁻¹ << e >> : A expr
            ExprKind::Quote(body) => {
                let (ty, parts) = self.with_head(wanted, Head::Code, 1);
                // Where code is not wanted at all, that is the error, and it may be the cause of
                // any in the body, as when a recursive macro's base case is not quoted.
                let head = wanted.map(|wanted| self.terms.head(wanted));
                let unwanted = !matches!(head, None | Some(Head::Code | Head::Unknown(..)));
                match self.check(*body, parts[0], Reason::Context) {
                    Err(error) if !unwanted => return Err(error),
                    _ => ty,
                }
            }
            // Γ ⊢⁻¹ e : A expr  gives  Γ ⊢⁰ $e : A
            ExprKind::Splice(body) => {
                let value = self.or_fresh(expected).ty;
                let code = self.terms.make(Head::Code, &[value]);
                let reason = match expected {
                    Some(Expected { reason: operand @ Reason::Operand(_), .. }) => operand,
                    _ => Reason::Context,
                };
                self.check(*body, code, reason)?;
                value
            }
        })
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[ExprId]) -> Checked<Ty> {
        let signature = self.signature(primitive);
        for (argument, ty) in arguments.iter().zip(&signature) {
            self.check(*argument, *ty, Reason::Operand(primitive))?;
        }
        let is_false = |argument: &ExprId| {
            matches!(self.program.exprs[*argument].kind, ExprKind::Literal(Literal::Bool(false)))
        };
        let never_returns = primitive == Primitive::Assert && arguments.iter().all(is_false);
        Ok(if never_returns { self.fresh() } else { signature[arguments.len()] })
    }

    /// ```text
    /// Γ ⊢ e : A    Γ, x : A ⊢ r : B    Op : C -> D    Γ, y : C, k : (D, B) continuation ⊢ h : B
    /// ─────────────────────────────────────────────────────────────────────────────────────────
    ///                   Γ ⊢ match e with x -> r | effect Op y, k -> h : B
    /// ```
    fn handle(&mut self, body: ExprId, handler: &Handler, wanted: Option<Expected>) -> Checked<Ty> {
        let mut answer = self.or_fresh(wanted);
        let returned = if handler.clauses.iter().any(|c| matches!(c.kind, ClauseKind::Return)) {
            self.expr(body, None)?
        } else {
            self.branch(body, &mut answer)?;
            answer.ty
        };
        for clause in &handler.clauses {
            let matched = match clause.kind {
                ClauseKind::Return => returned,
                ClauseKind::Exception => self.terms.make(Head::Data(DeclId::EXN), &[]),
                ClauseKind::Effect { operation, continuation } => {
                    let (argument, result) = self.declared.signatures[operation];
                    let resumes = self.terms.make(Head::Continuation, &[result, answer.ty]);
                    self.pattern(continuation, resumes)?;
                    argument
                }
            };
            self.case(&clause.case, matched, &mut answer)?;
        }
        Ok(answer.ty)
    }

    fn cases(&mut self, cases: &[Case], matched: Ty, mut result: Expected) -> Checked<()> {
        cases.iter().try_for_each(|case| self.case(case, matched, &mut result))
    }

    fn case(&mut self, case: &Case, matched: Ty, result: &mut Expected) -> Checked<()> {
        self.pattern(case.pattern, matched)?;
        if let Some(guard) = case.guard {
            self.check(guard, Ty::base(Base::Bool), Reason::Condition)?;
        }
        self.branch(case.body, result)
    }

    fn collection(&mut self, elements: &[ExprId], head: Head, wanted: Option<Ty>) -> Checked<Ty> {
        let (ty, parts) = self.with_head(wanted, head, 1);
        let mut element = Expected { ty: parts[0], reason: Reason::Context };
        elements.iter().try_for_each(|each| self.branch(*each, &mut element))?;
        Ok(ty)
    }

    /// One of several expressions of one type. If it is the one to settle that type, it becomes
    /// the reason that the others must have it.
    fn branch(&mut self, expr: ExprId, shared: &mut Expected) -> Checked<()> {
        let settles = matches!(self.terms.head(shared.ty), Head::Unknown(..));
        self.expr(expr, Some(*shared))?;
        if settles {
            shared.reason = Reason::Sibling(expr);
        }
        Ok(())
    }

    fn or_fresh(&mut self, expected: Option<Expected>) -> Expected {
        expected.unwrap_or_else(|| Expected { ty: self.fresh(), reason: Reason::Context })
    }
}
