//! From the cases of a `match` to tests.
//!
//! `x :: _` is one test of the constructor, and one instruction that takes `x` from the pair.

use smallvec::SmallVec;

use super::compile::{Compiler, Point, WIDEST, Want};
use super::instruction::{Guard, Instruction as I, Operand, Outcomes, Pc, Register, Target};
use crate::elaborate::core::{Case, PoolRange, TermId};
use crate::machine::stack::Phase;
use crate::program::{Literal, PatternId, PatternKind, VarId};

impl Compiler<'_, '_> {
    /// The `cases` of `owner`, from within the step that matches `scrutinee`.
    pub fn cases(
        &mut self,
        owner: TermId,
        scrutinee: Register,
        cases: PoolRange<Case>,
        at: Point,
        want: Want,
    ) -> Option<Operand> {
        let (mut join, steps) = (self.open_join(want), self.steps);
        let cases = &self.state.core[cases];
        for index in 0..=cases.len() as u32 {
            self.steps = steps;
            self.stand_for(Target::Case { owner, scrutinee, case: index }, at);
            let Some(case) = cases.get(index as usize).filter(|case| case.binders.len() < WIDEST)
            else {
                self.spill::<()>();
                break;
            };
            let mut failures = SmallVec::<[usize; 4]>::new();
            let mut inside = at;
            for register in self.pattern(case, scrutinee, &mut failures) {
                inside = self.bind(inside, Operand::Register(register));
            }
            let mut refused = None;
            if let Some(guard) = case.guard {
                let guarded = self.under(owner, Phase::Guard, inside);
                if let Some(frame) = guarded.frames {
                    self.code.frames[frame].guard =
                        Some(Guard { scrutinee, case: index, slots: at.slots });
                }
                if let Some(holds) = self.term(guard, guarded, Want::Anywhere) {
                    let test = self.register(holds);
                    self.stand_for(Target::Value(test), guarded);
                    self.steps += 1;
                    refused =
                        Some((self.emit(I::IfTrue { test, otherwise: Pc::UNKNOWN }), self.steps));
                }
            }
            self.branch(case.body, inside, &mut join);
            if let Some((test, so_far)) = refused {
                self.land(test);
                failures.push(self.emit(I::Jump { steps: so_far - steps, to: Pc::UNKNOWN }));
            }
            if failures.is_empty() {
                break;
            }
            failures.into_iter().for_each(|test| self.land(test));
        }
        self.close_join(join)
    }

    /// Tests the pattern of `case`, and returns the register of each of its variables.
    fn pattern(
        &mut self,
        case: &Case,
        scrutinee: Register,
        failures: &mut SmallVec<[usize; 4]>,
    ) -> SmallVec<[Register; 4]> {
        let (binders, otherwise) = (&self.state.core[case.binders], Pc::UNKNOWN);
        if !self.is_simple(case.pattern) {
            let to = self.top as Register;
            let (pattern, row) = (case.pattern, case.binders);
            failures.push(self.emit(I::IfMatches {
                to,
                test: scrutinee,
                pattern,
                binders: row,
                otherwise,
            }));
            return binders.iter().map(|_| self.fresh()).collect();
        }
        let patterns = &self.state.program.patterns;
        let mut found = SmallVec::<[(VarId, Register); 4]>::new();
        let mut pending =
            SmallVec::<[(PatternId, Register); 8]>::from_elem((case.pattern, scrutinee), 1);
        while let Some((pattern, test)) = pending.pop() {
            match patterns[pattern].kind {
                PatternKind::Var(var) => found.push((var, test)),
                PatternKind::Alias(inner, var) => {
                    found.push((var, test));
                    pending.push((inner, test));
                }
                PatternKind::Annotated(inner, _) => pending.push((inner, test)),
                PatternKind::Literal(Literal::Int(int)) => {
                    failures.push(self.emit(I::IfInt {
                        a: test,
                        int: int as i32,
                        outcomes: Outcomes::EQUAL,
                        otherwise,
                    }));
                }
                PatternKind::Construct(constructor, argument) => {
                    let to = self.fresh();
                    failures.push(self.emit(I::IfConstructor { to, test, constructor, otherwise }));
                    pending.extend(argument.map(|argument| (argument, to)));
                }
                PatternKind::Cell(inner) => {
                    let to = self.fresh();
                    self.emit(I::Read { to, cell: test });
                    pending.push((inner, to));
                }
                PatternKind::Tuple(ref parts) => {
                    for (index, &part) in parts.iter().enumerate().rev() {
                        if index == 0 || !matches!(patterns[part].kind, PatternKind::Wildcard) {
                            let to = self.fresh();
                            self.emit(I::Part {
                                to,
                                tuple: test,
                                index: index as u8,
                                len: parts.len() as u8,
                            });
                            pending.push((part, to));
                        }
                    }
                }
                _ => {}
            }
        }
        binders
            .iter()
            .filter_map(|&var| Some(found.iter().find(|found| found.0 == var)?.1))
            .collect()
    }

    /// Whether `pattern` is small, and has only what has instructions of its own.
    fn is_simple(&self, pattern: PatternId) -> bool {
        let mut pending = SmallVec::<[PatternId; 8]>::from_elem(pattern, 1);
        for _ in 0..WIDEST {
            let Some(pattern) = pending.pop() else { return true };
            match self.state.program.patterns[pattern].kind {
                PatternKind::Wildcard | PatternKind::Var(_) => {}
                PatternKind::Literal(Literal::Int(int)) if i32::try_from(int).is_ok() => {}
                PatternKind::Alias(inner, _)
                | PatternKind::Annotated(inner, _)
                | PatternKind::Cell(inner) => pending.push(inner),
                PatternKind::Construct(_, argument) => pending.extend(argument),
                PatternKind::Tuple(ref parts) if parts.len() < WIDEST => {
                    pending.extend_from_slice(parts)
                }
                _ => return false,
            }
        }
        false
    }
}
