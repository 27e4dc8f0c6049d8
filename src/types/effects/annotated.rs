//! Shapes with an effect set on each arrow, continuation and code type, and subtyping on them.
//!
//! `(unit -e1-> int) -e2-> int ≤ (unit -e3-> int) -e4-> int` adds `e3 ⊆ e1` and `e2 ⊆ e4`.

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::graph::{Graph, Mask, Node};
use crate::limits::Limits;
use crate::program::{DeclId, Program};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes, TypeVar, Variance, Variances};

define_index_type! { pub struct Type = u32; }

impl Type {
    /// Every type that has neither an effect set nor a variable in it.
    pub const INERT: Type = Type::from_raw_unchecked(0);
}

/// An effect set. An inferred one is a single node. A written one is two, because what may be
/// taken out of it does not depend on what was put in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub read: Node,
    pub write: Node,
}

impl From<Node> for Slot {
    fn from(node: Node) -> Slot {
        Slot { read: node, write: node }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Inert,
    Var(TypeVar),
    Tuple,
    /// A function or a continuation.
    Arrow(Slot),
    /// Code, with what it performs at run time.
    Code(Slot),
    Cell,
    Data(DeclId),
}

impl Form {
    pub fn slot(self) -> Option<Slot> {
        if let Form::Arrow(slot) | Form::Code(slot) = self { Some(slot) } else { None }
    }

    pub fn with_slot(self, slot: impl FnOnce(Slot) -> Slot) -> Form {
        match self {
            Form::Arrow(own) => Form::Arrow(slot(own)),
            Form::Code(own) => Form::Code(slot(own)),
            other => other,
        }
    }
}

pub type Parts = SmallVec<[Type; 4]>;

/// The annotated types, and the graph that their sets belong to.
pub struct Types<'a> {
    pub graph: Graph,
    pub shapes: &'a Shapes,
    variances: Variances,
    inert: IndexVec<ShapeId, bool>,
    table: IndexVec<Type, (Form, Parts)>,
}

impl<'a> Types<'a> {
    pub fn new(program: &Program, shapes: &'a Shapes, limits: &Limits) -> Self {
        let mut inert = IndexVec::<ShapeId, bool>::new();
        for shape in &shapes.table {
            let plain = matches!(
                shape,
                Shape::Base(_) | Shape::Tuple(_) | Shape::Cell(..) | Shape::Data(..)
            );
            inert.push(plain && shape.parts().iter().all(|part| inert[*part]));
        }
        let table = IndexVec::from_vec(vec![(Form::Inert, Parts::new())]);
        let variances = Variances::new(program, shapes);
        Types { graph: Graph::new(limits), shapes, variances, inert, table }
    }

    pub fn make(&mut self, form: Form, parts: &[Type]) -> Type {
        let plain = matches!(form, Form::Inert | Form::Tuple | Form::Cell | Form::Data(_));
        self.graph.work(1);
        if plain && parts.iter().all(|part| *part == Type::INERT) {
            return Type::INERT;
        }
        self.graph.hold(1 + parts.len() / 8);
        self.table.push((form, parts.into()))
    }

    pub fn form(&self, ty: Type) -> Form {
        self.table[ty].0
    }

    pub fn parts(&self, ty: Type) -> &[Type] {
        &self.table[ty].1
    }

    pub fn part(&self, ty: Type, index: usize) -> Type {
        self.parts(ty).get(index).copied().unwrap_or(Type::INERT)
    }

    /// How the part at `index` varies with the whole.
    pub fn variance(&self, form: Form, index: usize) -> Variance {
        match form {
            Form::Arrow(_) if index == 0 => Variance::Contravariant,
            Form::Cell => Variance::Invariant,
            Form::Data(decl) => self.variances.of(decl)[index],
            _ => Variance::Covariant,
        }
    }

    /// `shape` with a new, unconstrained set in each place.
    pub fn fresh(&mut self, shape: ShapeId) -> Type {
        if self.inert[shape] {
            return Type::INERT;
        }
        let shape = &self.shapes.table[shape];
        let form = match shape {
            Shape::Base(_) | Shape::Parameter(_) | Shape::Unseen => Form::Inert,
            Shape::Var(var) => Form::Var(*var),
            Shape::Tuple(_) => Form::Tuple,
            Shape::Arrow(..) | Shape::Continuation(..) => Form::Arrow(self.graph.node().into()),
            Shape::Code(_) => Form::Code(self.graph.node().into()),
            Shape::Cell(..) => Form::Cell,
            Shape::Data(decl, _) => Form::Data(*decl),
        };
        let parts: Parts = shape.parts().iter().map(|part| deeper(|| self.fresh(*part))).collect();
        self.make(form, &parts)
    }

    /// `from ≤ to`: a value of the first type is used at the second, which has the same shape.
    pub fn flow(&mut self, from: Type, to: Type) {
        self.relate(from, to, Variance::Covariant);
    }

    fn relate(&mut self, a: Type, b: Type, variance: Variance) {
        self.graph.work(1);
        if a == b || variance == Variance::Unused {
            return;
        }
        let form = self.form(a);
        if let (Some(a), Some(b)) = (form.slot(), self.form(b).slot())
            && a != b
        {
            if variance.is_output() {
                self.graph.include(a.read, Mask::NONE, b.write);
            }
            if variance.is_input() {
                self.graph.include(b.read, Mask::NONE, a.write);
            }
        }
        for index in 0..self.parts(a).len() {
            let inner = variance.then(self.variance(form, index));
            deeper(|| self.relate(self.part(a, index), self.part(b, index), inner));
        }
    }

    /// The sets of `ty`, in pre-order.
    pub fn positions(&self, ty: Type) -> Vec<SetOccurrence> {
        let mut positions = Vec::new();
        let mut pending = vec![(ty, Variance::Covariant, false)];
        while let Some((ty, variance, in_code)) = pending.pop() {
            let form = self.form(ty);
            let in_code = in_code || matches!(form, Form::Code(_));
            positions.extend(form.slot().map(|slot| SetOccurrence { slot, variance, in_code }));
            for (index, part) in self.parts(ty).iter().enumerate().rev() {
                pending.push((*part, variance.then(self.variance(form, index)), in_code));
            }
        }
        positions
    }
}

/// One effect set of a type.
pub struct SetOccurrence {
    pub slot: Slot,
    pub variance: Variance,
    /// Whether it is that of a code type, or lies within one.
    pub in_code: bool,
}
