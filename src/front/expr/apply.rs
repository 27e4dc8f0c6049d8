//! Calls.
//!
//! A call is taken apart into its head and its arguments, looking through `@@`. So `continue k v`,
//! `(continue k) v` and `continue k @@ v` all become one [`ExprKind::Continue`].
//!
//! The kernel has no labels. With `f : ?a:int -> b:int -> int -> t`, the call `f 1 ~b:2` is lowered to
//! `f None 2 1`, and the call `f 1` to `fun b -> f None b 1`.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::super::Front;
use super::super::emit::{Group, Nature, single};
use super::super::errors::{Expected, Reason};
use super::super::lookup::Lookup;
use super::super::scope::Value;
use super::super::terms::{Head, Ty};
use super::Builtin;
use crate::program::{Case, ConstructorId, ExprId, ExprKind, Label, Primitive, Surface};
use crate::span::Span;
use crate::syntax::tree::{self, Expr};

#[derive(Clone, Copy)]
pub struct Argument {
    pub label: Label,
    pub expr: tree::ExprId,
    /// The call, up to and including this argument.
    pub call: Span,
}

/// The arguments that are still to be applied, in order.
type Arguments = VecDeque<Argument>;

/// What one parameter gets, from the first that the call leaves out.
struct Step {
    label: Label,
    parameter: Ty,
    result: Ty,
    given: Option<(ExprId, Option<Surface>)>,
}

impl Front<'_, '_> {
    pub(super) fn call(&mut self, call: tree::ExprId, expected: Option<Expected>) -> ExprId {
        let whole = self.tree().exprs[call].1;
        if self.in_qsc() && self.is_slip(call) {
            return self.broken(whole);
        }
        let mut arguments = Arguments::new();
        let (head, value) = self.spine(call, &mut arguments);
        let span = self.tree().exprs[head].1;
        let function = match value {
            Some(value) => match self.builtin_of(value) {
                Some(builtin) if Self::saturates(builtin, &arguments) => {
                    let operands: SmallVec<[Argument; 3]> =
                        arguments.drain(..builtin.arity()).collect();
                    let expected = expected.filter(|_| arguments.is_empty());
                    self.builtin_call(builtin, value, span, &operands, expected)
                }
                _ => self.use_value(value, span),
            },
            None => self.infer(head),
        };
        let result = self.apply(function, arguments);
        self.program.exprs[result].span = self.place(whole);
        result
    }

    fn saturates(builtin: Builtin, arguments: &Arguments) -> bool {
        let positional =
            arguments.iter().take(builtin.arity()).filter(|a| a.label == Label::Positional);
        positional.count() == builtin.arity()
    }

    /// Collects the arguments of `head`, and returns what they are applied to, with its value if
    /// it is a name.
    fn spine(
        &mut self,
        mut head: tree::ExprId,
        arguments: &mut Arguments,
    ) -> (tree::ExprId, Option<Value>) {
        let exprs = &self.tree().exprs;
        loop {
            let value = match &exprs[head] {
                (Expr::Apply(function, given), span) => {
                    for (from_end, &(label, expr)) in given.iter().rev().enumerate() {
                        let end = if from_end == 0 { span.end } else { exprs[expr].1.end };
                        arguments.push_front(Argument {
                            label,
                            expr,
                            call: Span { start: span.start, end },
                        });
                    }
                    head = *function;
                    continue;
                }
                (Expr::Name(path), _) => self.require_value(*path),
                _ => return (head, None),
            };
            match self.builtin_of(value).filter(|&builtin| Self::saturates(builtin, arguments)) {
                Some(Builtin::Apply) => head = arguments[0].expr,
                Some(Builtin::Pipe) if self.awaits_effect(arguments[1].expr) => {
                    head = arguments[1].expr;
                    arguments[1].expr = arguments[0].expr;
                }
                _ => return (head, Some(value)),
            }
            arguments.pop_front();
        }
    }

