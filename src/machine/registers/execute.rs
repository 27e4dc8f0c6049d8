//! The loop that runs instructions.

use super::instruction::{Answer, Code, Instruction as I, List, Pc, Register, WINDOW};
use super::spill::Window;
use super::{Activation, Caller, Exit, Registers};
use crate::elaborate::core::{Term, TermId};
use crate::machine::meter::PLAIN_STEPS_PER_STEP;
use crate::machine::primitive::arithmetic;
use crate::machine::{Env, State, Value};
use crate::program::Primitive;

/// How many registers all the calls in progress may take before they spill.
const MOST_REGISTERS: usize = 1 << 16;

/// What a call or a turn of a loop costs beyond its steps, and what building a value does. With
/// these, any loop comes to the limit on steps in about the same time.
const CALL: i64 = PLAIN_STEPS_PER_STEP as i64;
const ALLOCATION: i64 = CALL / 2;

/// Where the loop is.
#[derive(Clone, Copy)]
struct Progress {
    pc: Pc,
    activation: Activation,
    steps: i64,
    /// The costs beyond the steps.
    extra: i64,
}

/// Why the loop stops.
enum Stop {
    Exit(Exit),
    /// It needs the instructions of this lambda, in this environment.
    Uncompiled {
        lambda: TermId,
        is_saturated: bool,
        env: Env,
    },
    /// It needs more registers.
    Cramped,
    /// It is time for a pause. If that has nothing to do, it goes on from here.
    Tired(Pc),
}

impl Registers {
    /// Runs from `pc`, with `argument` in the first register, and counts the steps.
    pub(super) fn execute(&mut self, pc: Pc, env: Env, argument: Value, state: &mut State) -> Exit {
        if self.file.is_empty() {
            self.file.resize(2 * WINDOW, Value::Unit);
        }
        self.file[0] = argument;
        let mut at = Progress {
            pc,
            activation: Activation { base: 0, env, mark: None },
            steps: 0,
            extra: 0,
        };
        let exit = loop {
            match self.run(&mut at, state) {
                Stop::Exit(exit) => break exit,
                Stop::Uncompiled { lambda, is_saturated, env } => {
                    _ = self.compiled(lambda, is_saturated, env, state)
                }
                Stop::Cramped if self.file.len() < MOST_REGISTERS => {
                    self.file.resize(2 * self.file.len(), Value::Unit)
                }
                Stop::Tired(next) => {
                    let steps = at.steps.max(0);
                    state.meter.count_plain(steps as u64, at.extra as u64);
                    (at.steps, at.extra) = (at.steps - steps, 0);
                    if state.must_stop_or_collect() {
                        break Exit::Spill(at.pc, at.activation);
                    }
                    state.meter.schedule_pause();
                    at.pc = next;
                }
                Stop::Cramped => break Exit::Spill(at.pc, at.activation),
            }
        };
        if let Exit::Spill(pc, _) = exit {
            at.steps += i64::from(self.code.sites[pc.index()].steps);
        }
        state.meter.count_plain(at.steps as u64, at.extra as u64);
        exit
    }

