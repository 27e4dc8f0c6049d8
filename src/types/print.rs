//! Types as the user would write them: `('a -> int expr) -> 'a list -> int expr`.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Shape, ShapeId, TypeVar};
use crate::program::{CellKind, Dialect, Program};
use crate::stack::deeper;

/// A part of a type that can be decorated.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    /// An arrow, continuation or code type, with the index of its effect set.
    Effects(usize),
    Variant,
}

/// What to add to one [`Spot`]. Empty strings add nothing.
#[derive(Debug, Default)]
pub struct Decoration {
    /// Shown as `a -[effects]-> b`, `(a, b ! effects) continuation` or `(a ! effects) expr`.
    pub effects: String,
    /// Shown before an arrow's parameter, or a continuation's.
    pub prefix: String,
    /// Shown straight after `expr` or a variant's name.
    pub suffix: String,
}

/// Prints shapes, naming variables `'a`, `'b`, … consistently from one shape to the next.
pub struct TypePrinter<'a> {
    program: &'a Program,
    table: &'a IndexVec<ShapeId, Shape>,
    names: FxHashMap<TypeVar, usize>,
}

/// The loosest form that may stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Arrow,
    Tuple,
    Atom,
}

/// One type on its way to text.
struct Output<'a> {
    text: String,
    /// How many more nodes to show. The rest are left out.
    room: usize,
    decorated: usize,
    decorate: &'a mut dyn FnMut(Spot) -> Decoration,
}

impl Output<'_> {
    fn decoration(&mut self) -> Decoration {
        self.decorated += 1;
        (self.decorate)(Spot::Effects(self.decorated - 1))
    }
}

impl<'a> TypePrinter<'a> {
    pub fn new(program: &'a Program, table: &'a IndexVec<ShapeId, Shape>) -> Self {
        TypePrinter { program, table, names: FxHashMap::default() }
    }

    /// `shape` for an error message: a very long one is cut short.
    pub fn brief(&mut self, shape: ShapeId) -> String {
        self.print(shape, 40, &mut |_| Decoration::default())
    }

    /// `shape` in full. `decorate` is called for each spot, in pre-order of the shape written as a tree.
    pub fn decorated(
        &mut self,
        shape: ShapeId,
        mut decorate: impl FnMut(Spot) -> Decoration,
    ) -> String {
        self.print(shape, usize::MAX, &mut decorate)
    }

    fn print(
        &mut self,
        shape: ShapeId,
        room: usize,
        decorate: &mut dyn FnMut(Spot) -> Decoration,
    ) -> String {
        let mut out = Output { text: String::new(), room, decorated: 0, decorate };
        self.shape(shape, Precedence::Arrow, &mut out);
        out.text
    }

    fn shape(&mut self, shape: ShapeId, place: Precedence, out: &mut Output) {
        if out.room == 0 {
            return out.text.push('…');
        }
        out.room -= 1;
        let parenthesised = match self.table[shape] {
            Shape::Arrow(..) => place > Precedence::Arrow,
            Shape::Tuple(_) => place > Precedence::Tuple,
            _ => false,
        };
        out.text.extend(parenthesised.then_some('('));
        deeper(|| self.bare(shape, out));
        out.text.extend(parenthesised.then_some(')'));
    }

    fn bare(&mut self, shape: ShapeId, out: &mut Output) {
        match &self.table[shape] {
            Shape::Var(var) => {
                let next = self.names.len();
                out.text += &variable_name(*self.names.entry(*var).or_insert(next));
            }
            Shape::Parameter(index) => out.text += &variable_name(*index),
            Shape::Base(base) => out.text += base.name(),
            Shape::Unseen => out.text += "_",
            Shape::Tuple(parts) => self.separated(parts, " * ", Precedence::Atom, out),
            Shape::Arrow(parameter, result) => {
                let Decoration { effects, prefix, .. } = out.decoration();
                out.text += &prefix;
                self.shape(*parameter, Precedence::Tuple, out);
                out.text += &match effects.as_str() {
                    "" => " -> ".to_owned(),
                    _ => format!(" -[{effects}]-> "),
                };
                self.shape(*result, Precedence::Arrow, out);
            }
            Shape::Continuation(argument, answer) => {
                let Decoration { effects, prefix, .. } = out.decoration();
                out.text += &prefix;
                self.applied(&[*argument, *answer], &effects, "continuation", out);
            }
            Shape::Code(value) => {
                let Decoration { effects, suffix, .. } = out.decoration();
                let name = if self.program.dialect == Dialect::Qsc { "expr" } else { "code" };
                self.applied(&[*value], &effects, name, out);
                out.text += &suffix;
            }
            Shape::Cell(CellKind::Ref, content) => self.applied(&[*content], "", "ref", out),
            Shape::Cell(CellKind::Array, content) => {
                self.applied(&[*content], "", "array", out);
            }
            Shape::Data(decl, arguments) => {
                let name = self.program.name(self.program.decls[*decl].name);
                let suffix = (out.decorate)(Spot::Variant).suffix;
                self.applied(arguments, "", name, out);
                out.text += &suffix;
            }
        }
    }

    /// `name`, `a name` or `(a, b ! effects) name`.
    fn applied(&mut self, arguments: &[ShapeId], effects: &str, name: &str, out: &mut Output) {
        match (arguments, effects) {
            ([], _) => {}
            ([only], "") => {
                self.shape(*only, Precedence::Atom, out);
                out.text.push(' ');
            }
            _ => {
                let place = if effects.is_empty() { Precedence::Arrow } else { Precedence::Tuple };
                out.text.push('(');
                self.separated(arguments, ", ", place, out);
                if !effects.is_empty() {
                    out.text += &format!(" ! {effects}");
                }
                out.text += ") ";
            }
        }
        out.text += name;
    }

    fn separated(
        &mut self,
        parts: &[ShapeId],
        separator: &str,
        place: Precedence,
        out: &mut Output,
    ) {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                out.text += separator;
            }
            let last = out.room == 0;
            self.shape(*part, place, out);
            if last {
                break;
            }
        }
    }
}

/// `a` to `z`, then `a1` and so on.
pub fn letter(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}

fn variable_name(index: usize) -> String {
    format!("'{}", letter(index))
}
