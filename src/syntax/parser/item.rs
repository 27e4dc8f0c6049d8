//! The items of structures and signatures.

use super::binding::{Bound, Opening};
use super::errors::refused;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::program::{Level, Literal};
use crate::span::Span;
use crate::syntax::Mode;
use crate::syntax::token::Token;
use crate::syntax::tree::{Bindings, ExprId, Item, Items, Module, Name, Node, Pattern};

/// Whether items define things, or only describe them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Structure,
    Signature,
}

impl Parser<'_> {
    /// The items before `closer`. One with an error is reported and skipped.
    pub(super) fn items(&mut self, body: Body, closer: Token) -> Items {
        let mut items = Vec::new();
        let mut is_first = true;
        while let Some(is_separated) = self.next_item(closer, std::mem::take(&mut is_first)) {
            let (first, before) = (self.span, items.len());
            match self.item(body, is_separated, &mut items) {
                Ok(()) if !self.halted => continue,
                Ok(()) => items.truncate(before),
                Err(error) => self.report(*error),
            }
            items.push((self.skip_item(first, closer), self.since(first)));
        }
        items.into()
    }

    /// The items before a `]`. An error in one is an error in the item around them.
    pub(super) fn payload_items(&mut self, body: Body) -> Parsed<Items> {
        let mut items = Vec::new();
        let mut is_first = true;
        while let Some(is_separated) =
            self.next_item(Token::CloseList, std::mem::take(&mut is_first))
        {
            self.item(body, is_separated, &mut items)?;
        }
        Ok(items.into())
    }

    /// Goes to the next item, if there is one, and says whether an expression may stand there.
    fn next_item(&mut self, closer: Token, mut is_separated: bool) -> Option<bool> {
        while self.eat(Token::DoubleSemicolon) {
            is_separated = true;
        }
        (self.token != closer && self.token != Token::EndOfFile && !self.halted)
            .then_some(is_separated)
    }

    /// The items after the `struct` or `sig` at `keyword`, and its `end`.
    pub(super) fn items_until_end(&mut self, body: Body, keyword: Span) -> Parsed<Items> {
        self.attributes()?;
        let known = self.errors.len();
        let items = self.items(body, Token::End);
        // A broken item may well have taken the `end` with it.
        if !self.eat(Token::End) && self.errors.len() == known {
            self.report(*self.unclosed(keyword, "end"));
        }
        Ok(items)
    }

    /// Adds an item to `items`. A floating attribute is none, and a `.qsc` file's `type … +=` many.
    fn item(
        &mut self,
        body: Body,
        is_separated: bool,
        items: &mut Vec<(Item, Span)>,
    ) -> Parsed<()> {
        let (first, is_structure) = (self.span, body == Body::Structure);
        let (extension, item) = match self.token {
            Token::OpenFloatingAttribute => return self.attribute().map(drop),
            Token::OpenItemNode | Token::QuotedItemNode => (None, Item::Node(self.node()?)),
            Token::Let if is_structure => self.let_item(is_separated)?,
            Token::Macro if is_structure => {
                self.advance();
                self.attributes()?;
                (None, Item::Values(Level::Compile, self.bindings(first, false)?))
            }
            Token::Hash if is_structure && self.depth == 0 => (None, self.directive()?),
            _ if is_structure && is_separated && self.starts_expr() => {
                let value = self.sequence()?;
                (None, self.evaluated(value))
            }
            _ => self.declaration(body)?,
        };
        self.item_attributes()?;
        let span = self.since(first);
        match (extension, item) {
            (Some(name), item) => {
                items.push((Item::Node(Node { name, payload: Box::new([(item, span)]) }), span));
            }
            (None, Item::Extend { path, constructors, .. }) if self.is_effect_type(path) => {
                for constructor in constructors {
                    items.push((self.as_operation(constructor)?, span));
                }
            }
            // In a `.qsc` file the names of these are always in scope, so opening them does nothing.
            (None, Item::Open(module))
                if matches!(self.tree.modules[module].0, Module::Path(path)
                    if self.is_predefined(path, &["Effect", "Effect.Deep", "Deep"])) => {}
            (None, item) => items.push((item, span)),
        }
        Ok(())
    }

    /// The level of a `let` item.
    fn level(&self) -> Level {
        if self.is_qsc() { Level::Run } else { Level::Compile }
    }

    /// `let _ = value`
    pub(super) fn evaluated(&mut self, value: ExprId) -> Item {
        let pattern = self.tree.patterns.push((Pattern::Wildcard, self.tree.exprs[value].1));
        let bindings = Box::new([(pattern, value)]);
        Item::Values(self.level(), Bindings { recursive: false, bindings })
    }

    /// `let …`, or the expression `let … in e`, before which only a `.qsc` file needs no `;;`.
    fn let_item(&mut self, is_separated: bool) -> Parsed<(Option<Name>, Item)> {
        match self.opening()? {
            Opening { extension, bound: Bound::Values(bindings), .. }
                if self.token != Token::In =>
            {
                Ok((extension, Item::Values(self.level(), bindings)))
            }
            _ if self.token == Token::In && !is_separated && !self.is_qsc() => {
                let help = "write `let () = let … in …`, or put `;;` before the `let`";
                Err(refused(self.span, "a `let` item cannot have an `in`", help))
            }
            opening => {
                let value = self.sequence_after(Some(opening), false)?;
                Ok((None, self.evaluated(value)))
            }
        }
    }

    /// `#use "f.ml"`, `#install_printer M.f` or `#print_depth 9`
    fn directive(&mut self) -> Parsed<Item> {
        use Token::{False, Int, Lower, OpenParen, True, Upper};
        self.advance();
        let name = self.any_name("the name of a directive")?;
        let mut argument = None;
        match self.token {
            Token::String => {
                if let Some(Literal::String(bytes)) = self.literal("a string")? {
                    argument = Some(self.names.get_or_intern(String::from_utf8_lossy(&bytes)));
                }
            }
            Int | True | False => drop(self.advance()),
            Lower | Upper | OpenParen => {
                while self.eat(Upper) && self.eat(Token::Dot) {}
                if self.source(self.previous) == "." || self.previous == name.span {
                    self.value_name()?;
                }
            }
            _ => {}
        }
        Ok(Item::Directive(name, argument))
    }

    /// An item that starts with a keyword other than `let`, and the `name` of a `%name` after that.
    fn declaration(&mut self, body: Body) -> Parsed<(Option<Name>, Item)> {
        let (keyword, is_structure) = (self.token, body == Body::Structure);
        if keyword == Token::Val && is_structure && self.mode != Mode::Library && !self.in_payload {
            let help = "define the value with `let`, or move this to a `.mli` file";
            return Err(refused(self.span, "`val` belongs in a signature", help));
        }
        if !self.at_item_keyword() || matches!(keyword, Token::Let | Token::Macro) {
            return Err(self.no_item(body));
        }
        self.advance();
        let is_type = matches!(keyword, Token::Module | Token::Class) && self.eat(Token::Type);
        if keyword == Token::Open {
            self.eat_symbol("!");
        }
        let extension = self.extension()?;
        let item = match keyword {
            Token::Type => self.type_item()?,
            Token::Effect => self.operation()?,
            Token::Exception => Item::Exception(self.extension_constructor()?),
            Token::Module if is_type => self.module_type_item()?,
            Token::Module => self.module_item(body)?,
            Token::Class => self.class_item(is_structure && !is_type)?,
            Token::Open if is_structure => Item::Open(self.module_expr()?),
            Token::Open => Item::Open(self.applied_module_path()?),
            Token::Include if is_structure => Item::Include(self.module_expr()?),
            Token::Include => Item::IncludeSignature(self.module_type()?),
            _ => self.value_description(keyword == Token::External)?,
        };
        Ok((extension, item))
    }

    /// `x : t`, and for an `external` then `= "symbol" …`.
    fn value_description(&mut self, is_external: bool) -> Parsed<Item> {
        const WANTED: &str = "the name of a symbol, as a string";
        let name = self.value_name()?;
        self.expect(Token::Colon, "`:`")?;
        let ty = self.poly_type()?;
        if !is_external {
            return Ok(Item::Val(name, ty));
        }
        self.expect_symbol("=")?;
        let is_string = self.token == Token::String;
        let Some(Some(Literal::String(symbol))) =
            is_string.then(|| self.literal(WANTED)).transpose()?
        else {
            return Err(self.unexpected(WANTED));
        };
        while self.eat(Token::String) {}
        Ok(Item::External(name, ty, self.names.get_or_intern(String::from_utf8_lossy(&symbol))))
    }

    fn no_item(&self, body: Body) -> Box<Diagnostic> {
        let mut error = self.unexpected("the start of an item");
        let help = match body {
            Body::Signature => {
                "a signature holds `val`, `type`, `exception`, `module` and the like"
            }
            Body::Structure if self.is_qsc() => {
                "an item starts with `let`, `macro`, `type`, `effect` or `exception`; \
                 to run an expression, write `let () = …`"
            }
            Body::Structure if self.token == Token::CloseQuote => "this `>.` closes no `.<`",
            Body::Structure => {
                "an item starts with `let`, `type`, `module`, `open` or the like; \
                 to run an expression, write `let () = …`, or put `;;` before it"
            }
        };
        error.help.get_or_insert_with(|| help.to_owned());
        error
    }
}
