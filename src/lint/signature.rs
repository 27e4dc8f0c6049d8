//! Reads the signature of a primitive, such as `'a ref -> 'a -> unit`, as shapes.

use super::Table;
use crate::program::{Base, CellKind, DeclId, Primitive};
use crate::types::{Shape, ShapeId};

impl Table<'_> {
    /// The shapes of the arguments and then of the result, with a parameter for each variable.
    pub fn signature(&mut self, primitive: Primitive) -> Option<Box<[ShapeId]>> {
        if let Some(known) = self.signatures.get(&primitive) {
            return Some(known.clone());
        }
        let text = primitive.signature().replace('(', "( ").replace(')', " )").replace(',', " ,");
        let mut reader = Reader { table: self, words: text.split_whitespace().rev().collect() };
        let shapes = reader.separated("->", Reader::product)?;
        let shapes: Box<[ShapeId]> = reader.words.is_empty().then_some(shapes)?.into();
        self.signatures.insert(primitive, shapes.clone());
        Some(shapes)
    }
}

struct Reader<'r, 'a> {
    table: &'r mut Table<'a>,
    /// The next is last.
    words: Vec<&'r str>,
}

impl Reader<'_, '_> {
    fn separated(
        &mut self,
        separator: &str,
        part: fn(&mut Self) -> Option<ShapeId>,
    ) -> Option<Vec<ShapeId>> {
        let mut parts = vec![part(self)?];
        while self.words.pop_if(|word| *word == separator).is_some() {
            parts.push(part(self)?);
        }
        Some(parts)
    }

    fn arrow(&mut self) -> Option<ShapeId> {
        let parts = self.separated("->", Self::product)?.into_iter().rev();
        parts.reduce(|result, parameter| self.table.intern(Shape::Arrow(parameter, result)))
    }

    fn product(&mut self) -> Option<ShapeId> {
        match self.separated("*", Self::applied)?[..] {
            [only] => Some(only),
            ref parts => Some(self.table.intern(Shape::Tuple(parts.into()))),
        }
    }

    fn applied(&mut self) -> Option<ShapeId> {
        let mut arguments = Vec::new();
        if self.words.pop_if(|word| *word == "(").is_some() {
            arguments = self.separated(",", Self::arrow)?;
            self.words.pop_if(|word| *word == ")")?;
        }
        while let Some(name) = self.words.pop_if(|word| !["->", "*", ",", ")"].contains(word)) {
            let shape = match (name, &arguments[..]) {
                ("'a", []) => Shape::Parameter(0),
                ("'b", []) => Shape::Parameter(1),
                ("exn", []) => Shape::Data(DeclId::EXN, [].into()),
                (_, []) => Shape::Base(Base::ALL.into_iter().find(|base| base.name() == name)?),
                ("expr" | "code", &[a]) => Shape::Code(a),
                ("ref", &[a]) => Shape::Cell(CellKind::Ref, a),
                ("array", &[a]) => Shape::Cell(CellKind::Array, a),
                ("list", &[a]) => Shape::Data(DeclId::LIST, [a].into()),
                ("option", &[a]) => Shape::Data(DeclId::OPTION, [a].into()),
                ("continuation", &[a, b]) => Shape::Continuation(a, b),
                _ => return None,
            };
            arguments = vec![self.table.intern(shape)];
        }
        arguments.pop().filter(|_| arguments.is_empty())
    }
}
