//! How far a generator gets, on a clock that every check shares.
//!
//! A check's own steps would make the eager check look later than the lazy one, even where it stops
//! the generator sooner. This clock counts only the reductions of the naive elaboration.

use super::monitor::{Event, Monitor};
use super::{State, monitored};
use crate::elaborate::Check;
use crate::elaborate::core::TermId;
use crate::limits::Limits;
use crate::program::Program;

struct Clock(u64);

impl Monitor for Clock {
    fn event(&mut self, event: Event, _: TermId, _: &mut State) {
        self.0 += u64::from(matches!(
            event,
            Event::Bound
                | Event::Applied
                | Event::HandlerReturned
                | Event::Handled(..)
                | Event::Resumed
                | Event::Caught(_)
                | Event::Generated(_)
                | Event::Built(_)
                | Event::Computed
        ));
    }
}

/// The reductions that the generator of `program` makes, silently, until it ends or `check` stops it.
pub fn reductions(program: &Program, check: Check, limits: &Limits) -> u64 {
    let (_, Clock(count)) =
        monitored(program, check.into(), limits, &mut std::io::sink(), Clock(0));
    count
}
