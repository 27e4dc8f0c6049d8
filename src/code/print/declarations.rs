//! Types, and the declarations of variants, exceptions and operations.

use super::layout::Breaks;
use super::names::is_of_library;
use super::naming::is_reserved;
use super::needs::Declared;
use super::step::{Expansion, Step};
use crate::program::{
    CellKind, ConstructorId, DeclId, Item, ItemId, Label, TypeExprId, TypeExprKind, TypeSurface,
    WrittenEffects,
};

use crate::syntax::Precedence;

/// The loosest type that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypePosition {
    Free,
    Tuple,
    Argument,
}

/// For the types of a declaration that has no parameters.
pub const NO_PARAMETERS: Option<DeclId> = Some(DeclId::EXN);

pub fn declared_by(item: &Item) -> Vec<Declared> {
    match *item {
        Item::Types(ref group) => group.iter().map(|&id| Declared::Variant(id)).collect(),
        Item::Effect(id) => vec![Declared::Operation(id)],
        Item::Exception(id) => vec![Declared::Constructor(id)],
        Item::Let(_) | Item::Macro(_) | Item::Library(_) => Vec::new(),
    }
}

impl<'a> Expansion<'a, '_> {
    pub fn expand_type(&mut self, ty: TypeExprId, position: TypePosition, decl: Option<DeclId>) {
        let kind = &self.program.type_exprs[ty].kind;
        let (own, effects): (_, &WrittenEffects) = match kind {
            TypeExprKind::Arrow(_, effects, _) => (TypePosition::Free, effects),
            TypeExprKind::Continuation(_, effects, _) => (TypePosition::Argument, effects),
            TypeExprKind::Tuple(_) => (TypePosition::Tuple, &None),
            _ => (TypePosition::Argument, &None),
        };
        let effects = effects.as_deref().unwrap_or_default();
        self.parenthesised(own < position || !effects.is_empty(), |row| {
            row.write_type(ty, decl);
            if !effects.is_empty() {
                let names = effects.iter().map(|&id| Step::Declared(Declared::Operation(id)));
                row.text(" [@performs ").separated(",", names).text("]");
            }
        });
    }

    fn write_type(&mut self, ty: TypeExprId, decl: Option<DeclId>) -> &mut Self {
        let kind = &self.program.type_exprs[ty].kind;
        let part = |ty, position| Step::Type(ty, position, decl);
        if let Some(TypeSurface::Tags(tags)) = self.program.type_surface.get(&ty) {
            self.text("[ ").begin(Breaks::AsNeeded);
            for (index, &(name, argument)) in tags.iter().enumerate() {
                if index > 0 {
                    self.space(0).text("| ");
                }
                let name = self.program.name(name);
                self.text("`").text(name);
                argument
                    .into_iter()
                    .for_each(|ty| _ = self.text(" of ").step(part(ty, TypePosition::Tuple)));
            }
            return self.end().text(" ]");
        }
        let name = match *kind {
            TypeExprKind::Parameter(index) => return self.parameter(decl, index),
            TypeExprKind::Named(_) | TypeExprKind::Wildcard if decl.is_some() => {
                let span = self.program.type_exprs[ty].span;
                return self.step(Step::Unprintable("this type", span)).text("_");
            }
            // One quote may be spliced many times into an item, at a different `'a` each time.
            TypeExprKind::Named(_) | TypeExprKind::Wildcard => return self.text("_"),
            TypeExprKind::Tuple(_) => {
                return self
                    .separated(" *", kind.children().map(|ty| part(ty, TypePosition::Argument)));
            }
            TypeExprKind::Arrow(mut argument, _, result) => {
                match self.program.type_surface.get(&ty) {
                    Some(&TypeSurface::Label(Label::Named(name))) => {
                        _ = self.text(self.program.name(name)).text(":")
                    }
                    Some(&TypeSurface::Label(Label::Optional(name))) => {
                        let name = self.program.name(name);
                        self.text("?").text(name).text(":");
                        let option = &self.program.type_exprs[argument].kind;
                        argument = option.children().next().unwrap_or(argument);
                    }
                    _ => {}
                }
                let sides = [part(argument, TypePosition::Tuple), part(result, TypePosition::Free)];
                return self.separated(" ->", sides.into_iter());
            }
            TypeExprKind::Base(base) => Declared::Builtin(base.name()),
            TypeExprKind::Cell(CellKind::Ref, _) => Declared::Builtin("ref"),
            TypeExprKind::Cell(CellKind::Array, _) => Declared::Builtin("array"),
            TypeExprKind::Code(..) => Declared::CODE,
            TypeExprKind::Continuation(..) => Declared::CONTINUATION,
            TypeExprKind::Data(decl, _) => Declared::Variant(decl),
        };
        let arguments: Vec<_> = kind.children().collect();
        match *arguments {
            [] => self,
            [only] => self.step(part(only, TypePosition::Argument)).text(" "),
            _ => self
                .text("(")
                .separated(",", arguments.iter().map(|&ty| part(ty, TypePosition::Free)))
                .text(") "),
        }
        .declared(name)
    }

    /// OCaml refuses `'val` and `'_a`, and reads `'a'` as a character. If a declaration has such a
    /// parameter, all of its parameters are numbered instead.
    fn parameter(&mut self, decl: Option<DeclId>, index: usize) -> &mut Self {
        let program = self.program;
        let names = decl.map_or(&[][..], |decl| &program.decls[decl].parameters);
        let is_refused = |name: &str| {
            is_reserved(name)
                || name.starts_with('_')
                || name.get(1..2) == Some("'")
                || Precedence::of_infix(name).is_some()
        };
        match names.get(index).filter(|_| !names.iter().any(|&name| is_refused(program.name(name))))
        {
            Some(&name) => self.text("'").text(program.name(name)),
            None => self.text("'a").step(Step::Number(index + 1)),
        }
    }

    /// The `open`s that the program needs. Run-time code can hold no code, but a variant that it
    /// shares with the generator may mention some, so `expr` is then an abstract type.
    pub fn expand_preamble(&mut self) {
        let deep = self.needs.uses("continue")
            || self.needs.uses("discontinue")
            || self.needs.contains(Declared::CONTINUATION);
        let opens = [(self.needs.uses("perform"), "open Effect"), (deep, "open Effect.Deep")];
        for (index, (_, line)) in opens.into_iter().filter(|&(needed, _)| needed).enumerate() {
            self.steps.extend((index > 0).then_some(Step::Newline));
            self.text(line);
        }
        if self.needs.contains(Declared::CODE) {
            self.step(Step::Paragraph).text("type 'a expr");
        }
    }

    pub fn expand_declarations(&mut self, item: ItemId) {
        let item = &self.program.items[item];
        let keyword = match item {
            Item::Effect(_) => "type _ Effect.t += ",
            Item::Exception(_) => "exception ",
            Item::Types(_) | Item::Let(_) | Item::Macro(_) | Item::Library(_) => "type ",
        };
        let (program, needs) = (self.program, self.needs);
        let is_printed = |&it: &Declared| needs.contains(it) && !is_of_library(program, it);
        for (index, declared) in declared_by(item).into_iter().filter(is_printed).enumerate() {
            self.steps.extend((index > 0).then_some(Step::Newline));
            self.begin(Breaks::Together).text(if index == 0 { keyword } else { "and " });
            self.step(Step::Declaration(declared)).end();
        }
    }

    /// What follows the keyword of a declaration.
    pub fn expand_declaration(&mut self, declared: Declared) {
        match declared {
            _ if is_of_library(self.program, declared) => {}
            Declared::Builtin(_) => {}
            Declared::Field(id, _) => {
                let decl = self.program.constructors[id].decl;
                self.steps.extend(
                    (!self.is_inline(decl)).then_some(Step::Needed(Declared::Variant(decl))),
                );
            }
            Declared::Variant(decl) => self.variant(decl),
            Declared::Constructor(id) => self.constructor(id),
            Declared::Operation(id) => {
                let operation = &self.program.operations[id];
                self.begin(Breaks::AsNeeded).step(Step::Declared(declared)).text(" : ");
                self.argument_type(declared, operation.argument, NO_PARAMETERS)
                    .text(" ->")
                    .space(2);
                self.step(Step::Type(operation.result, TypePosition::Argument, NO_PARAMETERS));
                self.text(" Effect.t").end();
            }
        }
    }

    fn variant(&mut self, id: DeclId) {
        let decl = &self.program.decls[id];
        self.parenthesised(decl.parameters.len() > 1, |row| {
            for index in 0..decl.parameters.len() {
                row.text(if index == 0 { "" } else { ", " }).parameter(Some(id), index);
            }
        });
        self.steps.extend((!decl.parameters.is_empty()).then_some(Step::Text(" ")));
        self.step(Step::Declared(Declared::Variant(id)));
        if decl.open {
            let span = Declared::Variant(id).span(self.program);
            self.step(Step::Unprintable("an extensible variant", span));
        }
        for (index, &constructor) in decl.constructors.iter().enumerate() {
            if self.fields(constructor).is_some() {
                self.text(" =").space(2).field_types(constructor);
                continue;
            }
            match index {
                0 => self.text(" =").space(4),
                _ => self.space(2).text("| "),
            };
            self.constructor(constructor);
        }
    }

    fn constructor(&mut self, id: ConstructorId) {
        let (constructor, declared) = (&self.program.constructors[id], Declared::Constructor(id));
        self.step(Step::Declared(declared));
        self.step(Step::Needed(Declared::Variant(constructor.decl)));
        let Some(argument) = constructor.argument else { return };
        match self.program.type_exprs[argument].kind {
            TypeExprKind::Data(record, _) if self.is_inline(record) => {
                let record = self.program.decls[record].constructors[0];
                self.text(" of ").field_types(record)
            }
            _ => self.text(" of ").argument_type(declared, argument, Some(constructor.decl)),
        };
    }

    /// Whether `decl` is the record in `C of { … }`, which is named after its constructor.
    fn is_inline(&self, decl: DeclId) -> bool {
        let decl = &self.program.decls[decl];
        self.program.name(decl.name).starts_with(char::is_uppercase)
            && decl.constructors.first().is_some_and(|&id| self.fields(id).is_some())
    }

    /// `{ a : int; mutable b : int }`
    fn field_types(&mut self, record: ConstructorId) -> &mut Self {
        let (program, fields) = (self.program, self.fields(record).unwrap_or_default());
        let constructor = &program.constructors[record];
        let parts =
            constructor.argument.iter().flat_map(|&ty| program.type_exprs[ty].kind.children());
        self.text("{ ").begin(Breaks::Together);
        for (index, (field, ty)) in fields.iter().zip(parts).enumerate() {
            if index > 0 {
                self.text(";").space(0);
            }
            let contents = program.type_exprs[ty].kind.children().next().filter(|_| field.mutable);
            self.text(if field.mutable { "mutable " } else { "" });
            self.step(Step::Declared(Declared::Field(record, index))).text(" : ");
            self.step(Step::Type(
                contents.unwrap_or(ty),
                TypePosition::Free,
                Some(constructor.decl),
            ));
        }
        self.end().text(" }")
    }

    /// To OCaml, `A of a * b` has two arguments, and only `A of (a * b)` can be given one pair.
    fn argument_type(&mut self, of: Declared, ty: TypeExprId, decl: Option<DeclId>) -> &mut Self {
        let whole = self.needs.takes_whole_tuple(of);
        self.step(Step::Type(
            ty,
            if whole { TypePosition::Argument } else { TypePosition::Tuple },
            decl,
        ))
    }
}
