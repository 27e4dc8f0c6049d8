//! The error for a token that does not fit, with help for the usual slips.

use super::Parser;
use crate::diagnostic::{Diagnostic, Role};
use crate::span::Span;
use crate::syntax::fault::syntax_error;
use crate::syntax::token::Token;

/// An error at one place, with its fix.
pub fn refused(span: Span, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
    syntax_error(span, message, "here").help(help).into()
}

const OLD_RUN: &str = "`.!` is how the first MetaOCaml ran code: write `Runcode.run`";

impl Parser<'_> {
    /// The error for a current token that is not `wanted`.
    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let text = self.text();
        let found = match self.token {
            Token::Invalid(fault) => {
                return fault.report(text, self.span, self.mode.dialect()).into();
            }
            Token::EndOfFile => {
                let message = format!("expected {wanted}, but the file ends");
                return syntax_error(self.previous, message, "nothing follows this").into();
            }
            Token::String => "a string".to_owned(),
            Token::Character => "a character".to_owned(),
            Token::QuotedNode | Token::QuotedItemNode => "an extension node".to_owned(),
            _ => format!("`{text:.40}`"),
        };
        let message = format!("expected {wanted}, but found {found}");
        let mut error = syntax_error(self.span, message, &format!("expected {wanted}"));
        if self.at_tempting_keyword() && self.indentation(self.span).is_none() {
            error = error.note(format!("`{text}` is a keyword of OCaml, so it cannot be a name"));
        }
        error.help = self.advice().map(str::to_owned);
        error.into()
    }

    /// The error for a current token that is not the `closer` that `opener` calls for.
    #[cold]
    pub(super) fn unclosed(&self, opener: Span, closer: &str) -> Box<Diagnostic> {
        let error = self.unexpected(&format!("`{closer}`"));
        if matches!(self.token, Token::Invalid(_)) {
            return error;
        }
        let label = format!("this `{}` needs its `{closer}`", self.source(opener));
        error.label(Role::Related, opener, label).into()
    }

    /// Whether the current token is a keyword that reads like a good name for a variable.
    fn at_tempting_keyword(&self) -> bool {
        use Token::*;
        matches!(self.token, Class | Constraint | External | Functor | Include | Inherit | Lazy)
            || matches!(self.token, Initializer | Method | Module | Mutable | New | Nonrec)
            || matches!(self.token, Object | Private | Sig | Struct | Val | Virtual)
    }

    fn at_old_binder(&self) -> bool {
        let start = if self.text() == "!" { self.previous } else { self.span }.start;
        self.source(Span { start, end: start.saturating_add(4) }) == "let!"
            || self.lexer.remainder().starts_with("let!)")
    }

    fn line_so_far(&self) -> &str {
        let before = self.source(Span { start: self.start, end: self.span.start });
        before.rsplit('\n').next().unwrap_or_default().trim_start()
    }

    fn advice(&self) -> Option<&'static str> {
        let text = self.text();
        Some(match self.token {
            Token::Else => "a `;` ends an `if`: put a longer branch in `begin … end`",
            Token::Macro => "`macro` starts a top-level item: is the one before it finished?",
            Token::LeftArrow => {
                "`<-` writes to an array, `a.(i) <- v`, or a field, `r.f <- v`; for a `ref`, use `:=`"
            }
            Token::DotOperator if text == ".!" => OLD_RUN,
            _ if self.source(self.previous) == ".!" => OLD_RUN,
            _ if self.at_old_binder() => {
                "`let!` belongs to older versions of MetaOCaml: define `( let* )`, and use that"
            }
            Token::Colon if !self.is_qsc() && self.line_so_far().starts_with("effect ") => {
                "in OCaml 5, declare an operation with `type _ Effect.t += Op : a -> b Effect.t`"
            }
            Token::Infix(_) | Token::Prefix if !self.is_qsc() => match text {
                _ if text.contains(".<") || text.contains(".~") => {
                    "symbols that touch make one operator: put a space before `.<` or `.~`"
                }
                _ if text.starts_with(">.") => "this `>.` has no `.<` before it",
                _ if text.contains(">.") => {
                    "symbols that touch make one operator: put a space before `>.`"
                }
                "<<" | "$" => "MetaOCaml writes a quote as `.< e >.`, and a splice as `.~x`",
                _ => return None,
            },
            _ => return None,
        })
    }
}
