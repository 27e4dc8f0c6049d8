//! Declarations of variants, abbreviations, exceptions and operations, and lookup among them.

use index_vec::define_index_type;
use rustc_hash::FxHashMap;

use super::Resolver;
use super::spelling::Namespace;
use super::types::Variables;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{
    Base, CellKind, Constructor, ConstructorId, DeclId, Form, Operation, OperationId, TypeDecl,
    TypeExprId, TypeExprKind,
};
use crate::span::Span;
use crate::syntax::tree::{self, Definition, Name};

define_index_type! { pub struct AbbreviationId = u32; }

/// What the name of a type stands for.
#[derive(Clone, Copy)]
pub enum TypeName {
    Base(Base),
    Cell(CellKind),
    Code,
    Continuation,
    Variant(DeclId),
    Abbreviation(AbbreviationId),
}

pub struct Abbreviation<'a> {
    pub decl: &'a tree::TypeDecl,
    pub expansion: Expansion,
}

/// The members of a group may name each other in any order, so each is expanded on demand.
#[derive(Clone, Copy)]
pub enum Expansion {
    Pending(tree::TypeId),
    InProgress,
    Done(TypeExprId),
}

impl<'a> Resolver<'a> {
    /// Declares what [`DeclId`] and [`ConstructorId`] have constants for, in their order.
    pub(super) fn predefine(&mut self) {
        let span = Span::LIBRARY;
        let a = self.program.names.get_or_intern_static("a");
        for (name, parameters) in [("list", &[a][..]), ("option", &[a]), ("exn", &[])] {
            let name = self.predefined_name(name);
            self.declare_variant(name, parameters.iter().map(|&symbol| Name { symbol, span }));
        }
        for (name, meaning) in [
            ("unit", TypeName::Base(Base::Unit)),
            ("bool", TypeName::Base(Base::Bool)),
            ("int", TypeName::Base(Base::Int)),
            ("float", TypeName::Base(Base::Float)),
            ("string", TypeName::Base(Base::String)),
            ("ref", TypeName::Cell(CellKind::Ref)),
            ("array", TypeName::Cell(CellKind::Array)),
            ("expr", TypeName::Code),
            ("continuation", TypeName::Continuation),
        ] {
            self.scope.types.bind(self.program.names.get_or_intern_static(name), meaning);
        }

        let element = self.push_type(TypeExprKind::Parameter(0), span);
        let list = self.push_type(TypeExprKind::Data(DeclId::LIST, Box::new([element])), span);
        let pair = self.push_type(TypeExprKind::Tuple(Box::new([element, list])), span);
        let string = self.push_type(TypeExprKind::Base(Base::String), span);
        let int = self.push_type(TypeExprKind::Base(Base::Int), span);
        let location = self.push_type(TypeExprKind::Tuple(Box::new([string, int, int])), span);
        for (name, decl, argument) in [
            ("[]", DeclId::LIST, None),
            ("::", DeclId::LIST, Some(pair)),
            ("None", DeclId::OPTION, None),
            ("Some", DeclId::OPTION, Some(element)),
            ("Failure", DeclId::EXN, Some(string)),
            ("Invalid_argument", DeclId::EXN, Some(string)),
            ("Not_found", DeclId::EXN, None),
            ("Exit", DeclId::EXN, None),
            ("Division_by_zero", DeclId::EXN, None),
            ("Match_failure", DeclId::EXN, Some(location)),
            ("Assert_failure", DeclId::EXN, Some(location)),
        ] {
            let name = self.predefined_name(name);
            self.declare_constructor(name, decl, argument);
        }
        self.predefined = self.scope.clone();
    }

    fn predefined_name(&mut self, name: &'static str) -> Name {
        Name { symbol: self.program.names.get_or_intern_static(name), span: Span::LIBRARY }
    }

    fn declare_variant(&mut self, name: Name, parameters: impl Iterator<Item = Name>) -> DeclId {
        let decl = self.program.decls.push(TypeDecl {
            name: name.symbol,
            parameters: parameters.map(|parameter| parameter.symbol).collect(),
            constructors: Vec::new(),
            open: self.program.decls.next_idx() == DeclId::EXN,
        });
        self.scope.types.bind(name.symbol, TypeName::Variant(decl));
        decl
    }

    fn declare_constructor(
        &mut self,
        Name { symbol: name, span }: Name,
        decl: DeclId,
        argument: Option<TypeExprId>,
    ) -> ConstructorId {
        let constructor = self.program.constructors.push(Constructor {
            name,
            span,
            decl,
            argument,
            form: Form::Variant,
            path: None,
            hidden_tag: false,
        });
        self.program.decls[decl].constructors.push(constructor);
        self.scope.constructors.bind(name, constructor);
        constructor
    }

