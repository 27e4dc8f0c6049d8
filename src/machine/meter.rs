//! Counting steps, so that a run which would not end is stopped.

use crate::limits::Limits;

/// How many steps pass between two looks at the memory, the limits and the output.
const STEPS_BETWEEN_PAUSES: u64 = if cfg!(test) { 16 } else { 2048 };

/// How many steps on [registers](super::registers) count as one against the limit, since they take
/// that much less time.
pub const PLAIN_STEPS_PER_STEP: u64 = 8;

/// Addresses have 32 bits, which is room for this much whatever the limit says.
const MOST_MEBIBYTES: u64 = 16 << 10;

pub fn max_bytes(limits: &Limits) -> usize {
    usize::try_from(limits.memory_mib.min(MOST_MEBIBYTES) << 20).unwrap_or(usize::MAX)
}

pub struct Meter {
    /// Transitions of the machine.
    pub steps: u64,
    /// The exceptions raised, by which a replay finds the last.
    pub raises: u64,
    /// Work within a transition that follows the size of the data, such as a comparison's.
    charged: u64,
    /// Steps that do not count against the limit.
    excused: u64,
    pause_at: u64,
    max_steps: u64,
    pub max_bytes: usize,
    /// A monitor has seen enough.
    pub interrupted: bool,
}

impl Meter {
    pub fn new(limits: &Limits) -> Meter {
        Meter {
            steps: 0,
            raises: 0,
            charged: 0,
            excused: 0,
            pause_at: STEPS_BETWEEN_PAUSES.min(limits.steps),
            max_steps: limits.steps,
            max_bytes: max_bytes(limits),
            interrupted: false,
        }
    }

    #[inline]
    pub fn must_pause(&self) -> bool {
        self.steps >= self.pause_at
    }

    /// Counts `work` against the limit on steps, and brings the next pause nearer by as much.
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.charged += work as u64;
        self.pause_at = self.pause_at.saturating_sub(work as u64);
    }

    /// How many steps may be taken on registers before the next pause.
    #[inline]
    pub fn plain_fuel(&self) -> i64 {
        (self.pause_at.saturating_sub(self.steps) * PLAIN_STEPS_PER_STEP) as i64
    }

    /// Counts `steps` that were taken on registers, and took as long as `extra` more would.
    pub fn count_plain(&mut self, steps: u64, extra: u64) {
        let excused = steps.saturating_sub((steps + extra).div_ceil(PLAIN_STEPS_PER_STEP));
        self.steps += steps;
        self.excused += excused;
        self.pause_at += excused;
    }

    pub fn steps_left(&self) -> u64 {
        self.max_steps.saturating_sub(self.steps - self.excused + self.charged)
    }

    pub fn schedule_pause(&mut self) {
        self.pause_at = self.steps + STEPS_BETWEEN_PAUSES.min(self.steps_left());
    }

    /// Ends the run before its next step.
    pub fn interrupt(&mut self) {
        self.interrupted = true;
        self.pause_at = 0;
    }
}
