//! The words for a verdict that depends on something qsc cannot see.

use crate::classifiers::solver::{ClosedDemand, Fault, Origin, Reason};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{BoundaryKind, Doubt, ExprId, Program};

/// What to say of one place.
struct Words {
    /// The thing itself, as in "code can reach …".
    thing: String,
    label: &'static str,
    help: String,
}

/// `demand` is that of `fault`, as the user sees it.
pub fn diagnostic(program: &Program, fault: &Fault, demand: ClosedDemand) -> Diagnostic {
    let span = |expr: ExprId| program.exprs[expr].span;
    let Words { thing, label, help } = words(program, demand.reason);
    let is_enough = matches!(demand.reason, Reason::Boundary(id)
        if matches!(program.boundaries[id].kind, BoundaryKind::NestedQuote | BoundaryKind::Timing | BoundaryKind::Ambiguous(_)));
    let mut error = match fault.origin {
        Some(Origin::Binder(variable)) => {
            let name = program.var_name(variable);
            let message = format!("code that mentions `{name}` can reach {thing}");
            let error = Diagnostic::new(ErrorCode::Boundary, message);
            let error = error.label(Role::Bound, program.vars[variable].span, "bound here");
            match fault.trail.quoted {
                Some(quoted) => error.label(Role::Quoted, span(quoted), "quoted here"),
                None => error,
            }
        }
        _ if is_enough => Diagnostic::new(ErrorCode::Boundary, format!("this program has {thing}")),
        _ => {
            let error =
                Diagnostic::new(ErrorCode::Boundary, format!("code can come out of {thing}"));
            match demand.reason {
                Reason::Boundary(_) => {
                    error.note("qsc cannot tell which variables that code mentions")
                }
                _ => error.note("that code may have been made by a library that qsc has not read"),
            }
        }
    };
    if let Some(call) = demand.call {
        error = error.label(Role::Call, span(call), "by way of this call");
    }
    error.label(Role::Here, span(demand.expr), label).help(help)
}

fn words(program: &Program, reason: Reason) -> Words {
    const NO_CELL: &str = "or keep code out of every cell, exception and operation, so that \
                           nothing can extrude";
    let (thing, label, help) = match reason {
        Reason::Boundary(id) => {
            let boundary = program.boundaries[id];
            return of_boundary(boundary.kind, program.name(boundary.name));
        }
        Reason::Cast | Reason::Run | Reason::Persist => (
            "a cast, which qsc cannot see through",
            "an existential type, a GADT, a coercion or `Obj` changes a type here",
            format!("let the type show the code, as `'a code` does where `'a` hides it; {NO_CELL}"),
        ),
        Reason::Result => (
            "the result of a run, which qsc has not checked",
            "what this returns deals in code",
            format!("give that result only closed code, {NO_CELL}"),
        ),
        Reason::Unhandled => (
            "`Effect.Unhandled` or a hook for uncaught exceptions, which qsc cannot see into",
            "an operation or exception from here may reach the top level",
            "handle it on every path".to_owned(),
        ),
        Reason::Discontinue => (
            "`discontinue`, which qsc does not follow",
            "an exception goes back into a continuation here",
            "put only closed code in that exception, or pass the code with `continue`".to_owned(),
        ),
    };
    Words { thing: thing.to_owned(), label, help }
}

fn of_boundary(kind: BoundaryKind, name: &str) -> Words {
    let closed = "give it only closed code, and take no code from it";
    let (thing, label, help) = match kind {
        BoundaryKind::Library => {
            let module = name.split('.').next().filter(|&module| module != name);
            let module = module.map_or("its library".to_owned(), |module| format!("`{module}`"));
            (
                format!("`{name}`, whose source qsc has not found"),
                "qsc cannot see into this",
                format!("give qsc the folder that holds the source of {module}, with -I DIR"),
            )
        }
        BoundaryKind::External => {
            (format!("the external `{name}`"), "qsc cannot see into this", closed.to_owned())
        }
        BoundaryKind::Unavailable => (
            format!("`{name}`, of which qsc knows only the type"),
            "qsc cannot see into this",
            closed.to_owned(),
        ),
        BoundaryKind::Node => (
            format!("the extension node `{name}`"),
            "qsc cannot see what this expands to",
            "check the file that the preprocessor writes".to_owned(),
        ),
        BoundaryKind::RecursiveModule => (
            format!("`{name}`, in a recursive module"),
            "qsc does not follow code through this",
            "define the functions that deal in code with `let rec`".to_owned(),
        ),
        BoundaryKind::Object => (
            format!("{name}, which qsc cannot see into"),
            "qsc does not follow code through this",
            "let only closed code through. qsc does follow code through a record, and through a \
             handler whose clauses each name one operation"
                .to_owned(),
        ),
        BoundaryKind::Unfollowed => (
            format!("{name}, which qsc does not follow"),
            "qsc does not follow code through this",
            "pass the code as an argument or a result, or in a variant or a record".to_owned(),
        ),
        BoundaryKind::NestedQuote => (
            "a quote inside a quote, and something that could carry code out of its binder"
                .to_owned(),
            "qsc does not check the generator that this belongs to",
            "check the generated generator on its own, or keep code out of every cell, exception \
             and operation, at both stages"
                .to_owned(),
        ),
        BoundaryKind::Timing => (
            format!("{name}, and a handler that takes code"),
            "OCaml 4 and 5 evaluate this at different times, and so under different handlers",
            "evaluate it in the body of the function, or name its last parameter: `l = match l with` \
             in place of `= function`"
                .to_owned(),
        ),
        BoundaryKind::Ambiguous(doubt) => {
            let (label, help) = of_doubt(doubt);
            (name.to_owned(), label, help.to_owned())
        }
        BoundaryKind::Parameter => (
            format!("the functor parameter `{name}`"),
            "qsc cannot see into this",
            "apply the functor".to_owned(),
        ),
        BoundaryKind::Broken => (
            format!("`{name}`, whose definition has an error"),
            "qsc cannot see into this",
            "mend that error first".to_owned(),
        ),
    };
    Words { thing, label, help }
}

fn of_doubt(doubt: Doubt) -> (&'static str, &'static str) {
    match doubt {
        Doubt::Labels => (
            "qsc cannot tell which parameter gets which argument",
            "write the labels, or annotate the function with its whole type",
        ),
        Doubt::Version => (
            "OCaml 4.14 and 5.3 may mean different things by this",
            "rename your own, or write the library's with its module, as in `List.take`",
        ),
        Doubt::Names => (
            "qsc cannot tell which names this hides",
            "write the signature out, or use qualified names in place of `open` and `include`",
        ),
        Doubt::Dune => (
            "it is in a dune file that builds this file, or in one above that",
            "simplify that setting, or check a copy of the sources outside the dune project, with -I DIR",
        ),
        Doubt::File => (
            "qsc cannot tell which is meant",
            "rename one of them; a module of the standard library counts as one",
        ),
        Doubt::Link => (
            "qsc cannot rule out a leak if that file is added",
            "if your build links that file, check a program that opens it; if not, move it to another folder",
        ),
        Doubt::Caller => (
            "that code may put a function here that keeps what it is given",
            "pass the function as an argument, in place of storing it",
        ),
        Doubt::Build => (
            "the verdict on this file may depend on that",
            "see that the other file is accepted and has no name that this program uses, or move it out of the project; \
             or check a copy of the sources outside the dune project, with -I DIR",
        ),
        Doubt::Text => (
            "qsc cannot tell what OCaml makes of this",
            "write it in a plainer way, or leave it out",
        ),
    }
}
