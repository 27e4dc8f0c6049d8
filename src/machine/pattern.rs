//! Matching a value against one of the source program's patterns.

use super::State;
use super::value::{Block, Value};
use crate::program::{BoundaryId, ConstructorId, Literal, PatternId, PatternKind};
use crate::stack::deeper;

const NIL: Value = Value::Constant(ConstructorId::NIL);

/// Why a pattern neither matches a value nor fails to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Puzzle {
    /// Its constructor is one that qsc cannot see.
    Unseen(BoundaryId),
    /// The value has another type, by way of a cast.
    Misfit,
}

impl State<'_> {
    /// Whether `value` matches, in which case `self.matched` holds the pattern's variables. If it
    /// does not, `self.puzzle` may say that this is no answer.
    #[inline]
    pub(super) fn matches(&mut self, pattern: PatternId, value: Value) -> bool {
        match (&self.program.patterns[pattern].kind, value) {
            (PatternKind::Wildcard, _) => true,
            (PatternKind::Var(var), _) => {
                self.matched[*var] = value;
                true
            }
            (PatternKind::Literal(literal), _) => self.is_literal(value, literal),
            (PatternKind::Construct(wanted, _), Value::Constant(found) | Value::Data(found, _))
                if *wanted != found =>
            {
                !self.are_kin(*wanted, found) && self.misfit()
            }
            (PatternKind::Construct(..), Value::Constant(_)) => true,
            (compound, _) => deeper(|| self.matches_compound(compound, value)),
        }
    }

    fn matches_compound(&mut self, pattern: &PatternKind, value: Value) -> bool {
        self.meter.charge(1);
        match (pattern, value) {
            (PatternKind::Tuple(parts), Value::Tuple(block))
            | (PatternKind::Array(parts), Value::Array(block)) => self.matches_all(parts, block),
            (PatternKind::Construct(_, argument), Value::Data(_, address)) => {
                argument.is_none_or(|argument| self.matches(argument, self.heap.get(address)))
            }
            (PatternKind::List(elements), _) => {
                self.meter.charge(elements.len());
                let rest = elements.iter().try_fold(value, |list, &element| {
                    let Some((head, tail)) = self.heap.uncons(list) else {
                        return (list != NIL && self.misfit()).then_some(list);
                    };
                    self.matches(element, head).then_some(tail)
                });
                rest.is_some_and(|rest| {
                    rest == NIL || self.heap.uncons(rest).is_none() && self.misfit()
                })
            }
            (PatternKind::Or(alternatives), _) => {
                self.meter.charge(alternatives.len() / 4);
                alternatives.iter().any(|&alternative| self.matches(alternative, value))
            }
            (PatternKind::Alias(inner, var), _) => {
                self.matched[*var] = value;
                self.matches(*inner, value)
            }
            (PatternKind::Cell(inner), Value::Ref(cell)) => {
                self.matches(*inner, self.heap.get(cell))
            }
            (PatternKind::Range(low, high), Value::Char(found)) => (*low..=*high).contains(&found),
            (PatternKind::Annotated(inner, _), _) => self.matches(*inner, value),
            (PatternKind::Boundary(boundary, _), _) => {
                self.puzzle = Some(Puzzle::Unseen(*boundary));
                false
            }
            _ => self.misfit(),
        }
    }

    /// Whether two constructors that meet are of one type, as they are unless there was a cast.
    #[inline(always)]
    pub(super) fn are_kin(&self, a: ConstructorId, b: ConstructorId) -> bool {
        self.last_cast.is_none()
            || self.program.constructors[a].decl == self.program.constructors[b].decl
    }

    #[cold]
    fn misfit(&mut self) -> bool {
        self.puzzle = Some(Puzzle::Misfit);
        false
    }

    fn matches_all(&mut self, patterns: &[PatternId], block: Block) -> bool {
        self.meter.charge(patterns.len() / 4);
        patterns.len() == block.len as usize
            && (patterns.iter().zip(block.addresses()))
                .all(|(&pattern, address)| self.matches(pattern, self.heap.get(address)))
    }

    fn is_literal(&mut self, value: Value, literal: &Literal) -> bool {
        match (literal, value) {
            (Literal::Unit, Value::Unit) => true,
            (Literal::Bool(wanted), Value::Bool(found)) => *wanted == found,
            (Literal::Int(wanted), Value::Int(found)) => *wanted == found,
            (Literal::Float(wanted), Value::Float(found)) => *wanted == found.get(),
            (Literal::Char(wanted), Value::Char(found)) => *wanted == found,
            (Literal::Int32(wanted), Value::Int32(found)) => *wanted == found,
            (Literal::Int64(wanted), Value::Int64(found)) => *wanted == found,
            (Literal::Nativeint(wanted), Value::Nativeint(found)) => *wanted == found,
            (Literal::String(wanted), Value::String(found)) => **wanted == *self.heap.text(found),
            _ => self.misfit(),
        }
    }
}
