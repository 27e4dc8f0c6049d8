//! The primitives, with OCaml's results and OCaml's exceptions: `7 / 0` raises `Division_by_zero`.

mod basic;
mod directive;
mod layout;

use std::cmp::Ordering;

pub(super) use layout::tag_number;

use super::State;
use super::compare::Nan;
use super::driver::{Cause, Machine, Step};
use super::heap::Cell;
use super::monitor::{Event, Monitor, Place};
use super::number;
use super::value::{Block, Env, StringId, Value};
use crate::elaborate::core::Atom;
use crate::limits::Limit;
use crate::program::{ConstructorId, Literal, Primitive};

/// OCaml's `Sys.max_array_length`.
const MAX_ARRAY_LENGTH: i64 = (1 << 54) - 1;

/// How many bytes of a string count as one step.
pub(super) const BYTES_PER_STEP: usize = 8;

/// How many steps the formatting of a number counts as.
const FORMATTING_STEPS: usize = 16;

/// Why a primitive has no result.
pub(super) enum Fault {
    Raise(Value),
    Halt(Cause),
}

type Outcome<T = Value> = Result<T, Fault>;

impl<M: Monitor> Machine<'_, M> {
    #[inline]
    pub(super) fn primitive(&mut self, primitive: Primitive, atoms: &[Atom], env: Env) -> Step {
        let mut arguments = [Value::Unit; 3];
        for (argument, &atom) in arguments.iter_mut().zip(atoms) {
            *argument = self.state.atom(atom, env);
        }
        let outcome = match arithmetic(primitive, arguments[0], arguments[1]) {
            Some(value) => Ok(value),
            None => self.effectful(primitive, &arguments),
        };
        match outcome {
            Ok(value) => {
                self.tell(Event::Computed);
                self.returning(value)
            }
            Err(Fault::Raise(exception)) => self.raise(exception),
            Err(Fault::Halt(cause)) => self.halt(cause),
        }
    }

    /// The primitives that a monitor hears of: those on cells, and `lift`.
    fn effectful(&mut self, primitive: Primitive, arguments: &[Value; 3]) -> Outcome {
        use Value::{Array, Int, Ref};
        let state = &mut self.state;
        match (primitive, *arguments) {
            (Primitive::Ref, [value, ..]) => {
                let address = state.heap.boxed(value);
                self.tell(Event::Allocated(Block::one(address)));
                Ok(Ref(address))
            }
            (Primitive::Read, [Ref(object), ..]) => Ok(self.read(Place { object, index: 0 })),
            (Primitive::Write, [Ref(object), value, _]) => {
                Ok(self.write(Place { object, index: 0 }, value))
            }
            (Primitive::ArrayMake, [Int(len), value, _]) => {
                if !(0..=MAX_ARRAY_LENGTH).contains(&len) {
                    return state.invalid("Array.make");
                }
                state.reserve((len as usize).saturating_mul(size_of::<Cell>()))?;
                let block = state.heap.block(std::iter::repeat_n(value, len as usize));
                self.tell(Event::Allocated(block));
                Ok(Array(block))
            }
            (Primitive::ArrayGet, [Array(block), Int(index), _]) => {
                let place = state.element(block, index)?;
                Ok(self.read(place).out_of_array())
            }
            (Primitive::ArraySet, [Array(block), Int(index), value]) => {
                let place = state.element(block, index)?;
                Ok(self.write(place, value))
            }
            (Primitive::Lift, [value, ..]) => {
                let literal = state.as_literal(value).ok_or(Fault::Halt(Cause::Stuck))?;
                let code = state.store.lifted(literal);
                self.built(code);
                Ok(Value::Code(code))
            }
            _ => state.general(primitive, arguments),
        }
    }

    fn read(&mut self, place: Place) -> Value {
        self.tell(Event::Read(place));
        self.state.heap.get(place.address())
    }

    fn write(&mut self, place: Place, value: Value) -> Value {
        self.state.heap.set(place.address(), value);
        self.tell(Event::Wrote(place));
        Value::Unit
    }
}

