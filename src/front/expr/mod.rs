//! Expressions: one rule for each construct, which types it and lowers it.
//!
//! Expected types are pushed inward. That puts an error on the smallest expression at fault, and it
//! is how `(x : t).f`, a format string and a match on a GADT get their meaning.

mod apply;
mod arguments;
mod bindings;
mod builtins;
mod cases;
mod coercion;
mod constructors;
mod format;
mod function;
mod handler_record;
mod handlers;
mod hoisting;
mod opaque;
mod records;
mod staging;
mod timing;

pub use apply::Argument;
pub use arguments::UNLABELLED;
pub use builtins::{Builtin, External};
pub use hoisting::Hoisting;

use super::Front;
use super::emit::Group;
use super::errors::{Expected, Reason};
use super::terms::{ConId, Head, Ty};
use crate::program::{CellKind, ExprId, ExprKind, Literal, Primitive, Surface};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Expr};

/// What stands before the last expression of a chain such as `let x = a in b; let open M in c`.
enum Prefix {
    Groups(Vec<Group>, Span),
    Statements(Vec<ExprId>, Span),
}

impl Front<'_, '_> {
    /// Lowers `expr`, whose type agrees with what is `expected`.
    pub(super) fn expr(&mut self, expr: tree::ExprId, expected: Option<Expected>) -> ExprId {
        let span = self.tree().exprs[expr].1;
        if !self.proceed(1, span) {
            return self.unit(span);
        }
        let lowered = deeper(|| self.rule(expr, expected));
        self.expect(lowered, expected);
        lowered
    }

    pub(super) fn infer(&mut self, expr: tree::ExprId) -> ExprId {
        self.expr(expr, None)
    }

    pub(super) fn check(&mut self, expr: tree::ExprId, ty: Ty, reason: Reason) -> ExprId {
        self.expr(expr, Some(Expected { ty, reason }))
    }

    pub(super) fn expect(&mut self, expr: ExprId, expected: Option<Expected>) {
        if let Some(expected) = expected
            && let Err(clash) = self.terms.unify(self.of_expr[expr], expected.ty)
        {
            self.mismatch(expr, expected, clash);
        }
    }

