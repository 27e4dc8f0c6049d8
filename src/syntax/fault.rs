//! Text that is no token of the language, and what to type instead.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::Dialect;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    StrayCharacter,
    UnclosedString,
    UnclosedComment,
    TypographicQuote,
    TypographicBracket,
    MetaOcamlQuote,
    MetaOcamlSplice,
    MalformedCharacter,
}

/// A syntax error at one place.
pub fn syntax_error(span: Span, message: impl Into<String>, label: &str) -> Diagnostic {
    Diagnostic::new(ErrorCode::Syntax, message).label(Role::Here, span, label)
}

impl Fault {
    /// The error for `text`, which lies at `span`.
    pub fn report(self, text: &str, span: Span, dialect: Dialect) -> Diagnostic {
        let opener = |length| Span { start: span.start, end: span.start + length };
        let foreign = |whose: &str, fix: &str| {
            syntax_error(span, format!("`{text}` is {whose}"), "not part of the language").help(fix)
        };
        match self {
            Fault::StrayCharacter => stray(text.chars().next().unwrap_or_default(), span),
            Fault::UnclosedString => {
                syntax_error(opener(1), "this string is never closed", "it starts here")
                    .help("close `\"` with `\"` and `{|` with `|}`; a quote in a string is `\\\"`")
            }
            Fault::UnclosedComment => {
                syntax_error(opener(2), "this comment is never closed", "it starts here").help(
                    if text.starts_with("(*)") {
                        "for the multiplication operator, write `( * )` with spaces"
                    } else {
                        "close it with `*)`; comments nest, and a `\"` in one starts a string"
                    },
                )
            }
            Fault::TypographicQuote => foreign(
                "a typographic quote",
                "type a plain `\"` around a string, or a plain `'` before a type variable",
            ),
            Fault::TypographicBracket => foreign(
                "a typeset bracket",
                match dialect {
                    Dialect::Qsc => "type `<<` to open a quote and `>>` to close it",
                    Dialect::MetaOcaml => "type `.<` to open a quote and `>.` to close it",
                },
            ),
            Fault::MetaOcamlQuote => foreign(
                "MetaOCaml's quote",
                "type `<< e >>` in place of `.< e >.`, and `$x` in place of `.~x`",
            ),
            Fault::MetaOcamlSplice => {
                foreign("MetaOCaml's splice", "type `$x` or `$(e)` in place of `.~x` or `.~(e)`")
            }
            Fault::MalformedCharacter => {
                syntax_error(span, "this is not a character", "a malformed character").help(
                    "a character is one byte: write `'a'`, `'\\n'` or `'\\065'`, or use a string",
                )
            }
        }
    }
}

fn stray(character: char, span: Span) -> Diagnostic {
    let (shown, point) = (character.escape_debug(), u32::from(character));
    let message = format!("unexpected character `{shown}` (U+{point:04X})");
    syntax_error(span, message, "not part of the language").help(match character {
        '→' => "type `->`",
        '←' => "type `<-`",
        'λ' => "type `fun x -> …`",
        '−' | '–' | '—' => "type a plain `-`",
        _ if character.is_whitespace() => "type a plain space",
        _ if character.is_alphabetic() => "names are made of Latin-9 letters, digits, `_` and `'`",
        _ => "remove it, or put it in a string or a comment",
    })
}
