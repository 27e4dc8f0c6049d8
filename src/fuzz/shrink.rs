//! Shrinking: the smallest program in reach that still has some property.
//!
//! A step puts something smaller of the same type in place of a term: a term from within it, a
//! variable, a constant, or the term with one of its `let`s inlined or one clause fewer.

use super::term::{Clause, Form, Part, Sample, Term, Var};
use super::ty::Ty;

/// Shrinks `sample` for as long as `holds` is true of it. A step that the sample's own
/// effects forbid is taken only if `is_well_typed` vouches for it, since they over-approximate.
pub fn shrink(
    mut sample: Sample,
    is_well_typed: impl Fn(&Sample) -> bool,
    holds: impl Fn(&Sample) -> bool,
) -> Sample {
    let (mut place, mut since_progress) = (0, 0);
    loop {
        let paths = sample.items.paths();
        if since_progress >= paths.len() {
            let plainer =
                sample.spelling.plainer().map(|spelling| Sample { spelling, ..sample.clone() });
            match plainer
                .into_iter()
                .find(|plainer| plainer.spelling != sample.spelling && holds(plainer))
            {
                Some(plainer) => (sample, since_progress) = (plainer, 0),
                None => return sample,
            }
        }
        place %= paths.len();
        let path = &paths[place];
        let smaller = replacements(&sample, path).into_iter().find_map(|replacement| {
            let items = Some(sample.items.with(path, replacement)).filter(Term::is_closed)?;
            let candidate = sample.with_items(items);
            let is_typed = candidate.items.handles_its_effects() || is_well_typed(&candidate);
            (is_typed && holds(&candidate)).then_some(candidate)
        });
        match smaller {
            Some(smaller) => (sample, since_progress) = (smaller, 0),
            None => (place, since_progress) = (place + 1, since_progress + 1),
        }
    }
}

/// What shrinking lessens. A variable counts for more than a constant.
pub fn weight(term: &Term) -> usize {
    let own = |term: &Term| match term.form {
        Form::Literal(0) => 2,
        Form::Literal(_) | Form::Var(_) | Form::Quote | Form::Splice => 3,
        _ => 6,
    };
    term.subterms().map(own).sum()
}

/// The lighter terms that might stand at `path`, lightest first.
fn replacements(sample: &Sample, path: &[usize]) -> Vec<Term> {
    let term = sample.items.at(path);
    let mut found: Vec<_> =
        sample.declarations.plainest(&term.ty, term.level).into_iter().collect();
    for var in
        sample.items.scope_at(path).into_iter().filter(|var| !var.generic && var.ty != Ty::Unit)
    {
        found.extend([Term::var(var), Term::var(var).quote()]);
    }
    for within in term.paths().iter().skip(1) {
        let inner = hoisted(sample, term, within);
        found.push(inner.clone());
        if inner.level != term.level {
            found.push(match &inner.ty {
                Ty::Code(value) => inner.clone().splice(value),
                _ => inner.clone().quote(),
            });
        }
        // A term of another type may still be needed for what it does.
        if inner.level == term.level
            && term.ty != Ty::Items
            && !inner.parts.is_empty()
            && inner.ty != Ty::Items
        {
            found.extend(
                sample
                    .declarations
                    .plainest(&term.ty, term.level)
                    .map(|rest| inner.clone().then(rest)),
            );
        }
    }
    found.extend(simplified(term));
    found.retain(|replacement| {
        is_staged(replacement)
            && replacement.can_replace(term)
            && weight(replacement) < weight(term)
    });
    found.sort_by_cached_key(weight);
    found.dedup();
    found
}

/// The term at `path` in `outer`, with constants for the variables that are bound on the way.
fn hoisted(sample: &Sample, outer: &Term, path: &[usize]) -> Term {
    let lost = outer.scope_at(path);
    rewritten(outer.at(path), &|term| {
        let is_lost = lost.iter().any(|var| term.form == Form::Var(var.name));
        is_lost.then(|| sample.declarations.plainest(&term.ty, term.level))?
    })
}

