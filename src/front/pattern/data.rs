//! Patterns on constructors and records.
//!
//! Matching `Int : int t` against a value of type `a t` shows that `a` is `int`. That *equation* holds
//! for the rest of the case.

use super::Binders;
use crate::front::data::{Builds, CaseId, RecordId};
use crate::front::terms::{Head, Ty};
use crate::front::{Front, Stage};
use crate::program::{
    BoundaryKind, Constructor, ConstructorId, Literal, PatternId, PatternKind, Primitive, Symbol,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name, Path, Pattern};

impl Front<'_, '_> {
    /// `[a; b]`, where `::` and `[]` are the user's own.
    pub(super) fn own_list_pattern(
        &mut self,
        [cons, nil]: [Path; 2],
        elements: &[tree::PatternId],
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternId, Ty) {
        let Some((&first, rest)) = elements.split_first() else {
            let (kind, ty) = self.constructed(nil, &[], None, matched, binders, span);
            return (self.emit_pattern(kind, span), ty);
        };
        let Some((id, ty, [head, tail])) = self.own_cons(cons, Some(matched), span) else {
            let unseen = self.unseen(BoundaryKind::Unfollowed, "an operation as a value");
            let kind = self.unseen_pattern(unseen, elements, binders);
            return (self.emit_pattern(kind, span), matched);
        };
        match self.in_qsc() {
            true => self.require_equal(ty, matched, span),
            false => self.refine(ty, matched, span),
        }
        let first = self.pattern(first, head, binders);
        let (rest, ty) = deeper(|| self.own_list_pattern([cons, nil], rest, tail, binders, span));
        self.require_equal(ty, tail, span);
        let pair = self.emit_pattern(PatternKind::Tuple(Box::new([first, rest])), span);
        (self.emit_pattern(PatternKind::Construct(id, Some(pair)), span), matched)
    }

    pub(super) fn constructed(
        &mut self,
        path: Path,
        existentials: &[Name],
        argument: Option<tree::PatternId>,
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        for name in existentials {
            let ty = self.fresh();
            binders.types.push((name.symbol, ty));
        }
        let chosen = self.choose_case(path, Some(matched)).and_then(|case| {
            match self.data.cases[case].builds {
                Builds::Constructor(id) => Ok((case, id)),
                Builds::Operation(_) => {
                    Err(self.unseen(BoundaryKind::Unfollowed, "an operation as a value"))
                }
            }
        });
        let with_types =
            |this: &mut Self,
             binders: &mut Binders,
             body: &mut dyn FnMut(&mut Self, &mut Binders) -> PatternKind| {
                if binders.types.is_empty() {
                    return body(this, binders);
                }
                this.scoped(|this| {
                    binders.types.iter().for_each(|&(name, ty)| this.bind_type(name, ty));
                    body(this, binders)
                })
            };
        let (case, id) = match chosen {
            Ok(chosen) => chosen,
            Err(unseen) => {
                let mut body = |this: &mut Self, binders: &mut Binders| {
                    this.unseen_pattern(unseen, argument.as_slice(), binders)
                };
                return (with_types(self, binders, &mut body), matched);
            }
        };
        let instance = self.case_instance(case, Some(matched), span);
        let mut ty = instance.result;
        if self.data.cases[case].generalised {
            self.cx.item.inexact = true;
            if self.con_of(matched).is_none() {
                // An index that nothing has determined is not refined, but unified.
                let _ = self.terms.unify(instance.result, matched);
            }
            // An equation on a type that is unseen is not recorded, and OCaml has it all the same.
            if self.terms.expanded_head(matched) == Head::Unseen || self.cx.stage > Stage::GENERATOR
            {
                let span = self.place(span);
                self.notes.misleading.get_or_insert(span);
            }
            if self.con_of(matched) == self.con_of(instance.result) {
                self.learn(instance.result, matched, &instance.variables, path.name);
                ty = matched;
            }
        }
        let mut body = |this: &mut Self, binders: &mut Binders| {
            let payload =
                this.payload_pattern(case, path, argument, instance.argument, binders, span);
            this.note_unhandled(id, payload, span);
            PatternKind::Construct(id, payload)
        };
        (with_types(self, binders, &mut body), ty)
    }

    /// In `Effect.Unhandled e`, the operation `e` could be performed again, with any payload at all.
    fn note_unhandled(&mut self, id: ConstructorId, payload: Option<PatternId>, span: Span) {
        let Constructor { name, span: declared, .. } = self.program.constructors[id];
        if declared.is_library()
            && self.text(name) == "Unhandled"
            && payload.is_some_and(|payload| !self.program.pattern_vars(payload).is_empty())
        {
            let unseen = self.unseen(BoundaryKind::Unfollowed, "an unhandled operation");
            self.give_up(unseen, span);
        }
    }

    /// Matching a GADT's constructor: what it builds equals `matched`, and its `variables` that
    /// this does not determine are existential.
    fn learn(&mut self, built: Ty, matched: Ty, variables: &[Ty], name: Name) {
        self.refine(built, matched, name.span);
        let known = self.terms.nodes(&[matched]);
        let hidden: Vec<Ty> =
            variables.iter().copied().filter(|&ty| !known.contains(&self.terms.root(ty))).collect();
        self.make_rigid(&hidden, name.symbol);
    }

