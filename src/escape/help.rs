//! What carries a variable out, in the user's words, and what to do about it.
//!
//! `tests/cli/help.rs` follows each piece of advice, and requires the result to be accepted.

use super::Index;
use super::known::{definition, origin, spine, variable};
use crate::diagnostic::{Diagnostic, Role};
use crate::program::{ConstructorId, ExprId, ExprKind, Form, Primitive, Program, VarId};

/// Something mutable that is written to.
pub struct Store {
    /// "a mutable cell", "the mutable field `terms`" or "`Hashtbl.add`".
    pub route: String,
    /// "cell", "record" or "table".
    kind: &'static str,
    /// The variable that holds it, at the write.
    holder: Option<VarId>,
    /// The field of that variable that holds it.
    field: Option<String>,
}

impl Store {
    pub fn of(program: &Program, write: ExprId) -> Store {
        let store = |route: String, kind, target: Option<ExprId>| {
            let holder = target.and_then(|target| variable(program, target));
            Store { route, kind, holder, field: None }
        };
        let cell = |kind, target| store("a mutable cell".to_owned(), kind, target);
        if let ExprKind::Primitive(primitive, arguments) = &program.exprs[write].kind {
            let target = arguments.first().copied();
            return match target.and_then(|target| field(program, target)) {
                Some((record, name, true)) => {
                    store(format!("the mutable field `{name}`"), "record", Some(record))
                }
                Some((record, name, false)) => {
                    Store { field: Some(name.to_owned()), ..cell("cell", Some(record)) }
                }
                None if *primitive == Primitive::ArraySet => cell("array", target),
                None => cell("cell", target),
            };
        }
        let (function, arguments) = spine(program, write);
        let function = variable(program, function).filter(|&f| program.vars[f].span.is_library());
        let Some(name) = function.map(|function| program.full_name(function)) else {
            return cell("cell", None);
        };
        let (kind, target) = match name.rsplit_once('.').unwrap_or_default() {
            ("Queue", "add" | "push") => ("queue", arguments.get(1)),
            ("Stack", "push") => ("stack", arguments.get(1)),
            ("Array", "set" | "unsafe_set" | "fill") => ("array", arguments.first()),
            ("Hashtbl", _) => ("table", arguments.first()),
            _ => ("container", None),
        };
        store(format!("`{name}`"), kind, target.copied())
    }

    /// What makes it, if the text leaves no doubt.
    pub fn origin(&self, program: &Program) -> Option<ExprId> {
        origin(program, self.holder.filter(|_| self.field.is_none())?)
    }

    /// `is_lent` says that the binder hands the variable to a callback, as a loop's does.
    pub fn help(&self, program: &Program, bound: VarId, name: &str, is_lent: bool) -> String {
        let Store { kind, holder, field, .. } = self;
        let field = field.iter().map(|field| format!(".{field}")).collect::<String>();
        let held = holder.map(|holder| format!("`{}{field}`", program.var_name(holder)));
        let held = held.unwrap_or_else(|| format!("the {kind}"));
        let inside = |binder| match is_lent {
            true => format!("inside the function that is handed `{name}`"),
            false => format!("inside the {binder} of `{name}`"),
        };
        let advice = if is_inserted(program, bound) {
            format!(
                "make the {kind} under the handler that inserts `{name}`, or pass the code along \
                 as an argument or a result in place of storing it"
            )
        } else if Index::of(program).let_bound.contains(&bound) {
            format!(
                "make the {kind} {}, or pass its contents along as an argument in place of storing \
                 them. If many `let`s share it, bind `{name}` with `genlet`, or have a handler \
                 insert the `let`s and make the {kind} under that handler",
                inside("`let`")
            )
        } else {
            format!(
                "make the {kind} {}, or pass the code along as an argument or a result in place of \
                 storing it",
                inside("binder")
            )
        };
        format!("{held} outlives `{name}`: {advice}")
    }
}

/// Labels `expr`, if a user would see it as making something mutable. `Queue.create ()` does, but not
/// `Queue.add x q`, although it makes a cell too. The cell of a mutable field stands for its record.
pub fn made_here(error: Diagnostic, program: &Program, expr: ExprId, text: &str) -> Diagnostic {
    let is_record = |constructor: ConstructorId| {
        matches!(program.constructors[constructor].form, Form::Record(_))
    };
    let is_creation = match &program.exprs[program.callee(expr).0].kind {
        &ExprKind::Var(function) => {
            let name = program.var_name(function);
            program.callee(expr).1 > 0
                && matches!(name, "ref" | "create" | "make" | "init" | "copy")
        }
        &ExprKind::Construct(constructor, _) => is_record(constructor),
        ExprKind::Primitive(primitive, _) => {
            matches!(primitive, Primitive::Ref | Primitive::ArrayMake)
        }
        kind => matches!(kind, ExprKind::Array(_)),
    };
    let span = Index::of(program).records.get(&expr).copied().unwrap_or(program.exprs[expr].span);
    if is_creation { error.label(Role::Related, span, text) } else { error }
}

/// For `r.f`: `r`, the name `f`, and whether it is mutable.
fn field(program: &Program, expr: ExprId) -> Option<(ExprId, &str, bool)> {
    let ExprKind::Field { record, constructor, index } = program.exprs[expr].kind else {
        return None;
    };
    let Form::Record(fields) = &program.constructors[constructor].form else { return None };
    fields.get(index).map(|field| (record, program.name(field.name), field.mutable))
}

pub fn for_operation(program: &Program, operation: &str, bound: VarId, name: &str) -> String {
    if is_inserted(program, bound) {
        format!(
            "one handler inserts `{name}`, and `{operation}` can take it to a handler further out: \
             give each insertion point its own operation, and move out only code whose variables \
             are bound above that point"
        )
    } else {
        format!(
            "the handler of `{operation}` is outside the scope of `{name}`: install it below the \
             binder of `{name}`, or give `{operation}` code that does not mention `{name}`, such \
             as a function that takes it as a parameter"
        )
    }
}

pub fn for_exception(name: &str) -> String {
    format!(
        "catch the exception inside the binder of `{name}`, or raise only code that does not \
         mention `{name}`"
    )
}

pub fn for_call(program: &Program, call: ExprId, name: &str) -> String {
    let callee = variable(program, program.callee(call).0);
    let function = callee.map_or("the function".into(), |f| format!("`{}`", program.var_name(f)));
    let value = callee.and_then(|callee| definition(program, callee));
    if matches!(program.exprs[call].kind, ExprKind::Continue { .. }) {
        format!(
            "{function} resumes code that is outside the binder of `{name}`: resume it with code \
             that does not mention `{name}`, or bind `{name}` in the handler's own clause"
        )
    } else if value.is_some_and(|value| program.callee(value).1 > 0) {
        format!(
            "{function} is the result of a call, so it keeps the scope in which it was made: make \
             it inside the binder of `{name}`, or give its definition a parameter, as in \
             `let f x = g a x`"
        )
    } else {
        format!(
            "{function}, or something that it is given here, is made outside the binder of \
             `{name}` and may keep the code: make that inside the binder, or pass code that does \
             not mention `{name}`"
        )
    }
}

/// Whether a handler's clause binds `bound`, as let-insertion does.
fn is_inserted(program: &Program, bound: VarId) -> bool {
    Index::of(program).clauses.iter().any(|clause| clause.contains(program.vars[bound].span))
}
