//! Where a value of some type holds code.
//!
//! `(int expr[a] * bool expr[b]) list` is a [`Layout`] with two numbered positions, beside the
//! classifiers `a` and `b`. The layout does not depend on those, so what is learnt of a list at one
//! type serves at the next, although a recursive call gives it other classifiers.

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotation::{Annotation, Classifier, Type, TypeId};
use crate::code::{Code, CodeId, Store};
use crate::program::{ConstructorId, DeclId, Dialect, Program};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes};

define_index_type! { pub struct LayoutId = u32; }
define_index_type! {
    /// One of the classifiers of a type.
    pub struct ClassifierIndex = u32;
}

pub type Classifiers = IndexVec<ClassifierIndex, Classifier>;

/// A part that is `None` has no code that can be reached without a call or a read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Code that stands for a value of this shape.
    Code(ClassifierIndex, ShapeId),
    Tuple(Box<[Option<LayoutId>]>),
    /// The position is that of the code which the declaration itself mentions.
    Data(Box<[Option<LayoutId>]>, Option<ClassifierIndex>),
}

pub struct Layouts<'a> {
    pub shapes: &'a Shapes,
    pub table: IndexVec<LayoutId, Layout>,
    index: FxHashMap<Layout, LayoutId>,
    payloads: FxHashMap<(LayoutId, ConstructorId), Option<LayoutId>>,
    declares_code: IndexVec<DeclId, bool>,
    dialect: Dialect,
    compatible: FxHashSet<(ShapeId, ShapeId)>,
}

impl<'a> Layouts<'a> {
    pub fn new(program: &Program, shapes: &'a Shapes) -> Self {
        Layouts {
            shapes,
            table: IndexVec::new(),
            index: FxHashMap::default(),
            payloads: FxHashMap::default(),
            declares_code: declares_code(program, shapes),
            dialect: program.dialect,
            compatible: FxHashSet::default(),
        }
    }

    /// The layout of `ty`, whose shape is `shape`. Adds its classifiers to `found`.
    pub fn of(
        &mut self,
        annotation: &Annotation,
        (ty, shape): (TypeId, ShapeId),
        found: &mut Classifiers,
    ) -> Option<LayoutId> {
        let position = |found: &mut Classifiers, classifier| {
            found.position(|&other| other == classifier).unwrap_or_else(|| found.push(classifier))
        };
        let shapes = self.shapes;
        let mut all = |this: &mut Self, types: &[TypeId], shapes: &[ShapeId]| {
            let parts = types.iter().copied().zip(shapes.iter().copied());
            deeper(|| parts.map(|part| this.of(annotation, part, found)).collect())
        };
        let layout = match (&annotation.types[ty], &shapes.table[shape]) {
            (&Type::Code(classifier), &Shape::Code(of)) => {
                Layout::Code(position(found, classifier), of)
            }
            (Type::Tuple(types), Shape::Tuple(shapes)) => Layout::Tuple(all(self, types, shapes)),
            (Type::Data { arguments, hidden, .. }, Shape::Data(decl, shapes)) => Layout::Data(
                all(self, arguments, shapes),
                self.declares_code[*decl].then(|| position(found, *hidden)),
            ),
            _ => return None,
        };
        self.intern(layout)
    }

    /// The layout of the argument of `constructor`, in a variant whose layout is `data`.
    pub fn payload(&mut self, data: LayoutId, constructor: ConstructorId) -> Option<LayoutId> {
        if let Some(&known) = self.payloads.get(&(data, constructor)) {
            return known;
        }
        let Layout::Data(arguments, hidden) = self.table[data].clone() else { return None };
        let shape = self.shapes.constructor_arguments[constructor]?;
        let payload = self.declared(shape, &arguments, hidden);
        self.payloads.insert((data, constructor), payload);
        payload
    }