/// The primitives on numbers and booleans, where they do not raise.
#[inline(always)]
pub(super) fn arithmetic(primitive: Primitive, first: Value, second: Value) -> Option<Value> {
    use Primitive as P;
    use Value::{Bool, Float, Int};
    Some(match (primitive, first, second) {
        (P::Add, Int(a), Int(b)) => Value::wrapping(a + b),
        (P::Subtract, Int(a), Int(b)) => Value::wrapping(a - b),
        (P::Multiply, Int(a), Int(b)) => Value::wrapping(a.wrapping_mul(b)),
        (P::Divide, Int(a), Int(b)) => Value::wrapping(a.checked_div(b)?),
        (P::Modulo, Int(a), Int(b)) => Int(a.checked_rem(b)?),
        (P::Negate, Int(a), _) => Value::wrapping(-a),
        (P::BitAnd, Int(a), Int(b)) => Int(a & b),
        (P::BitOr, Int(a), Int(b)) => Int(a | b),
        (P::BitXor, Int(a), Int(b)) => Int(a ^ b),
        (P::ShiftLeft, Int(a), Int(b)) => Value::wrapping(a.wrapping_shl(b as u32)),
        (P::ShiftRight, Int(a), Int(b)) => Value::wrapping((a & i64::MAX).wrapping_shr(b as u32)),
        (P::ShiftRightSigned, Int(a), Int(b)) => Int(a.wrapping_shr(b as u32)),
        (P::Equal, Int(a), Int(b)) => Bool(a == b),
        (P::NotEqual, Int(a), Int(b)) => Bool(a != b),
        (P::Less, Int(a), Int(b)) => Bool(a < b),
        (P::LessEqual, Int(a), Int(b)) => Bool(a <= b),
        (P::Greater, Int(a), Int(b)) => Bool(a > b),
        (P::GreaterEqual, Int(a), Int(b)) => Bool(a >= b),
        (P::FloatAdd, Float(a), Float(b)) => Value::float(a.get() + b.get()),
        (P::FloatSubtract, Float(a), Float(b)) => Value::float(a.get() - b.get()),
        (P::FloatMultiply, Float(a), Float(b)) => Value::float(a.get() * b.get()),
        (P::FloatDivide, Float(a), Float(b)) => Value::float(a.get() / b.get()),
        (P::FloatPower, Float(a), Float(b)) => Value::float(a.get().powf(b.get())),
        (P::FloatNegate, Float(a), _) => Value::float(-a.get()),
        (P::Sqrt, Float(a), _) => Value::float(a.get().sqrt()),
        (P::Exp, Float(a), _) => Value::float(a.get().exp()),
        (P::Log, Float(a), _) => Value::float(a.get().ln()),
        (P::Sin, Float(a), _) => Value::float(a.get().sin()),
        (P::Cos, Float(a), _) => Value::float(a.get().cos()),
        (P::Atan, Float(a), _) => Value::float(a.get().atan()),
        (P::Floor, Float(a), _) => Value::float(a.get().floor()),
        (P::Ceil, Float(a), _) => Value::float(a.get().ceil()),
        (P::FloatAbs, Float(a), _) => Value::float(a.get().abs()),
        (P::FloatOfInt, Int(a), _) => Value::float(a as f64),
        (P::IntOfFloat, Float(a), _) => Value::wrapping(a.get() as i64),
        (P::Not, Bool(a), _) => Bool(!a),
        _ => return None,
    })
}

