//! Several steps at once, where nobody is watching.
//!
//! In `do a ← n - 1 in t`, the rules push a frame, subtract, and pop the frame. No operation or
//! `dlet` can see that frame, so an ordinary run binds `a` directly, and counts the same steps.

use super::State;
use super::primitive::arithmetic;
use super::value::{Env, Value};
use crate::elaborate::core::{Term, TermId};

impl State<'_> {
    /// Goes past the `do`s at the start of `term` whose values take no frame to compute.
    #[inline(always)]
    pub(super) fn skip_ahead(&mut self, mut term: TermId, mut env: Env) -> (TermId, Env) {
        while let Term::Do { bound, body, .. } = self.core.terms[term]
            && let Some(value) = self.at_once(bound, env)
        {
            self.meter.steps += 3;
            (term, env) = (body, self.heap.extend(env, value));
        }
        (term, env)
    }

    #[inline(always)]
    fn at_once(&mut self, term: TermId, env: Env) -> Option<Value> {
        match self.core.terms[term] {
            Term::Lambda { .. } => Some(Value::Closure(term, env)),
            Term::Return(atom) => Some(self.atom(atom, env)),
            Term::Primitive(primitive, arguments) => {
                let &[first, second] = &self.core[arguments] else { return None };
                arithmetic(primitive, self.atom(first, env), self.atom(second, env))
            }
            // A curried function that has more arguments to come.
            Term::Apply(function, argument) => {
                let Value::Closure(lambda, captured) = self.atom(function, env) else {
                    return None;
                };
                let Term::Lambda { body, .. } = self.core.terms[lambda] else { return None };
                let Term::Lambda { .. } = self.core.terms[body] else { return None };
                let argument = self.atom(argument, env);
                self.meter.steps += 1;
                Some(Value::Closure(body, self.heap.extend(captured, argument)))
            }
            _ => None,
        }
    }
}
