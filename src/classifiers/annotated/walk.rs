//! Every position and effect set of a type, with its polarity.

use super::{Position, RowId, Ty, TyKind, Types};
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Edge, Node};
use crate::stack::deeper;
use crate::types::{TypeVar, Variance};

/// How a part of a type stands to the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polarity {
    /// A value of the type may give out code here.
    pub output: bool,
    /// It may take in code here.
    pub input: bool,
    /// The part is, or may turn out to be, under an arrow or a cell.
    pub hidden: bool,
}

impl Polarity {
    pub const WHOLE: Polarity = Polarity { output: true, input: false, hidden: false };
    pub const ANY: Polarity = Polarity { output: true, input: true, hidden: true };

    pub fn flipped(self) -> Polarity {
        Polarity { output: self.input, input: self.output, hidden: true }
    }

    pub fn under(self, variance: Variance) -> Polarity {
        match variance {
            Variance::Unused | Variance::Covariant => self,
            Variance::Contravariant => self.flipped(),
            Variance::Invariant => Polarity::ANY,
        }
    }

    fn hidden_if(self, hidden: bool) -> Polarity {
        Polarity { hidden: self.hidden || hidden, ..self }
    }
}

pub enum Part<'t> {
    Position(&'t Position),
    /// Its position is a part too.
    Variable(TypeVar, &'t Position),
    Delta(Node),
    /// The walk does not enter its entries.
    Row(RowId),
}

impl Types<'_> {
    pub fn parts<'t>(&self, ty: &'t Ty) -> Vec<(Part<'t>, Polarity)> {
        let mut parts = Vec::new();
        self.walk(ty, Polarity::WHOLE, &mut parts);
        parts
    }

    fn walk<'t>(&self, ty: &'t Ty, polarity: Polarity, parts: &mut Vec<(Part<'t>, Polarity)>) {
        self.budget.spend(1);
        deeper(|| match &**ty {
            TyKind::Plain | TyKind::Parameter(_, None) => {}
            TyKind::Code(position) | TyKind::Parameter(_, Some(position)) => {
                parts.push((Part::Position(position), polarity));
            }
            TyKind::Opaque(var, position) => {
                parts.push((Part::Position(position), polarity.hidden_if(true)));
                parts.push((Part::Variable(*var, position), polarity));
            }
            TyKind::Joined(position, ty) => {
                parts.push((Part::Position(position), polarity.hidden_if(true)));
                self.walk(ty, polarity, parts);
            }
            TyKind::Tuple(types) => types.iter().for_each(|ty| self.walk(ty, polarity, parts)),
            TyKind::Cell(content) => self.walk(content, Polarity::ANY, parts),
            TyKind::Arrow(arrow) => {
                parts.extend(arrow.delta.map(|delta| (Part::Delta(delta), polarity)));
                self.walk(&arrow.parameter, polarity.flipped(), parts);
                self.walk(&arrow.result, polarity.hidden_if(true), parts);
                parts.extend(arrow.row.map(|row| (Part::Row(row), polarity)));
            }
            TyKind::Data { decl, arguments, spine, knot } => {
                let first_order = self.variants.is_first_order(*decl);
                let polarity = polarity.hidden_if(!first_order);
                parts.extend(spine.iter().map(|spine| (Part::Position(spine), polarity)));
                for (argument, variance) in arguments.iter().zip(self.variances.of(*decl)) {
                    self.walk(argument, polarity.under(*variance), parts);
                }
                // Under an arrow, a knot may meet itself at either polarity.
                let polarity = if first_order { polarity } else { Polarity::ANY };
                for argument in knot.iter().flat_map(|knot| knot.0.values()) {
                    self.walk(argument, polarity, parts);
                }
            }
        });
    }

    /// Records that a value of `ty`, which is not under any arrow, is kept in a cell.
    pub fn store(&mut self, ty: &Ty) {
        for (part, _) in self.parts(ty) {
            match part {
                Part::Position(position) => self.edge(Edge::plain(position.own, Node::CELL)),
                Part::Variable(var, _) if !Sabotage::CellThroughTypeVariable.is_on() => {
                    self.stored.insert(var);
                }
                Part::Row(row) => self.store_row(row),
                Part::Variable(..) | Part::Delta(_) => {}
            }
        }
    }
}
