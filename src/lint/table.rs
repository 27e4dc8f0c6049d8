//! The program's shapes and the few more that checking makes, and when two of them agree.

use std::ops::Index;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::program::{CellKind, Dialect, Primitive, Program};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes};

/// Whether every node has a shape, and every shape is well formed.
pub fn is_whole(program: &Program, shapes: &Shapes) -> Result<(), &'static str> {
    let Shapes { table, of_expr, of_var, constructor_arguments: arguments, signatures, .. } =
        shapes;
    let counts = [
        (of_expr.len(), program.exprs.len()),
        (of_var.len(), program.vars.len()),
        (arguments.len(), program.constructors.len()),
        (signatures.len(), program.operations.len()),
    ];
    let sides = signatures.iter().flat_map(|(argument, result)| [argument, result]);
    let mut used = of_expr.iter().chain(of_var).chain(arguments.iter().flatten()).chain(sides);
    if counts.iter().any(|(found, wanted)| found != wanted) || used.any(|&id| id >= table.len()) {
        return Err("a part of it has no shape");
    }
    for (id, shape) in table.iter_enumerated() {
        if shape.parts().iter().any(|&part| part >= id) {
            return Err("a shape comes before its parts");
        }
        if let Shape::Data(decl, arguments) = shape
            && program.decls.get(*decl).is_none_or(|decl| decl.parameters.len() != arguments.len())
        {
            return Err("a declared type has the wrong number of arguments");
        }
    }
    for (id, constructor) in program.constructors.iter_enumerated() {
        if constructor.argument.is_some() != arguments[id].is_some() {
            return Err("a constructor's argument has no shape");
        }
    }
    // The analyses find a type's constructors by this list, and would not follow any other.
    let mut listed = vec![false; program.constructors.len()];
    for (id, decl) in program.decls.iter_enumerated() {
        for &constructor in &decl.constructors {
            listed[constructor.index()] |= program.constructors[constructor].decl == id;
        }
    }
    if listed.contains(&false) { Err("a constructor is missing from its type") } else { Ok(()) }
}

/// What each variable of a general shape stands for.
pub type Instance = SmallVec<[(ShapeId, ShapeId); 4]>;

pub struct Table<'a> {
    program: &'a Program,
    shapes: IndexVec<ShapeId, Shape>,
    known: FxHashMap<Shape, ShapeId>,
    pub unseen: ShapeId,
    /// For each primitive met so far, the shapes of its arguments and then of its result.
    pub signatures: FxHashMap<Primitive, Box<[ShapeId]>>,
}

impl Index<ShapeId> for Table<'_> {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id]
    }
}

impl<'a> Table<'a> {
    pub fn new(program: &'a Program, shapes: &Shapes) -> Self {
        let mut table = Table {
            program,
            shapes: shapes.table.clone(),
            known: shapes.table.iter().cloned().zip(shapes.table.indices()).collect(),
            unseen: ShapeId::new(0),
            signatures: FxHashMap::default(),
        };
        table.unseen = table.intern(Shape::Unseen);
        table
    }

    pub fn intern(&mut self, shape: Shape) -> ShapeId {
        *self.known.entry(shape).or_insert_with_key(|shape| self.shapes.push(shape.clone()))
    }

    pub fn agree(&self, a: ShapeId, b: ShapeId) -> bool {
        a == b || self.by_parts(a, b, |a, b| self.agree(a, b))
    }

    /// Whether `particular` is `general` with shapes for its variables, given those in `instance`.
    pub fn fits(&self, general: ShapeId, particular: ShapeId, instance: &mut Instance) -> bool {
        if particular == self.unseen {
            return true;
        }
        if !matches!(self[general], Shape::Var(_) | Shape::Parameter(_)) {
            return self.by_parts(general, particular, |a, b| self.fits(a, b, instance));
        }
        match instance.iter().find(|(variable, _)| *variable == general) {
            Some(&(_, before)) => self.agree(before, particular),
            None => {
                instance.push((general, particular));
                true
            }
        }
    }

    /// Whether `a` and `b` are built in the same way, from parts that pass `test`.
    fn by_parts(
        &self,
        a: ShapeId,
        b: ShapeId,
        mut test: impl FnMut(ShapeId, ShapeId) -> bool,
    ) -> bool {
        let alike = match (&self[a], &self[b]) {
            (Shape::Unseen, _) | (_, Shape::Unseen) => return true,
            (Shape::Code(_), Shape::Code(_)) if self.program.dialect == Dialect::MetaOcaml => {
                return true;
            }
            (Shape::Tuple(left), Shape::Tuple(right)) => left.len() == right.len(),
            (Shape::Cell(left, _), Shape::Cell(right, _)) => left == right,
            (Shape::Data(left, _), Shape::Data(right, _)) => left == right,
            (Shape::Arrow(..), Shape::Arrow(..))
            | (Shape::Continuation(..), Shape::Continuation(..))
            | (Shape::Code(_), Shape::Code(_)) => true,
            (left, right) => left == right,
        };
        let mut pairs = self[a].parts().into_iter().zip(self[b].parts());
        alike && deeper(|| pairs.all(|(a, b)| test(a, b)))
    }

    /// `shape` with `arguments` for a declaration's parameters, or nothing if there are too few.
    pub fn substitute(&mut self, shape: ShapeId, arguments: &[ShapeId]) -> Option<ShapeId> {
        let parts = self[shape].parts().into_iter();
        let parts: Box<[ShapeId]> =
            deeper(|| parts.map(|part| self.substitute(part, arguments)).collect::<Option<_>>())?;
        Some(self.intern(match self[shape] {
            Shape::Parameter(index) => return arguments.get(index).copied(),
            Shape::Var(_) | Shape::Base(_) | Shape::Unseen => return Some(shape),
            Shape::Tuple(_) => Shape::Tuple(parts),
            Shape::Data(decl, _) => Shape::Data(decl, parts),
            Shape::Arrow(..) => Shape::Arrow(parts[0], parts[1]),
            Shape::Continuation(..) => Shape::Continuation(parts[0], parts[1]),
            Shape::Code(_) => Shape::Code(parts[0]),
            Shape::Cell(kind, _) => Shape::Cell(kind, parts[0]),
        }))
    }

    /// The top few levels of `shape`, for an error.
    pub fn show(&self, shape: ShapeId) -> String {
        self.outline(shape, 5)
    }

    fn outline(&self, shape: ShapeId, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "…".into() };
        let parts = self[shape].parts();
        let parts: Vec<_> = parts.iter().map(|&part| self.outline(part, depth)).collect();
        let name = match &self[shape] {
            Shape::Var(var) => return format!("'{}", var.index()),
            Shape::Parameter(index) => return format!("'p{index}"),
            Shape::Tuple(_) => return format!("({})", parts.join(" * ")),
            Shape::Arrow(..) => return format!("({})", parts.join(" -> ")),
            Shape::Unseen => "_",
            Shape::Base(base) => base.name(),
            Shape::Continuation(..) => "continuation",
            Shape::Code(_) => "code",
            Shape::Cell(CellKind::Ref, _) => "ref",
            Shape::Cell(CellKind::Array, _) => "array",
            Shape::Data(decl, _) => self.program.name(self.program.decls[*decl].name),
        };
        match &parts[..] {
            [] => name.into(),
            [part] => format!("{part} {name}"),
            _ => format!("({}) {name}", parts.join(", ")),
        }
    }
}