    fn declared(
        &mut self,
        shape: ShapeId,
        arguments: &[Option<LayoutId>],
        hidden: Option<ClassifierIndex>,
    ) -> Option<LayoutId> {
        let all = |this: &mut Self, parts: &[ShapeId]| {
            deeper(|| parts.iter().map(|&part| this.declared(part, arguments, hidden)).collect())
        };
        let layout = match &self.shapes.table[shape] {
            Shape::Parameter(index) => return *arguments.get(*index)?,
            Shape::Code(of) => Layout::Code(hidden?, *of),
            Shape::Tuple(parts) => Layout::Tuple(all(self, parts)),
            Shape::Data(decl, parts) => {
                Layout::Data(all(self, parts), hidden.filter(|_| self.declares_code[*decl]))
            }
            _ => return None,
        };
        self.intern(layout)
    }

    fn intern(&mut self, layout: Layout) -> Option<LayoutId> {
        if let Layout::Tuple(parts) | Layout::Data(parts, None) = &layout
            && parts.iter().all(Option::is_none)
        {
            return None;
        }
        Some(*self.index.entry(layout).or_insert_with_key(|layout| self.table.push(layout.clone())))
    }

    /// `· ⊢ n ∈ AST(T)`, as far as the construct that built `code` tells.
    pub fn has_shape(&mut self, store: &Store, code: CodeId, wanted: ShapeId) -> bool {
        match store.get(code) {
            // What code stands for in MetaOCaml depends on equations that shapes do not keep.
            _ if self.dialect == Dialect::MetaOcaml => true,
            Code::Var { source, .. }
            | Code::Form { source, .. }
            | Code::Persisted { source, .. } => {
                self.is_compatible(self.shapes.of_expr[source], wanted)
            }
            Code::Lifted(literal) => {
                let wanted = &self.shapes.table[wanted];
                is_unknown(wanted) || *wanted == Shape::Base(literal.base())
            }
            Code::Joined { .. } | Code::Pending { .. } => true,
            Code::Scope { .. } => false,
        }
    }

    /// Whether two shapes agree wherever neither has a variable.
    fn is_compatible(&mut self, a: ShapeId, b: ShapeId) -> bool {
        let (left, right) = (&self.shapes.table[a], &self.shapes.table[b]);
        if a == b || is_unknown(left) || is_unknown(right) || self.compatible.contains(&(a, b)) {
            return true;
        }
        let same_head = match (left, right) {
            (Shape::Tuple(left), Shape::Tuple(right)) => left.len() == right.len(),
            (Shape::Base(left), Shape::Base(right)) => left == right,
            (Shape::Cell(left, _), Shape::Cell(right, _)) => left == right,
            (Shape::Data(left, _), Shape::Data(right, _)) => left == right,
            _ => std::mem::discriminant(left) == std::mem::discriminant(right),
        };
        let mut parts = left.parts().into_iter().zip(right.parts());
        let agree = same_head && deeper(|| parts.all(|(a, b)| self.is_compatible(a, b)));
        self.compatible.extend(agree.then_some((a, b)));
        agree
    }
}

fn is_unknown(shape: &Shape) -> bool {
    matches!(shape, Shape::Var(_) | Shape::Parameter(_) | Shape::Unseen)
}

/// For each variant, whether code is written in it or in a variant that it holds.
fn declares_code(program: &Program, shapes: &Shapes) -> IndexVec<DeclId, bool> {
    let mut holders: IndexVec<DeclId, _> = index_vec![Vec::new(); program.decls.len()];
    let mut found = Vec::new();
    for (constructor, argument) in program.constructors.iter().zip(&shapes.constructor_arguments) {
        let mut pending = Vec::from_iter(*argument);
        while let Some(shape) = pending.pop() {
            match &shapes.table[shape] {
                Shape::Code(_) => found.push(constructor.decl),
                Shape::Tuple(parts) => pending.extend(parts),
                Shape::Data(held, parts) => {
                    holders[*held].push(constructor.decl);
                    pending.extend(parts);
                }
                _ => {}
            }
        }
    }
    let mut declares = index_vec![false; program.decls.len()];
    while let Some(decl) = found.pop() {
        declares[decl] = true;
        found.append(&mut holders[decl]);
    }
    declares
}
