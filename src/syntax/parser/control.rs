//! The expressions that start with a keyword. Each extends as far to the right as it can.

use super::{Parsed, Parser};
use crate::program::{Direction, Literal};
use crate::span::Span;
use crate::syntax::fault::syntax_error;
use crate::syntax::token::Token;
use crate::syntax::tree::{Case, Expr, ExprId, Pattern, PatternId, Selector};

impl Parser<'_> {
    /// `if a then b else if c then d else e`. A chain of any length is not nesting.
    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let mut earlier = Vec::new();
        let (keyword, last) = loop {
            let keyword = self.advance();
            let condition = self.sequence()?;
            self.close(keyword, "then")?;
            let then = self.expr()?;
            if !self.eat(Token::Else) {
                break (keyword, Expr::If(condition, then, None));
            }
            if self.token != Token::If {
                break (keyword, Expr::If(condition, then, Some(self.expr()?)));
            }
            earlier.push((keyword, condition, then));
        };
        let last = self.push_expr(last, keyword);
        Ok(earlier.into_iter().rfold(last, |otherwise, (keyword, condition, then)| {
            self.push_expr(Expr::If(condition, then, Some(otherwise)), keyword)
        }))
    }

    /// `fun p … -> e` or `function p -> e | …`
    pub(super) fn lambda(&mut self) -> Parsed<ExprId> {
        let (token, keyword) = (self.token, self.advance());
        if token == Token::Fun {
            return self.function("->", keyword);
        }
        self.eat(Token::Bar);
        let cases = self.separated("|", |parser| parser.pattern().and_then(|p| parser.case(p)))?;
        Ok(self.push_expr(Expr::Function(cases), keyword))
    }

    /// `p … [: t] = e` or `p … [: t] -> e`, as one function for each parameter.
    pub(super) fn function(&mut self, separator: &str, first: Span) -> Parsed<ExprId> {
        let mut parameters = vec![(first, self.simple_pattern()?)];
        while self.starts_pattern() {
            parameters.push((self.span, self.simple_pattern()?));
        }
        let result = if separator == "=" { Self::type_expr } else { Self::applied_type };
        let annotation = self.eat(Token::Colon).then(|| result(self)).transpose()?;
        if !self.eat_symbol(separator) {
            return Err(self.unexpected(&format!("`{separator}`")));
        }
        let start = self.span;
        let body = self.sequence()?;
        let body = annotation.map_or(body, |ty| self.push_expr(Expr::Annotated(body, ty), start));
        Ok(parameters.into_iter().rfold(body, |body, (start, parameter)| {
            self.push_expr(Expr::Fun(parameter, body), start)
        }))
    }

    /// `[when g] -> e`
    fn case(&mut self, pattern: PatternId) -> Parsed<Case> {
        let guard = self.eat(Token::When).then(|| self.sequence()).transpose()?;
        self.expect(Token::Arrow, "`->`")?;
        Ok(Case { pattern, guard, body: self.sequence()? })
    }

    pub(super) fn match_or_try(&mut self) -> Parsed<ExprId> {
        let (is_try, keyword) = (self.token == Token::Try, self.advance());
        let scrutinee = self.sequence()?;
        self.close(keyword, "with")?;
        self.eat(Token::Bar);
        let clauses = self.separated("|", |parser| {
            let (selector, pattern) = match parser.token {
                Token::Effect => parser.effect_pattern()?,
                _ if is_try => (Selector::Exception, parser.pattern()?),
                Token::Exception => (Selector::Exception, parser.exception_pattern()?),
                _ => (Selector::Value, parser.pattern()?),
            };
            Ok((selector, parser.case(pattern)?))
        })?;
        if !is_try && !clauses.iter().any(|(selector, _)| matches!(selector, Selector::Value)) {
            let error = syntax_error(keyword, "this `match` has no case for a value", "here");
            return Err(error.help("add a case such as `| v -> v`, or use `try`").into());
        }
        Ok(self.push_expr(Expr::Match(scrutinee, clauses), keyword))
    }

    /// `exception A | exception B`
    fn exception_pattern(&mut self) -> Parsed<PatternId> {
        self.joined("|", Pattern::Or, |parser| {
            parser.expect(Token::Exception, "`exception`")?;
            parser.constructor_pattern()
        })
    }

    /// `effect Op p, k`
    fn effect_pattern(&mut self) -> Parsed<(Selector, PatternId)> {
        self.advance();
        let pattern = self.constructor_pattern()?;
        let (operation, argument) = match self.tree.patterns[pattern] {
            (Pattern::Construct(operation, argument), _) => (operation, argument),
            (_, span) => {
                let message = "an `effect` clause must name one operation";
                let error = syntax_error(span, message, "expected an operation");
                return Err(error.help("write `effect Op x, k -> …` for each operation").into());
            }
        };
        let unit = (Pattern::Literal(Literal::Unit), operation.span);
        let argument = argument.unwrap_or_else(|| self.tree.patterns.push(unit));
        self.expect(Token::Comma, "`,` and a name for the continuation")?;
        let continuation = self.binder("a name for the continuation")?;
        Ok((Selector::Effect { operation, continuation }, argument))
    }

    /// A variable or `_`.
    fn binder(&mut self, wanted: &str) -> Parsed<PatternId> {
        match self.token {
            Token::Lower | Token::Underscore => self.simple_pattern(),
            _ => Err(self.unexpected(wanted)),
        }
    }

    pub(super) fn for_loop(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let index = self.binder("a name for the index")?;
        self.equals()?;
        let from = self.sequence()?;
        let direction = if self.eat(Token::Downto) {
            Direction::Down
        } else {
            self.expect(Token::To, "`to` or `downto`")?;
            Direction::Up
        };
        let to = self.sequence()?;
        let body = self.loop_body(keyword)?;
        Ok(self.push_expr(Expr::For { index, from, direction, to, body }, keyword))
    }

    pub(super) fn while_loop(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let condition = self.sequence()?;
        let body = self.loop_body(keyword)?;
        Ok(self.push_expr(Expr::While(condition, body), keyword))
    }

    fn loop_body(&mut self, keyword: Span) -> Parsed<ExprId> {
        self.close(keyword, "do")?;
        let body = self.sequence()?;
        self.close(keyword, "done")?;
        Ok(body)
    }
}
