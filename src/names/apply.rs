//! Names and calls.
//!
//! A call is taken apart into its head and its arguments, looking through `@@`. So `continue k v`,
//! `(continue k) v` and `continue k @@ v` all become one [`ExprKind::Continue`].

use smallvec::SmallVec;

use super::Resolver;
use super::library::Builtin;
use super::spelling::Namespace;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ExprId, ExprKind, Literal, Primitive, Symbol, VarId};
use crate::span::Span;
use crate::syntax::tree::{self, Expr, Name, Path};

#[derive(Clone, Copy)]
struct Argument {
    expr: tree::ExprId,
    /// The call, up to and including this argument.
    call: Span,
}

/// The arguments that are still to be applied, last first.
type Arguments = SmallVec<[Argument; 4]>;

impl Resolver<'_> {
    pub(super) fn variable(&self, name: Symbol) -> Option<VarId> {
        self.scope.locals.get(&name).or_else(|| self.scope.globals.get(&name)).copied()
    }

    /// The builtin that `expr` names, with its arity, unless a definition shadows it.
    pub(super) fn builtin(&self, expr: tree::ExprId) -> Option<(Builtin, usize)> {
        let Expr::Name(Path { name: Name { symbol: name, .. }, .. }) = self.tree().exprs[expr].0
        else {
            return None;
        };
        let builtin = self.library.builtins.get(&self.unqualified(name))?;
        self.variable(name).is_none().then_some(*builtin)
    }

    /// A name that is not the head of a builtin's full application.
    pub(super) fn name(&mut self, name: Name) -> Option<ExprKind> {
        if let Some(var) = self.variable(name.symbol) {
            self.check_level(var, name.span);
            return Some(ExprKind::Var(var));
        }
        let symbol = self.unqualified(name.symbol);
        match self.library.builtins.get(&symbol) {
            Some((Builtin::Perform, _)) => return self.not_an_operation(name.span),
            Some((Builtin::Primitive(Primitive::Lift), _)) => self.check_lift(name.span),
            _ => {}
        }
        self.load(symbol).map(ExprKind::Var).or_else(|| self.unknown(Namespace::Variable, name))
    }

    pub(super) fn call(&mut self, call: tree::ExprId) -> Option<ExprKind> {
        if self.is_slip(call) {
            return None;
        }
        let mut arguments = Arguments::new();
        let head = self.spine(call, &mut arguments);
        let (mut kind, mut span) = match self.builtin(head) {
            Some((builtin, arity)) if arity <= arguments.len() => {
                let operands: Arguments =
                    arguments.drain(arguments.len() - arity..).rev().collect();
                (self.saturated(builtin, head, &operands), operands[arity - 1].call)
            }
            _ => {
                let (function, first) = (self.expr(head), arguments.pop()?);
                (Some(ExprKind::Apply { function, argument: self.expr(first.expr) }), first.call)
            }
        };
        while let Some(next) = arguments.pop() {
            let function = self.push_expr(kind, span);
            kind = Some(ExprKind::Apply { function, argument: self.expr(next.expr) });
            span = next.call;
        }
        kind
    }

    /// Pushes the arguments of `head`, and returns what they are applied to.
    fn spine(&self, mut head: tree::ExprId, arguments: &mut Arguments) -> tree::ExprId {
        let exprs = &self.tree().exprs;
        loop {
            if let (Expr::Apply(function, given), span) = &exprs[head]
                && given.iter().all(|a| a.0 == tree::Label::Positional)
            {
                arguments.extend(given.iter().rev().enumerate().map(|(from_end, &(_, expr))| {
                    let end = if from_end == 0 { span.end } else { exprs[expr].1.end };
                    Argument { expr, call: Span { start: span.start, end } }
                }));
                head = *function;
                continue;
            }
            let count = arguments.len();
            match (self.builtin(head), arguments.as_mut_slice()) {
                (Some((Builtin::Apply, _)), [.., _, function]) => head = function.expr,
                (Some((Builtin::Pipe, _)), [.., function, argument])
                    if self.awaits_effect(function.expr) =>
                {
                    head = std::mem::replace(&mut function.expr, argument.expr);
                }
                _ => return head,
            }
            arguments.truncate(count - 1);
        }
    }

    /// Whether `function` is `perform`, `raise` or `continue k`. It takes no step to evaluate, so
    /// `x |> function` may as well be `function x`, which keeps the effect in the user's own code.
    fn awaits_effect(&self, function: tree::ExprId) -> bool {
        let exprs = &self.tree().exprs;
        match &exprs[function].0 {
            Expr::Apply(head, given) => {
                matches!(self.builtin(*head), Some((Builtin::Continue, _)))
                    && matches!(**given, [(_, k)] if matches!(exprs[k].0, Expr::Name(_)))
            }
            _ => matches!(
                self.builtin(function),
                Some((Builtin::Perform | Builtin::Primitive(Primitive::Raise), _))
            ),
        }
    }

    /// `operands` are in source order, and as many as `builtin` takes.
    fn saturated(
        &mut self,
        builtin: Builtin,
        head: tree::ExprId,
        operands: &[Argument],
    ) -> Option<ExprKind> {
        let binary: fn(ExprId, ExprId) -> ExprKind = match builtin {
            Builtin::Perform => return self.perform(operands[0].expr),
            Builtin::Primitive(primitive) => {
                if primitive == Primitive::Lift && !self.can_lift() {
                    self.check_lift(self.tree().exprs[head].1);
                    return None;
                }
                let operands = operands.iter().map(|operand| self.expr(operand.expr)).collect();
                return Some(ExprKind::Primitive(primitive, operands));
            }
            Builtin::And => ExprKind::And,
            Builtin::Or => ExprKind::Or,
            Builtin::Apply => |function, argument| ExprKind::Apply { function, argument },
            Builtin::Pipe => |argument, function| ExprKind::Pipe { argument, function },
            Builtin::Continue => {
                |continuation, argument| ExprKind::Continue { continuation, argument }
            }
        };
        Some(binary(self.expr(operands[0].expr), self.expr(operands[1].expr)))
    }

    /// `perform (Op e)`, or `perform Op` for `perform (Op ())`.
    fn perform(&mut self, operand: tree::ExprId) -> Option<ExprKind> {
        let (name, argument) = match self.tree().exprs[operand] {
            (Expr::Construct(path, argument), _) => (path.name, argument),
            (_, span) => return self.not_an_operation(span),
        };
        let operation = self.find_operation(name);
        let argument = match argument {
            Some(argument) => self.expr(argument),
            None => self.push_expr(Some(ExprKind::Literal(Literal::Unit)), name.span),
        };
        Some(ExprKind::Perform(operation?, argument))
    }

    fn not_an_operation(&mut self, span: Span) -> Option<ExprKind> {
        self.report(
            Diagnostic::new(ErrorCode::Syntax, "`perform` must be applied to an operation by name")
                .label(Role::Here, span, "no operation is named here")
                .help("write `perform (Op x)`; to pass it around, `fun x -> perform (Op x)`"),
        );
        None
    }
}
