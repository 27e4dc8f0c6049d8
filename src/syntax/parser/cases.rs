//! The cases of `function`, `match` and `try`.
//!
//! In OCaml's grammar `exception p` and `effect p, k` are patterns, so `(A | exception B) -> e` is
//! one case. In the tree they are [`Selector`]s. The parser reads each as the plain `p` and marks
//! it, and then splits the case by its marks: here into `A -> e` and `exception B -> e`.

use super::errors::refused;
use super::{Parsed, Parser};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::fault::syntax_error;
use crate::syntax::token::Token;
use crate::syntax::tree::{Case, Expr, ExprId, Pattern, PatternId, Selector};

/// A pattern that was written after `exception` or `effect`.
pub struct Marked {
    pattern: PatternId,
    selector: Selector,
    keyword: Span,
    /// Whether it is a whole alternative of its case, as it must be.
    placed: bool,
}

impl Parser<'_> {
    pub(super) fn cases(&mut self) -> Parsed<Box<[Case]>> {
        self.eat(Token::Bar);
        self.separated("|", |parser| {
            let (pattern, (guard, body)) = (parser.pattern()?, parser.outcome()?);
            Ok(Case { pattern, guard, body })
        })
    }

    /// `[when g] -> e`, or `-> .`
    fn outcome(&mut self) -> Parsed<(Option<ExprId>, ExprId)> {
        let guard = self.after(Token::When, Self::sequence)?;
        self.expect(Token::Arrow, "`->`")?;
        if guard.is_none() && self.eat(Token::Dot) {
            return Ok((None, self.push_expr(Expr::Unreachable, self.previous)));
        }
        Ok((guard, self.sequence()?))
    }

    pub(super) fn match_or_try(&mut self, is_try: bool, keyword: Span) -> Parsed<Expr> {
        let scrutinee = self.sequence()?;
        self.close(keyword, "with")?;
        self.eat(Token::Bar);
        let mut clauses = Vec::new();
        self.separated("|", |parser| parser.clause(is_try, &mut clauses))?;
        if !is_try && !clauses.iter().any(|(selector, _)| matches!(selector, Selector::Value)) {
            let help = "add a case such as `| v -> v`, or use `try`";
            return Err(refused(keyword, "this `match` has no case for a value", help));
        }
        Ok(Expr::Match(scrutinee, clauses.into()))
    }

    fn clause(&mut self, is_try: bool, clauses: &mut Vec<(Selector, Case)>) -> Parsed<()> {
        self.marked = Some(Vec::new());
        let pattern = self.pattern();
        let (mut marked, pattern) = (self.marked.take().unwrap_or_default(), pattern?);
        let mut effect = None;
        let [value, exception] = match &mut *marked {
            [] => [Some(pattern), None],
            [only @ Marked { selector: Selector::Effect { .. }, .. }] => {
                only.placed = only.pattern == pattern;
                effect = Some((only.selector, pattern));
                [None, None]
            }
            _ if is_try => [None, None],
            _ => self.split(pattern, &mut marked),
        };
        if let Some(misplaced) = marked.iter().find(|mark| !mark.placed) {
            let message = format!("an `{}` pattern cannot be here", self.source(misplaced.keyword));
            let help = match misplaced.selector {
                Selector::Effect { .. } => "give each `effect Op x, k -> …` a case of its own",
                _ if is_try => "remove `exception`: the cases of a `try` match exceptions already",
                _ => "start the case with it: `| exception (E as e) -> …`",
            };
            return Err(refused(misplaced.keyword, message, help));
        }
        let (guard, body) = self.outcome()?;
        let plain = if is_try { Selector::Exception } else { Selector::Value };
        let parts =
            [value.map(|p| (plain, p)), exception.map(|p| (Selector::Exception, p)), effect];
        for (selector, pattern) in parts.into_iter().flatten() {
            clauses.push((selector, Case { pattern, guard, body }));
        }
        Ok(())
    }

    /// The alternatives of `pattern` that match a value, and those that match an exception.
    fn split(&mut self, pattern: PatternId, marked: &mut [Marked]) -> [Option<PatternId>; 2] {
        if let Ok(at) = marked.binary_search_by_key(&pattern, |mark| mark.pattern) {
            marked[at].placed = matches!(marked[at].selector, Selector::Exception);
            return [None, Some(pattern)];
        }
        let (node, span) = &self.tree.patterns[pattern];
        let span = *span;
        match *node {
            Pattern::Or(ref sides) => {
                let sides = sides.clone();
                let halves: Vec<_> =
                    sides.iter().map(|&p| deeper(|| self.split(p, marked))).collect();
                [0, 1].map(|half| {
                    let sides: Box<[_]> = halves.iter().filter_map(|both| both[half]).collect();
                    match *sides {
                        [] => None,
                        [only] => Some(only),
                        _ => Some(self.tree.patterns.push((Pattern::Or(sides), span))),
                    }
                })
            }
            Pattern::Open(module, inner) => deeper(|| self.split(inner, marked))
                .map(|half| Some(self.tree.patterns.push((Pattern::Open(module, half?), span)))),
            // The type is that of the scrutinee, which says nothing of an exception.
            Pattern::Annotated(inner, ty) => {
                let [value, exception] = deeper(|| self.split(inner, marked));
                [
                    value.map(|p| self.tree.patterns.push((Pattern::Annotated(p, ty), span))),
                    exception,
                ]
            }
            _ => [Some(pattern), None],
        }
    }

    /// Whether an `exception` or `effect` pattern starts here. In MetaOCaml, `effect` is a name
    /// unless a pattern follows it, so that programs older than OCaml 5.3 may go on using it.
    pub(super) fn at_marked_pattern(&self) -> bool {
        self.marked.is_some()
            && match self.token {
                Token::Exception | Token::Effect => true,
                Token::Lower if self.text() == "effect" => {
                    use Token::{Lower, OpenNode, OpenParen, Underscore, Upper};
                    matches!(self.peek(1), Upper | Lower | Underscore | OpenParen | OpenNode)
                }
                _ => false,
            }
    }

    /// `exception p` or `effect p, k`
    pub(super) fn marked_pattern(&mut self) -> Parsed<PatternId> {
        let (is_exception, keyword) = (self.token == Token::Exception, self.advance());
        let extension = if is_exception { self.extension()? } else { None };
        let outer = self.marked.take();
        let pattern = self.constructor_pattern();
        self.marked = outer;
        let pattern = pattern?;
        if let Some(name) = extension {
            return Ok(self.push_pattern(Pattern::Node(name), keyword));
        }
        let selector = if is_exception {
            Selector::Exception
        } else {
            let (node, span) = &self.tree.patterns[pattern];
            if self.is_qsc() && !matches!(node, Pattern::Construct { .. }) {
                let message = "an `effect` clause must name one operation";
                let error = syntax_error(*span, message, "expected an operation");
                return Err(error.help("write `effect Op x, k -> …` for each operation").into());
            }
            self.expect(Token::Comma, "`,` and a name for the continuation")?;
            Selector::Effect { continuation: self.binder("a name for the continuation")? }
        };
        self.marked.get_or_insert_default().push(Marked {
            pattern,
            selector,
            keyword,
            placed: false,
        });
        Ok(pattern)
    }
}