impl State<'_> {
    /// Comparisons, strings, printing and raising.
    pub(super) fn general(&mut self, primitive: Primitive, arguments: &[Value; 3]) -> Outcome {
        use Primitive as P;
        use Value::{Array, Bool, Float, Int, String};
        let [first, second, _] = *arguments;
        let mut ordered = |holds: fn(Ordering) -> bool| {
            Ok(self.compare(first, second, Nan::Unordered)?.is_some_and(holds))
        };
        match (primitive, *arguments) {
            (P::Equal, _) => ordered(Ordering::is_eq).map(Bool),
            (P::NotEqual, _) => ordered(Ordering::is_eq).map(|equal| Bool(!equal)),
            (P::Less, _) => ordered(Ordering::is_lt).map(Bool),
            (P::LessEqual, _) => ordered(Ordering::is_le).map(Bool),
            (P::Greater, _) => ordered(Ordering::is_gt).map(Bool),
            (P::GreaterEqual, _) => ordered(Ordering::is_ge).map(Bool),
            (P::Compare, _) => {
                Ok(Int(self.compare(first, second, Nan::Least)?.map_or(0, |order| order as i64)))
            }
            (P::Same, _) => Ok(Bool(self.same(first, second))),
            (P::NotSame, _) => Ok(Bool(!self.same(first, second))),
            (P::Concat, [String(a), String(b), _]) => {
                self.reserve(self.heap.text(a).len() + self.heap.text(b).len())?;
                Ok(self.heap.string([self.heap.text(a), self.heap.text(b)].concat()))
            }
            (P::StringLength, [String(string), ..]) => Ok(Int(self.heap.text(string).len() as i64)),
            (P::StringSub, [String(string), Int(start), Int(len)]) => {
                if start < 0 || len < 0 || start + len > self.heap.text(string).len() as i64 {
                    return self.invalid("String.sub / Bytes.sub");
                }
                self.reserve(len as usize)?;
                Ok(self
                    .heap
                    .string(self.heap.text(string)[start as usize..][..len as usize].to_vec()))
            }
            (P::StringUppercase, [String(string), ..]) => {
                self.mapped(string, <[u8]>::to_ascii_uppercase)
            }
            (P::StringLowercase, [String(string), ..]) => {
                self.mapped(string, <[u8]>::to_ascii_lowercase)
            }
            (P::StringOfInt, [Int(int), ..]) => Ok(self.formatted(&int.to_string())),
            (P::StringOfFloat, [Float(float), ..]) => {
                Ok(self.formatted(&number::show_float(float.get())))
            }
            (P::IntOfString, [String(string), ..]) => self
                .parsed(string, primitive, |text| number::parse_int(text, 63).map(Value::wrapping)),
            (P::FloatOfString, [String(string), ..]) => {
                self.parsed(string, primitive, |text| number::parse_float(text).map(Value::float))
            }
            (P::PrintString, [String(string), ..]) => self.print(&self.heap.shared_text(string)),
            (P::PrintInt, [Int(int), ..]) => self.print(int.to_string().as_bytes()),
            (P::PrintFloat, [Float(float), ..]) => {
                self.meter.charge(FORMATTING_STEPS);
                self.print(number::show_float(float.get()).as_bytes())
            }
            (P::PrintEndline, [String(string), ..]) => {
                self.print(&self.heap.shared_text(string))?;
                self.print(b"\n")
            }
            (P::PrintNewline, _) => self.print(b"\n"),
            (P::ArrayLength, [Array(block), ..]) => Ok(Int(block.len.into())),
            (P::Ignore, _) | (P::Assert, [Bool(true), ..]) => Ok(Value::Unit),
            (P::Assert, _) => {
                Err(Fault::Raise(self.located_exception(ConstructorId::ASSERT_FAILURE)))
            }
            (P::Divide | P::Modulo, _) => {
                Err(Fault::Raise(Value::Constant(ConstructorId::DIVISION_BY_ZERO)))
            }
            (P::Basic(basic), _) => self.basic(basic, *arguments),
            (P::Hash, [Int(seed), Int(limits), value]) => Ok(Int(self.hash(seed, limits, value))),
            (P::ExceptionText, _) => self.exception_text(first).ok_or(Fault::Halt(Cause::Stuck)),
            (P::Raise, _) => Err(Fault::Raise(first)),
            (P::Failwith, _) => self.throw(ConstructorId::FAILURE, first),
            (P::InvalidArg, _) => self.throw(ConstructorId::INVALID_ARGUMENT, first),
            _ => Err(Fault::Halt(Cause::Stuck)),
        }
    }

    /// Accounts for `bytes` that are about to be allocated at once.
    fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        self.meter.charge(bytes / BYTES_PER_STEP);
        // What is on the heap may be garbage. The next pause settles that, and comes soon.
        if bytes > self.meter.max_bytes / 2 {
            Err(Fault::Halt(Cause::Limit(Limit::Memory)))
        } else {
            Ok(())
        }
    }

    fn mapped(&mut self, string: StringId, map: fn(&[u8]) -> Vec<u8>) -> Outcome {
        self.reserve(self.heap.text(string).len())?;
        Ok(self.heap.string(map(self.heap.text(string))))
    }

    fn formatted(&mut self, text: &str) -> Value {
        self.meter.charge(FORMATTING_STEPS);
        self.heap.string(text.as_bytes())
    }

    fn parsed(
        &mut self,
        string: StringId,
        by: Primitive,
        parse: fn(&str) -> Option<Value>,
    ) -> Outcome {
        let text = self.heap.text(string);
        self.meter.charge(text.len());
        if let Some(value) = str::from_utf8(text).ok().and_then(parse) {
            return Ok(value);
        }
        let message = self.heap.string(by.name().as_bytes());
        self.throw(ConstructorId::FAILURE, message)
    }

    /// Each byte counts as a step, which bounds what a loop can print.
    fn print(&mut self, bytes: &[u8]) -> Outcome {
        self.meter.charge(bytes.len());
        self.output.write(bytes);
        Ok(Value::Unit)
    }

    fn element(&mut self, array: Block, index: i64) -> Outcome<Place> {
        match u32::try_from(index) {
            Ok(index) if index < array.len => Ok(Place { object: array.start, index }),
            _ => self.invalid("index out of bounds"),
        }
    }

    fn as_literal(&self, value: Value) -> Option<Literal> {
        Some(match value {
            Value::Unit => Literal::Unit,
            Value::Bool(bool) => Literal::Bool(bool),
            Value::Int(int) => Literal::Int(int),
            Value::Float(float) => Literal::Float(float.get()),
            Value::String(string) => Literal::String(self.heap.shared_text(string)),
            _ => return None,
        })
    }

    fn throw<T>(&mut self, exception: ConstructorId, argument: Value) -> Outcome<T> {
        Err(Fault::Raise(Value::Data(exception, self.heap.boxed(argument))))
    }

    pub(super) fn invalid<T>(&mut self, message: &str) -> Outcome<T> {
        let message = self.heap.string(message.as_bytes());
        self.throw(ConstructorId::INVALID_ARGUMENT, message)
    }

    /// `Match_failure` or `Assert_failure`. The machine knows no file or line, so the place that
    /// they carry is blank; the error for an uncaught one points at the source instead.
    pub(super) fn located_exception(&mut self, exception: ConstructorId) -> Value {
        let file = self.heap.string(&b""[..]);
        let place = Value::Tuple(self.heap.block([file, Value::Int(0), Value::Int(0)]));
        Value::Data(exception, self.heap.boxed(place))
    }
}
