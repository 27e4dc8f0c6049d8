//! Numbers as text, the way OCaml has them: `print_float 1e3` prints `1000.`.

/// The significant digits of `string_of_float`.
const DIGITS: usize = 12;

/// No float has a digit other than 0 this far after its first, or after the point.
const MOST_PLACES: usize = 1100;

/// C's `%.12g`, with a final `.` if that would look like an integer.
pub fn show_float(float: f64) -> String {
    if !float.is_finite() {
        let sign = if float.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if float.is_nan() { "nan" } else { "inf" });
    }
    let text = general(float, DIGITS);
    if text.contains(['.', 'e']) { text } else { text + "." }
}

/// C's `%f`.
pub fn with_places(float: f64, places: usize) -> String {
    format!("{float:.*}", places.min(MOST_PLACES)) + &"0".repeat(places.saturating_sub(MOST_PLACES))
}

fn mantissa_and_exponent(float: f64, places: usize) -> (String, i64) {
    let text = format!("{float:.*e}", places.min(MOST_PLACES));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let zeros = "0".repeat(places.saturating_sub(MOST_PLACES));
    (format!("{mantissa}{zeros}"), exponent.parse().unwrap_or(0))
}

/// C's `%e`.
pub fn scientific(float: f64, places: usize) -> String {
    let (mantissa, exponent) = mantissa_and_exponent(float, places);
    format!("{mantissa}e{exponent:+03}")
}

/// C's `%g`.
pub fn general(float: f64, digits: usize) -> String {
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let places = digits.clamp(1, MOST_PLACES) - 1;
    match mantissa_and_exponent(float, places) {
        (_, exponent) if (-4..=places as i64).contains(&exponent) => {
            trimmed(&with_places(float, (places as i64 - exponent) as usize))
        }
        (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(&mantissa)),
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `int_of_string`, for integers of so many `bits`. With a prefix such as `0x`, all of them may be
/// used, and the caller wraps the result.
pub fn parse_int(text: &str, bits: u32) -> Option<i64> {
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
    let magnitude = i128::from_str_radix(&digits.replace('_', ""), radix.unwrap_or(10)).ok()?;
    let bound = if radix.is_some() { 1 << bits } else { (1 << (bits - 1)) + i128::from(negative) };
    (magnitude < bound).then_some(if negative { -magnitude } else { magnitude } as i64)
}

/// `float_of_string`, in decimal or hexadecimal.
pub fn parse_float(text: &str) -> Option<f64> {
    let text = text.trim_ascii_start().replace('_', "").to_ascii_lowercase();
    let (negative, unsigned) = split_sign(&text);
    let Some(hexadecimal) = unsigned.strip_prefix("0x") else { return text.parse().ok() };
    crate::syntax::hexadecimal_float(hexadecimal).map(|size| if negative { -size } else { size })
}
