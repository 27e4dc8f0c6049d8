//! The error for an obligation that does not hold, in the user's names:
//!
//! ```text
//! the value put in a cell mentions `x`, which its type does not permit
//!   the code is `<< x + 1 >>`
//!   it is wanted at `int expr`, with a classifier that permits `y`
//! ```

use super::contents::{Contents, Found};
use super::layout::ClassifierIndex;
use super::obligation::{Duty, Obligation};
use super::plan::Plan;
use crate::annotation::{Name, Scope};
use crate::code::{self, CodeId, Param, Store};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::machine::{State, Value};
use crate::program::{Dialect, OperationId, Program};
use crate::span::Span;
use crate::types::{Shapes, TypePrinter};

const EXCERPT_CHARS: usize = 60;

/// How many names of one classifier are shown.
const NAMES_SHOWN: usize = 6;

const HELP: &str = "if the static system rejected this program, mend its error; if it accepted, \
                    this is a fault in qsc: please report it";

/// Binder instances that are free at one position of a value, and not permitted there.
pub struct Escape {
    pub value: Value,
    pub position: ClassifierIndex,
    pub refused: Vec<Param>,
    pub permitted: Vec<Param>,
}

pub fn violation(message: String) -> Diagnostic {
    Diagnostic::new(ErrorCode::ScopedViolation, message).help(HELP)
}

pub fn escaped(
    owed: &Obligation,
    escape: &Escape,
    plan: &Plan,
    contents: &mut Contents,
    state: &State,
) -> Diagnostic {
    let (program, store) = (state.program, &state.store);
    let subject = subject(owed.duty, program);
    let whole = (escape.value, owed.ty.layout);
    let culprit = escape.refused.first().and_then(|&param| {
        Some((param, contents.code_with(param, escape.position, whole, state)?))
    });
    let Some((param, found)) = culprit else {
        return violation(format!("{subject} mentions a variable that its type does not permit"));
    };
    let binder = store.binder(param);
    let name = program.var_name(binder);
    let other = escape.permitted.iter().rfind(|&&other| store.binder(other) == binder);
    let message = match other {
        Some(_) => format!("{subject} mentions another instance of `{name}` than its type permits"),
        None => format!("{subject} mentions `{name}`, which its type does not permit"),
    };

    let classifier = &plan.classifiers[owed.ty.classifiers[escape.position]];
    let permits = describe(classifier.iter().map(|&name| plan.names[name]), program);
    let ty = code_type(found, contents.layouts.shapes, program);
    let error = mention(violation(message), param, found.code, contents, program, store)
        .label(
            role(owed.duty),
            in_user_code(owed.span, state),
            format!("`{name}` is not permitted here"),
        )
        .note(format!("it is wanted at `{ty}`, with a classifier that permits {permits}"));
    match other {
        Some(&other) => error.note(format!(
            "the binder of `{name}` was generated more than once: the code has instance {}, and \
             the classifier permits instance {}",
            ordinal(param, store),
            ordinal(other, store),
        )),
        None => error,
    }
}

/// The error for `subject`, at `span`, which must be closed and has `param` free in `code`.
pub fn open(
    subject: &str,
    (code, param): (CodeId, Param),
    span: Span,
    contents: &mut Contents,
    state: &State,
) -> Diagnostic {
    let name = state.store.name(state.program, param);
    let error = violation(format!("{subject} mentions `{name}`, and must be closed"));
    mention(error, param, code, contents, state.program, &state.store).label(
        Role::Here,
        span,
        format!("`{name}` is not permitted here"),
    )
}

/// Adds where `param` is bound, where `code` got it, and the code itself.
pub fn mention(
    error: Diagnostic,
    param: Param,
    code: CodeId,
    contents: &mut Contents,
    program: &Program,
    store: &Store,
) -> Diagnostic {
    let binder = store.binder(param);
    let name = program.var_name(binder);
    let quoted = contents.occurrence(param, code, store);
    let quoted = quoted.map_or(Span::LIBRARY, |expr| program.exprs[expr].span);
    error
        .label(Role::Bound, program.vars[binder].span, format!("`{name}` is bound here"))
        .label(Role::Quoted, quoted, "quoted here")
        .note(shown(code, program, store))
}

