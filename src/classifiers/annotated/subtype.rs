//! Subtyping, which is structural, and the edges that it comes down to.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::view::{Family, Opened};
use super::{Place, TyKind, Types, View};
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Band, Depth, Edge, Kind, Node, Origin, Trail};
use crate::program::DeclId;
use crate::stack::deeper;
use crate::types::Variance;

/// What to tell the user about an edge, if anything.
pub type Blame = Option<Rc<Trail>>;

/// The pairs of variants, inside the knots being compared, that are already taken care of.
type Assumed = FxHashSet<(*const Family, DeclId)>;

/// Where the rigid classifiers of one band go when they are written to a place.
struct Route {
    band: Band,
    variable: Option<Node>,
    flag: Option<Node>,
}

impl Types<'_> {
    /// `from ≤ to`. The two have the same shape.
    pub fn subtype(&mut self, from: &View, to: &View, blame: &Blame) {
        self.relate(from, to, Variance::Covariant, blame, &mut Assumed::default());
    }

    /// s-Handle's `γ = γ′`, for two code types with no flags.
    pub fn equate(&mut self, a: &View, b: &View) {
        self.relate(a, b, Variance::Invariant, &None, &mut Assumed::default());
    }

    fn relate(&mut self, a: &View, b: &View, how: Variance, blame: &Blame, seen: &mut Assumed) {
        if how == Variance::Unused || a.is_plain() || b.is_plain() || !self.proceed() {
            return;
        }
        deeper(|| match (&*a.ty, &*b.ty) {
            _ if how == Variance::Contravariant => {
                self.relate(b, a, Variance::Covariant, blame, seen);
            }
            (TyKind::Tuple(left), TyKind::Tuple(right)) => {
                for (left, right) in left.iter().zip(right) {
                    self.relate(&a.part(left), &b.part(right), how, blame, seen);
                }
            }
            (TyKind::Cell(_), _) => {
                let how = if Sabotage::CellInvariance.is_on() { how } else { Variance::Invariant };
                self.relate(&a.element(), &b.element(), how, blame, seen);
            }
            (TyKind::Data { decl, .. }, _) if self.variants.is_transparent(*decl) => {
                self.arguments(a, b, how, blame, seen);
            }
            (TyKind::Arrow(_) | TyKind::Data { .. }, _) if how == Variance::Invariant => {
                self.relate(a, b, Variance::Covariant, blame, seen);
                self.relate(b, a, Variance::Covariant, &None, seen);
            }
            (TyKind::Arrow(_), _) => self.wrap(a, b, blame, seen),
            (TyKind::Data { decl, .. }, _) => {
                self.classifiers(&a.classifier(), &b.classifier(), how, blame);
                self.arguments(a, b, how, blame, seen);
                self.knots(a, b, *decl, blame, seen);
            }
            _ => self.classifiers(&a.classifier(), &b.classifier(), how, blame),
        });
    }

    fn classifiers(&mut self, a: &Place, b: &Place, how: Variance, blame: &Blame) {
        let bare = |place: &Place| match (&*place.variables, &*place.flagged) {
            (&[variable], []) => Some(variable),
            _ => None,
        };
        // Unification cannot wait on a flag.
        match (how, bare(a).zip(bare(b)).filter(|_| self.guards.is_empty())) {
            (Variance::Invariant, Some(pair)) => self.frame.constraints.equal.push(pair),
            (Variance::Invariant, None) => {
                self.flow(a, b, Band::ALL, blame);
                self.flow(b, a, Band::ALL, &None);
            }
            // Both sides have a classifier or neither has. Were that ever not so, rejecting is safe.
            _ if b.variables.is_empty() && !a.variables.is_empty() => {
                let variables = smallvec![self.nodes.add(Kind::Variable, Depth::TOP)];
                self.flow(a, &Place { variables, ..Place::default() }, Band::ALL, blame);
            }
            _ => self.flow(a, b, Band::ALL, blame),
        }
    }

    /// Subtyping between arrows is a function, of type `to`, wrapped around a call of `from`.
    ///
    /// ```text
    /// δ′ rigid, d new     A′[δ′] ≤ A[d]     B[d] ≤ B′[δ′]     Δ[d] ⊆ Δ′[δ′]
    /// ─────────────────────────────────────────────────────────────────────
    ///              ∀δ. A -Δ-> B   ≤   ∀δ′. A′ -Δ′-> B′
    /// ```
    fn wrap(&mut self, from: &View, to: &View, blame: &Blame, seen: &mut Assumed) {
        let outside = self.depth;
        let (function, _) = self.enter(to);
        let (call, _) = self.call(from);
        self.relate(&function.parameter, &call.parameter, Variance::Covariant, blame, seen);
        self.relate(&call.result, &function.result, Variance::Covariant, blame, seen);
        self.include(call.row.as_ref(), function.row.as_ref(), blame);
        self.depth = outside;
    }

    /// Goes into the body of a function of this type, where its δ is the rigid classifier returned.
    /// The caller restores the depth.
    pub fn enter(&mut self, function: &View) -> (Opened, Option<Node>) {
        let rigid = self.skolem(function.arrow().and_then(|arrow| arrow.delta));
        (function.open(rigid), rigid)
    }

    /// Opens a scope in which `delta` is rigid.
    pub fn skolem(&mut self, delta: Option<Node>) -> Option<Node> {
        let reaches_cell = delta?;
        self.depth = self.depth.inner();
        Some(self.node(Kind::Bound { reaches_cell }))
    }

    /// Opens a function's type for one call, where its δ is the new variable returned.
    pub fn call(&mut self, function: &View) -> (Opened, Option<Node>) {
        let d = function.arrow().and_then(|arrow| arrow.delta).map(|reaches_cell| {
            let d = self.node(Kind::Variable);
            // Only a handler asks whether something reaches a cell.
            if self.variants.effects && !Sabotage::CellThroughArrow.is_on() {
                self.edge(Edge::plain(d, Node::CELL).when(reaches_cell));
            }
            d
        });
        (function.open(d), d)
    }

    fn arguments(&mut self, a: &View, b: &View, how: Variance, blame: &Blame, seen: &mut Assumed) {
        let (TyKind::Data { decl, arguments: left, .. }, TyKind::Data { arguments: right, .. }) =
            (&*a.ty, &*b.ty)
        else {
            return;
        };
        let transparent = self.variants.is_transparent(*decl);
        for (index, (left, right)) in left.iter().zip(right).enumerate() {
            if transparent {
                self.relate(&a.part(left), &b.part(right), how, blame, seen);
            } else {
                let how = self.variances.of(*decl)[index];
                self.relate(&a.inner(left), &b.inner(right), how, blame, seen);
            }
        }
    }

    /// Compares the constructors' arguments, with the variant's parameters left abstract. A
    /// recursive occurrence may assume what is being shown.
    fn knots(&mut self, a: &View, b: &View, decl: DeclId, blame: &Blame, seen: &mut Assumed) {
        let inside = |view: &View| view.family.clone().filter(|family| family.arguments.is_none());
        let unfold = |view: &View| {
            let (knot, outside) = view.knot();
            Rc::new(Family { knot, outside, arguments: None })
        };
        let mut own = Assumed::default();
        let (left, right, seen) = match (inside(a), inside(b)) {
            (Some(left), Some(right)) => (left, right, seen),
            _ => (unfold(a), unfold(b), &mut own),
        };
        if !seen.insert((Rc::as_ptr(&left), decl)) {
            return;
        }
        for constructor in &self.program.decls[decl].constructors {
            self.budget.spend(1);
            let argument = |family: &Rc<Family>| {
                let ty = family.knot.as_ref()?.0.get(constructor)?.clone();
                let (bindings, family) = (family.outside.clone(), Some(family.clone()));
                Some(View { ty, bindings, joined: None, family })
            };
            if let Some((from, to)) = argument(&left).zip(argument(&right)) {
                self.relate(&from, &to, Variance::Covariant, blame, seen);
            }
        }
    }

    /// `from ⊑ to`, for the rigid classifiers in `band`.
    pub fn flow(&mut self, from: &Place, to: &Place, band: Band, blame: &Blame) {
        let routes = self.routes(to);
        let variables = from.variables.iter().map(|&variable| (variable, None));
        let flagged = from.flagged.iter().map(|&(flag, value)| (value, Some(flag)));
        for (source, guard) in variables.chain(flagged) {
            let origin = guard.filter(|_| self.nodes.is_rigid(source)).map(Origin::Flag);
            let Some(band) = band.meet(self.nodes.range(source)) else { continue };
            self.budget.spend(routes.len());
            for route in &routes {
                let Some(band) = band.meet(route.band) else { continue };
                for to in route.variable.into_iter().chain(route.flag) {
                    if to != source && Some(to) != guard {
                        let (guards, trail) = (guard.into_iter().collect(), blame.clone());
                        self.edge(Edge { band, guards, origin, trail, ..Edge::plain(source, to) });
                    }
                }
            }
        }
    }

    /// A rigid classifier goes to the first of the place's own variables that can see it. Failing
    /// that, a δ of the place's own is absorbed, and switches its flag on. Anything else goes to
    /// the newest d and switches that flag on; with no d, it goes where it is not visible.
    fn routes(&self, place: &Place) -> SmallVec<[Route; 4]> {
        let mut routes = SmallVec::new();
        let mut next = Depth::TOP;
        for &variable in &place.variables {
            if let Some(band) = Band::from(next).meet(self.nodes.range(variable)) {
                routes.push(Route { band, variable: Some(variable), flag: None });
                next = band.high.inner();
            }
        }
        let (mut rigid, calls): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            place.flagged.iter().copied().partition(|&(_, value)| self.nodes.is_rigid(value));
        let newest = calls.iter().rev().max_by_key(|(_, d)| d);
        let otherwise = |band| match newest {
            Some(&(flag, d)) => Route { band, variable: Some(d), flag: Some(flag) },
            None => Route { band, variable: place.variables.first().copied(), flag: None },
        };
        rigid.sort_by_key(|&(_, delta)| self.nodes.depth(delta));
        for (flag, delta) in rigid {
            let depth = self.nodes.depth(delta);
            if depth > next {
                routes.push(otherwise(Band { low: next, high: depth.outer() }));
            }
            if depth >= next {
                routes.push(Route { band: Band::only(depth), variable: None, flag: Some(flag) });
                next = depth.inner();
            }
        }
        routes.push(otherwise(Band::from(next)));
        routes
    }
}
