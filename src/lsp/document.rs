//! A text that the editor has open, and what is known of it.

use std::path::PathBuf;
use std::sync::Arc;

use super::diagnostics::Placed;
use super::hover::Hovers;
use super::needs::Needs;
use super::position::Encoding;
use super::protocol::Change;

pub struct Document {
    /// None for a text that was never saved, such as `untitled:1`.
    pub path: Option<PathBuf>,
    pub version: Option<i64>,
    pub text: Arc<String>,
    /// When it was last opened or edited, by a count of such events.
    pub touched: u64,
    /// Whether the next three are of another text, or of other files, than there are now.
    pub stale: bool,
    /// What its check found, which may lie in other files.
    pub found: Vec<Placed>,
    pub needs: Needs,
    pub explanation: Explanation,
}

/// What hover can say. It is worked out when first asked for.
pub enum Explanation {
    Unknown,
    Known(Option<Box<Hovers>>),
}

impl Document {
    pub fn new(path: Option<PathBuf>, version: Option<i64>, text: String) -> Document {
        let (text, needs) = (Arc::new(text), Needs::default());
        Document {
            path,
            version,
            text,
            touched: 0,
            stale: true,
            found: Vec::new(),
            needs,
            explanation: Explanation::Unknown,
        }
    }

    /// Whether it is a program. Editors send `dune` files too, and call lexers and grammars OCaml.
    pub fn is_checked(&self) -> bool {
        let Some(path) = &self.path else { return true };
        match path.extension() {
            Some(extension) => extension != "mll" && extension != "mly",
            None => {
                !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"dune"))
            }
        }
    }

    pub fn apply(&mut self, Change { range, text: new }: Change, encoding: Encoding) {
        let Some(range) = range else { return self.text = Arc::new(new) };
        let [a, b] = [range.start, range.end].map(|position| encoding.offset(&self.text, position));
        Arc::make_mut(&mut self.text).replace_range(a.min(b)..a.max(b), &new);
    }

    pub fn outdate(&mut self) {
        (self.stale, self.explanation) = (true, Explanation::Unknown);
    }
}

/// The bytes of a file that holds `text`. They start with a byte-order mark, so that they are read as
/// UTF-8 whatever follows. A mark that the editor sent becomes as many spaces as it has columns.
pub fn as_file(text: &str, encoding: Encoding) -> Vec<u8> {
    const MARK: char = '\u{feff}';
    let (spaces, text) =
        text.strip_prefix(MARK).map_or((0, text), |rest| (encoding.width(MARK), rest));
    format!("{MARK}{:spaces$}{text}", "").into_bytes()
}
