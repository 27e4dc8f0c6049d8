//! Type errors: what was expected, why, what was found, and the likely fix.

use super::Inference;
use super::export::Exporter;
use super::terms::{Clash, Head, Ty};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::{Limit, Limits};
use crate::program::{
    Base, CellKind, ExprId, ExprKind, OperationId, PatternId, PatternKind, Primitive, TypeExprId,
};
use crate::span::Span;
use crate::types::TypePrinter;

#[derive(Clone, Copy)]
pub struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Reason {
    /// Nothing that is worth a word.
    Context,
    Condition,
    NoElse,
    Resumption,
    Operand(Primitive),
    Operation(OperationId),
    /// It is passed to this function.
    Argument(ExprId),
    /// This earlier branch or element has it.
    Sibling(ExprId),
    Pattern(PatternId),
    Annotation(TypeExprId),
}

/// Each operator on integers, with its twin on floats.
const ARITHMETIC: [(Primitive, Primitive); 6] = [
    (Primitive::Add, Primitive::FloatAdd),
    (Primitive::Subtract, Primitive::FloatSubtract),
    (Primitive::Multiply, Primitive::FloatMultiply),
    (Primitive::Divide, Primitive::FloatDivide),
    (Primitive::Negate, Primitive::FloatNegate),
    (Primitive::PrintInt, Primitive::PrintFloat),
];

pub fn exceeded(limits: &Limits, limit: Limit, span: Span) -> Box<Diagnostic> {
    let subject = if limit == Limit::TypeSize { "a type" } else { "type inference" };
    Box::new(limits.exceeded(limit, subject, span))
}

