//! Every position and effect set of a type, with its polarity.

use super::ty::Fields;
use super::{Data, RowId, Ty, TyKind, TypePosition, Types};
use crate::classifiers::declarations::Polarity;
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Edge, Node};
use crate::stack::deeper;
use crate::types::TypeVar;

pub enum Piece<'t> {
    Position(&'t TypePosition),
    /// Its position is a part too.
    Variable(TypeVar),
    /// The classifier of a whole recursive value. It is a [`Piece::Position`] too.
    Whole(&'t TypePosition),
    Delta(Node),
    /// The walk does not enter its entries.
    Row(RowId),
}

struct Walk<'w, 't> {
    types: &'w Types<'w>,
    parts: Vec<(Piece<'t>, Polarity)>,
    /// The polarities at which the fields being walked are referred back to.
    recurs: Polarity,
}

impl Types<'_> {
    pub fn parts<'t>(&self, ty: &'t Ty) -> Vec<(Piece<'t>, Polarity)> {
        let mut walk = Walk { types: self, parts: Vec::new(), recurs: Polarity::UNUSED };
        walk.ty(ty, Polarity::WHOLE);
        walk.parts
    }

    pub(super) fn parts_of_fields<'t>(&self, fields: &'t Fields) -> Vec<(Piece<'t>, Polarity)> {
        let mut walk = Walk { types: self, parts: Vec::new(), recurs: Polarity::UNUSED };
        walk.fields(fields, Polarity::WHOLE);
        walk.parts
    }

    /// Records that a value of `ty`, which is not under any arrow, is kept in a cell.
    pub fn store(&mut self, ty: &Ty) {
        // Only a handler asks whether something reaches a cell.
        if !self.declarations.effects {
            return;
        }
        for (part, _) in self.parts(ty) {
            match part {
                Piece::Position(position) => self.edge(Edge::plain(position.own, Node::CELL)),
                Piece::Variable(var) if !Sabotage::CellThroughTypeVariable.is_on() => {
                    self.type_variables.entry(var).or_default().stored = true;
                }
                Piece::Row(row) => self.store_row(row),
                Piece::Variable(..) | Piece::Whole(_) | Piece::Delta(_) => {}
            }
        }
    }
}

impl<'t> Walk<'_, 't> {
    fn ty(&mut self, ty: &'t Ty, polarity: Polarity) {
        if !self.types.budget.spend(1) {
            return;
        }
        deeper(|| match &**ty {
            TyKind::Plain | TyKind::Parameter(_, None) => {}
            TyKind::Code(position) => self.parts.push((Piece::Position(position), polarity)),
            TyKind::Parameter(_, Some(position)) => self.joined(position, polarity),
            TyKind::Opaque(var, position) => {
                self.joined(position, polarity);
                self.parts.push((Piece::Variable(*var), polarity));
            }
            TyKind::Joined(position, ty) => {
                self.joined(position, polarity);
                self.ty(ty, polarity);
            }
            TyKind::Tuple(types) => types.iter().for_each(|ty| self.ty(ty, polarity)),
            TyKind::Cell(content) => self.ty(content, Polarity::ANY),
            TyKind::Arrow(arrow) => {
                self.parts.extend(arrow.delta.map(|delta| (Piece::Delta(delta), polarity)));
                self.ty(&arrow.parameter, polarity.flipped());
                self.ty(&arrow.result, polarity.hidden_if(true));
                self.parts.extend(arrow.row.map(|row| (Piece::Row(row), polarity)));
            }
            TyKind::Data(data) => self.data(data, polarity),
        });
    }

    /// A position that is joined onto some other type, which may be a function.
    fn joined(&mut self, position: &'t TypePosition, polarity: Polarity) {
        self.parts.push((Piece::Position(position), polarity.hidden_if(true)));
    }

    fn data(&mut self, data: &'t Data, polarity: Polarity) {
        let declarations = self.types.declarations;
        let first = self.parts.len();
        for (index, argument) in data.arguments.iter().enumerate() {
            self.ty(argument, polarity.then(declarations.parameter(data.decl, index)));
        }
        match &data.fields {
            Some(fields) => self.fields(fields, polarity),
            None if declarations.layout(data.decl).has_fields() => {
                self.recurs = self.recurs.join(polarity);
            }
            None => {}
        }
        let Some(whole) = &data.whole else { return };
        // It is joined onto the fields and the arguments, so it is hidden if any of them is. Within
        // a declaration, the arguments may be parameters, which stand for anything.
        let opaque = data.fields.is_none() || data.arguments.iter().any(mentions_parameter);
        let hides = opaque || self.parts[first..].iter().any(|(_, within)| within.hidden);
        let polarity = polarity.hidden_if(hides && !Sabotage::ClosureBehindVariant.is_on());
        self.parts.extend([(Piece::Position(whole), polarity), (Piece::Whole(whole), polarity)]);
    }

    /// Fields stand wherever they are referred back to, as well as where they are written.
    fn fields(&mut self, fields: &'t Fields, mut polarity: Polarity) {
        let (first, outer) = (self.parts.len(), self.recurs);
        loop {
            self.recurs = polarity;
            fields.types.values().for_each(|ty| self.ty(ty, polarity));
            if self.recurs == polarity {
                break;
            }
            polarity = self.recurs;
            self.parts.truncate(first);
        }
        self.recurs = outer;
    }
}

/// Whether `ty` is, or has as a strictly positive part, something that a declaration around it
/// supplies. Its other parts are under an arrow or a cell, and hidden already.
fn mentions_parameter(ty: &Ty) -> bool {
    deeper(|| match &**ty {
        TyKind::Parameter(..) => true,
        TyKind::Tuple(parts) => parts.iter().any(mentions_parameter),
        TyKind::Data(data) => data.arguments.iter().any(mentions_parameter),
        TyKind::Plain
        | TyKind::Code(_)
        | TyKind::Opaque(..)
        | TyKind::Joined(..)
        | TyKind::Cell(_)
        | TyKind::Arrow(_) => false,
    })
}
