//! Values that may deal only in closed code.
//!
//! `.< f 1 >.` puts the generator's `f` inside generated code, where classifiers cannot follow it.
//! That is safe if `f` never gives out open code. Likewise the function that a `run` returns must
//! never be given any. Write ⌊T⌋ for T with ⊥ for every classifier, which is what [`TyKind::Plain`]
//! stands for. Then these demands are `T ≤ ⌊T⌋` and `⌊T⌋ ≤ T`.
//!
//! Where two shapes meet and disagree, as they do through `Obj.magic` or a GADT, the value makes
//! both steps. That is a *cast*, and it is sound whatever the shapes say.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::view::{Arguments, Family};
use super::{Blame, Data, Place, Ty, TyKind, Types, View};
use crate::classifiers::declarations::Layout;
use crate::classifiers::solver::{Band, Breach, Demand, Fault, Guards, Kind, Node, Reason, Trail};
use crate::program::DeclId;
use crate::stack::deeper;
use crate::types::TypeVar;

/// Which way a value crosses the edge of what classifiers follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// `T ≤ ⌊T⌋`
    Leaves,
    /// `⌊T⌋ ≤ T`
    Arrives,
}

impl Direction {
    fn flipped(self) -> Direction {
        match self {
            Direction::Leaves => Direction::Arrives,
            Direction::Arrives => Direction::Leaves,
        }
    }
}

/// The alternative conditions under which a value holds code. An `int list` has none.
type Ways = SmallVec<[Guards; 1]>;

/// The state of a walk over the fields of a recursive type.
pub(super) struct Closing {
    ways: Ways,
    /// The types whose fields are taken care of. Those of a large type are all done at once.
    done: RefCell<FxHashSet<(Option<DeclId>, Direction)>>,
}

impl View {
    fn closing(&self) -> Option<&Closing> {
        match &self.family.as_ref()?.arguments {
            Arguments::Closed(closing) => Some(closing),
            Arguments::Given(_) | Arguments::Compared(_) => None,
        }
    }
}

