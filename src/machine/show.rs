//! A value in an error message, as OCaml's top level would write it, but short: `Bad (1, [2; 3])`.

use super::State;
use super::number::show_float;
use super::value::Value;
use crate::code;
use crate::program::{ConstructorId, Dialect};

/// Past this many characters, the parts that remain are written `…`. Every part takes at least one,
/// so this also bounds the recursion.
const ROOM: usize = 100;
const CODE_ROOM: usize = 32;

impl State<'_> {
    pub(super) fn show(&self, value: Value) -> String {
        let mut text = String::new();
        self.write_value(value, &mut text);
        text
    }

    fn write_value(&self, value: Value, text: &mut String) {
        let name = |id: ConstructorId| self.program.name(self.program.constructors[id].name);
        match value {
            _ if text.len() > ROOM => text.push('…'),
            Value::Unit => text.push_str("()"),
            Value::Bool(bool) => text.push_str(&bool.to_string()),
            Value::Int(int) => text.push_str(&int.to_string()),
            Value::Float(float) => text.push_str(&show_float(float.get())),
            Value::Char(byte) => text.push_str(&format!("'{}'", byte.escape_ascii())),
            Value::Int32(value) => text.push_str(&format!("{value}l")),
            Value::Int64(value) => text.push_str(&format!("{value}L")),
            Value::Nativeint(value) => text.push_str(&format!("{value}n")),
            Value::String(string) => {
                let bytes = self.heap.text(string);
                let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(2 * ROOM)]);
                text.push_str(&format!("{shown:?}"));
                text.extend((bytes.len() > 2 * ROOM).then_some('…'));
            }
            Value::Tuple(block) => self.write_all(["(", ", ", ")"], self.heap.values(block), text),
            Value::Array(block) => {
                self.write_all(["[|", "; ", "|]"], self.heap.values(block), text)
            }
            Value::Data(ConstructorId::CONS, _) => {
                let pairs = std::iter::successors(self.heap.uncons(value), |&(_, tail)| {
                    self.heap.uncons(tail)
                });
                self.write_all(["[", "; ", "]"], pairs.map(|(head, _)| head), text);
            }
            Value::Constant(id)
            | Value::Data(id @ (ConstructorId::MATCH_FAILURE | ConstructorId::ASSERT_FAILURE), _) =>
            {
                text.push_str(name(id));
            }
            Value::Data(id, argument) => {
                self.write_applied(name(id), self.heap.get(argument), text)
            }
            Value::Ref(address) => self.write_applied("ref", self.heap.get(address), text),
            Value::Unset => text.push('_'),
            Value::Closure(..) => text.push_str("<fun>"),
            Value::Continuation(_) => text.push_str("<continuation>"),
            Value::Param(param) => text.push_str(self.program.var_name(self.store.binder(param))),
            Value::Code(code) => {
                let excerpt = code::excerpt(self.program, &self.store, code, CODE_ROOM);
                text.push_str(&match self.program.dialect {
                    Dialect::Qsc => format!("<<{excerpt}>>"),
                    Dialect::MetaOcaml => format!(".<{excerpt}>."),
                });
            }
        }
    }

    fn write_applied(&self, name: &str, argument: Value, text: &mut String) {
        let needs_parentheses = match argument {
            Value::Int(int) => int < 0,
            Value::Float(float) => float.get().is_sign_negative(),
            Value::Data(id, _) => id != ConstructorId::CONS,
            Value::Ref(_) => true,
            _ => false,
        };
        text.push_str(name);
        let brackets = if needs_parentheses { [" (", "", ")"] } else { [" ", "", ""] };
        self.write_all(brackets, std::iter::once(argument), text);
    }

    fn write_all(
        &self,
        [open, between, close]: [&str; 3],
        values: impl Iterator<Item = Value>,
        text: &mut String,
    ) {
        text.push_str(open);
        for (index, value) in values.enumerate() {
            text.push_str(if index == 0 { "" } else { between });
            let is_last = text.len() > ROOM;
            self.write_value(value, text);
            if is_last {
                break;
            }
        }
        text.push_str(close);
    }
}
