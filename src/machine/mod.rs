//! The machine ⟨t; E; U; M; I⟩, which runs generators and the programs that they generate.
//!
//! Under C4C, `try << fun x -> $(perform (Op <<x>>)) >> with effect Op y, k -> continue k << $y + 0 >>`
//! goes like this:
//!
//! ```text
//! Cng-Psh  dlet(x, [-])        π(E) = {x}  M = ∅
//! Eff-Op   Op <<x>>            π(E) = ∅    M = {x}
//! Sec-Cms  check_M <<x + 0>>   passes, since x is muted
//! Eff-Cnt  continue k          π(E) = {x}  M = {x}
//! ```

mod blame;
mod clock;
mod compare;
mod dispatch;
mod driver;
mod exports;
mod failure;
mod float;
mod handlers;
mod heap;
mod meter;
mod monitor;
mod number;
mod observe;
mod pattern;
mod primitive;
mod registers;
mod rules;
mod scopes;
mod shortcut;
mod show;
mod stack;
mod staging;
mod state;
pub mod tags;
#[cfg(test)]
pub mod tests;
mod trace;
mod value;

use std::io;

pub use self::clock::reductions;
use self::driver::{Cause, Halt, Machine};
use self::exports::Exports;
pub use self::heap::Moves;
pub use self::monitor::{Event, Monitor};
pub use self::observe::{Notion, Observation, observe};
pub use self::state::State;
pub use self::trace::{Detail, Rule, TraceStep, trace};
pub use self::value::{Address, Env, Value};
use crate::code::{self, Generated};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::elaborate::core::Core;
use crate::elaborate::{self, Check, Plan, Unrunnable};
use crate::limits::{Limit, Limits};
use crate::program::{
    Boundary, BoundaryKind, ConstructorId, Dialect, ExprId, ExprKind, Primitive, Program,
};

/// One run of a generator.
#[derive(Debug)]
pub struct Run {
    pub outcome: Outcome,
    /// The transitions that the machine made.
    pub steps: u64,
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant)] // A run has one.
pub enum Outcome {
    Generated(Generated),
    /// The check found an escaped variable.
    Rejected(Diagnostic),
    /// The generator raised an exception that nothing caught.
    Failed(Diagnostic),
    /// A limit stopped the generator, or it came to something that qsc cannot see.
    Undecided(Diagnostic),
}

const GENERATOR: &str = "the generator";
const GENERATED: &str = "the generated program";

/// Runs the generator of a well-typed `program` under `check`. What it prints goes to `out`.
pub fn generate(program: &Program, check: Check, limits: &Limits, out: &mut dyn io::Write) -> Run {
    monitored(program, check.into(), limits, out, ()).0
}

/// As [`generate`], but in MetaOCaml a failed check raises a `Failure` that the program may catch.
pub fn run_script(
    program: &Program,
    check: Check,
    limits: &Limits,
    out: &mut dyn io::Write,
    errors: &mut dyn io::Write,
) -> Run {
    let core = elaborate::generator(program, check.into());
    let mut machine = Machine::new(State::new(program, core, limits, out), ());
    machine.state.output.errors = Some(errors);
    if program.dialect == Dialect::MetaOcaml {
        machine.failures.tolerated = u64::MAX;
    }
    finish(machine, limits).0
}

/// As [`generate`], and gathers the [exports](Generated::exports) of a MetaOCaml program.
pub fn exports(program: &Program, check: Check, limits: &Limits, out: &mut dyn io::Write) -> Run {
    if program.dialect == Dialect::Qsc {
        return generate(program, check, limits, out);
    }
    let (Run { outcome, steps }, Exports { found, .. }) =
        monitored(program, check.into(), limits, out, Exports::default());
    let outcome = match outcome {
        Outcome::Generated(generated) => {
            placed(program, Generated { exports: found, ..generated }, limits)
        }
        other => other,
    };
    Run { outcome, steps }
}

/// `generated`, with every pending binding in its place.
fn placed(program: &Program, mut generated: Generated, limits: &Limits) -> Outcome {
    let Generated { store, items, exports } = &mut generated;
    let mut budget = meter::max_bytes(limits) / staging::BYTES_PER_NODE;
    let values = items.iter_mut().flat_map(|item| &mut item.values);
    for code in values.chain(exports.iter_mut().map(|export| &mut export.code)) {
        let at = match store.get(*code) {
            code::Code::Form { source, .. } => source,
            _ => ExprId::new(0),
        };
        match code::place(program, store, *code, at, &mut budget) {
            Some(done) => *code = done,
            None => return Outcome::Undecided(refuse(Unrunnable::TooLarge(at), program, limits)),
        }
    }
    Outcome::Generated(generated)
}

