//! Levels. A quote goes from level −1 to level 0, a splice comes back, and a variable is used at
//! the level where it is bound.

use super::{Mistake, Resolver};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ExprId, Level, VarId};
use crate::span::Span;
use crate::syntax::tree;

fn describe(level: Level) -> &'static str {
    if level == Level::Run { "run time (level 0)" } else { "compile time (level -1)" }
}

impl Resolver<'_> {
    /// Lowers the body of the quote or splice at `span`, which leads to `level`.
    pub(super) fn shifted(
        &mut self,
        level: Level,
        body: tree::ExprId,
        span: Span,
    ) -> Option<ExprId> {
        if level == self.level {
            if !std::mem::replace(&mut self.wrongly_staged, true) {
                self.report(self.wrong_stage(span));
            }
            return None;
        }
        let outer = (std::mem::replace(&mut self.level, level), self.boundary.replace(span));
        let body = self.expr(body);
        (self.level, self.boundary) = outer;
        Some(body)
    }

    fn wrong_stage(&self, span: Span) -> Diagnostic {
        let (message, help) = match (self.level, self.boundary) {
            (Level::Run, Some(_)) => (
                "a quote cannot be directly inside another quote",
                "there are two stages: remove the inner `<< >>`, or put it in a splice, `$( … )`",
            ),
            (Level::Run, None) => (
                "a quote cannot be in run-time code",
                "define this with `macro` instead of `let`, or put the quote in a splice, `$( … )`",
            ),
            (_, Some(_)) => (
                "a splice cannot be directly inside another splice",
                "remove the inner `$`, or put it in a quote, `<< … >>`",
            ),
            (_, None) => (
                "a splice in a macro must be inside a quote",
                "remove the `$`, or put the code around it in a quote, `<< … >>`",
            ),
        };
        let label = format!("this is already at {}", describe(self.level));
        let error = Diagnostic::new(ErrorCode::WrongStage, message).label(Role::Here, span, label);
        match self.boundary {
            Some(outer) => {
                let opener = if self.level == Level::Run { "<<" } else { "$" };
                let opener = Span { start: outer.start, end: outer.start + opener.len() as u32 };
                error.label(Role::Related, opener, "inside this one").help(help)
            }
            None => error.help(help),
        }
    }

    /// Checks a use of `var` at `span`.
    pub(super) fn check_level(&mut self, var: VarId, span: Span) {
        let (name, level) = (self.program.vars[var].name, self.program.vars[var].level);
        if level == self.level || !self.first_time(Mistake::Level(var)) {
            return;
        }
        let is_item = self.scope.globals.get(&name) == Some(&var);
        let name = self.program.name(name);
        let help = match (level, is_item) {
            (Level::Run, true) => format!(
                "to use `{name}` while generating, define it with `macro` instead of `let`; \
                 to use it in the generated code, quote it: `<< {name} >>`"
            ),
            (Level::Run, false) => format!(
                "`{name}` has no value until the program runs: pass its code, `<< {name} >>`, \
                 or make it the parameter of a `macro`"
            ),
            (_, true) => format!(
                "use a macro inside a splice, `$({name} …)`; if it is a number, a string or a \
                 boolean, write `$(lift {name})`"
            ),
            (_, false) => format!(
                "if `{name}` is code, splice it: `${name}`; if it is a number, a string or a \
                 boolean, write `$(lift {name})`"
            ),
        };
        let (bound, used) = (describe(level), describe(self.level));
        let message = format!("`{name}` is bound at {bound} but used at {used}");
        self.report(
            Diagnostic::new(ErrorCode::WrongLevel, message)
                .label(Role::Used, span, format!("used at {used}"))
                .label(Role::Bound, self.program.vars[var].span, format!("bound at {bound}"))
                .help(help),
        );
    }

    pub(super) fn can_lift(&self) -> bool {
        self.level == Level::Compile
    }

    /// Checks a use of `lift` at `span`.
    pub(super) fn check_lift(&mut self, span: Span) {
        if !self.can_lift() {
            let (bound, used) = (describe(Level::Compile), describe(Level::Run));
            let message = format!("`lift` belongs to {bound} but is used at {used}");
            self.report(
                Diagnostic::new(ErrorCode::WrongLevel, message)
                    .label(Role::Used, span, format!("used at {used}"))
                    .help("`lift` makes code, so splice its result: `$(lift …)`"),
            );
        }
    }
}
