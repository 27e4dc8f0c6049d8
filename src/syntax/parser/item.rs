//! Top-level items, and the bindings that they share with `let … in`.

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::program::Level;
use crate::span::Span;
use crate::syntax::fault::{Feature, syntax_error};
use crate::syntax::token::Token;
use crate::syntax::tree::{
    Bindings, Constructor, Definition, Expr, ExprId, Item, Name, Pattern, PatternId, Type, TypeDecl,
};

impl Parser<'_> {
    pub(super) fn item(&mut self) -> Parsed<()> {
        let first = self.span;
        let item = match self.token {
            Token::DoubleSemicolon => return self.expect(Token::DoubleSemicolon, "`;;`"),
            Token::Open => return self.open(),
            Token::Type if self.extends_effects() => return self.effect_extension(),
            Token::Let => {
                let bindings = self.bindings()?;
                if self.eat(Token::In) {
                    let body = self.sequence()?;
                    let value = self.push_expr(Expr::Let(bindings, body), first);
                    self.evaluated(value, first)
                } else {
                    Item::Values(Level::Run, bindings)
                }
            }
            Token::Macro => Item::Values(Level::Compile, self.bindings()?),
            Token::Type => {
                self.advance();
                Item::Types(self.separated("and", Self::type_decl)?)
            }
            Token::Effect => {
                self.advance();
                self.operation()?
            }
            Token::Exception => {
                self.advance();
                Item::Exception(self.constructor()?)
            }
            _ if self.starts_expr() && matches!(self.source(self.previous), "" | ";;") => {
                let value = self.sequence()?;
                self.evaluated(value, first)
            }
            _ => {
                let mut error = self.unexpected("the start of an item");
                error.help.get_or_insert_with(|| {
                    "an item starts with `let`, `macro`, `type`, `effect` or `exception`; \
                     to run an expression, write `let () = …`"
                        .to_owned()
                });
                return Err(error);
            }
        };
        self.tree.items.push(item);
        Ok(())
    }

    /// `let _ = value`
    fn evaluated(&mut self, value: ExprId, first: Span) -> Item {
        let bindings = Box::new([(self.push_pattern(Pattern::Wildcard, first), value)]);
        Item::Values(Level::Run, Bindings { recursive: false, bindings })
    }

    /// The names of `Effect` and `Effect.Deep` are always in scope, so opening them does nothing.
    fn open(&mut self) -> Parsed<()> {
        self.advance();
        if !self.at_effect_module() {
            return self.unsupported(Feature::Modules);
        }
        self.advance();
        Ok(())
    }

    /// The error for the `open` of `let open M in`.
    fn local_open(&mut self) -> Box<Diagnostic> {
        let keyword = self.advance();
        let help = if self.at_effect_module() {
            "remove it: `perform` and `continue` are always in scope"
        } else {
            "remove it, and name library functions in full: `List.map`"
        };
        syntax_error(keyword, "qsc does not support `let open`", "not supported").help(help).into()
    }

    fn at_effect_module(&self) -> bool {
        matches!(self.text(), "Effect" | "Effect.Deep" | "Deep")
    }

    /// `let [rec] b and …`, from the `let` or `macro` on.
    pub(super) fn bindings(&mut self) -> Parsed<Bindings> {
        let keyword = self.advance();
        let recursive = self.eat(Token::Rec);
        match self.token {
            Token::Exception | Token::Effect | Token::Type => {
                return self.unsupported(Feature::LocalDeclarations);
            }
            Token::Open => return Err(self.local_open()),
            Token::Infix(_) if keyword.end == self.span.start && !self.text().starts_with('-') => {
                return self.unsupported(Feature::BindingOperators);
            }
            Token::Macro => {
                let message = "`macro` takes the place of `let`";
                let help = "write `macro f x = …` or `macro rec f x = …`, at the top level";
                let error = syntax_error(keyword.to(self.span), message, "here");
                return Err(error.help(help).into());
            }
            _ => {}
        }
        let bindings = self.nested(|parser| parser.separated("and", Self::binding))?;
        Ok(Bindings { recursive, bindings })
    }

    /// `p [: t] = e`, or `f p … [: t] = e`.
    fn binding(&mut self) -> Parsed<(PatternId, ExprId)> {
        let first = self.span;
        let mut pattern = self.pattern()?;
        if matches!(self.tree.patterns[pattern].0, Pattern::Var(_)) && self.starts_pattern() {
            return Ok((pattern, self.function("=", self.span)?));
        }
        if self.eat(Token::Colon) {
            let annotation = self.type_expr()?;
            pattern = self.push_pattern(Pattern::Annotated(pattern, annotation), first);
        }
        self.equals()?;
        Ok((pattern, self.sequence()?))
    }

    pub(super) fn equals(&mut self) -> Parsed<()> {
        if self.eat_symbol("=") { Ok(()) } else { Err(self.unexpected("`=`")) }
    }

    /// `('a, 'b) name = A | B of t`, or `= t`, or nothing.
    fn type_decl(&mut self) -> Parsed<TypeDecl> {
        let parameters = match self.token {
            Token::TypeVariable => Box::new([self.type_variable()?]),
            Token::Underscore => return self.unsupported(Feature::Gadts),
            Token::OpenParen => {
                let opener = self.advance();
                let parameters = self.separated(",", Self::type_variable)?;
                self.close(opener, ")")?;
                parameters
            }
            _ => Box::default(),
        };
        let name = self.declared_name(Token::Lower, "the name of a type")?;
        let definition = if !self.eat_symbol("=") {
            Definition::Variant(Box::default())
        } else if self.eat(Token::Bar) || self.token == Token::Upper {
            Definition::Variant(self.separated("|", Self::constructor)?)
        } else {
            Definition::Abbreviation(self.type_expr()?)
        };
        Ok(TypeDecl { name, parameters, definition })
    }

    fn declared_name(&mut self, token: Token, wanted: &str) -> Parsed<Name> {
        if self.token == token && self.text().contains('.') {
            return self.unsupported(Feature::Modules);
        }
        self.name(token, wanted)
    }

    /// `A [of t]`
    fn constructor(&mut self) -> Parsed<Constructor> {
        let name = self.declared_name(Token::Upper, "a capitalised name")?;
        if self.token == Token::Colon {
            return self.unsupported(Feature::Gadts);
        }
        let argument = self.eat(Token::Of).then(|| self.type_expr()).transpose()?;
        Ok(Constructor { name, argument })
    }

    /// `Op : [a ->] b`. The first arrow is the operation's own, so `b` may be a function.
    fn operation(&mut self) -> Parsed<Item> {
        let name = self.declared_name(Token::Upper, "a capitalised name")?;
        self.expect(Token::Colon, "`:`")?;
        let first = self.tuple_type()?;
        Ok(if self.eat(Token::Arrow) {
            Item::Effect { name, argument: Some(first), result: self.type_expr()? }
        } else {
            Item::Effect { name, argument: None, result: first }
        })
    }

    /// Whether `type _ Effect.t +=` comes next.
    fn extends_effects(&self) -> bool {
        let mut lexer = self.lexer.clone();
        let [_, name, operator] = [(); 3].map(|()| {
            super::next_token(&mut lexer);
            lexer.slice()
        });
        is_effect_type(name) && operator == "+="
    }

    /// `type _ Effect.t += A : a -> b t | …`
    fn effect_extension(&mut self) -> Parsed<()> {
        for _ in ["type", "_", "Effect.t", "+="] {
            self.advance();
        }
        self.eat(Token::Bar);
        let operations = self.separated("|", |parser| {
            let mut operation = parser.operation()?;
            if let Item::Effect { result, .. } = &mut operation {
                *result = match &parser.tree.types[*result] {
                    (Type::Named(name, arguments, None), _)
                        if arguments.len() == 1 && is_effect_type(parser.source(name.span)) =>
                    {
                        arguments[0]
                    }
                    (_, span) => {
                        let message = "an operation's type must end in `Effect.t`";
                        let error = syntax_error(*span, message, "expected `… Effect.t`");
                        return Err(error.help("write `Op : a -> b Effect.t`").into());
                    }
                };
            }
            Ok(operation)
        })?;
        self.tree.items.extend(operations);
        Ok(())
    }
}

fn is_effect_type(name: &str) -> bool {
    matches!(name, "Effect.t" | "t" | "eff")
}
