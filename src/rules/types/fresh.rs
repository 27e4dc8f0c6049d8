//! Makes the most general type of a skeleton, and the side conditions that go with its place.

use std::rc::Rc;

use index_vec::IndexVec;

use super::{
    Arrow, Binds, Blank, FamilyId, Head, Key, SkeletonId, Skeletons, Slot, Table, TableId, Ty,
    Types, View,
};
use crate::program::DeclId;
use crate::rules::Reading;
use crate::rules::obligations::{Depth, Kind, Node, Obligations};
use crate::rules::survey::{Mentions, Op, Survey};
use crate::stack::deeper;
use crate::types::{Shape, ShapeId};

/// How many recursive types, one inside another, the lenient reading unfolds.
const UNFOLDED: u8 = 4;

/// How many operations' types, one inside another, have effect sets of their own.
const NESTED: u8 = 3;

/// Where a type stands.
#[derive(Clone, Copy, Default)]
pub struct Site {
    depth: Depth,
    /// How many δs are bound around it. A handler's π counts as the first.
    bound: usize,
    /// It is in the type of a new cell.
    stored: bool,
    /// It is a handler's own effect set, with this flag for its π.
    insertion: Option<Node>,
    /// A handler holds it, and this flag says that the handler's π reaches a cell.
    held: Option<Node>,
    /// It is under an arrow or a cell.
    hidden: bool,
    family: Option<FamilyId>,
    unfolded: u8,
    nested: u8,
    /// All its code has this one classifier.
    only: Option<Slot>,
    /// It is in Δ⊥.
    blank: bool,
}

impl Site {
    pub fn is_bound(self) -> bool {
        self.bound > 0
    }

    pub fn in_cell(self) -> Site {
        Site { stored: true, ..self }
    }

    /// Under a handler's π, which has the flag `stored`.
    pub fn in_handler(self, stored: Node) -> Site {
        Site { bound: 1, held: Some(stored), ..self }
    }
}

impl<'a> Types<'a> {
    pub fn new(survey: &'a Survey<'a>, reading: Reading, allowance: u64) -> Self {
        let (tables, families) = (IndexVec::new(), IndexVec::new());
        let (members, filled, pending, compared) = Default::default();
        let mut types = Types {
            survey,
            reading,
            obligations: Obligations::new(allowance),
            skeletons: Skeletons::new(survey),
            tables,
            families,
            members,
            filled,
            pending,
            compared,
            outside: Ty::Blank(Blank::Free),
            deepest: Ty::Blank(Blank::Free),
        };
        if reading == Reading::Strict && survey.has_effects {
            let outside = types.table(SkeletonId::PLAIN, Site { blank: true, ..Site::default() });
            let deepest =
                types.table(SkeletonId::PLAIN, Site { nested: NESTED, ..Site::default() });
            (types.outside, types.deepest) = (Ty::Effects(outside), Ty::Effects(deepest));
            types.may_replay(&types.outside());
        }
        types
    }

    /// The current scope, under no arrow.
    pub fn here(&self) -> Site {
        Site { depth: self.obligations.depth, ..Site::default() }
    }

    pub fn fresh(&mut self, shape: ShapeId, site: Site) -> Ty {
        let skeleton = self.skeletons.of(shape, &self.obligations);
        self.annotate(skeleton, site)
    }

    pub fn code(&mut self) -> Slot {
        self.slot(self.here())
    }

    /// First-order data whose code all has the classifier `code`.
    pub fn all_code(&mut self, shape: ShapeId, code: Slot) -> Ty {
        self.fresh(shape, Site { only: Some(code), ..self.here() })
    }

    fn annotate(&mut self, id: SkeletonId, site: Site) -> Ty {
        if !self.obligations.spend(1) {
            return Ty::Blank(Blank::Free);
        }
        let parts = self.skeletons.table[id].parts.clone();
        let hidden = Site { hidden: true, ..site };
        deeper(|| match self.skeletons.table[id].head {
            Head::Plain => Ty::Blank(Blank::Plain),
            Head::Code => Ty::Code(self.slot(site)),
            Head::Tuple => Ty::Tuple(parts.iter().map(|&part| self.annotate(part, site)).collect()),
            Head::Cell => Ty::Cell(self.annotate(parts[0], hidden).into()),
            Head::Arrow => {
                let inside = Site { bound: site.bound + 1, ..hidden };
                Ty::Arrow(Rc::new(Arrow {
                    binds: Binds::Function(site.bound),
                    stored: self.obligations.variable(),
                    parameter: self.annotate(parts[0], inside),
                    result: self.annotate(parts[1], inside),
                    effects: self.effects(inside),
                }))
            }
            Head::Data(_) => self.data(id, site),
        })
    }

    fn slot(&mut self, site: Site) -> Slot {
        if let Some(only) = site.only {
            return only;
        }
        let obligations = &mut self.obligations;
        obligations.spend(site.bound);
        let variable = obligations.nodes.next_idx();
        obligations.nodes.extend((0..=site.bound).map(|_| (Kind::Variable, site.depth)));
        if site.stored && self.survey.has_effects {
            obligations.stored(variable.into());
        }
        // Side condition 2b: if π reaches a cell, the handler holds it under no arrow or cell.
        if let Some(stored) = site.held.filter(|_| site.hidden) {
            obligations.not_both(stored, variable + 1);
        }
        Slot { variable, bound: site.bound }
    }

