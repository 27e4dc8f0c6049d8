//! The story of open code that reaches a place where only closed code may go.
//!
//! In `.<fun x -> .~(let n = Runcode.run .<x + 1>. in .<n>.)>.` nothing leaves the binder of `x`.
//! But `x` has no value until the generated function is called, so its code cannot be run yet.

use super::{Evidence, Known};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ExprId, ExprKind, Program, VarId};

/// What needs the code to be closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// `Runcode.run` or `close_code`.
    Run,
    /// A quote refers to a value of the generator, which is kept as it is.
    Persist,
}

#[derive(Clone, Debug)]
pub struct OpenCode {
    pub variable: VarId,
    pub evidence: Evidence,
    /// The occurrence of the variable in a quote.
    pub quoted: Option<ExprId>,
    /// The call of the function that holds that occurrence, which tells one `loop` from another.
    pub quoted_in: Option<ExprId>,
    pub demand: Demand,
    /// The user's call of `run`, or the persisted value.
    pub at: ExprId,
    /// The few calls on the way that matter.
    pub calls: Vec<ExprId>,
}

impl OpenCode {
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let known = Known::new(program, self.variable, self.quoted, self.quoted_in, &self.calls);
        let (subject, name) = (known.in_full(), known.name());
        let named = named(program, self.at).map(|var| format!("`{}`", program.full_name(var)));
        let (message, label, help) = match self.demand {
            Demand::Run => {
                let run = named.unwrap_or_else(|| "this call".to_owned());
                let verb = self.evidence.choose("can reach", "reaches");
                let lambda = program.dialect.quote(&format!("fun {name} -> …"));
                (
                    format!("code that mentions {subject} {verb} {run}, which needs closed code"),
                    "this needs closed code".to_owned(),
                    format!(
                        "`{name}` has no value while its binder is being generated: splice the \
                         code in place of running it, or close it as `{lambda}` and run that"
                    ),
                )
            }
            Demand::Persist => {
                let value = named.unwrap_or_else(|| "value".to_owned());
                let verb = self.evidence.choose("can hold", "holds");
                (
                    format!("the persisted {value} {verb} code that mentions {subject}"),
                    "this value is carried into the generated code".to_owned(),
                    format!(
                        "the generated code keeps this value until it is run, when the code of \
                         `{name}` means nothing: splice that code now, or pass the value of \
                         `{name}` as an argument inside the quote"
                    ),
                )
            }
        };
        let error = Diagnostic::new(ErrorCode::OpenCode, message).help(help);
        known.story(error).label(Role::Escapes, program.exprs[self.at].span, label)
    }
}

/// The `f` of `f a`, or the `x` that a quote persists.
fn named(program: &Program, mut expr: ExprId) -> Option<VarId> {
    loop {
        expr = match &program.exprs[program.callee(expr).0].kind {
            &ExprKind::Var(var) => return Some(var),
            &ExprKind::Splice(inner) => inner,
            ExprKind::Primitive(crate::program::Primitive::Persist, value) => *value.first()?,
            _ => return None,
        };
    }
}
