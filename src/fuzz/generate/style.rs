//! What one program is about. Each draws a few productions and leaves out the rest, since a rare
//! interaction needs the same two or three features to meet in a small program.

use fastrand::Rng;

use super::{chance, weighted};
use crate::fuzz::ty::{Declarations, Effects, Signal, Ty, Variant};
use crate::program::CellKind;

/// The compile-time productions that a style weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Production {
    /// Build the goal from its parts. For code, that is a quote.
    Introduce,
    /// Build a quoted binder beside the goal.
    Aside,
    Let,
    Cell,
    Handler,
    Try,
    Define,
    Library,
    If,
    /// Use once more a cell, a function or an operation that is in reach.
    Again,
}

/// The productions of every style.
const STAPLES: [(u32, Production); 3] =
    [(6, Production::Introduce), (1, Production::Aside), (1, Production::Again)];

pub struct Style {
    pub productions: Vec<(u32, Production)>,
    pub fuel: u32,
    /// The chance, in percent, that a type is more than `int expr`.
    richness: u8,
    /// How many operations there are.
    operations: usize,
    /// Whether clauses keep what they are given for their continuations.
    pub is_careful: bool,
    pub is_one_shot: bool,
    inserts: bool,
    pub lending: Lending,
}

/// The chance, in percent, that a quoted binder is made around each kind of duty.
#[derive(Clone, Copy)]
pub struct Lending {
    pub write: u8,
    pub send: u8,
    pub call: u8,
    pub resume: u8,
}

/// What a random type may mention.
#[derive(Clone, Copy, Default)]
pub struct Palette {
    /// Each function type has some of these.
    pub effects: Effects,
    pub parameter: bool,
    pub chains: bool,
}

impl Style {
    pub fn new(rng: &mut Rng) -> Style {
        use Production::*;
        let mut productions = STAPLES.to_vec();
        for _ in 0..weighted(rng, &[(3, 1), (5, 2), (3, 3), (1, 4)]) {
            let themes =
                [(10, Handler), (8, Cell), (5, Define), (1, Try), (2, Let), (1, Library), (1, If)];
            productions.push((3, weighted(rng, &themes)));
        }
        // A third of the styles are about let-insertion, whose side conditions take the most luck.
        let inserts = chance(rng, 33);
        productions.extend(inserts.then_some((1, Handler)).filter(|_| chance(rng, 60)));
        Style {
            productions,
            fuel: rng.u32(2..7),
            richness: weighted(rng, &[(3, 0), (3, 30), (2, 60)]),
            operations: weighted(rng, &[(if inserts { 2 } else { 5 }, 1), (3, 2), (1, 3)]),
            is_careful: chance(rng, if inserts { 20 } else { 50 }),
            is_one_shot: rng.bool(),
            inserts,
            lending: match inserts {
                true => Lending { write: 0, send: 0, call: 10, resume: 90 },
                false => Lending { write: 80, send: 80, call: 50, resume: 30 },
            },
        }
    }

    /// The productions that this style has drawn.
    pub fn themes(&self) -> &[(u32, Production)] {
        &self.productions[STAPLES.len()..]
    }

    pub fn has(&self, theme: Production) -> bool {
        self.themes().iter().any(|(_, drawn)| *drawn == theme)
    }

    pub fn operations(&self) -> &'static [Signal] {
        &Signal::OPERATIONS[..self.operations]
    }

    pub fn declarations(&self, rng: &mut Rng) -> Declarations {
        let field = self.ty(rng, Palette { parameter: true, ..Palette::default() });
        let mut palette = Palette { chains: true, ..Palette::default() };
        let signatures = Signal::ALL.map(|signal| {
            let mut or_plain = |plain: &[(u32, Ty)]| match rng.u8(..10) {
                0 | 1 => weighted(rng, plain),
                2..=4 if self.inserts => access_to_a_cell(rng),
                _ => self.ty(rng, palette),
            };
            let signature = match signal {
                Signal::Tick => (Ty::Int, Ty::Int),
                Signal::Stop => (or_plain(&[(1, Ty::Int.code())]), Ty::Unit),
                _ => (
                    or_plain(&[(1, Ty::Unit), (1, Ty::Bool.code())]),
                    or_plain(&[(2, Ty::Unit), (1, Ty::Bool)]),
                ),
            };
            if self.operations().contains(&signal) {
                palette.effects = palette.effects | signal.into();
            }
            signature
        });
        Declarations { signatures, field }
    }

    /// A compile-time type that can carry code.
    pub fn ty(&self, rng: &mut Rng, palette: Palette) -> Ty {
        self.rich_ty(rng, palette, self.richness)
    }

    fn rich_ty(&self, rng: &mut Rng, palette: Palette, richness: u8) -> Ty {
        if !chance(rng, richness) {
            return if palette.parameter && rng.bool() { Ty::Parameter } else { Ty::Int.code() };
        }
        let part = |rng: &mut Rng| self.rich_ty(rng, palette, richness / 3);
        let effects = some_of(rng, palette.effects);
        match rng.u8(..16) {
            0..=3 => Ty::function([Ty::Unit], effects, part(rng)),
            4..=5 => Ty::function([part(rng)], effects, part(rng)),
            6 => Ty::function([part(rng)], effects, Ty::Unit),
            7 => Ty::function([Ty::Unit], palette.effects, Ty::Unit),
            8..=9 => cell(self.rich_ty(rng, palette.storable(), richness / 3), rng),
            10 => Ty::Pair(part(rng).into(), part(rng).into()),
            11 => Ty::Data(Variant::List, part(rng).into()),
            12 => Ty::function([Ty::Int], Effects::NONE, Ty::Int).code(),
            13..=14 if palette.chains => {
                Ty::Data(Variant::Chain, self.rich_ty(rng, palette.storable(), richness / 3).into())
            }
            _ => Ty::Data(Variant::Option, part(rng).into()),
        }
    }
}

impl Palette {
    pub fn storable(self) -> Palette {
        Palette { effects: self.effects - Effects::UNSTORABLE - Effects::CALLER, ..self }
    }
}

pub fn cell(content: Ty, rng: &mut Rng) -> Ty {
    Ty::Cell(if chance(rng, 15) { CellKind::Array } else { CellKind::Ref }, content.into())
}

/// A cell of code, or a function that could read or write one.
fn access_to_a_cell(rng: &mut Rng) -> Ty {
    let code = Ty::Int.code();
    match rng.u8(..3) {
        0 => cell(code, rng),
        1 => Ty::function([Ty::Unit], Effects::NONE, code),
        _ => Ty::function([code], Effects::NONE, Ty::Unit),
    }
}

fn some_of(rng: &mut Rng, effects: Effects) -> Effects {
    effects
        .signals()
        .fold(effects, |rest, signal| if rng.bool() { rest - signal.into() } else { rest })
}
