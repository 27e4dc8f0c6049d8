//! The names that no quote binds, with their qualifiers: `List.map`, `Either.Left`, `Complex.re`.
//!
//! A printed `.qsc` program has no modules of its own, so only the library's names are qualified.

use super::needs::{Declared, source_name};
use super::step::{Expansion, Step, Style};
use crate::code::{Code, CodeId, Pending};
use crate::program::{
    Binding, BoundaryKind, ConstructorId, DeclId, ExprKind, Form, Item, Level, Program, VarId,
};
use crate::span::Span;
use crate::syntax::is_operator;

/// OCaml's `Option.value` takes a label, which that of a `.qsc` file lacks, so it is written out.
const OPTION_VALUE: &str = "(fun o d -> match o with Some x -> x | None -> d)";

/// The library's module for what OCaml builds in.
const INTERNAL: &str = "Internal'";

/// The modules that come with MetaOCaml, and so are not part of `Stdlib`.
const STAGING: &[&str] = &["Codelib", "Runcode", "Runnative", "Lifts", "Print_code", "Trx"];

#[derive(Clone, Copy)]
pub struct Global<'a> {
    path: Option<&'a str>,
    name: &'a str,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Library,
    /// The `Option.value` of a `.qsc` file.
    Unlabelled,
    /// The value of one of the generator's variables, with its number.
    Persisted(usize),
    /// A missing library, or a binding that has no place yet.
    Other,
}

impl<'a> Global<'a> {
    fn of_library(name: &'a str) -> Self {
        Global { path: None, name, origin: Origin::Library }
    }

    pub fn unqualified(self) -> Option<&'a str> {
        (self.path.is_none() && !matches!(self.origin, Origin::Persisted(_))).then_some(self.name)
    }
}

fn is_unlabelled_value(program: &Program, var: VarId) -> bool {
    let has_no_label = |item: &Item| {
        let Item::Library(group) = item else { return false };
        matches!(*group.bindings, [Binding { pattern, value }]
            if program.sole_variable(pattern) == Some(var)
                && matches!(&program.exprs[value].kind, ExprKind::Fun(cases)
                    if !program.surface.contains_key(&cases[0].body)))
    };
    program.var_name(var) == "value"
        && program.vars[var].path.is_some_and(|path| program.name(path) == "Option")
        && program.items.iter().any(has_no_label)
}

fn is_tag(program: &Program, id: ConstructorId) -> bool {
    matches!(program.constructors[id].form, Form::Tag)
}

/// The constructor that says where `declared` comes from.
fn witness(program: &Program, declared: Declared) -> Option<ConstructorId> {
    match declared {
        Declared::Constructor(id) | Declared::Field(id, _) => Some(id),
        Declared::Variant(id) => program.decls[id].constructors.first().copied(),
        Declared::Builtin(_) | Declared::Operation(_) => None,
    }
}

pub fn is_of_library(program: &Program, declared: Declared) -> bool {
    matches!(declared, Declared::Builtin(_) | Declared::Variant(DeclId::EXN))
        || witness(program, declared).is_some_and(|id| program.constructors[id].span.is_library())
}

/// The library module that has `declared`, unless that is always open.
pub fn qualifier(program: &Program, declared: Declared) -> Option<&str> {
    let path = program.constructors[witness(program, declared)?].path?;
    Some(program.name(path)).filter(|&path| path != INTERNAL && is_of_library(program, declared))
}

/// Whether a program that mentions `declared` must have an item that declares it.
pub fn needs_item(program: &Program, declared: Declared) -> bool {
    !is_of_library(program, declared)
        && match declared {
            Declared::Variant(_) | Declared::Operation(_) => true,
            Declared::Constructor(id) => program.constructors[id].decl == DeclId::EXN,
            Declared::Builtin(_) | Declared::Field(..) => false,
        }
}

