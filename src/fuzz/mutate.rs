//! Small changes that keep a program well typed, and often take it across the line of safety.

use fastrand::Rng;

use super::term::{Form, Part, Path, Sample, Term};
use super::ty::Ty;

const ATTEMPTS: usize = 40;

/// `sample` with one change, if one turns up.
pub fn mutate(sample: &Sample, rng: &mut Rng) -> Option<Sample> {
    let (items, paths) = (&sample.items, sample.items.paths());
    let mutations = [move_binding, swap_variable, resume_twice];
    let items = (0..ATTEMPTS)
        .filter_map(|_| rng.choice(mutations)?(items, &paths, rng))
        .find(|mutant| mutant != items && mutant.is_closed() && mutant.handles_its_effects())?;
    Some(sample.with_items(items))
}

fn pick<'a>(
    items: &Term,
    paths: &'a [Path],
    rng: &mut Rng,
    suits: impl Fn(&Term) -> bool,
) -> Option<&'a Path> {
    rng.choice(paths.iter().filter(|path| suits(items.at(path))).collect::<Vec<_>>())
}

/// Moves a quoted `let`, or the `let` of a cell or another value, outward or inward.
fn move_binding(items: &Term, paths: &[Path], rng: &mut Rng) -> Option<Term> {
    let movable = |term: &Term| {
        term.form == Form::Let
            && term.ty != Ty::Items
            && !term.part(0).subterms().any(|t| t.ty.is_open())
            && !term.parts[1].binders[0].ty.is_open()
    };
    let from = pick(items, paths, rng, movable)?;
    let moved = items.at(from);
    let without = items.with(from, moved.part(1).clone());
    let mut targets = without.paths();
    targets.retain(|to| {
        let target = without.at(to);
        (to.starts_with(from) || from.starts_with(to))
            && target.level == moved.level
            && !matches!(target.ty, Ty::Items | Ty::Continuation(_))
    });
    let to = rng.choice(targets)?;
    let scope = Part { binders: moved.parts[1].binders.clone(), term: without.at(&to).clone() };
    let ty = scope.term.ty.clone();
    let parts = vec![moved.parts[0].clone(), scope];
    Some(without.with(&to, Term { form: Form::Let, ty, level: moved.level, parts }))
}

/// Puts a variable in place of another, or of a constant.
fn swap_variable(items: &Term, paths: &[Path], rng: &mut Rng) -> Option<Term> {
    let path = pick(items, paths, rng, |term| {
        term.ty != Ty::Unit && (term.parts.is_empty() || matches!(term.form, Form::Quote))
    })?;
    let vars = items.scope_at(path).into_iter().filter(|var| !var.generic).map(Term::var);
    let others: Vec<_> = vars.filter(|var| var.can_replace(items.at(path))).collect();
    Some(items.with(path, rng.choice(others)?))
}

/// Repeats a term that resumes a continuation, keeping both results where they can be added.
fn resume_twice(items: &Term, paths: &[Path], rng: &mut Rng) -> Option<Term> {
    let resumes =
        |term: &Term| term.form == Form::Apply && matches!(term.part(0).ty, Ty::Continuation(_));
    let path = pick(items, paths, rng, |term| {
        term.ty != Ty::Items
            && term.subterms().any(resumes)
            && !term.subterms().any(|inner| matches!(inner.form, Form::Handle { .. }))
    })?;
    let once = items.at(path).clone();
    let twice = match &once.ty {
        Ty::Int => once.clone().plus(once),
        ty if *ty == Ty::Int.code() => {
            once.clone().splice(&Ty::Int).plus(once.splice(&Ty::Int)).quote()
        }
        _ => once.clone().then(once),
    };
    Some(items.with(path, twice))
}
