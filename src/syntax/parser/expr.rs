//! Sequences, operators, application and atoms.

use super::{Parsed, Parser};
use crate::program::{Literal, Primitive};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::fault::{Feature, syntax_error};
use crate::syntax::literal;
use crate::syntax::operator::Precedence;
use crate::syntax::token::Token;
use crate::syntax::tree::{Expr, ExprId, Name};

impl Parser<'_> {
    /// Adds an expression that runs from `first` to the last token taken.
    pub(super) fn push_expr(&mut self, expr: Expr, first: Span) -> ExprId {
        let span = self.since(first);
        self.tree.exprs.push((expr, span))
    }

    fn call(&mut self, function: Name, arguments: Box<[ExprId]>, first: Span) -> ExprId {
        let function = self.tree.exprs.push((Expr::Name(function.symbol), function.span));
        self.push_expr(Expr::Apply(function, arguments), first)
    }

    /// An invalid token counts, so that it is reported in the item that holds it.
    fn starts_atom(&self) -> bool {
        use Token::*;
        matches!(self.token, Lower | Upper | Int | Float | String | True | False | Invalid(_))
            || matches!(self.token, OpenParen | OpenList | OpenArray | OpenQuote | Begin)
            || matches!(self.token, Dollar | Prefix)
    }

    pub(super) fn starts_expr(&self) -> bool {
        use Token::*;
        matches!(self.token, Let | If | Match | Try | Fun | Function | For | While | Assert)
            || self.starts_atom()
            || self.at_sign()
    }

    pub(super) fn at_sign(&self) -> bool {
        self.token == Token::Infix(Precedence::Add)
            && matches!(self.text(), "-" | "-." | "+" | "+.")
    }

    /// `a; let x = b in c; d`. This is a loop, since a chain of any length is not nesting.
    pub(super) fn sequence(&mut self) -> Parsed<ExprId> {
        let mut lets = Vec::new();
        let (mut parts, mut first) = (Vec::new(), self.span);
        let mut last = loop {
            if self.token == Token::Let {
                let keyword = self.span;
                let bindings = self.bindings()?;
                self.close(keyword, "in")?;
                lets.push((std::mem::take(&mut parts), first, keyword, bindings));
                first = self.span;
                continue;
            }
            let part = self.expr()?;
            if !(self.eat(Token::Semicolon) && self.starts_expr()) {
                break part;
            }
            parts.push(part);
        };
        loop {
            if !parts.is_empty() {
                parts.push(last);
                last = self.push_expr(Expr::Sequence(parts.into()), first);
            }
            let Some((before, start, keyword, bindings)) = lets.pop() else { return Ok(last) };
            last = self.push_expr(Expr::Let(bindings, last), keyword);
            (parts, first) = (before, start);
        }
    }

    /// An expression that stops at a `;`.
    pub(super) fn expr(&mut self) -> Parsed<ExprId> {
        self.operators(Precedence::Assign)
    }

    /// Operands joined by operators that bind at least as tightly as `loosest`.
    fn operators(&mut self, loosest: Precedence) -> Parsed<ExprId> {
        let first = self.span;
        let mut left = self.operand()?;
        loop {
            left = match self.token {
                Token::Comma if loosest <= Precedence::Tuple => {
                    let mut parts = vec![left];
                    while self.eat(Token::Comma) {
                        parts.push(self.operators(Precedence::Tuple.tighter())?);
                    }
                    self.push_expr(Expr::Tuple(parts.into()), first)
                }
                Token::Infix(precedence) if loosest <= precedence => {
                    let operator = self.take_name();
                    let right = deeper(|| self.operators(precedence.operands().1))?;
                    if precedence == Precedence::Cons {
                        let pair = self.push_expr(Expr::Tuple(Box::new([left, right])), first);
                        self.push_expr(Expr::Construct(operator, Some(pair)), first)
                    } else {
                        self.call(operator, Box::new([left, right]), first)
                    }
                }
                _ => return Ok(left),
            };
        }
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        let construct = match self.token {
            Token::Let => Self::sequence,
            Token::If => Self::conditional,
            Token::Match | Token::Try => Self::match_or_try,
            Token::Fun | Token::Function => Self::lambda,
            Token::For => Self::for_loop,
            Token::While => Self::while_loop,
            _ if self.at_sign() => Self::signed,
            _ => return self.application(),
        };
        self.nested(construct)
    }

    /// `-e`, which is a constant if `e` is.
    fn signed(&mut self) -> Parsed<ExprId> {
        let (sign, first) = (self.text(), self.advance());
        let operand = self.operand()?;
        if let Expr::Literal(literal) = &self.tree.exprs[operand].0
            && let Some(negated) = literal::negated(sign, literal)
        {
            self.tree.exprs[operand] = (Expr::Literal(negated), self.since(first));
            return Ok(operand);
        }
        let operator = self.intern(&format!("~{sign}"), first);
        Ok(self.call(operator, Box::new([operand]), first))
    }

    /// `f a b`, `C a`, `assert a` or `a.(i) <- v`.
    fn application(&mut self) -> Parsed<ExprId> {
        let (token, first) = (self.token, self.span);
        if self.eat(Token::Assert) {
            let condition = Box::new([self.indexed()?]);
            return Ok(self.push_expr(Expr::Primitive(Primitive::Assert, condition), first));
        }
        let head = self.indexed()?;
        let mut arguments = Vec::new();
        while self.starts_atom() {
            arguments.push(self.indexed()?);
        }
        let expr = match (&self.tree.exprs[head].0, arguments.as_slice()) {
            (Expr::Primitive(Primitive::ArrayGet, place), []) if self.token == Token::LeftArrow => {
                let mut operands = place.to_vec();
                self.advance();
                operands.push(self.nested(Self::expr)?);
                Expr::Primitive(Primitive::ArraySet, operands.into())
            }
            (_, []) => return Ok(head),
            (&Expr::Construct(name, None), &[argument]) if token == Token::Upper => {
                Expr::Construct(name, Some(argument))
            }
            (Expr::Construct(_, None), _) if token == Token::Upper => {
                let name = self.source(first);
                let message = format!("`{name}` is given more than one argument");
                let help =
                    format!("write `{name} (a, b)` for a tuple, or `{name} (f x)` for a call");
                return Err(syntax_error(self.since(first), message, "here").help(help).into());
            }
            _ => Expr::Apply(head, arguments.into()),
        };
        Ok(self.push_expr(expr, first))
    }

    /// `a.(i).(j)`
    fn indexed(&mut self) -> Parsed<ExprId> {
        let (token, first) = (self.token, self.span);
        let mut array = self.atom()?;
        while self.token == Token::Dot {
            match self.peek(1) {
                _ if token == Token::Upper => return self.unsupported(Feature::Modules),
                Token::OpenParen => self.advance(),
                Token::OpenList => return self.unsupported(Feature::Characters),
                _ => return self.unsupported(Feature::Records),
            };
            let operands = Box::new([array, self.nested(Self::enclosed)?]);
            array = self.push_expr(Expr::Primitive(Primitive::ArrayGet, operands), first);
        }
        Ok(array)
    }

    /// Takes a literal, if one comes next.
    pub(super) fn literal(&mut self) -> Parsed<Option<Literal>> {
        let literal = match self.token {
            Token::Int => literal::int(self.text(), self.span)?,
            Token::Float => literal::float(self.text(), self.span)?,
            Token::String => literal::string(self.text(), self.span)?,
            Token::True | Token::False => Literal::Bool(self.token == Token::True),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let first = self.span;
        let expr = match self.token {
            Token::Lower => Expr::Name(self.take_name().symbol),
            Token::Upper => Expr::Construct(self.take_name(), None),
            Token::OpenParen | Token::Begin => match self.operator_name() {
                Some(name) => Expr::Name(name.symbol),
                None => return self.nested(Self::enclosed),
            },
            Token::OpenList => match self.nested(|parser| parser.elements("]", Self::expr))? {
                none if none.is_empty() => Expr::Construct(self.intern("[]", first), None),
                elements => Expr::List(elements),
            },
            Token::OpenArray => Expr::Array(self.nested(|p| p.elements("|]", Self::expr))?),
            Token::OpenQuote => {
                self.advance();
                let body = self.nested(Self::sequence)?;
                self.close(first, ">>")?;
                Expr::Quote(body)
            }
            Token::Dollar => {
                self.advance();
                Expr::Splice(self.nested(Self::atom)?)
            }
            Token::Prefix => {
                let operator = self.take_name();
                let operand = self.nested(Self::atom)?;
                return Ok(self.call(operator, Box::new([operand]), first));
            }
            _ => Expr::Literal(self.literal()?.ok_or_else(|| self.unexpected("an expression"))?),
        };
        Ok(self.push_expr(expr, first))
    }

    /// `()`, `(e)` or `(e : t)`, or the same in `begin … end`.
    fn enclosed(&mut self) -> Parsed<ExprId> {
        let closer = if self.token == Token::Begin { "end" } else { ")" };
        let opener = self.advance();
        if self.eat_symbol(closer) {
            return Ok(self.push_expr(Expr::Literal(Literal::Unit), opener));
        }
        let inner = self.sequence()?;
        let annotation = self.eat(Token::Colon).then(|| self.type_expr()).transpose()?;
        self.close(opener, closer)?;
        Ok(annotation.map_or(inner, |ty| self.push_expr(Expr::Annotated(inner, ty), opener)))
    }
}