fn monitored<M: Monitor>(
    program: &Program,
    plan: Plan,
    limits: &Limits,
    out: &mut dyn io::Write,
    monitor: M,
) -> (Run, M) {
    run_generator(program, elaborate::generator(program, plan), limits, out, monitor)
}

/// Runs `core`, which is an elaboration of the generator of `program`.
pub fn run_generator<M: Monitor>(
    program: &Program,
    core: Core,
    limits: &Limits,
    out: &mut dyn io::Write,
    monitor: M,
) -> (Run, M) {
    finish(Machine::new(State::new(program, core, limits, out), monitor), limits)
}

fn finish<M: Monitor>(mut machine: Machine<M>, limits: &Limits) -> (Run, M) {
    let result = machine.run();
    let Machine { state, monitor, failures, .. } = machine;
    let (program, steps, inserts) = (state.program, state.meter.steps, state.core.inserts);
    let subject = match program.dialect {
        Dialect::Qsc => GENERATOR,
        Dialect::MetaOcaml => "the program",
    };
    let result = result.or_else(|halt| match (halt.cause, program.dialect) {
        (Cause::Exited(0), Dialect::MetaOcaml) => Ok(Vec::new()),
        _ => Err(*halt),
    });
    let outcome = match result {
        Ok(items) => {
            let generated = Generated { store: state.into_store(), items, exports: Vec::new() };
            if inserts { placed(program, generated, limits) } else { Outcome::Generated(generated) }
        }
        Err(Halt { cause: Cause::Extrusion { code, param }, site }) => {
            Outcome::Rejected(blame::tell(state, limits, failures.before, (code, param), site))
        }
        Err(halt @ Halt { cause: Cause::Uncaught(_), site }) => {
            let error = describe(halt, &state, subject, limits);
            Outcome::Failed(blame::with_callers(error, state, limits, failures.tolerated, site))
        }
        Err(halt) => match describe(halt, &state, subject, limits) {
            error if error.code.is_undecided() => Outcome::Undecided(error),
            error => Outcome::Failed(error),
        },
    };
    (Run { outcome, steps }, monitor)
}

/// Runs a generated program. What it prints goes to `out`.
pub fn execute(
    program: &Program,
    generated: &Generated,
    limits: &Limits,
    out: &mut dyn io::Write,
) -> Result<(), Diagnostic> {
    execute_apart(program, generated, limits, out, &mut io::sink())
}

/// As [`execute`], and what it prints to standard error goes to `errors`.
pub fn execute_apart(
    program: &Program,
    generated: &Generated,
    limits: &Limits,
    out: &mut dyn io::Write,
    errors: &mut dyn io::Write,
) -> Result<(), Diagnostic> {
    let core = elaborate::runnable(program, generated, meter::max_bytes(limits) / 2)
        .map_err(|reason| refuse(reason, program, limits))?;
    let mut machine = Machine::new(State::new(program, core, limits, out), ());
    machine.state.output.errors = Some(errors);
    match machine.run() {
        Ok(_) => Ok(()),
        Err(halt) if matches!(halt.cause, Cause::Exited(0)) => Ok(()),
        Err(halt) => Err(describe(*halt, &machine.state, GENERATED, limits)),
    }
}

fn refuse(reason: Unrunnable, program: &Program, limits: &Limits) -> Diagnostic {
    match reason {
        Unrunnable::TooLarge(at) => limits
            .exceeded(Limit::Memory, GENERATED, program.exprs[at].span)
            .note("code that is spliced in several places counts once for each"),
        Unrunnable::Unbound { binder, at } => {
            let name = program.var_name(binder);
            let message = format!("{GENERATED} uses `{name}` outside its scope, so it cannot run");
            Diagnostic::new(ErrorCode::UnknownName, message)
                .label(Role::Bound, program.vars[binder].span, format!("`{name}` is bound here"))
                .label(Role::Quoted, program.exprs[at].span, "this ends up outside that binder")
                .help("generate it with a check, such as `--dynamic c4c`, to see where it escapes")
        }
    }
}

