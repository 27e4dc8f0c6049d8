//! Shapes with their variables replaced, and with all that cannot hold code left out.
//!
//! Where `'a` stands for `int expr`, the shape `'a * int list -> bool` has the skeleton
//! `Arrow(Tuple(Code, Plain), Plain)`. A variable that stands for nothing is plain: no quoted binder
//! can reach a value of its type, except by a cast.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::program::{ConstructorId, DeclId};
use crate::rules::obligations::Obligations;
use crate::rules::survey::{Mentions, Survey};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, TypeVar};

define_index_type! { pub struct SkeletonId = u32; }

impl SkeletonId {
    pub const PLAIN: SkeletonId = SkeletonId::from_raw_unchecked(0);
}

/// A type such as `'a nest = Deeper of ('a * 'a) nest` grows without end as it is unfolded. Past
/// this many nodes it is cut off, as if by a cast.
const LARGEST: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Plain,
    Code,
    Tuple,
    /// A function or a continuation.
    Arrow,
    Cell,
    Data(DeclId),
}

type Parts = SmallVec<[SkeletonId; 2]>;

pub struct Skeleton {
    pub head: Head,
    pub parts: Parts,
    pub mentions: Mentions,
    size: u32,
}

pub struct Skeletons<'a> {
    survey: &'a Survey<'a>,
    pub table: IndexVec<SkeletonId, Skeleton>,
    known: FxHashMap<(Head, Parts), SkeletonId>,
    /// What each type variable stands for, in the definitions now being expanded.
    pub variables: FxHashMap<TypeVar, SkeletonId>,
    /// The skeletons of shapes that have no variables.
    ground: FxHashMap<ShapeId, SkeletonId>,
    reached: FxHashMap<SkeletonId, FxHashSet<SkeletonId>>,
}

