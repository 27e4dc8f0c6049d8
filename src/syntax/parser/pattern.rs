//! Patterns. From loosest to tightest: `as`, `|`, `,`, `::`, a constructor with its argument.

use super::errors::refused;
use super::path::{Capitalised, unqualified};
use super::{Parsed, Parser};
use crate::program::Literal;
use crate::span::Span;
use crate::syntax::fault::syntax_error;
use crate::syntax::literal;
use crate::syntax::operator::Precedence;
use crate::syntax::token::Token;
use crate::syntax::tree::{ModuleId, Path, Pattern, PatternId};

fn construct(path: Path, argument: Option<PatternId>) -> Pattern {
    Pattern::Construct { path, existentials: Box::default(), argument }
}

impl Parser<'_> {
    /// Adds a pattern that runs from `first` to the last token taken.
    pub(super) fn push_pattern(&mut self, pattern: Pattern, first: Span) -> PatternId {
        let span = self.count(first, 1);
        self.tree.patterns.push((pattern, span))
    }

    pub(super) fn starts_pattern(&self) -> bool {
        use Token::*;
        matches!(self.token, Lower | Upper | Int | Float | Character | String | True | False)
            || matches!(self.token, Underscore | OpenParen | OpenList | OpenArray | OpenBrace)
            || matches!(self.token, Backquote | Hash | OpenNode | QuotedNode)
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
            let name = self.value_name()?;
            pattern = self.push_pattern(Pattern::Alias(pattern, name), first);
        }
    }

    /// `head` alone, or with more `part`s, which `join` puts together.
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
        let (first, head) = (self.span, self.cons_pattern()?);
        self.tuple_after(head, first)
    }

    fn tuple_after(&mut self, head: PatternId, first: Span) -> Parsed<PatternId> {
        self.joined_after(head, first, ",", Pattern::Tuple, Self::cons_pattern)
    }

    fn cons_pattern(&mut self) -> Parsed<PatternId> {
        let (first, head) = (self.span, self.constructor_pattern()?);
        self.cons_after(head, first)
    }

    fn cons_after(&mut self, head: PatternId, first: Span) -> Parsed<PatternId> {
        self.attributes()?;
        if self.token != Token::Infix(Precedence::Cons) {
            return Ok(head);
        }
        let cons = unqualified(self.take_name());
        let tail = self.chained(Self::cons_pattern)?;
        let pair = self.push_pattern(Pattern::Tuple(Box::new([head, tail])), first);
        Ok(self.push_pattern(construct(cons, Some(pair)), first))
    }

    /// `C p`, `C (type a) p`, `` `A p `` or `lazy p`
    pub(super) fn constructor_pattern(&mut self) -> Parsed<PatternId> {
        let first = self.span;
        if self.at_marked_pattern() {
            return self.marked_pattern();
        }
        if self.eat(Token::Lazy) {
            let (extension, inner) = (self.extension()?, self.simple_pattern()?);
            let pattern = extension.map_or(Pattern::Lazy(inner), Pattern::Node);
            return Ok(self.push_pattern(pattern, first));
        }
        let head = self.simple_pattern()?;
        // `(C) p` is no pattern.
        let is_applied = self.tree.patterns[head].1.start == first.start
            && (self.starts_pattern() || self.token == Token::Lazy);
        let pattern = match self.tree.patterns[head].0 {
            Pattern::Construct { path, argument: None, .. } if is_applied => {
                let names_types = self.token == Token::OpenParen && self.peek(1) == Token::Type;
                let names = names_types.then(|| self.parenthesised(Self::abstract_names));
                let existentials = names.transpose()?.unwrap_or_default();
                Pattern::Construct { path, existentials, argument: Some(self.argument_pattern()?) }
            }
            Pattern::Variant(tag, None) if is_applied => {
                Pattern::Variant(tag, Some(self.argument_pattern()?))
            }
            _ => return Ok(head),
        };
        Ok(self.push_pattern(pattern, first))
    }

    /// A bracket counts itself, so `S (S Z)` is no deeper than `S S Z`.
    fn argument_pattern(&mut self) -> Parsed<PatternId> {
        match self.token {
            Token::Upper | Token::Backquote | Token::Lazy => self.nested(Self::constructor_pattern),
            _ => self.simple_pattern(),
        }
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<PatternId> {
        let first = self.span;
        let pattern = match self.token {
            Token::Underscore => {
                self.advance();
                Pattern::Wildcard
            }
            Token::Lower => Pattern::Var(self.take_name().symbol),
            Token::Upper => match self.capitalised("a constructor")? {
                Capitalised::Path(path) => construct(path, None),
                Capitalised::Qualifier(module) => self.qualified_pattern(module, first)?,
            },
            Token::Backquote => Pattern::Variant(self.tag()?, None),
            Token::Hash => {
                self.advance();
                Pattern::Tags(self.lower_path("the name of a type")?)
            }
            Token::OpenParen => match self.operator_name()? {
                Some(name) => Pattern::Var(name.symbol),
                None => match self.cons_name() {
                    Some(cons) => construct(unqualified(cons), None),
                    None => return self.nested(Self::enclosed_pattern),
                },
            },
            Token::OpenList => match self.elements("]", Self::pattern)? {
                none if none.is_empty() => construct(unqualified(self.intern("[]", first)), None),
                elements => Pattern::List(elements),
            },
            Token::OpenArray => Pattern::Array(self.elements("|]", Self::pattern)?),
            Token::OpenBrace => self.record_pattern()?,
            Token::OpenNode | Token::QuotedNode => Pattern::Node(self.node()?.name),
            _ => self.constant_pattern()?,
        };
        Ok(self.push_pattern(pattern, first))
    }

    /// What follows `M.`
    fn qualified_pattern(&mut self, module: ModuleId, first: Span) -> Parsed<Pattern> {
        if let Some(name) = self.cons_name() {
            return Ok(construct(Path { module: Some(module), name }, None));
        }
        match self.token {
            Token::OpenParen | Token::OpenList | Token::OpenArray | Token::OpenBrace => {
                Ok(Pattern::Open(module, self.simple_pattern()?))
            }
            Token::Lower => {
                let span = first.to(self.span);
                let message = format!("`{:.80}` cannot be defined", self.source(span));
                let help = "a variable's name starts with a lower-case letter, and has no `.`";
                Err(syntax_error(span, message, "not a name for a variable").help(help).into())
            }
            _ => Err(self.unexpected("a constructor")),
        }
    }

    /// `{ f = p; M.g : t = q; h; _ }`
    fn record_pattern(&mut self) -> Parsed<Pattern> {
        const WANTED: &str = "the name of a field";
        let mut fields = Vec::new();
        self.some_elements("}", WANTED, |parser| {
            if !fields.is_empty() && parser.eat(Token::Underscore) {
                return Ok(());
            }
            let (first, field) = (parser.span, parser.lower_path(WANTED)?);
            let ty = parser.after(Token::Colon, Self::type_expr)?;
            let pattern = if parser.eat_symbol("=") {
                parser.pattern()?
            } else {
                parser.tree.patterns.push((Pattern::Var(field.name.symbol), field.name.span))
            };
            let annotated =
                ty.map(|ty| parser.push_pattern(Pattern::Annotated(pattern, ty), first));
            fields.push((field, annotated.unwrap_or(pattern)));
            Ok(())
        })?;
        Ok(Pattern::Record(fields.into()))
    }

    /// `1`, `-1` or `'a' .. 'z'`
    fn constant_pattern(&mut self) -> Parsed<Pattern> {
        let (first, low) = (self.span, self.signed_literal()?);
        match (low, self.after(Token::DoubleDot, Self::signed_literal)?) {
            (Some(literal), None) => Ok(Pattern::Literal(literal)),
            (Some(Literal::Char(a)), Some(Some(Literal::Char(b)))) => {
                Ok(Pattern::Range(a.min(b), a.max(b)))
            }
            (Some(_), Some(Some(_))) if !self.in_payload => {
                let help = "use a guard: `n when 1 <= n && n <= 9`";
                Err(refused(self.since(first), "only characters can make a range", help))
            }
            _ => {
                let span = self.since(first);
                Ok(Pattern::Node(self.intern(self.source(span), span)))
            }
        }
    }

    fn signed_literal(&mut self) -> Parsed<Option<Literal>> {
        let sign = self.text();
        if self.at_sign() && matches!(self.peek(1), Token::Int | Token::Float) && sign.len() == 1 {
            self.advance();
        }
        let literal = self.literal("a pattern")?;
        Ok(literal.map(|literal| literal::negated(sign, &literal).unwrap_or(literal)))
    }

    /// `()`, `(p)`, `(p : t)` or `(module M : S)`
    fn enclosed_pattern(&mut self) -> Parsed<PatternId> {
        let opener = self.advance();
        if self.eat(Token::CloseParen) {
            return Ok(self.push_pattern(Pattern::Literal(Literal::Unit), opener));
        }
        if self.is_qsc()
            && (is_staging(self.token)
                || matches!(self.token, Token::Infix(_) if is_staging(self.peek(1))))
        {
            let message = "an operator cannot contain `<<`, `>>` or `$`";
            let help = "these always mean a quote or a splice: choose another name, such as `%>`";
            return Err(refused(self.span, message, help));
        }
        if self.token == Token::CloseQuote {
            let message = "`>.` closes a quote in a file that has had a `.<`";
            let help = "give the operator a name that does not start with `>.`";
            return Err(refused(self.span, message, help));
        }
        let (inner, annotation) = if self.eat(Token::Module) {
            let (extension, name) = (self.extension()?, self.module_name()?);
            let pattern = extension.map_or(Pattern::Unpack(name), Pattern::Node);
            (self.push_pattern(pattern, opener), self.after(Token::Colon, Self::package_type)?)
        } else {
            (self.pattern()?, self.after(Token::Colon, Self::type_expr)?)
        };
        self.close(opener, ")")?;
        Ok(annotation.map_or(inner, |ty| self.push_pattern(Pattern::Annotated(inner, ty), opener)))
    }
}

fn is_staging(token: Token) -> bool {
    matches!(token, Token::OpenQuote | Token::CloseQuote | Token::Splice)
}
