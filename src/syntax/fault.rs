//! Text that is no token of the language, and what to type instead.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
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
    Reserved,
    Unsupported(Feature),
}

/// A part of OCaml that the language leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Characters,
    Records,
    Modules,
    Objects,
    Labels,
    PolymorphicVariants,
    Laziness,
    Quantifiers,
    Gadts,
    LocalDeclarations,
    BindingOperators,
    Attributes,
}

/// A syntax error at one place.
pub fn syntax_error(span: Span, message: impl Into<String>, label: &str) -> Diagnostic {
    Diagnostic::new(ErrorCode::Syntax, message).label(Role::Here, span, label)
}

impl Fault {
    /// The error for `text`, which lies at `span`.
    pub fn report(self, text: &str, span: Span) -> Diagnostic {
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
            Fault::TypographicBracket => {
                foreign("a typeset bracket", "type `<<` to open a quote and `>>` to close it")
            }
            Fault::MetaOcamlQuote => foreign(
                "MetaOCaml's quote",
                "type `<< e >>` in place of `.< e >.`, and `$x` in place of `.~x`",
            ),
            Fault::MetaOcamlSplice => {
                foreign("MetaOCaml's splice", "type `$x` or `$(e)` in place of `.~x` or `.~(e)`")
            }
            Fault::Reserved => foreign(
                "a keyword of OCaml that qsc does not support",
                "leave it out, or if it is meant as a name, choose another",
            ),
            Fault::Unsupported(feature) => {
                let error = feature.report(span);
                if text.bytes().all(|byte| byte.is_ascii_lowercase()) {
                    error.note(format!("`{text}` is a keyword of OCaml, so it cannot be a name"))
                } else {
                    error
                }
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
        _ if character.is_alphabetic() => "names are made of ASCII letters, digits, `_` and `'`",
        _ => "remove it, or put it in a string or a comment",
    })
}

impl Feature {
    pub fn report(self, span: Span) -> Diagnostic {
        let (name, help) = match self {
            Feature::Characters => ("characters", "use a string, and `String.sub s i 1` to index"),
            Feature::Records => ("records", "use a tuple, with a `ref` for a mutable field"),
            Feature::Modules => (
                "modules",
                "define everything at the top level, and name library functions in full: `List.map`",
            ),
            Feature::Objects => ("objects or `#` directives", "use functions and variants"),
            Feature::Labels => ("labelled or optional arguments", "pass arguments by position"),
            Feature::PolymorphicVariants => {
                ("polymorphic variants", "declare a variant: `type t = A | B of int`")
            }
            Feature::Laziness => ("`lazy`", "delay the work with `fun () -> …`"),
            Feature::Quantifiers => {
                ("explicitly polymorphic types", "leave the annotation out: types are inferred")
            }
            Feature::Gadts => ("GADTs", "declare the constructor as `A of t`"),
            Feature::LocalDeclarations => ("local declarations", "move it to the top level"),
            Feature::BindingOperators => (
                "binding operators such as `let*`",
                "define `bind` or `( >>= )`, and write `e >>= fun x -> …`",
            ),
            Feature::Attributes => ("attributes other than `[@performs …]`", "remove it"),
        };
        syntax_error(span, format!("qsc does not support {name}"), "not supported").help(help)
    }
}
