//! Calls that are wrong as a whole, though each part could be blamed alone.
//!
//! In `<< power (n - 1) x >>`, each of `power`, `n` and `x` is used at the wrong level. There is
//! one mistake, the missing `$( )`, and so there is one error.

use super::Mistake;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::expr::Builtin;
use crate::front::scope::Namespace;
use crate::front::{Front, Stage};
use crate::program::{Base, Label, Level, TypeExprKind};
use crate::project::FileId;
use crate::span::Span;
use crate::syntax::tree::{Expr, ExprId};

/// A longer call is not repeated in the help.
const LONGEST_ECHOED: usize = 60;

impl Front<'_, '_> {
    /// Whether `call` is one of these slips. If so it has been reported, with any error in its
    /// arguments that does not concern levels.
    pub(in crate::front) fn is_slip(&mut self, call: ExprId) -> bool {
        let (Expr::Apply(head, arguments), span) = &self.tree().exprs[call] else { return false };
        if self.bare_operation(*head, arguments, *span) {
            return true;
        }
        let found = self.cx.stage == Stage::QUOTED
            && !self.cx.item.levels_unknown
            && (self.missing_splice(*head, arguments)
                || self.short_splice(*head, arguments, *span));
        if found {
            self.cx.item.levels_unknown = true;
            for &(_, argument) in arguments {
                self.infer(argument);
            }
            self.cx.item.levels_unknown = false;
        }
        found
    }

    fn any_quote(&self, arguments: &[(Label, ExprId)]) -> bool {
        arguments
            .iter()
            .any(|&(_, argument)| matches!(self.tree().exprs[argument].0, Expr::Quote(_)))
    }

    /// `power n x` for `$(power n x)`
    fn missing_splice(&mut self, head: ExprId, arguments: &[(Label, ExprId)]) -> bool {
        let (Expr::Name(name), span) = self.tree().exprs[head] else { return false };
        let Some(var) = self.variable_named(name) else { return false };
        let found = self.program.vars[var].level == Level::Compile
            && (self.functions.contains(&var) || self.any_quote(arguments));
        if found && self.first_time(Mistake::Level(var)) {
            self.report(self.wrong_level(var, span).help(self.splice_the_call(var)));
        }
        found
    }

    /// `$power n x` for `$(power n x)`
    fn short_splice(&mut self, head: ExprId, arguments: &[(Label, ExprId)], call: Span) -> bool {
        let exprs = &self.tree().exprs;
        let (Expr::Splice(body), splice) = exprs[head] else { return false };
        let Expr::Name(name) = exprs[body].0 else { return false };
        let found = match self.variable_named(name) {
            Some(var) => {
                self.program.vars[var].level == Level::Compile
                    && (self.functions.contains(&var) || self.any_quote(arguments))
            }
            None => {
                name.module.is_some()
                    || self.in_prelude((Namespace::Variable, name.name.symbol)).is_some()
            }
        };
        if found {
            let (name, rest) = (self.path_text(name), self.rest_of(call, splice));
            let message = format!("this splices `{name}` alone, without its arguments");
            self.report(
                Diagnostic::new(ErrorCode::WrongStage, message)
                    .label(Role::Here, splice, "the splice ends here")
                    .help(format!("`$` binds tighter than a call: write `$({name} {rest})`")),
            );
        }
        found
    }

    /// `perform Op x` for `perform (Op x)`. It is right as it stands if `Op` takes `unit` and
    /// returns a function.
    fn bare_operation(&mut self, head: ExprId, arguments: &[(Label, ExprId)], call: Span) -> bool {
        let &[(_, first), _, ..] = arguments else { return false };
        let (Expr::Construct(name, None), span) = self.tree().exprs[first] else { return false };
        let entry = self.cx.home.scope.get((Namespace::Operation, name.name.symbol));
        let Some(operation) = entry.and_then(|entry| self.operation_of(entry)) else {
            return false;
        };
        let is_perform = self.builtin(head) == Some(Builtin::Perform);
        let operation = &self.program.operations[operation];
        let types =
            [operation.argument, operation.result].map(|t| &self.program.type_exprs[t].kind);
        let found = is_perform
            && !matches!(types, [TypeExprKind::Base(Base::Unit), TypeExprKind::Arrow(..)]);
        if found {
            let name = self.path_text(name);
            let message = format!("`{name}` and its argument need parentheses after `perform`");
            self.report(
                Diagnostic::new(ErrorCode::Syntax, message)
                    .label(Role::Here, Span { start: span.start, end: call.end }, "here")
                    .help(format!("write `perform ({name} {})`", self.rest_of(call, span))),
            );
        }
        found
    }

    /// The text of `call` after `part`, or `…` if that would not read well in one line.
    fn rest_of(&self, call: Span, part: Span) -> &str {
        let rest = self
            .files
            .file(FileId::MAIN)
            .text
            .get(part.end as usize..call.end as usize)
            .unwrap_or_default()
            .trim();
        let fits = rest.len() <= LONGEST_ECHOED && !rest.contains(char::is_control);
        if fits && !rest.starts_with(')') { rest } else { "…" }
    }
}
