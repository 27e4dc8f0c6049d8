//! Terms that build a type from its parts, and the smallest ones, which reach for a variable.

use super::duties::{Duty, Work};
use super::{Generator, MOST_PRODUCTIONS};
use crate::fuzz::term::{Form, Term, Var};
use crate::fuzz::ty::{Arrow, Ty};
use crate::program::Level;

impl Generator<'_> {
    /// Mostly the newest variable that can give `goal`, since that is the likeliest to escape.
    pub(super) fn leaf(&mut self, goal: &Ty) -> Term {
        let sources: Vec<_> =
            self.scope.iter().rev().filter_map(|var| self.source(var, goal)).collect();
        let count = sources.len();
        let must = *goal == Ty::Parameter;
        for (index, source) in sources.into_iter().enumerate() {
            if self.chance(70) || (must && index + 1 == count) {
                return source;
            }
        }
        self.introduce(goal, Work::default())
    }

    /// `var`, its content or its result, quoted or spliced as need be, if that fits `goal`.
    fn source(&self, var: &Var, goal: &Ty) -> Option<Term> {
        match (self.level, var.level, goal) {
            (_, _, Ty::Unit) => None,
            (Level::Compile, Level::Run, Ty::Code(value)) => {
                var.ty.fits(value).then(|| Term::var(var).quote())
            }
            (Level::Compile, Level::Run, _) => None,
            (Level::Run, Level::Compile, _) => {
                Some(self.extract(var, &goal.clone().code())?.splice(goal))
            }
            _ => self.extract(var, goal),
        }
    }

    fn extract(&self, var: &Var, goal: &Ty) -> Option<Term> {
        let node = |form, ty: &Ty, rest: Option<Term>| {
            Term::new(form, ty.clone(), var.level, [Term::var(var)].into_iter().chain(rest))
        };
        match &var.ty {
            _ if var.generic => None,
            _ if var.ty != Ty::Parameter && self.withheld.contains(&var.name) => None,
            ty if ty.fits(goal) => Some(Term::var(var)),
            Ty::Cell(_, content)
                if content.fits(goal) && self.allowed.has(content.cost_of_reading()) =>
            {
                Some(node(Form::Read, content, None))
            }
            Ty::Fun(arrow)
                if arrow.parameters == [Ty::Unit]
                    && arrow.result.fits(goal)
                    && self.allowed.has(arrow.effects) =>
            {
                let unit = Term::new(Form::Literal(0), Ty::Unit, var.level, []);
                Some(node(Form::Apply, &arrow.result, Some(unit)))
            }
            _ => None,
        }
    }

    /// A value of type `goal` built from its parts, which share `work`.
    pub(super) fn introduce(&mut self, goal: &Ty, work: Work) -> Term {
        match goal {
            Ty::Code(value) if work.is_done() && self.chance(10) && **value == Ty::Int => {
                let number = self.leaf(value);
                self.node(Form::Lift, goal, [number])
            }
            Ty::Code(value) => self.quote(|this| match work.is_done() {
                true => this.introduce(value, work),
                false => this.quoted(value, work),
            }),
            Ty::Pair(a, b) => self.build(Form::Pair, goal, &[(**a).clone(), (**b).clone()], work),
            Ty::Cell(_, content) => self.build(Form::NewCell, goal, &[(**content).clone()], work),
            Ty::Data(variant, element) => {
                self.productions += 1;
                let goes_on = self.productions < MOST_PRODUCTIONS
                    && self.chance(if work.is_done() { 45 } else { 70 });
                let index = usize::from(goes_on);
                let fields = self.declarations.constructors(*variant, element);
                self.build(Form::Construct(index), goal, &fields[index], work)
            }
            Ty::Fun(arrow) => self.function(goal, arrow, work),
            Ty::Bool if self.level == Level::Run && self.chance(60) => {
                self.build(Form::Same, goal, &[Ty::Int, Ty::Int], work)
            }
            Ty::Bool if self.level == Level::Compile && self.chance(30) => {
                self.build(Form::Same, goal, &[Ty::Int.code(), Ty::Int.code()], work)
            }
            _ if !work.is_done() || *goal == Ty::Parameter => self.term(goal, work),
            _ => {
                let digit = self.rng.u8(..if *goal == Ty::Int { 10 } else { 2 });
                self.node(Form::Literal(digit), goal, [])
            }
        }
    }

    fn build(&mut self, form: Form, ty: &Ty, parts: &[Ty], work: Work) -> Term {
        let parts = self.terms(parts, work);
        self.node(form, ty, parts)
    }

    /// A term for each of `goals`, with `work` shared out among those that can do any.
    pub(super) fn terms(&mut self, goals: &[Ty], mut work: Work) -> Vec<Term> {
        let is_function = |ty: &Ty| matches!(ty, Ty::Fun(_));
        let any_function = goals.iter().any(is_function);
        let works = |ty: &Ty| if any_function { is_function(ty) } else { *ty != Ty::Unit };
        let mut terms = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            let own;
            (own, work) = match (works(goal), goals[index + 1..].iter().any(works)) {
                (false, _) => (Work::default(), work),
                (true, false) => (work, Work::default()),
                (true, true) => work.split(self.rng),
            };
            let term = match goal {
                Ty::Fun(arrow) if !own.is_done() => self.function(goal, arrow, own),
                _ => self.term(goal, own),
            };
            terms.push(term);
        }
        terms
    }

    /// A function tends to perform what only its type allows.
    fn function(&mut self, ty: &Ty, arrow: &Arrow, mut work: Work) -> Term {
        for signal in arrow.effects.signals() {
            if self.chance(if self.allowed.has(signal) { 10 } else { 75 }) {
                work.add(vec![Duty::Send(signal)], self.rng);
            }
        }
        let body = self
            .performing(arrow.effects, |this| this.using(&arrow.parameters, &arrow.result, work));
        self.binding(Form::Fun, ty, [body])
    }
}
