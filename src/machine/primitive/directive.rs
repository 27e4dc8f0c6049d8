//! One directive of a format, with OCaml's meaning: `%+08.2f` turns 1.5 into `+0001.50`.

use std::iter::repeat_n;

use crate::machine::number::{general, scientific, with_places};

#[derive(Clone, Copy, Debug, Default)]
pub struct Directive {
    /// `-`
    left: bool,
    /// `0`
    zeros: bool,
    /// What a number that is not negative starts with: `+`, a space, or nothing.
    sign: &'static str,
    /// `#`
    alternate: bool,
    width: usize,
    precision: Option<usize>,
    /// The size of an integer.
    bits: u32,
    conversion: u8,
}

/// `spec` with `number` for its last `*`.
pub fn fill_star(spec: &[u8], number: i64) -> Vec<u8> {
    match spec.iter().rposition(|&byte| byte == b'*') {
        Some(at) => [&spec[..at], number.to_string().as_bytes(), &spec[at + 1..]].concat(),
        None => spec.to_vec(),
    }
}

/// `bytes` as OCaml's source would have them between two of `quote`.
pub fn escaped(bytes: &[u8], quote: u8) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b'\n' | b'\t' | b'\r' | b'\\' => text.extend(byte.escape_ascii()),
            8 => text.extend(b"\\b"),
            _ if byte == quote => text.extend([b'\\', byte]),
            b' '..=b'~' => text.push(byte),
            _ => text.extend(format!("\\{byte:03}").bytes()),
        }
    }
    text
}

impl Directive {
    /// The typer has checked `spec`, so whatever else it holds is skipped.
    pub fn read(spec: &[u8]) -> Directive {
        let Some((&conversion, modifiers)) = spec.split_last() else { return Directive::default() };
        let bits = if conversion == b'L' || conversion == b'N' { 64 } else { 63 };
        let mut it = Directive { conversion, bits, ..Directive::default() };
        for &byte in modifiers {
            let append = |n: usize| n.saturating_mul(10).saturating_add(usize::from(byte - b'0'));
            match (byte, it.precision) {
                (b'0'..=b'9', Some(precision)) => it.precision = Some(append(precision)),
                (b'0', None) if it.width == 0 => it.zeros = true,
                (b'0'..=b'9', None) => it.width = append(it.width),
                (b'.', _) => it.precision = Some(0),
                (b'-', None) => it.left = true,
                (b'+', _) => it.sign = "+",
                (b' ', _) if it.sign.is_empty() => it.sign = " ",
                (b'#', _) => it.alternate = true,
                (b'l', _) => it.bits = 32,
                (b'L' | b'n', _) => it.bits = 64,
                _ => {}
            }
        }
        it
    }

    /// The most that it can add to the text of its argument.
    pub fn room(self) -> usize {
        self.width.saturating_add(self.precision.unwrap_or(0))
    }

    /// `prefix` and `body` in the width. Zeros go between them.
    fn padded(self, prefix: &str, body: &[u8], zeros: bool) -> Vec<u8> {
        let spare = self.width.saturating_sub(prefix.len() + body.len());
        let [before, between, after] = match (self.left, zeros) {
            (true, _) => [0, 0, spare],
            (false, true) => [0, spare, 0],
            (false, false) => [spare, 0, 0],
        };
        let start = repeat_n(b' ', before).chain(prefix.bytes()).chain(repeat_n(b'0', between));
        start.chain(body.iter().copied()).chain(repeat_n(b' ', after)).collect()
    }

    pub fn string(self, bytes: &[u8]) -> Vec<u8> {
        let quoted = |quote| [&[quote], &escaped(bytes, quote)[..], &[quote]].concat();
        match self.conversion {
            b'S' => self.padded("", &quoted(b'"'), false),
            b'C' => quoted(b'\''),
            b'c' => bytes.to_vec(),
            _ => self.padded("", bytes, false),
        }
    }

