//! From the bytes of a file to the text that every span indexes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 or Latin-1, drops a byte-order mark, and ends every line with `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// Whether some line ends in a carriage return alone, which neither OCaml nor dune takes for a line's end.
pub fn has_lone_return(bytes: &[u8]) -> bool {
    let mut after_returns = bytes.split(|&byte| byte == b'\r').skip(1);
    bytes.contains(&b'\r')
        && after_returns.any(|rest| !matches!(rest, [b'\n', ..] | [0, b'\n', ..]))
}

/// A program starts with an ASCII character, so in UTF-16 one of its first two bytes is zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
