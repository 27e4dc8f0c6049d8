//! What goes around a duty to make it matter.
//!
//! `r := <<1>>` tests nothing. `<< let x = 1 in $(let f s = s := <<x>> in f r; <<x>>) >>` is the
//! same duty under a quoted binder, done through an alias, with that binder's variable as its value.

use super::Generator;
use super::duties::{Duty, Work};
use crate::fuzz::term::{Form, Term, Var};
use crate::fuzz::ty::{Arrow, Ty};
use crate::program::{CellKind, Level};

impl Generator<'_> {
    /// Does `duty`, perhaps after setting the stage for it, and then `work`.
    pub(super) fn stage(&mut self, duty: Duty, goal: &Ty, work: Work) -> Term {
        if self.level == Level::Run {
            return self.discharge(duty, goal, work);
        }
        if let Some(cell) = self.cell_to_share(&duty).filter(|_| self.chance(70)) {
            return self.share_cell(cell, duty, goal, work);
        }
        let lending = self.style.lending;
        let odds = match &duty {
            _ if self.newer_than(&duty).iter().any(is_quoted) => 0,
            Duty::Write(_) => lending.write,
            Duty::Send(_) => lending.send,
            Duty::Use(Var { ty: Ty::Continuation(_), .. }) => lending.resume,
            Duty::Use(Var { ty: Ty::Fun(_), generic: false, .. }) => lending.call,
            Duty::Use(Var { ty: Ty::Locus, .. }) => 50,
            Duty::Use(_) | Duty::Wrap(_) => 0,
        };
        match duty {
            _ if self.chance(odds) => self.under_binder(duty, goal, work),
            Duty::Write(cell) if self.chance(15) => self.write_through_alias(cell, goal, work),
            _ => self.discharge(duty, goal, work),
        }
    }

    /// A quoted binder around `duty`, and perhaps around some of the next.
    pub(super) fn under_binder(&mut self, duty: Duty, goal: &Ty, mut work: Work) -> Term {
        let later = if self.chance(75) { 0 } else { self.rng.usize(..=work.duties.len()) };
        let duties = [duty].into_iter().chain(work.duties.drain(..later)).collect();
        let code = self.quote(|this| this.any_binder(&Ty::Int, Work { fuel: 0, duties }));
        self.consume(code, goal, work)
    }

    /// `let f alias = alias := … in f cell; …`
    fn write_through_alias(&mut self, cell: Var, goal: &Ty, mut work: Work) -> Term {
        let Ty::Cell(_, content) = &cell.ty else { return self.term(goal, work) };
        let payload = self.payload(&Duty::Write(cell.clone()), &mut work);
        let alias = self.var(cell.ty.clone());
        let value = self.term(content, payload);
        let write = self.node(Form::Write, &Ty::Unit, [Term::var(&alias), value]);
        let body = self.under(vec![alias], |_| write);

        let setter =
            self.var(Ty::function([cell.ty.clone()], self.allowed.at(self.level), Ty::Unit));
        let call = self.node(Form::Apply, &Ty::Unit, [Term::var(&setter), Term::var(&cell)]);
        let scope = self.under(vec![setter], |this| this.consume(call, goal, work));
        self.binding(Form::Define, goal, [body, scope])
    }

    /// If `duty` passes a cell or a function on code, a type of cell that both sides could then reach.
    fn cell_to_share(&self, duty: &Duty) -> Option<Ty> {
        let passed = match duty {
            Duty::Use(callee) if !callee.generic => callee.ty.arrow()?.parameters.last()?,
            Duty::Send(signal) => &self.declarations.signature(*signal).0,
            _ => return None,
        };
        let passed = if let Ty::Data(_, element) = passed { element } else { passed };
        let code = Ty::Int.code();
        let is_accessor = |arrow: &Arrow| match &arrow.parameters[..] {
            [Ty::Unit] => arrow.result == code && matches!(duty, Duty::Send(_)),
            parameters => arrow.result == Ty::Unit && parameters.contains(&code),
        };
        match passed {
            _ if self.style.is_pure => None,
            _ if self.newer_than(duty).iter().any(|var| matches!(var.ty, Ty::Cell(..))) => None,
            Ty::Cell(_, content) if content.is_storable() => Some(passed.clone()),
            Ty::Fun(arrow) if is_accessor(arrow) => Some(Ty::Cell(CellKind::Ref, code.into())),
            _ => None,
        }
    }

    /// Makes a cell before `duty`, and afterwards reads it or writes it.
    fn share_cell(&mut self, ty: Ty, duty: Duty, goal: &Ty, mut work: Work) -> Term {
        let value = self.introduce(&ty, Work::default());
        let cell = self.var(ty);
        let writes = self.chance(if matches!(duty, Duty::Send(_)) { 70 } else { 10 });
        let after = if writes { Duty::Write } else { Duty::Use };
        work.add(vec![after(cell.clone())], self.rng);
        let scope = self.under(vec![cell], |this| this.discharge(duty, goal, work));
        self.binding(Form::Let, goal, [value.into(), scope])
    }

    /// The work for the value that `duty` stores, sends or passes, taken out of `work`.
    pub(super) fn payload(&mut self, duty: &Duty, work: &mut Work) -> Work {
        let gives_value = |other: &Duty| match other {
            Duty::Use(var) => !matches!(var.ty, Ty::Continuation(_) | Ty::Cell(..)),
            Duty::Send(_) => matches!(duty, Duty::Write(_)),
            Duty::Write(_) | Duty::Wrap(_) => false,
        };
        let taken = work.duties.iter().position(gives_value).filter(|_| self.chance(40));
        let mut duties = Vec::from_iter(taken.map(|at| work.duties.remove(at)));
        let can_escape = |var: &&Var| is_quoted(var) || self.received.contains(&var.name);
        let lent = self.newer_than(duty).iter().rfind(can_escape).cloned();
        duties.extend(lent.filter(|_| self.chance(80)).map(Duty::Use));
        let fuel = u32::from(work.fuel > 0 && self.chance(20));
        work.fuel -= fuel;
        Work { fuel, duties }
    }

    /// The variables that are in scope here, but not where `duty` takes its value.
    fn newer_than(&self, duty: &Duty) -> &[Var] {
        let outside = match duty {
            Duty::Use(to) | Duty::Write(to) | Duty::Wrap(to) => {
                self.scope.iter().position(|var| var.name == to.name)
            }
            Duty::Send(_) => self.boundary.checked_sub(1),
        };
        &self.scope[outside.map_or(0, |last| last + 1)..]
    }
}

fn is_quoted(var: &Var) -> bool {
    var.level == Level::Run && var.ty == Ty::Int
}
