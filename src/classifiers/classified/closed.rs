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
use crate::classifiers::declarations::DeclLayout;
use crate::classifiers::solver::{
    Band, Breach, ClosedDemand, Fault, Guards, Kind, Node, Reason, Subject, Trail,
};
use crate::program::{BoundaryKind, DeclId};
use crate::stack::deeper;
use crate::types::TypeVar;

/// Which way a value crosses the edge of what classifiers follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Crossing {
    /// `T ≤ ⌊T⌋`
    Leaves,
    /// `⌊T⌋ ≤ T`
    Arrives,
}

impl Crossing {
    fn flipped(self) -> Crossing {
        match self {
            Crossing::Leaves => Crossing::Arrives,
            Crossing::Arrives => Crossing::Leaves,
        }
    }
}

/// The alternative conditions under which a value holds code. An `int list` has none.
type Ways = SmallVec<[Guards; 1]>;

/// The state of a walk over the fields of a recursive type.
pub(super) struct Closing {
    ways: Ways,
    /// The types whose fields are taken care of. Those of a large type are all done at once.
    done: RefCell<FxHashSet<(Option<DeclId>, Crossing)>>,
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
        let demand = demand.unwrap_or(ClosedDemand::new(Reason::Cast, self.at));
        self.close_off(from, Crossing::Leaves, demand);
        self.close_off(to, Crossing::Arrives, demand);
    }

    /// `T ≤ ⌊T⌋` or `⌊T⌋ ≤ T`, where `view` is T.
    pub fn close_off(&mut self, view: &View, crossing: Crossing, demand: ClosedDemand) {
        if view.is_plain() || !self.proceed() {
            return;
        }
        deeper(|| match (&*view.ty, crossing) {
            (TyKind::Plain, _) | (TyKind::Parameter(..), Crossing::Arrives) => {}
            (TyKind::Joined(..), _) => self.close_off(&view.clone().head(), crossing, demand),
            (TyKind::Code(_), Crossing::Leaves) => self.demand_closed(&view.classifier(), demand),
            (TyKind::Code(_), Crossing::Arrives) => self.code_arrives(demand),
            (TyKind::Parameter(..), Crossing::Leaves) => self.close_joined(view, demand),
            (TyKind::Opaque(var, _), _) => {
                if crossing == Crossing::Leaves {
                    self.close_joined(view, demand);
                }
                self.pass_to_instances(*var, crossing, demand);
            }
            (TyKind::Tuple(parts), _) => {
                parts.iter().for_each(|part| self.close_off(&view.part(part), crossing, demand));
            }
            (TyKind::Cell(_), _) => self.close_both_ways(&view.element(), demand),
            (TyKind::Arrow(_), _) => self.close_function(view, crossing, demand),
            (TyKind::Data(data), _) => self.close_data(view, data, crossing, demand),
        });
    }

    /// `place ⊑ ⊥`
    pub fn demand_closed(&mut self, place: &Place, demand: ClosedDemand) {
        let blame = Some(Rc::new(Trail::demand(demand)));
        self.flow(place, &Place::of(demand.sink()), Band::ALL, &blame);
    }

    /// Code that arrives is closed, unless a missing library may have made it.
    pub fn code_arrives(&mut self, demand: ClosedDemand) {
        if self.is_foreign(demand) {
            self.undecided(demand);
        }
    }

    /// The verdict depends on what happens at `demand`, which qsc cannot see.
    pub fn undecided(&mut self, demand: ClosedDemand) {
        let (guards, trail) = (self.guards.clone(), Trail::demand(demand));
        let fault = Fault { guards, breach: Breach::Foreign, origin: None, trail, reaches: None };
        self.frame.constraints.faults.push(fault);
    }

    pub(super) fn is_foreign(&self, demand: ClosedDemand) -> bool {
        match demand.reason {
            // `Sys.time` cannot build the `Found of int code` that the main file declares. It can
            // only pass on one that it was given, and that was closed.
            Reason::Boundary(id)
                if demand.subject == Subject::Effects
                    && self.declarations.effects_are_private
                    && !matches!(
                        self.program.boundaries[id].kind,
                        BoundaryKind::Node | BoundaryKind::Broken
                    ) =>
            {
                false
            }
            Reason::Boundary(id) if self.program.boundaries[id].kind.is_missing() => true,
            Reason::Discontinue | Reason::Unhandled => false,
            Reason::Boundary(_) | Reason::Cast | Reason::Result | Reason::Run | Reason::Persist => {
                self.foreign_casts
            }
        }
    }

    fn close_both_ways(&mut self, view: &View, demand: ClosedDemand) {
        self.close_off(view, Crossing::Leaves, demand);
        self.close_off(view, Crossing::Arrives, demand);
    }

    /// A function that leaves is called with closed code, so its δ is empty. One that arrives may be
    /// called with any δ.
    fn close_function(&mut self, view: &View, crossing: Crossing, demand: ClosedDemand) {
        let outside = self.depth;
        let arrow = match crossing {
            Crossing::Leaves => view.open(None),
            Crossing::Arrives => self.enter(view).0,
        };
        self.close_off(&arrow.parameter, crossing.flipped(), demand);
        self.close_off(&arrow.result, crossing, demand);
        if arrow.row.is_some() {
            // A function that answers a callback's operation comes from a handler that qsc has not
            // matched with that callback, so it may perform anything.
            if (crossing, demand.subject) == (Crossing::Arrives, Subject::Callback) {
                self.code_arrives(demand);
            }
            let (closed, blame) =
                (self.closed_row(), |demand| Some(Rc::new(Trail::demand(demand))));
            let (own, closed) = (arrow.row.as_ref(), closed.as_ref());
            match crossing {
                // Whoever gets the function may call it under any handler, as `Printexc.to_string`
                // calls a printer. So what answers its operations is as unseen as they are.
                Crossing::Leaves => self.include(own, closed, &blame(demand.of_callback())),
                Crossing::Arrives => self.include(closed, own, &blame(demand.of_effects())),
            }
        }
        self.depth = outside;
    }

    fn close_data(&mut self, view: &View, data: &Data, crossing: Crossing, demand: ClosedDemand) {
        let declarations = self.declarations;
        match declarations.layout(data.decl) {
            DeclLayout::Container => {
                for argument in &data.arguments {
                    self.close_off(&view.part(argument), crossing, demand);
                }
            }
            DeclLayout::Product if !view.shares_fields() => {
                for &(constructor, _) in declarations.carriers(data.decl) {
                    let payload = self.payload(view, constructor);
                    self.close_off(&payload, crossing, demand);
                }
            }
            layout @ (DeclLayout::Abstract
            | DeclLayout::Product
            | DeclLayout::Recursive
            | DeclLayout::Large) => {
                for (index, argument) in data.arguments.iter().enumerate() {
                    let (argument, polarity) =
                        (view.inner(argument), declarations.parameter(data.decl, index));
                    if polarity.output {
                        self.close_off(&argument, crossing, demand);
                    }
                    if polarity.input {
                        self.close_off(&argument, crossing.flipped(), demand);
                    }
                }
                if layout.has_fields() {
                    self.close_fields(view, data, crossing, demand);
                }
            }
        }
    }

    fn close_fields(&mut self, view: &View, data: &Data, crossing: Crossing, demand: ClosedDemand) {
        if crossing == Crossing::Leaves {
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
        if !closing.done.borrow_mut().insert((Some(data.decl).filter(|_| !fields.shared), crossing))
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
            self.close_off(&family.view(ty), crossing, demand);
        }
    }

    /// Closes a classifier that is only joined onto some other type. It counts if that holds code:
    /// the `v` of `Static v | Dynamic of 'a expr` may be persisted when it is an `int`, although the
    /// classifier of the whole is joined onto it.
    fn close_joined(&mut self, view: &View, demand: ClosedDemand) {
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
        let is_cast = |(_, demand): &(Crossing, ClosedDemand)| match demand.reason {
            Reason::Cast => true,
            Reason::Boundary(id) => !self.program.boundaries[id].kind.is_missing(),
            Reason::Run
            | Reason::Persist
            | Reason::Result
            | Reason::Discontinue
            | Reason::Unhandled => false,
        };
        let variables = self.type_variables.iter();
        variables.filter(move |(_, asked)| asked.demands.iter().any(is_cast)).map(|(&var, _)| var)
    }

    /// What is asked of each instance of `var`.
    pub fn demands_on(&self, var: TypeVar) -> &[(Crossing, ClosedDemand)] {
        self.type_variables.get(&var).map_or(&[], |variable| &variable.demands)
    }

    fn pass_to_instances(&mut self, var: TypeVar, crossing: Crossing, demand: ClosedDemand) {
        let class = |demand: ClosedDemand| {
            (std::mem::discriminant(&demand.reason), self.is_foreign(demand))
        };
        let known = self.demands_on(var);
        if !known.iter().any(|&(way, other)| way == crossing && class(other) == class(demand)) {
            self.type_variables.entry(var).or_default().demands.push((crossing, demand));
        }
    }
}
