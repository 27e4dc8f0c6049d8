//! Patterns, which take apart a shape that is given, and the shapes of constructors.

use super::{Checked, Fault, Lint};
use crate::program::{Base, CellKind, ConstructorId, DeclId, PatternId, PatternKind};
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId};

impl Lint<'_> {
    pub(super) fn pattern(&mut self, pattern: PatternId, shape: ShapeId) -> Checked {
        let (program, unseen) = (self.program, self.table.unseen);
        let span = program.patterns[pattern].span;
        deeper(|| match &program.patterns[pattern].kind {
            PatternKind::Wildcard => Ok(()),
            PatternKind::Var(var) => self.agree(self.shapes.of_var[*var], shape, span),
            PatternKind::Literal(literal) => self.base(shape, literal.base(), span),
            PatternKind::Range(..) => self.base(shape, Base::Char, span),
            PatternKind::Annotated(inner, _) => self.pattern(*inner, shape),
            PatternKind::Alias(inner, var) => {
                self.agree(self.shapes.of_var[*var], shape, span)?;
                self.pattern(*inner, shape)
            }
            PatternKind::Tuple(parts) => {
                let shapes = self.components(shape, parts.len(), span)?;
                parts.iter().zip(shapes).try_for_each(|(&part, shape)| self.pattern(part, shape))
            }
            PatternKind::List(elements) => self.patterns(elements, self.element(shape, span)?),
            PatternKind::Array(elements) => {
                self.patterns(elements, self.content(shape, CellKind::Array, span)?)
            }
            PatternKind::Cell(inner) => {
                self.pattern(*inner, self.content(shape, CellKind::Ref, span)?)
            }
            PatternKind::Construct(constructor, argument) => {
                let payload = self.payload(shape, *constructor, argument.is_some(), span)?;
                self.patterns(argument.as_slice(), payload)
            }
            PatternKind::Boundary(_, parts) => self.patterns(parts, unseen),
            PatternKind::Or(alternatives) => {
                let bound = |pattern| {
                    let mut vars = program.pattern_vars(pattern);
                    vars.sort_unstable();
                    vars
                };
                let first = bound(pattern);
                if alternatives.iter().skip(1).any(|&alternative| bound(alternative) != first) {
                    return Err(Fault::new(span, "two alternatives bind different variables"));
                }
                self.patterns(alternatives, shape)
            }
        })
    }

    fn patterns(&mut self, patterns: &[PatternId], shape: ShapeId) -> Checked {
        patterns.iter().try_for_each(|&pattern| self.pattern(pattern, shape))
    }

    pub(super) fn base(&mut self, shape: ShapeId, base: Base, span: Span) -> Checked {
        if self.table[shape] == Shape::Base(base) {
            return Ok(());
        }
        let base = self.table.intern(Shape::Base(base));
        self.agree(shape, base, span)
    }

    pub(super) fn components(
        &self,
        shape: ShapeId,
        count: usize,
        span: Span,
    ) -> Checked<Vec<ShapeId>> {
        match &self.table[shape] {
            Shape::Tuple(parts) if parts.len() == count => Ok(parts.to_vec()),
            _ => {
                let [unseen] = self.parts(shape, span, "a tuple of that length", |_| None)?;
                Ok(vec![unseen; count])
            }
        }
    }

    pub(super) fn element(&self, shape: ShapeId, span: Span) -> Checked<ShapeId> {
        let [element] = self.parts(shape, span, "a list", |shape| match shape {
            Shape::Data(DeclId::LIST, arguments) => arguments.first_chunk().copied(),
            _ => None,
        })?;
        Ok(element)
    }

    pub(super) fn content(&self, shape: ShapeId, kind: CellKind, span: Span) -> Checked<ShapeId> {
        let [content] = self.parts(shape, span, "that kind of cell", |shape| match *shape {
            Shape::Cell(found, content) if found == kind => Some([content]),
            _ => None,
        })?;
        Ok(content)
    }

    /// The shape of the argument of `constructor`, in a value of shape `whole`.
    pub(super) fn payload(
        &mut self,
        whole: ShapeId,
        constructor: ConstructorId,
        has_argument: bool,
        span: Span,
    ) -> Checked<ShapeId> {
        let declared = &self.program.constructors[constructor];
        let about = |what| format!("`{}` {what}", self.program.name(declared.name));
        let argument = self.shapes.constructor_arguments[constructor];
        if argument.is_some() != has_argument {
            return Err(Fault::new(span, about("has the wrong number of arguments")));
        }
        let arguments = match &self.table[whole] {
            Shape::Data(decl, arguments) if *decl == declared.decl => arguments.to_vec(),
            _ => {
                let [unseen] = self.parts(whole, span, "this constructor's type", |_| None)?;
                vec![unseen; self.program.decls[declared.decl].parameters.len()]
            }
        };
        let payload = self.table.substitute(argument.unwrap_or(self.table.unseen), &arguments);
        payload.ok_or_else(|| Fault::new(span, about("has a parameter that its type lacks")))
    }
}
