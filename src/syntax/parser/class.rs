//! Classes and objects. Their expressions are kept, and their types are parsed and dropped.

use super::binding::{Bound, Opening};
use super::errors::refused;
use super::{Parsed, Parser};
use crate::span::Span;
use crate::syntax::token::{Token, next_token};
use crate::syntax::tree::{Class, ClassId, Expr, ExprId, Item, Member, PatternId};

const CLASS_NAME: &str = "the name of a class";

/// A parameter of a class: where it starts, its pattern and its default.
type Parameter = (Span, PatternId, Option<ExprId>);

/// The words between `val` or `method` and its name.
#[derive(Default)]
struct Modifiers {
    mutable: bool,
    is_virtual: bool,
}

impl Parser<'_> {
    fn push_class(&mut self, class: Class, first: Span) -> ClassId {
        let span = self.count(first, 1);
        self.tree.classes.push((class, span))
    }

    /// What follows `class` or `class type`. Only a `class` in a structure `has_body`.
    pub(super) fn class_item(&mut self, has_body: bool) -> Parsed<Item> {
        let classes = self.separated("and", |parser| {
            parser.attributes()?;
            parser.eat(Token::Virtual);
            parser.class_arguments(Self::type_parameter)?;
            let name = parser.name(Token::Lower, CLASS_NAME)?;
            let body = if has_body {
                let parameters = parser.class_parameters()?;
                parser.after(Token::Colon, Self::class_type)?;
                parser.expect_symbol("=")?;
                Some(parser.class_function(parameters)?)
            } else {
                if parser.eat_symbol("=") {
                    parser.tree.class_types.push(name.symbol);
                } else {
                    parser.expect(Token::Colon, "`:` or `=`")?;
                }
                parser.class_type().map(|()| None)?
            };
            parser.item_attributes()?;
            Ok((name, body))
        })?;
        Ok(Item::Classes(classes))
    }

    /// Takes `[a, b]`, if that comes next.
    fn class_arguments<T>(&mut self, element: fn(&mut Self) -> Parsed<T>) -> Parsed<()> {
        let opener = self.span;
        if self.eat(Token::OpenList) {
            self.separated(",", element)?;
            self.close(opener, "]")?;
        }
        Ok(())
    }

    fn class_parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while self.starts_parameter() {
            let (first, (_, pattern, default)) = (self.span, self.parameter()?);
            parameters.push((first, pattern, default));
        }
        Ok(parameters)
    }

    /// The class that comes next, as a function of `parameters`.
    fn class_function(&mut self, parameters: Vec<Parameter>) -> Parsed<ClassId> {
        let body = self.nested(Self::class_expr)?;
        Ok(parameters.into_iter().rfold(body, |body, (first, pattern, default)| {
            self.push_class(Class::Fun { pattern, default, body }, first)
        }))
    }

    fn class_expr(&mut self) -> Parsed<ClassId> {
        let mut openings = Vec::new();
        while self.token == Token::Let {
            let opening = self.opening()?;
            self.close(opening.keyword, "in")?;
            openings.push(opening);
        }
        let body = self.applied_class()?;
        openings.into_iter().try_rfold(body, |body, Opening { keyword, bound, .. }| {
            let class = match bound {
                Bound::Values(bindings) => Some(Class::Let(bindings, body)),
                Bound::Item(item) => match *item {
                    Item::Open(module) => Some(Class::Open(module, body)),
                    _ => None,
                },
                Bound::Operators(_) => None,
            };
            let message = "a class can only bind values and open modules";
            let class =
                class.ok_or_else(|| refused(keyword, message, "move this out of the class"))?;
            Ok(self.push_class(class, keyword))
        })
    }

    fn applied_class(&mut self) -> Parsed<ClassId> {
        let first = self.span;
        let mut class = match self.token {
            Token::Fun => {
                self.advance();
                self.attributes()?;
                let parameters = self.class_parameters()?;
                self.expect(Token::Arrow, "`->`")?;
                return self.class_function(parameters);
            }
            Token::OpenParen => self.parenthesised(|parser| {
                let inner = parser.class_expr()?;
                parser.after(Token::Colon, Self::class_type).map(|_| inner)
            })?,
            Token::Object => {
                self.advance();
                self.attributes()?;
                self.object(first)?
            }
            Token::OpenNode | Token::QuotedNode => {
                let node = self.node()?;
                self.push_class(Class::Node(node), first)
            }
            _ => {
                self.class_arguments(Self::type_expr)?;
                let path = self.lower_path(CLASS_NAME)?;
                self.push_class(Class::Path(path), first)
            }
        };
        let arguments: Box<[_]> = self.arguments()?.iter().map(|argument| argument.1).collect();
        if !arguments.is_empty() {
            class = self.push_class(Class::Apply(class, arguments), first);
        }
        self.attributes()?;
        Ok(class)
    }

    /// `(self) members end`, after the `object` at `keyword`.
    pub(super) fn object(&mut self, keyword: Span) -> Parsed<ClassId> {
        let itself = (self.token == Token::OpenParen).then(|| self.simple_pattern()).transpose()?;
        let outer = std::mem::replace(&mut self.in_object, true);
        let members = self.members(keyword, Self::member);
        self.in_object = outer;
        Ok(self.push_class(Class::Object(itself, members?), keyword))
    }

    /// The members of an object or of its type, and the `end`. `member` reads what follows a keyword.
    fn members(
        &mut self,
        keyword: Span,
        member: fn(&mut Self, Token) -> Parsed<Option<Member>>,
    ) -> Parsed<Box<[Member]>> {
        use Token::{Constraint, Inherit, Initializer, Method, Val};
        let mut members = Vec::new();
        loop {
            match self.token {
                token @ (Inherit | Val | Method | Constraint | Initializer) => {
                    self.advance();
                    self.eat_symbol("!");
                    self.attributes()?;
                    members.extend(member(self, token)?);
                }
                Token::OpenItemNode | Token::QuotedItemNode => {
                    members.push(Member::Node(self.node()?))
                }
                Token::OpenFloatingAttribute => drop(self.attribute()?),
                _ => return self.close(keyword, "end").map(|()| members.into()),
            }
            self.item_attributes()?;
        }
    }

    fn modifiers(&mut self) -> Modifiers {
        let mut modifiers = Modifiers::default();
        while matches!(self.token, Token::Mutable | Token::Virtual | Token::Private) {
            modifiers.mutable |= self.token == Token::Mutable;
            modifiers.is_virtual |= self.token == Token::Virtual;
            self.advance();
        }
        modifiers
    }

    fn member(&mut self, keyword: Token) -> Parsed<Option<Member>> {
        match keyword {
            Token::Inherit => {
                let class = self.nested(Self::class_expr)?;
                let name = self.after(Token::As, |parser| parser.name(Token::Lower, "a name"))?;
                return Ok(Some(Member::Inherit(class, name)));
            }
            Token::Constraint => return self.type_equation().map(|_| None),
            Token::Initializer => return Ok(Some(Member::Method(self.sequence()?))),
            _ => {}
        }
        let Modifiers { mutable, is_virtual } = self.modifiers();
        let name = self.name(Token::Lower, "a name")?;
        let value = if is_virtual {
            self.expect(Token::Colon, "`:`")?;
            self.poly_type().map(|_| None)?
        } else if keyword == Token::Val {
            let written = self.type_constraint()?;
            self.expect_symbol("=")?;
            let (first, value) = (self.span, self.sequence()?);
            Some(self.constrained(value, written, first))
        } else if self.starts_parameter() {
            Some(self.function("=", self.span)?)
        } else {
            let ty = self.after(Token::Colon, Self::binding_type)?;
            self.expect_symbol("=")?;
            let (first, body) = (self.span, self.sequence()?);
            Some(ty.map_or(body, |ty| self.push_expr(Expr::Annotated(body, ty), first)))
        };
        Ok(match keyword {
            Token::Val => Some(Member::Variable { name, mutable, value }),
            _ => value.map(Member::Method),
        })
    }

    /// `int -> l:t -> ['a] c`, or the like that ends in `object … end`.
    fn class_type(&mut self) -> Parsed<()> {
        loop {
            let first = self.span;
            match self.token {
                Token::Let => {
                    self.opening()?;
                    self.close(first, "in")?;
                    self.tree.names_class_type = true;
                    continue;
                }
                Token::Object => {
                    self.advance();
                    self.attributes()?;
                    if self.token == Token::OpenParen {
                        self.parenthesised(Self::type_expr)?;
                    }
                    self.nested(|parser| parser.members(first, Self::member_type))?;
                }
                Token::OpenList if self.at_class_arguments() => {
                    self.class_arguments(Self::type_expr)?;
                    let path = self.lower_path(CLASS_NAME)?;
                    self.tree.names_class_type |= path.module.is_some();
                }
                // The name of a class type reads as a type.
                _ => {
                    self.type_label()?;
                    self.tuple_type()?;
                    if self.eat(Token::Arrow) {
                        continue;
                    }
                    self.tree.names_class_type |= self.text_since(first).contains('.');
                }
            }
            return self.attributes();
        }
    }

    /// Whether the current `[` opens the arguments in `[t] c`, and not the variant ``[t | `A]``.
    fn at_class_arguments(&self) -> bool {
        use Token::*;
        let (mut lexer, mut depth) = (self.lexer.clone(), 0_usize);
        loop {
            match next_token(&mut lexer) {
                Bar | Backquote if depth == 0 => return false,
                // Only types nest here, so no token is looked at by more than one such search.
                OpenAttribute | OpenNode | EndOfFile => return true,
                CloseList if depth == 0 => return true,
                CloseList => depth -= 1,
                OpenList | OpenAtLeast | OpenAtMost => depth += 1,
                _ => {}
            }
        }
    }

    fn member_type(&mut self, keyword: Token) -> Parsed<Option<Member>> {
        match keyword {
            Token::Inherit => self.class_type()?,
            Token::Constraint => drop(self.type_equation()?),
            _ => {
                self.modifiers();
                let name = self.name(Token::Lower, "a name")?;
                self.tree.instance_variables.extend((keyword == Token::Val).then_some(name.symbol));
                self.expect(Token::Colon, "`:`")?;
                self.poly_type()?;
            }
        }
        Ok(None)
    }
}
