//! A construct meets a type that may not fit it.
//!
//! `match (Obj.magic c : int * int) with a, b -> …` takes code apart as a pair. Whenever a type
//! does not have the form that a construct needs, the value is [cast](crate::classifiers::classified)
//! and is plain from there on. Every part of a plain type is plain, so any construct fits it.

use super::Inference;
use crate::classifiers::classified::{Crossing, Place, TyKind, View};
use crate::classifiers::solver::{ClosedDemand, Reason};
use crate::program::{ConstructorId, DeclId};

#[derive(Clone, Copy)]
pub(super) enum Expected {
    Code,
    Tuple(usize),
    Cell,
    Arrow,
    Data(DeclId),
}

impl Expected {
    pub fn fits(self, view: &View) -> bool {
        match (self, &*view.ty) {
            (Expected::Tuple(count), TyKind::Tuple(parts)) => parts.len() == count,
            (Expected::Data(decl), TyKind::Data(data)) => data.decl == decl,
            (Expected::Code, TyKind::Code(_))
            | (Expected::Cell, TyKind::Cell(_))
            | (Expected::Arrow, TyKind::Arrow(_)) => true,
            _ => false,
        }
    }
}

impl Inference<'_> {
    /// The type at which a value of type `found` is taken apart.
    pub(super) fn taken_as(&mut self, found: &View, form: Expected) -> View {
        self.fit(found, form, Crossing::Leaves)
    }

    /// The type at which a value is built, where `wanted` is wanted.
    pub(super) fn built_as(&mut self, wanted: &View, form: Expected) -> View {
        self.fit(wanted, form, Crossing::Arrives)
    }

    pub(super) fn form_of(&self, constructor: ConstructorId) -> Expected {
        Expected::Data(self.program.constructors[constructor].decl)
    }

    /// The classifier of a value that is used as code.
    pub(super) fn classifier_of(&mut self, found: &View) -> Place {
        let code = self.taken_as(found, Expected::Code);
        if code.is_plain() {
            self.types.code_arrives(self.cast_here());
            return Place::default();
        }
        code.classifier()
    }

    /// The classifier that new code must lie below. If `wanted` is not code, the code is cast, and
    /// that is the demand returned.
    pub(super) fn classifier_for(&mut self, wanted: &View) -> (Place, Option<ClosedDemand>) {
        let (code, cast) = (self.built_as(wanted, Expected::Code), self.cast_here());
        if code.is_plain() {
            (Place::of(cast.sink()), Some(cast))
        } else {
            (code.classifier(), None)
        }
    }

    pub(super) fn cast_here(&self) -> ClosedDemand {
        ClosedDemand::new(Reason::Cast, self.types.at)
    }

    fn fit(&mut self, view: &View, form: Expected, crossing: Crossing) -> View {
        if form.fits(view) {
            return view.clone();
        }
        self.types.close_off(view, crossing, self.cast_here());
        self.types.plain()
    }
}
