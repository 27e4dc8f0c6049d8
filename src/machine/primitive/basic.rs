//! The primitives on base types: boxed integers, the rest of C's mathematics, and bytes.

use super::directive::{self, Directive};
use super::{BYTES_PER_STEP, FORMATTING_STEPS, Fault, Outcome};
use crate::machine::State;
use crate::machine::driver::Cause;
use crate::machine::number;
use crate::machine::value::{StringId, Value};
use crate::program::{Basic, ConstructorId, Primitive};

/// OCaml's `Sys.max_string_length`.
const MAX_STRING_LENGTH: i64 = (1 << 57) - 9;

/// Those that touch no string, where they do not raise.
fn numeric(basic: Basic, arguments: [Value; 3]) -> Option<Value> {
    use Basic as B;
    use Value::{Char, Float, Int, Int32, Int64, Nativeint};
    Some(match (basic, arguments) {
        (B::Log10, [Float(a), ..]) => Value::float(a.get().log10()),
        (B::Expm1, [Float(a), ..]) => Value::float(a.get().exp_m1()),
        (B::Log1p, [Float(a), ..]) => Value::float(a.get().ln_1p()),
        (B::Tan, [Float(a), ..]) => Value::float(a.get().tan()),
        (B::Acos, [Float(a), ..]) => Value::float(a.get().acos()),
        (B::Asin, [Float(a), ..]) => Value::float(a.get().asin()),
        (B::Cosh, [Float(a), ..]) => Value::float(a.get().cosh()),
        (B::Sinh, [Float(a), ..]) => Value::float(a.get().sinh()),
        (B::Tanh, [Float(a), ..]) => Value::float(a.get().tanh()),
        (B::Acosh, [Float(a), ..]) => Value::float(libm::acosh(a.get())),
        (B::Asinh, [Float(a), ..]) => Value::float(libm::asinh(a.get())),
        (B::Atanh, [Float(a), ..]) => Value::float(libm::atanh(a.get())),
        (B::Cbrt, [Float(a), ..]) => Value::float(a.get().cbrt()),
        (B::Exp2, [Float(a), ..]) => Value::float(a.get().exp2()),
        (B::Log2, [Float(a), ..]) => Value::float(a.get().log2()),
        (B::Erf, [Float(a), ..]) => Value::float(libm::erf(a.get())),
        (B::Erfc, [Float(a), ..]) => Value::float(libm::erfc(a.get())),
        (B::Trunc, [Float(a), ..]) => Value::float(a.get().trunc()),
        (B::Round, [Float(a), ..]) => Value::float(a.get().round()),
        (B::Atan2, [Float(a), Float(b), _]) => Value::float(a.get().atan2(b.get())),
        (B::Hypot, [Float(a), Float(b), _]) => Value::float(a.get().hypot(b.get())),
        (B::Copysign, [Float(a), Float(b), _]) => Value::float(a.get().copysign(b.get())),
        (B::ModFloat, [Float(a), Float(b), _]) => Value::float(a.get() % b.get()),
        (B::NextAfter, [Float(a), Float(b), _]) => Value::float(libm::nextafter(a.get(), b.get())),
        (B::Fma, [Float(a), Float(b), Float(c)]) => Value::float(a.get().mul_add(b.get(), c.get())),
        (B::Ldexp, [Float(a), Int(power), _]) => Value::float(libm::ldexp(a.get(), power as i32)),
        (B::FloatExponent, [Float(a), ..]) => Int(libm::frexp(a.get()).1.into()),
        (B::Int64Add, [Int64(a), Int64(b), _]) => Int64(a.wrapping_add(b)),
        (B::Int64Sub, [Int64(a), Int64(b), _]) => Int64(a.wrapping_sub(b)),
        (B::Int64Mul, [Int64(a), Int64(b), _]) => Int64(a.wrapping_mul(b)),
        (B::Int64Div, [Int64(a), Int64(b), _]) if b != 0 => Int64(a.wrapping_div(b)),
        (B::Int64Rem, [Int64(a), Int64(b), _]) if b != 0 => Int64(a.wrapping_rem(b)),
        (B::Int64UnsignedDiv, [Int64(a), Int64(b), _]) => {
            Int64((a as u64).checked_div(b as u64)? as i64)
        }
        (B::Int64UnsignedRem, [Int64(a), Int64(b), _]) => {
            Int64((a as u64).checked_rem(b as u64)? as i64)
        }
        (B::Int64Logand, [Int64(a), Int64(b), _]) => Int64(a & b),
        (B::Int64Logor, [Int64(a), Int64(b), _]) => Int64(a | b),
        (B::Int64Logxor, [Int64(a), Int64(b), _]) => Int64(a ^ b),
        (B::Int64ShiftLeft, [Int64(a), Int(by), _]) => Int64(a.wrapping_shl(by as u32)),
        (B::Int64ShiftRight, [Int64(a), Int(by), _]) => Int64(a.wrapping_shr(by as u32)),
        (B::Int64ShiftRightLogical, [Int64(a), Int(by), _]) => {
            Int64((a as u64).wrapping_shr(by as u32) as i64)
        }
        (B::Int64OfInt, [Int(a), ..]) | (B::Int64OfNativeint, [Nativeint(a), ..]) => Int64(a),
        (B::Int64OfFloat, [Float(a), ..]) => Int64(a.get() as i64),
        (B::Int64OfInt32, [Int32(a), ..]) => Int64(a.into()),
        (B::Int64ToInt, [Int64(a), ..]) => Value::wrapping(a),
        (B::Int64ToFloat, [Int64(a), ..]) => Value::float(a as f64),
        (B::Int64ToInt32, [Int64(a), ..]) | (B::Int32OfInt, [Int(a), ..]) => Int32(a as i32),
        (B::Int64ToNativeint, [Int64(a), ..]) => Nativeint(a),
        (B::Int64BitsOfFloat, [Float(a), ..]) => Int64(a.get().to_bits() as i64),
        (B::Int64FloatOfBits, [Int64(a), ..]) => Value::float(f64::from_bits(a as u64)),
        (B::Int32ToInt, [Int32(a), ..]) => Int(a.into()),
        (B::Int32BitsOfFloat, [Float(a), ..]) => Int32((a.get() as f32).to_bits() as i32),
        (B::Int32FloatOfBits, [Int32(a), ..]) => Value::float(f32::from_bits(a as u32).into()),
        (B::CharCode, [Char(a), ..]) => Int(a.into()),
        (B::CharUnsafeChr, [Int(a), ..]) => Char(a as u8),
        _ => return None,
    })
}

