//! Which dialect a file is in, going by its name and then by how it spells its staging.

use super::Mode;
use super::fault::Fault;
use super::token::{Lexer, Token, lexer, next_token};
use crate::program::Dialect;

/// What a file's name and text say of its dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    Known(Dialect),
    /// The text shows neither kind of staging. It is a `.qsc` program if it reads as one, and
    /// MetaOCaml otherwise.
    Unstaged,
}

/// `.<` or `.~` outside comments and strings means MetaOCaml. Failing that, `<<`, `$`, `macro` and
/// `effect Op :` mean `.qsc`, but only where OCaml could not have an operator or a name.
pub fn dialect(name: Option<&str>, text: &str) -> Guess {
    match name.and_then(|name| name.rsplit_once('.')) {
        Some((_, "qsc")) => return Guess::Known(Dialect::Qsc),
        Some((_, "mli")) => return Guess::Known(Dialect::MetaOcaml),
        _ => {}
    }
    let mut lexer = lexer(text, Mode::Qsc);
    let (mut guess, mut previous, mut macro_is_a_name) = (Guess::Unstaged, Token::Let, false);
    loop {
        let token = next_token(&mut lexer);
        let starts_line =
            || matches!(text[..lexer.span().start].bytes().last(), None | Some(b'\n'));
        let is_qsc = match token {
            Token::EndOfFile => return guess,
            Token::Invalid(Fault::MetaOcamlQuote | Fault::MetaOcamlSplice) => {
                return Guess::Known(Dialect::MetaOcaml);
            }
            Token::Lower if previous == Token::OpenNode && lexer.slice() == "metaocaml" => {
                return Guess::Known(Dialect::MetaOcaml);
            }
            _ if guess != Guess::Unstaged => false,
            Token::OpenQuote | Token::Splice => awaits_operand(previous) && stands_alone(&lexer),
            Token::Macro => {
                macro_is_a_name |= !starts_line();
                !macro_is_a_name && matches!(following(&lexer), [Token::Lower | Token::Rec, _])
            }
            Token::Effect => starts_line() && following(&lexer) == [Token::Upper, Token::Colon],
            _ => false,
        };
        if is_qsc {
            guess = Guess::Known(Dialect::Qsc);
        }
        previous = token;
    }
}

fn following(lexer: &Lexer) -> [Token; 2] {
    let mut lexer = lexer.clone();
    [(); 2].map(|()| next_token(&mut lexer))
}

fn awaits_operand(previous: Token) -> bool {
    use Token::*;
    matches!(previous, Infix(_) | Arrow | In | Then | Else | Comma | Semicolon | OpenParen)
}

/// Whether the current token is neither part of a longer operator, `<$>`, nor its name, `( $ )`.
fn stands_alone(lexer: &Lexer) -> bool {
    let is_symbol = |next| "!$%&*+-./:<=>?@^|~".contains(next);
    !lexer.source()[..lexer.span().start].ends_with(is_symbol)
        && !lexer.remainder().starts_with(is_symbol)
        && following(lexer)[0] != Token::CloseParen
}
