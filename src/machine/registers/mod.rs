//! Plain computation, on registers.
//!
//! In `walk (n / 2) (steps + 1)` the rules push four frames and extend five environments, and no
//! operation or `dlet` ever sees one of them. So a function that is called often is [compiled](compile)
//! to [instructions](instruction) that keep its variables in registers, and count the same steps.
//!
//! They do only what is plain: arithmetic, data, cells, matching, loops and calls. At anything else,
//! such as a quote, a `perform` or a division by zero, they [spill](spill): they build the very
//! configuration that the rules would have reached, and the rules go on from there. They also spill
//! before each collection, so the collector knows nothing of registers.

mod compile;
mod execute;
mod instruction;
mod patterns;
mod spill;

use index_vec::IndexVec;

use self::compile::Compiler;
use self::instruction::{Code, Instruction, Pc};
use super::State;
use super::driver::{Focus, Machine, Step};
use super::monitor::Monitor;
use super::value::{Env, Value};
use crate::elaborate::core::TermId;

/// How often the rules enter a function or a turn of a loop before it is compiled.
const WARM_UP: u8 = if cfg!(test) { 1 } else { 8 };

/// A stay on registers that ends at something which is not plain is futile, unless it took this many
/// steps for each cell that its spill then builds.
const STEPS_PER_CELL: usize = if cfg!(test) { 0 } else { 2 };

/// How many more futile stays than others it takes to give up on a way in.
const PATIENCE: u8 = 32;

/// What is known of a lambda or a loop.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// Its instructions, given one argument or the loop's index.
    start: Option<Pc>,
    /// Those of a curried function, given all its arguments.
    saturated: Option<Pc>,
    in_library: bool,
    visits: u8,
    futile: u8,
}

/// A call that is waiting for its callee.
#[derive(Clone, Copy)]
struct Caller {
    /// The call.
    pc: Pc,
    activation: Activation,
    result: u8,
}

/// One call in progress.
#[derive(Clone, Copy)]
struct Activation {
    /// Its first register.
    base: u32,
    /// The variables from outside.
    env: Env,
    /// The user's call into the library, for a [mark](super::stack::Phase::Call).
    mark: Option<TermId>,
}

#[derive(Default)]
pub struct Registers {
    code: Code,
    entries: IndexVec<TermId, Entry>,
    file: Vec<Value>,
    callers: Vec<Caller>,
    /// The monitor [hears of writes](Monitor::HEARS_WRITES), so the rules make them.
    spills_writes: bool,
}

/// How a stay on registers ends.
enum Exit {
    Returned(Value),
    /// The rules must do what the instruction here stands for.
    Spill(Pc, Activation),
}

impl Registers {
    fn entry(&mut self, term: TermId) -> &mut Entry {
        if self.entries.len() <= term.index() {
            self.entries.resize(term.index() + 1, Entry::default());
        }
        &mut self.entries[term]
    }

    /// The instructions of `term`, which has the variables of `env` from outside.
    fn compiled(&mut self, term: TermId, is_saturated: bool, env: Env, state: &State) -> Pc {
        let pc = Compiler::new(&mut self.code, state, state.heap.next_slot(env))
            .block(term, is_saturated);
        let entry = self.entry(term);
        *if is_saturated { &mut entry.saturated } else { &mut entry.start } = Some(pc);
        entry.in_library = state.core.is_library(term);
        pc
    }

    /// Where to start `term`, if it is worth starting.
    #[inline]
    fn way_in(&mut self, term: TermId, env: Env, state: &State) -> Option<Pc> {
        let entry = self.entry(term);
        match entry.start {
            Some(pc) => (entry.futile < PATIENCE).then_some(pc),
            None => {
                entry.visits += 1;
                (entry.visits >= WARM_UP).then(|| self.compiled(term, false, env, state))
            }
        }
    }
}

impl<M: Monitor> Machine<'_, M> {
    /// Goes on from the step that has just entered `term`: a lambda with this `argument`, or a turn
    /// of a loop with this index. There is no result if that is left to the rules.
    #[inline(always)]
    pub(super) fn on_registers(&mut self, term: TermId, env: Env, argument: Value) -> Option<Step> {
        if M::HEARS_EVERY_STEP {
            return None;
        }
        let pc = self.registers.way_in(term, env, &self.state)?;
        Some(self.stay(term, pc, env, argument))
    }

    #[inline(never)]
    fn stay(&mut self, term: TermId, pc: Pc, env: Env, argument: Value) -> Step {
        self.registers.spills_writes = M::HEARS_WRITES;
        let before = self.state.meter.steps;
        let exit = self.registers.execute(pc, env, argument, &mut self.state);
        let steps = (self.state.meter.steps - before) as usize;
        let (next, is_futile) = match exit {
            Exit::Returned(value) => (Ok(Focus::Value(value)), false),
            Exit::Spill(pc, activation) => {
                let is_static =
                    matches!(self.registers.code.instructions[pc.index()], Instruction::Spill);
                let cells = self.state.heap.cell_count();
                let next = self.spill(pc, activation);
                (
                    next,
                    is_static
                        && steps < STEPS_PER_CELL * (4 + self.state.heap.cell_count() - cells),
                )
            }
        };
        let futile = &mut self.registers.entry(term).futile;
        *futile = if is_futile { *futile + 1 } else { futile.saturating_sub(1) };
        next
    }
}
