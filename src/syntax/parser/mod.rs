//! A recursive-descent parser, with precedence climbing for operators.
//!
//! An error abandons its item, and parsing starts again at the next one. So in
//!
//! ```text
//! let a = (1 + ) * 2
//! let b = [1; 2
//! ```
//!
//! each line gets one error, and nothing after the `)` on the first line is looked at.

mod control;
mod expr;
mod item;
mod pattern;
mod types;

use lasso::Rodeo;
use logos::{Lexer, Logos};

use super::MAX_ERRORS;
use super::fault::{Fault, Feature, syntax_error};
use super::token::Token;
use super::tree::{Name, Tree};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::{Limit, Limits};
use crate::span::Span;
use crate::stack::deeper;

/// The error is boxed to keep the parser's frames small.
type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Parses `text`, and interns its names in `names`.
pub fn parse(text: &str, names: &mut Rodeo, limits: &Limits) -> Result<Tree, Vec<Diagnostic>> {
    let nowhere = Span { start: 0, end: 0 };
    if text.len() as u64 > limits.source_bytes.min(u64::from(u32::MAX - 1)) {
        return Err(vec![limits.exceeded(Limit::SourceSize, "the file", nowhere)]);
    }
    let mut parser = Parser {
        lexer: Token::lexer(text),
        token: Token::EndOfFile,
        span: nowhere,
        previous: nowhere,
        depth: 0,
        tree: Tree::default(),
        names,
        limits,
    };
    parser.advance();
    let mut errors = Vec::new();
    while parser.token != Token::EndOfFile && errors.len() < MAX_ERRORS {
        let first = parser.span;
        match parser.item() {
            Ok(()) => {}
            Err(error) if error.code == ErrorCode::Limit => {
                // A file that is already known to be wrong is rejected, not undecided.
                return Err(if errors.is_empty() { vec![*error] } else { errors });
            }
            Err(error) => {
                errors.push(*error);
                parser.skip_item(first);
            }
        }
    }
    if errors.is_empty() { Ok(parser.tree) } else { Err(errors) }
}

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    token: Token,
    span: Span,
    /// The span of the last token taken.
    previous: Span,
    depth: u64,
    tree: Tree,
    names: &'a mut Rodeo,
    limits: &'a Limits,
}

fn next_token(lexer: &mut Lexer<Token>) -> Token {
    let token = lexer.find(|token| *token != Ok(Token::Comment));
    token.map_or(Token::EndOfFile, |token| token.unwrap_or(Token::Invalid(Fault::StrayCharacter)))
}

impl<'a> Parser<'a> {
    /// Takes the current token, and returns its span.
    fn advance(&mut self) -> Span {
        self.previous = self.span;
        self.token = next_token(&mut self.lexer);
        let range = self.lexer.span();
        self.span = Span { start: range.start as u32, end: range.end as u32 };
        self.previous
    }

    /// The token `distance` after the current one.
    fn peek(&self, distance: usize) -> Token {
        let mut lexer = self.lexer.clone();
        (0..distance).fold(self.token, |_, _| next_token(&mut lexer))
    }

