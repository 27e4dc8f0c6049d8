//! Random programs as typed trees.
//!
//! Every construct is a [`Form`] over a row of parts, each with its binders, so mutation and
//! shrinking treat them all alike. `let x = a in b` has the parts `a`, and `b` under `x`.

use super::source::Spelling;
use super::ty::{Declarations, Effects, Signal, Ty, Variant};
use crate::program::Level;

#[derive(Clone, Debug)]
pub struct Sample {
    pub declarations: Declarations,
    /// Of type [`Ty::Items`].
    pub items: Term,
    pub spelling: Spelling,
}

impl Sample {
    pub fn with_items(&self, items: Term) -> Sample {
        Sample { declarations: self.declarations.clone(), items, spelling: self.spelling }
    }

    /// Whether it has no cell, exception or operation, and never demands closed code in the middle
    /// of its work. Such a generator cannot extrude.
    pub fn is_pure(&self) -> bool {
        self.items.subterms().all(|term| {
            !matches!(term.ty, Ty::Cell(..))
                && !matches!(term.form, Form::Send(_) | Form::Handle { .. } | Form::Close(_))
                && !matches!(term.form, Form::Var(Name::Library("Array.init 2")))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Local(u32),
    Library(&'static str),
    /// A binder that nothing may refer to.
    Unused,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub name: Name,
    pub ty: Ty,
    pub level: Level,
    /// Whether each use has its own [`Ty::instance`].
    pub generic: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub form: Form,
    pub ty: Ty,
    pub level: Level,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub binders: Vec<Var>,
    pub term: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// A number, a truth value (0 or 1), `()`, the global locus, or the end of the file.
    Literal(u8),
    Var(Name),
    Quote,
    Splice,
    Lift,
    /// Code that must be closed, and then the same code or its value.
    Close(Closing),
    /// `genlet a`, or with a locus as its second part.
    Genlet,
    /// `with_locus (fun l -> a)`
    WithLocus,
    Add,
    /// `a == b`
    Same,
    Print,
    If,
    /// `for i = 0 to a mod 2 do b done`
    For,
    Sequence,
    /// Of type [`Ty::Items`], a `let` or `macro` item.
    Let,
    /// A named function: its body, then its scope. A recursive one has its base case first, and
    /// the last binder of its body stands for a call with less fuel.
    Define,
    Fun,
    /// A call or a `continue`: the callee, then the arguments.
    Apply,
    Pair,
    /// `match a with (x, y) -> b`
    Unpair,
    /// The first or the second constructor of the term's variant.
    Construct(usize),
    Match(Variant),
    NewCell,
    Read,
    Write,
    /// A `perform` or a `raise`.
    Send(Signal),
    /// The body, then a part for each clause. Together they perform only `lets_out`.
    Handle {
        clauses: Vec<Clause>,
        lets_out: Effects,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Closing {
    /// `close_code`
    Close,
    /// It is run, and its value is lifted.
    Run,
    /// A closure that holds it persists in code that runs it.
    Persist,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clause {
    Return,
    Catch(Signal),
    /// A clause whose guard is this constant, so that it covers nothing.
    Guarded(Signal, bool),
}

impl Clause {
    pub fn covers(self) -> Effects {
        if let Clause::Catch(signal) = self { signal.into() } else { Effects::NONE }
    }
}

impl From<Term> for Part {
    fn from(term: Term) -> Part {
        Part { binders: Vec::new(), term }
    }
}

/// A place in a term: the index of a part, then of a part of that, and so on.
pub type Path = Vec<usize>;

impl Term {
    pub fn new(form: Form, ty: Ty, level: Level, parts: impl IntoIterator<Item = Term>) -> Term {
        Term { form, ty, level, parts: parts.into_iter().map(Part::from).collect() }
    }

    pub fn var(var: &Var) -> Term {
        Term::new(Form::Var(var.name), var.ty.clone(), var.level, [])
    }

    pub fn quote(mut self) -> Term {
        if self.form == Form::Splice {
            return self.parts.swap_remove(0).term;
        }
        Term::new(Form::Quote, self.ty.clone().code(), Level::Compile, [self])
    }

    /// `$self`, where `self` is code of type `value`.
    pub fn splice(mut self, value: &Ty) -> Term {
        if self.form == Form::Quote {
            return self.parts.swap_remove(0).term;
        }
        Term::new(Form::Splice, value.clone(), Level::Run, [self])
    }

    pub fn then(self, rest: Term) -> Term {
        Term::new(Form::Sequence, rest.ty.clone(), rest.level, [self, rest])
    }

    pub fn plus(self, other: Term) -> Term {
        Term::new(Form::Add, Ty::Int, self.level, [self, other])
    }

    pub fn part(&self, index: usize) -> &Term {
        &self.parts[index].term
    }

    pub fn at(&self, path: &[usize]) -> &Term {
        path.iter().fold(self, |term, index| term.part(*index))
    }

    /// A copy with `replacement` at `path`.
    pub fn with(&self, path: &[usize], replacement: Term) -> Term {
        let mut copy = self.clone();
        *path.iter().fold(&mut copy, |term, index| &mut term.parts[*index].term) = replacement;
        copy
    }

    /// This term and all those within it, in pre-order.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.parts.iter().rev().map(|part| &part.term));
            Some(term)
        })
    }

    /// The places of [`Term::subterms`].
    pub fn paths(&self) -> Vec<Path> {
        let (mut paths, mut pending) = (Vec::new(), vec![Path::new()]);
        while let Some(path) = pending.pop() {
            let parts = 0..self.at(&path).parts.len();
            pending.extend(parts.rev().map(|index| [&path[..], &[index]].concat()));
            paths.push(path);
        }
        paths
    }

    /// The variables in scope at `path`, outermost first.
    pub fn scope_at(&self, path: &[usize]) -> Vec<&Var> {
        let parts = (0..path.len()).map(|depth| &self.at(&path[..depth]).parts[path[depth]]);
        parts.flat_map(|part| &part.binders).filter(|var| var.name != Name::Unused).collect()
    }

    /// Whether `self` may take the place of `other`, as far as types and levels go.
    pub fn can_replace(&self, other: &Term) -> bool {
        self.level == other.level && self.ty.fits(&other.ty)
    }

    /// Whether every variable is in scope.
    pub fn is_closed(&self) -> bool {
        fn closed(term: &Term, scope: &mut Vec<Name>) -> bool {
            if let Form::Var(name) = term.form {
                return matches!(name, Name::Library(_)) || scope.contains(&name);
            }
            term.parts.iter().all(|part| {
                let outer = scope.len();
                scope.extend(part.binders.iter().map(|var| var.name));
                let is_closed = closed(&part.term, scope);
                scope.truncate(outer);
                is_closed
            })
        }
        closed(self, &mut Vec::new())
    }

    /// Whether these items perform only what the top of a program allows.
    pub fn handles_its_effects(&self) -> bool {
        self.performs_within(Effects::UNSTORABLE)
    }

    fn performs_within(&self, allowed: Effects) -> bool {
        let latent = |ty: &Ty| ty.arrow().map_or(Effects::NONE, |arrow| arrow.effects);
        let own = match &self.form {
            Form::Apply => latent(&self.part(0).ty),
            Form::Read => self.ty.cost_of_reading(),
            Form::Send(signal) => (*signal).into(),
            Form::Handle { lets_out, .. } => *lets_out,
            _ => Effects::NONE,
        };
        let in_part = |index: usize| match (&self.form, self.parts.last()) {
            (Form::Quote, _) => allowed - Effects::RUN_TIME,
            (Form::Fun, _) => allowed.in_function(self.level, latent(&self.ty)),
            (Form::Define, Some(scope)) if index + 1 < self.parts.len() => {
                allowed.in_function(scope.binders[0].level, latent(&scope.binders[0].ty))
            }
            (Form::Handle { clauses, lets_out }, _) => {
                let handled = clauses.iter().filter(|_| index == 0);
                let inside = handled.fold(*lets_out, |all, clause| all | clause.covers());
                allowed.in_function(self.level, inside)
            }
            _ => allowed,
        };
        own.within(allowed)
            && (0..self.parts.len()).all(|index| self.part(index).performs_within(in_part(index)))
    }
}

impl Declarations {
    /// The plainest term of type `ty`, if one needs no variable.
    pub fn plainest(&self, ty: &Ty, level: Level) -> Option<Term> {
        let node = |form, types: &[&Ty]| {
            let parts: Option<Vec<_>> = types.iter().map(|ty| self.plainest(ty, level)).collect();
            Some(Term::new(form, ty.clone(), level, parts?))
        };
        match ty {
            Ty::Unit | Ty::Bool | Ty::Int | Ty::Locus | Ty::Items => node(Form::Literal(0), &[]),
            Ty::Code(value) => Some(self.plainest(value, Level::Run)?.quote()),
            Ty::Pair(a, b) => node(Form::Pair, &[a, b]),
            Ty::Data(variant, element) => {
                let [fields, _] = self.constructors(*variant, element);
                node(Form::Construct(0), &Vec::from_iter(&fields))
            }
            Ty::Cell(_, content) => node(Form::NewCell, &[content]),
            Ty::Fun(arrow) => {
                let mut function = node(Form::Fun, &[&arrow.result])?;
                let unused =
                    |ty: &Ty| Var { name: Name::Unused, ty: ty.clone(), level, generic: false };
                function.parts[0].binders = arrow.parameters.iter().map(unused).collect();
                Some(function)
            }
            Ty::Continuation(_) | Ty::Parameter => None,
        }
    }
}
