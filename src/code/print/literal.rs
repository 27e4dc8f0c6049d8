//! Constants, spelled so that they read back exactly.

use crate::program::Literal;

/// Whether it is written with a minus sign.
pub fn is_negative(literal: &Literal) -> bool {
    match *literal {
        Literal::Int(value) | Literal::Int64(value) | Literal::Nativeint(value) => value < 0,
        Literal::Int32(value) => value < 0,
        Literal::Float(value) => value.is_sign_negative(),
        Literal::Unit | Literal::Bool(_) | Literal::String(_) | Literal::Char(_) => false,
    }
}

/// Of a string, no more than `max_bytes` are written.
pub fn spell(literal: &Literal, max_bytes: usize) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Char(b'"') => "'\"'".to_owned(),
        Literal::Char(byte) => format!("'{}'", byte.escape_ascii()),
        Literal::Int32(value) => format!("{value}l"),
        Literal::Int64(value) => format!("{value}L"),
        Literal::Nativeint(value) => format!("{value}n"),
        // A pattern cannot say `infinity`.
        Literal::Float(value) if value.is_infinite() => format!("{}e999", value.signum()),
        Literal::Float(value) => format!("{value:?}"),
        Literal::String(bytes) => string(&bytes[..bytes.len().min(max_bytes)]),
    }
}

/// Visible characters stand for themselves, and anything else is escaped.
pub fn string(bytes: &[u8]) -> String {
    let escaped =
        |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:03}")).collect::<String>();
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' | '\n' | '\t' | '\r' => text.extend(character.escape_debug()),
                _ if character == '\'' || character.escape_debug().len() == 1 => {
                    text.push(character)
                }
                _ => text += &escaped(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        text += &escaped(chunk.invalid());
    }
    text + "\""
}