    fn data(&mut self, id: SkeletonId, site: Site) -> Ty {
        let budget = &self.obligations;
        if !self.skeletons.reaches(id, id, budget) {
            return Ty::Data(self.table(id, Site { family: None, ..site }), None);
        }
        if self.reading == Reading::Lenient {
            return match site.unfolded + 1 {
                unfolded @ ..=UNFOLDED => Ty::Data(self.table(id, Site { unfolded, ..site }), None),
                _ => Ty::Blank(Blank::Free),
            };
        }
        // Its fields, and what is joined onto them, may be met again under any arrow that it has.
        let hidden = site.hidden || self.skeletons.table[id].mentions.any(Mentions::HIGHER);
        let site = Site { hidden, ..site };
        let enclosing =
            site.family.filter(|&f| self.skeletons.reaches(id, self.families[f], budget));
        let family = enclosing.unwrap_or_else(|| self.families.push(id));
        let table = self.members.get(&(family, id)).copied().unwrap_or_else(|| {
            let first = self.members.get(&(family, self.families[family]));
            let site = first.map_or(site, |&first| self.tables[first].site);
            let table = self.table(id, Site { family: Some(family), ..site });
            self.members.insert((family, id), table);
            table
        });
        Ty::Data(table, Some(self.slot(site)))
    }

    /// An empty effect set.
    pub fn effects(&mut self, site: Site) -> Ty {
        match site.nested {
            _ if !self.survey.has_effects => Ty::Blank(Blank::Free),
            NESTED.. => self.deepest.clone(),
            _ => Ty::Effects(self.table(SkeletonId::PLAIN, Site { family: None, ..site })),
        }
    }

    /// The Δ₁ or Δ₂ of a handler.
    pub fn handler_effects(&mut self, site: Site) -> Ty {
        self.effects(Site { insertion: site.held, ..site })
    }

    fn table(&mut self, skeleton: SkeletonId, site: Site) -> TableId {
        let (entries, filled, inclusions) = Default::default();
        let replayed = self.obligations.variable();
        self.tables.push(Table { site, skeleton, entries, filled, inclusions, replayed })
    }

    /// The argument of a constructor, or the arrow of an operation, in a table or a blank.
    pub fn entry(&mut self, view: &View, key: Key) -> View {
        let (Ty::Data(id, _) | Ty::Effects(id)) = view.ty else { return view.clone() };
        let Table { site, skeleton, ref entries, .. } = self.tables[id];
        let ty = entries.get(&key).cloned().unwrap_or_else(|| {
            let ty = match key {
                _ if site.blank => Ty::Blank(Blank::Plain),
                Key::Constructor(constructor) => {
                    let payload = self.skeletons.payload(skeleton, constructor, &self.obligations);
                    self.annotate(payload, site)
                }
                Key::Op(op) => self.operation(op, site),
            };
            self.tables[id].entries.insert(key, ty.clone());
            ty
        });
        View { ty, around: view.around[..site.bound].into(), joined: view.classifier() }
    }

    /// The δs around the fields of a recursive type, with its family.
    pub(super) fn family(&self, view: &View) -> Option<(FamilyId, super::Around)> {
        let Ty::Data(id, Some(_)) = view.ty else { return None };
        let site = self.tables[id].site;
        Some((site.family?, view.around[..site.bound].into()))
    }

    /// `Op : ∀δ. A -> B`
    fn operation(&mut self, op: Op, site: Site) -> Ty {
        let inside =
            Site { bound: site.bound + 1, nested: site.nested + 1, insertion: None, ..site };
        let given = Site { held: site.held.filter(|_| site.hidden), ..inside };
        let (parameter, result) = match op {
            Op::Effect(operation) => {
                let (argument, result) = self.survey.shapes.signatures[operation];
                let [argument, result] = [argument, result].map(|shape| {
                    self.skeletons.declared(&self.survey.shapes.table[shape], &self.obligations)
                });
                (self.annotate(argument, inside), self.annotate(result, given))
            }
            Op::Raise => {
                let exn = self
                    .skeletons
                    .declared(&Shape::Data(DeclId::EXN, [].into()), &self.obligations);
                (self.annotate(exn, inside), Ty::Blank(Blank::Free))
            }
        };
        let stored = self.obligations.variable();
        if let Some(pi_stored) = site.insertion {
            self.keep_covariant(&result, [pi_stored, stored], site.depth);
        }
        let (binds, effects) = (Binds::Operation(site.bound), Ty::Blank(Blank::Free));
        Ty::Arrow(Rc::new(Arrow { binds, stored, parameter, result, effects }))
    }

    /// Side condition 1: `B ≤ B[π ⊔ δ′/π]`. The body keeps an operation's result while π grows.
    fn keep_covariant(&mut self, result: &Ty, [pi_stored, stored]: [Node; 2], depth: Depth) {
        let outside = std::mem::replace(&mut self.obligations.depth, depth);
        let [pi, delta, inserted] = [pi_stored, stored, pi_stored]
            .map(|stored| self.obligations.rigid(Kind::Bound { stored }));
        let grown = self.obligations.variable();
        self.obligations.below(&[pi.into(), inserted.into()], &[grown.into()]);
        self.obligations.below(&[grown.into()], &[pi.into(), inserted.into()]);
        let [before, after] = [pi, grown].map(|pi| View::under(result, &[Some(pi), Some(delta)]));
        self.subtype(&before, &after);
        self.obligations.depth = outside;
    }
}
