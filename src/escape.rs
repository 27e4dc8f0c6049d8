//! The story of one escaped variable, told in the same words by the static and dynamic checks.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ExprId, OperationId, Program, VarId};

/// What carries a variable out of its binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Carrier {
    /// `:=` or `<-`.
    Write,
    Perform(OperationId),
    Raise,
    /// It is the argument of a function, or of `continue`, that comes from outside the binder.
    Call,
}

/// Whether the escape was seen on a run, or only not ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Static,
    Dynamic,
}

#[derive(Clone, Debug)]
pub struct Escape {
    pub variable: VarId,
    pub evidence: Evidence,
    /// The occurrence of the variable in a quote.
    pub quoted: Option<ExprId>,
    pub carrier: Carrier,
    /// The carrying expression or, if that is in the library, the user's call that reaches it.
    pub escapes: ExprId,
    /// The splice or quote that then builds on it.
    pub used: Option<ExprId>,
    /// The few macro calls on the way that matter.
    pub calls: Vec<ExprId>,
    /// It is used under another run-time instance of its own binder.
    pub other_instance: bool,
}

impl Escape {
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let name = program.var_name(self.variable);
        let span = |expr: ExprId| program.exprs[expr].span;
        let (code, route, action, help) = match self.carrier {
            Carrier::Write => (
                ErrorCode::EscapeByCell,
                "a mutable cell".to_owned(),
                "this write puts it in a cell that outlives the binder".to_owned(),
                format!(
                    "make the cell inside the binder of `{name}`, or store only code that does \
                     not mention `{name}`"
                ),
            ),
            Carrier::Perform(operation) => {
                let operation = program.name(program.operations[operation].name);
                (
                    ErrorCode::EscapeByOperation,
                    format!("the operation `{operation}`"),
                    "this carries it to a handler outside the binder".to_owned(),
                    format!(
                        "install the handler of `{operation}` below the binder of `{name}`, or \
                         have it use `{name}` only to resume the continuation"
                    ),
                )
            }
            Carrier::Raise => (
                ErrorCode::EscapeByException,
                "an exception".to_owned(),
                "this raises it past the binder".to_owned(),
                format!(
                    "catch the exception inside the binder of `{name}`, or raise only code that \
                     does not mention `{name}`"
                ),
            ),
            Carrier::Call => (
                ErrorCode::EscapeByCall,
                "a call".to_owned(),
                "this hands it to a function from outside the binder".to_owned(),
                format!(
                    "define the function inside the binder of `{name}`, or bind it with \
                     `let f x = …` so that each use gets its own scope"
                ),
            ),
        };
        let verb = match self.evidence {
            Evidence::Static => "can escape",
            Evidence::Dynamic => "escapes",
        };
        let mut error = Diagnostic::new(code, format!("`{name}` {verb} its scope through {route}"))
            .label(Role::Bound, program.vars[self.variable].span, format!("`{name}` is bound here"))
            .help(help);
        if let Some(quoted) = self.quoted {
            error = error.label(Role::Quoted, span(quoted), "quoted here");
        }
        for &call in &self.calls {
            error = error.label(Role::Call, span(call), "through this call");
        }
        error = error.label(Role::Escapes, span(self.escapes), format!("escapes: {action}"));
        if let Some(used) = self.used {
            let text = if self.other_instance {
                format!("used here, under another instance of the binder of `{name}`")
            } else {
                format!("used here, where `{name}` is not in scope")
            };
            error = error.label(Role::Used, span(used), text);
        }
        if self.other_instance {
            error = error.note(format!(
                "the quote that binds `{name}` runs more than once, and each run makes a new \
                 variable: these are two instances of one binder"
            ));
        }
        error
    }
}
