//! Types. From loosest to tightest: `->`, `*`, a named type with its arguments.

use super::{Parsed, Parser};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::fault::Feature;
use crate::syntax::token::Token;
use crate::syntax::tree::{Name, Type, TypeId};

impl Parser<'_> {
    fn push_type(&mut self, ty: Type, first: Span) -> TypeId {
        let span = self.since(first);
        self.tree.types.push((ty, span))
    }

    /// `a -> b` or `a -[Op, …]-> b`
    pub(super) fn type_expr(&mut self) -> Parsed<TypeId> {
        let first = self.span;
        let argument = self.tuple_type()?;
        let effects = if self.eat_symbol("-") {
            self.expect(Token::OpenList, "`[`, as in `a -[Op]-> b`")?;
            let effects = self.operations_until_bracket(self.previous)?;
            self.expect(Token::Arrow, "`->`")?;
            Some(effects)
        } else if self.eat(Token::Arrow) {
            None
        } else {
            return Ok(argument);
        };
        let result = deeper(|| self.type_expr())?;
        Ok(self.push_type(Type::Arrow(argument, effects, result), first))
    }

    fn operations(&mut self) -> Parsed<Box<[Name]>> {
        self.separated(",", |parser| parser.name(Token::Upper, "an operation"))
    }

    fn operations_until_bracket(&mut self, opener: Span) -> Parsed<Box<[Name]>> {
        let names =
            if self.token == Token::CloseList { Box::default() } else { self.operations()? };
        self.close(opener, "]")?;
        Ok(names)
    }

    pub(super) fn tuple_type(&mut self) -> Parsed<TypeId> {
        let first = self.span;
        let parts = self.separated("*", Self::applied_type)?;
        Ok(if let [only] = *parts { only } else { self.push_type(Type::Tuple(parts), first) })
    }

    pub(super) fn type_variable(&mut self) -> Parsed<Name> {
        let name = self.text();
        self.expect(Token::TypeVariable, "a type variable such as `'a`")?;
        Ok(self.intern(&name[1..], self.previous))
    }

    /// `int list option`
    pub(super) fn applied_type(&mut self) -> Parsed<TypeId> {
        let first = self.span;
        let mut ty = match self.token {
            Token::OpenParen => self.nested(Self::enclosed_type)?,
            Token::Lower => {
                let name = self.take_name();
                self.push_type(Type::Named(name, Box::default(), None), first)
            }
            Token::TypeVariable => {
                let name = self.type_variable()?;
                if matches!(self.token, Token::Dot | Token::TypeVariable) {
                    return self.unsupported(Feature::Quantifiers);
                }
                self.push_type(Type::Variable(name.symbol), first)
            }
            Token::Type if self.source(self.previous) == ":" => {
                return self.unsupported(Feature::Quantifiers);
            }
            _ => {
                self.expect(Token::Underscore, "a type")?;
                self.push_type(Type::Wildcard, first)
            }
        };
        while self.token == Token::Lower {
            let name = self.take_name();
            ty = self.push_type(Type::Named(name, Box::new([ty]), None), first);
        }
        Ok(ty)
    }

    /// `(t)`, `(a, b) name`, `(t ! Op, …) name` or `(t [@performs Op, …])`
    fn enclosed_type(&mut self) -> Parsed<TypeId> {
        let opener = self.advance();
        let arguments = self.separated(",", Self::attributed_type)?;
        let effects = self.eat_symbol("!").then(|| self.operations()).transpose()?;
        self.close(opener, ")")?;
        if let ([only], None) = (&*arguments, &effects) {
            return Ok(*only);
        }
        let name = self.name(Token::Lower, "the name of a type")?;
        Ok(self.push_type(Type::Named(name, arguments, effects), opener))
    }

    /// `t [@performs Op, …]` spells the effects of `t` in a way that OCaml can read and ignore.
    fn attributed_type(&mut self) -> Parsed<TypeId> {
        let ty = self.type_expr()?;
        let opener = self.span;
        if self.eat(Token::OpenAttribute) {
            if !self.eat_symbol("performs") {
                return self.unsupported(Feature::Attributes);
            }
            let written = self.operations_until_bracket(opener)?;
            match &mut self.tree.types[ty].0 {
                Type::Arrow(_, effects, _) | Type::Named(_, _, effects) => *effects = Some(written),
                _ => return Err(Feature::Attributes.report(self.since(opener)).into()),
            }
        }
        Ok(ty)
    }
}
