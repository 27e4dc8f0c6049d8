//! The variables that a term takes from outside: of `λy. x + y`, just `x`.

use super::core::{Ast, Atom, Core, PoolRange, Slot, Term, TermId};

impl Core {
    /// The local variables of `term` that are bound outside it, where `next` is the first slot
    /// that is not.
    pub fn free_atoms(&self, term: TermId, next: Slot) -> Vec<Atom> {
        let (mut pending, mut atoms) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            self.operands(term, &mut atoms);
            self.subterms(term, &mut pending);
        }
        atoms.retain(|atom| match *atom {
            Atom::Local(slot) | Atom::Recursive { group: slot, .. } => slot < next,
            _ => false,
        });
        atoms
    }

    fn operands(&self, term: TermId, atoms: &mut Vec<Atom>) {
        let mut rows =
            |rows: &[PoolRange<Atom>]| atoms.extend(rows.iter().flat_map(|&row| &self[row]));
        match self.terms[term] {
            Term::Primitive(_, row)
            | Term::Tag(_, row, _)
            | Term::Boundary(_, row)
            | Term::Tuple(row)
            | Term::List(row)
            | Term::Array(row)
            | Term::For { bounds: row, .. }
            | Term::Build(Ast::Form(row)) => rows(&[row]),
            Term::Build(Ast::Scope { params, body }) => rows(&[params, body]),
            Term::Build(Ast::Binder { parts, params, body }) => rows(&[parts, params, body]),
            Term::Return(atom)
            | Term::Perform(_, atom)
            | Term::Build(Ast::Var(atom))
            | Term::Dlet(atom, _)
            | Term::Field(atom, ..)
            | Term::If(atom, ..)
            | Term::Match(atom, _)
            | Term::Construct(_, atom) => atoms.push(atom),
            Term::Apply(first, second) | Term::Continue(first, second) => {
                atoms.extend([first, second])
            }
            _ => {}
        }
    }

    fn subterms(&self, term: TermId, terms: &mut Vec<TermId>) {
        if let Term::Match(_, cases) | Term::Handle(_, cases) = self.terms[term] {
            terms.extend(
                self[cases].iter().flat_map(|case| case.guard.into_iter().chain([case.body])),
            );
        }
        match self.terms[term] {
            Term::Lambda { body, .. }
            | Term::Handle(body, _)
            | Term::Check(_, body)
            | Term::Dlet(_, body)
            | Term::Tls(body)
            | Term::Tag(_, _, body)
            | Term::For { body, .. } => terms.push(body),
            Term::Do { bound: first, body: second, .. }
            | Term::Then(first, second)
            | Term::If(_, first, second)
            | Term::While(first, second) => terms.extend([first, second]),
            Term::Rec(functions, body) => {
                terms.extend(self[functions].iter().map(|function| function.lambda).chain([body]));
            }
            _ => {}
        }
    }
}
