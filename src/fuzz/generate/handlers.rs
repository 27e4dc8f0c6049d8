//! Handlers, at either level.
//!
//! A clause owes its continuation no use, one, or two. Let-insertion is then a clause that happens
//! to make a quoted binder before it resumes, and if-insertion one that makes a quoted `if`.

use super::duties::{Duty, Work};
use super::style::Focus;
use super::{Generator, chance, weighted};
use crate::fuzz::term::{Clause, Form, Part, Term};
use crate::fuzz::ty::{Arrow, Effects, Signal, Ty};
use crate::program::Level;

impl Generator<'_> {
    /// A handler for `signal`, whose body does whatever of `work` needs it.
    pub(super) fn handler(&mut self, signal: Signal, goal: &Ty, mut work: Work) -> Term {
        let mut after = Work::default();
        let needs_it = |duty: &Duty| match duty {
            Duty::Send(sent) => *sent == signal,
            Duty::Use(var) => var.ty.arrow().is_some_and(|arrow| arrow.effects.has(signal)),
            Duty::Write(_) | Duty::Wrap(_) => false,
        };
        let needed = work.duties.iter().rposition(needs_it).map_or(0, |last| last + 1);
        if self.chance(40) {
            after.duties = work.duties.split_off(self.rng.usize(needed..=work.duties.len()));
        }
        // The clauses may take over the duties around them, such as writing to a cell.
        let mut shared = Work::default();
        if self.chance(35) {
            shared.duties = work
                .duties
                .extract_if(.., |duty| !needs_it(duty) && chance(self.rng, 75))
                .collect();
        }

        // A continuation that cannot read closures may itself be stored.
        let forgone = if self.chance(30) { Effects::UNSTORABLE } else { Effects::NONE };
        let lets_out = self.allowed.at(self.level) - forgone;
        let (returned, answer) = self.answer_types(goal, lets_out);
        let mut clauses = self.clauses(signal, lets_out);
        if returned != answer || self.chance(10) {
            clauses.insert(0, Clause::Return);
        }
        let covered = clauses.iter().fold(lets_out, |all, clause| all | clause.covers());
        for other in (covered - lets_out - signal.into()).signals() {
            work.add(vec![Duty::Send(other)], self.rng);
        }

        let mut parts = vec![self.performing(covered, |this| this.term(&returned, work)).into()];
        for clause in &clauses {
            parts.push(self.performing(lets_out, |this| match *clause {
                Clause::Return => {
                    this.using(std::slice::from_ref(&returned), &answer, Work::default())
                }
                Clause::Catch(signal) | Clause::Guarded(signal, _) => {
                    this.clause(signal, &answer, lets_out, shared.clone())
                }
            }));
        }
        let handler = self.binding(Form::Handle { clauses, lets_out }, &answer, parts);
        self.consume(handler, goal, after)
    }

    /// The types of the body and of the whole. A function as the answer passes state, or lets the
    /// continuation outlive its handler.
    fn answer_types(&mut self, goal: &Ty, lets_out: Effects) -> (Ty, Ty) {
        let returned = match goal {
            _ if self.level == Level::Run => return (goal.clone(), goal.clone()),
            Ty::Code(_) if self.chance(92) => goal.clone(),
            _ if self.chance(50) => goal.clone(),
            _ => self.any_type(),
        };
        let answer = match self.rng.u8(..20) {
            0 => Ty::function([Ty::Unit], lets_out, returned.clone()),
            1 | 2 => Ty::function([self.any_type()], lets_out, returned.clone()),
            3 => self.any_type(),
            _ => returned.clone(),
        };
        (returned, answer)
    }

    fn clauses(&mut self, signal: Signal, lets_out: Effects) -> Vec<Clause> {
        let guarded = Clause::Guarded(signal, self.rng.bool());
        let mut clauses = match self.rng.u8(..20) {
            0 => vec![guarded, Clause::Catch(signal)],
            1..=4 if lets_out.has(signal) => vec![guarded],
            _ => vec![Clause::Catch(signal)],
        };
        if self.level == Level::Compile {
            for other in self.style.operations() {
                if *other != signal && (self.style.focus.is_some() || self.chance(55)) {
                    clauses.push(Clause::Catch(*other));
                }
            }
        }
        clauses
    }

    fn clause(&mut self, signal: Signal, answer: &Ty, lets_out: Effects, mut work: Work) -> Part {
        let (argument, result) = self.declarations.signature(signal).clone();
        if signal == Signal::Stop {
            return self.using(&[argument], answer, work);
        }
        let arrow = Arrow { parameters: vec![result], effects: lets_out, result: answer.clone() };
        let (payload, continuation) =
            (self.var(argument), self.var(Ty::Continuation(arrow.into())));
        let drops = if self.style.is_careful || self.style.focus.is_some() { 0 } else { 3 };
        let repeats = if self.style.is_one_shot { 0 } else { 12 };
        let resumptions = weighted(self.rng, &[(drops, 0), (10, 1), (repeats, 2)]);
        work.add(vec![Duty::Use(continuation.clone()); resumptions], self.rng);
        let is_lent = self.style.is_careful && self.chance(70);
        if self.style.focus == Some(Focus::Argument) {
            work.duties.push(Duty::Use(payload.clone()));
        } else if !is_lent && (resumptions == 0 || self.chance(60)) {
            let duties = self.duties_to(&payload);
            work.add(duties, self.rng);
        }
        let forwarded: Vec<_> = lets_out.at(self.level).signals().collect();
        if let Some(outer) = self.rng.choice(forwarded).filter(|_| self.chance(35)) {
            work.add(vec![Duty::Send(outer)], self.rng);
        }
        work.fuel = weighted(self.rng, &[(4, 0), (4, 1), (2, 2)]);
        let lent = payload.name;
        self.under(vec![payload, continuation], |this| match is_lent {
            true => this.withholding(lent, |this| this.term(answer, work)),
            false => this.term(answer, work),
        })
    }
}
