//! Names of more than one token: `A.B.x`, `F(X).t`, `( + )` and `` `A ``.

use super::{Parsed, Parser};
use crate::span::Span;
use crate::syntax::operator::Precedence;
use crate::syntax::token::Token;
use crate::syntax::tree::{Module, ModuleId, Name, Path};

/// What a run of capitalised names turns out to be.
pub enum Capitalised {
    /// `A.B`: a constructor or a module.
    Path(Path),
    /// `A.B.`, which qualifies what comes next.
    Qualifier(ModuleId),
}

pub fn unqualified(name: Name) -> Path {
    Path { module: None, name }
}

impl Parser<'_> {
    pub(super) fn capitalised(&mut self, wanted: &str) -> Parsed<Capitalised> {
        let (first, mut module) = (self.span, None);
        loop {
            let path = Path { module, name: self.name(Token::Upper, wanted)? };
            if self.token != Token::Dot {
                return Ok(Capitalised::Path(path));
            }
            let qualifier = self.push_module(Module::Path(path), first);
            self.advance();
            if self.token != Token::Upper {
                return Ok(Capitalised::Qualifier(qualifier));
            }
            module = Some(qualifier);
        }
    }

    /// `A.B`
    pub(super) fn module_path(&mut self) -> Parsed<Path> {
        match self.capitalised("the name of a module")? {
            Capitalised::Path(path) => Ok(path),
            Capitalised::Qualifier(_) => Err(self.unexpected("the name of a module")),
        }
    }

    /// `A.F(X).B`, and whether a `.` has been taken after it.
    pub(super) fn applied_qualifier(&mut self) -> Parsed<(ModuleId, bool)> {
        let (first, mut outer) = (self.span, None);
        loop {
            let name = self.name(Token::Upper, "the name of a module")?;
            let mut module = self.push_module(Module::Path(Path { module: outer, name }), first);
            while self.token == Token::OpenParen {
                let argument = self.parenthesised(Self::applied_module_path)?;
                module = self.push_module(Module::Apply(module, Some(argument)), first);
            }
            let dotted = self.eat(Token::Dot);
            if !dotted || self.token != Token::Upper {
                return Ok((module, dotted));
            }
            outer = Some(module);
        }
    }

    /// `A.F(X).B`
    pub(super) fn applied_module_path(&mut self) -> Parsed<ModuleId> {
        match self.applied_qualifier()? {
            (module, false) => Ok(module),
            (_, true) => Err(self.unexpected("the name of a module")),
        }
    }

    /// The `A.F(X).` of a longer name, if there is one.
    pub(super) fn qualifier(&mut self, wanted: &str) -> Parsed<Option<ModuleId>> {
        if self.token != Token::Upper {
            return Ok(None);
        }
        if !matches!(self.peek(1), Token::Dot | Token::OpenParen) {
            return Err(self.unexpected(wanted));
        }
        match self.applied_qualifier()? {
            (module, true) => Ok(Some(module)),
            (_, false) => Err(self.unexpected(&format!("`.` and {wanted}"))),
        }
    }

    /// `x` or `A.x`: the name of a type, a field or a class.
    pub(super) fn lower_path(&mut self, wanted: &str) -> Parsed<Path> {
        Ok(Path { module: self.qualifier(wanted)?, name: self.name(Token::Lower, wanted)? })
    }

    /// `S`, `A.s` or `F(X).S`
    pub(super) fn module_type_path(&mut self) -> Parsed<Path> {
        const WANTED: &str = "a module type";
        if self.token != Token::Upper {
            return self.name(Token::Lower, WANTED).map(unqualified);
        }
        let (module, dotted) = self.applied_qualifier()?;
        if dotted {
            return Ok(Path { module: Some(module), name: self.name(Token::Lower, WANTED)? });
        }
        match self.tree.modules.pop() {
            Some((Module::Path(path), _)) => Ok(path),
            _ => Err(self.unexpected("`.` and the name of a module type")),
        }
    }

    /// A name of either case.
    pub(super) fn any_name(&mut self, wanted: &str) -> Parsed<Name> {
        self.name(if self.token == Token::Upper { Token::Upper } else { Token::Lower }, wanted)
    }

    /// `` `A ``, named without its backquote.
    pub(super) fn tag(&mut self) -> Parsed<Name> {
        let first = self.span;
        self.expect(Token::Backquote, "a tag such as `` `A ``")?;
        let symbol = self.any_name("the name of a tag")?.symbol;
        Ok(Name { symbol, span: self.since(first) })
    }

    /// `x` or `( + )`
    pub(super) fn value_name(&mut self) -> Parsed<Name> {
        self.operator_name()?.map_or_else(|| self.name(Token::Lower, "a name"), Ok)
    }

    /// Takes `( + )`, `( let* )` or `( .%() )`, if that comes next.
    pub(super) fn operator_name(&mut self) -> Parsed<Option<Name>> {
        use Token::*;
        // Most brackets hold a name, and that is seen without a look at the next token.
        let is_plain = |next: u8| next.is_ascii_alphanumeric() && !b"almo".contains(&next);
        if self.token != OpenParen || self.lexer.remainder().bytes().next().is_some_and(is_plain) {
            return Ok(None);
        }
        match self.peek(1) {
            DotOperator => return self.index_operator_name().map(Some),
            Infix(Precedence::Cons) => return Ok(None),
            Infix(_) | Prefix | HashOperator | LetOperator | AndOperator => {}
            _ => return Ok(None),
        }
        Ok((self.peek(2) == CloseParen).then(|| self.bracketed_name()))
    }

    /// Takes three tokens, of which the second is a name.
    fn bracketed_name(&mut self) -> Name {
        let first = self.advance();
        let symbol = self.take_name().symbol;
        Name { symbol, span: first.to(self.advance()) }
    }

    /// Takes `( :: )`, if that comes next.
    pub(super) fn cons_name(&mut self) -> Option<Name> {
        let found = self.token == Token::OpenParen
            && !self.lexer.remainder().starts_with(|next: char| next.is_ascii_alphanumeric())
            && self.peek(1) == Token::Infix(Precedence::Cons)
            && self.peek(2) == Token::CloseParen;
        found.then(|| self.bracketed_name())
    }

    /// `( .%() )`, `( .%[;..] )` or `( .%{}<- )`
    fn index_operator_name(&mut self) -> Parsed<Name> {
        let first = self.advance();
        let (operator, _) = (self.text(), self.advance());
        let (opener, closer) = (self.span, self.index_closer()?);
        self.advance();
        let several = self.eat(Token::Semicolon);
        if several {
            self.expect(Token::DoubleDot, "`..`")?;
        }
        self.close(opener, closer)?;
        let writes = self.eat(Token::LeftArrow);
        self.close(first, ")")?;
        Ok(self.index_operator(operator, opener, several, writes, self.since(first)))
    }

    /// What closes the current token, which must open an index.
    pub(super) fn index_closer(&self) -> Parsed<&'static str> {
        match self.token {
            Token::OpenParen => Ok(")"),
            Token::OpenList => Ok("]"),
            Token::OpenBrace => Ok("}"),
            _ => Err(self.unexpected("`(`, `[` or `{`")),
        }
    }

    /// The name that `a.%(i)` applies, `.%()`, or that `a.%[i; j] <- v` does, `.%[;..]<-`.
    pub(super) fn index_operator(
        &mut self,
        operator: &str,
        opener: Span,
        several: bool,
        writes: bool,
        span: Span,
    ) -> Name {
        let (opener, closer) = match self.source(opener) {
            "(" => ('(', ')'),
            "[" => ('[', ']'),
            _ => ('{', '}'),
        };
        let (indices, arrow) = (if several { ";.." } else { "" }, if writes { "<-" } else { "" });
        self.intern(&format!("{operator}{opener}{indices}{closer}{arrow}"), span)
    }

    /// Takes `( :: )`, `[]`, `()`, `true` or `false`, which a type may declare as constructors.
    pub(super) fn special_constructor(&mut self) -> Option<Name> {
        let text = match self.token {
            Token::True | Token::False => return Some(self.take_name()),
            Token::OpenList if self.peek(1) == Token::CloseList => "[]",
            Token::OpenParen if self.peek(1) == Token::CloseParen => "()",
            _ => return self.cons_name(),
        };
        let span = self.advance().to(self.advance());
        Some(self.intern(text, span))
    }

    /// `A`, `M.A` or `M.( :: )`
    pub(super) fn constructor_path(&mut self) -> Parsed<Path> {
        const WANTED: &str = "a constructor";
        if let Some(name) = self.special_constructor() {
            return Ok(unqualified(name));
        }
        match self.capitalised(WANTED)? {
            Capitalised::Path(path) => Ok(path),
            Capitalised::Qualifier(module) => {
                let name = self.cons_name().ok_or_else(|| self.unexpected(WANTED))?;
                Ok(Path { module: Some(module), name })
            }
        }
    }
}
