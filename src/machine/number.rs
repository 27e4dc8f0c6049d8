//! Numbers as text, the way OCaml has them: `print_float 1e3` prints `1000.`.

/// The significant digits of `string_of_float`.
const DIGITS: i32 = 12;

/// C's `%.12g`, with a final `.` if that would look like an integer.
pub fn show_float(float: f64) -> String {
    if !float.is_finite() {
        let sign = if float.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if float.is_nan() { "nan" } else { "inf" });
    }
    let scientific = format!("{float:.*e}", DIGITS as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if !(-4..DIGITS).contains(&exponent) {
        return format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    let fixed = format!("{float:.*}", (DIGITS - 1 - exponent) as usize);
    if fixed.contains('.') { fixed.trim_end_matches('0').to_owned() } else { fixed + "." }
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `int_of_string`. With a prefix such as `0x`, all 63 bits may be used, and the result wraps.
pub fn parse_int(text: &str) -> Option<i64> {
    let (negative, text) = split_sign(text);
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'o' | b'O', ..] => Some(8),
        [b'0', b'b' | b'B', ..] => Some(2),
        [b'0', b'u' | b'U', ..] => Some(10),
        _ => None,
    };
    let digits = if radix.is_some() { &text[2..] } else { text };
    if !digits.starts_with(|first: char| first.is_ascii_alphanumeric()) {
        return None;
    }
    let magnitude = i64::from_str_radix(&digits.replace('_', ""), radix.unwrap_or(10)).ok()?;
    let fits = radix.is_some() || magnitude < (1 << 62) + i64::from(negative);
    fits.then_some(if negative { -magnitude } else { magnitude })
}

/// `float_of_string`, in decimal or hexadecimal.
pub fn parse_float(text: &str) -> Option<f64> {
    let text = text.trim_ascii_start().replace('_', "").to_ascii_lowercase();
    let (negative, unsigned) = split_sign(&text);
    let Some(hexadecimal) = unsigned.strip_prefix("0x") else { return text.parse().ok() };
    let (digits, exponent) = hexadecimal.split_once('p').unwrap_or((hexadecimal, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut digits = whole.chars().chain(fraction.chars()).peekable();
    digits.peek()?;
    let mantissa =
        digits.try_fold(0.0, |sum, digit| Some(sum * 16.0 + f64::from(digit.to_digit(16)?)))?;
    let exponent = exponent.parse::<f64>().ok()? - 4.0 * fraction.len() as f64;
    Some(if negative { -mantissa } else { mantissa } * exponent.exp2())
}