    /// `type … and …`. Returns its variants.
    pub(super) fn type_group(&mut self, group: &'a [tree::TypeDecl]) -> Vec<DeclId> {
        self.distinct(group.iter().map(|decl| decl.name));
        let first_abbreviation = self.abbreviations.len();
        let mut variants = Vec::new();
        for decl in group {
            self.distinct(decl.parameters.iter().filter_map(|p| p.name));
            let is_plain =
                decl.constraints.is_empty() && decl.parameters.iter().all(|p| p.name.is_some());
            let constructors = match &decl.definition {
                Definition::Variant(constructors) if is_plain && decl.manifest.is_none() => {
                    &**constructors
                }
                Definition::None if is_plain => &[],
                _ => self.unsupported(decl.name.span).unwrap_or(&[][..]),
            };
            match decl.manifest {
                None => {
                    let id = self
                        .declare_variant(decl.name, decl.parameters.iter().filter_map(|p| p.name));
                    variants.push((id, decl, constructors));
                }
                Some(body) => {
                    let expansion = Expansion::Pending(body);
                    let id = self.abbreviations.push(Abbreviation { decl, expansion });
                    self.scope.types.bind(decl.name.symbol, TypeName::Abbreviation(id));
                }
            }
        }
        for index in first_abbreviation..self.abbreviations.len() {
            self.expansion(AbbreviationId::new(index));
        }
        for &(id, decl, constructors) in &variants {
            self.distinct(constructors.iter().map(|constructor| constructor.name));
            let variables = Variables::declared(&decl.parameters);
            for constructor in constructors {
                let argument = self.payload(constructor, &variables);
                self.declare_constructor(constructor.name, id, argument);
            }
        }
        variants.into_iter().map(|(id, ..)| id).collect()
    }

    fn payload(
        &mut self,
        constructor: &tree::Constructor,
        variables: &Variables,
    ) -> Option<TypeExprId> {
        let (tree::Arguments::Tuple(parts), None) = (&constructor.arguments, constructor.result)
        else {
            return self.unsupported(constructor.name.span);
        };
        let types = &self.tree().types;
        let span = self.place(types[*parts.first()?].1.to(types[*parts.last()?].1));
        let parts: Box<[_]> = parts.iter().map(|&ty| self.type_expr(ty, variables)).collect();
        Some(if let [only] = *parts {
            only
        } else {
            self.push_type(TypeExprKind::Tuple(parts), span)
        })
    }

    fn distinct(&mut self, names: impl Iterator<Item = Name>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.duplicate(name, first);
            }
        }
    }

    pub(super) fn exception(&mut self, exception: &tree::Constructor) -> ConstructorId {
        let argument = self.payload(exception, &Variables::declared(&[]));
        self.declare_constructor(exception.name, DeclId::EXN, argument)
    }

    /// The operation is in scope in its own signature, whose functions may perform it.
    pub(super) fn operation(
        &mut self,
        Name { symbol: name, span }: Name,
        argument: Option<tree::TypeId>,
        result: tree::TypeId,
    ) -> OperationId {
        self.scope.operations.bind(name, self.program.operations.next_idx());
        let variables = Variables::declared(&[]);
        let argument = match argument {
            Some(argument) => self.type_expr(argument, &variables),
            None => self.push_type(TypeExprKind::Base(Base::Unit), span),
        };
        let result = self.type_expr(result, &variables);
        self.program.operations.push(Operation { name, span, argument, result })
    }

    pub(super) fn find_operation(&mut self, name: Name) -> Option<OperationId> {
        let operation = self.scope.operations.get(&name.symbol).copied();
        operation.or_else(|| self.unknown(Namespace::Operation, name))
    }

    pub(super) fn find_constructor(&mut self, name: Name, applied: bool) -> Option<ConstructorId> {
        let found = self.scope.constructors.get(&name.symbol).copied();
        let id = found.or_else(|| self.unknown(Namespace::Constructor, name))?;
        let constructor = &self.program.constructors[id];
        if constructor.argument.is_some() == applied {
            return Some(id);
        }
        let text = self.program.name(name.symbol);
        let (message, help) = if applied {
            (
                format!("`{text}` takes no argument, but is given one"),
                format!("write just `{text}`"),
            )
        } else {
            let help = format!("write `({text} x)`; as a function, it is `fun x -> {text} x`");
            (format!("`{text}` takes an argument, but is given none"), help)
        };
        self.report(
            Diagnostic::new(ErrorCode::Arity, message)
                .label(Role::Here, name.span, "used here")
                .label(Role::Related, constructor.span, "declared here")
                .help(help),
        );
        None
    }
}