    /// The builtin that `expr` names.
    pub(in crate::front) fn builtin(&mut self, expr: tree::ExprId) -> Option<Builtin> {
        let Expr::Name(path) = self.tree().exprs[expr].0 else { return None };
        let Lookup::Found(value) = self.find_value(path) else { return None };
        self.builtin_of(value)
    }

    /// Whether `function` is `perform`, `raise` or `continue k`. It takes no step to evaluate, so
    /// `x |> function` may as well be `function x`, which keeps the effect in the user's own code.
    fn awaits_effect(&mut self, function: tree::ExprId) -> bool {
        let exprs = &self.tree().exprs;
        match &exprs[function].0 {
            Expr::Apply(head, given) => {
                matches!(**given, [(Label::Positional, k)] if matches!(exprs[k].0, Expr::Name(_)))
                    && self.builtin(*head) == Some(Builtin::Continue)
            }
            _ => matches!(
                self.builtin(function),
                Some(Builtin::Perform | Builtin::Primitive(Primitive::Raise))
            ),
        }
    }

    /// `operands` are as many as `builtin` takes. `head` is where it is named.
    fn builtin_call(
        &mut self,
        builtin: Builtin,
        value: Value,
        head: Span,
        operands: &[Argument],
        expected: Option<Expected>,
    ) -> ExprId {
        let span = operands[operands.len() - 1].call;
        let special = match builtin {
            Builtin::Perform => self.perform(operands[0].expr, span),
            Builtin::Pipe => Some(self.pipe(operands[0].expr, operands[1].expr, span)),
            Builtin::Handle => self.handler_record(operands, expected, span),
            Builtin::Primitive(Primitive::Lift) if !self.can_lift() => {
                self.check_lift(head);
                Some(self.broken(span))
            }
            _ => None,
        };
        if let Some(special) = special {
            return special;
        }
        let mut ty = self.instance(value, head);
        let mut lowered = SmallVec::<[ExprId; 3]>::new();
        for (index, operand) in operands.iter().enumerate() {
            let reason = match (builtin, index) {
                (Builtin::Primitive(primitive), _) => Reason::Operand(primitive),
                (Builtin::Continue, 1) => Reason::Resumption,
                _ => Reason::Context,
            };
            let (parameter, result) = self.sides(ty);
            lowered.push(self.argument(operand.expr, parameter, reason));
            ty = result;
        }
        self.saturated(builtin, &lowered, ty, span)
    }

    /// `argument |> function`
    fn pipe(&mut self, argument: tree::ExprId, function: tree::ExprId, span: Span) -> ExprId {
        if !self.is_qsc() && !self.is_inferred(function) {
            let (argument, result) = (self.infer(argument), self.fresh());
            let arrow =
                self.terms.make(Head::Arrow(Label::Positional), &[self.of_expr[argument], result]);
            let function = self.check(function, arrow, Reason::Context);
            return self.emit(ExprKind::Pipe { argument, function }, result, span);
        }
        let function = self.infer(function);
        let argument = Argument { label: Label::Positional, expr: argument, call: span };
        let call = self.apply(function, [argument].into());
        if let ExprKind::Apply { function, argument } = self.program.exprs[call].kind
            && !self.program.surface.contains_key(&call)
        {
            self.program.exprs[call].kind = ExprKind::Pipe { argument, function };
        }
        call
    }

    /// Whether the type of `expr` owes nothing to its context.
    fn is_inferred(&self, mut expr: tree::ExprId) -> bool {
        loop {
            expr = match &self.tree().exprs[expr].0 {
                Expr::Name(_) | Expr::Apply(..) | Expr::Field(..) | Expr::Annotated(..) => {
                    return true;
                }
                _ if self.is_qsc() => return false,
                Expr::Local(item, body) if matches!(**item, tree::Item::Open(_)) => *body,
                Expr::Sequence(parts) if !parts.is_empty() => parts[parts.len() - 1],
                Expr::If(_, then, Some(otherwise))
                    if matches!(self.tree().exprs[*then].0, Expr::Name(_)) =>
                {
                    *otherwise
                }
                _ => return false,
            };
        }
    }

