//! The values of number, character and string tokens.

use super::fault::syntax_error;
use crate::diagnostic::Diagnostic;
use crate::program::Literal;
use crate::span::Span;

/// Keeps the low 63 bits.
fn wrap(value: i64) -> i64 {
    (value << 1) >> 1
}

fn malformed(span: Span) -> Diagnostic {
    syntax_error(span, "this is not a number", "a malformed number")
        .help("write a number as `42`, `0x2A`, `0o52`, `0b101010` or `4.2e1`")
}

/// The number in `1z` or `1.5g`, if `text` ends in a letter that is left to preprocessors.
pub fn before_suffix(text: &str, is_int: bool) -> Option<&str> {
    let is_ocamls = is_int && text.ends_with(['l', 'L', 'n']);
    text.strip_suffix(|last| matches!(last, 'g'..='z' | 'G'..='Z')).filter(|_| !is_ocamls)
}

/// As in OCaml, a decimal may be as large as `-min_int`, and other bases may fill all the bits.
pub fn int(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let (bits, name, make): (u32, _, fn(i64) -> Literal) = match text.as_bytes().last() {
        Some(b'l') => (32, "int32", |value| Literal::Int32(value as i32)),
        Some(b'L') => (64, "int64", Literal::Int64),
        Some(b'n') => (64, "nativeint", Literal::Nativeint),
        _ => (63, "int", |value| Literal::Int(wrap(value))),
    };
    let text = &text[..text.len() - usize::from(bits != 63)];
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let mut digits = digits.chars().filter(|&digit| digit != '_').peekable();
    digits.peek().ok_or_else(|| malformed(span))?;
    let mut value = Some(0_u64);
    for digit in digits {
        let digit = digit.to_digit(radix).ok_or_else(|| malformed(span))?;
        value = value.and_then(|value| value.checked_mul(radix.into())?.checked_add(digit.into()));
    }
    let half = 1_u64 << (bits - 1);
    let largest = if radix == 10 { half } else { u64::MAX >> (64 - bits) };
    value.filter(|&value| value <= largest).map(|value| make(value as i64)).ok_or_else(|| {
        syntax_error(span, format!("this integer does not fit in {bits} bits"), "too large")
            .help(format!("the largest `{name}` is {}; for a float, add a `.`", half - 1))
    })
}

pub fn float(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let text = text.replace('_', "");
    let value = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => hexadecimal_float(&text[2..]),
        _ => text.parse().ok(),
    };
    value.map(Literal::Float).ok_or_else(|| malformed(span))
}

/// The `1.8p3` of `0x1.8p3`, which is 1.5 × 2³. `float_of_string` reads it as a literal does.
pub fn hexadecimal_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let negative = exponent.starts_with('-');
    let power = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    if whole.len() + fraction.len() == 0 || power.is_empty() {
        return None;
    }
    let more =
        |sum: i64, digit: char| Some((10 * sum + i64::from(digit.to_digit(10)?)).min(1 << 40));
    let power = power.chars().try_fold(0, more)?;
    let mut exponent = if negative { -power } else { power } - 4 * fraction.len() as i64;
    // The first 60 bits are kept. The last of them is set if any later one is, so rounding is right.
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 56 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some(libm::ldexp(mantissa as f64, exponent.clamp(-2000, 2000) as i32))
}

/// The constant that `operator` makes of `literal`, if it is a minus sign on a number.
pub fn negated(operator: &str, literal: &Literal) -> Option<Literal> {
    Some(match (operator, literal) {
        ("-", Literal::Int(value)) => Literal::Int(wrap(-value)),
        ("-", Literal::Int32(value)) => Literal::Int32(value.wrapping_neg()),
        ("-", Literal::Int64(value)) => Literal::Int64(value.wrapping_neg()),
        ("-", Literal::Nativeint(value)) => Literal::Nativeint(value.wrapping_neg()),
        ("-" | "-.", Literal::Float(value)) => Literal::Float(-value),
        _ => return None,
    })
}

/// `text` is a whole `'…'`. A Latin-1 letter is its one byte, whichever encoding the file had.
pub fn character(text: &str) -> Option<Literal> {
    let inner = text.get(1..text.len() - 1)?;
    let Some(escape) = inner.strip_prefix('\\') else {
        return u8::try_from(inner.parse::<char>().ok()?).ok().map(Literal::Char);
    };
    let mut bytes = Vec::new();
    let length = unescape(escape, &mut bytes)?;
    bytes.first().filter(|_| length == escape.len()).copied().map(Literal::Char)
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
        [b'u', b'{', rest @ ..] => {
            let end = 2 + rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
            if end == 2 || !text[end..].starts_with('}') {
                bytes.push(b'\\');
                return Some(0);
            }
            let (point, end) = number(2, end, 16)?;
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
