//! Records, as expressions.
//!
//! With `type t = { a : int; mutable b : int }`, the record `{ b = 2; a = 1 }` is lowered to
//! `T (1, ref 2)`, and `r.b <- 3` to a write of the cell in its second part.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::data::{Field, RecordId};
use crate::front::emit::single;
use crate::front::errors::{Expected, Reason};
use crate::front::lookup::Lookup;
use crate::front::scope::{Entry, Namespace, Unseen};
use crate::front::terms::{ConId, Definition, Head, Ty};
use crate::program::{ExprId, ExprKind, Primitive, Surface};
use crate::span::Span;
use crate::syntax::tree::{self, Path};

impl Front<'_, '_> {
    /// The record that has `fields`: that of the type `known`, or else the latest that fits. With
    /// `complete`, it has no others.
    pub(in crate::front) fn choose_record(
        &mut self,
        fields: &[Path],
        known: Option<Ty>,
        complete: bool,
    ) -> Result<RecordId, Unseen> {
        let Some(&first) = fields.iter().find(|path| path.module.is_some()).or(fields.first())
        else {
            return Err(self.blamed_for_errors());
        };
        let known = known.map(|ty| self.terms.expand_private(ty));
        let by_type = match known.and_then(|ty| self.con_of(ty)) {
            Some(ConId::REF) => Some(RecordId::REF),
            Some(con) => match self.terms.cons[con].definition {
                Definition::Record(record) => Some(record),
                _ => None,
            },
            None => None,
        };
        let fits = |this: &Self, record: RecordId, complete: bool| {
            let positions = &this.data.records[record].positions;
            fields.iter().all(|path| positions.contains_key(&path.name.symbol))
                && (!complete || positions.len() == fields.len())
        };
        let is_private = |record: RecordId| {
            let constructor = self.data.records[record].constructor;
            constructor.is_some_and(|it| self.program.constructors[it].span.is_library())
                && !fields.iter().all(|path| self.is_visible(path.name.symbol))
        };
        if let Some(record) =
            by_type.filter(|&record| fits(self, record, false) && !is_private(record))
        {
            return Ok(record);
        }
        let is_unseen = known.is_some_and(|ty| self.terms.head(ty) == Head::Unseen);
        let latest = match self.find(Namespace::Field, first) {
            Lookup::Found(Entry::Field(record)) => record,
            Lookup::Unseen(unseen) => return Err(unseen),
            _ => return Err(self.unknown_member(Namespace::Field, first, is_unseen)),
        };
        let rivals = self.data.records_with.get(&first.name.symbol).map_or(0, Vec::len);
        if !fits(self, latest, complete) {
            self.proceed(4 * rivals as u64, first.name.span);
        }
        let earlier = self.data.records_with.get(&first.name.symbol).into_iter().flatten().rev();
        // Those of the same module as the latest are the likeliest to be in scope.
        let path = |record: &RecordId| self.terms.cons[self.data.records[*record].con].path;
        let near = earlier.clone().filter(|record| path(record) == path(&latest));
        let mut candidates = [latest].into_iter().chain(near.chain(earlier).copied());
        let chosen = candidates.clone().find(|&record| fits(self, record, complete));
        if let Some(record) =
            chosen.or_else(|| candidates.find(|&record| fits(self, record, false)))
        {
            return Ok(record);
        }
        let record = &self.data.records[by_type.unwrap_or(latest)];
        let stranger = fields.iter().find(|path| !record.positions.contains_key(&path.name.symbol));
        let (stranger, ty) =
            (stranger.unwrap_or(&first).name, self.text(self.terms.cons[record.con].name));
        let names: Vec<&str> =
            record.fields.iter().take(12).map(|field| self.text(field.name)).collect();
        let error = Diagnostic::new(
            ErrorCode::TypeMismatch,
            format!("the record `{ty}` has no field `{}`", self.text(stranger.symbol)),
        )
        .label(Role::Here, stranger.span, "not one of its fields")
        .help(format!("its fields are `{}`", names.join("`, `")));
        self.type_error(|_| error);
        Err(self.blamed_for_errors())
    }

