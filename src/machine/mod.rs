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
mod errors;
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
use self::errors::{describe, refuse};
use self::exports::Exports;
pub use self::heap::Moves;
pub use self::monitor::{Event, Monitor};
pub use self::observe::{Notion, Observation, observe};
pub use self::state::State;
pub use self::trace::{Detail, Rule, TraceStep, trace};
pub use self::value::{Address, Env, Value};
use crate::code::{self, Generated};
use crate::diagnostic::Diagnostic;
use crate::elaborate::core::Core;
use crate::elaborate::{self, Check, Plan, Unrunnable};
use crate::limits::Limits;
use crate::program::{Dialect, ExprId, Program};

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
