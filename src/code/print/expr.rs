//! Expressions: where parentheses go, and the constructs that bind nothing.

use super::declarations::{NO_PARAMETERS, TypePosition};
use super::layout::Breaks;
use super::literal::is_negative;
use super::names::Global;
use super::needs::Declared;
use super::records::Record;
use super::step::{Chain, Context, Expansion, Next, Step, Style};
use crate::code::{Code, CodeId, Joined, Param, Pending};
use crate::program::{
    BoundaryId, BoundaryKind, ConstructorId, ExprId, ExprKind, Label, Literal, OperationId,
};
use crate::program::{Primitive, Surface};
use crate::syntax::{Precedence, is_operator};

/// A node, by how it is written.
#[derive(Clone, Copy)]
enum Notation<'a> {
    Param(Param),
    /// A name that no quote binds.
    Global(Global<'a>),
    Literal(&'a Literal),
    Format(&'a [u8]),
    Infix(Step<'a>, Precedence, [CodeId; 2]),
    Lazy(CodeId),
    /// `Op e` as a value.
    Operation(OperationId, &'a [CodeId]),
    /// `perform v`
    Perform(CodeId),
    /// `let rec x = e in x`, where `e` is not a function.
    Cyclic(CodeId, CodeId),
    Record(Record<'a>),
    /// `r.f`, or with a value `r.f <- v`.
    Field(CodeId, Declared, Option<CodeId>),
    Form(ExprId, &'a ExprKind, &'a [CodeId]),
    Joined(Joined, &'a [CodeId]),
}

impl<'a> Expansion<'a, '_> {
    /// The source construct of `code` and its parts, if it is a form.
    pub fn form(&self, code: CodeId) -> Option<(&'a ExprKind, &'a [CodeId])> {
        let Code::Form { source, parts } = self.store.get(code) else { return None };
        Some((&self.program.exprs[source].kind, parts))
    }

    /// How `code` was written, if that was not as the kernel has it.
    pub fn surface(&self, code: CodeId) -> Option<&'a Surface> {
        let Code::Form { source, .. } = self.store.get(code) else { return None };
        self.program.surface.get(&source)
    }

    pub fn is_leaf(&self, code: CodeId) -> bool {
        self.store.get(code).children().is_empty()
    }

    /// If `code` is a variable with no qualifier, the step that writes it, and its name unless it
    /// is renamed.
    pub fn variable(&self, code: CodeId) -> Option<(Step<'a>, &'a str)> {
        if let Code::Var { param, .. } = self.store.get(code) {
            return Some((Step::Use(param), self.naming.kept_name(param).unwrap_or_default()));
        }
        let name = self.global(code)?.unqualified()?;
        Some((Step::Global(name), name))
    }

    /// The operator of `code` and its operands, if it has two.
    fn binary(&self, code: CodeId) -> Option<((Step<'a>, &'a str), [CodeId; 2])> {
        let global = |name| (Step::Global(name), name);
        Some(match self.form(code)? {
            (ExprKind::Primitive(primitive, _), &[a, b]) => (global(primitive.name()), [a, b]),
            (ExprKind::And(..), &[a, b]) => (global("&&"), [a, b]),
            (ExprKind::Or(..), &[a, b]) => (global("||"), [a, b]),
            (ExprKind::Pipe { .. }, &[a, b]) => (global("|>"), [a, b]),
            (&ExprKind::Construct(ConstructorId::CONS, _), &[pair]) => {
                (global("::"), self.form(pair)?.1.try_into().ok()?)
            }
            (ExprKind::Apply { .. }, &[partial, b]) => match self.form(partial)? {
                _ if self.surface(code).or(self.surface(partial)).is_some() => return None,
                (ExprKind::Apply { .. }, &[operator, a]) => (self.variable(operator)?, [a, b]),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn notation(&self, mut code: CodeId) -> Option<Notation<'a>> {
        // What leaves no trace in the text.
        loop {
            code = match (self.store.get(code), self.surface(code)) {
                (Code::Pending { kind: Pending::Top | Pending::Letrec, parts }, _) => {
                    *parts.last()?
                }
                (Code::Form { parts, .. }, Some(Surface::Omitted | Surface::Recursive)) => {
                    *parts.first()?
                }
                (Code::Form { parts: &[cell, scope], .. }, None) if self.is_unfilled(cell) => {
                    *self.scope(scope).1.last()?
                }
                _ => break,
            };
        }
        if let Some(global) = self.global(code) {
            return Some(Notation::Global(global));
        }
        let (source, parts) = match self.store.get(code) {
            Code::Var { param, .. } => return Some(Notation::Param(param)),
            Code::Lifted(literal) => return Some(Notation::Literal(literal)),
            Code::Joined { kind, parts } => return Some(Notation::Joined(kind, parts)),
            Code::Form { source, parts } => (source, parts),
            Code::Scope { .. } | Code::Persisted { .. } | Code::Pending { .. } => return None,
        };
        match self.surface(code) {
            Some(Surface::Format(text)) => return Some(Notation::Format(text)),
            Some(Surface::Lazy) => {
                let body = parts
                    .last()
                    .and_then(|&thunk| self.scope(*self.form(thunk)?.1.first()?).1.last());
                return body.map(|&body| Notation::Lazy(body));
            }
            Some(Surface::Operation) => {
                let body = *self.scope(*parts.first()?).1.last()?;
                if let Some((&ExprKind::Perform(operation, _), argument)) = self.form(body) {
                    return Some(Notation::Operation(operation, argument));
                }
            }
            Some(Surface::Performed) => return Some(Notation::Perform(*parts.first()?)),
            _ => {}
        }
        if let Some((cell, value)) = self.filling(code) {
            return Some(Notation::Cyclic(cell, value));
        }
        if let Some(record) = self.record(code) {
            return Some(Notation::Record(record));
        }
        if let Some((record, field, value)) = self.field(code) {
            return Some(Notation::Field(record, field, value));
        }
        if let Some(((operator, name), operands)) = self.binary(code)
            && let Some(precedence) = Precedence::of_infix(name)
        {
            return Some(Notation::Infix(operator, precedence, operands));
        }
        Some(match &self.program.exprs[source].kind {
            ExprKind::Literal(literal) => Notation::Literal(literal),
            kind => Notation::Form(source, kind, parts),
        })
    }

    pub fn expand_code(&mut self, code: CodeId, context: Context) {
        let Some(notation) = self.notation(code) else { return };
        let needed = notation.precedence(self.style) < context.loosest
            || notation.swallows(context.next, self.style);
        let context = if needed { Context::ENCLOSED } else { context };
        self.parenthesised(needed, |row| {
            let own_box = notation.chain(row.style).filter(|&chain| context.chain != Some(chain));
            row.steps.extend(own_box.map(|chain| match chain {
                Chain::Operators(_) if !row.is_stacked(notation) => Step::Begin(Breaks::AsNeeded),
                _ => Step::Begin(Breaks::Together),
            }));
            row.write(notation, context);
            row.steps.extend(own_box.map(|_| Step::End));
        });
    }

    /// Whether each operand takes a line if they do not all fit on one: the stages of a pipeline,
    /// and arguments that would otherwise trail the last line of a function.
    fn is_stacked(&self, notation: Notation<'a>) -> bool {
        let application = |code| match self.form(code)? {
            (ExprKind::Apply { .. }, &[function, argument]) => Some((function, argument)),
            _ => None,
        };
        match notation {
            Notation::Infix(Step::Global("|>"), ..) => true,
            Notation::Form(_, ExprKind::Apply { .. }, &[function, _]) => {
                std::iter::successors(application(function), |&(inner, _)| application(inner))
                    .any(|(_, argument)| matches!(self.form(argument), Some((ExprKind::Fun(_), _))))
            }
            _ => false,
        }
    }

    fn write(&mut self, notation: Notation<'a>, context: Context) -> &mut Self {
        match notation {
            Notation::Param(param) => self.occurrence(param),
            Notation::Global(global) => self.write_global(global),
            Notation::Operation(operation, argument) => self.operation(operation, argument),
            Notation::Perform(value) => self.library("perform").arguments(&[value]),
            Notation::Format(text) => self.step(Step::String(text)),
            Notation::Literal(Literal::Float(value)) if value.is_nan() => {
                if value.is_sign_negative() {
                    self.step(Step::Implied("~-.")).text("-.");
                }
                self.library("nan")
            }
            Notation::Literal(Literal::Float(value)) if value.is_infinite() => {
                self.library(if *value > 0.0 { "infinity" } else { "neg_infinity" })
            }
            Notation::Literal(literal) => self.step(Step::Literal(literal)),
            Notation::Infix(operator, Precedence::Assign, [cell, value]) => {
                self.code(cell, self.operand(Precedence::Or)).text(" ").step(operator);
                let after = Context::new(Precedence::Assign, context.next);
                let after = if self.is_ber() { Context::ARGUMENT } else { after };
                self.space(2).code(value, after)
            }
            Notation::Infix(operator, precedence, [a, b]) => {
                let (left, right) = precedence.operands();
                let chain = Chain::Operators(precedence);
                let is_list =
                    matches!(self.form(b), Some((ExprKind::Construct(ConstructorId::CONS, _), _)));
                let right = match precedence == Precedence::Cons && is_list {
                    true => Context::operand(right),
                    false => self.operand(right),
                };
                self.code(a, self.operand(left).within(chain)).space(0).step(operator);
                self.text(" ").code(b, right.within(chain))
            }
            Notation::Lazy(body) => self.text("lazy").arguments(&[body]),
            Notation::Cyclic(name, value) => {
                self.text("(let rec ").code(name, Context::ARGUMENT).text(" = ");
                self.code(value, Context::ENCLOSED)
                    .text(" in ")
                    .code(name, Context::ARGUMENT)
                    .text(")")
            }
            Notation::Record(record) => self.write_record(record),
            Notation::Field(record, field, value) => {
                self.code(record, Context::ARGUMENT).text(".").declared(field);
                let Some(value) = value else { return self };
                self.text(" <-")
                    .space(2)
                    .code(value, Context::new(Precedence::Assign, context.next))
            }
            Notation::Form(source, kind, parts) => self.write_form(source, kind, parts, context),
            Notation::Joined(kind, parts) => self.write_joined(kind, parts, context),
        }
    }

    /// A use of a variable that some quote binds. To OCaml, what a continuation takes is a type
    /// that is known only inside its clause, and nothing from outside may get that type. So each use
    /// says what the type is: `continue (k : (int, _) continuation) s`.
    fn occurrence(&mut self, param: Param) -> &mut Self {
        let binder = self.store.written_binder(param);
        let Some(&operation) = binder.and_then(|binder| self.continuations.get(&binder)) else {
            return self.bare(param);
        };
        let result = self.program.operations[operation].result;
        self.text("(").bare(param).text(" : (");
        self.step(Step::Type(result, TypePosition::Free, None)).text(", _) ");
        self.declared(Declared::CONTINUATION).text(")")
    }

    fn bare(&mut self, param: Param) -> &mut Self {
        self.value_name(Step::Use(param), self.naming.kept_name(param).is_some_and(is_operator))
    }

    /// `code`, which needs no type even if it is a continuation.
    fn without_type(&mut self, code: CodeId, context: Context) -> &mut Self {
        match self.store.get(code) {
            Code::Var { param, .. } => self.bare(param),
            _ => self.code(code, context),
        }
    }

    fn write_form(
        &mut self,
        source: ExprId,
        kind: &'a ExprKind,
        parts: &'a [CodeId],
        context: Context,
    ) -> &mut Self {
        let all = |context| parts.iter().map(move |&part| Step::Code(part, context));
        match (kind, parts) {
            (&ExprKind::Primitive(primitive, _), _) => self.primitive(primitive, parts, context),
            (ExprKind::Apply { .. }, &[function, argument]) => {
                let head = Context::operand(Precedence::Apply);
                let head = head.within(Chain::Operators(Precedence::Apply));
                let surface = self.program.surface.get(&source);
                self.code(function, head).space(2).argument(argument, surface)
            }
            (ExprKind::Continue { .. }, &[continuation, argument]) => {
                self.library("continue").space(2);
                match self.has_own_type(argument) {
                    true => self.without_type(continuation, Context::ARGUMENT),
                    false => self.code(continuation, Context::ARGUMENT),
                };
                self.arguments(&[argument])
            }
            (&ExprKind::Perform(operation, _), _) => {
                self.library("perform").space(2).text("(").begin(Breaks::AsNeeded);
                self.operation(operation, parts).end().text(")")
            }
            (&ExprKind::Construct(constructor, _), _) => {
                self.construction(Declared::Constructor(constructor), parts)
            }
            (&ExprKind::Boundary(boundary, _), _) => self.boundary(source, boundary, parts),
            (ExprKind::Field { .. }, _) => {
                let span = self.program.exprs[source].span;
                self.step(Step::Unprintable("a member of a first-class module", span));
                self.text("member").arguments(parts)
            }
            (ExprKind::Tuple(_), _) => {
                let each = self.operand(Precedence::Or);
                self.text("(").separated(",", all(each)).text(")")
            }
            (ExprKind::List(_), _) => {
                self.text("[").separated(";", all(Context::ELEMENT)).text("]")
            }
            (ExprKind::Array(_), _) => self.array(all(Context::ELEMENT)),
            (&ExprKind::Annotated(_, ty), &[inner]) => {
                self.text("(")
                    .begin(Breaks::AsNeeded)
                    .without_type(inner, Context::ELEMENT)
                    .space(0);
                match self.program.surface.get(&source) {
                    Some(&Surface::Coerced(to)) => {
                        self.text(":> ").step(Step::Type(to, TypePosition::Free, NO_PARAMETERS))
                    }
                    _ => self.text(": ").step(Step::Type(ty, TypePosition::Free, None)),
                };
                self.end().text(")")
            }
            _ => self.write_control(source, kind, parts, context),
        }
    }

    fn arguments(&mut self, arguments: &[CodeId]) -> &mut Self {
        arguments.iter().fold(self, |row, &argument| row.space(2).code(argument, Context::ARGUMENT))
    }

    /// `a`, `~l:a` or `?l:a`.
    fn argument(&mut self, argument: CodeId, surface: Option<&Surface>) -> &mut Self {
        let inner = || self.form(argument)?.1.first().copied();
        let (sign, name, value) = match (surface, inner()) {
            (Some(&Surface::Argument(Label::Named(name))), _) => ("~", name, argument),
            (Some(&Surface::Argument(Label::Optional(name))), _)
            | (Some(&Surface::Supplied(name)), None) => ("?", name, argument),
            (Some(&Surface::Supplied(name)), Some(value)) => ("~", name, value),
            _ => return self.code(argument, Context::ARGUMENT),
        };
        let name = self.program.name(name);
        self.text(sign);
        if self.variable(value).is_none_or(|(_, own)| own != name) || self.is_ber() {
            self.text(name).text(":");
        }
        self.code(value, Context::ARGUMENT)
    }

    /// Whether `code` has its type whatever is expected of it.
    fn has_own_type(&self, code: CodeId) -> bool {
        match self.form(code) {
            Some((ExprKind::Primitive(primitive, _), _)) => primitive
                .signature()
                .rsplit("->")
                .next()
                .is_some_and(|result| !result.contains('\'')),
            Some((kind, _)) => matches!(kind, ExprKind::Literal(_) | ExprKind::Construct(_, None)),
            None => matches!(self.store.get(code), Code::Lifted(_)),
        }
    }

    fn boundary(&mut self, source: ExprId, boundary: BoundaryId, parts: &[CodeId]) -> &mut Self {
        let boundary = &self.program.boundaries[boundary];
        let (name, span) = (self.program.name(boundary.name), self.program.exprs[source].span);
        self.step(Step::Unprintable("what qsc cannot see into", span));
        match (boundary.kind, parts, self.program.surface.get(&source)) {
            (BoundaryKind::NestedQuote, &[inner], Some(Surface::Splice)) => {
                self.text(".~").code(inner, Context::operand(Precedence::Atom))
            }
            (BoundaryKind::NestedQuote, &[inner], _) => {
                self.text(".< ").code(inner, Context::ENCLOSED).text(" >.")
            }
            _ => self.text("(* ").text(name).text(" *) _").arguments(parts),
        }
    }

    fn operation(&mut self, operation: OperationId, argument: &[CodeId]) -> &mut Self {
        let argument = if self.has_argument(operation) { argument } else { &[] };
        self.construction(Declared::Operation(operation), argument)
    }

    /// The printed form of a `.qsc` program declares each operation again, with an argument.
    pub fn has_argument(&self, operation: OperationId) -> bool {
        !(self.is_ber() && self.program.operations[operation].is_constant)
    }

    fn construction(&mut self, name: Declared, argument: &[CodeId]) -> &mut Self {
        if argument.iter().any(|&code| !matches!(self.form(code), Some((ExprKind::Tuple(_), _)))) {
            self.step(Step::WholeTuple(name));
        }
        self.declared(name).arguments(argument)
    }

    fn primitive(&mut self, primitive: Primitive, parts: &[CodeId], context: Context) -> &mut Self {
        let name = primitive.name();
        match (primitive, parts) {
            (Primitive::Negate | Primitive::FloatNegate, &[operand]) => {
                self.step(Step::Implied(name)).text(name.trim_start_matches('~'));
                self.text(if self.is_ber() { " " } else { "" });
                self.code(operand, self.operand(Precedence::Apply))
            }
            (Primitive::Read, _) if self.is_ber() => self.text("!").arguments(parts),
            (Primitive::ArrayGet | Primitive::ArraySet, _) if self.is_ber() => {
                self.library(name).arguments(parts)
            }
            (Primitive::Assert, _) => self.text(name).arguments(parts),
            (Primitive::Cast, _) => self.library("Obj.magic").arguments(parts),
            (Primitive::Read, &[cell]) => {
                let twice =
                    matches!(self.form(cell), Some((ExprKind::Primitive(Primitive::Read, _), _)));
                self.step(Step::Global(name)).parenthesised(twice, |row| {
                    row.code(cell, Context::operand(Precedence::Atom));
                });
                self
            }
            (Primitive::ArrayGet, &[array, index]) => self.element(array, index),
            (Primitive::ArraySet, &[array, index, value]) => {
                self.element(array, index).text(" <-").space(2);
                self.code(value, Context::new(Precedence::Assign, context.next))
            }
            _ => self.library(name).arguments(parts),
        }
    }

    fn element(&mut self, array: CodeId, index: CodeId) -> &mut Self {
        self.code(array, Context::ARGUMENT).text(".(").code(index, Context::ENCLOSED).text(")")
    }
}

impl Notation<'_> {
    fn precedence(self, style: Style) -> Precedence {
        use crate::program::Primitive::{ArrayGet, ArraySet, Assert, FloatNegate, Negate, Read};
        use ExprKind::{Annotated, Array, Construct, For, Fun, Handle, If, Let, List, Match};
        use ExprKind::{Primitive, Sequence, Tuple, While};
        match self {
            Notation::Literal(literal) if is_negative(literal) => Precedence::Negate,
            Notation::Param(_) | Notation::Global(_) | Notation::Literal(_) => Precedence::Atom,
            Notation::Format(_) | Notation::Record(_) | Notation::Cyclic(..) => Precedence::Atom,
            Notation::Infix(_, precedence, _) => precedence,
            Notation::Perform(_) => Precedence::Apply,
            // `lazy a`, `Op a` and `assert a` take no further argument.
            Notation::Lazy(_) | Notation::Operation(..) => Precedence::Negate,
            Notation::Field(_, _, None) => Precedence::Index,
            Notation::Field(..) | Notation::Joined(..) => Precedence::Assign,
            Notation::Form(_, kind, _) => match kind {
                Primitive(Read | ArrayGet | ArraySet, _) if style == Style::Ber => {
                    Precedence::Apply
                }
                Sequence(_) => Precedence::Sequence,
                Let(..) | Fun(_) | If { .. } | Match(..) | Handle(..) => Precedence::Assign,
                For { .. } | While { .. } | Primitive(ArraySet, _) => Precedence::Assign,
                Primitive(Negate | FloatNegate | Assert, _) => Precedence::Negate,
                Primitive(ArrayGet, _) => Precedence::Index,
                Primitive(Read, _) | Construct(_, None) => Precedence::Atom,
                Tuple(_) | List(_) | Array(_) | Annotated(..) => Precedence::Atom,
                _ => Precedence::Apply,
            },
        }
    }

    /// Whether, without parentheses, the construct would take `next` as its own, or seem to.
    fn swallows(self, next: Next, style: Style) -> bool {
        let binds = matches!(next, Next::Semicolon | Next::Else);
        match self {
            Notation::Joined(Joined::Let | Joined::Letrec, _) => binds,
            Notation::Joined(Joined::Match, _) => next != Next::Nothing,
            Notation::Form(_, kind, _) => match kind {
                ExprKind::If { .. } => next == Next::Else,
                ExprKind::Let(..) => binds,
                ExprKind::Fun(_) | ExprKind::Sequence(_) if style == Style::Ber => {
                    next != Next::Nothing
                }
                ExprKind::Fun(cases) if matches!(**cases, [case] if case.guard.is_none()) => binds,
                ExprKind::Fun(_) | ExprKind::Match(..) | ExprKind::Handle(..) => {
                    next != Next::Nothing
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn chain(self, style: Style) -> Option<Chain> {
        match (self, self.precedence(style)) {
            (Notation::Form(_, ExprKind::Let(..) | ExprKind::Sequence(_), _), _)
            | (Notation::Joined(Joined::Let | Joined::Letrec, _), _) => Some(Chain::Statements),
            (Notation::Form(_, ExprKind::If { .. }, _), _) => Some(Chain::Conditions),
            (Notation::Form(_, ExprKind::Primitive(..), _) | Notation::Infix(..), precedence)
            | (Notation::Lazy(_) | Notation::Field(_, _, Some(_)), precedence)
            | (_, precedence @ Precedence::Apply) => Some(Chain::Operators(precedence)),
            _ => None,
        }
    }
}
