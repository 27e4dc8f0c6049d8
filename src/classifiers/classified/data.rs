//! Declared types: what a constructor holds, and when one occurrence is below another.
//!
//! A type that is not recursive is compared as a tuple is. A recursive one cannot be, since that
//! would never end. So its fields are compared once, with its parameters left abstract, and each
//! place where it recurs may assume the result.
//!
//! That alone is too strict. In
//!
//! ```text
//! type stream = Nil | Cons of int expr * (unit -> stream)
//! macro second () x = x
//! ```
//!
//! a stream that `second ()` returns under a binder has that binder joined on from outside, and its
//! fields cannot see it. So what the fields on the right cannot take goes to a new variable, the
//! *slack*, and from there to the classifier of the whole.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::subtype::How;
use super::ty::{Field, Fields};
use super::view::{Arguments, Family, Substitution};
use super::{ArrowType, Blame, Data, Piece, Place, Ty, TyKind, Types, View};
use crate::classifiers::declarations::{DeclLayout, Polarity};
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Band, Kind, Node};
use crate::program::{ConstructorId, DeclId};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId};

/// One side of a comparison of recursive types, as the left of ≤.
pub(super) struct Side {
    /// The same on both sides.
    comparison: Node,
    /// What the fields on the other side cannot take from those on this one.
    slack: Node,
    /// The same for each argument.
    arguments: RefCell<FxHashMap<usize, Node>>,
    /// The types whose fields are taken care of. Those of a large type are all done at once.
    compared: RefCell<FxHashSet<Option<DeclId>>>,
}

impl View {
    /// The side of a comparison that a parameter, or an occurrence that refers back, belongs to.
    fn side(&self) -> Option<(&Rc<Family>, &Side)> {
        let family = self.family.as_ref()?;
        match (&family.arguments, &*self.ty) {
            (_, TyKind::Data(Data { fields: Some(_), .. })) => None,
            (Arguments::Compared(side), _) => Some((family, side)),
            (Arguments::Given(_) | Arguments::Closed(_), _) => None,
        }
    }

    /// The fields of a declared type, and the substitution outside them.
    pub(super) fn fields(&self) -> (Option<Rc<Fields>>, Substitution) {
        match (&*self.ty, &self.family) {
            (TyKind::Data(Data { fields: None, .. }), Some(family)) => {
                (family.fields.clone(), family.outside.clone())
            }
            (TyKind::Data(data), _) => (data.fields.clone(), self.bindings.clone()),
            _ => (None, Substitution::default()),
        }
    }

    /// Whether it is a large type, or lies in one.
    pub(super) fn shares_fields(&self) -> bool {
        self.fields().0.is_some_and(|fields| fields.shared)
    }
}

