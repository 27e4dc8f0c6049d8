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
mod handlers;
mod heap;
mod meter;
mod monitor;
mod number;
mod observe;
mod pattern;
mod primitive;
mod rules;
mod scopes;
mod shortcut;
mod show;
mod stack;
mod state;
pub mod tags;
#[cfg(test)]
pub mod tests;
mod trace;
mod value;

use std::io;

pub use self::clock::reductions;
use self::driver::{Cause, Halt, Machine};
pub use self::heap::Moves;
pub use self::monitor::{Event, Monitor};
pub use self::observe::{Notion, Observation, observe};
pub use self::state::State;
pub use self::trace::{Detail, Rule, TraceStep, trace};
pub use self::value::{Address, Env, Value};
use crate::code::Generated;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::elaborate::core::Core;
use crate::elaborate::{self, Check, Plan, Unrunnable};
use crate::limits::{Limit, Limits};
use crate::program::{ConstructorId, Program};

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
    /// A limit stopped the generator.
    Undecided(Diagnostic),
}

const GENERATOR: &str = "the generator";
const GENERATED: &str = "the generated program";

/// Runs the generator of a well-typed `program` under `check`. What it prints goes to `out`.
pub fn generate(program: &Program, check: Check, limits: &Limits, out: &mut dyn io::Write) -> Run {
    monitored(program, check.into(), limits, out, ()).0
}

fn monitored<M: Monitor>(
    program: &Program,
    plan: Plan,
    limits: &Limits,
    out: &mut dyn io::Write,
    monitor: M,
) -> (Run, M) {
    run_generator(program, &elaborate::generator(program, plan), limits, out, monitor)
}

/// Runs `core`, which is an elaboration of the generator of `program`.
pub fn run_generator<M: Monitor>(
    program: &Program,
    core: &Core,
    limits: &Limits,
    out: &mut dyn io::Write,
    monitor: M,
) -> (Run, M) {
    let mut machine = Machine::new(State::new(program, core, limits, out), monitor);
    let result = machine.run();
    let Machine { state, monitor, .. } = machine;
    let steps = state.meter.steps;
    let outcome = match result.map_err(|halt| *halt) {
        Ok(items) => {
            Outcome::Generated(Generated { store: state.into_store(), items, exports: Vec::new() })
        }
        Err(Halt { cause: Cause::Extrusion { code, param }, site }) => {
            Outcome::Rejected(blame::tell(state, limits, (code, param), core.sources[site]))
        }
        Err(halt @ Halt { cause: Cause::Limit(_) | Cause::Interrupted, .. }) => {
            Outcome::Undecided(describe(halt, &state, GENERATOR, limits))
        }
        Err(halt @ Halt { cause: Cause::Uncaught(_), site }) => {
            let error = describe(halt, &state, GENERATOR, limits);
            Outcome::Failed(blame::with_callers(error, state, limits, core.sources[site]))
        }
        Err(halt) => Outcome::Failed(describe(halt, &state, GENERATOR, limits)),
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
    let core = elaborate::runnable(program, generated, meter::max_bytes(limits) / 2)
        .map_err(|reason| refuse(reason, program, limits))?;
    let mut machine = Machine::new(State::new(program, &core, limits, out), ());
    match machine.run() {
        Ok(_) => Ok(()),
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
        Cause::Stuck | Cause::Extrusion { .. } => Diagnostic::new(
            ErrorCode::Internal,
            format!("no rule of the machine applies to {subject}"),
        )
        .label(Role::Here, span, "it is stuck here")
        .help("a well-typed program cannot do this, so it is a fault in qsc: please report it"),
    }
}
