//! Quotes, splices, and the use of a name at one stage or another.
//!
//! In `let f n = .< n + 1 >.`, the generator's `n` is used inside a quote. MetaOCaml keeps its value
//! in the code, which is called *persistence*, so the use is lowered to `.~(persist n)`. A `.qsc`
//! file has no such thing, and gets an error.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::emit::Nature;
use crate::front::errors::{Expected, Reason};
use crate::front::scope::Unseen;
use crate::front::scope::{Meaning, Value};
use crate::front::terms::{Head, Ty};
use crate::front::{Front, Stage};
use crate::program::{BoundaryKind, Doubt, ExprId, ExprKind, Level, Primitive, Surface, VarId};
use crate::span::Span;
use crate::syntax::tree;

impl Front<'_, '_> {
    /// A use of `value`, at a new instance of its type.
    pub(in crate::front) fn use_value(&mut self, value: Value, span: Span) -> ExprId {
        let ty = self.instance(value, span);
        match value.meaning {
            Meaning::Var(var) => self.variable(var, ty, span),
            Meaning::Cell(cell) => {
                let cell = self.variable(cell, self.of_var[cell], span);
                let read = self.primitive(Primitive::Read, &[cell], ty, span);
                self.program.surface.insert(read, Surface::Recursive);
                read
            }
            Meaning::Member { package, constructor, index } => {
                self.cx.item.inexact = true;
                let record = self.variable(package, self.of_var[package], span);
                self.emit(ExprKind::Field { record, constructor, index }, ty, span)
            }
            Meaning::External(external) => self.unsaturated(external, ty, span),
            Meaning::Unseen(boundary) => {
                self.emit(ExprKind::Boundary(boundary, Box::new([])), ty, span)
            }
            Meaning::Broken(var) => {
                self.is_in_stage(var, span);
                let unseen =
                    Unseen { kind: BoundaryKind::Broken, name: self.program.vars[var].name };
                let boundary = self.boundary(unseen);
                self.emit(ExprKind::Boundary(boundary, Box::new([])), ty, span)
            }
        }
    }

    pub(in crate::front) fn instance(&mut self, value: Value, span: Span) -> Ty {
        self.cx.item.guessed |= value.guessed;
        if !value.generic {
            return value.ty;
        }
        let instance = self.terms.instantiate(value.ty, self.cx.depth);
        self.within_limits(instance, span).unwrap_or(Ty::UNSEEN)
    }

    pub(in crate::front) fn variable(&mut self, var: VarId, ty: Ty, span: Span) -> ExprId {
        let is_persisted = self.is_in_stage(var, span)
            && self.program.vars[var].level == Level::Compile
            && self.cx.stage > Stage::GENERATOR;
        let used = self.emit(ExprKind::Var(var), ty, span);
        if !is_persisted {
            return used;
        }
        let code = self.terms.make(Head::Code, &[ty]);
        let persisted = self.primitive(Primitive::Persist, &[used], code, span);
        self.emit(ExprKind::Splice(persisted), ty, span)
    }

    /// Γ ⊢⁰ e : A  gives  Γ ⊢⁻¹ << e >> : A code
    pub(super) fn quote(&mut self, body: tree::ExprId, wanted: Option<Ty>, span: Span) -> ExprId {
        let (ty, parts) = self.with_head(wanted, Head::Code, 1);
        let outside = self.cx.stage;
        let Some(inside) = self.stage_of_quote(span) else { return self.broken(span) };
        // Where code is not wanted at all, that is the error, and it may be the cause of any in the
        // body, as when a recursive generator's base case is not quoted.
        let head = wanted.map(|wanted| self.terms.expanded_head(wanted));
        let unwanted = !matches!(head, None | Some(Head::Code | Head::Unknown(..) | Head::Unseen));
        let had_error = self.cx.item.has_type_error();
        let splices = self.hoisting.splices;
        let outer_binder = self.notes.quoted_binder.take();
        let body = self.at_stage(inside, span, |this| {
            let body = this.check(body, parts[0], Reason::Context);
            // In `.<let module M = … in .~e>.`, `e` could take `.<M.x>.` away unnoticed.
            if let Some(binder) =
                this.notes.quoted_binder.filter(|_| this.hoisting.splices > splices)
            {
                this.give_up_if_quoted(
                    "a local module or exception, with a splice beside it,",
                    binder,
                );
            }
            body
        });
        // A signature in it may mention a variable of a quote around it, which the kernel would not see.
        let own_binder = self.notes.quoted_binder.filter(|_| self.cx.bracket.is_some());
        self.notes.quoted_binder = outer_binder.or(own_binder);
        if unwanted && !had_error {
            self.cx.item.forget_type_error();
        }
        if outside > Stage::GENERATOR {
            return self.nested(body, ty, span);
        }
        let quote = self.emit(ExprKind::Quote(body), ty, span);
        self.notes.natures[quote] = match (self.is_qsc(), self.hoisting.splices == splices) {
            (true, true) => Nature::Value,
            (true, false) => Nature::Expansive,
            (false, true) => self.notes.natures[body],
            (false, false) => self.notes.natures[body].max(Nature::Nonexpansive),
        };
        quote
    }

