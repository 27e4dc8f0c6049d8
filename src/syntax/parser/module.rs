//! Modules, module types, and the items that define them.

use super::item::Body;
use super::{Parsed, Parser};
use crate::span::Span;
use crate::syntax::token::Token;
use crate::syntax::tree::{
    Constraint, ConstraintKind, Definition, FunctorParameter, Item, Module, ModuleId, ModuleType,
    ModuleTypeId, Name, TypeDecl,
};

/// The parameters of a functor, each with where it starts.
type Parameters = Vec<(Span, FunctorParameter)>;

impl Parser<'_> {
    pub(super) fn push_module(&mut self, module: Module, first: Span) -> ModuleId {
        let span = self.count(first, 1);
        self.tree.modules.push((module, span))
    }

    fn push_module_type(&mut self, ty: ModuleType, first: Span) -> ModuleTypeId {
        let span = self.count(first, 1);
        self.tree.module_types.push((ty, span))
    }

    /// `M`, or `_`.
    pub(super) fn module_name(&mut self) -> Parsed<Option<Name>> {
        if self.eat(Token::Underscore) {
            return Ok(None);
        }
        let name = self.name(Token::Upper, "a capitalised name")?;
        self.redefine(name);
        Ok(Some(name))
    }

    /// What follows `module`.
    pub(super) fn module_item(&mut self, body: Body) -> Parsed<Item> {
        if self.eat(Token::Rec) {
            let members = self.separated("and", |parser| {
                parser.attributes()?;
                let name = parser.module_name()?;
                let ty = parser.after(Token::Colon, Self::module_type)?;
                let definition = match body {
                    Body::Structure => Some(parser.module_binding()?),
                    Body::Signature if ty.is_none() => return Err(parser.unexpected("`:`")),
                    Body::Signature => None,
                };
                parser.item_attributes()?;
                Ok((name, ty, definition))
            })?;
            return Ok(Item::RecursiveModules(members));
        }
        Ok(match (body, self.module_name()?) {
            (Body::Structure, name) => Item::Module(name, self.module_binding()?),
            (_, name) if self.eat_symbol("=") => Item::Module(name, self.applied_module_path()?),
            (_, Some(name)) if self.eat_symbol(":=") => {
                Item::ModuleSubstitution(name, self.applied_module_path()?)
            }
            (_, name) => {
                let parameters = self.functor_parameters()?;
                self.expect(Token::Colon, "`:`")?;
                let result = self.module_type()?;
                Item::ModuleDecl(name, self.functor_type(parameters, result))
            }
        })
    }

    /// What follows `module type`.
    pub(super) fn module_type_item(&mut self) -> Parsed<Item> {
        let name = self.any_name("the name of a module type")?;
        let substituted = self.eat_symbol(":=");
        let is_defined = substituted || self.eat_symbol("=");
        let definition = is_defined.then(|| self.module_type()).transpose()?;
        Ok(Item::ModuleType { name, definition, substituted })
    }

    /// `(X : S) … [: T] = m`
    pub(super) fn module_binding(&mut self) -> Parsed<ModuleId> {
        let parameters = self.functor_parameters()?;
        let (first, ty) = (self.span, self.after(Token::Colon, Self::module_type)?);
        self.expect_symbol("=")?;
        let body = self.module_expr()?;
        let body = ty.map_or(body, |ty| self.push_module(Module::Sealed(body, ty), first));
        Ok(self.functor(parameters, body))
    }

    /// Any number of `(X : S)` and `()`.
    fn functor_parameters(&mut self) -> Parsed<Parameters> {
        let mut parameters = Vec::new();
        while self.token == Token::OpenParen {
            let first = self.span;
            let parameter = self.parenthesised(|parser| {
                if parser.token == Token::CloseParen {
                    return Ok(FunctorParameter { name: None, ty: None });
                }
                let name = parser.module_name()?;
                parser.expect(Token::Colon, "`:`")?;
                Ok(FunctorParameter { name, ty: Some(parser.module_type()?) })
            })?;
            parameters.push((first, parameter));
        }
        Ok(parameters)
    }

    /// `[functor] (X : S) … ->`
    fn functor_head(&mut self) -> Parsed<Parameters> {
        let first = self.span;
        self.eat(Token::Functor);
        self.attributes()?;
        let mut parameters = self.functor_parameters()?;
        parameters.first_mut().ok_or_else(|| self.unexpected("a parameter such as `(X : S)`"))?.0 =
            first;
        self.expect(Token::Arrow, "`->`")?;
        Ok(parameters)
    }

    fn functor(&mut self, parameters: Parameters, body: ModuleId) -> ModuleId {
        parameters.into_iter().rfold(body, |body, (first, parameter)| {
            self.push_module(Module::Functor(parameter, body), first)
        })
    }

    fn functor_type(&mut self, parameters: Parameters, result: ModuleTypeId) -> ModuleTypeId {
        parameters.into_iter().rfold(result, |result, (first, parameter)| {
            self.push_module_type(ModuleType::Functor(parameter, result), first)
        })
    }

    pub(super) fn module_expr(&mut self) -> Parsed<ModuleId> {
        let first = self.span;
        let mut module = match self.token {
            Token::Functor => {
                let (parameters, body) = (self.functor_head()?, self.nested(Self::module_expr)?);
                return Ok(self.functor(parameters, body));
            }
            Token::OpenParen => self.enclosed_module()?,
            _ => {
                let module = match self.token {
                    Token::Upper => Module::Path(self.module_path()?),
                    Token::OpenNode | Token::QuotedNode => Module::Node(self.node()?),
                    _ => {
                        self.expect(Token::Struct, "a module")?;
                        Module::Structure(
                            self.nested(|p| p.items_until_end(Body::Structure, first))?,
                        )
                    }
                };
                self.push_module(module, first)
            }
        };
        loop {
            self.attributes()?;
            let argument = match self.token {
                Token::OpenParen if self.peek(1) == Token::CloseParen => {
                    self.parenthesised(|_| Ok(None))?
                }
                Token::OpenParen => Some(self.enclosed_module()?),
                _ => return Ok(module),
            };
            module = self.push_module(Module::Apply(module, argument), first);
        }
    }

    /// `(m)`, `(m : S)`, `(val e)` or `(val e : S)`
    fn enclosed_module(&mut self) -> Parsed<ModuleId> {
        let first = self.span;
        if self.peek(1) == Token::Val {
            let value = self.parenthesised(|parser| {
                parser.advance();
                parser.attributes()?;
                let (start, value) = (parser.span, parser.expr()?);
                let written = parser.constraint_by(Self::package_type)?;
                Ok(parser.constrained(value, written, start))
            })?;
            return Ok(self.push_module(Module::Unpack(value), first));
        }
        let (inner, ty) = self.parenthesised(|parser| {
            Ok((parser.module_expr()?, parser.after(Token::Colon, Self::module_type)?))
        })?;
        Ok(ty.map_or(inner, |ty| self.push_module(Module::Sealed(inner, ty), first)))
    }

    /// `S with … -> T`
    pub(super) fn module_type(&mut self) -> Parsed<ModuleTypeId> {
        let first = self.span;
        let mut ty = self.simple_module_type()?;
        while self.eat(Token::With) {
            let mut constraints = vec![self.with_constraint()?];
            // Any other `and` goes on to the next of several recursive modules.
            while self.token == Token::And && matches!(self.peek(1), Token::Type | Token::Module) {
                self.advance();
                constraints.push(self.with_constraint()?);
            }
            ty = self.push_module_type(ModuleType::With(ty, constraints.into()), first);
            self.attributes()?;
        }
        self.functor_type_after(ty, first)
    }

    /// `argument` alone, or `argument -> T`.
    fn functor_type_after(&mut self, argument: ModuleTypeId, first: Span) -> Parsed<ModuleTypeId> {
        if !self.eat(Token::Arrow) {
            return Ok(argument);
        }
        let result = self.chained(Self::module_type)?;
        let parameter = FunctorParameter { name: None, ty: Some(argument) };
        Ok(self.push_module_type(ModuleType::Functor(parameter, result), first))
    }

    fn at_functor_type(&self) -> bool {
        self.token == Token::Functor
            || self.token == Token::OpenParen
                && (self.peek(1) == Token::CloseParen || self.peek(2) == Token::Colon)
    }

    fn simple_module_type(&mut self) -> Parsed<ModuleTypeId> {
        let first = self.span;
        if self.at_functor_type() {
            let (parameters, result) = (self.functor_head()?, self.nested(Self::module_type)?);
            return Ok(self.functor_type(parameters, result));
        }
        let ty = if self.token == Token::OpenParen {
            self.parenthesised(Self::module_type)?
        } else {
            let ty = match self.token {
                Token::OpenNode | Token::QuotedNode => ModuleType::Node(self.node()?.name),
                Token::Sig => {
                    self.advance();
                    ModuleType::Signature(
                        self.nested(|p| p.items_until_end(Body::Signature, first))?,
                    )
                }
                Token::Module => {
                    self.advance();
                    self.expect(Token::Type, "`type of`")?;
                    self.expect(Token::Of, "`of`")?;
                    self.attributes()?;
                    ModuleType::Of(self.nested(Self::module_expr)?)
                }
                _ => ModuleType::Path(self.module_type_path()?),
            };
            self.push_module_type(ty, first)
        };
        self.attributes()?;
        Ok(ty)
    }

    /// `type 'a t = u`, `module M = N` or `module type S = T`, or one of those with `:=`.
    fn with_constraint(&mut self) -> Parsed<Constraint> {
        if self.eat(Token::Type) {
            let parameters = self.type_parameters()?;
            let (path, substituted) = (self.lower_path("the name of a type")?, self.substitutes()?);
            let decl = TypeDecl {
                name: path.name,
                parameters,
                private: self.eat(Token::Private),
                manifest: Some(self.aliased_type()?),
                definition: Definition::None,
                constraints: self.type_constraints()?,
                derives: false,
            };
            return Ok(Constraint { path, substituted, kind: ConstraintKind::Type(decl) });
        }
        self.expect(Token::Module, "`type` or `module`")?;
        if !self.eat(Token::Type) {
            let (path, substituted) = (self.module_path()?, self.substitutes()?);
            let kind = ConstraintKind::Module(self.applied_module_path()?);
            return Ok(Constraint { path, substituted, kind });
        }
        let (path, substituted) = (self.module_type_path()?, self.substitutes()?);
        let ty = self.nested(|parser| {
            let (first, ty) = (parser.span, parser.simple_module_type()?);
            // As in expressions, `:=` is looser than `->` and `=` is tighter.
            if substituted { parser.functor_type_after(ty, first) } else { Ok(ty) }
        })?;
        Ok(Constraint { path, substituted, kind: ConstraintKind::ModuleType(ty) })
    }

    /// Takes `=` or `:=`, and says whether it was `:=`.
    fn substitutes(&mut self) -> Parsed<bool> {
        if self.eat_symbol(":=") { Ok(true) } else { self.expect_symbol("=").map(|()| false) }
    }
}
