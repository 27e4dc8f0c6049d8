//! Patterns give their variables the parts of a type.

use super::{Derivation, Entry};
use crate::program::{BoundaryId, BoundaryKind, ConstructorId, PatternId, PatternKind, VarId};
use crate::rules::types::{Blank, Form, Head, Key, View};
use crate::stack::deeper;

/// Whether a pattern's variables take the type of what they match, or have one to stay above it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    New,
    Declared,
}

impl Derivation<'_> {
    pub(super) fn pattern(&mut self, pattern: PatternId, value: &View, variables: Variables) {
        self.types.obligations.spend(1);
        deeper(|| match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard
            | PatternKind::Literal(_)
            | PatternKind::Range(..)
            | PatternKind::Construct(_, None) => {}
            PatternKind::Var(var) => self.bind(*var, value, variables),
            PatternKind::Alias(inner, var) => {
                self.bind(*var, value, variables);
                self.pattern(*inner, value, variables);
            }
            PatternKind::Annotated(inner, _) => self.pattern(*inner, value, variables),
            PatternKind::Tuple(parts) => {
                let value = self.types.found_as(value, Form::Tuple(parts.len()));
                for (index, &part) in parts.iter().enumerate() {
                    self.pattern(part, &value.component(index), variables);
                }
            }
            PatternKind::Construct(constructor, Some(argument)) => {
                let payload = self.payload(value, *constructor);
                self.pattern(*argument, &payload, variables);
            }
            PatternKind::List(elements) => {
                let mut rest = value.clone();
                for &element in elements {
                    let pair = self.payload(&rest, ConstructorId::CONS);
                    let pair = self.types.found_as(&pair, Form::Tuple(2));
                    self.pattern(element, &pair.component(0), variables);
                    rest = pair.component(1);
                }
            }
            PatternKind::Array(elements) => self.in_cell(elements, value, variables),
            PatternKind::Cell(inner) => self.in_cell(&[*inner], value, variables),
            PatternKind::Or(alternatives) => {
                if variables == Variables::New {
                    for var in self.program.pattern_vars(pattern) {
                        self.declare(var, self.types.here());
                    }
                }
                alternatives.iter().for_each(|&one| self.pattern(one, value, Variables::Declared));
            }
            PatternKind::Boundary(boundary, parts) => {
                let blank = self.beyond(*boundary).into();
                parts.iter().for_each(|&part| self.pattern(part, &blank, variables));
            }
        });
    }

    fn in_cell(&mut self, patterns: &[PatternId], cell: &View, variables: Variables) {
        let contents = self.types.found_as(cell, Form::Other(Head::Cell)).contents();
        patterns.iter().for_each(|&pattern| self.pattern(pattern, &contents, variables));
    }

    /// The argument of `constructor` in a value that is taken apart.
    pub(super) fn payload(&mut self, value: &View, constructor: ConstructorId) -> View {
        let value = self.types.found_as(value, self.form_of(constructor));
        self.types.entry(&value, Key::Constructor(constructor))
    }

    pub(super) fn form_of(&self, constructor: ConstructorId) -> Form {
        Form::Other(Head::Data(self.program.constructors[constructor].decl))
    }

    /// The type of what lies beyond a boundary.
    pub(super) fn beyond(&self, boundary: BoundaryId) -> Blank {
        match self.program.boundaries[boundary].kind {
            BoundaryKind::Parameter => Blank::Free,
            _ if self.survey.is_foreign(boundary) => Blank::Foreign,
            _ => Blank::Plain,
        }
    }

    fn bind(&mut self, var: VarId, value: &View, variables: Variables) {
        match (variables, &self.context[var]) {
            (Variables::Declared, Some(Entry::Typed(declared))) => {
                self.types.subtype(value, declared)
            }
            _ => self.context[var] = Some(Entry::Typed(Box::new(value.clone()))),
        }
    }
}