pub fn ill_typed(owed: &Obligation, found: Found, shapes: &Shapes, state: &State) -> Diagnostic {
    let (subject, ty) =
        (subject(owed.duty, state.program), code_type(found, shapes, state.program));
    violation(format!("{subject} holds code of the wrong type"))
        .label(Role::Here, in_user_code(owed.span, state), format!("this wants `{ty}`"))
        .note(shown(found.code, state.program, &state.store))
}

/// `span`, or the user's call if that is in the standard library.
pub fn in_user_code(span: Span, state: &State) -> Span {
    let call = span.is_library().then(|| state.waiting_source()).flatten();
    call.map_or(span, |call| state.program.exprs[call].span)
}

fn shown(code: CodeId, program: &Program, store: &Store) -> String {
    let excerpt = code::excerpt(program, store, code, EXCERPT_CHARS);
    format!("the code is `{}`", program.dialect.quote(&excerpt))
}

fn code_type(found: Found, shapes: &Shapes, program: &Program) -> String {
    let of = TypePrinter::new(program, &shapes.table).brief(found.shape);
    let code = if program.dialect == Dialect::Qsc { "expr" } else { "code" };
    if of.contains(['*', '>']) { format!("({of}) {code}") } else { format!("{of} {code}") }
}

/// Counts the instances of a binder from 1, in the order in which they were made.
fn ordinal(param: Param, store: &Store) -> usize {
    let so_far = (0..=param.raw()).map(Param::from_raw);
    so_far.filter(|&other| store.binder(other) == store.binder(param)).count()
}

fn describe(classifier: impl Iterator<Item = Name>, program: &Program) -> String {
    let mut names: Vec<String> = classifier
        .map(|name| match name {
            Name::Binder(var) => format!("`{}`", program.var_name(var)),
            Name::Scope(Scope::Function(_)) => "what the function's caller supplies".to_owned(),
            Name::Scope(Scope::Handler(_)) => "what the handler has inserted".to_owned(),
            Name::Scope(Scope::Clause(_)) => "what came to the clause".to_owned(),
            Name::Parameter(_) if program.dialect == crate::program::Dialect::MetaOcaml => {
                "what this use of the function supplies".to_owned()
            }
            Name::Parameter(_) => "what this use of the macro supplies".to_owned(),
        })
        .collect();
    names.dedup();
    if names.len() > NAMES_SHOWN {
        let more = names.split_off(NAMES_SHOWN - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        None => "no local variable".to_owned(),
        Some((only, [])) => format!("only {only}"),
        Some((last, before)) => format!("only {} and {last}", before.join(", ")),
    }
}

fn subject(duty: Duty, program: &Program) -> String {
    let name = |operation: OperationId| program.name(program.operations[operation].name);
    match duty {
        Duty::Argument => "the argument of a call".to_owned(),
        Duty::CallResult => "the result of a call".to_owned(),
        Duty::Parameter => "a function's parameter".to_owned(),
        Duty::FunctionResult => "a function's result".to_owned(),
        Duty::Performed(operation) => format!("the argument of `{}`", name(operation)),
        Duty::OperationResult(operation) => format!("the result of `{}`", name(operation)),
        Duty::Received(operation) => format!("what the clause for `{}` receives", name(operation)),
        Duty::Resumed => "the argument of a resumption".to_owned(),
        Duty::ResumptionResult => "the result of a resumption".to_owned(),
        Duty::Raised => "a raised exception".to_owned(),
        Duty::Caught => "a caught exception".to_owned(),
        Duty::Handled => "the value of a handler's body".to_owned(),
        Duty::Answer => "a clause's answer".to_owned(),
        Duty::Written => "the value put in a cell".to_owned(),
        Duty::Read => "the value read from a cell".to_owned(),
        Duty::Value => "a value".to_owned(),
    }
}

fn role(duty: Duty) -> Role {
    match duty {
        Duty::Written | Duty::Performed(_) | Duty::Raised => Role::Escapes,
        _ => Role::Here,
    }
}
