//! From bytes to messages.
//!
//! `lsp-server`'s own reader ends the connection at the first message that it cannot parse, and
//! allocates whatever length a header claims. This one reports such a message, and reads the next.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message};
use serde_json::Value;

use crate::limits::Limits;

/// The most that is read of one line of a header at a time.
const LONGEST_HEADER: u64 = 8 << 10;

pub enum Received {
    Message(Message),
    /// What is no message, with its `id` if that can be made out.
    Malformed {
        id: Value,
        code: ErrorCode,
        reason: String,
    },
}

/// Room for a file that is a little over the limit, with each of its bytes escaped.
pub fn longest_message(limits: &Limits) -> u64 {
    limits.source_bytes.saturating_mul(6).saturating_add(16 << 20)
}

/// The next message, unless the input has ended.
pub fn read(input: &mut impl BufRead, most: u64) -> Option<Received> {
    let length = content_length(input)?;
    let (mut body, mut content) = (Vec::new(), input.take(length));
    if length > most {
        io::copy(&mut content, &mut io::sink()).ok()?;
        let reason = format!("a message may have {most} bytes: see --max-source-bytes");
        return Some(Received::Malformed {
            id: Value::Null,
            code: ErrorCode::InvalidRequest,
            reason,
        });
    }
    content.read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let text = String::from_utf8_lossy(&body);
    Some(match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&mended(&text))) {
        Ok(value) => classified(value),
        Err(error) => {
            let reason = format!("this is not JSON: {error}");
            Received::Malformed { id: Value::Null, code: ErrorCode::ParseError, reason }
        }
    })
}

/// Reads a header. Whatever comes before a `Content-Length` is skipped, even on the same line, which
/// is how the reader finds its place again after a message whose length was wrong.
fn content_length(input: &mut impl BufRead) -> Option<u64> {
    let (mut length, mut line) = (None, Vec::new());
    loop {
        line.clear();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once("content-length:") {
            Some((_, number)) => length = number.trim().parse().ok(),
            None if length.is_some() && line.trim().is_empty() => return length,
            None => {}
        }
    }
}

fn classified(value: Value) -> Received {
    let id = value.get("id").cloned();
    let message = match (&id, value.get("method")) {
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (None, _) => serde_json::from_value(value).map(Message::Notification),
        (Some(_), None) => serde_json::from_value(value).map(Message::Response),
    };
    message.map_or_else(
        |error| Received::Malformed {
            id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
            code: ErrorCode::InvalidRequest,
            reason: format!("this is not a request or a notification: {error}"),
        },
        Received::Message,
    )
}

/// `json`, with U+FFFD for each half of a surrogate pair that stands alone. An editor's text may
/// have one, and to lose that edit would leave the server with another text than the editor's.
fn mended(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_sound) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, true),
            (Some(0xd800..=0xdfff), _) => (6, false),
            _ => (1 + usize::from(rest.starts_with("\\\\")), true),
        };
        mended.push_str(if is_sound { &rest[..length] } else { "\\ufffd" });
        rest = &rest[length..];
    }
    mended + rest
}
