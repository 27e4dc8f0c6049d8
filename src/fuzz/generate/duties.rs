//! What a term ought to do, and the eliminations that do it.

use fastrand::Rng;

use super::{Generator, chance, weighted};
use crate::fuzz::term::{Form, Term, Var};
use crate::fuzz::ty::{Arrow, Effects, Signal, Ty};
use crate::program::Level;

#[derive(Clone)]
pub enum Duty {
    /// Take the variable apart, or call it, and let the result reach the output.
    Use(Var),
    Write(Var),
    /// Put in this cell a function that calls the one that is there now.
    Wrap(Var),
    Send(Signal),
}

/// Duties in the order in which they should run, and how many other productions there may be.
#[derive(Clone, Default)]
pub struct Work {
    pub fuel: u32,
    pub duties: Vec<Duty>,
}

impl Work {
    pub fn is_done(&self) -> bool {
        self.fuel == 0 && self.duties.is_empty()
    }

    /// What to do first, and what after. Fuel tends to go with the duties.
    pub fn split(mut self, rng: &mut Rng) -> (Work, Work) {
        let count = self.duties.len();
        let at =
            if count > 1 && chance(rng, 70) { rng.usize(1..count) } else { rng.usize(..=count) };
        let duties = self.duties.split_off(at);
        let fuel = (0..self.fuel)
            .filter(|_| if count == 0 { rng.bool() } else { rng.usize(..count) >= at });
        let fuel = fuel.count() as u32;
        self.fuel -= fuel;
        (self, Work { fuel, duties })
    }

    /// Interleaves `duties` with those here, keeping the order of both.
    pub fn add(&mut self, duties: Vec<Duty>, rng: &mut Rng) {
        let mut at = 0;
        for duty in duties {
            at = rng.usize(at..=self.duties.len());
            self.duties.insert(at, duty);
            at += 1;
        }
    }
}