    /// `{ base with f = e; … }`
    pub(super) fn record_expr(
        &mut self,
        base: Option<tree::ExprId>,
        written: &[(Path, tree::ExprId)],
        wanted: Option<Ty>,
        span: Span,
    ) -> ExprId {
        let base = base.map(|base| self.infer(base));
        self.distinct(written.iter().map(|(path, _)| path.name));
        let paths: Vec<Path> = written.iter().map(|&(path, _)| path).collect();
        let known = wanted
            .filter(|&ty| self.con_of(ty).is_some())
            .or(base.map(|base| self.of_expr[base]))
            .or(wanted);
        let record = match self.choose_record(&paths, known, base.is_none()) {
            Ok(record) => record,
            Err(unseen) => {
                let operands: Vec<ExprId> = base
                    .into_iter()
                    .chain(written.iter().map(|&(_, value)| self.infer(value)))
                    .collect();
                return self.hand_over(unseen, &operands, span);
            }
        };
        let (ty, arguments) = self.record_instance(record, wanted);
        let fields = self.data.records[record].fields.clone();
        let mut given = vec![None; fields.len()];
        for &(path, value) in written {
            given[self.data.records[record].positions[&path.name.symbol]] = Some(value);
        }
        let base = base.map(|base| {
            let (ty, old) = self.record_instance(record, Some(self.of_expr[base]));
            self.expect(base, Some(Expected { ty, reason: Reason::Context }));
            (base, self.temporary("record", ty, span), old)
        });
        // The fields that are kept come first, since their types may say what the others are.
        let mut parts = vec![None; fields.len()];
        for (index, &field) in
            fields.iter().enumerate().filter(|&(index, _)| given[index].is_none())
        {
            parts[index] = Some(match &base {
                Some((_, (var, _), old)) => {
                    let from = self.use_var(*var, span);
                    let kept = self.read_field(from, record, index, old, span);
                    let new = self.stored_instance(field, &arguments, span);
                    self.require_equal(self.of_expr[kept], new, span);
                    kept
                }
                None => self.missing_field(field, span),
            });
        }
        for (index, value) in
            given.into_iter().enumerate().filter_map(|(index, value)| Some((index, value?)))
        {
            if fields[index].quantified > 0 {
                self.not_in_qsc("polymorphic fields", span);
            }
            let wanted = self.stored_instance(fields[index], &arguments, span);
            parts[index] = Some(self.argument(value, wanted, Reason::Context));
        }
        let parts = parts.into_iter().flatten().zip(&fields);
        let parts: Box<[ExprId]> = parts
            .map(|(part, field)| if field.mutable { self.new_cell(part) } else { part })
            .collect();
        let mut built = match self.data.records[record].constructor {
            Some(constructor) => {
                let tuple = self.tuple(parts, span);
                self.emit(ExprKind::Construct(constructor, Some(tuple)), ty, span)
            }
            None => parts[0],
        };
        if let Some((base, (_, pattern), _)) = base {
            built = self.emit(ExprKind::Let(single(pattern, base), built), ty, span);
            self.program.surface.insert(built, Surface::With);
        }
        built
    }

    fn missing_field(&mut self, field: Field, span: Span) -> ExprId {
        let name = self.text(field.name);
        let error = Diagnostic::new(
            ErrorCode::TypeMismatch,
            format!("this record lacks the field `{name}`"),
        )
        .label(Role::Here, span, "built here")
        .help(format!(
            "add `{name} = …`, or copy the rest from another record with `{{ r with … }}`"
        ));
        self.type_error(|_| error);
        let unseen = self.blamed_for_errors();
        self.hand_over(unseen, &[], span)
    }

    /// `record.field`, or with a `value`, `record.field <- value`.
    pub(super) fn field(
        &mut self,
        record: tree::ExprId,
        path: Path,
        value: Option<tree::ExprId>,
        span: Span,
    ) -> ExprId {
        let from = self.infer(record);
        let record = match self.choose_record(&[path], Some(self.of_expr[from]), false) {
            Ok(record) => record,
            Err(unseen) => {
                let operands =
                    Vec::from_iter([from].into_iter().chain(value.map(|value| self.infer(value))));
                return self.hand_over(unseen, &operands, span);
            }
        };
        let (ty, arguments) = self.record_instance(record, Some(self.of_expr[from]));
        self.expect(from, Some(Expected { ty, reason: Reason::Field(path.name) }));
        let index = self.data.records[record].positions[&path.name.symbol];
        let Some(value) = value else {
            return self.read_field(from, record, index, &arguments, span);
        };

        let field = self.data.records[record].fields[index];
        let (cell, contents) = self.field_part(from, record, index, &arguments, span);
        if field.quantified > 0 {
            let stored = self.stored_instance(field, &arguments, span);
            self.require_equal(contents, stored, span);
        }
        let value = self.argument(value, contents, Reason::Context);
        if !field.mutable {
            let name = self.text(field.name);
            let error = Diagnostic::new(
                ErrorCode::TypeMismatch,
                format!("the field `{name}` is not mutable"),
            )
            .label(Role::Here, span, "it is written here")
            .help(format!(
                "declare it as `mutable {name} : …`, or make a copy with `{{ r with {name} = … }}`"
            ));
            self.type_error(|_| error);
            let unseen = self.blamed_for_errors();
            return self.hand_over(unseen, &[cell, value], span);
        }
        self.primitive(Primitive::Write, &[cell, value], Ty::UNIT, span)
    }

    fn read_field(
        &mut self,
        from: ExprId,
        record: RecordId,
        index: usize,
        arguments: &[Ty],
        span: Span,
    ) -> ExprId {
        let (part, ty) = self.field_part(from, record, index, arguments, span);
        match self.data.records[record].fields[index].mutable {
            true => self.primitive(Primitive::Read, &[part], ty, span),
            false => part,
        }
    }

    /// The part of the kernel's record, which is a cell if the field is mutable, and the field's type.
    fn field_part(
        &mut self,
        from: ExprId,
        record: RecordId,
        index: usize,
        arguments: &[Ty],
        span: Span,
    ) -> (ExprId, Ty) {
        let field = self.data.records[record].fields[index];
        let ty = self.field_instance(field, arguments, span);
        let Some(constructor) = self.data.records[record].constructor else { return (from, ty) };
        let part = if field.mutable { self.cell_type(ty) } else { ty };
        (self.emit(ExprKind::Field { record: from, constructor, index }, part, span), ty)
    }
}
