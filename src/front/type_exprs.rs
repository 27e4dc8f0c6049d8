//! Written types for the kernel, with their abbreviations expanded.
//!
//! In a `.qsc` file, `type job = Job of (unit -[Log]-> int)` says which operations a function may
//! perform. The effect pass reads that here, and the printer prints it. MetaOCaml has no use for
//! either, so there every written type is one wildcard.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Front;
use super::lookup::Lookup;
use super::scope::{Entry, Namespace};
use super::terms::{ConId, Head, Ty};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::Limit;
use crate::program::{
    DeclId, Label, Symbol, TypeExpr, TypeExprId, TypeExprKind, TypeSurface, WrittenEffects,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Type};

/// Roughly what one node of a type takes, here and in the effect pass.
const BYTES_PER_TYPE: u64 = 256;

#[derive(Default)]
pub struct TypeExprs {
    /// The size of each type, written out as a tree.
    sizes: IndexVec<TypeExprId, u64>,
    bodies: FxHashMap<ConId, Body>,
    pub wildcard: Option<TypeExprId>,
}

/// The members of a group may name each other in any order, so each is expanded on demand.
#[derive(Clone, Copy)]
enum Body {
    Pending(tree::TypeId),
    Done(TypeExprId),
}

/// The parameters of the declaration that a type is in. An annotation is in none.
pub type Declared<'p> = Option<&'p [Option<Symbol>]>;

impl Front<'_, '_> {
    /// Adds a type, or a placeholder once a limit is passed.
    pub(super) fn push_type(&mut self, mut kind: TypeExprKind, span: Span) -> TypeExprId {
        let sizes = &self.type_exprs.sizes;
        let mut size = kind.children().fold(1, |size, child| sizes[child].saturating_add(size));
        let passed = if size > self.limits.type_size {
            Some((Limit::TypeSize, "this type"))
        } else {
            let bytes = sizes.len() as u64 * BYTES_PER_TYPE;
            (bytes >> 20 > self.limits.memory_mib).then_some((Limit::Memory, "expanding types"))
        };
        let span = self.place(span);
        if let Some((limit, subject)) = passed.filter(|_| !span.is_library()) {
            self.stop(self.limits.exceeded(limit, subject, span));
            (kind, size) = (TypeExprKind::Wildcard, 1);
        }
        self.type_exprs.sizes.push(size);
        self.program.type_exprs.push(TypeExpr { kind, span })
    }

    pub(super) fn wildcard(&mut self) -> TypeExprId {
        self.type_exprs
            .wildcard
            .unwrap_or_else(|| self.push_type(TypeExprKind::Wildcard, Span::LIBRARY))
    }

    /// `parts`, as the one argument of a constructor.
    pub(super) fn product(&mut self, parts: Box<[TypeExprId]>, span: Span) -> TypeExprId {
        if self.is_qsc() {
            self.push_type(TypeExprKind::Tuple(parts), span)
        } else {
            self.wildcard()
        }
    }

    /// Notes that `con` abbreviates `body`, which is expanded while its names are still in scope.
    pub(super) fn abbreviates(&mut self, con: ConId, body: tree::TypeId) {
        if self.is_qsc() {
            self.type_exprs.bodies.insert(con, Body::Pending(body));
        }
    }

