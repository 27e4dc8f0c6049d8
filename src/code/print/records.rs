//! Records, which the kernel has as variants: `{ a = 1; b = 2 }`, with a mutable `b`, is
//! `T (1, ref 2)`, and `r.b` reads the cell in the second part.

use super::layout::Breaks;
use super::needs::Declared;
use super::pattern::PatternPosition;
use super::step::{Context, Expansion, Step};
use crate::code::{Code, CodeId, Param};
use crate::program::{
    ConstructorId, ExprKind, Form, PatternId, PatternKind, Primitive, RecordField, Surface,
};

#[derive(Clone, Copy)]
pub struct Record<'a> {
    constructor: ConstructorId,
    parts: &'a [CodeId],
    /// The `r` of `{ r with … }`, and the variable through which the parts read it.
    base: Option<(CodeId, Param)>,
}

impl<'a> Expansion<'a, '_> {
    pub fn fields(&self, constructor: ConstructorId) -> Option<&'a [RecordField]> {
        match &self.program.constructors[constructor].form {
            Form::Record(fields) => Some(fields),
            Form::Variant | Form::Tag => None,
        }
    }

    fn plain_record(&self, code: CodeId) -> Option<Record<'a>> {
        let (&ExprKind::Construct(constructor, _), &[tuple]) = self.form(code)? else {
            return None;
        };
        self.fields(constructor)?;
        Some(Record { constructor, parts: self.form(tuple)?.1, base: None })
    }

    pub fn record(&self, code: CodeId) -> Option<Record<'a>> {
        let (Some(Surface::With), Some((_, &[base, scope]))) =
            (self.surface(code), self.form(code))
        else {
            return self.plain_record(code);
        };
        let (&[param], &[body]) = self.scope(scope) else { return None };
        Some(Record { base: Some((base, param)), ..self.plain_record(body)? })
    }

    /// The record and the field that `code` reads, or writes with the value.
    pub fn field(&self, code: CodeId) -> Option<(CodeId, Declared, Option<CodeId>)> {
        let (part, mutable, value) = match self.form(code)? {
            (ExprKind::Primitive(Primitive::Read, _), &[cell]) => (cell, true, None),
            (ExprKind::Primitive(Primitive::Write, _), &[cell, value]) => (cell, true, Some(value)),
            _ => (code, false, None),
        };
        let (&ExprKind::Field { constructor, index, .. }, &[record]) = self.form(part)? else {
            return None;
        };
        let field = self.fields(constructor)?.get(index)?;
        (field.mutable == mutable).then_some((record, Declared::Field(constructor, index), value))
    }

    pub fn write_record(&mut self, Record { constructor, parts, base }: Record<'a>) -> &mut Self {
        let fields = self.fields(constructor).unwrap_or_default();
        self.text("{ ").begin(Breaks::Together);
        if let Some((base, _)) = base {
            self.code(base, Context::ARGUMENT).text(" with").space(0);
        }
        let each = if self.is_ber() { Context::ARGUMENT } else { Context::ELEMENT };
        let mut is_first = true;
        for (index, (field, &part)) in fields.iter().zip(parts).enumerate() {
            let contents =
                self.form(part).and_then(|(_, parts)| parts.first()).filter(|_| field.mutable);
            let value = contents.copied().unwrap_or(part);
            let read_from = self.field(value).map(|(record, ..)| self.store.get(record));
            if let (Some(Code::Var { param, .. }), Some((_, base))) = (read_from, base)
                && param == base
            {
                continue;
            }
            if !std::mem::take(&mut is_first) {
                self.text(";").space(0);
            }
            self.begin(Breaks::Together).declared(Declared::Field(constructor, index));
            self.text(" =").space(2).code(value, each).end();
        }
        self.end().text(" }")
    }

    /// `{ a = p; _ }`, which leaves out the fields that match anything.
    pub fn record_pattern(&mut self, constructor: ConstructorId, tuple: PatternId) -> &mut Self {
        let patterns = &self.program.patterns;
        let (PatternKind::Tuple(parts), Some(fields)) =
            (&patterns[tuple].kind, self.fields(constructor))
        else {
            return self.step(Step::Pattern(tuple, PatternPosition::Simple));
        };
        let contents = fields.iter().zip(parts).map(|(field, &part)| match patterns[part].kind {
            PatternKind::Cell(contents) if field.mutable => contents,
            _ => part,
        });
        let mut shown: Vec<_> = contents.enumerate().collect();
        let first = shown.first().copied();
        shown.retain(|&(_, part)| !matches!(patterns[part].kind, PatternKind::Wildcard));
        if shown.is_empty() {
            shown.extend(first);
        }
        self.text("{ ").begin(Breaks::AsNeeded);
        for (position, &(index, part)) in shown.iter().enumerate() {
            if position > 0 {
                self.text(";").space(0);
            }
            self.declared(Declared::Field(constructor, index)).text(" = ");
            self.pattern(part, PatternPosition::Cons);
        }
        self.text(if shown.len() < fields.len() { "; _" } else { "" }).end().text(" }")
    }
}
