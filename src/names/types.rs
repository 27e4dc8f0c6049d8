//! Written types, with their abbreviations expanded.

use rustc_hash::FxHashMap;

use super::Resolver;
use super::declarations::{AbbreviationId, Expansion, TypeName};
use super::spelling::Namespace;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::Limit;
use crate::program::{Symbol, TypeExpr, TypeExprId, TypeExprKind, WrittenEffects};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name, Type};

/// Roughly what one node of a type takes, here and in the type checker.
const BYTES_PER_TYPE: u64 = 256;

/// What `'a` and `_` mean in a type.
pub enum Variables {
    /// In an annotation, each is an unknown.
    Inferred,
    /// In a declaration, a variable is the parameter at this index.
    Declared(FxHashMap<Symbol, usize>),
}

impl Variables {
    pub fn declared(parameters: &[tree::TypeParameter]) -> Self {
        Variables::Declared(
            parameters.iter().filter_map(|p| Some(p.name?.symbol)).zip(0..).collect(),
        )
    }
}

impl Resolver<'_> {
    /// Adds a type, or a placeholder once a limit is passed.
    pub(super) fn push_type(&mut self, mut kind: TypeExprKind, span: Span) -> TypeExprId {
        let mut size =
            kind.children().fold(1, |size, child| self.type_sizes[child].saturating_add(size));
        let bytes = self.type_sizes.len() as u64 * BYTES_PER_TYPE;
        let passed = if size > self.limits.type_size {
            Some((Limit::TypeSize, "this type"))
        } else {
            (bytes >> 20 > self.limits.memory_mib).then_some((Limit::Memory, "expanding types"))
        };
        if let Some((limit, subject)) = passed.filter(|_| !span.is_library()) {
            self.report(self.limits.exceeded(limit, subject, span));
            (kind, size) = (TypeExprKind::Wildcard, 1);
        }
        self.type_sizes.push(size);
        self.program.type_exprs.push(TypeExpr { kind, span })
    }

    pub(super) fn annotation(&mut self, ty: tree::TypeId) -> TypeExprId {
        self.type_expr(ty, &Variables::Inferred)
    }

    pub(super) fn type_expr(&mut self, ty: tree::TypeId, variables: &Variables) -> TypeExprId {
        let (ref node, span) = self.tree().types[ty];
        let span = self.place(span);
        let all = |this: &mut Self, types: &[tree::TypeId]| -> Box<[TypeExprId]> {
            types.iter().map(|&ty| deeper(|| this.type_expr(ty, variables))).collect()
        };
        let kind = match (node, variables) {
            (Type::Variable(name), Variables::Inferred) => TypeExprKind::Named(*name),
            (Type::Wildcard, Variables::Inferred) => TypeExprKind::Wildcard,
            (Type::Variable(name), Variables::Declared(parameters)) => match parameters.get(name) {
                Some(&index) => TypeExprKind::Parameter(index),
                None => self.not_a_parameter(&format!("'{}", self.program.name(*name)), span),
            },
            (Type::Wildcard, Variables::Declared(_)) => self.not_a_parameter("_", span),
            (Type::Tuple(parts), _) => TypeExprKind::Tuple(all(self, parts)),
            (Type::Arrow(tree::Label::Positional, argument, effects, result), _) => {
                let sides = all(self, &[*argument, *result]);
                TypeExprKind::Arrow(sides[0], self.effects(effects, variables), sides[1])
            }
            (Type::Named(name, arguments, effects), _) => {
                let arguments = all(self, arguments);
                match self.named_type(name.name, arguments, effects, variables, span) {
                    Some(ty) => return ty,
                    None => TypeExprKind::Wildcard,
                }
            }
            _ => self.unsupported(span).unwrap_or(TypeExprKind::Wildcard),
        };
        self.push_type(kind, span)
    }

    /// A declaration that lists no operations allows none, even once expanded in an annotation.
    fn effects(&mut self, effects: &tree::Effects, variables: &Variables) -> WrittenEffects {
        let none = matches!(variables, Variables::Declared(_)).then_some(&[][..]);
        let names = effects.as_deref().or(none)?;
        Some(names.iter().filter_map(|&name| self.find_operation(name)).collect())
    }

    fn not_a_parameter(&mut self, name: &str, span: Span) -> TypeExprKind {
        let message = format!("`{name}` is not a parameter of this declaration");
        self.report(
            Diagnostic::new(ErrorCode::UnknownName, message)
                .label(Role::Here, span, "not declared")
                .help(
                    "a type lists its parameters, `type 'a t = …`; an operation or an exception \
                     has none, so give it one concrete type",
                ),
        );
        TypeExprKind::Wildcard
    }

    fn arity(&self, meaning: TypeName) -> usize {
        match meaning {
            TypeName::Base(_) => 0,
            TypeName::Cell(_) | TypeName::Code => 1,
            TypeName::Continuation => 2,
            TypeName::Variant(decl) => self.program.decls[decl].parameters.len(),
            TypeName::Abbreviation(id) => self.abbreviations[id].decl.parameters.len(),
        }
    }

    /// A syntax tree is often called `expr`. With an argument, that name still means code.
    fn find_type(&mut self, name: Name, given: usize) -> Option<TypeName> {
        let found = self.scope.types.get(&self.unqualified(name.symbol)).copied();
        let meaning = found.or_else(|| self.unknown(Namespace::Type, name))?;
        let (arity, text) = (self.arity(meaning), self.program.name(name.symbol));
        if arity == given {
            return Some(meaning);
        }
        if text == "expr" && given == 1 {
            return Some(TypeName::Code);
        }
        let (wanted, example) = match arity {
            0 => ("no argument".to_owned(), text.to_owned()),
            1 => ("one argument".to_owned(), format!("int {text}")),
            _ => (format!("{arity} arguments"), format!("(int, …) {text}")),
        };
        let message = format!("the type `{text}` takes {wanted}, but is given {given}");
        self.report(
            Diagnostic::new(ErrorCode::Arity, message)
                .label(Role::Here, name.span, format!("takes {wanted}"))
                .help(format!("write it as in `{example}`")),
        );
        None
    }

    fn named_type(
        &mut self,
        name: Name,
        arguments: Box<[TypeExprId]>,
        effects: &tree::Effects,
        variables: &Variables,
        span: Span,
    ) -> Option<TypeExprId> {
        let kind = match self.find_type(name, arguments.len())? {
            TypeName::Code => TypeExprKind::Code(arguments[0], self.effects(effects, variables)),
            TypeName::Continuation => TypeExprKind::Continuation(
                arguments[0],
                self.effects(effects, variables),
                arguments[1],
            ),
            _ if effects.is_some() => {
                self.report(
                    Diagnostic::new(ErrorCode::Syntax, "this type cannot perform operations")
                        .label(Role::Here, span, "not code, a function or a continuation")
                        .help("write `(t ! Op) expr`, `a -[Op]-> b` or `(a, b ! Op) continuation`"),
                );
                return None;
            }
            TypeName::Base(base) => TypeExprKind::Base(base),
            TypeName::Cell(kind) => TypeExprKind::Cell(kind, arguments[0]),
            TypeName::Variant(decl) => TypeExprKind::Data(decl, arguments),
            TypeName::Abbreviation(id) => {
                let body = self.expansion(id)?;
                let shared = arguments.is_empty();
                return Some(if shared { body } else { self.instance(body, &arguments, span) });
            }
        };
        Some(self.push_type(kind, span))
    }

    /// The body of an abbreviation, in terms of its parameters.
    pub(super) fn expansion(&mut self, id: AbbreviationId) -> Option<TypeExprId> {
        let decl = self.abbreviations[id].decl;
        match self.abbreviations[id].expansion {
            Expansion::Done(body) => Some(body),
            Expansion::Pending(body) => {
                self.abbreviations[id].expansion = Expansion::InProgress;
                let body = deeper(|| self.type_expr(body, &Variables::declared(&decl.parameters)));
                self.abbreviations[id].expansion = Expansion::Done(body);
                Some(body)
            }
            Expansion::InProgress => {
                let name = self.program.name(decl.name.symbol);
                let message =
                    format!("the abbreviation `{name}` stands for a type that holds itself");
                self.report(
                    Diagnostic::new(ErrorCode::TypeMismatch, message)
                        .label(Role::Here, decl.name.span, "this would never end")
                        .help(format!("make it a variant: `type {name} = Wrap of …`")),
                );
                let placeholder = self.push_type(TypeExprKind::Wildcard, decl.name.span);
                self.abbreviations[id].expansion = Expansion::Done(placeholder);
                None
            }
        }
    }

    /// `body` with `arguments` for its parameters.
    fn instance(&mut self, body: TypeExprId, arguments: &[TypeExprId], span: Span) -> TypeExprId {
        let mut kind = self.program.type_exprs[body].kind.clone();
        if let TypeExprKind::Parameter(index) = kind {
            return arguments[index];
        }
        if self.stopped() {
            return body;
        }
        let parts = match &mut kind {
            TypeExprKind::Tuple(parts) | TypeExprKind::Data(_, parts) => parts.iter_mut().collect(),
            TypeExprKind::Arrow(a, _, b) | TypeExprKind::Continuation(a, _, b) => vec![a, b],
            TypeExprKind::Code(a, _) | TypeExprKind::Cell(_, a) => vec![a],
            _ => return body,
        };
        for part in parts {
            *part = deeper(|| self.instance(*part, arguments, span));
        }
        self.push_type(kind, span)
    }
}
