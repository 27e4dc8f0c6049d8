//! Patterns. From loosest to tightest: `as`, `|`, `,`, `::`, a constructor with its argument.

use super::{Parsed, Parser};
use crate::program::Literal;
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::fault::{Feature, syntax_error};
use crate::syntax::literal;
use crate::syntax::operator::Precedence;
use crate::syntax::token::Token;
use crate::syntax::tree::{Pattern, PatternId};

impl Parser<'_> {
    /// Adds a pattern that runs from `first` to the last token taken.
    pub(super) fn push_pattern(&mut self, pattern: Pattern, first: Span) -> PatternId {
        let span = self.since(first);
        self.tree.patterns.push((pattern, span))
    }

    pub(super) fn starts_pattern(&self) -> bool {
        use Token::*;
        matches!(self.token, Lower | Upper | Int | Float | String | True | False | Underscore)
            || matches!(self.token, OpenParen | OpenList | OpenArray)
            || self.at_sign()
    }

    /// An alias takes everything to its left, and may then go on: `a as b, c` is `(a as b), c`.
    pub(super) fn pattern(&mut self) -> Parsed<PatternId> {
        let first = self.span;
        let mut pattern = self.constructor_pattern()?;
        loop {
            pattern = self.cons_after(pattern, first)?;
            pattern = self.tuple_after(pattern, first)?;
            pattern = self.joined_after(pattern, first, "|", Pattern::Or, Self::tuple_pattern)?;
            if !self.eat(Token::As) {
                return Ok(pattern);
            }
            let name = self.name(Token::Lower, "a name")?;
            pattern = self.push_pattern(Pattern::Alias(pattern, name), first);
        }
    }

    /// One `part`, or several that `join` puts together.
    pub(super) fn joined(
        &mut self,
        separator: &str,
        join: fn(Box<[PatternId]>) -> Pattern,
        part: fn(&mut Self) -> Parsed<PatternId>,
    ) -> Parsed<PatternId> {
        let (first, head) = (self.span, part(self)?);
        self.joined_after(head, first, separator, join, part)
    }

    fn joined_after(
        &mut self,
        head: PatternId,
        first: Span,
        separator: &str,
        join: fn(Box<[PatternId]>) -> Pattern,
        part: fn(&mut Self) -> Parsed<PatternId>,
    ) -> Parsed<PatternId> {
        if !self.eat_symbol(separator) {
            return Ok(head);
        }
        let parts = std::iter::once(head).chain(self.separated(separator, part)?).collect();
        Ok(self.push_pattern(join(parts), first))
    }

    fn tuple_pattern(&mut self) -> Parsed<PatternId> {
        self.joined(",", Pattern::Tuple, Self::cons_pattern)
    }

    fn tuple_after(&mut self, head: PatternId, first: Span) -> Parsed<PatternId> {
        self.joined_after(head, first, ",", Pattern::Tuple, Self::cons_pattern)
    }

    fn cons_pattern(&mut self) -> Parsed<PatternId> {
        let (first, head) = (self.span, self.constructor_pattern()?);
        self.cons_after(head, first)
    }

    fn cons_after(&mut self, head: PatternId, first: Span) -> Parsed<PatternId> {
        if self.token != Token::Infix(Precedence::Cons) {
            return Ok(head);
        }
        let cons = self.take_name();
        let tail = deeper(|| self.cons_pattern())?;
        let pair = self.push_pattern(Pattern::Tuple(Box::new([head, tail])), first);
        Ok(self.push_pattern(Pattern::Construct(cons, Some(pair)), first))
    }

    pub(super) fn constructor_pattern(&mut self) -> Parsed<PatternId> {
        if self.token != Token::Upper {
            return self.simple_pattern();
        }
        let name = self.take_name();
        // A bracket counts itself, so `S (S Z)` is no deeper than `S S Z`.
        let argument = self.starts_pattern().then(|| match self.token {
            Token::Upper => self.nested(Self::constructor_pattern),
            _ => self.simple_pattern(),
        });
        Ok(self.push_pattern(Pattern::Construct(name, argument.transpose()?), name.span))
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<PatternId> {
        let first = self.span;
        let pattern = match self.token {
            Token::Underscore => {
                self.advance();
                Pattern::Wildcard
            }
            Token::Lower => Pattern::Var(self.take_name().symbol),
            Token::Upper => Pattern::Construct(self.take_name(), None),
            Token::OpenParen => match self.operator_name() {
                Some(name) => Pattern::Var(name.symbol),
                None => return self.nested(Self::enclosed_pattern),
            },
            Token::OpenList => match self.nested(|parser| parser.elements("]", Self::pattern))? {
                none if none.is_empty() => Pattern::Construct(self.intern("[]", first), None),
                elements => Pattern::List(elements),
            },
            Token::OpenArray => Pattern::Array(self.nested(|p| p.elements("|]", Self::pattern))?),
            _ => Pattern::Literal(self.signed_literal()?),
        };
        Ok(self.push_pattern(pattern, first))
    }

    fn signed_literal(&mut self) -> Parsed<Literal> {
        let sign = self.text();
        if self.at_sign() && matches!(self.peek(1), Token::Int | Token::Float) && sign.len() == 1 {
            self.advance();
        }
        let literal = self.literal()?.ok_or_else(|| self.unexpected("a pattern"))?;
        Ok(literal::negated(sign, &literal).unwrap_or(literal))
    }

    /// `()`, `(p)` or `(p : t)`
    fn enclosed_pattern(&mut self) -> Parsed<PatternId> {
        let opener = self.advance();
        if self.eat(Token::CloseParen) {
            return Ok(self.push_pattern(Pattern::Literal(Literal::Unit), opener));
        }
        match self.token {
            Token::Type => return self.unsupported(Feature::Quantifiers),
            Token::Let | Token::And if matches!(self.peek(1), Token::Infix(_)) => {
                return self.unsupported(Feature::BindingOperators);
            }
            token
                if is_staging(token)
                    || matches!(token, Token::Infix(_) if is_staging(self.peek(1))) =>
            {
                let message = "an operator cannot contain `<<`, `>>` or `$`";
                let help =
                    "these always mean a quote or a splice: choose another name, such as `%>`";
                return Err(syntax_error(self.span, message, "here").help(help).into());
            }
            _ => {}
        }
        let inner = self.pattern()?;
        let annotation = self.eat(Token::Colon).then(|| self.type_expr()).transpose()?;
        self.close(opener, ")")?;
        Ok(annotation.map_or(inner, |ty| self.push_pattern(Pattern::Annotated(inner, ty), opener)))
    }
}

fn is_staging(token: Token) -> bool {
    matches!(token, Token::OpenQuote | Token::CloseQuote | Token::Dollar)
}