    fn rule(&mut self, expr: tree::ExprId, expected: Option<Expected>) -> ExprId {
        let (ref node, span) = self.tree().exprs[expr];
        let wanted = expected.map(|expected| expected.ty);
        let (kind, ty) = match *node {
            Expr::Literal(Literal::String(ref text)) if self.wants_format(wanted) => {
                return self.format(text, span);
            }
            Expr::Literal(ref literal) => return self.literal(literal.clone(), span),
            Expr::Name(path) => {
                let value = self.require_value(path);
                return self.use_value(value, span);
            }
            Expr::Apply(..) => return self.call(expr, expected),
            Expr::Primitive(primitive, ref operands) => {
                return self.syntactic(primitive, operands, span);
            }
            Expr::Construct(path, argument) => return self.construct(path, argument, wanted, span),
            Expr::Variant(name, argument) => return self.tag(name, argument, wanted, span),
            Expr::Record { base, ref fields } => {
                return self.record_expr(base, fields, wanted, span);
            }
            Expr::Field(record, field) => return self.field(record, field, None, span),
            Expr::SetField(record, field, value) => {
                return self.field(record, field, Some(value), span);
            }
            Expr::Fun { .. } => return self.scoped(|this| this.function(expr, expected)),
            Expr::Abstract(name, body) => {
                return self.scoped(|this| this.abstraction(name, body, span));
            }
            Expr::Function(ref cases) => return self.cases_function(cases, wanted, span),
            Expr::Let(..) | Expr::Local(..) | Expr::Sequence(_) => {
                return self.scoped(|this| this.chain(expr, expected));
            }
            Expr::LetOperator(ref bindings, body) => {
                return self.let_operator(bindings, body, span);
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.check(condition, Ty::BOOL, Reason::Condition);
                let (then, otherwise, ty) = match otherwise {
                    None => (self.check(then, Ty::UNIT, Reason::NoElse), None, Ty::UNIT),
                    Some(otherwise) => {
                        let mut result = self.or_fresh(expected);
                        let then = self.branch(then, &mut result);
                        (then, Some(self.branch(otherwise, &mut result)), result.ty)
                    }
                };
                (ExprKind::If { condition, then, otherwise }, ty)
            }
            Expr::Match(body, ref clauses) => {
                return self.match_or_try(body, clauses, expected, span);
            }
            Expr::Tuple(ref parts) => {
                let (ty, types) = self.with_head(wanted, Head::Tuple, parts.len());
                let parts = parts
                    .iter()
                    .zip(types)
                    .map(|(&part, ty)| self.check(part, ty, Reason::Context));
                (ExprKind::Tuple(parts.collect()), ty)
            }
            Expr::List(ref elements) => return self.list(elements, wanted, span),
            Expr::Array(ref elements) => {
                let (elements, ty) = self.collection(elements, Head::Cell(CellKind::Array), wanted);
                (ExprKind::Array(elements), ty)
            }
            Expr::For { index, from, direction, to, body } => {
                let [from, to] =
                    [from, to].map(|bound| self.check(bound, Ty::INT, Reason::Context));
                let (index, body) =
                    self.scoped(|this| (this.binder(index, Ty::INT), this.infer(body)));
                (ExprKind::For { index, from, direction, to, body }, Ty::UNIT)
            }
            Expr::While(condition, body) => {
                let condition = self.check(condition, Ty::BOOL, Reason::Condition);
                // In OCaml 5.3, `while true` has any type.
                let is_endless = matches!(
                    self.program.exprs[condition].kind,
                    ExprKind::Literal(Literal::Bool(true))
                );
                let ty = if is_endless && !self.is_qsc() { self.fresh() } else { Ty::UNIT };
                (ExprKind::While { condition, body: self.infer(body) }, ty)
            }
            Expr::Annotated(inner, written) => return self.annotated(inner, written, span),
            Expr::Coerced { inner, from, to } => return self.coerced(inner, from, to, span),
            Expr::Lazy(body) => return self.delayed(body, wanted, span),
            Expr::Pack(module) => {
                self.note_module_binder(span);
                return self.scoped(|this| this.pack(module, wanted, span));
            }
            Expr::Unreachable => {
                let never = self.literal(Literal::Bool(false), span);
                (ExprKind::Primitive(Primitive::Assert, Box::new([never])), self.fresh())
            }
            Expr::Quote(body) => return self.quote(body, wanted, span),
            Expr::Splice(body) => return self.splice(body, expected, span),
            Expr::ValueCode(quote) => return self.special_code(quote, "val_code", span),
            Expr::PatternCode(quote) => return self.pattern_code(quote, span),
            Expr::Suffixed
            | Expr::Object(_)
            | Expr::Send(..)
            | Expr::New(_)
            | Expr::SetVariable(..)
            | Expr::Override(_)
            | Expr::Node(_) => return self.opaque(expr),
        };
        self.emit(kind, ty, span)
    }

