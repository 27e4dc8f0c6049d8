//! What happens after an error: the rest of its item is skipped, and the item's names are kept.
//!
//! Brackets cannot be trusted in a broken item, so its end is found by layout. It runs to a `;;`,
//! to the `end` of the structure that it is in, or to a keyword that starts both an item and a
//! line and is indented no further.

use super::Parser;
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::span::Span;
use crate::syntax::MAX_ERRORS;
use crate::syntax::token::Token;
use crate::syntax::tree::{Item, Name};

impl Parser<'_> {
    /// Records `error`, and gives up the rest of the text if it is the last that there is room for.
    pub(super) fn report(&mut self, error: Diagnostic) {
        if self.halted {
            return;
        }
        let is_limit = error.code == ErrorCode::Limit;
        // A file that is already known to be wrong is rejected, not undecided.
        if !is_limit || self.errors.is_empty() {
            self.errors.push(error);
        }
        if is_limit || self.errors.len() >= MAX_ERRORS {
            self.halted = true;
            self.jump(self.start + self.lexer.source().len() as u32);
        }
    }

    /// How far the token at `span` is indented, if it is the first on its line.
    pub(super) fn indentation(&self, span: Span) -> Option<usize> {
        let before = self.source(Span { start: self.start, end: span.start });
        let line = before.trim_end_matches([' ', '\t']);
        (line.is_empty() || line.ends_with('\n')).then(|| before.len() - line.len())
    }

    pub(super) fn at_item_keyword(&self) -> bool {
        use Token::*;
        matches!(self.token, Let | Macro | Type | Effect | Exception | Open | Module | Include)
            || matches!(self.token, Val | External | Class | OpenItemNode | QuotedItemNode)
            || self.token == OpenFloatingAttribute
    }

    /// Reads the item that began at `first` again, as mere tokens, and on past its error to its end.
    pub(super) fn skip_item(&mut self, first: Span, closer: Token) -> Item {
        if self.halted {
            return Item::Broken(Box::default());
        }
        let (margin, error) = (self.indentation(first).unwrap_or(0), self.span.start);
        let mut names = Vec::new();
        // How many `end`s are due, and how many of those close something that holds items.
        let (mut blocks, mut bodies) = (Vec::new(), 0_usize);
        self.jump(first.start);
        while self.token != Token::EndOfFile {
            let indentation = self.indentation(self.span);
            let is_outer = bodies == 0 && indentation.is_some_and(|indent| indent <= margin);
            let ends = match self.token {
                Token::DoubleSemicolon => bodies == 0,
                Token::End if closer == Token::End => {
                    blocks.is_empty() || indentation.is_some_and(|indent| indent < margin)
                }
                _ => is_outer && self.at_item_keyword(),
            };
            if ends && self.span.start >= error && self.span != first {
                break;
            }
            match self.token {
                Token::Begin | Token::Struct | Token::Sig | Token::Object => {
                    blocks.push(self.token != Token::Begin);
                    bodies += usize::from(self.token != Token::Begin);
                }
                Token::End => bodies -= usize::from(blocks.pop() == Some(true)),
                Token::Let | Token::Macro | Token::And | Token::Val | Token::External
                    if is_outer || self.span == first =>
                {
                    self.defined_names(&mut names);
                    continue;
                }
                _ => {}
            }
            self.advance();
        }
        Item::Broken(names.into())
    }

    /// Takes `let rec f`, `let ( + )` or `let (a, b)`, as far as that goes.
    fn defined_names(&mut self, names: &mut Vec<Name>) {
        self.advance();
        self.eat(Token::Rec);
        if let Ok(Some(operator)) = self.operator_name() {
            return names.push(operator);
        }
        self.eat(Token::OpenParen);
        while self.token == Token::Lower {
            names.push(self.take_name());
            if !self.eat(Token::Comma) {
                break;
            }
        }
    }
}