impl Generator<'_> {
    /// What the scope of `var` owes it. A leaf will find a quoted integer unasked.
    pub(super) fn duties_to(&mut self, var: &Var) -> Vec<Duty> {
        let (read, write) = (Duty::Use(var.clone()), Duty::Write(var.clone()));
        match var.ty {
            Ty::Unit => vec![],
            Ty::Int if var.level == Level::Run => vec![],
            Ty::Cell(..) => weighted(
                self.rng,
                &[
                    (6, vec![write.clone(), read.clone()]),
                    (3, vec![read.clone(), write.clone()]),
                    (1, vec![write.clone(), read.clone(), write, read]),
                ],
            ),
            _ => vec![read],
        }
    }

    /// Does `duty`, if that can be done here, and then `work`.
    pub(super) fn discharge(&mut self, duty: Duty, goal: &Ty, mut work: Work) -> Term {
        let level = match &duty {
            Duty::Use(var) | Duty::Write(var) | Duty::Wrap(var) => var.level,
            Duty::Send(signal) => signal.level(),
        };
        if level != self.level {
            return match (goal, duty) {
                (Ty::Code(value), duty) => self.quote(|this| this.discharge(duty, value, work)),
                (_, Duty::Use(var)) if self.level == Level::Compile => {
                    self.hand_on(var, goal, work)
                }
                _ if self.level == Level::Compile => self.term(goal, work),
                (_, duty) => {
                    let code = goal.clone().code();
                    self.within(Level::Compile, self.allowed, |this| this.stage(duty, &code, work))
                        .splice(goal)
                }
            };
        }
        match duty.clone() {
            Duty::Use(var) => self.eliminate(var, goal, work),
            Duty::Write(cell) => {
                let Ty::Cell(_, content) = &cell.ty else { return self.term(goal, work) };
                let payload = self.payload(&duty, &mut work);
                let value = self.withholding(cell.name, |this| this.term(content, payload));
                let write = self.node(Form::Write, &Ty::Unit, [Term::var(&cell), value]);
                self.consume(write, goal, work)
            }
            Duty::Wrap(cell) if self.allowed.has(Effects::UNSTORABLE) => {
                self.wrap(&cell, goal, work)
            }
            Duty::Send(signal) if self.allowed.has(signal) => {
                let (argument, result) = self.declarations.signature(signal).clone();
                let payload = self.payload(&duty, &mut work);
                let argument = self.term(&argument, payload);
                let send = self.node(Form::Send(signal), &result, [argument]);
                self.consume(send, goal, work)
            }
            Duty::Send(_) | Duty::Wrap(_) => self.term(goal, work),
        }
    }

    /// `let old = !cell in cell := (fun … -> … old …); …`
    fn wrap(&mut self, cell: &Var, goal: &Ty, work: Work) -> Term {
        let Ty::Cell(_, content) = &cell.ty else { return self.term(goal, work) };
        let read = self.node(Form::Read, content, [Term::var(cell)]);
        let old = self.var((**content).clone());
        let calls = Duty::Use(old.clone());
        let scope = self.under(vec![old], |this| {
            let wrapper = this.relay(content, calls);
            let write = this.node(Form::Write, &Ty::Unit, [Term::var(cell), wrapper]);
            this.consume(write, goal, work)
        });
        self.binding(Form::Let, goal, [read.into(), scope])
    }

    /// A function of type `ty`. Mostly it does nothing but `duty`, with what it is given or with a
    /// binder of its own.
    pub(super) fn relay(&mut self, ty: &Ty, duty: Duty) -> Term {
        let Some(arrow) = ty.arrow().filter(|_| self.chance(75)) else {
            return self.introduce(ty, Work { fuel: 0, duties: vec![duty] });
        };
        let parameters = arrow.parameters.iter().map(|ty| self.var(ty.clone())).collect();
        let body = self.performing(arrow.effects, |this| {
            this.under(parameters, |this| match duty {
                Duty::Use(_) if this.chance(70) => {
                    this.under_binder(duty, &arrow.result, Work::default())
                }
                _ => this.discharge(duty, &arrow.result, Work::default()),
            })
        });
        self.binding(Form::Fun, ty, [body])
    }

    fn eliminate(&mut self, var: Var, goal: &Ty, mut work: Work) -> Term {
        let value = Term::var(&var);
        match &var.ty {
            Ty::Fun(_) if var.generic => {
                let argument = self.type_argument();
                let ty = var.ty.instance(&argument, self.allowed.at(self.level));
                self.eliminate(Var { ty, generic: false, ..var }, goal, work)
            }
            Ty::Fun(arrow) | Ty::Continuation(arrow) => self.call(&var, arrow, goal, work),
            Ty::Cell(_, content) if self.allowed.has(content.cost_of_reading()) => {
                let read = self.node(Form::Read, content, [value]);
                self.consume(read, goal, work)
            }
            Ty::Pair(a, b) => {
                let body = self.using(&[(**a).clone(), (**b).clone()], goal, work);
                self.binding(Form::Unpair, goal, [value.into(), body])
            }
            Ty::Data(variant, element) => {
                let other = Work { fuel: 0, duties: work.duties.clone() };
                let [first, second] = self.declarations.constructors(*variant, element);
                let first = self.using(&first, goal, other);
                // Owing the tail a use would never end.
                let fields: Vec<_> = second.into_iter().map(|ty| self.var(ty)).collect();
                for field in &fields[..if self.chance(15) { fields.len() } else { 1 }] {
                    let duties = self.duties_to(field);
                    work.add(duties, self.rng);
                }
                let second = self.under(fields, |this| this.term(goal, work));
                self.binding(Form::Match(*variant), goal, [value.into(), first, second])
            }
            Ty::Locus => self.genlet(Some(value), goal, work),
            Ty::Bool => self.branch(value, goal, work),
            ty if ty.fits(goal) && work.duties.is_empty() => value,
            Ty::Code(ty) => match goal {
                Ty::Code(result) => self.quote(|this| this.consume(value.splice(ty), result, work)),
                _ => self.hand_on(var, goal, work),
            },
            Ty::Int if *goal == Ty::Int => self.consume(value, goal, work),
            _ => self.hand_on(var, goal, work),
        }
    }

    /// Uses a variable that cannot be taken apart: as the result, within it, or in a cell.
    fn hand_on(&mut self, var: Var, goal: &Ty, mut work: Work) -> Term {
        if var.level == self.level && var.ty.fits(goal) {
            return self.term(&Ty::Unit, work).then(Term::var(&var));
        }
        if matches!(goal, Ty::Pair(..) | Ty::Data(..) | Ty::Cell(..) | Ty::Fun(_)) {
            work.duties.insert(0, Duty::Use(var));
            return self.introduce(goal, work);
        }
        let holds = |cell: &&Var| matches!(&cell.ty, Ty::Cell(_, content) if var.ty.fits(content));
        if let Some(cell) = self.scope.iter().rfind(holds).filter(|_| var.level == self.level) {
            let write = self.node(Form::Write, &Ty::Unit, [Term::var(cell), Term::var(&var)]);
            return self.consume(write, goal, work);
        }
        self.term(goal, work)
    }

    fn call(&mut self, callee: &Var, arrow: &Arrow, goal: &Ty, mut work: Work) -> Term {
        let missing = arrow.effects - self.allowed;
        if let Some(signal) = missing.signals().next() {
            work.duties.insert(0, Duty::Use(callee.clone()));
            return self.handler(signal, goal, work);
        }
        if missing != Effects::NONE {
            return self.term(goal, work);
        }
        let has_callback = arrow.parameters.iter().any(|ty| matches!(ty, Ty::Fun(_)));
        let inside;
        (inside, work) = if has_callback {
            work.split(self.rng)
        } else {
            (self.payload(&Duty::Use(callee.clone()), &mut work), work)
        };
        let withheld = self.withheld.clone();
        if matches!(callee.ty, Ty::Continuation(_)) {
            self.withheld.clear();
        }
        let arguments = self.withholding(callee.name, |this| this.terms(&arrow.parameters, inside));
        self.withheld = withheld;
        let call =
            self.node(Form::Apply, &arrow.result, [Term::var(callee)].into_iter().chain(arguments));
        self.consume(call, goal, work)
    }

    /// `if test then … else …`, where both branches have all the duties.
    pub(super) fn branch(&mut self, test: Term, goal: &Ty, mut work: Work) -> Term {
        work.fuel /= 2;
        let branches = [self.term(goal, work.clone()), self.term(goal, work)];
        self.node(Form::If, goal, [test].into_iter().chain(branches))
    }

    /// Evaluates `value`, then does `work`, in such a way that `value` matters to the result.
    pub(super) fn consume(&mut self, value: Term, goal: &Ty, work: Work) -> Term {
        let sums = *goal == Ty::Int.code() && value.ty == *goal;
        match value.ty.clone() {
            ty if ty.fits(goal)
                && work.duties.is_empty()
                && (work.fuel == 0 || self.chance(50)) =>
            {
                value
            }
            Ty::Unit if *goal != Ty::Items => value.then(self.term(goal, work)),
            Ty::Int if *goal == Ty::Int => value.plus(self.term(goal, work)),
            Ty::Bool if self.level == Level::Run => self.branch(value, goal, work),
            _ if sums && self.chance(50) => {
                self.quote(|this| value.splice(&Ty::Int).plus(this.term(&Ty::Int, work)))
            }
            ty => {
                let var = self.var(ty);
                if matches!(value.form, Form::Send(_) | Form::Apply) {
                    self.received.push(var.name);
                }
                let scope = self.owing(vec![var], goal, work);
                self.binding(Form::Let, goal, [value.into(), scope])
            }
        }
    }
}
