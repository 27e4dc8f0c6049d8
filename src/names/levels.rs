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
        if self.levels_unknown {
            return Some(self.expr(body));
        }
        if level == self.level {
            if !std::mem::replace(&mut self.wrongly_staged, true) {
                self.report(self.wrong_stage(span));
            }
            return None;
        }
        if level == Level::Compile {
            self.check_needless_splice(body);
        }
        let outer = (std::mem::replace(&mut self.level, level), self.boundary.replace(span));
        let body = self.expr(body);
        (self.level, self.boundary) = outer;
        Some(body)
    }

    /// `$y` for `y`. Reported here, the use gets no second error from [`Self::check_level`].
    fn check_needless_splice(&mut self, body: tree::ExprId) {
        if let (tree::Expr::Name(path), span) = self.tree().exprs[body]
            && let name = path.name.symbol
            && let Some(var) = self.variable(name)
            && self.program.vars[var].level == Level::Run
            && self.first_time(Mistake::Level(var))
        {
            let name = self.program.name(name);
            let help = format!("remove the `$`: `{name}` is already part of the generated program");
            self.report(self.wrong_level(var, span).help(help));
        }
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
        if level == self.level || self.levels_unknown || !self.first_time(Mistake::Level(var)) {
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
            _ if self.functions.contains(&var) => self.splice_the_call(var),
            (_, true) => format!(
                "use a macro inside a splice, `$({name} …)`; if it is a number, a string or a \
                 boolean, write `$(lift {name})`"
            ),
            (_, false) => format!(
                "if `{name}` is code, splice it: `${name}`; if it is a number, a string or a \
                 boolean, write `$(lift {name})`"
            ),
        };
        self.report(self.wrong_level(var, span).help(help));
    }

    /// The error for a use of `var`, at `span`, at the level where it is not bound.
    pub(super) fn wrong_level(&self, var: VarId, span: Span) -> Diagnostic {
        let (name, level) = (self.program.var_name(var), self.program.vars[var].level);
        let other = if level == Level::Run { Level::Compile } else { Level::Run };
        let (bound, used) = (describe(level), describe(other));
        let message = format!("`{name}` is bound at {bound} but used at {used}");
        Diagnostic::new(ErrorCode::WrongLevel, message)
            .label(Role::Used, span, format!("used at {used}"))
            .label(Role::Bound, self.program.vars[var].span, format!("bound at {bound}"))
    }

    pub(super) fn splice_the_call(&self, function: VarId) -> String {
        let name = self.program.var_name(function);
        format!("`{name}` runs while generating, so put the whole call in a splice: `$({name} …)`")
    }

    pub(super) fn can_lift(&self) -> bool {
        self.level == Level::Compile || self.levels_unknown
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
