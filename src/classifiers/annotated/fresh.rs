//! Gives a shape its positions, flags and effect sets, all unconstrained.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ty::Knot;
use super::{Arrow, Op, Position, Row, Ty, TyKind, Types, View};
use crate::classifiers::System;
use crate::classifiers::solver::{Depth, Kind, Node};
use crate::program::{ConstructorId, DeclId};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId};

/// Where a type stands.
#[derive(Clone, Default)]
pub struct Site {
    /// The scope of its variables.
    pub depth: Depth,
    /// The π of the handler whose answer or operation it is.
    pub pi: Option<Node>,
    /// The δ of each arrow around it.
    pub arrows: SmallVec<[Node; 4]>,
    /// How many operations' signatures lie around it.
    pub nesting: u8,
}

impl Site {
    /// Whether a position here has any flags.
    pub fn is_quantified(&self) -> bool {
        self.pi.is_some() || !self.arrows.is_empty()
    }

    /// From now on, positions here mention no δ or π from around them.
    pub fn seal(&mut self) {
        self.pi = None;
        self.arrows.clear();
    }
}

/// Where a type stands within a variant's declaration.
#[derive(Clone, Copy, Default)]
struct Within {
    knot: bool,
    arrow: bool,
    /// In a cell, or in the argument of a variant that has a spine of its own: the enclosing
    /// variant's spine is not joined on there.
    apart: bool,
    defers: bool,
}

impl Types<'_> {
    /// A type of this shape, with new variables of the current scope.
    pub fn fresh(&mut self, shape: ShapeId) -> View {
        self.fresh_under(shape, None)
    }

    /// The same, with flags for a handler's π.
    pub fn fresh_under(&mut self, shape: ShapeId, pi: Option<Node>) -> View {
        let site = Site { depth: self.depth, pi, ..Site::default() };
        View::of(self.annotate(shape, &site, Within::default(), &mut Vec::new()))
    }

    /// A new δ or π, unless the system has none.
    pub fn quantifier(&mut self, depth: Depth) -> Option<Node> {
        (self.system == System::Poly).then(|| self.nodes.add(Kind::Flag, depth))
    }

    /// An operation is an arrow, from its argument to its result. Raising never returns.
    pub(super) fn fresh_entry(&mut self, op: Op, site: &Site) -> Ty {
        let mut site = Site { nesting: site.nesting + 1, ..site.clone() };
        let delta = self.quantifier(site.depth);
        site.arrows.extend(delta);
        let (within, unused) = (Within::default(), &mut Vec::new());
        let (parameter, result) = match op {
            Op::Raise => {
                (self.variant(DeclId::EXN, &[], &site, within, unused), self.plain.clone())
            }
            Op::Effect(operation) => {
                let (argument, result) = self.shapes.signatures[operation];
                let argument = self.annotate(argument, &site, within, unused);
                (argument, self.annotate(result, &site, within, unused))
            }
        };
        Ty::new(TyKind::Arrow(Arrow { delta, parameter, result, row: None }))
    }

    /// The argument of a transparent variant's constructor. It has no positions, so one will do.
    pub(super) fn transparent_argument(&mut self, constructor: ConstructorId) -> Option<Ty> {
        let shape = self.shapes.constructor_arguments[constructor]?;
        if !self.transparent.contains_key(&constructor) {
            let ty = self.annotate(shape, &Site::default(), Within::default(), &mut Vec::new());
            self.transparent.insert(constructor, ty);
        }
        self.transparent.get(&constructor).cloned()
    }

    /// `mentioned` collects the variants that the enclosing knot must include.
    fn annotate(
        &mut self,
        shape: ShapeId,
        site: &Site,
        within: Within,
        mentioned: &mut Vec<DeclId>,
    ) -> Ty {
        if !self.variants.matters(shape) || !self.proceed() {
            return self.plain.clone();
        }
        let shapes = self.shapes;
        deeper(|| match &shapes.table[shape] {
            Shape::Base(_) | Shape::Unseen => self.plain.clone(),
            Shape::Code(_) => Ty::new(TyKind::Code(self.position(site, within))),
            Shape::Var(var) => Ty::new(TyKind::Opaque(*var, self.position(site, within))),
            Shape::Parameter(index) => {
                let position = within.arrow.then(|| self.position(site, within));
                Ty::new(TyKind::Parameter(*index, position))
            }
            Shape::Tuple(parts) => {
                let parts = parts.iter().map(|&part| self.annotate(part, site, within, mentioned));
                Ty::new(TyKind::Tuple(parts.collect()))
            }
            Shape::Cell(_, content) => {
                let within = Within { apart: true, ..within };
                Ty::new(TyKind::Cell(self.annotate(*content, site, within, mentioned)))
            }
            Shape::Arrow(parameter, result) | Shape::Continuation(parameter, result) => {
                let (mut site, within) = (site.clone(), Within { arrow: true, ..within });
                let delta = self.quantifier(site.depth);
                site.arrows.extend(delta);
                let parameter = self.annotate(*parameter, &site, within, mentioned);
                let result = self.annotate(*result, &site, within, mentioned);
                // The side conditions on π do not look inside effect sets, so it stays out of them.
                let row = self.new_row(Row::at(Site { pi: None, ..site }));
                Ty::new(TyKind::Arrow(Arrow { delta, parameter, result, row }))
            }
            Shape::Data(decl, arguments) => self.variant(*decl, arguments, site, within, mentioned),
        })
    }

    fn variant(
        &mut self,
        decl: DeclId,
        arguments: &[ShapeId],
        site: &Site,
        within: Within,
        mentioned: &mut Vec<DeclId>,
    ) -> Ty {
        let transparent = self.variants.is_transparent(decl);
        let inside = Within { apart: within.apart || !transparent, ..within };
        let arguments = arguments.iter().map(|&s| self.annotate(s, site, inside, mentioned));
        let arguments = arguments.collect();
        let (spine, knot) = if transparent {
            (None, None)
        } else if within.knot {
            mentioned.push(decl);
            ((within.arrow || within.apart).then(|| self.position(site, within)), None)
        } else {
            (Some(self.position(site, within)), Some(Rc::new(self.knot(decl, site))))
        };
        Ty::new(TyKind::Data { decl, arguments, spine, knot })
    }

    fn knot(&mut self, root: DeclId, site: &Site) -> Knot {
        let (mut knot, mut pending, mut done) = (Knot::default(), vec![root], FxHashSet::default());
        while let Some(decl) = pending.pop() {
            if !done.insert(decl) {
                continue;
            }
            // Under an arrow, a recursive occurrence differs from the whole only by its spine.
            let defers = self.variants.is_recursive_under_arrow(decl);
            let within = Within { knot: true, defers, ..Within::default() };
            for &constructor in &self.program.decls[decl].constructors {
                self.budget.spend(1);
                let argument = self.shapes.constructor_arguments[constructor];
                if let Some(shape) = argument.filter(|&shape| self.variants.matters(shape)) {
                    knot.0.insert(constructor, self.annotate(shape, site, within, &mut pending));
                }
            }
        }
        knot
    }

    fn position(&mut self, site: &Site, within: Within) -> Position {
        let own = self.nodes.add(Kind::Variable, site.depth);
        let quantifiers = site.pi.iter().chain(&site.arrows);
        let flags = quantifiers.map(|&delta| (delta, self.nodes.add(Kind::Flag, site.depth)));
        Position { own, flags: flags.collect(), defers: within.defers }
    }
}
