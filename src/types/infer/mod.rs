//! Hindley–Milner inference of shapes, the same at both levels.
//!
//! In `let id x = x in id 1`, the value of `id` is inferred one [`Depth`] further in. Its type is
//! `'a -> 'a`, nothing outside knows `'a`, and so `'a` is generalised and the use gets a copy.
//! Expected types are pushed inward, so that an error lands on the smallest expression at fault.

mod errors;
mod export;
mod exprs;
mod hoisting;
mod patterns;
mod terms;
mod values;
mod written;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::errors::{Expected, Reason};
use self::terms::{Depth, Head, Kind, Parts, Terms, Ty};
use self::values::Values;
use self::written::Declared;
use super::Shapes;
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::limits::{Limit, Limits};
use crate::program::{Base, Bindings, ExprId, Item, Program, Symbol, VarId};
use crate::span::Span;

type Checked<T> = Result<T, Box<Diagnostic>>;

struct Inference<'a> {
    program: &'a Program,
    limits: &'a Limits,
    terms: Terms,
    declared: Declared,
    values: Values<'a>,
    depth: Depth,
    /// The `'a`s of the current item's annotations.
    named: FxHashMap<Symbol, Ty>,
    of_expr: IndexVec<ExprId, Ty>,
    of_var: IndexVec<VarId, Option<Ty>>,
    polymorphic: IndexVec<VarId, bool>,
    generalised: Vec<(ExprId, Vec<Ty>)>,
}

pub fn shapes(program: &Program, limits: &Limits) -> Result<Shapes, Vec<Diagnostic>> {
    let mut inference = Inference {
        program,
        limits,
        terms: Terms::new(limits),
        declared: Declared::default(),
        values: Values::new(program),
        depth: 0,
        named: FxHashMap::default(),
        of_expr: index_vec![Ty::base(Base::Unit); program.exprs.len()],
        of_var: index_vec![None; program.vars.len()],
        polymorphic: index_vec![false; program.vars.len()],
        generalised: Vec::new(),
    };
    inference.declare().map_err(|error| vec![*error])?;
    let errors = inference.items();
    if errors.is_empty() { inference.export().map_err(|error| vec![*error]) } else { Err(errors) }
}

impl Inference<'_> {
    /// The variables of an item with an error get the type `∀'a. 'a`, so their uses add no errors.
    fn items(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for item in &self.program.items {
            let (Item::Let(group) | Item::Macro(group) | Item::Library(group)) = item else {
                continue;
            };
            self.depth = 0;
            self.named = FxHashMap::default();
            let Err(error) = self.bindings(group) else { continue };
            if error.code == ErrorCode::Limit {
                // An earlier error has decided the verdict already.
                errors.extend(errors.is_empty().then_some(*error));
                break;
            }
            errors.push(*error);
            for var in self.program.bound_by(group) {
                self.of_var[var] = Some(self.terms.anything());
                self.polymorphic[var] = true;
            }
        }
        errors
    }

    /// ```text
    /// Γ ⊢ v : A    ᾱ = ftv(A) \ ftv(Γ)        Γ ⊢ e : A    e is not a value
    /// ────────────────────────────────        ─────────────────────────────
    ///     Γ ⊢ let x = v ⊣ x : ∀ᾱ. A               Γ ⊢ let x = e ⊣ x : A
    /// ```
    fn bindings(&mut self, group: &Bindings) -> Checked<()> {
        self.depth += 1;
        let types: Parts = group.bindings.iter().map(|_| self.fresh()).collect();
        for (binding, ty) in group.bindings.iter().zip(&types) {
            self.pattern(binding.pattern, *ty)?;
        }
        for (binding, ty) in group.bindings.iter().zip(&types) {
            self.check(binding.value, *ty, Reason::Pattern(binding.pattern))?;
        }
        self.depth -= 1;

        let mut values = SmallVec::<[_; 2]>::new();
        for (binding, ty) in group.bindings.iter().zip(types) {
            let span = self.program.patterns[binding.pattern].span;
            if self.values.is_value(binding.value) {
                values.push((binding, ty, span));
            } else {
                let lowered = self.terms.lower(ty, self.depth);
                self.within_limits(lowered, span)?;
            }
        }
        for together in values.chunks(if group.recursive { usize::MAX } else { 1 }) {
            let mut generic = Vec::new();
            for (_, ty, span) in together {
                let generalised = self.terms.generalise(*ty, self.depth, &mut generic);
                self.within_limits(generalised, *span)?;
            }
            generic.sort_unstable();
            generic.dedup();
            for (binding, ..) in together {
                for var in self.program.pattern_vars(binding.pattern) {
                    self.polymorphic[var] = !generic.is_empty();
                }
                self.generalised.push((binding.value, generic.clone()));
            }
        }
        Ok(())
    }

    fn fresh(&mut self) -> Ty {
        self.terms.make(Head::Unknown(Kind::Any, self.depth), &[])
    }

    /// A type with this head, and its parts. It is `wanted` if that has the head or can take it;
    /// otherwise the caller reports the clash, once it has learnt the parts.
    fn with_head(&mut self, wanted: Option<Ty>, head: Head, arity: usize) -> (Ty, Parts) {
        let wanted = wanted.map(|ty| (ty, self.terms.head(ty)));
        if let Some((ty, own)) = wanted
            && own == head
            && self.terms.parts(ty).len() == arity
        {
            return (ty, self.terms.parts(ty).into());
        }
        let parts: Parts = (0..arity).map(|_| self.fresh()).collect();
        let ty = self.terms.make(head, &parts);
        match wanted {
            Some((unknown, Head::Unknown(..))) if self.terms.unify(ty, unknown).is_ok() => {
                (unknown, parts)
            }
            _ => (ty, parts),
        }
    }

    fn check(&mut self, expr: ExprId, ty: Ty, reason: Reason) -> Checked<Ty> {
        self.expr(expr, Some(Expected { ty, reason }))
    }

    fn within_limits<T>(&self, result: Result<T, Limit>, span: Span) -> Checked<T> {
        result.map_err(|limit| errors::exceeded(self.limits, limit, span))
    }
}