    /// An equation is only as true as the value that is matched, and inside a quote there is none yet.
    fn refine(&mut self, built: Ty, matched: Ty, span: Span) {
        let before = (self.terms.equations.len(), self.terms.casts);
        // A case whose types clash can never be taken, which is no error.
        let _ = self.terms.refine(built, matched);
        if (self.terms.equations.len(), self.terms.casts) != before {
            let span = self.place(span);
            self.notes.misleading.get_or_insert(span);
        }
    }

    /// Makes each of `variables` that is still unknown an existential of the constructor `name`.
    pub(in crate::front) fn make_rigid(&mut self, variables: &[Ty], name: Symbol) {
        for &variable in variables {
            if let Head::Unknown(_, depth) = self.terms.head(variable)
                && depth >= self.cx.depth
            {
                let text = format!("${}", self.text(name));
                let name = self.intern(&text);
                let id = self.terms.rigids.push(name);
                self.terms.set_head(variable, Head::Rigid(id));
            }
        }
    }

    /// The argument of `case` in the kernel. `declared` is its type, if it takes one.
    pub(in crate::front) fn payload_pattern(
        &mut self,
        case: CaseId,
        path: Path,
        argument: Option<tree::PatternId>,
        declared: Option<Ty>,
        binders: &mut Binders,
        span: Span,
    ) -> Option<PatternId> {
        let is_operation = matches!(self.data.cases[case].builds, Builds::Operation(_));
        let payload = match (argument, declared) {
            (Some(argument), Some(ty)) => Some(self.pattern(argument, ty, binders)),
            (None, None) => None,
            // OCaml lets `_` follow a constructor that has no argument: `None _`.
            (Some(argument), None)
                if matches!(self.tree().patterns[argument].0, Pattern::Wildcard) =>
            {
                None
            }
            (None, Some(ty)) if is_operation && self.in_qsc() => {
                if let Err(clash) = self.terms.unify(Ty::UNIT, ty) {
                    self.pattern_mismatch(path.name.span, Ty::UNIT, ty, clash);
                }
                Some(self.emit_pattern(PatternKind::Literal(Literal::Unit), path.name.span))
            }
            (argument, declared) => {
                self.wrong_arity(case, path, argument.is_some());
                let unseen = self.blamed_for_errors();
                let kind = self.unseen_pattern(unseen, argument.as_slice(), binders);
                declared.map(|_| self.emit_pattern(kind, span))
            }
        };
        let Some(instance) = self.data.cases[case].instance else { return payload };
        let own = if binders.in_alternative {
            self.emit_pattern(PatternKind::Wildcard, span)
        } else {
            let (var, pattern) = self.temporary("instance", self.of_var[instance], span);
            let operands =
                [self.use_var(var, span), self.variable(instance, self.of_var[instance], span)];
            let test = self.primitive(Primitive::Same, &operands, Ty::BOOL, span);
            binders.refinement.tests.push(test);
            pattern
        };
        let payload = payload.unwrap_or_else(|| self.emit_pattern(PatternKind::Wildcard, span));
        Some(self.emit_pattern(PatternKind::Tuple(Box::new([own, payload])), span))
    }

    pub(super) fn record_pattern(
        &mut self,
        written: &[(Path, tree::PatternId)],
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        self.distinct(written.iter().map(|(path, _)| path.name));
        let (paths, patterns): (Vec<Path>, Vec<tree::PatternId>) = written.iter().copied().unzip();
        let record = match self.choose_record(&paths, Some(matched), false) {
            Ok(record) => record,
            Err(unseen) => return (self.unseen_pattern(unseen, &patterns, binders), matched),
        };
        let (ty, arguments) = self.record_instance(record, Some(matched));
        let mut parts = vec![None; self.data.records[record].fields.len()];
        self.proceed(parts.len() as u64, span);
        for &(path, pattern) in written {
            let index = self.data.records[record].positions[&path.name.symbol];
            let field = self.data.records[record].fields[index];
            // A variable for a polymorphic field is polymorphic too.
            self.cx.depth += 1;
            let wanted = self.field_instance(field, &arguments, span);
            self.cx.depth -= 1;
            let mut part = self.pattern(pattern, wanted, binders);
            if field.quantified > 0 {
                let generalised =
                    self.terms.generalise(wanted, self.cx.depth, &mut self.notes.hidden_variables);
                self.within_limits(generalised, span);
                binders.is_generic = true;
            }
            if record == RecordId::REF {
                return (PatternKind::Cell(part), ty);
            }
            if field.mutable {
                part = self.emit_pattern(PatternKind::Cell(part), span);
            }
            parts[index] = Some(part);
        }
        let parts = parts
            .into_iter()
            .map(|part| part.unwrap_or_else(|| self.emit_pattern(PatternKind::Wildcard, span)));
        let tuple = PatternKind::Tuple(parts.collect());
        let tuple = self.emit_pattern(tuple, span);
        let constructor = self.data.records[record].constructor;
        (
            constructor.map_or(PatternKind::Wildcard, |id| PatternKind::Construct(id, Some(tuple))),
            ty,
        )
    }
}