    /// The type `ty`, whose names have been checked already.
    pub(super) fn type_expr(&mut self, ty: tree::TypeId, declared: Declared) -> TypeExprId {
        if !self.is_qsc() || self.stopped() {
            return self.wildcard();
        }
        let (ref node, span) = self.tree().types[ty];
        let all = |this: &mut Self, types: &[tree::TypeId]| -> Box<[TypeExprId]> {
            types.iter().map(|&ty| deeper(|| this.type_expr(ty, declared))).collect()
        };
        let kind = match node {
            Type::Variable(name) => {
                let index = declared.and_then(|all| all.iter().position(|one| *one == Some(*name)));
                index.map_or(TypeExprKind::Named(*name), TypeExprKind::Parameter)
            }
            Type::Tuple(parts) => TypeExprKind::Tuple(all(self, parts)),
            Type::Arrow(label, parameter, effects, result) => {
                let mut sides = all(self, &[*parameter, *result]);
                if let Label::Optional(_) = label {
                    sides[0] =
                        self.push_type(TypeExprKind::Data(DeclId::OPTION, sides[..1].into()), span);
                }
                let arrow =
                    TypeExprKind::Arrow(sides[0], self.effects(effects, declared), sides[1]);
                let arrow = self.push_type(arrow, span);
                let label = (*label != Label::Positional).then_some(TypeSurface::Label(*label));
                self.program.type_surface.extend(label.map(|label| (arrow, label)));
                return arrow;
            }
            Type::Named(path, arguments, effects) => {
                let arguments = all(self, arguments);
                let con = match self.find(Namespace::Type, *path) {
                    Lookup::Found(Entry::Type(con)) => con,
                    _ => ConId::UNSEEN,
                };
                let arity = self.terms.cons[con].parameters.len();
                let con = match arguments.len() {
                    given if given == arity => con,
                    1 if self.text(path.name.symbol) == "expr" => ConId::CODE,
                    _ => return self.wildcard(),
                };
                return self.named_type_expr(con, &arguments, effects, declared, span);
            }
            Type::Alias(inner, _) | Type::Poly { body: inner, .. } => {
                return deeper(|| self.type_expr(*inner, declared));
            }
            Type::Open(module, inner) => {
                return self.scoped(|this| {
                    let module = this.qualifier(*module);
                    this.open(&module, span);
                    deeper(|| this.type_expr(*inner, declared))
                });
            }
            Type::Variants(tags, tree::Bound::Exact) => {
                let (tags, whole) =
                    (self.tag_exprs(tags, declared), self.push_type(TypeExprKind::Wildcard, span));
                self.program.type_surface.extend(tags.map(|tags| (whole, tags)));
                return whole;
            }
            Type::Wildcard
            | Type::Variants(..)
            | Type::Package(..)
            | Type::Object(_)
            | Type::Node(_) => TypeExprKind::Wildcard,
        };
        self.push_type(kind, span)
    }

    /// The tags of ``[ t | `A ]``, if those of `t` are known.
    fn tag_exprs(&mut self, tags: &[tree::Tag], declared: Declared) -> Option<TypeSurface> {
        let mut all = Vec::new();
        for tag in tags {
            match *tag {
                tree::Tag::Named(name, argument) => {
                    all.push((
                        name.symbol,
                        argument.map(|ty| deeper(|| self.type_expr(ty, declared))),
                    ));
                }
                tree::Tag::Inherited(ty) => {
                    let ty = deeper(|| self.type_expr(ty, declared));
                    let TypeSurface::Tags(tags) = self.program.type_surface.get(&ty)? else {
                        return None;
                    };
                    all.extend_from_slice(tags);
                }
            }
        }
        all.sort_by_key(|&(name, _)| name);
        all.dedup_by_key(|&mut (name, _)| name);
        Some(TypeSurface::Tags(all.into()))
    }

    /// A declaration that lists no operations allows none, even once expanded in an annotation.
    fn effects(&mut self, effects: &tree::Effects, declared: Declared) -> WrittenEffects {
        let names = effects.as_deref().or(declared.map(|_| &[][..]))?;
        Some(self.written_effects(names))
    }

    fn named_type_expr(
        &mut self,
        con: ConId,
        arguments: &[TypeExprId],
        effects: &tree::Effects,
        declared: Declared,
        span: Span,
    ) -> TypeExprId {
        let manifest = self.terms.cons[con].manifest;
        let is_predefined = !self.type_exprs.bodies.contains_key(&con);
        let head = manifest.filter(|_| is_predefined).map(|manifest| self.terms.head(manifest));
        let kind = match (head, self.terms.cons[con].decl) {
            (Some(Head::Code), _) if con == ConId::CODE => {
                TypeExprKind::Code(arguments[0], self.effects(effects, declared))
            }
            (Some(Head::Continuation), _) if arguments.len() == 2 => TypeExprKind::Continuation(
                arguments[0],
                self.effects(effects, declared),
                arguments[1],
            ),
            _ if effects.is_some() => {
                self.report(
                    Diagnostic::new(ErrorCode::Syntax, "this type cannot perform operations")
                        .label(Role::Here, span, "not code, a function or a continuation")
                        .help("write `(t ! Op) expr`, `a -[Op]-> b` or `(a, b ! Op) continuation`"),
                );
                TypeExprKind::Wildcard
            }
            (Some(Head::Base(base)), _) => TypeExprKind::Base(base),
            (_, Some(decl)) if manifest.is_none() => TypeExprKind::Data(decl, arguments.into()),
            _ => {
                let body = self.expansion(con);
                return if arguments.is_empty() {
                    body
                } else {
                    self.type_instance(body, arguments, span)
                };
            }
        };
        self.push_type(kind, span)
    }

