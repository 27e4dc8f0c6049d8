//! Expressions: where parentheses go, and the constructs that bind nothing.

use super::declarations::TypePosition;
use super::layout::Breaks;
use super::literal::is_negative;
use super::needs::Declared;
use super::step::{Chain, Context, Next, Row, Step};
use crate::code::{Code, CodeId};
use crate::program::{ConstructorId, ExprKind, Literal, Primitive};
use crate::syntax::{Precedence, is_operator};

/// OCaml's `Option.value` takes a label, which the language lacks, so it is written out.
const OPTION_VALUE: &str = "(fun o d -> match o with Some x -> x | None -> d)";

static ZERO: Literal = Literal::Float(0.0);

/// A node, by how it is written.
#[derive(Clone, Copy)]
enum Notation<'a> {
    Name(Step<'a>, &'a str),
    Literal(&'a Literal),
    Infix(Step<'a>, Precedence, [CodeId; 2]),
    Form(&'a ExprKind, &'a [CodeId]),
}

impl<'a> Row<'a, '_> {
    /// The source construct of `code` and its parts, if it is a form.
    pub fn form(&self, code: CodeId) -> Option<(&'a ExprKind, &'a [CodeId])> {
        let Code::Form { source, parts } = self.store.get(code) else { return None };
        Some((&self.program.exprs[source].kind, parts))
    }

    pub fn is_leaf(&self, code: CodeId) -> bool {
        self.form(code).is_none_or(|(_, parts)| parts.is_empty())
    }

    /// If `code` is a variable, the step that writes it, and its name unless it is renamed.
    fn variable(&self, code: CodeId) -> Option<(Step<'a>, &'a str)> {
        if let Code::Var { param, .. } = self.store.get(code) {
            return Some((Step::Use(param), self.naming.kept_name(param).unwrap_or_default()));
        }
        let (ExprKind::Var(var), _) = self.form(code)? else { return None };
        let name = self.program.var_name(*var);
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
                (ExprKind::Apply { .. }, &[operator, a]) => (self.variable(operator)?, [a, b]),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn notation(&self, code: CodeId) -> Option<Notation<'a>> {
        if let Code::Lifted(literal) = self.store.get(code) {
            return Some(Notation::Literal(literal));
        }
        if let Some((step, name)) = self.variable(code) {
            return Some(Notation::Name(step, name));
        }
        if let Some(((operator, name), operands)) = self.binary(code)
            && let Some(precedence) = Precedence::of_infix(name)
        {
            return Some(Notation::Infix(operator, precedence, operands));
        }
        Some(match self.form(code)? {
            (ExprKind::Literal(literal), _) => Notation::Literal(literal),
            (kind, parts) => Notation::Form(kind, parts),
        })
    }

    pub fn expand_code(&mut self, code: CodeId, context: Context) {
        let Some(notation) = self.notation(code) else { return };
        let needed = notation.precedence() < context.loosest || notation.swallows(context.next);
        let context = if needed { Context::ENCLOSED } else { context };
        self.parenthesised(needed, |row| {
            let own_box = notation.chain().filter(|&chain| context.chain != Some(chain));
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
            Notation::Form(ExprKind::Apply { .. }, &[function, _]) => {
                std::iter::successors(application(function), |&(inner, _)| application(inner))
                    .any(|(_, argument)| matches!(self.form(argument), Some((ExprKind::Fun(_), _))))
            }
            _ => false,
        }
    }

    fn write(&mut self, notation: Notation<'a>, context: Context) -> &mut Self {
        match notation {
            Notation::Name(Step::Global("Option.value"), _) => self
                .step(Step::Needed(Declared::Constructor(ConstructorId::NONE)))
                .step(Step::Needed(Declared::Constructor(ConstructorId::SOME)))
                .text(OPTION_VALUE),
            Notation::Name(step, name) => self.value_name(step, is_operator(name)),
            Notation::Literal(Literal::Float(value)) if value.is_nan() => {
                let (zero, divide) = (Step::Literal(&ZERO), Step::Global("/."));
                self.step(zero).text(" ").step(divide).text(" ").step(zero)
            }
            Notation::Literal(Literal::Float(value)) if value.is_infinite() => {
                self.step(Step::Global(if *value > 0.0 { "infinity" } else { "neg_infinity" }))
            }
            Notation::Literal(literal) => self.step(Step::Literal(literal)),
            Notation::Infix(operator, Precedence::Assign, [cell, value]) => {
                self.code(cell, Context::operand(Precedence::Or)).text(" ").step(operator);
                self.space(2).code(value, Context::new(Precedence::Assign, context.next))
            }
            Notation::Infix(operator, precedence, [a, b]) => {
                let (left, right) = precedence.operands();
                let chain = Chain::Operators(precedence);
                self.code(a, Context::operand(left).within(chain)).space(0).step(operator);
                self.text(" ").code(b, Context::operand(right).within(chain))
            }
            Notation::Form(kind, parts) => self.write_form(kind, parts, context),
        }
    }

    fn write_form(
        &mut self,
        kind: &'a ExprKind,
        parts: &'a [CodeId],
        context: Context,
    ) -> &mut Self {
        let all = |context| parts.iter().map(move |&part| Step::Code(part, context));
        match (kind, parts) {
            (&ExprKind::Primitive(primitive, _), _) => self.primitive(primitive, parts, context),
            (ExprKind::Apply { .. }, &[function, _]) => {
                let head = Context::operand(Precedence::Apply);
                let head = head.within(Chain::Operators(Precedence::Apply));
                self.code(function, head).arguments(&parts[1..])
            }
            (ExprKind::Continue { .. }, _) => self.step(Step::Global("continue")).arguments(parts),
            (&ExprKind::Perform(operation, _), _) => {
                self.step(Step::Global("perform")).space(2).text("(").begin(Breaks::AsNeeded);
                self.construction(Declared::Operation(operation), parts).end().text(")")
            }
            (&ExprKind::Construct(constructor, _), _) => {
                self.construction(Declared::Constructor(constructor), parts)
            }
            (ExprKind::Tuple(_), _) => {
                self.text("(").separated(",", all(Context::operand(Precedence::Or))).text(")")
            }
            (ExprKind::List(_), _) => {
                self.text("[").separated(";", all(Context::ELEMENT)).text("]")
            }
            (ExprKind::Array(_), _) => self.array(all(Context::ELEMENT)),
            (&ExprKind::Annotated(_, ty), &[inner]) => {
                self.text("(").begin(Breaks::AsNeeded).code(inner, Context::ELEMENT).space(0);
                self.text(": ").step(Step::Type(ty, TypePosition::Free, None)).end().text(")")
            }
            _ => self.write_control(kind, parts, context),
        }
    }

    fn arguments(&mut self, arguments: &[CodeId]) -> &mut Self {
        arguments.iter().fold(self, |row, &argument| row.space(2).code(argument, Context::ARGUMENT))
    }

    fn construction(&mut self, name: Declared, argument: &[CodeId]) -> &mut Self {
        if argument.iter().any(|&code| !matches!(self.form(code), Some((ExprKind::Tuple(_), _)))) {
            self.step(Step::WholeTuple(name));
        }
        self.step(Step::Declared(name)).arguments(argument)
    }

    fn primitive(&mut self, primitive: Primitive, parts: &[CodeId], context: Context) -> &mut Self {
        let name = primitive.name();
        match (primitive, parts) {
            (Primitive::Negate | Primitive::FloatNegate, &[operand]) => {
                self.step(Step::Implied(name)).text(name.trim_start_matches('~'));
                self.code(operand, Context::operand(Precedence::Apply))
            }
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
            _ => self.step(Step::Global(name)).arguments(parts),
        }
    }

    fn element(&mut self, array: CodeId, index: CodeId) -> &mut Self {
        self.code(array, Context::ARGUMENT).text(".(").code(index, Context::ENCLOSED).text(")")
    }
}

impl Notation<'_> {
    fn precedence(self) -> Precedence {
        use crate::program::Primitive::{ArrayGet, ArraySet, Assert, FloatNegate, Negate, Read};
        use ExprKind::{Annotated, Array, Construct, For, Fun, Handle, If, Let, List, Match};
        use ExprKind::{Primitive, Sequence, Tuple, While};
        match self {
            Notation::Literal(Literal::Float(value)) if value.is_nan() => Precedence::Multiply,
            Notation::Literal(literal) if is_negative(literal) => Precedence::Negate,
            Notation::Name(..) | Notation::Literal(_) => Precedence::Atom,
            Notation::Infix(_, precedence, _) => precedence,
            Notation::Form(kind, _) => match kind {
                Sequence(_) => Precedence::Sequence,
                Let(..) | Fun(_) | If { .. } | Match(..) | Handle(..) => Precedence::Assign,
                For { .. } | While { .. } | Primitive(ArraySet, _) => Precedence::Assign,
                // `assert a` takes no further argument.
                Primitive(Negate | FloatNegate | Assert, _) => Precedence::Negate,
                Primitive(ArrayGet, _) => Precedence::Index,
                Primitive(Read, _) | Construct(_, None) => Precedence::Atom,
                Tuple(_) | List(_) | Array(_) | Annotated(..) => Precedence::Atom,
                _ => Precedence::Apply,
            },
        }
    }

    /// Whether, without parentheses, the construct would take `next` as its own, or seem to.
    fn swallows(self, next: Next) -> bool {
        let Notation::Form(kind, _) = self else { return false };
        match kind {
            ExprKind::If { .. } => next == Next::Else,
            ExprKind::Let(..) => matches!(next, Next::Semicolon | Next::Else),
            ExprKind::Fun(cases) if matches!(**cases, [case] if case.guard.is_none()) => {
                matches!(next, Next::Semicolon | Next::Else)
            }
            ExprKind::Fun(_) | ExprKind::Match(..) | ExprKind::Handle(..) => next != Next::Nothing,
            _ => false,
        }
    }

    fn chain(self) -> Option<Chain> {
        match (self, self.precedence()) {
            (Notation::Form(ExprKind::Let(..) | ExprKind::Sequence(_), _), _) => {
                Some(Chain::Statements)
            }
            (Notation::Form(ExprKind::If { .. }, _), _) => Some(Chain::Conditions),
            (Notation::Form(ExprKind::Primitive(..), _) | Notation::Infix(..), precedence)
            | (_, precedence @ Precedence::Apply) => Some(Chain::Operators(precedence)),
            _ => None,
        }
    }
}