impl Types<'_> {
    /// `from ≤ ⌊from⌋` and `⌊to⌋ ≤ to`.
    pub fn cast(&mut self, from: &View, to: &View, blame: &Blame) {
        let demand = blame.as_ref().and_then(|trail| trail.demand);
        let demand = demand.unwrap_or(Demand::new(Reason::Cast, self.at));
        self.close_off(from, Direction::Leaves, demand);
        self.close_off(to, Direction::Arrives, demand);
    }

    /// `T ≤ ⌊T⌋` or `⌊T⌋ ≤ T`, where `view` is T.
    pub fn close_off(&mut self, view: &View, direction: Direction, demand: Demand) {
        if view.is_plain() || !self.proceed() {
            return;
        }
        deeper(|| match (&*view.ty, direction) {
            (TyKind::Plain, _) | (TyKind::Parameter(..), Direction::Arrives) => {}
            (TyKind::Joined(..), _) => self.close_off(&view.clone().head(), direction, demand),
            (TyKind::Code(_), Direction::Leaves) => self.demand_closed(&view.classifier(), demand),
            (TyKind::Code(_), Direction::Arrives) => self.code_arrives(demand),
            (TyKind::Parameter(..), Direction::Leaves) => self.close_joined(view, demand),
            (TyKind::Opaque(var, _), _) => {
                if direction == Direction::Leaves {
                    self.close_joined(view, demand);
                }
                self.pass_to_instances(*var, direction, demand);
            }
            (TyKind::Tuple(parts), _) => {
                parts.iter().for_each(|part| self.close_off(&view.part(part), direction, demand));
            }
            (TyKind::Cell(_), _) => self.close_both_ways(&view.element(), demand),
            (TyKind::Arrow(_), _) => self.close_function(view, direction, demand),
            (TyKind::Data(data), _) => self.close_data(view, data, direction, demand),
        });
    }

    /// `place ⊑ ⊥`
    pub fn demand_closed(&mut self, place: &Place, demand: Demand) {
        let blame = Some(Rc::new(Trail::demand(demand)));
        self.flow(place, &Place::of(demand.sink()), Band::ALL, &blame);
    }

    /// Code that arrives is closed, unless a missing library may have made it.
    pub fn code_arrives(&mut self, demand: Demand) {
        if self.is_foreign(demand) {
            self.undecided(demand);
        }
    }

    /// The verdict depends on what happens at `demand`, which qsc cannot see.
    pub fn undecided(&mut self, demand: Demand) {
        let (guards, trail) = (self.guards.clone(), Trail::demand(demand));
        let fault = Fault { guards, breach: Breach::Foreign, origin: None, trail, reaches: None };
        self.frame.constraints.faults.push(fault);
    }

    fn is_foreign(&self, demand: Demand) -> bool {
        match demand.reason {
            Reason::Boundary(id) if self.program.boundaries[id].kind.is_missing() => true,
            Reason::Discontinue => false,
            Reason::Boundary(_) | Reason::Cast | Reason::Result | Reason::Run | Reason::Persist => {
                self.foreign_casts
            }
        }
    }

    fn close_both_ways(&mut self, view: &View, demand: Demand) {
        self.close_off(view, Direction::Leaves, demand);
        self.close_off(view, Direction::Arrives, demand);
    }

    /// A function that leaves is called with closed code, so its δ is empty. One that arrives may be
    /// called with any δ.
    fn close_function(&mut self, view: &View, direction: Direction, demand: Demand) {
        let outside = self.depth;
        let arrow = match direction {
            Direction::Leaves => view.open(None),
            Direction::Arrives => self.enter(view).0,
        };
        self.close_off(&arrow.parameter, direction.flipped(), demand);
        self.close_off(&arrow.result, direction, demand);
        if arrow.row.is_some() {
            let (closed, blame) = (self.closed_row(), Some(Rc::new(Trail::demand(demand))));
            match direction {
                Direction::Leaves => self.include(arrow.row.as_ref(), closed.as_ref(), &blame),
                Direction::Arrives => self.include(closed.as_ref(), arrow.row.as_ref(), &blame),
            }
        }
        self.depth = outside;
    }

    fn close_data(&mut self, view: &View, data: &Data, direction: Direction, demand: Demand) {
        let declarations = self.declarations;
        match declarations.layout(data.decl) {
            Layout::Container => {
                for argument in &data.arguments {
                    self.close_off(&view.part(argument), direction, demand);
                }
            }
            Layout::Product if !view.shares_fields() => {
                for &(constructor, _) in declarations.carriers(data.decl) {
                    let payload = self.payload(view, constructor);
                    self.close_off(&payload, direction, demand);
                }
            }
            layout @ (Layout::Abstract | Layout::Product | Layout::Recursive | Layout::Large) => {
                for (index, argument) in data.arguments.iter().enumerate() {
                    let (argument, polarity) =
                        (view.inner(argument), declarations.parameter(data.decl, index));
                    if polarity.output {
                        self.close_off(&argument, direction, demand);
                    }
                    if polarity.input {
                        self.close_off(&argument, direction.flipped(), demand);
                    }
                }
                if layout.has_fields() {
                    self.close_fields(view, data, direction, demand);
                }
            }
        }
    }

    fn close_fields(&mut self, view: &View, data: &Data, direction: Direction, demand: Demand) {
        if direction == Direction::Leaves {
            self.close_joined(view, demand);
        }
        let known =
            view.family.clone().filter(|_| data.fields.is_none() && view.closing().is_some());
        let family = known.unwrap_or_else(|| {
            let ((fields, outside), ways) = (view.fields(), self.ways_to_hold_code(view));
            let arguments = Arguments::Closed(Closing { ways, done: RefCell::default() });
            Rc::new(Family { fields, outside, arguments })
        });
        let (Some(fields), Arguments::Closed(closing)) = (&family.fields, &family.arguments) else {
            return;
        };
        if !closing
            .done
            .borrow_mut()
            .insert((Some(data.decl).filter(|_| !fields.shared), direction))
        {
            return;
        }
        let types: Vec<Ty> = if fields.shared {
            fields.types.values().cloned().collect()
        } else {
            let carriers = self.declarations.carriers(data.decl).iter();
            carriers.filter_map(|&(constructor, _)| self.argument(fields, constructor)).collect()
        };
        for ty in types {
            self.close_off(&family.view(ty), direction, demand);
        }
    }

    /// Closes a classifier that is only joined onto some other type. It counts if that holds code:
    /// the `v` of `Static v | Dynamic of 'a expr` may be persisted when it is an `int`, although the
    /// classifier of the whole is joined onto it.
    fn close_joined(&mut self, view: &View, demand: Demand) {
        let place = view.classifier();
        for way in if place.is_empty() { Ways::new() } else { self.ways_to_hold_code(view) } {
            let guards = self.guards.and(&way);
            let before = std::mem::replace(&mut self.guards, guards);
            self.demand_closed(&place, demand);
            self.guards = before;
        }
    }

    /// The conditions under which a classifier that is joined onto `view` may reach some code.
    pub(super) fn ways_to_hold_code(&mut self, view: &View) -> Ways {
        let always = || smallvec![Guards::default()];
        let (mut ways, mut pending) = (Ways::new(), vec![view.clone()]);
        while let Some(view) = pending.pop().filter(|_| self.budget.spend(1)) {
            let inside = |ty| view.inner(ty);
            match &*view.ty {
                TyKind::Plain | TyKind::Cell(_) => {}
                TyKind::Code(_) => return always(),
                TyKind::Data(data) if self.declarations.holds_code(data.decl) => return always(),
                TyKind::Data(data) => pending.extend(data.arguments.iter().map(inside)),
                TyKind::Tuple(parts) => pending.extend(parts.iter().map(inside)),
                TyKind::Joined(_, ty) => pending.push(inside(ty)),
                TyKind::Arrow(arrow) => pending.push(inside(&arrow.result)),
                TyKind::Opaque(var, _) => {
                    ways.extend(self.holds_code(*var).map(|flag| Guards::from_iter([flag])));
                }
                TyKind::Parameter(..) => match view.closing() {
                    Some(closing) => ways.extend(closing.ways.iter().cloned()),
                    None => return always(),
                },
            }
        }
        ways.dedup();
        ways
    }

    /// The flag that says that `var` holds code. A variable that no `let` generalises has no
    /// instances: its only values come from casts, and are closed.
    fn holds_code(&mut self, var: TypeVar) -> Option<Node> {
        let variable = self.type_variables.get_mut(&var)?;
        let depth = variable.depth?;
        Some(*variable.holds_code.get_or_insert_with(|| self.nodes.add(Kind::Flag, depth)))
    }

    /// The type variables whose values are cast, or cross the edge of an object.
    pub fn cast_variables(&self) -> impl Iterator<Item = TypeVar> + '_ {
        let is_cast = |(_, demand): &(Direction, Demand)| match demand.reason {
            Reason::Cast => true,
            Reason::Boundary(id) => !self.program.boundaries[id].kind.is_missing(),
            Reason::Run | Reason::Persist | Reason::Result | Reason::Discontinue => false,
        };
        let variables = self.type_variables.iter();
        variables.filter(move |(_, asked)| asked.demands.iter().any(is_cast)).map(|(&var, _)| var)
    }

    fn pass_to_instances(&mut self, var: TypeVar, direction: Direction, demand: Demand) {
        let class =
            |demand: Demand| (std::mem::discriminant(&demand.reason), self.is_foreign(demand));
        let known = self.type_variables.get(&var).map_or(&[][..], |variable| &variable.demands);
        if !known.iter().any(|&(way, other)| way == direction && class(other) == class(demand)) {
            self.type_variables.entry(var).or_default().demands.push((direction, demand));
        }
    }
}