impl<'a> Skeletons<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        let (table, known, variables, ground, reached) = Default::default();
        let mut skeletons = Skeletons { survey, table, known, variables, ground, reached };
        skeletons.intern(Head::Plain, Parts::new(), Mentions::default());
        skeletons
    }

    fn intern(&mut self, head: Head, parts: Parts, own: Mentions) -> SkeletonId {
        let all = || parts.iter().map(|&part| &self.table[part]);
        let mentions = all().fold(own, |all, part| all.or(part.mentions));
        let size = all().fold(1u32, |size, part| size.saturating_add(part.size));
        *self.known.entry((head, parts)).or_insert_with_key(|(_, parts)| {
            self.table.push(Skeleton { head, parts: parts.clone(), mentions, size })
        })
    }

    pub fn of(&mut self, shape: ShapeId, budget: &Obligations) -> SkeletonId {
        if self.survey.of_shape[shape].any(Mentions::VARIABLE) {
            return self.within(shape, None, budget);
        }
        if let Some(&known) = self.ground.get(&shape) {
            return known;
        }
        let skeleton = self.within(shape, None, budget);
        self.ground.insert(shape, skeleton);
        skeleton
    }

    /// The skeleton of a shape in an operation's declaration, where variables stand for nothing.
    pub fn declared(&mut self, shape: &Shape, budget: &Obligations) -> SkeletonId {
        self.built(shape, Some(SkeletonId::PLAIN), budget)
    }

    fn within(
        &mut self,
        shape: ShapeId,
        owner: Option<SkeletonId>,
        budget: &Obligations,
    ) -> SkeletonId {
        self.built(&self.survey.shapes.table[shape], owner, budget)
    }

    /// The skeleton of `shape`, which may be written in the declaration of `owner`.
    fn built(
        &mut self,
        shape: &Shape,
        owner: Option<SkeletonId>,
        budget: &Obligations,
    ) -> SkeletonId {
        let survey = self.survey;
        let argument = |index: usize| self.table[owner?].parts.get(index).copied();
        let (head, own) = match *shape {
            _ if !budget.spend(1) => return SkeletonId::PLAIN,
            Shape::Base(_) | Shape::Unseen => return SkeletonId::PLAIN,
            Shape::Var(_) if owner.is_some() => return SkeletonId::PLAIN,
            Shape::Var(var) => {
                return self.variables.get(&var).copied().unwrap_or(SkeletonId::PLAIN);
            }
            Shape::Parameter(index) => return argument(index).unwrap_or(SkeletonId::PLAIN),
            Shape::Code(_) => return self.intern(Head::Code, Parts::new(), Mentions::CODE),
            Shape::Tuple(_) => (Head::Tuple, Mentions::default()),
            Shape::Arrow(..) | Shape::Continuation(..) => (Head::Arrow, Mentions::ARROW),
            Shape::Cell(..) => (Head::Cell, Mentions::CELL),
            Shape::Data(decl, _) => (Head::Data(decl), survey.of_decl[decl]),
        };
        let parts = shape.parts().into_iter();
        let parts: Parts = deeper(|| parts.map(|part| self.within(part, owner, budget)).collect());
        let matters = own.any(Mentions::CODE) || (survey.has_effects && own.any(Mentions::ARROW));
        if !matters && parts.iter().all(|&part| part == SkeletonId::PLAIN) {
            return SkeletonId::PLAIN;
        }
        let skeleton = self.intern(head, parts, own);
        let largest = owner.map_or(u32::MAX, |owner| self.table[owner].size.max(LARGEST));
        let is_cut = matches!(head, Head::Data(_)) && self.table[skeleton].size > largest;
        if is_cut { SkeletonId::PLAIN } else { skeleton }
    }

    /// The argument of `constructor` in the declared type `data`.
    pub fn payload(
        &mut self,
        data: SkeletonId,
        constructor: ConstructorId,
        budget: &Obligations,
    ) -> SkeletonId {
        let argument = self.survey.shapes.constructor_arguments[constructor];
        argument.map_or(SkeletonId::PLAIN, |shape| self.within(shape, Some(data), budget))
    }

    pub fn constructors(&self, data: SkeletonId) -> &'a [ConstructorId] {
        match self.table[data].head {
            Head::Data(decl) => &self.survey.program.decls[decl].constructors,
            _ => &[],
        }
    }

    /// Whether unfolding the declared type `from`, once or more, meets `to`.
    pub fn reaches(&mut self, from: SkeletonId, to: SkeletonId, budget: &Obligations) -> bool {
        if let Some(reached) = self.reached.get(&from) {
            return reached.contains(&to);
        }
        let (mut reached, mut pending) = (FxHashSet::default(), vec![from]);
        while let Some(skeleton) = pending.pop() {
            let constructors = self.constructors(skeleton).iter();
            let mut next: Parts =
                constructors.map(|&c| self.payload(skeleton, c, budget)).collect();
            if !matches!(self.table[skeleton].head, Head::Data(_)) {
                next.clone_from(&self.table[skeleton].parts);
            }
            pending.extend(next.into_iter().filter(|&next| reached.insert(next)));
        }
        self.reached.entry(from).or_insert(reached).contains(&to)
    }

    /// Makes the variables of `general` stand for the matching parts of `particular`, and notes in
    /// `before` what they stood for until now.
    pub fn instantiate(
        &mut self,
        general: ShapeId,
        particular: SkeletonId,
        before: &mut Vec<(TypeVar, SkeletonId)>,
        budget: &Obligations,
    ) {
        let mut pending = vec![(general, particular)];
        while let Some((general, particular)) = pending.pop().filter(|_| budget.spend(1)) {
            match &self.survey.shapes.table[general] {
                _ if !self.survey.of_shape[general].any(Mentions::VARIABLE) => {}
                Shape::Var(var) => {
                    let old = self.variables.insert(*var, particular);
                    before.push((*var, old.unwrap_or(SkeletonId::PLAIN)));
                }
                shape => pending
                    .extend(shape.parts().into_iter().zip(self.table[particular].parts.clone())),
            }
        }
    }
}
