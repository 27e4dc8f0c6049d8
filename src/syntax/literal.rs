//! The values of number and string tokens.

use super::fault::syntax_error;
use crate::diagnostic::Diagnostic;
use crate::program::Literal;
use crate::span::Span;

/// Keeps the low 63 bits.
fn wrap(value: i64) -> i64 {
    (value << 1) >> 1
}

/// As in OCaml, a decimal may be as large as `-min_int`, and other bases may fill all 63 bits.
pub fn int(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let (radix, digits, largest) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..], i64::MAX),
        [b'0', b'o' | b'O', ..] => (8, &text[2..], i64::MAX),
        [b'0', b'b' | b'B', ..] => (2, &text[2..], i64::MAX),
        _ => (10, text, 1 << 62),
    };
    let digits = digits.replace('_', "");
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(syntax_error(span, "this is not a number", "a malformed number")
            .help("write a number as `42`, `0x2A`, `0o52`, `0b101010` or `4.2e1`"));
    }
    match i64::from_str_radix(&digits, radix) {
        Ok(value) if value <= largest => Ok(Literal::Int(wrap(value))),
        _ => Err(syntax_error(span, "this integer does not fit in 63 bits", "too large")
            .help("the largest `int` is 4611686018427387903; for a float, add a `.`")),
    }
}

pub fn float(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let value = text.replace('_', "").parse();
    value.map(Literal::Float).map_err(|_| syntax_error(span, "this is not a number", "malformed"))
}

/// The constant that `operator` makes of `literal`, if it is a minus sign on a number.
pub fn negated(operator: &str, literal: &Literal) -> Option<Literal> {
    match (operator, literal) {
        ("-", Literal::Int(value)) => Some(Literal::Int(wrap(-value))),
        ("-" | "-.", Literal::Float(value)) => Some(Literal::Float(-value)),
        _ => None,
    }
}

/// `text` is a whole `"…"` or `{id|…|id}`.
pub fn string(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    if let Some((tag, _)) = text.strip_prefix('{').and_then(|text| text.split_once('|')) {
        let delimiter = tag.len() + 2;
        return Ok(Literal::String(text.as_bytes()[delimiter..text.len() - delimiter].into()));
    }
    let mut bytes = Vec::new();
    let mut rest = &text[1..text.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend_from_slice(plain.as_bytes());
        let Some(length) = unescape(escape, &mut bytes) else {
            let start = span.end - escape.len() as u32 - 2;
            let end = start + 1 + escape.chars().next().map_or(0, char::len_utf8) as u32;
            return Err(syntax_error(Span { start, end }, "this escape is out of range", "here")
                .help(
                    "write a byte as `\\065`, `\\x41` or `\\o101`, and a character as `\\u{41}`",
                ));
        };
        rest = &escape[length..];
    }
    bytes.extend_from_slice(rest.as_bytes());
    Ok(Literal::String(bytes.into()))
}

/// Appends what `text` means after a backslash, and returns how much of it that took.
fn unescape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let number = |from: usize, to: usize, radix| {
        let digits = text.get(from..to).filter(|text| text.chars().all(|c| c.is_digit(radix)))?;
        Some((u32::from_str_radix(digits, radix).ok()?, to))
    };
    let simple = |byte: u8| Some((u32::from(byte), 1));
    let escape = match text.as_bytes() {
        [b'n', ..] => simple(b'\n'),
        [b't', ..] => simple(b'\t'),
        [b'r', ..] => simple(b'\r'),
        [b'b', ..] => simple(8),
        [byte @ (b'\\' | b'"' | b'\'' | b' '), ..] => simple(*byte),
        [b'x', ..] => number(1, 3, 16),
        [b'o', ..] => number(1, 4, 8),
        [b'\n', ..] => return Some(text.len() - text[1..].trim_start_matches([' ', '\t']).len()),
        [b'u', b'{', ..] => {
            let (point, end) = number(2, text.find('}')?, 16)?;
            bytes.extend_from_slice(char::from_u32(point)?.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(end + 1);
        }
        _ => number(0, 3, 10),
    };
    // OCaml keeps the backslash of an escape that it does not know.
    let (value, length) = escape.unwrap_or((u32::from(b'\\'), 0));
    bytes.push(u8::try_from(value).ok()?);
    Some(length)
}