    /// The body of an abbreviation, in terms of its parameters.
    pub(super) fn expansion(&mut self, con: ConId) -> TypeExprId {
        let wildcard = self.wildcard();
        let body = match self.type_exprs.bodies.get(&con).copied() {
            Some(Body::Done(body)) => return body,
            Some(Body::Pending(body)) => {
                // Only a polymorphic variant, or an error, leads back here.
                self.type_exprs.bodies.insert(con, Body::Done(wildcard));
                let parameters = self.terms.cons[con].parameters.clone();
                deeper(|| self.type_expr(body, Some(&parameters)))
            }
            None => {
                return self.terms.cons[con].manifest.map_or(wildcard, |ty| self.type_expr_of(ty));
            }
        };
        self.type_exprs.bodies.insert(con, Body::Done(body));
        body
    }

    /// `body` with `arguments` for its parameters.
    fn type_instance(
        &mut self,
        body: TypeExprId,
        arguments: &[TypeExprId],
        span: Span,
    ) -> TypeExprId {
        let mut kind = self.program.type_exprs[body].kind.clone();
        if let TypeExprKind::Parameter(index) = kind {
            return arguments.get(index).copied().unwrap_or(body);
        }
        if self.stopped() {
            return body;
        }
        let parts = match &mut kind {
            TypeExprKind::Tuple(parts) | TypeExprKind::Data(_, parts) => parts.iter_mut().collect(),
            TypeExprKind::Arrow(a, _, b) | TypeExprKind::Continuation(a, _, b) => vec![a, b],
            TypeExprKind::Code(a, _) | TypeExprKind::Cell(_, a) => vec![a],
            // The tags that the printer knows of may mention the parameters.
            TypeExprKind::Wildcard => Vec::new(),
            _ => return body,
        };
        for part in parts {
            *part = deeper(|| self.type_instance(*part, arguments, span));
        }
        let instance = self.push_type(kind, span);
        if let Some(label @ TypeSurface::Label(_)) = self.program.type_surface.get(&body).cloned() {
            self.program.type_surface.insert(instance, label);
        }
        instance
    }

    /// A predefined type, or the argument of a tag, as if it were declared.
    pub(super) fn type_expr_of(&mut self, ty: Ty) -> TypeExprId {
        let ty = self.terms.expand(ty);
        if !self.proceed(1, Span::LIBRARY) {
            return self.wildcard();
        }
        let head = self.terms.head(ty);
        let parts =
            if let Head::Tags(_) = head { Default::default() } else { self.terms.parts(ty) };
        let parts: Box<[_]> =
            parts.iter().map(|&part| deeper(|| self.type_expr_of(part))).collect();
        let pure = || Some(Box::default());
        let kind = match head {
            Head::Parameter(index) => TypeExprKind::Parameter(index as usize),
            Head::Base(base) => TypeExprKind::Base(base),
            Head::Tuple => TypeExprKind::Tuple(parts),
            Head::Arrow(_) => TypeExprKind::Arrow(parts[0], pure(), parts[1]),
            Head::Continuation => TypeExprKind::Continuation(parts[0], pure(), parts[1]),
            Head::Code => TypeExprKind::Code(parts[0], pure()),
            Head::Cell(kind) => TypeExprKind::Cell(kind, parts[0]),
            Head::Named(con) => match self.terms.cons[con].decl {
                Some(decl) => TypeExprKind::Data(decl, parts),
                None => TypeExprKind::Wildcard,
            },
            Head::Unknown(..) | Head::Rigid(_) | Head::Unseen | Head::Tags(_) | Head::Mark(_) => {
                TypeExprKind::Wildcard
            }
        };
        self.push_type(kind, Span::LIBRARY)
    }
}