    pub fn integer(self, number: i64) -> Vec<u8> {
        let unsigned = number as u64 & (u64::MAX >> (64 - self.bits));
        let marked = |mark| if self.alternate && number != 0 { mark } else { "" };
        let (prefix, mut digits) = match self.conversion {
            b'd' | b'i' if number < 0 => ("-", number.unsigned_abs().to_string()),
            b'd' | b'i' => (self.sign, number.to_string()),
            b'x' => (marked("0x"), format!("{unsigned:x}")),
            b'X' => (marked("0X"), format!("{unsigned:X}")),
            b'o' => ("", format!("{}{unsigned:o}", marked("0"))),
            _ => ("", unsigned.to_string()),
        };
        match self.precision {
            Some(0) if number == 0 && !(self.alternate && self.conversion == b'o') => {
                digits.clear()
            }
            Some(least) => digits.insert_str(0, &"0".repeat(least.saturating_sub(digits.len()))),
            None => {}
        }
        let text = self.padded(prefix, digits.as_bytes(), self.zeros && self.precision.is_none());
        if self.alternate && matches!(self.conversion, b'd' | b'i' | b'u') {
            return in_thousands(&text);
        }
        text
    }

    pub fn float(self, number: f64) -> Vec<u8> {
        let sign = if number.is_sign_negative() { "-" } else { self.sign };
        let (size, places) = (number.abs(), self.precision.unwrap_or(6));
        let hexadecimal = matches!(self.conversion, b'h' | b'H');
        let mut text = match self.conversion {
            b'F' if number.is_nan() => return self.padded("", b"nan", self.zeros),
            b'F' if number.is_infinite() => {
                let name = if number > 0.0 { "infinity" } else { "neg_infinity" };
                return self.padded("", name.as_bytes(), self.zeros);
            }
            _ if number.is_nan() => "nan".to_owned(),
            _ if number.is_infinite() => if hexadecimal { "infinity" } else { "inf" }.to_owned(),
            b'f' => with_places(size, places),
            b'e' | b'E' => scientific(size, places),
            b'g' | b'G' => general(size, places),
            b'F' if !self.alternate => {
                let text = general(size, self.precision.unwrap_or(12));
                if text.contains(['.', 'e']) { text } else { text + "." }
            }
            _ => in_hexadecimal(size, self.precision),
        };
        if matches!(self.conversion, b'E' | b'G' | b'H') {
            text.make_ascii_uppercase();
        }
        match text.split_at_checked(2).filter(|(base, _)| base.eq_ignore_ascii_case("0x")) {
            Some((base, digits)) if sign.is_empty() => {
                self.padded(base, digits.as_bytes(), self.zeros)
            }
            _ => self.padded(sign, text.as_bytes(), self.zeros),
        }
    }
}

/// `-1234` as `-1_234`.
fn in_thousands(text: &[u8]) -> Vec<u8> {
    let mut left = text.iter().filter(|byte| byte.is_ascii_digit()).count();
    let mut grouped = Vec::new();
    for &byte in text {
        grouped.push(byte);
        if byte.is_ascii_digit() {
            left -= 1;
            grouped.extend((left > 0 && left % 3 == 0).then_some(b'_'));
        }
    }
    grouped
}

/// 3 as `0x1.8p+1`. Without `places`, as many as it takes.
fn in_hexadecimal(size: f64, places: Option<usize>) -> String {
    const PLACES: usize = 13;
    let (biased, fraction) = ((size.to_bits() >> 52) as i64, size.to_bits() & ((1 << 52) - 1));
    let (mut mantissa, exponent) = match (biased, fraction) {
        (0, 0) => (0, 0),
        (0, _) => (fraction, -1022),
        _ => (fraction | 1 << 52, biased - 1023),
    };
    if let Some(places) = places.filter(|&places| places < PLACES) {
        // To the nearest, and of two as near to the even one.
        let dropped = 4 * (PLACES - places);
        let odd = mantissa >> dropped & 1;
        mantissa = (mantissa + (1 << (dropped - 1)) - 1 + odd) >> dropped << dropped;
    }
    let all = format!("{:013x}", mantissa & ((1 << 52) - 1));
    let mut digits = all.trim_end_matches('0').to_owned();
    digits += &"0".repeat(places.unwrap_or(0).saturating_sub(digits.len()));
    let point = if digits.is_empty() { "" } else { "." };
    format!("0x{:x}{point}{digits}p{exponent:+}", mantissa >> 52)
}