    /// An expression that is wanted at `ty`. If that is a plain function's type, and the expression
    /// starts with optional parameters, as in `List.map genlet codes`, they are left out.
    pub(in crate::front) fn argument(
        &mut self,
        expr: tree::ExprId,
        ty: Ty,
        reason: Reason,
    ) -> ExprId {
        if self.terms.expanded_head(ty) != Head::Arrow(Label::Positional) || !self.is_inferred(expr)
        {
            return self.check(expr, ty, reason);
        }
        let mut function = self.infer(expr);
        while let Head::Arrow(Label::Optional(_)) = self.terms.expanded_head(self.of_expr[function])
            && self.proceed(1, self.span_of(function))
        {
            let (span, (parameter, result)) =
                (self.span_of(function), self.sides(self.of_expr[function]));
            let none = self.none(parameter, span);
            function = self.applied_to(function, (none, Some(Surface::Omitted)), result, span);
        }
        self.expect(function, Some(Expected { ty, reason }));
        function
    }

    fn applied_to(
        &mut self,
        function: ExprId,
        given: (ExprId, Option<Surface>),
        ty: Ty,
        span: Span,
    ) -> ExprId {
        let call = self.emit(ExprKind::Apply { function, argument: given.0 }, ty, span);
        self.program.surface.extend(given.1.map(|surface| (call, surface)));
        call
    }

    /// Gives each parameter of `function` its argument, for as long as there are arguments.
    fn apply(&mut self, mut function: ExprId, mut arguments: Arguments) -> ExprId {
        let (mut ty, mut steps) = (self.of_expr[function], Vec::new());
        let ignores_labels = self.is_total(ty, &arguments);
        let Some(whole) = arguments.back().map(|last| last.call) else { return function };
        while let Some(&next) = arguments.front()
            && self.proceed(1 + arguments.len() as u64 / 64, whole)
        {
            let label = match self.terms.expanded_head(ty) {
                Head::Arrow(label) => label,
                Head::Unknown(..) | Head::Unseen => next.label,
                _ if self.is_qsc() && next.label == Label::Positional => {
                    self.not_a_function(function, next, ty, !steps.is_empty());
                    Label::Positional
                }
                _ => return self.surplus(function, ty, steps, arguments, whole),
            };
            let (arrow, parts) = self.with_head(Some(ty), Head::Arrow(label), 2);
            self.require_equal(arrow, ty, whole);
            let (parameter, result) = (parts[0], parts[1]);
            let is_positional = |argument: &Argument| argument.label == Label::Positional;
            let position = match label {
                Label::Positional => arguments.iter().position(is_positional),
                Label::Named(_) if ignores_labels => Some(0),
                Label::Named(name) | Label::Optional(name) => arguments.iter().position(|argument| {
                    matches!(argument.label, Label::Named(own) | Label::Optional(own) if own == name)
                }),
            };
            let (given, span) = match position.and_then(|position| arguments.remove(position)) {
                Some(argument) => {
                    (Some(self.pass(argument, label, parameter, function)), argument.call)
                }
                None if matches!(label, Label::Optional(_))
                    && arguments.iter().any(is_positional) =>
                {
                    (Some((self.none(parameter, whole), Some(Surface::Omitted))), whole)
                }
                None => (None, whole),
            };
            match given {
                Some(given) if steps.is_empty() => {
                    function = self.applied_to(function, given, result, span)
                }
                given => steps.push(Step { label, parameter, result, given }),
            }
            ty = result;
        }
        if steps.is_empty() { function } else { self.abstracted(function, steps, whole) }
    }

