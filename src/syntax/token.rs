//! Tokens. What cannot be one is a [`Token::Invalid`], which the parser reports when it gets there.

use logos::{Lexer, Logos};

use super::fault::{Fault, Feature};
use super::operator::Precedence;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0c]+")]
#[logos(subpattern rest = r"[A-Za-z0-9_']*")]
#[logos(subpattern digits = r"[0-9][0-9_]*")]
#[rustfmt::skip]
pub enum Token {
    /// `x`, or `List.map`.
    #[regex(r"([A-Z](?&rest)\.)*[a-z_](?&rest)", priority = 1)]
    Lower,
    /// `Some`, or `Effect.Deep`.
    #[regex(r"([A-Z](?&rest)\.)*[A-Z](?&rest)")]
    Upper,
    #[regex(r"'[A-Za-z_][A-Za-z0-9_]*")]
    TypeVariable,
    /// Letters are included, so that `12ab` is one bad number.
    #[regex(r"[0-9][0-9A-Za-z_]*", priority = 1)]
    Int,
    #[regex(r"(?&digits)(\.[0-9_]*|(\.[0-9_]*)?[eE][+-]?(?&digits))")]
    Float,
    #[token("\"", string)]
    #[regex(r"\{[a-z_]*\|", string)]
    String,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("downto")] Downto,
    #[token("effect")] Effect,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("exception")] Exception,
    #[token("false")] False,
    #[token("for")] For,
    #[token("fun")] Fun,
    #[token("function")] Function,
    #[token("if")] If,
    #[token("in")] In,
    #[token("let")] Let,
    #[token("macro")] Macro,
    #[token("match")] Match,
    #[token("of")] Of,
    #[token("open")] Open,
    #[token("rec")] Rec,
    #[token("then")] Then,
    #[token("to")] To,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("when")] When,
    #[token("while")] While,
    #[token("with")] With,

    #[token("_")] Underscore,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenList,
    #[token("]")] CloseList,
    #[token("[|")] OpenArray,
    #[token("|]")] CloseArray,
    #[token("[@")] OpenAttribute,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(";;")] DoubleSemicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("$")] Dollar,
    OpenQuote,
    CloseQuote,
    Arrow,
    LeftArrow,
    Bar,
    /// `!`, `~-` and their like. The callbacks tell these from the other operators.
    #[regex(r"[!%&*+\-/<=>@^|~]", operator)]
    #[regex("::|:=|mod|land|lor|lxor|lsl|lsr|asr", |lexer| classify(lexer.slice()))]
    Prefix,
    Infix(Precedence),

    #[token("(*", comment)]
    Comment,
    #[regex(r"'([^\\'\n]|\\[^\n][0-9a-fA-F]{0,3})'", |_| Fault::Unsupported(Feature::Characters))]
    #[regex(r"[{}]|mutable", |_| Fault::Unsupported(Feature::Records))]
    #[regex("module|struct|sig|functor|include|val|external", |_| Fault::Unsupported(Feature::Modules))]
    #[regex("class|object|method|new|inherit|initializer|virtual|#", |_| Fault::Unsupported(Feature::Objects))]
    #[regex(r"[~?][a-z_]|\?", |_| Fault::Unsupported(Feature::Labels))]
    #[token("`", |_| Fault::Unsupported(Feature::PolymorphicVariants))]
    #[token("lazy", |_| Fault::Unsupported(Feature::Laziness))]
    #[regex("constraint|nonrec|private|or", |_| Fault::Reserved)]
    #[regex("[“”„‟‘’]", |_| Fault::TypographicQuote)]
    #[regex("[⟨⟩〈〉〈〉]+|[⟪⟫«»《》≪≫]", |_| Fault::TypographicBracket)]
    #[token(".<", |_| Fault::MetaOcamlQuote)]
    #[token(".~", |_| Fault::MetaOcamlSplice)]
    Invalid(Fault),
    EndOfFile,
}

