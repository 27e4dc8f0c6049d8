//! Patterns, and `let` at compile time.

use std::rc::Rc;

use super::{Entry, Inference};
use crate::classifiers::annotated::{Ty, View};
use crate::classifiers::sabotage::Sabotage;
use crate::program::{Binding, Bindings, PatternId, PatternKind, VarId};
use crate::stack::deeper;

/// Whether a pattern's variables take the type of what they match, or already have one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Binder {
    New,
    Declared,
}

impl Inference<'_> {
    /// s-Do, and generalisation under the value restriction.
    pub(super) fn bindings(&mut self, bindings: &Bindings) {
        if bindings.recursive {
            return self.generalised(&bindings.bindings);
        }
        for binding in &bindings.bindings {
            let shapes = self.types.shapes;
            let is_value = shapes.generalised.contains_key(&binding.value)
                || Sabotage::ValueRestriction.is_on();
            if is_value && self.types.variants.gains_from_scheme(shapes.of_expr[binding.value]) {
                self.generalised(std::slice::from_ref(binding));
            } else {
                let value = self.infer(binding.value);
                self.pattern(binding.pattern, &value);
            }
        }
    }

    /// Gives one scheme to a group of values. Within the group their types are not generalised. In
    /// `poly` that costs nothing, since a recursive call instantiates δ as any call does.
    fn generalised(&mut self, group: &[Binding]) {
        let (program, shapes) = (self.program, self.types.shapes);
        let before = self.types.begin_generalising();
        let vars = group.iter().flat_map(|binding| program.pattern_vars(binding.pattern));
        let (vars, types): (Vec<VarId>, Vec<Ty>) = vars.map(|v| (v, self.declare(v).ty)).unzip();
        for binding in group {
            match program.sole_variable(binding.pattern).and_then(|var| self.lookup(var)).cloned() {
                Some(Entry::Mono(declared)) => self.check(binding.value, &declared, &None),
                _ => {
                    let value = self.infer(binding.value);
                    self.matches(binding.pattern, &value, Binder::Declared);
                }
            }
        }
        let type_variables = group.first().and_then(|first| shapes.generalised.get(&first.value));
        let scheme = self.types.generalise(before, &types, type_variables.map_or(&[], |vars| vars));
        let scheme = Rc::new(scheme);
        self.record(|record| record.groups.push(group.into()));
        for (var, ty) in vars.into_iter().zip(types) {
            self.locals.insert(var, Entry::Poly(scheme.clone(), ty));
        }
    }

    fn declare(&mut self, var: VarId) -> View {
        let view = self.types.fresh(self.types.shapes.of_var[var]);
        self.bind(var, &view, Binder::New);
        view
    }

    /// Binds the variables of `pattern` to the parts of a value of type `value`.
    pub(super) fn pattern(&mut self, pattern: PatternId, value: &View) {
        self.matches(pattern, value, Binder::New);
    }

    fn matches(&mut self, pattern: PatternId, value: &View, binder: Binder) {
        if value.is_plain() {
            return;
        }
        deeper(|| match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Construct(_, None) => {}
            PatternKind::Range(..) => {}
            PatternKind::Cell(inner) => self.matches(*inner, &value.element(), binder),
            PatternKind::Boundary(_, parts) => {
                parts.iter().for_each(|&part| self.matches(part, value, binder));
            }
            PatternKind::Var(var) => self.bind(*var, value, binder),
            PatternKind::Alias(inner, var) => {
                self.bind(*var, value, binder);
                self.matches(*inner, value, binder);
            }
            PatternKind::Annotated(inner, _) => self.matches(*inner, value, binder),
            PatternKind::Tuple(parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    self.matches(part, &value.component(index), binder);
                }
            }
            PatternKind::List(elements) | PatternKind::Array(elements) => {
                let element = value.element();
                elements.iter().for_each(|&pattern| self.matches(pattern, &element, binder));
            }
            PatternKind::Construct(constructor, Some(argument)) => {
                let payload = self.types.payload(value, *constructor);
                self.matches(*argument, &payload, binder);
            }
            // A variable's type lies above what it is in each alternative.
            PatternKind::Or(alternatives) => {
                if binder == Binder::New {
                    for var in self.program.pattern_vars(pattern) {
                        self.declare(var);
                    }
                }
                alternatives.iter().for_each(|&one| self.matches(one, value, Binder::Declared));
            }
        });
    }

    fn bind(&mut self, var: VarId, value: &View, binder: Binder) {
        match (binder, self.locals.get(&var).cloned()) {
            (Binder::Declared, Some(Entry::Mono(declared))) => {
                self.types.subtype(value, &declared, &None);
            }
            _ => {
                self.record(|record| record.variables.push((var, value.clone())));
                self.locals.insert(var, Entry::Mono(value.clone()));
            }
        }
    }
}
