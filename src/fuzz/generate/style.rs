//! What one program is about. Each draws a few productions and leaves out the rest, since a rare
//! interaction needs the same two or three features to meet in a small program.

use fastrand::Rng;

use super::{chance, weighted};
use crate::fuzz::ty::{Declarations, Effects, Signal, Ty, VARIANTS, Variant};
use crate::program::{CellKind, Dialect};

/// The compile-time productions that a style weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Production {
    /// Build the goal from its parts. For code, that is a quote.
    Introduce,
    /// Build a quoted binder beside the goal.
    Aside,
    Let,
    Cell,
    /// A cell that holds a function with effects, which is wrapped again and again.
    Hook,
    Handler,
    Try,
    Define,
    Library,
    If,
    /// Demand that some code be closed.
    Close,
    Genlet,
    Locus,
    /// Use once more a cell, a function or an operation that is in reach.
    Again,
}

/// The productions of every style.
const STAPLES: [(u32, Production); 3] =
    [(6, Production::Introduce), (1, Production::Aside), (1, Production::Again)];

/// A side condition of let-insertion, which a style may keep close to. Each takes several features
/// in the right order, so that they seldom meet by chance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    /// An operation's result gives access to a cell.
    Result,
    /// An operation's argument does.
    Argument,
    /// The body has a cell, and is resumed twice.
    Replay,
}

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
    /// It has no cell and no effect, and so has richer types and more functions.
    pub is_pure: bool,
    inserts: bool,
    pub focus: Option<Focus>,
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
    /// How many of the declared variants.
    pub variants: usize,
}