    /// A chain of `let`s and statements. A million of them extend one scope, and use no stack.
    fn chain(&mut self, mut expr: tree::ExprId, expected: Option<Expected>) -> ExprId {
        let (equations, mut prefixes) = (self.terms.equations.len(), Vec::new());
        let last = loop {
            let (ref node, span) = self.tree().exprs[expr];
            expr = match *node {
                _ if !self.proceed(1, span) => break self.unit(span),
                Expr::Let(ref group, body) => {
                    let (groups, names) = self.bindings(group);
                    names.into_iter().for_each(|(key, entry)| self.bind(key, entry));
                    prefixes.push(Prefix::Groups(groups, span));
                    body
                }
                Expr::Local(ref item, body) => {
                    if !matches!(**item, tree::Item::Open(it) if matches!(self.tree().modules[it].0, tree::Module::Path(_)))
                    {
                        self.note_module_binder(span);
                    }
                    let exports = std::mem::take(&mut self.cx.exports);
                    let (groups, ()) = self.locally(|this| this.item(item, span));
                    self.cx.exports = exports;
                    prefixes.push(Prefix::Groups(groups, span));
                    body
                }
                Expr::Sequence(ref parts) if !parts.is_empty() => {
                    let before = parts[..parts.len() - 1].iter().map(|&part| self.infer(part));
                    prefixes.push(Prefix::Statements(before.collect(), span));
                    parts[parts.len() - 1]
                }
                Expr::Sequence(_) => break self.unit(span),
                _ => break self.expr(expr, expected),
            };
        };
        // What a pattern of the chain has shown does not hold outside it.
        if self.terms.equations.len() > equations {
            self.terms.equations.truncate(equations);
            self.of_expr[last] = expected.map_or(self.of_expr[last], |expected| expected.ty);
        }
        prefixes.into_iter().rfold(last, |body, prefix| match prefix {
            Prefix::Groups(groups, span) => self.under(groups, body, span),
            Prefix::Statements(mut parts, span) => {
                parts.push(body);
                self.emit(ExprKind::Sequence(parts.into()), self.of_expr[body], span)
            }
        })
    }

    fn annotated(&mut self, inner: tree::ExprId, written: tree::TypeId, span: Span) -> ExprId {
        let ty = self.annotation(written);
        let reason = Reason::Annotation(self.place(self.tree().types[written].1));
        let inner = self.argument(inner, ty, reason);
        if self.in_qsc() {
            let written = self.type_expr(written, None);
            return self.emit(ExprKind::Annotated(inner, written), ty, span);
        }
        self.of_expr[inner] = ty;
        inner
    }

    /// `lazy e` is `delay (fun () -> e)`.
    fn delayed(&mut self, body: tree::ExprId, wanted: Option<Ty>, span: Span) -> ExprId {
        let (ty, value) = self.lazy_type(wanted);
        let body = self.check(body, value, Reason::Context);
        let thunk = self.thunk(body, span);
        let delayed = self.call_internal("delay", &[thunk], span);
        self.require_equal(self.of_expr[delayed], ty, span);
        self.program.surface.insert(delayed, Surface::Lazy);
        if !self.is_qsc() {
            let nature = self.notes.natures[body].max(super::emit::Nature::Nonexpansive);
            self.notes.natures[delayed] = nature;
        }
        delayed
    }

    /// `t Lazy.t`, and its `t`.
    pub(super) fn lazy_type(&mut self, wanted: Option<Ty>) -> (Ty, Ty) {
        let con = self.library_type("Internal'", "lazy_t");
        let (ty, parts) = self.with_head(wanted, Head::Named(con), 1);
        (ty, parts[0])
    }

    pub(super) fn collection(
        &mut self,
        elements: &[tree::ExprId],
        head: Head,
        wanted: Option<Ty>,
    ) -> (Box<[ExprId]>, Ty) {
        let (ty, parts) = self.with_head(wanted, head, 1);
        let mut element = Expected { ty: parts[0], reason: Reason::Context };
        // The elements of a list are the arguments of `::`.
        let lower = |&each: &tree::ExprId| match self.terms.expanded_head(element.ty) {
            Head::Arrow(_) if head == Head::Named(ConId::LIST) => {
                self.argument(each, element.ty, element.reason)
            }
            _ => self.branch(each, &mut element),
        };
        (elements.iter().map(lower).collect(), ty)
    }

    /// One of several expressions of one type. If it is the one to settle that type, it becomes
    /// the reason that the others must have it.
    fn branch(&mut self, expr: tree::ExprId, shared: &mut Expected) -> ExprId {
        let settles = matches!(self.terms.head(shared.ty), Head::Unknown(..));
        let lowered = self.expr(expr, Some(*shared));
        if settles {
            shared.reason = Reason::Sibling(lowered);
        }
        lowered
    }

    fn or_fresh(&mut self, expected: Option<Expected>) -> Expected {
        expected.unwrap_or_else(|| Expected { ty: self.fresh(), reason: Reason::Context })
    }
}
