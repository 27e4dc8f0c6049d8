//! The steps that spell a construct, and what a construct needs to know of its surroundings.

use rustc_hash::FxHashMap;

use super::declarations::TypePosition;
use super::layout::Breaks;
use super::naming::Naming;
use super::needs::{Declared, Needs};
use super::pattern::PatternPosition;
use super::weak::Weak;
use crate::code::{CodeId, Export, GeneratedItem, Param, Store};
use crate::program::{DeclId, ItemId, Literal, OperationId, PatternId, Program, TypeExprId, VarId};
use crate::span::Span;
use crate::syntax::Precedence;
use crate::types::ShapeId;

/// Whom the text is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// A program for OCaml and qsc to read: `fun x -> ref (x + 1)`.
    Program,
    /// A note in an error, which may mention a variable that is out of scope.
    Note,
    /// What BER MetaOCaml prints: `fun x_1 -> Stdlib.ref (x_1 + 1)`.
    Ber,
}

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Text(&'a str),
    Literal(&'a Literal),
    String(&'a [u8]),
    Number(usize),
    Char(u8),
    /// Opens a box, whose lines are indented to the current column.
    Begin(Breaks),
    End,
    /// A space, or a new line indented this much further than its box.
    Break(u8),
    Newline,
    Paragraph,

    /// The pattern that follows binds these parameters.
    Declare(&'a [Param]),
    Enter(&'a [Param]),
    Leave(&'a [Param]),
    /// A variable of the pattern being written.
    Binder(VarId),
    /// A parameter that has no pattern.
    Bind(Param),
    Use(Param),
    /// A name from the library, which no binder may capture.
    Global(&'a str),
    /// A name from the library that is meant but not written, as `~-` is by `-x`.
    Implied(&'a str),
    Declared(Declared),
    /// A declaration that is relied on but not written.
    Needed(Declared),
    /// A constructor or operation whose argument is not taken apart, as in `Pair p`.
    WholeTuple(Declared),
    /// The text that follows is good enough to read, but OCaml would not take it for this.
    Unprintable(&'static str, Span),

    Code(CodeId, Context),
    Pattern(PatternId, PatternPosition),
    /// A type, with the declaration whose parameters it may mention.
    Type(TypeExprId, TypePosition, Option<DeclId>),
    /// A shape with a weak variable in it.
    Settled(ShapeId),
    Item(&'a GeneratedItem),
    Export(Export),
    /// Whatever this item declares that is needed.
    Declarations(ItemId),
    Declaration(Declared),
    Preamble,
}

/// The token after an expression, where one that extends to the right could swallow it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Nothing,
    Bar,
    Semicolon,
    Else,
}

/// Constructs that share one box with their like, so that a chain of them does not drift right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chain {
    /// `let … in` and `;`
    Statements,
    /// `else if`
    Conditions,
    /// The operators of one precedence, or application.
    Operators(Precedence),
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context {
    /// What binds more loosely than this needs parentheses.
    pub loosest: Precedence,
    pub next: Next,
    /// The chain whose box is open, if the expression may join it.
    pub chain: Option<Chain>,
}

impl Context {
    /// Between delimiters, where anything may stand.
    pub const ENCLOSED: Context = Context::new(Precedence::Sequence, Next::Nothing);
    /// The head of an `if`, `match` or loop, or the element of a list.
    pub const ELEMENT: Context = Context::new(Precedence::Assign, Next::Semicolon);
    pub const ARGUMENT: Context = Context::operand(Precedence::Index);

    pub const fn new(loosest: Precedence, next: Next) -> Context {
        Context { loosest, next, chain: None }
    }

    pub const fn operand(loosest: Precedence) -> Context {
        Context::new(loosest, Next::Nothing)
    }

    pub fn within(self, chain: Chain) -> Context {
        Context { chain: Some(chain), ..self }
    }
}

/// The expansion of one step, as it is built.
pub struct Expansion<'a, 'r> {
    pub program: &'a Program,
    pub store: &'a Store,
    pub naming: &'r Naming<'a>,
    pub needs: &'r Needs<'a>,
    pub style: Style,
    pub weak: &'r Weak<'a>,
    /// The variables that effect clauses bind to continuations.
    pub continuations: &'r FxHashMap<VarId, OperationId>,
    pub steps: &'r mut Vec<Step<'a>>,
}

impl<'a> Expansion<'a, '_> {
    pub fn step(&mut self, step: Step<'a>) -> &mut Self {
        self.steps.push(step);
        self
    }

    pub fn text(&mut self, text: &'a str) -> &mut Self {
        self.step(Step::Text(text))
    }

    pub fn code(&mut self, code: CodeId, context: Context) -> &mut Self {
        self.step(Step::Code(code, context))
    }

    pub fn space(&mut self, indent: u8) -> &mut Self {
        self.step(Step::Break(indent))
    }

    pub fn begin(&mut self, breaks: Breaks) -> &mut Self {
        self.step(Step::Begin(breaks))
    }

    pub fn end(&mut self) -> &mut Self {
        self.step(Step::End)
    }

    /// `inside`, in parentheses if they are `needed`.
    pub fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.steps.extend(needed.then_some(Step::Text("(")));
        inside(self);
        self.steps.extend(needed.then_some(Step::Text(")")));
    }

    /// `elements`, filling each line, with `separator` and a break between them.
    pub fn separated(
        &mut self,
        separator: &'a str,
        elements: impl Iterator<Item = Step<'a>>,
    ) -> &mut Self {
        self.begin(Breaks::AsNeeded);
        for (index, element) in elements.enumerate() {
            if index > 0 {
                self.text(separator).space(0);
            }
            self.step(element);
        }
        self.end()
    }

    /// `[| a; b |]`
    pub fn array(&mut self, elements: impl ExactSizeIterator<Item = Step<'a>>) -> &mut Self {
        match elements.len() {
            0 => self.text("[||]"),
            _ => self.text("[| ").separated(";", elements).text(" |]"),
        }
    }

    pub fn is_ber(&self) -> bool {
        self.style == Style::Ber
    }

    /// Where an operand stands that may bind as loosely as `loosest`. BER encloses them all.
    pub fn operand(&self, loosest: Precedence) -> Context {
        if self.is_ber() { Context::ARGUMENT } else { Context::operand(loosest) }
    }

    /// `name`, standing alone: `x`, or `( + )`.
    pub fn value_name(&mut self, name: Step<'a>, is_operator: bool) -> &mut Self {
        if is_operator { self.text("( ").step(name).text(" )") } else { self.step(name) }
    }
}
