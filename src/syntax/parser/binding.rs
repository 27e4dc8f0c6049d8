//! `let` in all its forms, and the parameters of functions.

use super::errors::refused;
use super::{Parsed, Parser};
use crate::program::Label;
use crate::span::Span;
use crate::syntax::token::Token;
use crate::syntax::tree::{Bindings, Expr, ExprId, Item, Name, Pattern, PatternId, TypeId};

/// `let … `, up to where its `in` would be.
pub struct Opening {
    pub keyword: Span,
    /// The `name` of `let%name`.
    pub extension: Option<Name>,
    pub bound: Bound,
}

pub enum Bound {
    Values(Bindings),
    /// `let* p = a and* q = b`
    Operators(Box<[(Name, PatternId, ExprId)]>),
    /// `let open`, `let module` or `let exception`
    Item(Box<Item>),
}

/// `: ty`, `:> to` or both, or neither.
#[derive(Clone, Copy, Default)]
pub struct Written {
    ty: Option<TypeId>,
    to: Option<TypeId>,
}

/// One parameter of a function.
enum Parameter {
    Value {
        label: Label,
        pattern: PatternId,
        default: Option<ExprId>,
    },
    /// `(type a)`
    Type(Name),
}

impl Parser<'_> {
    pub(super) fn opening(&mut self) -> Parsed<Opening> {
        let keyword = self.span;
        if self.token == Token::LetOperator {
            let bound = Bound::Operators(self.nested(Self::operator_bindings)?);
            return Ok(Opening { keyword, extension: None, bound });
        }
        self.advance();
        let kind = self.token;
        if matches!(kind, Token::Open | Token::Module | Token::Exception) {
            self.advance();
            self.eat_symbol("!");
        }
        let extension = self.extension()?;
        let item = match kind {
            Token::Open => Item::Open(self.nested(Self::module_expr)?),
            Token::Module => Item::Module(self.module_name()?, self.nested(Self::module_binding)?),
            Token::Exception => Item::Exception(self.extension_constructor()?),
            _ => {
                let bound = Bound::Values(self.bindings(keyword, extension.is_some())?);
                return Ok(Opening { keyword, extension, bound });
            }
        };
        Ok(Opening { keyword, extension, bound: Bound::Item(Box::new(item)) })
    }

    /// `opening in body`
    pub(super) fn opened(&mut self, opening: Opening, body: ExprId) -> ExprId {
        let expr = match opening.bound {
            Bound::Values(bindings) => Expr::Let(bindings, body),
            Bound::Operators(bindings) => Expr::LetOperator(bindings, body),
            Bound::Item(item) => Expr::Local(item, body),
        };
        let expr = self.push_expr(expr, opening.keyword);
        self.extended(opening.extension, expr, opening.keyword)
    }

    fn operator_bindings(&mut self) -> Parsed<Box<[(Name, PatternId, ExprId)]>> {
        let mut bindings = Vec::new();
        while bindings.is_empty() || self.token == Token::AndOperator {
            let (operator, (pattern, value)) = (self.take_name(), self.binding(true)?);
            bindings.push((operator, pattern, value));
        }
        Ok(bindings.into())
    }

    /// `[rec] b and …`, after the `let` or `macro` at `keyword`.
    pub(super) fn bindings(&mut self, keyword: Span, may_pun: bool) -> Parsed<Bindings> {
        let recursive = self.eat(Token::Rec);
        match self.token {
            Token::Effect | Token::Type => {
                let message = format!("`{}` cannot come after `let`", self.text());
                let help = "declare it at the top level, without `let`";
                return Err(refused(self.span, message, help));
            }
            Token::Macro => {
                let message = "`macro` takes the place of `let`";
                let help = "write `macro f x = …` or `macro rec f x = …`, at the top level";
                return Err(refused(keyword.to(self.span), message, help));
            }
            _ => {}
        }
        let bindings = self.nested(|parser| {
            parser.separated("and", |parser| {
                parser.attributes()?;
                let binding = parser.binding(may_pun)?;
                parser.item_attributes().map(|_| binding)
            })
        })?;
        Ok(Bindings { recursive, bindings })
    }

    /// `p [: t] = e` or `f p … [: t] = e`. After `let*` or `let%name`, `x` alone is `x = x`.
    fn binding(&mut self, may_pun: bool) -> Parsed<(PatternId, ExprId)> {
        let first = self.span;
        let mut pattern = self.pattern()?;
        if let (Pattern::Var(symbol), span) = self.tree.patterns[pattern] {
            if self.starts_parameter() {
                return Ok((pattern, self.function("=", self.span)?));
            }
            if may_pun && !matches!(self.text(), "=" | ":" | ":>") {
                return Ok((pattern, self.variable(Name { symbol, span })));
            }
        }
        let ty = self.after(Token::Colon, Self::binding_type)?;
        let mut written = Written { ty, to: self.after(Token::Coercion, Self::type_expr)? };
        if let Some(ty) = written.ty.take_if(|_| written.to.is_none()) {
            pattern = self.push_pattern(Pattern::Annotated(pattern, ty), first);
        }
        self.expect_symbol("=")?;
        let (start, value) = (self.span, self.sequence()?);
        Ok((pattern, self.constrained(value, written, start)))
    }

    pub(super) fn type_constraint(&mut self) -> Parsed<Written> {
        self.constraint_by(Self::type_expr)
    }

    /// `: ty :> to`, where `kind` reads each type.
    pub(super) fn constraint_by(
        &mut self,
        kind: fn(&mut Self) -> Parsed<TypeId>,
    ) -> Parsed<Written> {
        Ok(Written { ty: self.after(Token::Colon, kind)?, to: self.after(Token::Coercion, kind)? })
    }

    pub(super) fn constrained(&mut self, inner: ExprId, written: Written, first: Span) -> ExprId {
        match written {
            Written { ty: from, to: Some(to) } => {
                self.push_expr(Expr::Coerced { inner, from, to }, first)
            }
            Written { ty: Some(ty), .. } => self.push_expr(Expr::Annotated(inner, ty), first),
            _ => inner,
        }
    }

    pub(super) fn starts_parameter(&self) -> bool {
        self.starts_pattern() || self.at_label() || self.text() == "~"
    }

    /// `p … [: t] = e` or `p … [: t] -> e`, as one function for each parameter.
    pub(super) fn function(&mut self, separator: &str, first: Span) -> Parsed<ExprId> {
        let mut parameters = Vec::new();
        while parameters.is_empty() || self.starts_parameter() {
            let start = if parameters.is_empty() { first } else { self.span };
            if self.token == Token::OpenParen && self.peek(1) == Token::Type {
                let names = self.parenthesised(Self::abstract_names)?;
                parameters.extend(names.into_iter().map(|name| (start, Parameter::Type(name))));
            } else {
                let (label, pattern, default) = self.parameter()?;
                parameters.push((start, Parameter::Value { label, pattern, default }));
            }
        }
        let written = match separator {
            "=" => self.type_constraint()?,
            _ => Written { ty: self.after(Token::Colon, Self::applied_type)?, to: None },
        };
        self.expect_symbol(separator)?;
        let (start, body) = (self.span, self.sequence()?);
        let body = self.constrained(body, written, start);
        let mut has_more = false;
        Ok(parameters.into_iter().rfold(body, |body, (start, parameter)| {
            let expr = match parameter {
                Parameter::Type(name) => Expr::Abstract(name, body),
                Parameter::Value { label, pattern, default } => {
                    let curried = std::mem::replace(&mut has_more, true);
                    Expr::Fun { label, pattern, default, body, curried }
                }
            };
            self.push_expr(expr, start)
        }))
    }

    /// `type a b`
    pub(super) fn abstract_names(&mut self) -> Parsed<Box<[Name]>> {
        self.advance();
        let mut names = vec![self.name(Token::Lower, "the name of a type")?];
        while self.token == Token::Lower {
            names.push(self.take_name());
        }
        Ok(names.into())
    }

    /// `p`, `~l:p`, `~l`, `~(l : t)`, `?l:(p : t = default)`, `?l` or `?(l : t = default)`
    pub(super) fn parameter(&mut self) -> Parsed<(Label, PatternId, Option<ExprId>)> {
        let is_optional = matches!(self.token, Token::Question | Token::OptionalLabel);
        let given = match self.token {
            Token::Label => return Ok((self.label(), self.simple_pattern()?, None)),
            Token::OptionalLabel => Some(self.label()),
            _ if is_optional || self.text() == "~" => {
                self.advance();
                None
            }
            _ => return Ok((Label::Positional, self.simple_pattern()?, None)),
        };
        let opener = self.span;
        let is_enclosed = self.eat(Token::OpenParen);
        let (label, mut pattern) = match given {
            Some(label) if is_enclosed => (label, self.pattern()?),
            Some(label) => (label, self.binder("a name for the argument")?),
            None => {
                let Name { symbol, span } = self.name(Token::Lower, "the name of a label")?;
                let label = if is_optional { Label::Optional } else { Label::Named };
                (label(symbol), self.push_pattern(Pattern::Var(symbol), span))
            }
        };
        let mut default = None;
        if is_enclosed {
            if let Some(ty) = self.after(Token::Colon, Self::type_expr)? {
                pattern = self.push_pattern(Pattern::Annotated(pattern, ty), opener);
            }
            if is_optional && self.eat_symbol("=") {
                default = Some(self.nested(Self::sequence)?);
            }
            self.close(opener, ")")?;
        }
        Ok((label, pattern, default))
    }
}
