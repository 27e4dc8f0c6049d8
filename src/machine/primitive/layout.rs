//! The primitives whose results depend on how OCaml lays a value out in memory.
//!
//! There, `[]` and `'a'` are small integers, and `(1, 2)`, `Some 1` and a record are blocks with a
//! tag. `Hashtbl.hash` and `Printexc.to_string` see only that, so a table's order does too.

use smallvec::{SmallVec, smallvec};

use super::BYTES_PER_STEP;
use super::directive::escaped;
use crate::machine::State;
use crate::machine::number::show_float;
use crate::machine::value::Value;
use crate::program::{ConstructorId, DeclId, Form};

/// The most values that a hash looks at.
const MOST_VALUES: usize = 256;

/// One round of MurmurHash3 (Austin Appleby).
fn mix(hash: u32, word: u32) -> u32 {
    let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
    (hash ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
}

fn finish(mut hash: u32) -> u32 {
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}

/// A machine word in 32 bits. One that fits is itself.
fn folded(word: i64) -> u32 {
    (word >> 32 ^ word >> 63 ^ word) as u32
}

fn mix_float(hash: u32, float: f64) -> u32 {
    let bits = if float.is_nan() { 0x7ff0_0000_0000_0001 } else { (float + 0.0).to_bits() };
    mix(mix(hash, bits as u32), (bits >> 32) as u32)
}

fn mix_string(hash: u32, bytes: &[u8]) -> u32 {
    let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
    bytes.chunks(4).map(word).fold(hash, mix) ^ bytes.len() as u32
}

/// The integer that stands for `` `name ``, by which such tags are also ordered.
pub fn tag_number(name: &str) -> i64 {
    let step = |sum: u32, byte| sum.wrapping_mul(223).wrapping_add(u32::from(byte));
    i64::from((name.trim_start_matches('`').bytes().fold(0, step) << 1) as i32 >> 1)
}

/// A block's tag, its size, and its first fields.
struct Fields(usize, usize, SmallVec<[Value; 4]>);

impl State<'_> {
    /// Its number among the constructors of its type that have an argument, or that have none.
    fn rank(&self, id: ConstructorId) -> usize {
        let constructors = &self.program.constructors;
        let alike = |other: &&ConstructorId| {
            constructors[**other].argument.is_some() == constructors[id].argument.is_some()
        };
        match &self.program.decls[constructors[id].decl] {
            decl if decl.open => id.index(),
            decl => decl.constructors.iter().filter(alike).take_while(|&&it| it != id).count(),
        }
    }

    fn immediate(&self, value: Value) -> Option<i64> {
        Some(match value {
            Value::Unit => 0,
            Value::Bool(bool) => bool.into(),
            Value::Char(byte) => byte.into(),
            Value::Int(int) => int,
            Value::Constant(id) => match &self.program.constructors[id] {
                tag if matches!(tag.form, Form::Tag) => tag_number(self.program.name(tag.name)),
                _ => self.rank(id) as i64,
            },
            _ => return None,
        })
    }

    /// A constructor whose argument is a tuple is taken to have several arguments.
    fn fields(&self, value: Value) -> Option<Fields> {
        let all = |tag, block| {
            let values = self.heap.values(block).take(MOST_VALUES).collect();
            Fields(tag, block.len as usize, values)
        };
        let (id, argument) = match value {
            Value::Tuple(block) | Value::Array(block) => return Some(all(0, block)),
            Value::Ref(cell) => return Some(Fields(0, 1, smallvec![self.heap.get(cell)])),
            Value::Data(id, argument) => (id, self.heap.get(argument)),
            _ => return None,
        };
        Some(match (&self.program.constructors[id].form, argument) {
            (Form::Tag, _) => Fields(0, 2, smallvec![Value::Constant(id), argument]),
            (Form::Record(fields), Value::Tuple(block)) => {
                let mut record = all(0, block);
                for (value, field) in record.2.iter_mut().zip(fields) {
                    if let (Value::Ref(cell), true) = (*value, field.mutable) {
                        *value = self.heap.get(cell);
                    }
                }
                record
            }
            (_, Value::Tuple(block)) if id != ConstructorId::SOME => all(self.rank(id), block),
            _ => Fields(self.rank(id), 1, smallvec![argument]),
        })
    }

    /// Looks at `value` breadth first. `limits` is 512 times the most leaves to read, plus the most
    /// values to visit. Functions and code count for nothing.
    pub(super) fn hash(&mut self, seed: i64, limits: i64, value: Value) -> i64 {
        let (mut leaves, most) = (limits / 512, (limits as usize % 512).min(MOST_VALUES));
        let (mut hash, mut next) = (seed as u32, 0);
        let mut queue: SmallVec<[Value; 16]> = smallvec![value];
        while let Some(&value) = queue.get(next).filter(|_| leaves > 0) {
            next += 1;
            if let Some(Fields(tag, size, fields)) = self.fields(value) {
                // Floats alone in a block are laid out flat, with no header to hash.
                let flat = !matches!(value, Value::Tuple(_) | Value::Ref(_))
                    && !matches!(value, Value::Data(id, _) if !self.is_record(id))
                    && size > 0
                    && fields.iter().all(|field| matches!(field, Value::Float(_)));
                if !flat {
                    hash = mix(hash, (size << 10 | tag & 0xff) as u32);
                }
                let room = most.saturating_sub(queue.len());
                queue.insert_many(
                    if flat { next } else { queue.len() },
                    fields.into_iter().take(room),
                );
                continue;
            }
            leaves -= 1;
            hash = match (value, self.immediate(value)) {
                (_, Some(int)) => mix(hash, folded(int << 1 | 1)),
                (Value::Float(float), _) => mix_float(hash, float.get()),
                (Value::String(string), _) => {
                    self.meter.charge(self.heap.text(string).len() / BYTES_PER_STEP);
                    mix_string(hash, self.heap.text(string))
                }
                (Value::Int32(int), _) => mix(hash, int as u32),
                (Value::Int64(int), _) => mix(hash, (int ^ int >> 32) as u32),
                (Value::Nativeint(int), _) => mix(hash, folded(int)),
                _ => hash,
            };
        }
        self.meter.charge(queue.len());
        i64::from(finish(hash) & 0x3fff_ffff)
    }

    fn is_record(&self, id: ConstructorId) -> bool {
        matches!(self.program.constructors[id].form, Form::Record(_))
    }

    /// `Printexc.to_string`: `Failure("no")`, or `Bad(1, _)`.
    pub(super) fn exception_text(&mut self, exception: Value) -> Option<Value> {
        let (Value::Constant(id) | Value::Data(id, _)) = exception else { return None };
        let constructor = &self.program.constructors[id];
        let built_in = constructor.span.is_library() && constructor.decl == DeclId::EXN;
        let fields = self.fields(exception).map(|fields| fields.2).unwrap_or_default();
        let shown: Vec<String> = fields.iter().map(|&field| self.field_text(field)).collect();
        let name = self.program.name(constructor.name);
        let path = constructor.path.map(|path| self.program.name(path));
        let mut text = match (built_in, path, name, &fields[..]) {
            (true, None, "Out_of_memory", _) => "Out of memory".to_owned(),
            (true, None, "Stack_overflow", _) => "Stack overflow".to_owned(),
            (
                true,
                None,
                "Match_failure" | "Assert_failure",
                &[_, Value::Int(line), Value::Int(at)],
            ) => {
                let (what, len) = match id {
                    ConstructorId::MATCH_FAILURE => ("Pattern matching", 5),
                    _ => ("Assertion", 6),
                };
                let place = format!("line {line}, characters {at}-{}", at + len);
                let text = format!("File {}, {place}: {what} failed", shown[0]);
                return Some(self.heap.string(text.into_bytes()));
            }
            (true, _, "Undefined", _) => "CamlinternalLazy.Undefined".to_owned(),
            (true, None, "Exit", _) => "Stdlib.Exit".to_owned(),
            (true, Some(path), ..) => format!("Stdlib.{path}.{name}"),
            (false, Some(path), ..) => format!("{path}.{name}"),
            (_, None, ..) => name.to_owned(),
        };
        if !shown.is_empty() {
            text += &format!("({})", shown.join(", "));
        }
        self.meter.charge(text.len() / BYTES_PER_STEP);
        Some(self.heap.string(text.into_bytes()))
    }

    fn field_text(&self, field: Value) -> String {
        match (field, self.immediate(field)) {
            (_, Some(int)) => int.to_string(),
            (Value::Float(float), _) => show_float(float.get()),
            (Value::String(string), _) => {
                format!("\"{}\"", String::from_utf8_lossy(&escaped(self.heap.text(string), b'"')))
            }
            _ => "_".to_owned(),
        }
    }
}