impl Inference<'_> {
    pub(super) fn mismatch(
        &mut self,
        expr: ExprId,
        found: Ty,
        expected: Expected,
        clash: Clash,
    ) -> Box<Diagnostic> {
        let span = self.program.exprs[expr].span;
        let mut error = self.clash(span, "this", found, expected.ty, clash);
        if let Clash::Heads(found_part, expected_part) = clash {
            error.help = self.advice(found, expected, found_part, expected_part);
            if let Some((span, text)) = self.origin(expected.reason) {
                *error = error.label(Role::Related, span, text);
            }
        }
        error
    }

    pub(super) fn pattern_mismatch(
        &mut self,
        span: Span,
        found: Ty,
        matched: Ty,
        clash: Clash,
    ) -> Box<Diagnostic> {
        let mut error = self.clash(span, "this pattern", found, matched, clash);
        if matches!(clash, Clash::Heads(_, part) if self.terms.head(part) == Head::Code) {
            error.help = Some(
                "a generator cannot look inside code: match in the generated program, \
                 as in `<< match $c with … >>`"
                    .into(),
            );
        }
        error
    }

    fn clash(
        &mut self,
        span: Span,
        subject: &str,
        found: Ty,
        expected: Ty,
        clash: Clash,
    ) -> Box<Diagnostic> {
        let lifted = if let Clash::NotLiftable(ty) = clash { ty } else { found };
        let [expected, found, lifted_name] = self.show([expected, found, lifted]);
        let mismatch = format!("expected `{expected}`, found `{found}`");
        let error = match clash {
            Clash::Limit(limit) => return exceeded(self.limits, limit, span),
            Clash::Heads(..) if expected == found => {
                Diagnostic::new(ErrorCode::TypeMismatch, mismatch)
                    .note("two different types are declared with the same name")
            }
            Clash::Heads(..) => Diagnostic::new(ErrorCode::TypeMismatch, mismatch),
            Clash::Cycle => Diagnostic::new(ErrorCode::TypeMismatch, mismatch).help(
                "the type would have to contain itself: look for a missing or extra argument, \
                 or declare a variant for the recursion",
            ),
            Clash::NotLiftable(ty) => {
                let message =
                    format!("`lift` cannot turn a value of type `{lifted_name}` into code");
                Diagnostic::new(ErrorCode::CannotLift, message).help(match self.terms.head(ty) {
                    Head::Code => "this is code already, so it needs no `lift`",
                    _ => {
                        "`lift` takes an int, float, bool, string or unit: build other values \
                         in a quote from their lifted parts, as in `<< ($(lift a), $(lift b)) >>`"
                    }
                })
            }
        };
        Box::new(error.label(Role::Here, span, format!("{subject} has type `{found}`")))
    }

    pub(super) fn not_a_function(
        &mut self,
        function: ExprId,
        argument: ExprId,
        ty: Ty,
    ) -> Box<Diagnostic> {
        let [found] = self.show([ty]);
        let applied = matches!(self.program.exprs[function].kind, ExprKind::Apply { .. })
            || matches!(self.program.exprs[function].kind, ExprKind::Primitive(..));
        let help = match self.terms.head(ty) {
            Head::Continuation => "resume a continuation with `continue k v`",
            Head::Code if !applied => {
                "this is code: call it in the generated program, as in `<< $f x >>`"
            }
            Head::Cell(CellKind::Ref) => "read the cell first, as in `!f x`",
            _ if applied => "the call has too many arguments: is a `;` or a parenthesis missing?",
            _ => "only a function takes arguments: is an operator or a `;` missing?",
        };
        let span = |expr: ExprId| self.program.exprs[expr].span;
        let message = format!("expected a function, found `{found}`");
        let error = Diagnostic::new(ErrorCode::TypeMismatch, message)
            .label(Role::Here, span(function), format!("this has type `{found}`"))
            .label(Role::Related, span(argument), "so it cannot take this argument");
        Box::new(error.help(help))
    }

    /// The place that asks for the expected type.
    fn origin(&mut self, reason: Reason) -> Option<(Span, String)> {
        let program = self.program;
        Some(match reason {
            Reason::Argument(mut function) => {
                let mut position = 1;
                while let ExprKind::Apply { function: inner, .. } = program.exprs[function].kind {
                    (function, position) = (inner, position + 1);
                }
                let ExprKind::Var(var) = program.exprs[function].kind else { return None };
                let text = format!("in argument {position} of `{}`", program.var_name(var));
                (program.exprs[function].span, text)
            }
            Reason::Sibling(expr) => {
                let [ty] = self.show([self.of_expr[expr]]);
                (program.exprs[expr].span, format!("it must agree with this, of type `{ty}`"))
            }
            Reason::Operation(operation) => {
                (program.operations[operation].span, "the operation is declared here".into())
            }
            Reason::Annotation(written) => {
                (program.type_exprs[written].span, "this annotation asks for it".into())
            }
            Reason::Pattern(pattern) => match &program.patterns[pattern].kind {
                PatternKind::Var(_) => return None,
                _ => (program.patterns[pattern].span, "it must fit this pattern".into()),
            },
            _ => return None,
        })
    }

    /// The likely fix, given the two types and the parts at which they differ.
    fn advice(&mut self, found: Ty, expected: Expected, part: Ty, wanted: Ty) -> Option<String> {
        let (int, float) = (Head::Base(Base::Int), Head::Base(Base::Float));
        let (has, wants) = (self.terms.head(part), self.terms.head(wanted));
        if let Reason::Operand(used) = expected.reason
            && let Some((on_ints, on_floats)) =
                ARITHMETIC.into_iter().find(|(a, b)| used == *a || used == *b)
            && [[has, wants], [wants, has]].contains(&[int, float])
        {
            let [on_ints, on_floats] = [on_ints, on_floats].map(|p| p.name().replace('~', ""));
            return Some(format!(
                "`{on_ints}` is for integers and `{on_floats}` for floats; \
                 `float_of_int` and `int_of_float` convert"
            ));
        }
        let advice = match (has, wants, expected.reason) {
            (Head::Arrow, _, _) if self.terms.head(expected.ty) != Head::Arrow => {
                "this is a function: is an argument missing?"
            }
            (Head::Arrow, _, _) => "this function takes more arguments than are passed to it",
            (Head::Continuation, Head::Arrow, _) => {
                "a continuation is not a function: write `fun v -> continue k v`"
            }
            (_, _, Reason::NoElse) => "an `if` with no `else` must have type `unit`: add an `else`",
            (Head::Cell(CellKind::Ref), _, _) => "this is a cell: read it with `!`",
            (_, Head::Arrow, _) if self.terms.head(found) == Head::Arrow => {
                "this function takes fewer arguments than are passed to it"
            }
            (Head::Code, _, Reason::Condition) => {
                "the generator cannot test code: generate the test, as in `<< if $c then … >>`"
            }
            (Head::Code, _, Reason::Sibling(_)) if self.terms.head(found) == Head::Code => {
                "this is code and the earlier one is not: quote that too, with `<< … >>`, or `lift` it"
            }
            (Head::Code, _, _) => {
                "this is code, which has no value until the generated program runs: \
                 splice it into a quote, as in `<< $c + 1 >>`"
            }
            (Head::Base(_), Head::Code, _) => {
                "code is wanted here: quote it with `<< … >>`, or use `lift` on a value that \
                 the generator computes"
            }
            (_, Head::Code, _) => "code is wanted here: build it with a quote, `<< … >>`",
            (_, _, Reason::Resumption) => "`continue` takes a value of the operation's result type",
            _ if [has, wants] == [int, float] => "write a float as `1.0`, or use `float_of_int`",
            _ => return None,
        };
        Some(advice.into())
    }

    /// The types as text, with their variables named alike.
    fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut exporter = Exporter::new(&mut self.terms, u64::MAX);
        let shapes = types.map(|ty| exporter.shape(ty));
        let mut printer = TypePrinter::new(self.program, &exporter.table);
        shapes.map(|shape| shape.map_or_else(|_| "…".into(), |shape| printer.brief(shape)))
    }
}
