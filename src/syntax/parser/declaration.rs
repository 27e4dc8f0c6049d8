//! Declarations of types, constructors and operations.

use super::{Parsed, Parser};
use crate::program::Label;
use crate::syntax::fault::syntax_error;
use crate::syntax::token::Token;
use crate::syntax::tree::{
    Arguments, Constructor, Definition, Extension, Field, Item, Name, Path, Type, TypeDecl, TypeId,
    TypeParameter,
};

const TYPE_NAME: &str = "the name of a type";

impl Parser<'_> {
    /// What follows `type`: a group of declarations, or more constructors for a type.
    pub(super) fn type_item(&mut self) -> Parsed<Item> {
        let mut recursive = !self.eat(Token::Nonrec);
        let (parameters, path) = (self.type_parameters()?, self.lower_path(TYPE_NAME)?);
        if path.module.is_some() || self.text() == "+=" {
            self.expect_symbol("+=")?;
            self.eat(Token::Private);
            self.eat(Token::Bar);
            let constructors = self.separated("|", Self::extension_constructor)?;
            return Ok(Item::Extend { path, parameters, constructors });
        }
        let substituted = self.text() == ":=";
        recursive &= !substituted;
        let binder = if substituted { ":=" } else { "=" };
        let mut decls = vec![self.type_decl(parameters, path.name, binder)?];
        while self.eat(Token::And) {
            self.attributes()?;
            let (parameters, name) = (self.type_parameters()?, self.name(Token::Lower, TYPE_NAME)?);
            decls.push(self.type_decl(parameters, name, binder)?);
        }
        Ok(Item::Types { recursive, substituted, decls: decls.into() })
    }

    /// `'a`, `(+'a, _)` or nothing.
    pub(super) fn type_parameters(&mut self) -> Parsed<Box<[TypeParameter]>> {
        match self.token {
            Token::OpenParen => self.parenthesised(|p| p.separated(",", Self::type_parameter)),
            Token::TypeVariable | Token::Underscore | Token::Prefix | Token::Infix(_) => {
                Ok(Box::new([self.type_parameter()?]))
            }
            _ => Ok(Box::default()),
        }
    }

    pub(super) fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let (mut covariant, mut contravariant) = (false, false);
        while let marks @ ("+" | "-" | "!" | "+!" | "-!" | "!+" | "!-") = self.text() {
            covariant |= marks.contains('+');
            contravariant |= marks.contains('-');
            self.advance();
        }
        let name = if self.eat(Token::Underscore) { None } else { Some(self.type_variable()?) };
        Ok(TypeParameter { name, covariant, contravariant })
    }

    /// `[= manifest] [= [private] definition] [constraint a = b]`, where `binder` is the first `=`.
    fn type_decl(
        &mut self,
        parameters: Box<[TypeParameter]>,
        name: Name,
        binder: &str,
    ) -> Parsed<TypeDecl> {
        let (mut manifest, mut private, mut definition) = (None, false, None);
        if self.eat_symbol(binder) {
            private = self.eat(Token::Private);
            definition = self.definition()?;
            if definition.is_none() {
                manifest = Some(self.type_expr()?);
                if !private && self.eat_symbol("=") {
                    private = self.eat(Token::Private);
                    let found = self.definition()?;
                    definition =
                        Some(found.ok_or_else(|| self.unexpected("constructors or fields"))?);
                }
            }
        }
        let definition = definition.unwrap_or(Definition::None);
        if matches!(definition, Definition::Extensible) {
            self.redefine(name);
        }
        let (constraints, derives) = (self.type_constraints()?, self.item_attributes()?);
        Ok(TypeDecl { name, parameters, manifest, private, definition, constraints, derives })
    }

    /// Any number of `constraint a = b`.
    pub(super) fn type_constraints(&mut self) -> Parsed<Box<[(TypeId, TypeId)]>> {
        std::iter::from_fn(|| self.after(Token::Constraint, Self::type_equation).transpose())
            .collect()
    }

    pub(super) fn type_equation(&mut self) -> Parsed<(TypeId, TypeId)> {
        let left = self.type_expr()?;
        self.expect_symbol("=")?;
        Ok((left, self.type_expr()?))
    }

    /// Takes `A | B`, `{ … }` or `..`, if that comes next.
    fn definition(&mut self) -> Parsed<Option<Definition>> {
        Ok(Some(match self.token {
            Token::OpenBrace => Definition::Record(self.fields()?),
            Token::DoubleDot => {
                self.advance();
                Definition::Extensible
            }
            _ => match (self.eat(Token::Bar), self.at_constructor()) {
                (_, true) => Definition::Variant(self.separated("|", Self::constructor)?),
                (true, false) if matches!(self.token, Token::Lower | Token::Upper) => {
                    return Err(self.unexpected("a capitalised name"));
                }
                (true, false) => Definition::Variant(Box::default()),
                (false, false) => return Ok(None),
            },
        }))
    }

    fn at_constructor(&self) -> bool {
        use crate::syntax::Precedence::Cons;
        match self.token {
            Token::True | Token::False => true,
            Token::Upper => !matches!(self.peek(1), Token::Dot | Token::OpenParen),
            Token::OpenList => self.peek(1) == Token::CloseList,
            Token::OpenParen => matches!(self.peek(1), Token::CloseParen | Token::Infix(Cons)),
            _ => false,
        }
    }

    /// `{ f : t; mutable g : 'a. u }`
    fn fields(&mut self) -> Parsed<Box<[Field]>> {
        const WANTED: &str = "the name of a field";
        let fields = self.some_elements("}", WANTED, |parser| {
            parser.attributes()?;
            if parser.token == Token::CloseBrace {
                return Ok(None);
            }
            let (mutable, name) = (parser.eat(Token::Mutable), parser.name(Token::Lower, WANTED)?);
            parser.expect(Token::Colon, "`:`")?;
            Ok(Some(Field { name, mutable, ty: parser.poly_type()? }))
        })?;
        let fields: Box<[Field]> = fields.into_iter().flatten().collect();
        if fields.is_empty() { Err(self.unexpected(WANTED)) } else { Ok(fields) }
    }

    /// `A`, `A of arguments`, `A : result` or `A : arguments -> result`
    fn constructor(&mut self) -> Parsed<Constructor> {
        let name = match self.special_constructor() {
            Some(name) => name,
            None => self.name(Token::Upper, "a capitalised name")?,
        };
        let (mut arguments, mut result) = (Arguments::Tuple(Box::default()), None);
        if self.eat(Token::Of) {
            let first = self.span;
            arguments = match self.constructor_arguments()? {
                // A `.qsc` file may leave out the parentheses in `A of (a -> b)`.
                Arguments::Tuple(parts) if self.is_qsc() && matches!(self.text(), "->" | "-") => {
                    let argument = self.product(parts, first);
                    Arguments::Tuple(Box::new([self.arrow_after(
                        Label::Positional,
                        argument,
                        first,
                    )?]))
                }
                arguments => arguments,
            };
        } else if self.eat(Token::Colon) {
            self.quantifiers()?;
            match self.constructor_arguments()? {
                Arguments::Tuple(parts) if parts.len() == 1 && self.token != Token::Arrow => {
                    result = Some(parts[0]);
                }
                written => {
                    self.expect(Token::Arrow, "`->`")?;
                    (arguments, result) = (written, Some(self.applied_type()?));
                }
            }
        }
        self.attributes()?;
        Ok(Constructor { name, arguments, result })
    }

    fn constructor_arguments(&mut self) -> Parsed<Arguments> {
        match self.token {
            Token::OpenBrace => self.fields().map(Arguments::Record),
            _ => self.separated("*", Self::applied_type).map(Arguments::Tuple),
        }
    }

    /// A [constructor](Self::constructor), or `E = M.F`.
    pub(super) fn extension_constructor(&mut self) -> Parsed<Extension> {
        let constructor = self.constructor()?;
        if self.previous.end != constructor.name.span.end || !self.eat_symbol("=") {
            return Ok(Extension::New(constructor));
        }
        let path = self.constructor_path()?;
        self.attributes()?;
        Ok(Extension::Rebound(constructor.name, path))
    }

    /// `Op : [a ->] b`. The first arrow is the operation's own, so `b` may be a function.
    pub(super) fn operation(&mut self) -> Parsed<Item> {
        let name = self.name(Token::Upper, "a capitalised name")?;
        self.expect(Token::Colon, "`:`")?;
        let first = self.tuple_type()?;
        Ok(match self.after(Token::Arrow, Self::type_expr)? {
            Some(result) => Item::Effect { name, argument: Some(first), result },
            None => Item::Effect { name, argument: None, result: first },
        })
    }

    /// Notes that the file gives `name` a meaning of its own.
    pub(super) fn redefine(&mut self, name: Name) {
        let text = self.source(name.span);
        if matches!(text, "t" | "eff" | "Effect" | "Deep") && !self.redefined.contains(&text) {
            self.redefined.push(text);
        }
    }

    /// Whether `path` is, in a `.qsc` file, one of the `spellings` and has its predefined meaning.
    pub(super) fn is_predefined(&self, path: Path, spellings: &[&str]) -> bool {
        let start = path.module.map_or(path.name.span, |module| self.tree.modules[module].1);
        let text = self.source(start.to(path.name.span));
        self.is_qsc()
            && spellings.contains(&text)
            && !self.redefined.iter().any(|name| text.split('.').next() == Some(name))
    }

    pub(super) fn is_effect_type(&self, path: Path) -> bool {
        self.is_predefined(path, &["Effect.t", "t", "eff"])
    }

    /// In a `.qsc` file, `type _ Effect.t += Op : a -> b t` is `effect Op : a -> b`.
    pub(super) fn as_operation(&mut self, extension: Extension) -> Parsed<Item> {
        let span = match extension {
            Extension::New(Constructor {
                name,
                arguments: Arguments::Tuple(parts),
                result: Some(ty),
            }) => match &self.tree.types[ty] {
                (Type::Named(path, arguments, None), _)
                    if arguments.len() == 1 && self.is_effect_type(*path) =>
                {
                    let result = arguments[0];
                    let argument = match *parts {
                        [] => None,
                        [only] => Some(only),
                        [first, .., last] => {
                            let span = self.tree.types[first].1.to(self.tree.types[last].1);
                            Some(self.tree.types.push((Type::Tuple(parts), span)))
                        }
                    };
                    return Ok(Item::Effect { name, argument, result });
                }
                (_, span) => *span,
            },
            Extension::New(Constructor { name, .. }) | Extension::Rebound(name, _) => name.span,
        };
        let message = "an operation's type must end in `Effect.t`";
        let error = syntax_error(span, message, "expected `… Effect.t`");
        Err(error.help("write `Op : a -> b Effect.t`").into())
    }
}
