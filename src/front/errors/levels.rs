//! Levels. A quote goes from level −1 to level 0, a splice comes back, and a variable is used at
//! the level where it is bound. MetaOCaml also lets it be used at a later one.

use super::Mistake;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::scope::{Entry, Meaning, Namespace};
use crate::front::{Front, Stage};
use crate::program::{Level, Symbol, VarId};
use crate::span::Span;
use crate::syntax::tree::{self, Path};

fn describe(level: Level) -> &'static str {
    if level == Level::Run { "run time (level 0)" } else { "compile time (level -1)" }
}

impl Front<'_, '_> {
    /// The stage inside the quote at `span`, unless there can be none here.
    pub(in crate::front) fn stage_of_quote(&mut self, span: Span) -> Option<Stage> {
        if self.cx.item.levels_unknown {
            return Some(Stage::QUOTED);
        }
        if self.in_qsc() && self.cx.stage > Stage::GENERATOR {
            return self.wrong_stage(span);
        }
        Some(Stage(self.cx.stage.0 + 1))
    }

    /// The same for the splice of `body`.
    pub(in crate::front) fn stage_of_splice(
        &mut self,
        body: tree::ExprId,
        span: Span,
    ) -> Option<Stage> {
        if self.cx.item.levels_unknown {
            return Some(Stage::GENERATOR);
        }
        let Some(inside) = self.cx.stage.0.checked_sub(1) else { return self.wrong_stage(span) };
        self.check_needless_splice(body, Stage(inside));
        Some(Stage(inside))
    }

    /// The variable that a name stands for, unless it is the library's.
    pub(super) fn variable_named(&self, path: Path) -> Option<VarId> {
        match self
            .cx
            .home
            .scope
            .get((Namespace::Variable, path.name.symbol))
            .filter(|_| path.module.is_none())?
        {
            Entry::Value(value) => match value.meaning {
                Meaning::Var(var) | Meaning::Broken(var) => Some(var),
                _ => None,
            },
            _ => None,
        }
    }

    /// `$y` for `y`. Reported here, the use gets no second error from [`Self::is_in_stage`].
    fn check_needless_splice(&mut self, body: tree::ExprId, inside: Stage) {
        if let (tree::Expr::Name(path), span) = self.tree().exprs[body]
            && let Some(var) = self.variable_named(path)
            && self.notes.stages[var] > inside
            && self.first_time(Mistake::Level(var))
        {
            let (name, mark) = (self.program.var_name(var), if self.is_qsc() { "$" } else { ".~" });
            let help =
                format!("remove the `{mark}`: `{name}` is already part of the generated program");
            self.report(self.wrong_level(var, span).help(help));
        }
    }

    fn wrong_stage(&mut self, span: Span) -> Option<Stage> {
        self.note_name_error();
        if std::mem::replace(&mut self.cx.item.wrongly_staged, true) {
            return None;
        }
        let is_quote = self.cx.stage > Stage::GENERATOR;
        let (message, help) = match (is_quote, self.cx.bracket) {
            (_, Some(_)) if !self.is_qsc() => (
                "an escape cannot be directly inside another escape",
                "remove the inner `.~`, or put it in a quote, `.< … >.`",
            ),
            (_, None) if !self.is_qsc() => (
                "an escape must be inside a quote",
                "remove the `.~`, or put the code around it in a quote, `.< … >.`",
            ),
            (true, Some(_)) => (
                "a quote cannot be directly inside another quote",
                "there are two stages: remove the inner `<< >>`, or put it in a splice, `$( … )`",
            ),
            (true, None) => (
                "a quote cannot be in run-time code",
                "define this with `macro` instead of `let`, or put the quote in a splice, `$( … )`",
            ),
            (false, Some(_)) => (
                "a splice cannot be directly inside another splice",
                "remove the inner `$`, or put it in a quote, `<< … >>`",
            ),
            (false, None) => (
                "a splice in a macro must be inside a quote",
                "remove the `$`, or put the code around it in a quote, `<< … >>`",
            ),
        };
        let label = match self.is_qsc() {
            true => format!(
                "this is already at {}",
                describe(if is_quote { Level::Run } else { Level::Compile })
            ),
            false => "this is in the generator already".to_owned(),
        };
        let mut error = Diagnostic::new(ErrorCode::WrongStage, message)
            .label(Role::Here, span, label)
            .help(help);
        if let Some(outer) = self.cx.bracket {
            let opener = if self.is_qsc() && !is_quote { 1 } else { 2 };
            error = error.label(
                Role::Related,
                Span { start: outer.start, end: outer.start + opener },
                "inside this one",
            );
        }
        self.report(error);
        None
    }

    /// The item that binds `var` has an error.
    pub(in crate::front) fn note_broken(&mut self, var: VarId) {
        if self.cx.item.wrongly_staged {
            // Most likely `let` and `macro` are mixed up, and every use would say so.
            self.errors.mistakes.insert(Mistake::Level(var));
        }
    }

    /// Whether `var` may be used here, at `span`. If not, that is reported.
    pub(in crate::front) fn is_in_stage(&mut self, var: VarId, span: Span) -> bool {
        let (bound, level) = (self.notes.stages[var], self.program.vars[var].level);
        if bound == self.cx.stage
            || level == Level::Library
            || bound < self.cx.stage && !self.in_qsc()
        {
            return true;
        }
        if !self.cx.item.levels_unknown && self.first_time(Mistake::Level(var)) {
            self.report(
                self.wrong_level(var, span)
                    .help(self.level_advice(var, self.program.vars[var].name)),
            );
        }
        false
    }

    fn level_advice(&self, var: VarId, name: Symbol) -> String {
        let is_item = self.cx.home.scope.locals.get(&(Namespace::Variable, name)).is_none();
        let name = self.text(name);
        match (self.program.vars[var].level, is_item) {
            _ if !self.is_qsc() => format!(
                "`{name}` has no value until the generated code runs: pass its code, `.< {name} >.`"
            ),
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
        }
    }

    /// The error for a use of `var`, at `span`, at a level where it is not bound.
    pub(super) fn wrong_level(&self, var: VarId, span: Span) -> Diagnostic {
        let (name, level) = (self.program.var_name(var), self.program.vars[var].level);
        let other = if level == Level::Run { Level::Compile } else { Level::Run };
        let (bound, used) = match self.is_qsc() {
            true => (format!("at {}", describe(level)), format!("at {}", describe(other))),
            false => ("inside a quote".to_owned(), "in the generator".to_owned()),
        };
        Diagnostic::new(ErrorCode::WrongLevel, format!("`{name}` is bound {bound} but used {used}"))
            .label(Role::Used, span, format!("used {used}"))
            .label(Role::Bound, self.program.vars[var].span, format!("bound {bound}"))
    }

    pub(super) fn splice_the_call(&self, function: VarId) -> String {
        let name = self.program.var_name(function);
        format!("`{name}` runs while generating, so put the whole call in a splice: `$({name} …)`")
    }

    /// Checks a use of `lift` at `span`.
    pub(in crate::front) fn check_lift(&mut self, span: Span) {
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
