//! The expressions that start with a keyword. Most extend as far to the right as they can.

use super::{Parsed, Parser};
use crate::program::{Direction, Primitive};
use crate::span::Span;
use crate::syntax::token::Token;
use crate::syntax::tree::{Expr, ExprId, Pattern, PatternId};

impl Parser<'_> {
    /// `if a then b else if c then d else e`. A chain of any length is not nesting.
    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let mut branches = Vec::new();
        let mut otherwise = None;
        let (keyword, extension, condition, then) = loop {
            let (keyword, extension) = (self.advance(), self.extension()?);
            let condition = self.sequence()?;
            self.close(keyword, "then")?;
            let branch = (keyword, extension, condition, self.expr()?);
            if !self.eat(Token::Else) {
                break branch;
            }
            if self.token != Token::If {
                otherwise = Some(self.expr()?);
                break branch;
            }
            branches.push(branch);
        };
        let last = self.push_expr(Expr::If(condition, then, otherwise), keyword);
        let last = self.extended(extension, last, keyword);
        Ok(branches.into_iter().rfold(last, |otherwise, (keyword, extension, condition, then)| {
            let branch = self.push_expr(Expr::If(condition, then, Some(otherwise)), keyword);
            self.extended(extension, branch, keyword)
        }))
    }

    /// An expression that starts with a keyword other than `if`, `let` and `begin`.
    pub(super) fn keyword_expr(&mut self) -> Parsed<ExprId> {
        let (token, keyword, extension) = (self.token, self.advance(), self.extension()?);
        let expr = match token {
            Token::Fun => {
                let function = self.function("->", keyword)?;
                return Ok(self.extended(extension, function, keyword));
            }
            Token::Function => Expr::Function(self.cases()?),
            Token::Match | Token::Try => self.match_or_try(token == Token::Try, keyword)?,
            Token::For => self.for_loop(keyword)?,
            Token::While => Expr::While(self.sequence()?, self.loop_body(keyword)?),
            Token::Assert => Expr::Primitive(Primitive::Assert, Box::new([self.simple_expr()?])),
            Token::Lazy => Expr::Lazy(self.simple_expr()?),
            Token::New => Expr::New(self.lower_path("the name of a class")?),
            _ => Expr::Object(self.object(keyword)?),
        };
        let expr = self.push_expr(expr, keyword);
        Ok(self.extended(extension, expr, keyword))
    }

    /// A variable or `_`.
    pub(super) fn binder(&mut self, wanted: &str) -> Parsed<PatternId> {
        if !matches!(self.token, Token::Lower | Token::Underscore | Token::OpenParen) {
            return Err(self.unexpected(wanted));
        }
        let (first, pattern) = (self.span, self.simple_pattern()?);
        if !matches!(self.tree.patterns[pattern].0, Pattern::Var(_) | Pattern::Wildcard) {
            self.jump(first.start);
            return Err(self.unexpected(wanted));
        }
        Ok(pattern)
    }

    fn for_loop(&mut self, keyword: Span) -> Parsed<Expr> {
        let index = self.binder("a name for the index")?;
        self.attributes()?;
        self.expect_symbol("=")?;
        let from = self.sequence()?;
        let direction = if self.eat(Token::Downto) {
            Direction::Down
        } else {
            self.expect(Token::To, "`to` or `downto`")?;
            Direction::Up
        };
        let to = self.sequence()?;
        Ok(Expr::For { index, from, direction, to, body: self.loop_body(keyword)? })
    }

    fn loop_body(&mut self, keyword: Span) -> Parsed<ExprId> {
        self.close(keyword, "do")?;
        let body = self.sequence()?;
        self.close(keyword, "done")?;
        Ok(body)
    }
}
