//! Type-directed generation of small, well-typed programs.
//!
//! Random terms seldom read what they write, so a term is generated with *duties* as well as a
//! type. Making a cell `r` leaves its scope the duties "write `r`" and "use `r`". If the next
//! production is a quoted binder that takes only the first of them inside, and the written value
//! is the newest variable, the program extrudes:
//!
//! ```text
//! let r = ref <<0>> in << (fun x -> $(r := <<x>>; <<1>>)) 2 + $(!r) >>
//! ```
//! Had the binder taken both, the program would be safe. No production knows which it is making.

mod duties;
mod handlers;
mod leaves;
mod lending;
mod productions;
mod quoted;
mod staging;
mod style;

use fastrand::Rng;

use self::duties::Work;
use self::style::{Production, Style};
use super::source::Spelling;
use super::term::{Form, Name, Part, Sample, Term, Var};
use super::ty::{Declarations, Effects, Ty};
use crate::program::{Dialect, Level};

/// After this many productions, every term is a leaf.
const MOST_PRODUCTIONS: u32 = 40;

struct Generator<'a> {
    rng: &'a mut Rng,
    style: Style,
    declarations: Declarations,
    scope: Vec<Var>,
    level: Level,
    allowed: Effects,
    /// How much of `scope` lies outside the innermost handler or function.
    boundary: usize,
    /// The themes of the style that have yet to appear.
    agenda: Vec<Production>,
    /// The variables that hold what an operation or a call gave back.
    received: Vec<Name>,
    /// The variables that a leaf should not reach for.
    withheld: Vec<Name>,
    /// Whether this is the body of a generic definition.
    in_generic: bool,
    /// Whether a variable of type `'a` is in scope.
    has_parameter: bool,
    variables: u32,
    productions: u32,
}

pub fn sample(rng: &mut Rng, dialect: Dialect) -> Sample {
    let (style, spelling) = (Style::new(rng, dialect), Spelling::new(rng, dialect));
    let mut generator = Generator {
        declarations: style.declarations(rng),
        agenda: style.themes().iter().map(|(_, theme)| *theme).collect(),
        received: Vec::new(),
        rng,
        style,
        scope: Vec::new(),
        level: Level::Compile,
        allowed: Effects::UNSTORABLE,
        boundary: 0,
        withheld: Vec::new(),
        in_generic: false,
        has_parameter: false,
        variables: 0,
        productions: 0,
    };
    let work = Work { fuel: generator.style.fuel, duties: Vec::new() };
    let items = generator.items(work);
    Sample { declarations: generator.declarations, items, spelling }
}

