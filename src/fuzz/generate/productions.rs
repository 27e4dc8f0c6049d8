//! The productions of the generator. Most bind something and leave duties to its scope.

use super::duties::{Duty, Work};
use super::style::{Palette, Production, cell};
use super::{Generator, weighted};
use crate::fuzz::term::{Form, Name, Part, Term, Var};
use crate::fuzz::ty::{Arrow, Effects, Signal, Ty, VARIANTS, Variant};
use crate::program::{CellKind, Level};

impl Generator<'_> {
    pub(super) fn production(&mut self, goal: &Ty, work: Work) -> Term {
        let mut production = weighted(self.rng, &self.style.productions);
        // A binder matters most when it has duties under it, so those come first.
        if work.duties.is_empty() && self.chance(85) {
            production = self.agenda.pop().unwrap_or(production);
        } else if !work.duties.is_empty() && self.chance(35) {
            production = Production::Introduce;
        }
        self.produce(production, goal, work)
    }

    pub(super) fn produce(&mut self, production: Production, goal: &Ty, mut work: Work) -> Term {
        match production {
            Production::Introduce if !matches!(goal, Ty::Unit | Ty::Parameter) => {
                self.introduce(goal, work)
            }
            Production::Introduce | Production::Aside => {
                let (inside, after) = work.split(self.rng);
                let code = self.introduce(&Ty::Int.code(), inside);
                if self.chance(50) {
                    code.then(self.term(goal, after))
                } else {
                    self.consume(code, goal, after)
                }
            }
            Production::Let => {
                let aliased: Vec<_> =
                    self.scope.iter().filter(|var| matches!(var.ty, Ty::Cell(..))).collect();
                let aliased = self.rng.choice(aliased).map(|var| var.ty.clone());
                let ty = aliased.unwrap_or_else(|| self.any_type());
                let (inside, after) = work.split(self.rng);
                let value = self.term(&ty, inside);
                self.consume(value, goal, after)
            }
            Production::Cell => self.cell(goal, work),
            Production::Hook => self.hook(goal, work),
            Production::Close => self.close(goal, work),
            Production::Genlet => self.genlet(None, goal, work),
            Production::Locus => self.with_locus(goal, work),
            Production::Handler | Production::Try => {
                let operation = self.rng.choice(self.style.operations()).copied();
                let signal =
                    operation.filter(|_| production == Production::Handler).unwrap_or(Signal::Stop);
                let times = if signal != Signal::Stop && self.chance(30) { 2 } else { 1 };
                work.add(vec![Duty::Send(signal); times], self.rng);
                self.handler(signal, goal, work)
            }
            Production::Define => self.define(goal, work),
            Production::Library => {
                let function = self.library_function();
                self.discharge(Duty::Use(function), goal, work)
            }
            Production::If => {
                let test = self.leaf(&Ty::Bool);
                self.branch(test, goal, work)
            }
            Production::Again => {
                let vars = self.scope.iter().filter(|var| var.level == self.level).map(|var| {
                    match var.ty {
                        Ty::Cell(..) => Duty::Write(var.clone()),
                        _ => Duty::Use(var.clone()),
                    }
                });
                let again: Vec<_> = vars.chain(self.allowed.signals().map(Duty::Send)).collect();
                let again = self.rng.choice(again);
                work.add(again.into_iter().collect(), self.rng);
                self.term(goal, work)
            }
        }
    }

    /// A `macro` item and the rest of the file, if the style comes up with one.
    pub(super) fn macro_item(&mut self, work: &mut Work) -> Option<Term> {
        let item = match self.agenda.last().copied()? {
            Production::Cell if self.chance(15) => Self::cell,
            Production::Hook if self.chance(80) => Self::hook,
            Production::Define if self.chance(50) => Self::define,
            _ => return None,
        };
        work.fuel -= 1;
        self.agenda.pop();
        Some(item(self, &Ty::Items, std::mem::take(work)))
    }

    fn cell(&mut self, goal: &Ty, work: Work) -> Term {
        let content = match self.has_parameter && self.chance(70) {
            true => Ty::Parameter,
            false => self.type_argument(),
        };
        let value = self.introduce(&content, Work::default());
        let ty = cell(content, self.rng);
        let value = self.node(Form::NewCell, &ty, [value]);
        let scope = self.using(&[ty], goal, work);
        self.binding(Form::Let, goal, [value.into(), scope])
    }

    fn hook(&mut self, goal: &Ty, mut work: Work) -> Term {
        let operation = self.rng.choice(self.style.operations()).filter(|_| self.chance(60));
        let signal = operation.copied().unwrap_or(Signal::Stop);
        let taken = self.style.ty(self.rng, Palette::default());
        let content = Ty::function([taken], signal.into(), Ty::Int.code());
        let mut value = self.relay(&content, Duty::Send(signal));
        if self.chance(70) {
            let named = self.var(content.clone());
            let scope = Part { term: Term::var(&named), binders: vec![named] };
            value = self.binding(Form::Let, &content, [value.into(), scope]);
        }
        let hook = self.var(Ty::Cell(CellKind::Ref, content.into()));
        let value = self.node(Form::NewCell, &hook.ty, [value]);
        let mut duties =
            vec![Duty::Wrap(hook.clone()); weighted(self.rng, &[(3, 1), (1, 2), (1, 3)])];
        duties.push(Duty::Use(hook.clone()));
        work.add(duties, self.rng);
        let scope = self.under(vec![hook], |this| this.term(goal, work));
        self.binding(Form::Let, goal, [value.into(), scope])
    }

    /// A named function, which may be generic or recursive, and a scope that calls it.
    pub(super) fn define(&mut self, goal: &Ty, mut work: Work) -> Term {
        let generic = self.level == Level::Compile && !self.in_generic && self.chance(75);
        let arrow = self.signature(generic);
        let ty = Ty::Fun(arrow.clone().into());
        let function = Var { generic, ..self.var(ty) };
        let parameters: Vec<_> = arrow.parameters.iter().map(|ty| self.var(ty.clone())).collect();

        let mut own = Work { fuel: self.rng.u32(1..=2), duties: Vec::new() };
        if self.level == Level::Run {
            own = std::mem::take(&mut work);
        } else if !work.duties.is_empty() && self.chance(30) {
            own.duties.push(work.duties.remove(0));
        }
        for parameter in &parameters {
            let duties = self.duties_to(parameter);
            own.add(duties, self.rng);
        }
        let outer = (self.in_generic, self.has_parameter);
        let for_callers = self.rng.usize(..=self.agenda.len());
        let for_callers: Vec<_> = self.agenda.drain(..for_callers).collect();
        self.in_generic |= generic;
        self.has_parameter |= arrow.parameters.contains(&Ty::Parameter);
        let mut parts = self.performing(arrow.effects, |this| {
            let mut binders = parameters;
            let mut parts = Vec::new();
            if this.chance(25) {
                let base = Work {
                    fuel: 0,
                    duties: own.duties.iter().filter(|_| this.rng.bool()).cloned().collect(),
                };
                parts.push(this.under(binders.clone(), |this| this.term(&arrow.result, base)));
                let itself = this.var(function.ty.clone());
                own.add(vec![Duty::Use(itself.clone())], this.rng);
                binders.push(itself);
            }
            parts.push(this.under(binders, |this| this.term(&arrow.result, own)));
            parts
        });
        (self.in_generic, self.has_parameter) = outer;
        self.agenda.extend(for_callers);

        let calls = if self.chance(30) { 2 } else { 1 };
        work.add(vec![Duty::Use(function.clone()); calls], self.rng);
        parts.push(self.under(vec![function], |this| this.term(goal, work)));
        self.binding(Form::Define, goal, parts)
    }

    /// A callback may perform more than the function that takes it, which must then handle that.
    fn signature(&mut self, generic: bool) -> Arrow {
        let mut effects = self.allowed.at(self.level);
        if self.level == Level::Run {
            return Arrow { parameters: vec![Ty::Int], effects, result: Ty::Int };
        }
        let operation =
            self.rng.choice(self.style.operations()).map_or(Effects::NONE, |op| (*op).into());
        let handled = if self.style.has(Production::Handler) && self.chance(50) {
            operation
        } else {
            Effects::NONE
        };
        let mut palette = self.palette();
        let mut parameters = Vec::new();
        if generic {
            effects = effects | Effects::CALLER;
            palette.parameter = self.chance(50);
            parameters.extend(palette.parameter.then_some(Ty::Parameter));
        }
        if self.chance(50) {
            parameters.push(self.style.ty(self.rng, palette));
        }
        if parameters.is_empty() || self.chance(70) {
            let given = if handled != Effects::NONE && self.chance(70) {
                Ty::Unit
            } else {
                self.style.ty(self.rng, palette)
            };
            parameters.push(Ty::function(
                [given],
                effects | handled,
                self.style.ty(self.rng, palette),
            ));
        }
        Arrow { parameters, effects, result: self.style.ty(self.rng, palette) }
    }

    fn library_function(&mut self) -> Var {
        let a = || Ty::Parameter;
        let (list, option) =
            (Ty::Data(Variant::List, a().into()), Ty::Data(Variant::Option, a().into()));
        let calling =
            |parameters: Vec<Ty>, result| Ty::function(parameters, Effects::CALLER, result);
        let (name, parameters, result) = match self.rng.u8(..if self.style.is_pure { 6 } else { 7 })
        {
            0 => ("List.map", vec![calling(vec![a()], a()), list.clone()], list),
            1 => ("List.iter", vec![calling(vec![a()], Ty::Unit), list], Ty::Unit),
            2 => ("List.fold_left", vec![calling(vec![a(), a()], a()), a(), list], a()),
            3 => ("List.fold_right", vec![calling(vec![a(), a()], a()), list, a()], a()),
            4 => ("List.init 2", vec![calling(vec![Ty::Int], a())], list),
            5 => ("Option.map", vec![calling(vec![a()], a()), option.clone()], option),
            _ => (
                "Array.init 2",
                vec![calling(vec![Ty::Int], a())],
                Ty::Cell(CellKind::Array, a().into()),
            ),
        };
        Var {
            name: Name::Library(name),
            ty: calling(parameters, result),
            level: self.level,
            generic: true,
        }
    }

    fn palette(&self) -> Palette {
        let operations =
            self.style.operations().iter().filter(|_| self.style.has(Production::Handler));
        let effects =
            operations.fold(self.allowed.at(Level::Compile), |all, op| all | (*op).into());
        Palette { effects, parameter: self.has_parameter, variants: VARIANTS }
    }

    pub(super) fn any_type(&mut self) -> Ty {
        self.style.ty(self.rng, self.palette())
    }

    /// A type whose values may be stored, as those of a generic definition's `'a` may be.
    pub(super) fn type_argument(&mut self) -> Ty {
        self.style.ty(self.rng, self.palette().storable())
    }
}