impl Style {
    pub fn new(rng: &mut Rng, dialect: Dialect) -> Style {
        use Production::*;
        let is_pure = chance(rng, 12);
        let (impure, staged) = (u32::from(!is_pure), u32::from(dialect == Dialect::MetaOcaml));
        let themes = [
            (5, Define),
            (2, Let),
            (1, Library),
            (1, If),
            (1 + staged, Genlet),
            (3 * staged, Locus),
            (4 * staged * impure, Close),
            (10 * impure, Handler),
            (8 * impure, Cell),
            (2 * impure, Hook),
            (impure, Try),
        ];
        let mut productions = STAPLES.to_vec();
        for _ in 0..weighted(rng, &[(3, 1), (5, 2), (3, 3), (1, 4)]) + u8::from(is_pure) {
            productions.push((3, weighted(rng, &themes)));
        }
        // A third of the styles are about let-insertion, whose side conditions take the most luck.
        let inserts = !is_pure && chance(rng, 36);
        productions.extend(inserts.then_some((1, Handler)).filter(|_| chance(rng, 60)));
        let focus = rng.choice([Focus::Result, Focus::Argument, Focus::Replay]);
        let focus = focus.filter(|_| inserts && chance(rng, 50));
        if let Some(focus) = focus {
            productions.truncate(STAPLES.len());
            productions.extend((focus == Focus::Replay).then_some((1, Cell)));
            productions.push((1, Handler));
        }
        let operations = match focus {
            Some(Focus::Result) => 2,
            Some(_) => 1,
            None => weighted(rng, &[(if inserts { 2 } else { 5 }, 1), (3, 2), (1, 3)]),
        };
        Style {
            focus,
            productions,
            fuel: rng.u32(2..if focus.is_some() { 4 } else { 7 }),
            richness: match focus {
                _ if is_pure => 90,
                Some(_) => 0,
                None => weighted(rng, &[(3, 0), (3, 30), (2, 60)]),
            },
            operations,
            is_careful: focus.is_none() && chance(rng, if inserts { 20 } else { 50 }),
            is_one_shot: dialect == Dialect::MetaOcaml
                || focus.map_or(rng.bool(), |focus| focus != Focus::Replay),
            is_pure,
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
        let variants = std::array::from_fn(|index| self.variant(rng, index));
        let mut palette = Palette { variants: VARIANTS, ..Palette::default() };
        let signatures = Signal::ALL.map(|signal| {
            let or_plain = |rng: &mut Rng, plain: &[(u32, Ty)]| match rng.u8(..10) {
                0 | 1 => weighted(rng, plain),
                roll @ 2..=4 if self.inserts => access_to_a_cell(rng, roll - 2),
                _ => self.ty(rng, palette),
            };
            let signature = match signal {
                Signal::Tick => (Ty::Int, Ty::Int),
                Signal::Ask if self.focus == Some(Focus::Result) => {
                    (Ty::Unit, access_to_a_cell(rng, 2))
                }
                Signal::Ask if self.focus == Some(Focus::Argument) => {
                    (access_to_a_cell(rng, 1), Ty::Int.code())
                }
                _ if self.focus.is_some() => (Ty::Int.code(), Ty::Int.code()),
                Signal::Stop => (or_plain(rng, &[(1, Ty::Int.code())]), Ty::Unit),
                _ => (
                    or_plain(rng, &[(1, Ty::Unit), (1, Ty::Bool.code())]),
                    or_plain(rng, &[(2, Ty::Unit), (1, Ty::Bool)]),
                ),
            };
            if self.operations().contains(&signal) {
                palette.effects = palette.effects | signal.into();
            }
            signature
        });
        Declarations { signatures, variants }
    }

    /// The two constructors of a variant. The first has the parameter, and the second may recurse:
    /// directly, under an arrow or a cell, through another variant, or through another's parameter.
    fn variant(&self, rng: &mut Rng, index: usize) -> [Vec<Ty>; 2] {
        let palette = Palette { parameter: true, variants: index, ..Palette::default() };
        let field = |rng: &mut Rng| self.rich_ty(rng, palette, if index == 0 { 20 } else { 50 });
        let first = [Ty::Parameter].into_iter().chain(rng.bool().then(|| field(rng))).collect();
        if index == 0 && chance(rng, 70) {
            return [first, vec![field(rng), Ty::Int.code()]];
        }
        let of = |index, argument: Ty| Ty::Data(Variant::Declared(index), argument.into());
        let again = of(if rng.bool() { index } else { rng.usize(..VARIANTS) }, Ty::Parameter);
        let again = match rng.u8(..10) {
            0..=2 => Ty::function([Ty::Unit], Effects::NONE, again),
            3..=4 => Ty::function([field(rng)], Effects::NONE, again),
            5 => Ty::function([again], Effects::NONE, field(rng)),
            6 if !self.is_pure => cell(again, rng),
            7 if index > 0 => of(0, again),
            _ => again,
        };
        [first, if chance(rng, 70) { vec![field(rng), again] } else { vec![again, field(rng)] }]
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
        match rng.u8(..20) {
            0..=3 => Ty::function([Ty::Unit], effects, part(rng)),
            4..=5 => Ty::function([part(rng)], effects, part(rng)),
            6 => Ty::function([part(rng)], effects, Ty::Unit),
            7 => Ty::function([Ty::Unit], palette.effects, Ty::Unit),
            8..=9 if self.is_pure => {
                let callback = Ty::function([part(rng)], effects, part(rng));
                Ty::function([callback], effects, part(rng))
            }
            8..=9 => cell(self.rich_ty(rng, palette.storable(), richness / 3), rng),
            10 | 18 => Ty::Pair(part(rng).into(), part(rng).into()),
            11 => Ty::Data(Variant::List, part(rng).into()),
            12 => Ty::function([Ty::Int], Effects::NONE, Ty::Int).code(),
            13..=17 if palette.variants > 0 => {
                let variant = Variant::Declared(rng.usize(..palette.variants));
                Ty::Data(variant, self.rich_ty(rng, palette.storable(), richness / 3).into())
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

/// A cell of code, or a function that could read or write one, perhaps inside other data.
fn access_to_a_cell(rng: &mut Rng, likeliest: u8) -> Ty {
    let code = Ty::Int.code();
    let access = match if rng.bool() { likeliest } else { rng.u8(..3) } {
        0 => cell(code, rng),
        1 => Ty::function([Ty::Unit], Effects::NONE, code),
        _ => Ty::function([code], Effects::NONE, Ty::Unit),
    };
    match rng.u8(..8) {
        0..=2 => Ty::Data(Variant::Declared(0), access.into()),
        3 => Ty::Data(Variant::Declared(rng.usize(1..VARIANTS)), access.into()),
        _ => access,
    }
}

fn some_of(rng: &mut Rng, effects: Effects) -> Effects {
    effects
        .signals()
        .fold(effects, |rest, signal| if rng.bool() { rest - signal.into() } else { rest })
}