impl Types<'_> {
    /// The argument of `constructor` in `view`, which is of that constructor's type.
    pub fn payload(&mut self, view: &View, constructor: ConstructorId) -> View {
        let TyKind::Data(data) = &*view.ty else { return self.plain() };
        let (ty, joined, family) = if self.declarations.layout(data.decl) == DeclLayout::Container {
            let arguments = Arguments::Given(data.arguments.iter().map(|t| view.part(t)).collect());
            let family = Family { fields: None, outside: Substitution::default(), arguments };
            (self.container_argument(constructor), None, family)
        } else {
            let arguments = data.arguments.iter().map(|ty| view.inner(ty)).collect();
            let (fields, outside) = view.fields();
            let ty = fields.as_ref().and_then(|fields| self.argument(fields, constructor));
            let joined = Some(view.classifier()).filter(|place| !place.is_empty()).map(Rc::new);
            (ty, joined, Family { fields, outside, arguments: Arguments::Given(arguments) })
        };
        let Some(ty) = ty else { return self.plain() };
        let bindings = family.outside.clone();
        View { ty, bindings, joined, family: Some(Rc::new(family)) }.head()
    }

    pub(super) fn argument(&self, fields: &Fields, constructor: ConstructorId) -> Option<Ty> {
        if fields.shared {
            Some(self.unshare(fields, self.shapes.constructor_arguments[constructor]?, None))
        } else {
            fields.types.get(&Field::Argument(constructor)).cloned()
        }
    }

    /// A type of this shape, with the positions of a large type's parts. Once inside a part, `like`
    /// is its annotation, which was made for a shape that may name other types.
    fn unshare(&self, fields: &Fields, shape: ShapeId, like: Option<&Ty>) -> Ty {
        let whole = &self.shapes.table[shape];
        let like = like.or_else(|| {
            let part = self.declarations.parts.of(shape);
            fields.types.get(&Field::Part(part.filter(|_| !self.declarations.is_wrapper(whole))?))
        });
        if !self.declarations.matters(shape) || !self.budget.spend(1) {
            return self.plain.clone();
        }
        let part = |shape, like| deeper(|| self.unshare(fields, shape, like));
        let all = |shapes: &[ShapeId], likes: Option<&[Ty]>| -> Box<[Ty]> {
            let like = |index| likes.map(|likes| likes.get(index).unwrap_or(&self.plain));
            let part = |index, shape| deeper(|| self.unshare(fields, shape, like(index)));
            shapes.iter().enumerate().map(|(index, &shape)| part(index, shape)).collect()
        };
        self.assemble(match (whole, like.map(|like| &**like)) {
            (Shape::Tuple(parts), None) => TyKind::Tuple(all(parts, None)),
            (Shape::Tuple(parts), Some(TyKind::Tuple(likes))) => {
                TyKind::Tuple(all(parts, Some(likes)))
            }
            (&Shape::Data(decl, ref arguments), None) if self.declarations.is_wrapper(whole) => {
                let mut arguments = all(arguments, None);
                for (index, argument) in arguments.iter_mut().enumerate() {
                    if !self.declarations.parameter(decl, index).is_used() {
                        *argument = self.plain.clone();
                    }
                }
                TyKind::Data(Data { decl, arguments, whole: None, fields: None })
            }
            (&Shape::Data(decl, ref arguments), Some(TyKind::Data(like))) => {
                let arguments = all(arguments, Some(&like.arguments));
                TyKind::Data(Data { decl, arguments, whole: like.whole.clone(), fields: None })
            }
            (Shape::Cell(_, content), Some(TyKind::Cell(like))) => {
                TyKind::Cell(part(*content, Some(like)))
            }
            (Shape::Arrow(a, b) | Shape::Continuation(a, b), Some(TyKind::Arrow(like))) => {
                let (parameter, result) =
                    (part(*a, Some(&like.parameter)), part(*b, Some(&like.result)));
                TyKind::Arrow(ArrowType { parameter, result, ..*like })
            }
            _ => return like.unwrap_or(&self.plain).clone(),
        })
    }

    /// Relates two occurrences of one declared type.
    pub(super) fn relate_data(&mut self, a: &View, b: &View, how: How, blame: &Blame) {
        let (TyKind::Data(left), TyKind::Data(right)) = (&*a.ty, &*b.ty) else { return };
        let arguments = left.arguments.iter().zip(&right.arguments);
        match self.declarations.layout(left.decl) {
            DeclLayout::Container => {
                arguments.for_each(|(x, y)| self.relate(&a.part(x), &b.part(y), how, blame));
            }
            DeclLayout::Abstract => {
                arguments.for_each(|(x, y)| self.alias(&a.inner(x), &b.inner(y), blame));
            }
            DeclLayout::Product if !(a.shares_fields() && b.shares_fields()) => {
                for &(constructor, _) in self.declarations.carriers(left.decl) {
                    let (x, y) = (self.payload(a, constructor), self.payload(b, constructor));
                    self.relate(&x, &y, how, blame);
                }
            }
            DeclLayout::Product | DeclLayout::Recursive | DeclLayout::Large => {
                self.recursive((a, left), (b, right), blame);
                if how == How::Equal {
                    self.recursive((b, right), (a, left), &None);
                }
            }
        }
    }

    /// ```text
    /// γ ⊔ s ⊑ γ′    F ≤ F′ ⊔ s    Tᵢ ≤ Tᵢ′ ⊔ sᵢ (given out)    Tᵢ′ ≤ Tᵢ ⊔ sᵢ′ (taken in)
    /// ──────────────────────────────────────────────────────────────────────────────────
    ///                       (T̄) t⟨F⟩ ⊔ γ  ≤  (T̄′) t⟨F′⟩ ⊔ γ′
    /// ```
    fn recursive(&mut self, (a, left): (&View, &Data), (b, right): (&View, &Data), blame: &Blame) {
        let families = match a.side().zip(b.side()) {
            Some((from, to)) if from.1.comparison == to.1.comparison => {
                [from.0.clone(), to.0.clone()]
            }
            _ => self.compare(a, b),
        };
        let [Arguments::Compared(from), Arguments::Compared(to)] =
            families.each_ref().map(|family| &family.arguments)
        else {
            return;
        };
        self.with_slack(a, b, Some(from.slack), blame);

        for (index, (x, y)) in left.arguments.iter().zip(&right.arguments).enumerate() {
            let (x, y) = (a.inner(x), b.inner(y));
            let polarity = self.declarations.parameter(left.decl, index);
            if polarity.output && !(x.is_plain() && y.is_plain()) {
                let slack = self.argument_slack(from, index);
                self.subtype(&x, &y.with_slack(slack), blame);
            }
            if polarity.input && !(x.is_plain() && y.is_plain()) {
                let slack = self.argument_slack(to, index);
                self.subtype(&y, &x.with_slack(slack), if polarity.output { &None } else { blame });
            }
        }

        let [Some(ours), Some(theirs)] = families.each_ref().map(|f| f.fields.as_deref()) else {
            return;
        };
        let shared = ours.shared && theirs.shared;
        if !from.compared.borrow_mut().insert(Some(left.decl).filter(|_| !shared)) {
            return;
        }
        let pairs: Vec<(Ty, Ty)> = if shared {
            let both = |(part, ty): (_, &Ty)| Some((ty.clone(), theirs.types.get(part)?.clone()));
            ours.types.iter().filter_map(both).collect()
        } else {
            let carriers = self.declarations.carriers(left.decl).iter();
            let both = |id| self.argument(ours, id).zip(self.argument(theirs, id));
            carriers.filter_map(|&(constructor, _)| both(constructor)).collect()
        };
        for (x, y) in pairs {
            let (x, y) = (families[0].view(x), families[1].view(y));
            self.subtype(&x, &y.with_slack(from.slack), blame);
        }
    }

    /// Begins a comparison of the fields of `a` and `b`.
    fn compare(&mut self, a: &View, b: &View) -> [Rc<Family>; 2] {
        let slacks = [self.node(Kind::Variable), self.node(Kind::Variable)];
        [(a, slacks[0]), (b, slacks[1])].map(|(view, slack)| {
            let (fields, outside) = view.fields();
            let (arguments, compared) = Default::default();
            let side = Side { comparison: slacks[0], slack, arguments, compared };
            Rc::new(Family { fields, outside, arguments: Arguments::Compared(side) })
        })
    }

    fn argument_slack(&mut self, side: &Side, index: usize) -> Node {
        let depth = self.nodes.depth(side.slack);
        let mut slacks = side.arguments.borrow_mut();
        *slacks.entry(index).or_insert_with(|| self.nodes.add(Kind::Variable, depth))
    }

    /// Where a comparison meets the parameter at `index` on both sides.
    pub(super) fn relate_parameters(&mut self, a: &View, b: &View, index: usize, blame: &Blame) {
        let side = a.side().map(|(_, side)| side);
        let slack = side.map(|side| self.argument_slack(side, index));
        self.with_slack(a, b, slack, blame);
    }

    /// The classifier of `a`, and `slack`, lie below that of `b`.
    fn with_slack(&mut self, a: &View, b: &View, slack: Option<Node>, blame: &Blame) {
        let to = b.classifier();
        if Sabotage::RecursionThroughParameter.is_on() && to.variables.is_empty() {
            return;
        }
        self.flow(&a.classifier(), &to, Band::ALL, blame);
        if let Some(slack) = slack.filter(|slack| !to.slack.contains(slack)) {
            self.flow(&Place::of(slack), &to, Band::ALL, &None);
        }
    }

    /// The arguments of the declared type `view`, and every classifier that its declaration adds.
    pub fn contents(&self, view: &View) -> (Vec<View>, Vec<(Place, Polarity)>) {
        let TyKind::Data(data) = &*view.ty else { return Default::default() };
        let mut joined = view.classifier();
        let mut places = vec![(joined.clone(), Polarity::WHOLE)];
        let (fields, bindings) = view.fields();
        let outside = View { bindings, ..self.plain() };
        let fields = fields.filter(|_| self.declarations.layout(data.decl).has_fields());
        for (part, polarity) in fields.iter().flat_map(|fields| self.parts_of_fields(fields)) {
            match part {
                Piece::Position(position) => places.push((outside.place(Some(position)), polarity)),
                Piece::Whole(position) if !polarity.input => {
                    joined = joined.join(&outside.place(Some(position)));
                }
                Piece::Whole(_) | Piece::Variable(..) | Piece::Delta(_) | Piece::Row(_) => {}
            }
        }
        let joined = View { joined: Some(Rc::new(joined)), ..view.clone() };
        (data.arguments.iter().map(|ty| joined.part(ty)).collect(), places)
    }
}
