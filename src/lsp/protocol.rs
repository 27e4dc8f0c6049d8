//! The parts of the protocol's messages that the server reads. Other fields are ignored.

use serde::Deserialize;
use serde_json::{Value, json};

use super::position::{Cursor, Encoding, Range};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Opened {
    pub text_document: Item,
}

#[derive(Deserialize)]
pub struct Item {
    pub uri: String,
    pub version: Option<i64>,
    pub text: String,
}

#[derive(Deserialize)]
pub struct Identifier {
    pub uri: String,
    pub version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Changed {
    pub text_document: Identifier,
    pub content_changes: Vec<Change>,
}

/// New text for a range, or for the whole document.
#[derive(Deserialize)]
pub struct Change {
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Closed {
    pub text_document: Identifier,
}

#[derive(Deserialize)]
pub struct ChangedOnDisk {
    pub changes: Vec<Identifier>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Hovered {
    pub text_document: Identifier,
    pub position: Cursor,
}

#[derive(Deserialize)]
pub struct Cancelled {
    pub id: lsp_server::RequestId,
}

/// What the editor said, in `initialize`, that it can do.
#[derive(Clone, Copy, Default)]
pub struct Client {
    pub encoding: Encoding,
    pub markdown: bool,
    pub watches_files: bool,
}

impl Client {
    pub fn new(initialize: &Value) -> Client {
        let capability = |path| initialize["capabilities"].pointer(path);
        let words = |path| {
            capability(path)
                .and_then(Value::as_array)
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
        };
        Client {
            encoding: words("/general/positionEncodings")
                .find_map(Encoding::named)
                .unwrap_or_default(),
            markdown: words("/textDocument/hover/contentFormat").any(|format| format == "markdown"),
            watches_files: capability("/workspace/didChangeWatchedFiles/dynamicRegistration")
                == Some(&Value::Bool(true)),
        }
    }

    /// The answer to `initialize`.
    pub fn welcome(self) -> Value {
        const INCREMENTAL: u8 = 2;
        json!({
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "hoverProvider": true,
            },
            "serverInfo": { "name": "qsc", "version": env!("CARGO_PKG_VERSION") },
        })
    }
}

/// The request for news of the files that a program may need.
pub fn watchers() -> Value {
    let patterns = ["**/*.ml", "**/*.mli", "**/dune", "**/dune-project"];
    json!({ "registrations": [{
        "id": "files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": patterns.map(|pattern| json!({ "globPattern": pattern })) },
    }] })
}