    fn run(&mut self, at: &mut Progress, state: &mut State) -> Stop {
        use Value::{Array, Bool, Closure, Int, Ref, Tuple};
        let Registers { code, entries, file, callers, spills_writes } = self;
        let (instructions, most) = (&code.instructions[..], file.len());
        let Progress { mut activation, mut steps, mut extra, .. } = *at;
        let (mut pc, mut fuel) = (at.pc.index(), state.meter.plain_fuel());
        let stop = 'run: loop {
            let Some(r) = file
                .get_mut(activation.base as usize..)
                .and_then(|rest| rest.first_chunk_mut::<WINDOW>())
            else {
                break Stop::Cramped;
            };
            macro_rules! spill {
                () => {
                    break 'run Stop::Exit(Exit::Spill(Pc::new(pc), activation))
                };
            }
            macro_rules! r {
                ($register:expr) => {
                    r[usize::from($register)]
                };
            }
            macro_rules! int {
                ($register:expr) => {
                    match r!($register) {
                        Int(int) => int,
                        _ => spill!(),
                    }
                };
            }
            macro_rules! require {
                ($holds:expr, $otherwise:expr) => {
                    if !$holds {
                        pc = $otherwise.index();
                        continue;
                    }
                };
            }
            macro_rules! primitive {
                ($primitive:expr, $operands:expr) => {{
                    let operands: [Value; 3] = $operands;
                    match arithmetic($primitive, operands[0], operands[1]) {
                        Some(value) => {
                            extra += ALLOCATION;
                            value
                        }
                        None if steps + extra >= fuel => break 'run Stop::Tired(Pc::new(pc)),
                        None => {
                            let Some(value) = general(state, $primitive, &operands) else {
                                spill!()
                            };
                            (extra, fuel) = (extra + CALL, state.meter.plain_fuel());
                            value
                        }
                    }
                }};
            }
            /// Starts the callee, whose arguments `$pass` puts in the registers that it is given.
            macro_rules! call {
                ($start:expr, $env:expr, $answer:expr, $steps:expr, $mark:expr, $pass:expr) => {{
                    if steps + extra >= fuel {
                        break 'run Stop::Tired(Pc::new(pc));
                    }
                    match $answer {
                        Answer::Tail => {
                            $pass(&mut r[..]);
                            (activation.env, activation.mark) = ($env, $mark.or(activation.mark));
                            (pc, steps, extra) =
                                ($start.index(), steps + i64::from($steps), extra + CALL);
                            continue;
                        }
                        Answer::Into { to, above } => {
                            let base = activation.base + u32::from(above);
                            if base as usize + WINDOW > most {
                                break 'run Stop::Cramped;
                            }
                            $pass(&mut r[usize::from(above)..]);
                            callers.push(Caller { pc: Pc::new(pc), activation, result: to });
                            activation = Activation { base, env: $env, mark: $mark };
                            (pc, steps, extra) =
                                ($start.index(), steps + i64::from($steps), extra + CALL);
                            continue 'run;
                        }
                    }
                }};
            }
            let value = loop {
                match instructions[pc] {
                    I::Spill => spill!(),
                    I::Move { to, from } => r!(to) = r!(from),
                    I::Int { to, int } => r!(to) = Int(int.into()),
                    I::Load { to, atom } => {
                        (r!(to), extra) = (state.atom(atom, activation.env), extra + 1)
                    }
                    I::Add { to, a, b } => r!(to) = Value::wrapping(int!(a) + int!(b)),
                    I::Subtract { to, a, b } => r!(to) = Value::wrapping(int!(a) - int!(b)),
                    I::Multiply { to, a, b } => {
                        r!(to) = Value::wrapping(int!(a).wrapping_mul(int!(b)))
                    }
                    I::AddInt { to, a, int } => r!(to) = Value::wrapping(int!(a) + i64::from(int)),
                    I::MultiplyInt { to, a, int } => {
                        r!(to) = Value::wrapping(int!(a).wrapping_mul(int.into()))
                    }
                    I::Halve { to, a, bits } => r!(to) = Int(halve(int!(a), bits)),
                    I::LowBits { to, a, bits } => {
                        let int = int!(a);
                        r!(to) = Int(int - (halve(int, bits) << bits));
                    }
                    I::Primitive { to, primitive, operands: [a, b, c] } => {
                        r!(to) = primitive!(primitive, [r!(a), r!(b), r!(c)])
                    }
                    I::Ref { to, from } => {
                        (r!(to), extra) = (Ref(state.heap.boxed(r!(from))), extra + ALLOCATION)
                    }
                    I::Read { to, cell } => {
                        let Ref(cell) = r!(cell) else { spill!() };
                        r!(to) = state.heap.get(cell);
                    }
                    I::Write { from, .. } | I::Set { from, .. }
                        if *spills_writes && !r!(from).is_scalar() =>
                    {
                        spill!()
                    }
                    I::Write { to, cell, from } => {
                        let Ref(cell) = r!(cell) else { spill!() };
                        state.heap.set(cell, r!(from));
                        r!(to) = Value::Unit;
                    }
                    I::Get { to, array, index } => {
                        let Some(element) = element(r!(array), int!(index)) else { spill!() };
                        r!(to) = state.heap.get(element).out_of_array();
                    }
                    I::Set { to, array, index, from } => {
                        let Some(element) = element(r!(array), int!(index)) else { spill!() };
                        state.heap.set(element, r!(from));
                        r!(to) = Value::Unit;
                    }
                    I::Tuple { to, parts } => {
                        r!(to) = Tuple(state.heap.block(values(code, parts, r)));
                        extra += ALLOCATION + i64::from(parts.len);
                    }
                    I::Array { to, parts } => {
                        r!(to) = Array(state.heap.block(values(code, parts, r)));
                        extra += ALLOCATION + i64::from(parts.len);
                    }
                    I::List { to, parts } => {
                        r!(to) = state.heap.list(values(code, parts, r));
                        extra += ALLOCATION * i64::from(parts.len);
                    }
                    I::Construct { to, constructor, from } => {
                        (r!(to), extra) = (
                            Value::Data(constructor, state.heap.boxed(r!(from))),
                            extra + ALLOCATION,
                        );
                    }
                    I::Field { to, record, constructor, index } => {
                        let Some(field) = state.heap.field(r!(record), constructor, index) else {
                            spill!()
                        };
                        r!(to) = field;
                    }
                    I::Closure { to, lambda, scope } => {
                        let (env, built) =
                            Window { code, registers: r, env: activation.env }.env(scope, state);
                        (r!(to), extra) =
                            (Closure(lambda, env), extra + ALLOCATION * (1 + built as i64));
                    }
                    I::Sibling { to, group, function } => {
                        let Closure(_, env) = r!(group) else { spill!() };
                        r!(to) = Closure(function, env);
                    }
                    I::Partial { to, partial } => {
                        r!(to) = Window { code, registers: r, env: activation.env }
                            .partial(partial, state);
                        extra += CALL;
                    }
                    I::Part { to, tuple, index, len } => match r!(tuple) {
                        Tuple(block) if block.len == u32::from(len) => {
                            r!(to) = state.heap.get(block.start + usize::from(index))
                        }
                        _ => spill!(),
                    },
                    I::IfTrue { test, otherwise } => {
                        let Bool(holds) = r!(test) else { spill!() };
                        require!(holds, otherwise);
                    }
                    I::IfCompare { a, b, primitive, outcomes, otherwise } => {
                        let holds = match (r!(a), r!(b)) {
                            (Int(a), Int(b)) => outcomes.hold(a, b),
                            (a, b) => {
                                matches!(primitive!(primitive, [a, b, Value::Unit]), Bool(true))
                            }
                        };
                        require!(holds, otherwise);
                    }
                    I::IfInt { a, int, outcomes, otherwise } => {
                        require!(outcomes.hold(int!(a), int.into()), otherwise)
                    }
                    I::IfConstructor { to, test, constructor, otherwise } => match r!(test) {
                        Value::Constant(found) if found == constructor => {}
                        Value::Data(found, argument) if found == constructor => {
                            r!(to) = state.heap.get(argument)
                        }
                        Value::Constant(found) | Value::Data(found, _)
                            if state.are_kin(found, constructor) =>
                        {
                            extra += 1;
                            require!(false, otherwise);
                        }
                        _ => spill!(),
                    },
                    I::IfMatches { to, test, pattern, binders, otherwise } => {
                        let matches = state.matches(pattern, r!(test));
                        if state.puzzle.take().is_some() {
                            spill!();
                        }
                        (extra, fuel) = (extra + ALLOCATION, state.meter.plain_fuel());
                        require!(matches, otherwise);
                        for (register, &var) in
                            r[usize::from(to)..].iter_mut().zip(&state.core[binders])
                        {
                            *register = state.matched[var];
                        }
                    }
                    I::IfInRange { index, last, stride, otherwise } => {
                        require!((int!(last) - int!(index)) * i64::from(stride) >= 0, otherwise);
                    }
                    I::Next { index, last, stride, steps: taken, back } => {
                        (steps, extra) = (steps + i64::from(taken), extra + ALLOCATION);
                        if let (Int(now), Int(last)) = (r!(index), r!(last))
                            && now != last
                        {
                            r!(index) = Int(now + i64::from(stride));
                            require!(steps + extra >= fuel, back);
                            break 'run Stop::Tired(back);
                        }
                    }
                    I::Again { steps: taken, back } => {
                        (steps, extra) = (steps + i64::from(taken), extra + ALLOCATION);
                        require!(steps + extra >= fuel, back);
                        break 'run Stop::Tired(back);
                    }
                    I::Jump { steps: taken, to } => {
                        steps += i64::from(taken);
                        require!(false, to);
                    }
                    I::Call { function, argument, answer, steps: taken, site } => {
                        let (Closure(lambda, env), argument) = (r!(function), r!(argument)) else {
                            spill!()
                        };
                        let Some(entry @ &super::Entry { start: Some(start), .. }) =
                            entries.get(lambda)
                        else {
                            let Term::Lambda { .. } = state.core.terms[lambda] else { spill!() };
                            break 'run Stop::Uncompiled { lambda, is_saturated: false, env };
                        };
                        let mark = site.filter(|_| entry.in_library);
                        call!(start, env, answer, taken, mark, |into: &mut [Value]| into[0] =
                            argument)
                    }
                    I::Saturate {
                        lambda,
                        closure,
                        ref arguments,
                        count,
                        answer,
                        steps: taken,
                        mark,
                    } => {
                        let env = match closure.map(|closure| r!(closure)) {
                            None => activation.env,
                            Some(Closure(_, env)) => env,
                            Some(_) => spill!(),
                        };
                        let Some(start) = entries.get(lambda).and_then(|entry| entry.saturated)
                        else {
                            break 'run Stop::Uncompiled { lambda, is_saturated: true, env };
                        };
                        match count {
                            ..=1 => {
                                let passed = [r!(arguments[0])];
                                call!(start, env, answer, taken, mark, |into: &mut [Value]| pass(
                                    into, passed
                                ))
                            }
                            2 => {
                                let passed = [r!(arguments[0]), r!(arguments[1])];
                                call!(start, env, answer, taken, mark, |into: &mut [Value]| pass(
                                    into, passed
                                ))
                            }
                            _ => {
                                let [a, b, c, d, e, f] = *arguments;
                                let passed = [r!(a), r!(b), r!(c), r!(d), r!(e), r!(f)];
                                call!(start, env, answer, taken, mark, |into: &mut [Value]| pass(
                                    into, passed
                                ))
                            }
                        }
                    }
                    I::Return { from, steps: taken } => {
                        steps += i64::from(taken);
                        break r!(from);
                    }
                }
                pc += 1;
            };
            let Some(caller) = callers.pop() else { break Stop::Exit(Exit::Returned(value)) };
            (pc, activation) = (caller.pc.index() + 1, caller.activation);
            file[activation.base as usize + usize::from(caller.result)] = value;
        };
        *at = Progress { pc: Pc::new(pc), activation, steps, extra };
        stop
    }
}

#[inline(always)]
fn pass<const N: usize>(registers: &mut [Value], arguments: [Value; N]) {
    if let Some(first) = registers.first_chunk_mut() {
        *first = arguments;
    }
}

/// `int / 2^bits`, which rounds towards zero.
#[inline(always)]
fn halve(int: i64, bits: u8) -> i64 {
    (int + ((int >> 63) & ((1 << bits) - 1))) >> bits
}

#[inline(always)]
fn element(array: Value, index: i64) -> Option<crate::machine::Address> {
    let Value::Array(block) = array else { return None };
    (0..i64::from(block.len)).contains(&index).then(|| block.start + index as usize)
}

#[inline(always)]
fn values<'a>(
    code: &'a Code,
    list: List,
    registers: &'a [Value; WINDOW],
) -> impl DoubleEndedIterator<Item = Value> + 'a {
    let list: &[Register] = &code.lists[list.start as usize..][..usize::from(list.len)];
    list.iter().map(|&register| registers[usize::from(register)])
}

/// One that raises or halts has done nothing, and the rules try it again.
#[inline(never)]
fn general(state: &mut State, primitive: Primitive, operands: &[Value; 3]) -> Option<Value> {
    state.general(primitive, operands).ok()
}
