//! Compile-time expressions: the s-mode rules.
//!
//! A construct that takes a value apart has its type inferred; one that builds a value is checked
//! against the type that its context wants. s-Sub joins the two.

use std::rc::Rc;

use super::{Entry, Inference};
use crate::annotation::Scope;
use crate::classifiers::annotated::{Blame, Op, View};
use crate::classifiers::solver::Trail;
use crate::escape::Carrier;
use crate::program::{Case, ExprId, ExprKind, Primitive, VarId};
use crate::stack::deeper;

fn step(carrier: Carrier, expr: ExprId) -> Blame {
    Some(Rc::new(Trail::step(carrier, expr)))
}

impl Inference<'_> {
    pub(super) fn infer(&mut self, expr: ExprId) -> View {
        deeper(|| {
            self.eliminate(expr).unwrap_or_else(|| {
                let view = self.types.fresh(self.types.shapes.of_expr[expr]);
                self.record(|record| record.inferred.push((expr, view.clone())));
                self.introduce(expr, &view, &None);
                view
            })
        })
    }

    /// s-Sub: `e : T` and `T ≤ T′` give `e : T′`.
    pub(super) fn check(&mut self, expr: ExprId, wanted: &View, blame: &Blame) {
        self.record(|record| record.wanted.push((expr, wanted.clone())));
        deeper(|| match self.eliminate(expr) {
            Some(found) => self.types.subtype(&found, wanted, blame),
            None => self.introduce(expr, wanted, blame),
        });
    }

    /// The type of `expr`, if it is a construct whose type comes from within.
    fn eliminate(&mut self, expr: ExprId) -> Option<View> {
        if !self.types.proceed() {
            return Some(self.types.plain());
        }
        let view = match &self.program.exprs[expr].kind {
            ExprKind::Var(var) => self.variable(*var, expr),
            ExprKind::Apply { function, argument }
            | ExprKind::Pipe { argument, function }
            | ExprKind::Continue { continuation: function, argument } => {
                let function = self.infer(*function);
                self.apply(expr, &function, *argument, Carrier::Call)
            }
            // s-Op: an operation is an entry of Δ, and performing it is a call.
            ExprKind::Perform(operation, argument) => {
                let entry = self.types.perform(self.row.as_ref(), Op::Effect(*operation));
                self.apply(expr, &entry, *argument, Carrier::Perform(*operation))
            }
            ExprKind::Primitive(Primitive::Read | Primitive::ArrayGet, arguments) => {
                self.cell_contents(arguments)
            }
            ExprKind::Primitive(Primitive::Ref | Primitive::ArrayMake, arguments) => {
                let (sizes, contents) = arguments.split_at(arguments.len().saturating_sub(1));
                self.discard(sizes);
                self.new_cell(expr, contents)
            }
            ExprKind::Array(elements) => self.new_cell(expr, elements),
            _ => return None,
        };
        self.record(|record| record.inferred.push((expr, view.clone())));
        Some(view)
    }

    fn introduce(&mut self, expr: ExprId, wanted: &View, blame: &Blame) {
        match &self.program.exprs[expr].kind {
            ExprKind::Fun(cases) => self.function(expr, cases, wanted, blame),
            ExprKind::Quote(body) => self.quote(expr, *body, wanted, blame),
            ExprKind::Handle(body, handler) => self.handle(expr, *body, handler, wanted, blame),
            ExprKind::Let(bindings, body) => {
                self.bindings(bindings);
                self.check(*body, wanted, blame);
            }
            ExprKind::If { condition, then, otherwise } => {
                self.infer(*condition);
                self.check(*then, wanted, blame);
                otherwise.iter().for_each(|&branch| self.check(branch, wanted, blame));
            }
            ExprKind::Match(scrutinee, cases) => {
                let scrutinee = self.infer(*scrutinee);
                cases.iter().for_each(|case| self.case(case, &scrutinee, wanted, blame));
            }
            ExprKind::Sequence(exprs) => {
                if let Some((last, before)) = exprs.split_last() {
                    self.discard(before);
                    self.check(*last, wanted, blame);
                }
            }
            ExprKind::Annotated(inner, _) => self.check(*inner, wanted, blame),
            ExprKind::Tuple(parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    self.check(part, &wanted.component(index), blame);
                }
            }
            ExprKind::List(elements) => {
                let wanted = wanted.element();
                elements.iter().for_each(|&element| self.check(element, &wanted, blame));
            }
            ExprKind::Construct(constructor, Some(argument)) => {
                let wanted = self.types.payload(wanted, *constructor);
                self.check(*argument, &wanted, blame);
            }
            ExprKind::Primitive(Primitive::Write | Primitive::ArraySet, arguments) => {
                self.write(expr, arguments);
            }
            ExprKind::Primitive(Primitive::Raise, arguments) => {
                let entry = self.types.perform(self.row.as_ref(), Op::Raise);
                for &exception in arguments {
                    self.apply(expr, &entry, exception, Carrier::Raise);
                }
            }
            // No code flows from their parts to their value: `lift` makes closed code.
            _ => {
                let repeated = self.repeated;
                let kind = &self.program.exprs[expr].kind;
                self.repeated |= matches!(kind, ExprKind::For { .. } | ExprKind::While { .. });
                self.program.parts(expr).iter().for_each(|part| self.discard(part.exprs()));
                self.repeated = repeated;
            }
        }
    }

    fn discard(&mut self, exprs: &[ExprId]) {
        for &expr in exprs {
            self.infer(expr);
        }
    }

    /// s-Var
    fn variable(&mut self, var: VarId, expr: ExprId) -> View {
        match self.lookup(var).cloned() {
            Some(Entry::Mono(view)) => view,
            Some(Entry::Poly(scheme, ty)) => {
                let instance = self.types.instantiate(&scheme, &ty, expr);
                self.record(|record| record.instances.push((expr, instance.nodes)));
                instance.view
            }
            Some(Entry::Quoted(_)) | None => self.types.plain(),
        }
    }

    /// s-Lambda
    ///
    /// ```text
    /// Γ, δ, x : A[δ] ⊢ e : B[δ] ! Δ[δ]
    /// ────────────────────────────────
    ///   Γ ⊢ fun x -> e : ∀δ. A -Δ-> B
    /// ```
    fn function(&mut self, expr: ExprId, cases: &[Case], wanted: &View, blame: &Blame) {
        let outside = self.types.depth;
        let (arrow, delta) = self.types.enter(wanted);
        self.record(|record| record.scopes.extend(delta.map(|node| (node, Scope::Function(expr)))));
        self.within(arrow.row, |this| {
            cases.iter().for_each(|case| this.case(case, &arrow.parameter, &arrow.result, blame));
        });
        self.types.depth = outside;
    }

    /// s-App and s-Continue
    ///
    /// ```text
    /// Γ ⊢ f : ∀δ. A -Δ′-> B     d new     Γ ⊢ e : A[d]     Δ′[d] ⊆ Δ
    /// ───────────────────────────────────────────────────────────────
    ///                       Γ ⊢ f e : B[d] ! Δ
    /// ```
    fn apply(&mut self, expr: ExprId, function: &View, argument: ExprId, carrier: Carrier) -> View {
        let (arrow, d) = self.types.call(function);
        self.record(|record| record.calls.extend(d.map(|d| (expr, d))));
        let blame = if arrow.parameter.is_plain() { None } else { self.passing(expr, carrier) };
        self.check(argument, &arrow.parameter, &blame);
        self.types.include(arrow.row.as_ref(), self.row.as_ref(), &None);
        arrow.result
    }

    /// What to say of an argument that `call` carries: the call, or the write that it leads to.
    fn passing(&self, call: ExprId, carrier: Carrier) -> Blame {
        let (callee, _) = self.program.callee(call);
        if let ExprKind::Var(var) = self.program.exprs[callee].kind
            && let Some(Entry::Poly(scheme, _)) = self.lookup(var)
            && let Some(write) = scheme.write
        {
            return Some(Rc::new(write.through(callee, self.program)));
        }
        step(carrier, call)
    }

    pub(super) fn case(&mut self, case: &Case, scrutinee: &View, wanted: &View, blame: &Blame) {
        self.pattern(case.pattern, scrutinee);
        self.discard(case.guard.as_slice());
        self.check(case.body, wanted, blame);
    }

    /// A cell's classifiers belong to the scope in which it is made.
    fn new_cell(&mut self, expr: ExprId, contents: &[ExprId]) -> View {
        let cell = self.types.fresh(self.types.shapes.of_expr[expr]);
        self.types.store(&cell.ty);
        contents.iter().for_each(|&content| self.check(content, &cell.element(), &None));
        cell
    }

    /// The type of what a cell holds. `arguments` are the cell and, for an array, an index.
    fn cell_contents(&mut self, arguments: &[ExprId]) -> View {
        let Some((&cell, index)) = arguments.split_first() else { return self.types.plain() };
        let cell = self.infer(cell);
        self.discard(index);
        cell.element()
    }

    fn write(&mut self, expr: ExprId, arguments: &[ExprId]) {
        let Some((&value, cell)) = arguments.split_last() else { return };
        let contents = self.cell_contents(cell);
        // Inferred first, so that the write is the last step for all that a closure carries.
        let found = self.infer(value);
        self.types.subtype(&found, &contents, &step(Carrier::Write, expr));
        self.record(|record| record.wanted.push((value, contents)));
    }
}
