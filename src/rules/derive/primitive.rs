//! Cells, and the primitives that work on code.

use super::Derivation;
use crate::program::{DeclId, ExprId, Primitive};
use crate::rules::purity::{Class, carries};
use crate::rules::survey::{Mentions, Op};
use crate::rules::types::{Blank, Form, Head, Ty, View};

impl Derivation<'_> {
    pub(super) fn primitive(
        &mut self,
        expr: ExprId,
        primitive: Primitive,
        arguments: &[ExprId],
    ) -> View {
        let closed = View::from(Blank::Closed);
        match (Class::of(primitive), arguments) {
            (Class::Inert | Class::Never | Class::Lift, _) => self.discard(arguments),
            (Class::Make, [sizes @ .., value]) => {
                self.discard(sizes);
                self.new_cell(expr, &[*value])
            }
            (Class::Read, [cell, index @ ..]) => self.contents(*cell, index),
            (Class::Write, [cell, index @ .., value]) => {
                let contents = self.contents(*cell, index);
                self.check(*value, &contents);
                Blank::Plain.into()
            }
            (Class::Raise, [exception]) if carries(self.survey, *exception) => {
                self.perform(Op::Raise, *exception);
                Blank::Free.into()
            }
            (Class::Raise, _) => self.discard(arguments),
            // The exception is raised inside the continuation, whose type does not say how that
            // handles it. Closed data will do for any handler.
            (Class::Discontinue, [continuation, exception]) => {
                let continuation = self.infer(*continuation);
                let is_tracked = self.survey.tracks(Op::Raise) && carries(self.survey, *exception);
                if is_tracked && self.survey.of_decl[DeclId::EXN].any(Mentions::HIGHER) {
                    self.types
                        .obligations
                        .leave_gap("a function or cell that `discontinue` raises");
                }
                self.check(*exception, &if is_tracked { Blank::Plain } else { Blank::Free }.into());
                self.call(&continuation).result
            }
            (Class::Persist | Class::Close, [value]) => {
                self.check(*value, &closed);
                closed
            }
            (Class::Run, [code]) => {
                self.check(*code, &closed);
                self.call(&Blank::Plain.into()).result
            }
            (Class::Cast, [value]) => self.infer(*value),
            // The code in every argument has the classifier of the result.
            (Class::Join | Class::Forward, _) => {
                let code = self.types.code();
                for &argument in arguments {
                    let wanted = self.types.all_code(self.shapes.of_expr[argument], code);
                    self.check(argument, &wanted.into());
                }
                Ty::Code(code).into()
            }
            _ => {
                let matters = |expr: &ExprId| self.survey.shape_matters(self.shapes.of_expr[*expr]);
                if arguments.iter().chain([&expr]).any(matters) {
                    self.types.obligations.leave_gap("this primitive");
                }
                self.discard(arguments)
            }
        }
    }

    /// A cell has one type for its whole life, which is well formed where the cell is made.
    pub(super) fn new_cell(&mut self, expr: ExprId, values: &[ExprId]) -> View {
        let cell = self.types.fresh(self.shapes.of_expr[expr], self.types.here().in_cell()).into();
        let cell = self.types.wanted_as(&cell, Form::Other(Head::Cell));
        values.iter().for_each(|&value| self.check(value, &cell.contents()));
        cell
    }

    fn contents(&mut self, cell: ExprId, index: &[ExprId]) -> View {
        let cell = self.infer(cell);
        self.discard(index);
        self.types.found_as(&cell, Form::Other(Head::Cell)).contents()
    }
}
