//! Types, and the declarations of variants, exceptions and operations.

use super::layout::Breaks;
use super::needs::Declared;
use super::step::{Row, Step};
use crate::program::{
    CellKind, ConstructorId, DeclId, Item, ItemId, TypeExprId, TypeExprKind, WrittenEffects,
};

/// The loosest type that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypePosition {
    Free,
    Tuple,
    Argument,
}

impl<'a> Row<'a, '_> {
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
            row.write_type(kind, decl);
            if !effects.is_empty() {
                let names = effects.iter().map(|&id| Step::Declared(Declared::Operation(id)));
                row.text(" [@performs ").separated(",", names).text("]");
            }
        });
    }

    fn write_type(&mut self, kind: &'a TypeExprKind, decl: Option<DeclId>) -> &mut Self {
        let part = |ty, position| Step::Type(ty, position, decl);
        let name = match *kind {
            TypeExprKind::Parameter(index) => {
                let name = decl.and_then(|decl| self.program.decls[decl].parameters.get(index));
                let name = name.map_or("a", |&name| self.program.name(name));
                return self.text("'").text(name);
            }
            // One quote may be spliced many times into an item, at a different `'a` each time.
            TypeExprKind::Named(_) | TypeExprKind::Wildcard => return self.text("_"),
            TypeExprKind::Tuple(_) => {
                return self
                    .separated(" *", kind.children().map(|ty| part(ty, TypePosition::Argument)));
            }
            TypeExprKind::Arrow(argument, _, result) => {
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
        .step(Step::Declared(name))
    }

    /// The `open`s that the program needs. Run-time code can hold no code, but a variant that it
    /// shares with the generator may mention some, so `expr` is then an abstract type.
    pub fn expand_preamble(&mut self) {
        let deep = self.needs.uses("continue") || self.needs.contains(Declared::CONTINUATION);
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
        let (keyword, declared) = match self.program.items[item] {
            Item::Types(ref group) => {
                ("type ", group.iter().map(|&id| Declared::Variant(id)).collect())
            }
            Item::Effect(id) => ("type _ Effect.t += ", vec![Declared::Operation(id)]),
            Item::Exception(id) => ("exception ", vec![Declared::Constructor(id)]),
            Item::Let(_) | Item::Macro(_) | Item::Library(_) => return,
        };
        let needs = self.needs;
        for (index, declared) in declared.into_iter().filter(|&it| needs.contains(it)).enumerate() {
            self.steps.extend((index > 0).then_some(Step::Newline));
            self.begin(Breaks::Together).text(if index == 0 { keyword } else { "and " });
            self.step(Step::Declaration(declared)).end();
        }
    }

    /// What follows the keyword of a declaration.
    pub fn expand_declaration(&mut self, declared: Declared) {
        match declared {
            Declared::Builtin(_) => {}
            Declared::Variant(DeclId::LIST | DeclId::OPTION | DeclId::EXN) => {}
            Declared::Variant(decl) => self.variant(decl),
            Declared::Constructor(id) => self.constructor(id),
            Declared::Operation(id) => {
                let operation = &self.program.operations[id];
                self.begin(Breaks::AsNeeded).step(Step::Declared(declared)).text(" : ");
                self.argument_type(declared, operation.argument, None).text(" ->").space(2);
                self.step(Step::Type(operation.result, TypePosition::Argument, None));
                self.text(" Effect.t").end();
            }
        }
    }

    fn variant(&mut self, id: DeclId) {
        let decl = &self.program.decls[id];
        self.parenthesised(decl.parameters.len() > 1, |row| {
            for (index, &parameter) in decl.parameters.iter().enumerate() {
                let name = row.program.name(parameter);
                row.text(if index == 0 { "'" } else { ", '" }).text(name);
            }
        });
        self.steps.extend((!decl.parameters.is_empty()).then_some(Step::Text(" ")));
        self.step(Step::Declared(Declared::Variant(id)));
        for (index, &constructor) in decl.constructors.iter().enumerate() {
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
        if !constructor.span.is_library() {
            self.step(Step::Needed(Declared::Variant(constructor.decl)));
            if let Some(argument) = constructor.argument {
                self.text(" of ").argument_type(declared, argument, Some(constructor.decl));
            }
        }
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
