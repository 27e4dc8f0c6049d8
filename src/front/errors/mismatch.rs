//! Type errors: what was expected, why, what was found, and the likely fix.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::Stage;
use crate::front::expr::Argument;
use crate::front::terms::{Clash, Head, Ty};
use crate::program::{
    Base, CellKind, ExprId, ExprKind, Label, OperationId, PatternId, PatternKind, Primitive,
    Surface,
};
use crate::span::Span;
use crate::syntax::tree::Name;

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
    Argument(ExprId, Label),
    /// It must have this field.
    Field(Name),
    /// This earlier branch or element has it.
    Sibling(ExprId),
    Pattern(PatternId),
    Annotation(Span),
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

impl Front<'_, '_> {
    pub(in crate::front) fn mismatch(&mut self, expr: ExprId, expected: Expected, clash: Clash) {
        let (span, found) = (self.span_of(expr), self.of_expr[expr]);
        self.clash_error(span, clash, |this| {
            let mut error = this.clash(span, "this", found, expected.ty, clash);
            if let Clash::Heads(found_part, expected_part) = clash {
                error.help = this.advice(found, expected, found_part, expected_part);
                if let Some((span, text)) = this.origin(expected.reason) {
                    error = error.label(Role::Related, span, text);
                }
            }
            error
        });
    }

    pub(in crate::front) fn pattern_mismatch(
        &mut self,
        span: Span,
        found: Ty,
        matched: Ty,
        clash: Clash,
    ) {
        self.clash_error(span, clash, |this| {
            let error = this.clash(span, "this pattern", found, matched, clash);
            if !matches!(clash, Clash::Heads(_, part) if this.terms.expanded_head(part) == Head::Code) {
                return error;
            }
            error.help(this.in_dialect(
                "a generator cannot look inside code: match in the generated program, \
                 as in `<< match $c with … >>`",
            ))
        });
    }

    /// Unifies two types that no one expression is to blame for.
    pub(in crate::front) fn require_equal(&mut self, found: Ty, expected: Ty, span: Span) {
        if let Err(clash) = self.terms.unify(found, expected) {
            self.clash_error(span, clash, |this| this.clash(span, "this", found, expected, clash));
        }
    }

    fn clash_error(
        &mut self,
        span: Span,
        clash: Clash,
        make: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        match clash {
            Clash::Limit(limit) => self.passed(limit, span),
            _ => self.type_error(make),
        }
    }

    /// Advice that is written with the brackets of `.qsc`, with those of the program's dialect.
    fn in_dialect(&self, advice: &str) -> String {
        match self.is_qsc() {
            true => advice.to_owned(),
            false => advice.replace("<<", ".<").replace(">>", ">.").replace('$', ".~"),
        }
    }

    fn clash(
        &mut self,
        span: Span,
        subject: &str,
        found: Ty,
        expected: Ty,
        clash: Clash,
    ) -> Diagnostic {
        let lifted = if let Clash::NotLiftable(ty) = clash { ty } else { found };
        let [expected, found, lifted_name] = self.show([expected, found, lifted]);
        let mismatch = format!("expected `{expected}`, found `{found}`");
        let error = match clash {
            Clash::Heads(..) if expected == found => {
                Diagnostic::new(ErrorCode::TypeMismatch, mismatch)
                    .note("two different types are declared with the same name")
            }
            Clash::Heads(..) | Clash::Limit(_) => {
                Diagnostic::new(ErrorCode::TypeMismatch, mismatch)
            }
            Clash::Cycle => Diagnostic::new(ErrorCode::TypeMismatch, mismatch).help(
                "the type would have to contain itself: look for a missing or extra argument, \
                 or declare a variant for the recursion",
            ),
            Clash::NotLiftable(ty) => {
                let message =
                    format!("`lift` cannot turn a value of type `{lifted_name}` into code");
                Diagnostic::new(ErrorCode::CannotLift, message).help(
                    match self.terms.expanded_head(ty) {
                        Head::Code => "this is code already, so it needs no `lift`",
                        _ => {
                            "`lift` takes an int, float, bool, string or unit: build other values \
                         in a quote from their lifted parts, as in `<< ($(lift a), $(lift b)) >>`"
                        }
                    },
                )
            }
        };
        error.label(Role::Here, self.place(span), format!("{subject} has type `{found}`"))
    }

    /// The clause with `pattern` lets out the type that its operation is polymorphic in.
    pub(in crate::front) fn escaping_type(&mut self, pattern: Span) {
        let span = self.place(pattern);
        self.type_error(|_| {
            Diagnostic::new(ErrorCode::TypeMismatch, "a type of this operation escapes its clause")
                .label(Role::Here, span, "each `perform` may give this another type")
                .help("pass such a value only to the continuation, or declare the operation at one type")
        });
    }

