//! The spelling of a name. `\#let` is the name `let`, and `é` is the same letter whether it is
//! stored as one character or as `e` and an accent.

use std::borrow::Cow;

/// Each combining accent, the letters that it may follow, and what they become.
const ACCENTS: [(char, &str, &str); 8] = [
    ('\u{300}', "AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
    ('\u{301}', "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"),
    ('\u{302}', "AEIOUaeiou", "ÂÊÎÔÛâêîôû"),
    ('\u{303}', "ANOano", "ÃÑÕãñõ"),
    ('\u{308}', "AEIOUYaeiouy", "ÄËÏÖÜŸäëïöüÿ"),
    ('\u{30a}', "Aa", "Åå"),
    ('\u{30c}', "SZsz", "ŠŽšž"),
    ('\u{327}', "Cc", "Çç"),
];

fn accented(letter: char, accent: char) -> Option<char> {
    let (_, plain, marked) = ACCENTS.iter().find(|row| row.0 == accent)?;
    marked.chars().nth(plain.find(letter)?)
}

/// The one spelling of the name that is written `text`.
pub fn normalised(text: &str) -> Cow<'_, str> {
    let text = text.strip_prefix("\\#").unwrap_or(text);
    if text.is_ascii() {
        return text.into();
    }
    let mut letters = Vec::new();
    for next in text.chars() {
        match letters.last_mut().and_then(|last| Some((accented(*last, next)?, last))) {
            Some((both, last)) => *last = both,
            None => letters.push(next),
        }
    }
    letters.into_iter().collect()
}
