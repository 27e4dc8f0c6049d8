//! The productions of the generated program: above all, each kind of quoted binder.

use super::duties::{Duty, Work};
use super::{Generator, weighted};
use crate::fuzz::term::{Form, Part, Term};
use crate::fuzz::ty::{Effects, Signal, Ty, Variant};

#[derive(Clone, Copy)]
enum Quoted {
    Splice,
    Sum,
    If,
    Binder,
    Define,
    Handler,
}

#[derive(Clone, Copy)]
enum Binder {
    Let,
    Fun,
    Match,
    For,
}

impl Generator<'_> {
    pub(super) fn quoted(&mut self, goal: &Ty, mut work: Work) -> Term {
        use Quoted::*;
        if matches!(goal, Ty::Fun(_)) {
            return self.introduce(goal, work);
        }
        let sums = if *goal == Ty::Int { 4 } else { 0 };
        let handlers = u32::from(!self.style.is_pure);
        let choices =
            [(2, Splice), (sums, Sum), (1, If), (16, Binder), (1, Define), (handlers, Handler)];
        match weighted(self.rng, &choices) {
            Splice => self.spliced(goal, work),
            Sum => {
                let (first, second) = work.split(self.rng);
                self.operand(goal, first).plus(self.operand(goal, second))
            }
            If => {
                let test = self.leaf(&Ty::Bool);
                self.branch(test, goal, work)
            }
            Define => self.define(goal, work),
            Handler => {
                work.duties.insert(0, Duty::Send(Signal::Tick));
                self.handler(Signal::Tick, goal, work)
            }
            Binder => {
                let splits = *goal == Ty::Int && work.duties.len() > 1 && self.chance(60);
                if !splits {
                    return self.any_binder(goal, work);
                }
                let (inside, after) = work.split(self.rng);
                self.any_binder(goal, inside).plus(self.operand(goal, after))
            }
        }
    }

    /// Mostly a splice, so that the work gets back to the generator.
    fn operand(&mut self, goal: &Ty, work: Work) -> Term {
        if work.is_done() || self.chance(25) {
            self.term(goal, work)
        } else {
            self.spliced(goal, work)
        }
    }

    /// A construct that binds an integer over `work`.
    pub(super) fn any_binder(&mut self, goal: &Ty, work: Work) -> Term {
        let value = self.leaf(&Ty::Int);
        let var = self.var(Ty::Int);
        let scope = |this: &mut Self| this.under(vec![var], |this| this.operand(goal, work));
        match weighted(
            self.rng,
            &[(12, Binder::Let), (3, Binder::Fun), (1, Binder::Match), (2, Binder::For)],
        ) {
            Binder::Fun => {
                let ty = Ty::function([Ty::Int], self.allowed & Effects::RUN_TIME, goal.clone());
                let body = scope(self);
                self.node(Form::Apply, goal, [self.binding(Form::Fun, &ty, [body]), value])
            }
            Binder::Match => {
                let some = self.node(
                    Form::Construct(1),
                    &Ty::Data(Variant::Option, Ty::Int.into()),
                    [value],
                );
                let cases = [some.into(), self.leaf(goal).into(), scope(self)];
                self.binding(Form::Match(Variant::Option), goal, cases)
            }
            Binder::For if *goal == Ty::Int => {
                let Part { binders, term } = scope(self);
                let body = Part { binders, term: self.node(Form::Print, &Ty::Unit, [term]) };
                self.binding(Form::For, &Ty::Unit, [value.into(), body]).then(self.leaf(goal))
            }
            _ => {
                let body = scope(self);
                self.binding(Form::Let, goal, [value.into(), body])
            }
        }
    }
}