    fn source(&self, span: Span) -> &'a str {
        self.lexer.source().get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    fn text(&self) -> &'a str {
        self.source(self.span)
    }

    /// From `first` to the last token taken.
    fn since(&self, first: Span) -> Span {
        first.to(self.previous)
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// Takes an operator that is also punctuation, such as `=`.
    fn eat_symbol(&mut self, symbol: &str) -> bool {
        self.text() == symbol && self.eat(self.token)
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes the token spelled `closer`, which the one at `opener` calls for.
    fn close(&mut self, opener: Span, closer: &str) -> Parsed<()> {
        if self.eat_symbol(closer) {
            return Ok(());
        }
        let error = self.unexpected(&format!("`{closer}`"));
        if matches!(self.token, Token::Invalid(_)) {
            return Err(error);
        }
        let label = format!("this `{}` needs its `{closer}`", self.source(opener));
        Err(error.label(Role::Related, opener, label).into())
    }

    fn intern(&mut self, text: &str, span: Span) -> Name {
        Name { symbol: self.names.get_or_intern(text), span }
    }

    /// Takes the current token as a name.
    fn take_name(&mut self) -> Name {
        let span = self.advance();
        self.intern(self.source(span), span)
    }

    fn name(&mut self, token: Token, wanted: &str) -> Parsed<Name> {
        if self.token == token { Ok(self.take_name()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes `( + )`, if that comes next.
    fn operator_name(&mut self) -> Option<Name> {
        let found = self.token == Token::OpenParen
            && matches!(self.peek(1), Token::Infix(_) | Token::Prefix)
            && self.peek(2) == Token::CloseParen;
        found.then(|| {
            let first = self.advance();
            let symbol = self.take_name().symbol;
            Name { symbol, span: first.to(self.advance()) }
        })
    }

    /// One or more of `element`, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Box<[T]>> {
        let mut elements = vec![element(self)?];
        while self.eat_symbol(separator) {
            elements.push(element(self)?);
        }
        Ok(elements.into())
    }

    /// The elements of a list or an array, from its opening bracket to `closer`.
    fn elements<T>(
        &mut self,
        closer: &str,
        element: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Box<[T]>> {
        let opener = self.advance();
        let mut elements = Vec::new();
        while self.text() != closer {
            elements.push(element(self)?);
            if !self.eat(Token::Semicolon) {
                break;
            }
        }
        self.close(opener, closer)?;
        Ok(elements.into())
    }

    /// Parses a construct that counts towards the limit on nesting.
    fn nested<T>(&mut self, construct: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= self.limits.nesting {
            return Err(self.limits.exceeded(Limit::Nesting, "the program", self.span).into());
        }
        self.depth += 1;
        let result = deeper(|| construct(self));
        self.depth -= 1;
        result
    }

    fn unsupported<T>(&self, feature: Feature) -> Parsed<T> {
        Err(feature.report(self.span).into())
    }

    /// The error for a current token that is not `wanted`.
    #[cold]
    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let text = self.text();
        let found = match self.token {
            Token::Invalid(fault) => return fault.report(text, self.span).into(),
            Token::OpenAttribute => return Feature::Attributes.report(self.span).into(),
            Token::EndOfFile => {
                let message = format!("expected {wanted}, but the file ends");
                return syntax_error(self.previous, message, "nothing follows this").into();
            }
            Token::String => "a string".to_owned(),
            _ => format!("`{text:.40}`"),
        };
        let message = format!("expected {wanted}, but found {found}");
        let mut error = syntax_error(self.span, message, &format!("expected {wanted}"));
        error.help = match self.token {
            Token::Else => Some("a `;` ends an `if`: put a longer branch in `begin … end`"),
            Token::Macro => Some("`macro` starts a top-level item: is the one before it finished?"),
            Token::LeftArrow => {
                Some("`<-` writes to an array, `a.(i) <- v`; for a `ref`, use `:=`")
            }
            _ => None,
        }
        .map(str::to_owned);
        error.into()
    }

    /// How far the token at `span` is indented, if it is the first on its line.
    fn indentation(&self, span: Span) -> Option<usize> {
        let before = self.source(Span { start: 0, end: span.start });
        let line = before.trim_end_matches([' ', '\t']);
        (line.is_empty() || line.ends_with('\n')).then(|| before.len() - line.len())
    }

    /// Skips the rest of the item that began at `first`: up to a `;;`, or to a keyword that starts
    /// both an item and a line and is indented no further.
    fn skip_item(&mut self, first: Span) {
        use Token::{Effect, Exception, Let, Macro, Open, Type};
        let margin = self.indentation(first).unwrap_or(0);
        if self.span == first {
            self.advance();
        }
        while !matches!(self.token, Token::EndOfFile | Token::DoubleSemicolon) {
            if matches!(self.token, Let | Macro | Type | Effect | Exception | Open)
                && self.indentation(self.span).is_some_and(|indent| indent <= margin)
            {
                return;
            }
            self.advance();
        }
    }
}