impl Generator<'_> {
    /// A term that fits `goal`, and does as much of `work` as it can.
    fn term(&mut self, goal: &Ty, mut work: Work) -> Term {
        if *goal == Ty::Items {
            return self.items(work);
        }
        if self.productions >= MOST_PRODUCTIONS || work.is_done() {
            return self.leaf(goal);
        }
        self.productions += 1;
        if self.level == Level::Compile
            && !work.duties.is_empty()
            && self.chance(60)
            && let Some(theme) = self.agenda.pop()
        {
            return self.produce(theme, goal, work);
        }
        if work.fuel == 0 || (!work.duties.is_empty() && self.chance(25)) {
            let duty = work.duties.remove(0);
            return self.stage(duty, goal, work);
        }
        work.fuel -= 1;
        if self.level == Level::Run { self.quoted(goal, work) } else { self.production(goal, work) }
    }

    /// The rest of a file: perhaps a `macro` item, or else a `let` item with a splice in it.
    fn items(&mut self, mut work: Work) -> Term {
        if work.is_done() {
            return self.node(Form::Literal(0), &Ty::Items, []);
        }
        if work.fuel > 1
            && let Some(item) = self.macro_item(&mut work)
        {
            return item;
        }
        let (mut own, mut rest) = (work.clone(), Work::default());
        if self.chance(if self.style.has(Production::Hook) { 90 } else { 20 }) {
            (own, rest) = work.split(self.rng);
        }
        self.productions += 1;
        if self.productions < MOST_PRODUCTIONS && self.chance(20) {
            let ty = Ty::function([Ty::Int], Effects::NONE, Ty::Int);
            let (function, parameter) =
                (self.var_at(ty, Level::Run), self.var_at(Ty::Int, Level::Run));
            let body = self.under(vec![parameter], |this| this.spliced(&Ty::Int, own));
            let scope = self.under(vec![function], |this| this.items(rest));
            return self.binding(Form::Define, &Ty::Items, [body, scope]);
        }
        let printed = Term::new(Form::Print, Ty::Unit, Level::Run, [self.spliced(&Ty::Int, own)]);
        let unit = self.var_at(Ty::Unit, Level::Run);
        let scope = Part { binders: vec![unit], term: self.items(rest) };
        self.binding(Form::Let, &Ty::Items, [printed.into(), scope])
    }

    fn spliced(&mut self, value: &Ty, work: Work) -> Term {
        let code = self
            .within(Level::Compile, self.allowed, |this| this.term(&value.clone().code(), work));
        code.splice(value)
    }

    fn quote(&mut self, body: impl FnOnce(&mut Self) -> Term) -> Term {
        self.within(Level::Run, self.allowed - Effects::RUN_TIME, body).quote()
    }

    fn within<T>(
        &mut self,
        level: Level,
        allowed: Effects,
        make: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (self.level, self.allowed);
        (self.level, self.allowed) = (level, allowed);
        let made = make(self);
        (self.level, self.allowed) = outer;
        made
    }

    /// Makes part of a function or a handler, which may perform `effects`.
    fn performing<T>(&mut self, effects: Effects, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.boundary, self.scope.len());
        let made = self.within(self.level, self.allowed.in_function(self.level, effects), make);
        self.boundary = outer;
        made
    }

    fn withholding<T>(&mut self, name: Name, make: impl FnOnce(&mut Self) -> T) -> T {
        self.withheld.push(name);
        let made = make(self);
        self.withheld.pop();
        made
    }

    fn under(&mut self, binders: Vec<Var>, make: impl FnOnce(&mut Self) -> Term) -> Part {
        let outer = self.scope.len();
        self.scope.extend(binders);
        let term = make(self);
        Part { binders: self.scope.split_off(outer), term }
    }

    /// A term under new variables of `types`, with the duty to use them besides `work`.
    fn using(&mut self, types: &[Ty], goal: &Ty, work: Work) -> Part {
        let binders = types.iter().map(|ty| self.var(ty.clone())).collect();
        self.owing(binders, goal, work)
    }

    fn owing(&mut self, binders: Vec<Var>, goal: &Ty, mut work: Work) -> Part {
        for var in &binders {
            let duties = self.duties_to(var);
            work.add(duties, self.rng);
        }
        self.under(binders, |this| this.term(goal, work))
    }

    fn var(&mut self, ty: Ty) -> Var {
        self.var_at(ty, self.level)
    }

    fn var_at(&mut self, ty: Ty, level: Level) -> Var {
        self.variables += 1;
        Var { name: Name::Local(self.variables), ty, level, generic: false }
    }

    fn node(&self, form: Form, ty: &Ty, parts: impl IntoIterator<Item = Term>) -> Term {
        Term::new(form, ty.clone(), self.level, parts)
    }

    fn binding(&self, form: Form, ty: &Ty, parts: impl Into<Vec<Part>>) -> Term {
        Term { form, ty: ty.clone(), level: self.level, parts: parts.into() }
    }

    fn chance(&mut self, percent: u8) -> bool {
        chance(self.rng, percent)
    }
}

pub(super) fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

/// One of `choices`, in proportion to their weights. If all are zero, the first.
pub(super) fn weighted<T: Clone>(rng: &mut Rng, choices: &[(u32, T)]) -> T {
    let total: u32 = choices.iter().map(|(weight, _)| weight).sum();
    let mut left = rng.u32(..total.max(1));
    let chosen = choices.iter().find(|(weight, _)| {
        let is_chosen = left < *weight;
        left = left.saturating_sub(*weight);
        is_chosen
    });
    chosen.unwrap_or(&choices[0]).1.clone()
}