/// Whether `term` is not a quote of the generator's own terms.
fn is_staged(term: &Term) -> bool {
    term.form != Form::Quote || term.part(0).level != term.level
}

/// The steps that keep a term's outline.
fn simplified(term: &Term) -> Vec<Term> {
    match (&term.form, &term.parts[..]) {
        (Form::Let, [value, scope]) => {
            vec![substituted(&scope.term, &scope.binders[0], &value.term)]
        }
        (Form::Apply, [callee, argument]) if callee.term.form == Form::Fun => {
            let parts = vec![argument.clone(), callee.term.parts[0].clone()];
            vec![Term { form: Form::Let, parts, ..term.clone() }]
        }
        (Form::Unpair | Form::Match(_), [matched, cases @ ..]) => {
            let case = match matched.term.form {
                Form::Pair => &cases[0],
                Form::Construct(index) => &cases[index],
                _ => return Vec::new(),
            };
            let fields = case.binders.iter().zip(&matched.term.parts);
            vec![
                fields
                    .rev()
                    .fold(case.term.clone(), |body, (var, field)| bound(var, &field.term, body)),
            ]
        }
        (Form::For, [bound_by, body]) => {
            vec![bound(&body.binders[0], &bound_by.term, body.term.clone())]
        }
        (Form::Define, [base, step, scope]) => {
            let mut step = step.clone();
            step.binders.pop();
            [base.clone(), step]
                .map(|body| Term { parts: vec![body, scope.clone()], ..term.clone() })
                .into()
        }
        (Form::Define, [body, scope])
            if !scope.binders[0].generic || !mentions_parameter(&body.term) =>
        {
            vec![inlined(&scope.term, &scope.binders[0], body)]
        }
        (Form::Handle { clauses, lets_out }, [body, _, _, ..]) => (0..clauses.len())
            .filter(|index| clauses[*index] != Clause::Return || body.term.ty.fits(&term.ty))
            .map(|index| {
                let (mut clauses, mut parts) = (clauses.clone(), term.parts.clone());
                clauses.remove(index);
                parts.remove(index + 1);
                Term { form: Form::Handle { clauses, lets_out: *lets_out }, parts, ..term.clone() }
            })
            .collect(),
        _ => Vec::new(),
    }
}

fn mentions_parameter(term: &Term) -> bool {
    term.subterms().any(|inner| inner.ty.any(&|ty| *ty == Ty::Parameter))
}

/// `let var = value in body`
fn bound(var: &Var, value: &Term, body: Term) -> Term {
    let (ty, level) = (body.ty.clone(), body.level);
    let parts = vec![value.clone().into(), Part { binders: vec![var.clone()], term: body }];
    Term { form: Form::Let, ty, level, parts }
}

pub fn substituted(term: &Term, var: &Var, value: &Term) -> Term {
    rewritten(term, &|inner| (inner.form == Form::Var(var.name)).then(|| value.clone()))
}

/// `term` with `let`s around `body` for each call of `function`.
fn inlined(term: &Term, function: &Var, body: &Part) -> Term {
    rewritten(term, &|inner| {
        let is_call = inner.form == Form::Apply && inner.part(0).form == Form::Var(function.name);
        is_call.then(|| {
            let arguments = body.binders.iter().zip(&inner.parts[1..]);
            arguments
                .rev()
                .fold(body.term.clone(), |body, (var, argument)| bound(var, &argument.term, body))
        })
    })
}

fn rewritten(term: &Term, rule: &impl Fn(&Term) -> Option<Term>) -> Term {
    rule(term).unwrap_or_else(|| {
        let part =
            |part: &Part| Part { binders: part.binders.clone(), term: rewritten(&part.term, rule) };
        let parts = term.parts.iter().map(part).collect();
        Term { form: term.form.clone(), ty: term.ty.clone(), level: term.level, parts }
    })
}