impl<'a> Expansion<'a, '_> {
    /// The name that `code` is, if no quote binds it.
    pub fn global(&self, code: CodeId) -> Option<Global<'a>> {
        let program = self.program;
        let (source, persisted) = match self.store.get(code) {
            Code::Form { source, parts: [] } => (source, None),
            Code::Persisted { value, source } => {
                (source, Some(Origin::Persisted(value.index() + 1)))
            }
            Code::Pending { kind: Pending::Virtual(hint) | Pending::Forward(hint), .. } => {
                return Some(Global {
                    path: None,
                    name: self.store.hint_text(hint),
                    origin: Origin::Other,
                });
            }
            _ => return None,
        };
        match (&program.exprs[source].kind, persisted) {
            (&ExprKind::Var(id), _) => {
                let var = &program.vars[id];
                let own = match var.level {
                    Level::Library if is_unlabelled_value(program, id) => Origin::Unlabelled,
                    Level::Library => Origin::Library,
                    Level::Run | Level::Compile => Origin::Other,
                };
                let path = var.path.map(|path| program.name(path));
                Some(Global {
                    path,
                    name: program.name(var.name),
                    origin: persisted.unwrap_or(own),
                })
            }
            (_, Some(origin)) => Some(Global { path: None, name: "v", origin }),
            (&ExprKind::Boundary(boundary, _), _) => {
                let boundary = &program.boundaries[boundary];
                let name = program.name(boundary.name);
                match boundary.kind {
                    BoundaryKind::Unavailable => Some(Global::of_library(name)),
                    BoundaryKind::Library | BoundaryKind::External
                        if self.style != Style::Program =>
                    {
                        Some(Global { path: None, name, origin: Origin::Other })
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// One of the library's values, by the name that a `.qsc` file has for it.
    pub fn library(&mut self, name: &'a str) -> &mut Self {
        let path = match name {
            "perform" => Some("Effect"),
            "continue" | "discontinue" => Some("Effect.Deep"),
            _ => None,
        };
        self.write_global(Global {
            path: path.filter(|_| self.is_ber()),
            ..Global::of_library(name)
        })
    }

    pub fn write_global(&mut self, Global { path, name, origin }: Global<'a>) -> &mut Self {
        let (path, name) = match (origin, path, name) {
            (Origin::Persisted(number), None, _) if self.is_ber() => {
                let stem = if is_operator(name) { "op" } else { name };
                return self.text("csp_").text(stem).text("_").step(Step::Number(number));
            }
            (Origin::Library, Some(INTERNAL), "force") => (Some("Lazy"), name),
            (Origin::Unlabelled, ..) => {
                self.step(Step::Needed(Declared::Constructor(ConstructorId::NONE)));
                self.step(Step::Needed(Declared::Constructor(ConstructorId::SOME)));
                return self.text(if self.style == Style::Program {
                    OPTION_VALUE
                } else {
                    "Option.value"
                });
            }
            _ => (path, name),
        };
        if origin == Origin::Library {
            self.library_prefix(path, name);
        }
        match path {
            Some(path) => self.text(path).text(".").value_name(Step::Text(name), is_operator(name)),
            None => self.value_name(Step::Global(name), is_operator(name)),
        }
    }

    /// What comes before one of the library's names.
    fn library_prefix(&mut self, path: Option<&str>, name: &str) {
        if name.ends_with('\'') || path.is_some_and(|path| path.ends_with('\'')) {
            self.step(Step::Unprintable("a library functor, such as `Map.Make`", Span::LIBRARY));
        }
        let module = path.and_then(|path| path.split('.').next());
        if self.is_ber() && !module.is_some_and(|module| STAGING.contains(&module)) {
            self.text("Stdlib.");
        }
    }

    pub fn declared(&mut self, declared: Declared) -> &mut Self {
        let program = self.program;
        let name = source_name(program, declared);
        let path = match witness(program, declared) {
            Some(id) if is_tag(program, id) => {
                return self.text("`").text(name.trim_start_matches('`'));
            }
            Some(_) if is_of_library(program, declared) => {
                let path = qualifier(program, declared);
                if path.is_some() || name.ends_with('\'') {
                    self.library_prefix(path, name);
                }
                path
            }
            Some(id) if self.style != Style::Program => {
                program.constructors[id].path.map(|path| program.name(path))
            }
            _ => None,
        };
        if let Some(path) = path {
            self.text(path).text(".");
        }
        self.step(Step::Declared(declared))
    }
}