/// Reads OCaml's longest run of operator characters, except that `<<`, `>>` and `$` always stand
/// alone: `-><<!c>>` is five tokens. The one operator that may hold `>>` is a free-standing `>>=`.
fn operator(lexer: &mut Lexer<Token>) -> Token {
    let (before, rest) = lexer.source().as_bytes().split_at(lexer.span().start);
    let is_symbol = |byte: &u8| b"!%&*+-./:<=>?@^|~".contains(byte);
    let is_bracket = |at: usize| matches!(rest[at..], [b'<', b'<', ..] | [b'>', b'>', ..]);
    let is_bind = rest.starts_with(b">>=")
        && !rest.get(3).is_some_and(is_symbol)
        && matches!(before.last(), Some(b' ' | b'\t' | b'\n' | b'('));
    let length = if is_bind {
        3
    } else if is_bracket(0) {
        2
    } else {
        1 + (1..rest.len()).take_while(|&at| is_symbol(&rest[at]) && !is_bracket(at)).count()
    };
    lexer.bump(length - 1);
    classify(lexer.slice())
}

fn classify(operator: &str) -> Token {
    match operator {
        "<<" => Token::OpenQuote,
        ">>" => Token::CloseQuote,
        "->" => Token::Arrow,
        "<-" => Token::LeftArrow,
        "|" => Token::Bar,
        _ => Precedence::of_infix(operator).map_or(Token::Prefix, Token::Infix),
    }
}

fn string(lexer: &mut Lexer<Token>) -> Token {
    let start = lexer.span().start;
    let length = string_length(&lexer.source().as_bytes()[start..]);
    let rest = length.map(|length| length - lexer.slice().len());
    finish(lexer, rest, Token::String, Fault::UnclosedString)
}

fn comment(lexer: &mut Lexer<Token>) -> Token {
    let rest = comment_length(lexer.remainder().as_bytes());
    finish(lexer, rest, Token::Comment, Fault::UnclosedComment)
}

/// Takes the `rest` of a token, or the rest of the file if it never closes.
fn finish(lexer: &mut Lexer<Token>, rest: Option<usize>, token: Token, fault: Fault) -> Token {
    lexer.bump(rest.unwrap_or(lexer.remainder().len()));
    rest.map_or(Token::Invalid(fault), |_| token)
}

/// The `id` of the `{id|` that `text` starts with.
fn string_tag(text: &[u8]) -> Option<&[u8]> {
    let text = text.strip_prefix(b"{")?;
    let length = text.iter().take_while(|byte| matches!(byte, b'a'..=b'z' | b'_')).count();
    (text.get(length) == Some(&b'|')).then(|| &text[..length])
}

/// The length of the `"…"` or `{id|…|id}` that `text` starts with, if it closes.
fn string_length(text: &[u8]) -> Option<usize> {
    if let Some(tag) = string_tag(text) {
        let closer = [b"|", tag, b"}"].concat();
        let closes = |&at: &usize| text[at] == b'|' && text[at..].starts_with(&closer);
        return (closer.len()..text.len()).find(closes).map(|at| at + closer.len());
    }
    let mut at = 1;
    loop {
        match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The length of a comment after its `(*`. As in OCaml, a string in it hides a `*)`.
fn comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (0, 1_usize);
    while depth > 0 {
        let rest = &text[at..];
        at += match rest {
            [] => return None,
            [b'(', b'*', ..] => {
                depth += 1;
                2
            }
            [b'*', b')', ..] => {
                depth -= 1;
                2
            }
            [b'\'', b'"', b'\'', ..] => 3,
            [b'\'', b'\\', b'"', b'\'', ..] => 4,
            [b'"', ..] => string_length(rest)?,
            [b'{', ..] if string_tag(rest).is_some() => string_length(rest)?,
            _ => 1,
        };
    }
    Some(at)
}