impl State<'_> {
    pub(super) fn basic(&mut self, basic: Basic, arguments: [Value; 3]) -> Outcome {
        use Basic as B;
        use Value::{Char, Float, Int, Int32, Int64, Nativeint, String};
        if let Some(value) = numeric(basic, arguments) {
            return Ok(value);
        }
        let by = Primitive::Basic(basic);
        match (basic, arguments) {
            (B::Int64Div | B::Int64Rem | B::Int64UnsignedDiv | B::Int64UnsignedRem, _) => {
                Err(Fault::Raise(Value::Constant(ConstructorId::DIVISION_BY_ZERO)))
            }
            (B::Int32OfString, [String(text), ..]) => {
                self.parsed(text, by, |text| number::parse_int(text, 32).map(|n| Int32(n as i32)))
            }
            (B::Int64OfString, [String(text), ..]) => {
                self.parsed(text, by, |text| number::parse_int(text, 64).map(Int64))
            }
            (B::NativeintOfString, [String(text), ..]) => {
                self.parsed(text, by, |text| number::parse_int(text, 64).map(Nativeint))
            }
            (B::CharEscaped, [Char(byte), ..]) => {
                Ok(self.heap.string(directive::escaped(&[byte], b'\'')))
            }
            (B::StringEscaped, [String(string), ..]) => {
                self.reserve(4 * self.heap.text(string).len())?;
                Ok(self.heap.string(directive::escaped(self.heap.text(string), b'"')))
            }
            (B::StringGet, [String(string), Int(index), _]) => {
                match usize::try_from(index).ok().and_then(|at| self.heap.text(string).get(at)) {
                    Some(&byte) => Ok(Char(byte)),
                    None => self.invalid("index out of bounds"),
                }
            }
            (B::StringMake, [Int(len), Char(byte), _]) => {
                if !(0..=MAX_STRING_LENGTH).contains(&len) {
                    return self.invalid("Bytes.create");
                }
                self.reserve(len as usize)?;
                Ok(self.heap.string(vec![byte; len as usize]))
            }
            (B::PutByte, [String(target), Int(start), Char(byte)]) => {
                self.overwrite(target, start, &[byte])
            }
            (B::Overwrite, [String(target), Int(start), String(source)]) => {
                self.overwrite(target, start, &self.heap.shared_text(source))
            }
            (B::FillStar, [String(spec), Int(number), _]) => {
                Ok(self.heap.string(directive::fill_star(self.heap.text(spec), number)))
            }
            (B::FormatInteger, [String(spec), Int64(number), _]) => {
                let text = self.directive(spec, 0)?.integer(number);
                Ok(self.heap.string(text))
            }
            (B::FormatFloat, [String(spec), Float(number), _]) => {
                let text = self.directive(spec, 0)?.float(number.get());
                Ok(self.heap.string(text))
            }
            (B::FormatString, [String(spec), String(string), _]) => {
                let directive = self.directive(spec, self.heap.text(string).len())?;
                Ok(self.heap.string(directive.string(self.heap.text(string))))
            }
            (B::PrerrString, [String(string), ..]) => {
                self.meter.charge(self.heap.text(string).len());
                self.output.write_error(self.heap.text(string));
                Ok(Value::Unit)
            }
            (B::Stop, [Int(status), ..]) => Err(Fault::Halt(Cause::Exited(status))),
            _ => Err(Fault::Halt(Cause::Stuck)),
        }
    }

    /// Reads `spec`, and accounts for what it will make of `len` bytes.
    fn directive(&mut self, spec: StringId, len: usize) -> Outcome<Directive> {
        let directive = Directive::read(self.heap.text(spec));
        self.meter.charge(FORMATTING_STEPS);
        self.reserve(directive.room().saturating_add(len))?;
        Ok(directive)
    }

    fn overwrite(&mut self, target: StringId, start: i64, bytes: &[u8]) -> Outcome {
        self.meter.charge(bytes.len() / BYTES_PER_STEP);
        let place = usize::try_from(start)
            .ok()
            .and_then(|start| self.heap.text_mut(target).get_mut(start..)?.get_mut(..bytes.len()));
        match place {
            Some(place) => place.copy_from_slice(bytes),
            None => return self.invalid("index out of bounds"),
        }
        Ok(Value::Unit)
    }
}