    /// `function` has no parameter for `argument`, since it comes to `ty`. It has other parameters if
    /// some were `skipped`.
    pub(in crate::front) fn not_a_function(
        &mut self,
        function: ExprId,
        argument: Argument,
        ty: Ty,
        skipped: bool,
    ) {
        let span = self.place(self.tree().exprs[argument.expr].1);
        self.type_error(|this| match argument.label {
            Label::Named(name) | Label::Optional(name) => {
                let ([found], name) =
                    (this.show([this.of_expr[this.program.callee(function).0]]), this.text(name));
                Diagnostic::new(
                    ErrorCode::TypeMismatch,
                    format!("this function has no parameter `~{name}`"),
                )
                .label(Role::Here, span, "so it cannot take this argument")
                .label(
                    Role::Related,
                    this.span_of(this.program.callee(function).0),
                    format!("this has type `{found}`"),
                )
                .help("check the spelling of the label, and that it is given only once")
            }
            Label::Positional if skipped => {
                let [found] = this.show([this.of_expr[function]]);
                Diagnostic::new(ErrorCode::TypeMismatch, "this argument needs a label")
                    .label(Role::Here, span, "no parameter without a label is left")
                    .label(
                        Role::Related,
                        this.span_of(function),
                        format!("this has type `{found}`"),
                    )
                    .help("write it as `~label:value`")
            }
            Label::Positional => this.no_function(function, span, ty),
        });
    }

    fn no_function(&mut self, function: ExprId, argument: Span, ty: Ty) -> Diagnostic {
        let [found] = self.show([ty]);
        let applied = matches!(self.program.exprs[function].kind, ExprKind::Apply { .. })
            || matches!(self.program.exprs[function].kind, ExprKind::Primitive(..));
        let help = match self.terms.expanded_head(ty) {
            Head::Continuation => "resume a continuation with `continue k v`",
            Head::Code if !applied => {
                "this is code: call it in the generated program, as in `<< $f x >>`"
            }
            Head::Cell(CellKind::Ref) => "read the cell first, as in `!f x`",
            _ if applied => "the call has too many arguments: is a `;` or a parenthesis missing?",
            _ => "only a function takes arguments: is an operator or a `;` missing?",
        };
        let message = format!("expected a function, found `{found}`");
        Diagnostic::new(ErrorCode::TypeMismatch, message)
            .label(Role::Here, self.span_of(function), format!("this has type `{found}`"))
            .label(Role::Related, argument, "so it cannot take this argument")
            .help(self.in_dialect(help))
    }

    /// The place that asks for the expected type.
    fn origin(&mut self, reason: Reason) -> Option<(Span, String)> {
        if let Reason::Sibling(expr) = reason {
            let [ty] = self.show([self.of_expr[expr]]);
            return Some((self.span_of(expr), format!("it must agree with this, of type `{ty}`")));
        }
        let program = &self.program;
        Some(match reason {
            Reason::Argument(mut function, label) => {
                let mut position = 1;
                while let ExprKind::Apply { function: inner, .. } = program.exprs[function].kind {
                    position += usize::from(matches!(
                        program.surface.get(&function),
                        None | Some(Surface::Format(_))
                    ));
                    function = inner;
                }
                let ExprKind::Var(var) = program.exprs[function].kind else { return None };
                let position = match label {
                    Label::Positional => position.to_string(),
                    Label::Named(name) | Label::Optional(name) => {
                        format!("`~{}`", program.name(name))
                    }
                };
                (
                    program.exprs[function].span,
                    format!("in argument {position} of `{}`", program.full_name(var)),
                )
            }
            Reason::Field(name) => (self.place(name.span), "it must have this field".into()),
            Reason::Operation(operation) => {
                (program.operations[operation].span, "the operation is declared here".into())
            }
            Reason::Annotation(span) => (span, "this annotation asks for it".into()),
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
        let (has, wants) = (self.terms.expanded_head(part), self.terms.expanded_head(wanted));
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
            (Head::Arrow(_), Head::Arrow(_), _) => {
                "the labels of the parameters must be the same, and in the same order"
            }
            (Head::Arrow(_), _, _)
                if !matches!(self.terms.expanded_head(expected.ty), Head::Arrow(_)) =>
            {
                "this is a function: is an argument missing?"
            }
            (Head::Arrow(_), _, _) => "this function takes more arguments than are passed to it",
            (Head::Continuation, Head::Arrow(_), _) => {
                "a continuation is not a function: write `fun v -> continue k v`"
            }
            (_, _, Reason::NoElse) => "an `if` with no `else` must have type `unit`: add an `else`",
            (Head::Cell(CellKind::Ref), _, _) => "this is a cell: read it with `!`",
            (_, Head::Arrow(_), _) if matches!(self.terms.expanded_head(found), Head::Arrow(_)) => {
                "this function takes fewer arguments than are passed to it"
            }
            (Head::Code, _, Reason::Condition) => {
                "the generator cannot test code: generate the test, as in `<< if $c then … >>`"
            }
            (Head::Code, _, Reason::Sibling(_))
                if self.is_qsc() && self.terms.expanded_head(found) == Head::Code =>
            {
                "this is code and the earlier one is not: quote that too, with `<< … >>`, or `lift` it"
            }
            (Head::Code, _, _) if self.cx.stage > Stage::GENERATOR && !self.is_qsc() => {
                "this is code, and a quote wants what it stands for: splice it, as in `$c`"
            }
            (Head::Code, _, _) => {
                "this is code, which has no value until the generated program runs: \
                 splice it into a quote, as in `<< $c + 1 >>`"
            }
            (Head::Base(_), Head::Code, _) if self.is_qsc() => {
                "code is wanted here: quote it with `<< … >>`, or use `lift` on a value that \
                 the generator computes"
            }
            (_, Head::Code, _) => "code is wanted here: build it with a quote, `<< … >>`",
            (_, _, Reason::Resumption) => "`continue` takes a value of the operation's result type",
            _ if [has, wants] == [int, float] => "write a float as `1.0`, or use `float_of_int`",
            _ => return None,
        };
        Some(self.in_dialect(advice))
    }
}
