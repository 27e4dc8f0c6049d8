//! A construct meets a type that may not fit it.
//!
//! `match (Obj.magic c : int * int) with a, b -> …` takes code apart as a pair. Whenever a type
//! does not have the form that a construct needs, the value is [cast](crate::classifiers::classified)
//! and is plain from there on. Every part of a plain type is plain, so any construct fits it.

use super::Inference;
use crate::classifiers::classified::{Direction, Place, TyKind, View};
use crate::classifiers::solver::{Demand, Reason};
use crate::program::{ConstructorId, DeclId};

#[derive(Clone, Copy)]
pub(super) enum Form {
    Code,
    Tuple(usize),
    Cell,
    Arrow,
    Data(DeclId),
}

impl Form {
    pub fn fits(self, view: &View) -> bool {
        match (self, &*view.ty) {
            (Form::Tuple(count), TyKind::Tuple(parts)) => parts.len() == count,
            (Form::Data(decl), TyKind::Data(data)) => data.decl == decl,
            (Form::Code, TyKind::Code(_))
            | (Form::Cell, TyKind::Cell(_))
            | (Form::Arrow, TyKind::Arrow(_)) => true,
            _ => false,
        }
    }
}

impl Inference<'_> {
    /// The type at which a value of type `found` is taken apart.
    pub(super) fn taken_as(&mut self, found: &View, form: Form) -> View {
        self.fit(found, form, Direction::Leaves)
    }

    /// The type at which a value is built, where `wanted` is wanted.
    pub(super) fn built_as(&mut self, wanted: &View, form: Form) -> View {
        self.fit(wanted, form, Direction::Arrives)
    }

    pub(super) fn form_of(&self, constructor: ConstructorId) -> Form {
        Form::Data(self.program.constructors[constructor].decl)
    }

    /// The classifier of a value that is used as code.
    pub(super) fn classifier_of(&mut self, found: &View) -> Place {
        let code = self.taken_as(found, Form::Code);
        if code.is_plain() {
            self.types.code_arrives(self.cast_here());
            return Place::default();
        }
        code.classifier()
    }

    /// The classifier that new code must lie below. If `wanted` is not code, the code is cast, and
    /// that is the demand returned.
    pub(super) fn classifier_for(&mut self, wanted: &View) -> (Place, Option<Demand>) {
        let (code, cast) = (self.built_as(wanted, Form::Code), self.cast_here());
        if code.is_plain() {
            (Place::of(cast.sink()), Some(cast))
        } else {
            (code.classifier(), None)
        }
    }

    pub(super) fn cast_here(&self) -> Demand {
        Demand::new(Reason::Cast, self.types.at)
    }

    fn fit(&mut self, view: &View, form: Form, direction: Direction) -> View {
        if form.fits(view) {
            return view.clone();
        }
        self.types.close_off(view, direction, self.cast_here());
        self.types.plain()
    }
}
