//! Labelled and optional arguments.
//!
//! The kernel has no labels. With `f : ?a:int -> b:int -> int -> t`, the call `f 1 ~b:2` is lowered to
//! `f None 2 1`, and the call `f 1` to `fun b -> f None b 1`.

use rustc_hash::FxHashMap;

use super::apply::{Argument, Arguments};
use crate::front::Front;
use crate::front::emit::{Group, Nature, single};
use crate::front::errors::{Expected, Reason};
use crate::front::terms::{ConId, Head, Ty};
use crate::program::{
    BoundaryKind, Case, ConstructorId, Doubt, ExprId, ExprKind, Form, Label, Primitive, Surface,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Expr};

/// What one parameter gets, while it is not yet known when OCaml passes it.
struct Step {
    label: Label,
    parameter: Ty,
    result: Ty,
    given: Option<(ExprId, Option<Surface>)>,
    span: Span,
}

pub const UNLABELLED: &str =
    "a call with no labels, whose reading depends on a type that qsc is not sure of";

fn leaves_out(steps: &[Step]) -> bool {
    steps.iter().any(|step| step.given.is_none())
}

fn is_optional(step: &Step) -> bool {
    matches!(step.label, Label::Optional(_))
}

impl Front<'_, '_> {
    /// Whether the type of `expr` owes nothing to its context.
    pub(super) fn is_inferred(&self, mut expr: tree::ExprId) -> bool {
        loop {
            expr = match &self.tree().exprs[expr].0 {
                Expr::Name(_)
                | Expr::Apply(..)
                | Expr::Field(..)
                | Expr::Annotated(..)
                | Expr::Coerced { .. }
                | Expr::Send(..)
                | Expr::New(_) => {
                    return true;
                }
                _ if self.is_qsc() => return false,
                Expr::Local(item, body) if matches!(**item, tree::Item::Open(_)) => *body,
                Expr::Sequence(parts) if !parts.is_empty() => parts[parts.len() - 1],
                Expr::If(_, then, Some(otherwise)) if deeper(|| self.is_inferred(*then)) => {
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
        let (span, mut before) = (self.span_of(function), Vec::new());
        let omits = matches!(
            self.terms.expanded_head(self.of_expr[function]),
            Head::Arrow(Label::Optional(_))
        );
        if omits {
            function = self.named(function, "f", &mut before);
        }
        while let Head::Arrow(Label::Optional(_)) = self.terms.expanded_head(self.of_expr[function])
            && self.proceed(1, self.span_of(function))
        {
            let (span, (parameter, result)) =
                (self.span_of(function), self.sides(self.of_expr[function]));
            let none = self.none(parameter, span);
            function = self.applied_to(function, (none, Some(Surface::Omitted)), result, span);
        }
        if omits
            && !self.is_qsc()
            && ![self.of_expr[function], ty].into_iter().any(|ty| self.ends_without_labels(ty))
        {
            self.ambiguous(
                Doubt::Labels,
                "a function whose optional parameter OCaml may or may not leave out",
                span,
            );
        }
        self.expect(function, Some(Expected { ty, reason }));
        if !omits {
            return function;
        }
        if !self.in_library() && !self.is_qsc() {
            self.notes.read_by_type.get_or_insert(span);
        }
        // As in OCaml, `f` becomes `fun y -> f ?a:None y`, so nothing of it runs until it is called.
        let (parameter, result) = self.sides(ty);
        let (var, pattern) = self.temporary("y", parameter, span);
        let given = self.use_var(var, span);
        let call = self.applied_to(function, (given, None), result, span);
        let delayed = self.lambda(pattern, parameter, call, span);
        self.under(before, delayed, span)
    }

    /// Whether `ty` is a function that takes no label, however many arguments it is given.
    fn ends_without_labels(&mut self, mut ty: Ty) -> bool {
        while self.terms.expanded_head(ty) == Head::Arrow(Label::Positional)
            && self.proceed(1, Span::LIBRARY)
        {
            ty = self.sides(ty).1;
        }
        !matches!(self.terms.expanded_head(ty), Head::Arrow(_) | Head::Unknown(..))
    }

    pub(super) fn applied_to(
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
    pub(super) fn apply(&mut self, mut function: ExprId, mut arguments: Arguments) -> ExprId {
        let (mut ty, mut steps) = (self.of_expr[function], Vec::new());
        let Some(whole) = arguments.back().map(|last| last.call) else { return function };
        let (ignores_labels, mut has_gap) = (self.is_total(ty, &arguments, whole), false);
        let (mut has_begun, mut unseen_label) = (false, self.may_hide_labels(ty, &arguments));
        while let Some(&next) = arguments.front()
            && self.proceed(1 + arguments.len() as u64 / 64, whole)
        {
            let label = match self.terms.expanded_head(ty) {
                Head::Arrow(label) => label,
                Head::Unknown(..) | Head::Unseen => next.label,
                _ if self.is_qsc() && next.label == Label::Positional => {
                    self.not_a_function(function, next, ty, has_gap);
                    Label::Positional
                }
                _ => return self.surplus(function, ty, steps, arguments, whole),
            };
            if matches!(label, Label::Named(_)) && std::mem::take(&mut unseen_label) {
                self.ambiguous(Doubt::Labels, UNLABELLED, whole);
            }
            let (arrow, parts) = self.with_head(Some(ty), Head::Arrow(label), 2);
            self.require_equal(arrow, ty, whole);
            let (parameter, result) = (parts[0], parts[1]);
            if let Label::Optional(_) = label {
                self.with_head(Some(parameter), Head::Named(ConId::OPTION), 1);
            }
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
            has_gap |= given.is_none();
            match given {
                Some(given) if !has_gap && (has_begun || !matches!(label, Label::Optional(_))) => {
                    has_begun = true;
                    function = self.all_applied(function, std::mem::take(&mut steps));
                    function = self.applied_to(function, given, result, span)
                }
                given => steps.push(Step { label, parameter, result, given, span }),
            }
            ty = result;
        }
        if has_gap {
            self.abstracted(function, steps, whole)
        } else {
            self.all_applied(function, steps)
        }
    }

    fn all_applied(&mut self, function: ExprId, steps: Vec<Step>) -> ExprId {
        steps.into_iter().fold(function, |function, step| match step.given {
            Some(given) => self.applied_to(function, given, step.result, step.span),
            None => function,
        })
    }

    /// In `id f 1`, the type of `id` shows a label of `f` only once `f` has been given. OCaml may have
    /// known it from the start, and so have taken the call as total. This is whether that can happen.
    fn may_hide_labels(&mut self, mut ty: Ty, arguments: &Arguments) -> bool {
        let mut required = 0;
        while let Head::Arrow(label) = self.terms.expanded_head(ty)
            && required < arguments.len()
            && self.proceed(1, Span::LIBRARY)
        {
            if let Label::Named(_) = label {
                return false;
            }
            required += usize::from(label == Label::Positional);
            ty = self.sides(ty).1;
        }
        !self.in_library() && arguments.iter().all(|argument| argument.label == Label::Positional)
    }

    /// OCaml may have generalised a function that qsc has not, and then it reads a call by a type that
    /// says less. The two readings have different types, which only something unseen lets pass.
    pub(in crate::front) fn check_calls_by_type(&mut self) {
        if let Some(span) = self.notes.skips_label.filter(|_| self.has_rival_members()) {
            self.ambiguous(Doubt::Labels, UNLABELLED, span);
        }
        let Some(span) = self.notes.read_by_type.filter(|_| self.notes.has_weak_function) else {
            return;
        };
        let mut own = self.program.exprs.iter().filter(|expr| !expr.span.is_library());
        if self.terms.casts > 0
            || !self.program.boundaries.is_empty()
            || own.any(|expr| matches!(expr.kind, ExprKind::Primitive(Primitive::Cast, _)))
        {
            self.ambiguous(Doubt::Labels, UNLABELLED, span);
        }
    }

    /// Whether a field or a constructor of the program's has the name of another. OCaml chooses between them by what it
    /// knows of the type at that point, and qsc may know more or less. A call that skips a label may then be total only for OCaml.
    fn has_rival_members(&self) -> bool {
        let mut is_own = FxHashMap::default();
        self.program.constructors.iter().any(|constructor| {
            let names = match &constructor.form {
                Form::Record(fields) => Vec::from_iter(fields.iter().map(|field| field.name)),
                _ => vec![constructor.name],
            };
            let own = !constructor.span.is_library();
            names.into_iter().any(|name| is_own.insert(name, own).is_some_and(|other| own || other))
        })
    }

    /// A call that gives every argument, and no label, may leave the labels out.
    fn is_total(&mut self, mut ty: Ty, arguments: &Arguments, span: Span) -> bool {
        let (mut required, mut has_label, mut skips_label) = (0, false, false);
        while let Head::Arrow(label) = self.terms.expanded_head(ty)
            && required <= arguments.len()
        {
            required += usize::from(!matches!(label, Label::Optional(_)));
            has_label |= matches!(label, Label::Named(_));
            skips_label |= has_label && required <= arguments.len();
            ty = self.sides(ty).1;
        }
        if !has_label || arguments.iter().any(|argument| argument.label != Label::Positional) {
            return false;
        }
        let result = self.terms.expanded_head(ty);
        let is_total = required == arguments.len() && !matches!(result, Head::Unknown(..));
        if self.in_library() {
            return is_total;
        }
        if skips_label && !is_total && !self.is_qsc() && !self.notes.total_calls.contains(&span) {
            self.notes.skips_label.get_or_insert(span);
            // A result that `module type of` makes abstract may be a function here.
            if self.notes.has_model {
                self.ambiguous(Doubt::Labels, UNLABELLED, span);
            }
        }
        // In a copy of a functor's body, a result that OCaml takes as abstract may be a function.
        if self.cx.item.in_copy {
            return is_total || self.notes.total_calls.contains(&span);
        }
        if required <= arguments.len() && matches!(result, Head::Unseen | Head::Unknown(..)) {
            self.ambiguous(Doubt::Labels, UNLABELLED, span);
        }
        if required <= arguments.len() {
            self.cx.item.unlabelled.get_or_insert(span);
        }
        self.notes.total_calls.extend(is_total.then_some(span));
        self.notes.read_by_type = self.notes.read_by_type.or(is_total.then_some(span));
        is_total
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
            let (option, parts) = self.with_head(Some(parameter), Head::Named(ConId::OPTION), 1);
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

    /// `let a = … in fun b -> function b a`, for a call that leaves out an early parameter. As in
    /// OCaml, what comes before each gap is passed before that `fun`, unless all of it is optional.
    fn abstracted(&mut self, function: ExprId, mut steps: Vec<Step>, span: Span) -> ExprId {
        let mut leading = steps.iter().map_while(|step| step.given.as_ref());
        if leading.any(|(value, _)| self.notes.natures[*value] != Nature::Value) {
            let unseen = self
                .unseen(BoundaryKind::Timing, "an optional argument before one that is left out");
            self.give_up(unseen, span);
        }
        let mut groups = Vec::new();
        let mut function = self.named(function, "f", &mut groups);
        for (value, _) in steps.iter_mut().filter_map(|step| step.given.as_mut()) {
            *value = self.named(*value, "a", &mut groups);
        }
        let (mut missing, mut waiting) = (Vec::new(), Vec::new());
        for mut step @ Step { label, parameter, .. } in steps {
            if step.given.is_none() {
                let mut before = Vec::new();
                if !waiting.iter().all(is_optional) {
                    let call = self.all_applied(function, std::mem::take(&mut waiting));
                    function = self.named(call, "f", &mut before);
                }
                let name = match label {
                    Label::Named(name) | Label::Optional(name) => self.text(name).to_owned(),
                    Label::Positional => "x".to_owned(),
                };
                let (var, pattern) = self.temporary(&name, parameter, span);
                missing.push((label, pattern, parameter, before));
                let surface = (label != Label::Positional).then_some(Surface::Argument(label));
                step.given = Some((self.use_var(var, span), surface));
            }
            waiting.push(Step { span, ..step });
        }
        let call = self.all_applied(function, waiting);
        let function =
            missing.into_iter().rfold(call, |body, (label, pattern, parameter, before)| {
                let ty = self.terms.make(Head::Arrow(label), &[parameter, self.of_expr[body]]);
                let function = self.emit(
                    ExprKind::Fun(Box::new([Case { pattern, guard: None, body }])),
                    ty,
                    span,
                );
                self.program.surface.extend(
                    (label != Label::Positional).then_some((function, Surface::Parameter(label))),
                );
                self.under(before, function, span)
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
        self.not_a_function(function, arguments[0], ty, leaves_out(&steps));
        let given = steps.into_iter().filter_map(|step| Some(step.given?.0));
        let mut operands = Vec::from_iter([function].into_iter().chain(given));
        operands.extend(arguments.into_iter().map(|argument| self.infer(argument.expr)));
        let unseen = self.blamed_for_errors();
        self.hand_over(unseen, &operands, span)
    }
}
