//! The story of a failed check, recovered by running the generator again.
//!
//! A failed check knows only that `x` is free in, say, `<< x + 1 >>`. Generation is deterministic,
//! so a silent replay builds the same nodes under the same numbers, and can watch the [`Path`] from
//! that occurrence of `x` to the whole: which write, `perform` or `raise` takes a part of it out of
//! the binder, and which quote first builds on it. A second replay looks at the stack at those two
//! steps, for the calls. A run that passes pays for none of this.

mod calls;
mod holdings;
mod path;
mod witness;

use self::calls::{AtRaise, Sighting, Snapshots};
use self::path::Path;
use self::witness::Witness;
use super::State;
use super::driver::Machine;
use super::meter::PLAIN_STEPS_PER_STEP;
use super::monitor::Monitor;
use crate::code::{CodeId, Param};
use crate::diagnostic::{Diagnostic, Role};
use crate::elaborate::core::{Core, TermId};
use crate::elaborate::{self, Plan};
use crate::escape::{self, Carrier, Demand, Escape, Evidence, OpenCode};
use crate::limits::Limits;
use crate::program::{Dialect, ExprId, Program};

/// How much of the offending code an error shows.
const EXCERPT_CHARS: usize = 56;

/// The error for the check at `site`, which found `param` free in `code`. The program had caught
/// the failures of `earlier` checks.
pub fn tell(
    mut failed: State,
    limits: &Limits,
    earlier: u64,
    (code, param): (CodeId, Param),
    site: TermId,
) -> Diagnostic {
    let (program, plan) = (failed.program, failed.core.plan);
    let variable = failed.store.binder(param);
    let path = Path::find(&mut failed, code, param);
    let check = failed.core.sources[site];
    let excerpt = failed.excerpt(code, EXCERPT_CHARS);
    let may_be_caught = program.dialect == Dialect::MetaOcaml && failed.may_catch();
    let store = failed.into_store();

    // The lazy check declares no quoted binder. Declaring them changes none of its verdicts, since
    // it checks only outside every quote, and shows when each variable leaves its scope.
    let core = || elaborate::generator(program, Plan { declares_quoted: true, ..plan });
    let testimony =
        replay(program, core(), limits, earlier, Witness::new(param, &path)).testimony();
    let (carry, stray) = (testimony.carry, testimony.stray);
    let snapshots = Snapshots::new(
        variable,
        path.leaf(),
        carry.map(|carry| carry.step),
        stray.map(|stray| stray.step),
    );
    let Snapshots { at_quote, at_escape, at_use, .. } =
        replay(program, core(), limits, earlier, snapshots);

    let quoted = path.occurrence(&store);
    let escapes = carry.map_or(quoted.unwrap_or(check), |carry| carry.source);
    let used = stray.map_or(check, |stray| match stray.call {
        Some(call) => call,
        None => path.splice(program, &store, stray.height, stray.source),
    });
    let escape = Escape {
        variable,
        evidence: Evidence::Dynamic,
        quoted,
        quoted_in: at_quote.innermost(),
        carrier: carry.map_or(Carrier::Call, |carry| carry.carrier),
        escapes,
        used: Some(used),
        calls: at_escape.worth_labelling(program, escapes),
        other_instance: at_use.under_binder,
    };
    // With its binder still there, nothing has carried the variable out: `run` wants it too soon.
    let demand = match (testimony.in_scope, carry, testimony.persisted) {
        (true, ..) => Some((Demand::Run, check)),
        (false, None, Some(value)) => Some((Demand::Persist, value)),
        (false, ..) => None,
    };
    let mut error = match demand {
        None => escape.diagnostic(program),
        Some((demand, at)) => {
            let calls = if at == check { at_use.worth_labelling(program, at) } else { Vec::new() };
            let error = OpenCode {
                variable,
                evidence: Evidence::Dynamic,
                quoted,
                quoted_in: at_quote.innermost(),
                demand,
                at,
                calls,
            }
            .diagnostic(program);
            if at == check {
                error
            } else {
                error.label(Role::Used, program.exprs[used].span, "used out of scope")
            }
        }
    };
    if let Some(call) = testimony.bound_by.filter(|_| program.vars[variable].span.is_library()) {
        error = error.label(Role::Bound, program.exprs[call].span, "this call binds it");
    }
    let made_at = carry.and_then(|carry| carry.made_at).filter(|_| demand.is_none());
    if let Some(made_at) = made_at {
        error = escape::made_here(error, program, made_at, "made here, outside the binder");
    }
    if may_be_caught {
        error = error.note(
            "the program may catch this as a `Failure`, and `qsc run` then goes on as BER does",
        );
    }
    if let Some(lender) = carry.and_then(|carry| carry.lent_by) {
        let text = "this lends it to the handler, which keeps it";
        error = error.label(Role::Escapes, program.exprs[lender].span, text);
    }
    error = error.note(format!("the offending code is {}", program.dialect.quote(&excerpt)));
    with_chains(error, program, [(&at_escape, escapes), (&at_use, used)])
}

/// Adds the calls that led to `place` to the `error` of a run whose last exception, raised there,
/// was not caught.
pub fn with_callers(
    mut error: Diagnostic,
    failed: State,
    limits: &Limits,
    tolerated: u64,
    site: TermId,
) -> Diagnostic {
    let (program, number) = (failed.program, failed.meter.raises);
    let (place, core) =
        (failed.core.sources[site], elaborate::generator(program, failed.core.plan));
    drop(failed);
    let watcher = AtRaise { number, place, sighting: Sighting::default() };
    let AtRaise { sighting, .. } = replay(program, core, limits, tolerated, watcher);
    if let Some(call) = sighting.outermost(program, place) {
        error = error.label(Role::Call, program.exprs[call].span, "by way of this call");
    }
    match sighting.chain(program, place) {
        Some(chain) => error.note(format!("it is raised in {chain}")),
        None => error,
    }
}

/// Adds the chains of calls that lead to the escape and to the use.
fn with_chains(
    mut error: Diagnostic,
    program: &Program,
    places: [(&Sighting, ExprId); 2],
) -> Diagnostic {
    let [to_escape, to_use] = places.map(|(sighting, place)| sighting.chain(program, place));
    if let Some(chain) = &to_escape {
        error = error.note(format!("it escapes in {chain}"));
    }
    if let Some(chain) = to_use.filter(|chain| Some(chain) != to_escape.as_ref()) {
        error = error.note(format!("it is used in {chain}"));
    }
    error
}

/// Runs the generator again in silence. Watching takes steps and memory that the first run did not
/// need, so the limits are wider.
fn replay<M: Monitor>(
    program: &Program,
    core: Core,
    limits: &Limits,
    tolerated: u64,
    monitor: M,
) -> M {
    let limits = Limits {
        steps: limits.steps.saturating_mul(4 * PLAIN_STEPS_PER_STEP),
        memory_mib: limits.memory_mib.saturating_mul(2),
        ..*limits
    };
    let mut silence = std::io::sink();
    let mut machine = Machine::new(State::new(program, core, &limits, &mut silence), monitor);
    machine.failures.tolerated = tolerated;
    // It ends as the first run did.
    let _ = machine.run();
    machine.monitor
}