    /// Γ ⊢⁻¹ e : A code  gives  Γ ⊢⁰ $e : A
    pub(super) fn splice(
        &mut self,
        body: tree::ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> ExprId {
        let Some(inside) = self.stage_of_splice(body, span) else { return self.broken(span) };
        let value = self.or_fresh(expected).ty;
        let code = self.terms.make(Head::Code, &[value]);
        let reason = match expected {
            Some(Expected { reason: operand @ Reason::Operand(_), .. }) => operand,
            _ => Reason::Context,
        };
        let body = self.at_stage(inside, span, |this| this.check(body, code, reason));
        if inside > Stage::GENERATOR {
            let nested = self.nested(body, value, span);
            self.program.surface.insert(nested, Surface::Splice);
            return nested;
        }
        self.emit(ExprKind::Splice(body), value, span)
    }

    pub(in crate::front) fn note_module_binder(&mut self, span: Span) {
        if self.cx.stage > Stage::GENERATOR && !self.is_qsc() {
            self.notes.quoted_binder.get_or_insert(span);
        }
    }

    fn at_stage(
        &mut self,
        stage: Stage,
        bracket: Span,
        body: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let outer =
            (std::mem::replace(&mut self.cx.stage, stage), self.cx.bracket.replace(bracket));
        let result = body(self);
        (self.cx.stage, self.cx.bracket) = outer;
        result
    }

    /// A quote or splice of the generated code's own. The kernel has two stages, so it is a boundary.
    fn nested(&mut self, body: ExprId, ty: Ty, span: Span) -> ExprId {
        let unseen = self.unseen(BoundaryKind::NestedQuote, "a quote inside a quote");
        let boundary = self.boundary(unseen);
        let nested = self.emit(ExprKind::Boundary(boundary, Box::new([body])), ty, span);
        self.notes.natures[nested] = self.notes.natures[body].max(Nature::Nonexpansive);
        nested
    }

    /// `.< e >. [@metaocaml.value]` and its like: code, with a type that says more about it.
    pub(super) fn special_code(&mut self, quote: tree::ExprId, name: &str, span: Span) -> ExprId {
        let (code, parts) = self.with_head(None, Head::Code, 1);
        let quote = self.check(quote, code, Reason::Context);
        let con = self.library_type("Codelib", name);
        self.of_expr[quote] = self.applied(con, &parts, span);
        quote
    }

    /// `.< function … >. [@metaocaml.functionliteral]`, whose cases `make_match` takes.
    pub(super) fn pattern_code(&mut self, quote: tree::ExprId, span: Span) -> ExprId {
        let exprs = &self.tree().exprs;
        let is_function = matches!(exprs[quote].0, tree::Expr::Quote(body)
            if matches!(exprs[body].0, tree::Expr::Fun { .. } | tree::Expr::Function(_)));
        if !is_function && self.in_qsc() {
            self.report(
                Diagnostic::new(ErrorCode::TypeMismatch, "this is not the quote of a function")
                    .label(Role::Here, span, "but it is marked as one")
                    .help(
                        "write the cases out: `<< function 0 -> … >> [@metaocaml.functionliteral]`",
                    ),
            );
        }
        self.special_code(quote, "pat_code", span)
    }

    /// Stands for an expression whose error has been reported.
    pub(in crate::front) fn broken(&mut self, span: Span) -> ExprId {
        // Its parts are left out, which will not do if the error is never told.
        self.ambiguous(Doubt::Text, "an expression that qsc cannot read", span);
        let unseen = self.unseen(BoundaryKind::Broken, "an expression with an error");
        self.hand_over(unseen, &[], span)
    }
}
