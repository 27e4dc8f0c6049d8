//! MetaOCaml's own operations on code: closing it, running it, and `genlet` with its loci.

use super::Generator;
use super::duties::{Duty, Work};
use crate::fuzz::term::{Closing, Form, Term};
use crate::fuzz::ty::Ty;

impl Generator<'_> {
    /// Some code that does part of `work`, which must then be closed.
    pub(super) fn close(&mut self, goal: &Ty, work: Work) -> Term {
        let closing = self.rng.choice([Closing::Close, Closing::Run, Closing::Persist]);
        let form = Form::Close(closing.unwrap_or(Closing::Close));
        self.on_code(form, None, goal, work)
    }

    pub(super) fn genlet(&mut self, locus: Option<Term>, goal: &Ty, work: Work) -> Term {
        self.on_code(Form::Genlet, locus, goal, work)
    }

    fn on_code(&mut self, form: Form, more: Option<Term>, goal: &Ty, work: Work) -> Term {
        let (ty, (inside, after)) = (Ty::Int.code(), work.split(self.rng));
        // `genlet` leaves a variable or a constant where it is.
        let code = self.term(&ty, inside).splice(&Ty::Int);
        let code = code.plus(self.quote(|this| this.leaf(&Ty::Int)).splice(&Ty::Int)).quote();
        let made = self.node(form, &ty, [code].into_iter().chain(more));
        self.consume(made, goal, after)
    }

    /// A locus, which its scope has the duty to use. The code that goes there may be used later.
    pub(super) fn with_locus(&mut self, goal: &Ty, work: Work) -> Term {
        let (ty, (mut inside, after)) = (Ty::Int.code(), work.split(self.rng));
        let locus = self.var(Ty::Locus);
        inside.add(vec![Duty::Use(locus.clone())], self.rng);
        let body = self.under(vec![locus], |this| this.term(&ty, inside));
        let made = self.binding(Form::WithLocus, &ty, [body]);
        self.consume(made, goal, after)
    }
}