    /// A call that gives every argument, and no label, may leave the labels out.
    fn is_total(&mut self, mut ty: Ty, arguments: &Arguments) -> bool {
        let (mut required, mut has_label) = (0, false);
        while let Head::Arrow(label) = self.terms.expanded_head(ty)
            && required <= arguments.len()
        {
            required += usize::from(!matches!(label, Label::Optional(_)));
            has_label |= matches!(label, Label::Named(_));
            ty = self.sides(ty).1;
        }
        has_label
            && required == arguments.len()
            && !matches!(self.terms.expanded_head(ty), Head::Unknown(..))
            && arguments.iter().all(|argument| argument.label == Label::Positional)
    }

    /// The value for a parameter that has this `label`.
    fn pass(
        &mut self,
        argument: Argument,
        label: Label,
        parameter: Ty,
        function: ExprId,
    ) -> (ExprId, Option<Surface>) {
        let reason = Reason::Argument(function, label);
        if let (Label::Optional(name), Label::Named(_)) = (label, argument.label) {
            let (option, parts) =
                self.with_head(Some(parameter), Head::Named(super::super::terms::ConId::OPTION), 1);
            let value = self.argument(argument.expr, parts[0], reason);
            let some = self.emit(
                ExprKind::Construct(ConstructorId::SOME, Some(value)),
                option,
                self.span_of(value),
            );
            return (some, Some(Surface::Supplied(name)));
        }
        let surface =
            (argument.label != Label::Positional).then_some(Surface::Argument(argument.label));
        (self.argument(argument.expr, parameter, reason), surface)
    }

    /// `let a = … in fun b -> function b a`, for a call that leaves out an early parameter.
    fn abstracted(&mut self, function: ExprId, steps: Vec<Step>, span: Span) -> ExprId {
        let mut groups = Vec::new();
        let mut call = self.named(function, "f", &mut groups);
        let mut missing = Vec::new();
        for Step { label, parameter, result, given } in steps {
            let given = match given {
                Some((value, surface)) => (self.named(value, "a", &mut groups), surface),
                None => {
                    let name = match label {
                        Label::Named(name) | Label::Optional(name) => self.text(name).to_owned(),
                        Label::Positional => "x".to_owned(),
                    };
                    let (var, pattern) = self.temporary(&name, parameter, span);
                    missing.push((label, pattern, parameter));
                    (
                        self.use_var(var, span),
                        (label != Label::Positional).then_some(Surface::Argument(label)),
                    )
                }
            };
            call = self.applied_to(call, given, result, span);
        }
        let function = missing.into_iter().rfold(call, |body, (label, pattern, parameter)| {
            let ty = self.terms.make(Head::Arrow(label), &[parameter, self.of_expr[body]]);
            let function =
                self.emit(ExprKind::Fun(Box::new([Case { pattern, guard: None, body }])), ty, span);
            self.program.surface.extend(
                (label != Label::Positional).then_some((function, Surface::Parameter(label))),
            );
            function
        });
        self.under(groups, function, span)
    }

    /// `value`, or a variable for it if it must be evaluated just once.
    pub(super) fn named(&mut self, value: ExprId, name: &str, groups: &mut Vec<Group>) -> ExprId {
        if self.notes.natures[value] == Nature::Value {
            return value;
        }
        let span = self.span_of(value);
        let (var, pattern) = self.temporary(name, self.of_expr[value], span);
        groups.push(single(pattern, value));
        self.use_var(var, span)
    }

    /// There are `arguments` left, and `ty` has no parameter for them.
    fn surplus(
        &mut self,
        function: ExprId,
        ty: Ty,
        steps: Vec<Step>,
        arguments: Arguments,
        span: Span,
    ) -> ExprId {
        self.not_a_function(function, arguments[0], ty, !steps.is_empty());
        let given = steps.into_iter().filter_map(|step| Some(step.given?.0));
        let mut operands = Vec::from_iter([function].into_iter().chain(given));
        operands.extend(arguments.into_iter().map(|argument| self.infer(argument.expr)));
        let unseen = self.blamed_for_errors();
        self.hand_over(unseen, &operands, span)
    }
}