/// The error for a run of `subject` that ended other than by a failed check.
fn describe(halt: Halt, state: &State, subject: &str, limits: &Limits) -> Diagnostic {
    let program = state.program;
    let span = state.span(halt.site);
    match halt.cause {
        Cause::Limit(limit) => limits.exceeded(limit, subject, span),
        Cause::Interrupted => Diagnostic::new(
            ErrorCode::Limit,
            format!("{subject} was interrupted"),
        )
        .label(Role::Here, span, "qsc stopped here"),
        Cause::Uncaught(exception) => {
            let (label, help) = match exception {
                Value::Data(ConstructorId::MATCH_FAILURE, _) => (
                    "no case of this matches the value",
                    "add a case for the values that are left out",
                ),
                Value::Data(ConstructorId::ASSERT_FAILURE, _) => (
                    "this assertion is false",
                    "mend what makes it false, or catch it with `try … with`",
                ),
                _ => (
                    "raised here, and nothing catches it",
                    "avoid it, or catch it with `try … with`",
                ),
            };
            let message = format!("{subject} raised `{}`", state.show(exception));
            Diagnostic::new(ErrorCode::UncaughtException, message)
                .label(Role::Here, span, label)
                .help(help)
        }
        Cause::Exited(status) => {
            let message = format!("{subject} exited with status {status}");
            Diagnostic::new(ErrorCode::UncaughtException, message)
                .label(Role::Here, span, "it ends here")
                .help("avoid this call of `exit`")
        }
        Cause::Unhandled(operation) => {
            let name = program.name(program.operations[operation].name);
            let message = format!("{subject} performed `{name}`, and no handler took it");
            Diagnostic::new(ErrorCode::UnhandledOperation, message)
                .label(Role::Here, span, "performed here")
                .help(format!("put this inside `try … with effect {name} v, k -> …`"))
        }
        Cause::ResumedTwice => {
            let message = format!("{subject} raised `Effect.Continuation_already_resumed`");
            Diagnostic::new(ErrorCode::UncaughtException, message)
                .label(Role::Here, span, "this continuation has been resumed before")
                .help("OCaml resumes a continuation at most once")
        }
        Cause::Unrunnable(reason) => refuse(reason, program, limits),
        Cause::Boundary(boundary) => {
            let Boundary { kind, name } = program.boundaries[boundary];
            let name = program.name(name);
            let (what, help) = match kind {
                BoundaryKind::Library => (
                    format!("`{name}`, whose source qsc does not have"),
                    Some("name the folder that holds it with -I"),
                ),
                BoundaryKind::External => {
                    (format!("the external `{name}`, which qsc does not call"), None)
                }
                BoundaryKind::Unavailable => (format!("`{name}`, which qsc does not run"), None),
                BoundaryKind::Node => (format!("`{name}`, which is for a preprocessor"), None),
                BoundaryKind::RecursiveModule => {
                    (format!("`{name}`, of a recursive module, which qsc does not run"), None)
                }
                BoundaryKind::Object | BoundaryKind::Unfollowed => {
                    (format!("{name}, which qsc does not run"), None)
                }
                BoundaryKind::NestedQuote => (
                    "a binding or a case that was inserted into a quote inside a quote".to_owned(),
                    None,
                ),
                BoundaryKind::Parameter | BoundaryKind::Broken => {
                    (format!("`{name}`, which has no value"), None)
                }
            };
            Diagnostic::new(ErrorCode::Boundary, format!("{subject} needs {what}"))
                .label(Role::Here, span, "the run stops here")
                .help(help.unwrap_or(
                    "`qsc check --classifiers --static-only` gives a verdict with no run",
                ))
        }
        Cause::Stuck if state.last_cast.is_some() => {
            let source = state.core.sources[state.last_cast.unwrap_or(halt.site)];
            let is_cast =
                matches!(program.exprs[source].kind, ExprKind::Primitive(Primitive::Cast, _));
            let (message, label) = match is_cast {
                true => ("uses a value at another type than its own", "after this cast"),
                false => ("looks into a value that qsc has not built", "which comes from here"),
            };
            Diagnostic::new(ErrorCode::Boundary, format!("{subject} {message}"))
                .label(Role::Here, span, "the run stops here")
                .label(Role::Related, program.exprs[source].span, label)
                .help("qsc does not lay values out in memory as OCaml does, so it cannot tell what this gives")
        }
        Cause::Stuck | Cause::Extrusion { .. } => Diagnostic::new(
            ErrorCode::Internal,
            format!("no rule of the machine applies to {subject}"),
        )
        .label(Role::Here, span, "it is stuck here")
        .help("a well-typed program cannot do this, so it is a fault in qsc: please report it"),
    }
}
