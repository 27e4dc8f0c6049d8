//! The story of one escaped variable, told in the same words by the static and dynamic checks.

mod help;
mod index;
mod known;
mod open;

use help::Store;
pub use help::made_here;
pub use index::Index;
use known::Known;
pub use open::{Demand, OpenCode};

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{Dialect, ExprId, ExprKind, OperationId, Program, VarId};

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

impl Evidence {
    /// The words for what may happen, or those for what did.
    fn choose<'a>(self, possible: &'a str, seen: &'a str) -> &'a str {
        if self == Evidence::Static { possible } else { seen }
    }
}

#[derive(Clone, Debug)]
pub struct Escape {
    pub variable: VarId,
    pub evidence: Evidence,
    /// The occurrence of the variable in a quote.
    pub quoted: Option<ExprId>,
    /// The call of the function that holds that occurrence, which tells one `loop` from another.
    pub quoted_in: Option<ExprId>,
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
        let known = Known::new(program, self.variable, self.quoted, self.quoted_in, &self.calls);
        let name = known.name();
        let span = |expr: ExprId| program.exprs[expr].span;
        let mut made_at = None;
        let (code, route, action, help) = match self.carrier {
            Carrier::Write => {
                let store = Store::of(program, self.escapes);
                let help = store.help(program, self.variable, name, known.is_lent());
                // A run knows which cell it is, and labels that itself.
                made_at = store.origin(program).filter(|_| self.evidence == Evidence::Static);
                (ErrorCode::EscapeByCell, store.route, "write", help)
            }
            Carrier::Perform(operation) => {
                let operation = program.name(program.operations[operation].name);
                let help = help::for_operation(program, operation, self.variable, name);
                (ErrorCode::EscapeByOperation, format!("`{operation}`"), "operation", help)
            }
            Carrier::Raise => {
                let help = help::for_exception(name);
                (ErrorCode::EscapeByException, "an exception".into(), "raise", help)
            }
            Carrier::Call => {
                let help = help::for_call(program, self.escapes, name);
                (ErrorCode::EscapeByCall, "a call".into(), "call", help)
            }
        };
        let verb = self.evidence.choose("can escape", "escapes");
        let message = format!("{} {verb} its scope through {route}", known.in_full());
        let mut error = known.story(Diagnostic::new(code, message).help(help));
        error = error.label(Role::Escapes, span(self.escapes), format!("escapes by this {action}"));
        if let Some(made_at) = made_at {
            error = made_here(error, program, made_at, "made here");
        }
        if let Some(used) = self.used {
            let text = match self.other_instance {
                true => format!(
                    "{} under another `{name}`",
                    self.evidence.choose("may be used", "used")
                ),
                false => "used out of scope".to_owned(),
            };
            error = error.label(Role::Used, span(spliced(program, used)), text);
        }
        if self.other_instance {
            error = error.note(match self.evidence {
                Evidence::Static => format!(
                    "each run of the quote that binds `{name}` makes a new variable, so if it runs \
                     again, this use can get an earlier one"
                ),
                Evidence::Dynamic => format!(
                    "the quote that binds `{name}` runs more than once, and each run makes a new \
                     variable: these are two instances of one binder"
                ),
            });
        }
        error
    }
}

impl Dialect {
    /// `code` between this dialect's brackets.
    pub(crate) fn quote(self, code: &str) -> String {
        match self {
            Dialect::Qsc => format!("<< {code} >>"),
            Dialect::MetaOcaml => format!(".<{code}>."),
        }
    }
}

/// The last expression of a splice that starts with `let` or `;`, which is where its code comes
/// from. Anything else stands for itself.
pub fn spliced(program: &Program, used: ExprId) -> ExprId {
    let ExprKind::Splice(body) = program.exprs[used].kind else { return used };
    let tail = |&expr: &ExprId| match &program.exprs[expr].kind {
        ExprKind::Let(_, body) => Some(*body),
        ExprKind::Sequence(exprs) => exprs.last().copied(),
        _ => None,
    };
    std::iter::successors(Some(body), tail).skip(1).last().unwrap_or(used)
}
