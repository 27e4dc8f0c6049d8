//! Keeps a user's names, strings and paths as text in every format.

/// Whether printing `c` could move the cursor, start a terminal command, or reorder or hide the
/// text around it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
}

/// `c` itself, or an escape such as `\u{1b}` if it is not safe to print.
pub fn visible_char(c: char) -> String {
    if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() }
}

/// `text` on one line of a terminal.
pub fn visible(text: &str) -> String {
    if text.contains(is_unsafe) {
        text.chars().map(visible_char).collect()
    } else {
        text.to_owned()
    }
}

/// `text` on a terminal, with its line breaks.
pub fn visible_lines(text: &str) -> String {
    text.split('\n').map(visible).collect::<Vec<_>>().join("\n")
}

/// A message for a terminal. It keeps its line breaks, and loses its middle if a huge name or
/// string has made it longer than anyone would read.
pub fn prose(text: &str) -> String {
    const KEPT_AT_EACH_END: usize = 600;
    let head = text.char_indices().nth(KEPT_AT_EACH_END).map(|(at, _)| at);
    let tail = text.char_indices().nth_back(KEPT_AT_EACH_END).map(|(at, _)| at);
    match (head, tail) {
        (Some(head), Some(tail)) if head < tail => {
            format!("{} … {}", visible_lines(&text[..head]), visible_lines(&text[tail..]))
        }
        _ => visible_lines(text),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
