//! Scope extrusion itself, as opposed to what a check makes of it.
//!
//! The paper defines three notions, each a property of a configuration. They are observed on a run
//! that has every `dlet` frame and no check. A handler that is given `<<x>>` from under its binder,
//! returns it from a `let`, and throws it away shows eager extrusion but not lazy extrusion; the
//! eager check accepts that program, and so is not correct on it.

use super::monitor::{Event, Monitor};
use super::value::Value;
use super::{Outcome, State, monitored};
use crate::elaborate::core::{Muted, TermId};
use crate::elaborate::{Check, Plan};
use crate::limits::Limits;
use crate::program::Program;

/// A definition of scope extrusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notion {
    /// A top-level splice returns ill-scoped code, or open code is closed or run.
    Lazy,
    /// Any term returns ill-scoped code.
    Eager,
    /// The run will come to lazy extrusion.
    Inevitable,
}

impl Notion {
    /// The notion against which the paper measures `check`. Having no check is measured as the
    /// lazy one is.
    pub fn of(check: Check) -> Notion {
        match check {
            Check::Naive | Check::Lazy => Notion::Lazy,
            Check::Eager => Notion::Eager,
            Check::C4c | Check::Macocaml => Notion::Inevitable,
        }
    }
}

/// What an unchecked run of a generator showed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Observation {
    lazy: bool,
    eager: bool,
    /// A limit stopped the run, so what it did not show might still have come.
    cut_short: bool,
}

impl Observation {
    /// Whether some configuration of the run exhibits `notion`, unless a limit left that open.
    pub fn exhibits(&self, notion: Notion) -> Option<bool> {
        let seen = match notion {
            Notion::Eager => self.eager,
            // Runs are deterministic: if one comes to lazy extrusion, that was always inevitable.
            Notion::Lazy | Notion::Inevitable => self.lazy,
        };
        (seen || !self.cut_short).then_some(seen)
    }

    /// Whether a check that `rejects` the program, or does not, is correct on it with respect to
    /// `notion`: extrusion implies rejection.
    pub fn is_correct(&self, notion: Notion, rejects: bool) -> Option<bool> {
        if rejects { Some(true) } else { self.exhibits(notion).map(|extrudes| !extrudes) }
    }
}

impl Monitor for Observation {
    fn event(&mut self, event: Event, _: TermId, state: &mut State) {
        if let Event::Closing { code, .. } = event
            && state.scopes.oldest_free(&state.store, code).is_some()
        {
            self.lazy = true;
            return state.meter.interrupt();
        }
        let mut is_ill_scoped =
            |code| state.scopes.escaped(&state.store, code, Muted::Counted).is_some();
        match event {
            Event::Returned(Value::Code(code)) => self.eager = self.eager || is_ill_scoped(code),
            Event::EndingSplice(Value::Code(code)) if is_ill_scoped(code) => {
                self.lazy = true;
                state.meter.interrupt();
            }
            _ => {}
        }
    }
}

/// Runs the generator of a well-typed `program`, silently and with no check.
pub fn observe(program: &Program, limits: &Limits) -> Observation {
    let (run, seen) =
        monitored(program, Plan::OBSERVED, limits, &mut std::io::sink(), Observation::default());
    Observation { cut_short: !seen.lazy && matches!(run.outcome, Outcome::Undecided(_)), ..seen }
}
