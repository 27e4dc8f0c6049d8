//! Changes that leave what a program does alone, and make it harder to follow.
//!
//! `c := <<x>>` extrudes just as surely when it is written `same c := same <<x>>`. But if `same` is
//! a weak identity function from the top level, inference now has to carry `x` through a type that
//! cannot mention it.

use fastrand::Rng;

use super::term::{Form, Name, Part, Sample, Term, Var};
use super::ty::{Effects, Ty};
use crate::program::Level;

struct Disguise<'a> {
    rng: &'a mut Rng,
    /// The chance, in percent, that a term goes through an identity function.
    odds: u8,
    variables: u32,
    /// `second () x = x`, which is generic.
    second: Var,
    /// The weak variables, each of which is bound to `second ()`.
    weak: Vec<Var>,
}

pub fn disguise(sample: &Sample, rng: &mut Rng) -> Sample {
    let binders = sample.items.subterms().flat_map(|term| &term.parts).flat_map(|p| &p.binders);
    let numbers = binders.map(|var| if let Name::Local(number) = var.name { number } else { 0 });
    let variables = numbers.max().unwrap_or(0) + 1;
    let second = Var {
        name: Name::Local(variables),
        ty: second(&Ty::Parameter),
        level: Level::Compile,
        generic: true,
    };
    let odds = rng.choice([0, 10, 25, 50]).unwrap_or(0);
    let mut disguise = Disguise { rng, odds, variables, second, weak: Vec::new() };
    let mut items = disguise.term(&sample.items);
    for weak in std::mem::take(&mut disguise.weak) {
        items = bound(Form::Let, disguise.identity(&weak.ty).into(), weak, items);
    }
    if odds > 0 {
        let [unit, value] = [Ty::Unit, Ty::Parameter].map(|ty| disguise.var(ty));
        let body = Part { term: Term::var(&value), binders: vec![value] };
        let same = Term {
            form: Form::Fun,
            ty: same(&Ty::Parameter),
            level: Level::Compile,
            parts: vec![body],
        };
        items =
            bound(Form::Define, Part { binders: vec![unit], term: same }, disguise.second, items);
    }
    sample.with_items(items)
}

fn same(ty: &Ty) -> Ty {
    Ty::function([ty.clone()], Effects::NONE, ty.clone())
}

fn second(ty: &Ty) -> Ty {
    Ty::function([Ty::Unit], Effects::NONE, same(ty))
}

fn bound(form: Form, value: Part, var: Var, scope: Term) -> Term {
    let (ty, level) = (scope.ty.clone(), scope.level);
    Term { form, ty, level, parts: vec![value, Part { binders: vec![var], term: scope }] }
}

fn call(callee: Term, argument: Term, result: &Ty) -> Term {
    Term::new(Form::Apply, result.clone(), Level::Compile, [callee, argument])
}

impl Disguise<'_> {
    fn var(&mut self, ty: Ty) -> Var {
        self.variables += 1;
        Var { name: Name::Local(self.variables), ty, level: Level::Compile, generic: false }
    }

    /// `second ()`, as a function of type `ty`.
    fn identity(&self, ty: &Ty) -> Term {
        let instance = Ty::function([Ty::Unit], Effects::NONE, ty.clone());
        let callee = Term { ty: instance, ..Term::var(&self.second) };
        call(callee, Term::new(Form::Literal(0), Ty::Unit, Level::Compile, []), ty)
    }

    fn term(&mut self, term: &Term) -> Term {
        let parts = term.parts.iter().enumerate().map(|(index, part)| {
            let is_callee = term.form == Form::Apply && index == 0;
            let inner = if is_callee { part.term.clone() } else { self.term(&part.term) };
            let continuation = part.binders.last().filter(|k| {
                matches!(term.form, Form::Handle { .. })
                    && matches!(k.ty, Ty::Continuation(_))
                    && k.level == Level::Compile
            });
            let inner = match continuation {
                Some(k) if self.rng.bool() => self.aliased(k, inner),
                _ => inner,
            };
            Part { binders: part.binders.clone(), term: inner }
        });
        let term = Term {
            form: term.form.clone(),
            ty: term.ty.clone(),
            level: term.level,
            parts: parts.collect(),
        };
        let is_dull =
            matches!(term.ty, Ty::Unit | Ty::Bool | Ty::Int | Ty::Items | Ty::Continuation(_));
        let odds = match term.ty {
            Ty::Code(_) => self.odds / 3,
            Ty::Data(..) => self.odds * 2,
            _ => self.odds,
        };
        if term.level == Level::Run || is_dull || self.rng.u8(..100) >= odds {
            return term;
        }
        let ty = term.ty.clone();
        if ty.is_open() || self.rng.u8(..4) == 0 {
            return call(self.identity(&same(&ty)), term, &ty);
        }
        let weak = self.var(same(&ty));
        let callee = Term::var(&weak);
        self.weak.push(weak);
        call(callee, term, &ty)
    }

    /// `let j = k in clause` or `let resume x = continue k x in clause`, with that name for `k`.
    fn aliased(&mut self, k: &Var, clause: Term) -> Term {
        let Ty::Continuation(arrow) = &k.ty else { return clause };
        let uses = |term: &&Term| term.form == Form::Var(k.name);
        let calls = |term: &&Term| term.form == Form::Apply && uses(&term.part(0));
        let is_only_called =
            clause.subterms().filter(uses).count() == clause.subterms().filter(calls).count();
        let (form, value, alias) = if is_only_called && self.rng.bool() {
            let argument = self.var(arrow.parameters[0].clone());
            let term = call(Term::var(k), Term::var(&argument), &arrow.result);
            (Form::Define, Part { binders: vec![argument], term }, self.var(Ty::Fun(arrow.clone())))
        } else {
            (Form::Let, Term::var(k).into(), self.var(k.ty.clone()))
        };
        let clause = super::shrink::substituted(&clause, k, &Term::var(&alias));
        bound(form, value, alias, clause)
    }
}
