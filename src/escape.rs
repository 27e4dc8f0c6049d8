//! The story of one escaped variable, told in the same words by the static and dynamic checks.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{ClauseKind, ExprId, ExprKind, Level, OperationId, Program, VarId};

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
        let (code, route, action) = match self.carrier {
            Carrier::Write => (ErrorCode::EscapeByCell, "a mutable cell".into(), "this write"),
            Carrier::Perform(operation) => {
                let operation = program.name(program.operations[operation].name);
                (ErrorCode::EscapeByOperation, format!("`{operation}`"), "this operation")
            }
            Carrier::Raise => (ErrorCode::EscapeByException, "an exception".into(), "this raise"),
            Carrier::Call => (ErrorCode::EscapeByCall, "a call".into(), "this call"),
        };
        let verb = match self.evidence {
            Evidence::Static => "can escape",
            Evidence::Dynamic => "escapes",
        };
        let mut error = Diagnostic::new(code, format!("`{name}` {verb} its scope through {route}"))
            .label(Role::Bound, program.vars[self.variable].span, "bound here")
            .help(self.help(program));
        if let Some(quoted) = self.quoted {
            error = error.label(Role::Quoted, span(quoted), "quoted here");
        }
        for &call in &self.calls {
            error = error.label(Role::Call, span(call), "by way of this call");
        }
        error = error.label(Role::Escapes, span(self.escapes), format!("escapes by {action}"));
        if let Some(used) = self.used {
            let text = match self.other_instance {
                true => format!("used under another `{name}`"),
                false => "used out of scope".to_owned(),
            };
            error = error.label(Role::Used, span(spliced(program, used)), text);
        }
        if self.other_instance {
            error = error.note(format!(
                "the quote that binds `{name}` runs more than once, and each run makes a new \
                 variable: these are two instances of one binder"
            ));
        }
        error
    }

    fn help(&self, program: &Program) -> String {
        let name = program.var_name(self.variable);
        match self.carrier {
            Carrier::Write => {
                let cell = written_variable(program, self.escapes);
                let cell = cell.map_or("the cell".into(), |v| format!("`{}`", program.var_name(v)));
                let place = match is_inserted(program, self.variable) {
                    true => "under the handler that inserts",
                    false => "inside the binder of",
                };
                format!(
                    "{cell} outlives `{name}`: make the cell {place} `{name}`, or pass the code \
                     along as an argument or a result in place of storing it"
                )
            }
            Carrier::Perform(operation) if is_inserted(program, self.variable) => format!(
                "one handler inserts `{name}`, and `{}` can take it to a handler further out: give \
                 each insertion point its own operation, and move out only code whose variables \
                 are bound above that point",
                program.name(program.operations[operation].name)
            ),
            Carrier::Perform(operation) => format!(
                "the handler of `{}` is outside the scope of `{name}`: install it below the binder \
                 of `{name}`, or have it use that code only to resume the continuation",
                program.name(program.operations[operation].name)
            ),
            Carrier::Raise => format!(
                "catch the exception inside the binder of `{name}`, or raise only code that does \
                 not mention `{name}`"
            ),
            Carrier::Call => format!(
                "a function that comes from a call, such as a partial application, keeps the scope \
                 in which it was made: make it inside the binder of `{name}`, or give its \
                 definition a parameter, as in `let f x = g a x`"
            ),
        }
    }
}

/// The last expression of a splice that starts with `let` or `;`, which is where its code comes
/// from. Anything else stands for itself.
fn spliced(program: &Program, used: ExprId) -> ExprId {
    let ExprKind::Splice(body) = program.exprs[used].kind else { return used };
    let tail = |&expr: &ExprId| match &program.exprs[expr].kind {
        ExprKind::Let(_, body) => Some(*body),
        ExprKind::Sequence(exprs) => exprs.last().copied(),
        _ => None,
    };
    std::iter::successors(Some(body), tail).skip(1).last().unwrap_or(used)
}

/// The `c` of `c := v` or `c.(i) <- v`.
fn written_variable(program: &Program, write: ExprId) -> Option<VarId> {
    let ExprKind::Primitive(_, arguments) = &program.exprs[write].kind else { return None };
    match program.exprs[*arguments.first()?].kind {
        ExprKind::Var(cell) => Some(cell),
        _ => None,
    }
}

/// Whether a handler's clause binds `variable`, as let-insertion does.
fn is_inserted(program: &Program, variable: VarId) -> bool {
    let binder = program.vars[variable].span;
    let handlers = program.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Handle(_, handler) => Some(handler),
        _ => None,
    });
    handlers.flat_map(|handler| &handler.clauses).any(|clause| match clause.kind {
        ClauseKind::Effect { continuation, .. } => {
            program.exprs[clause.case.body].span.contains(binder)
                && program.sole_variable(continuation).map(|k| program.vars[k].level)
                    == Some(Level::Compile)
        }
        ClauseKind::Return | ClauseKind::Exception => false,
    })
}
