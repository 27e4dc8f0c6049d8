//! Errors, as the protocol has them.
//!
//! A diagnostic's range is the place where the variable escapes, and its other labels are its story.
//! That place may be in a file that the checked one needs. The error is then shown in both: there,
//! and at the step of its story that lies in the checked file.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::position::{Encoding, Range};
use crate::diagnostic::Diagnostic;
use crate::pipeline::Sources;
use crate::report::faults::primary;
use crate::span::Span;

const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// A range of the document that was checked, or of a file that it needs.
#[derive(Clone, Debug, Default)]
pub struct Location {
    pub file: Option<PathBuf>,
    range: Range,
}

#[derive(Clone, Debug)]
pub struct Placed {
    pub location: Location,
    severity: u8,
    code: &'static str,
    message: String,
    story: Vec<(Location, String)>,
}

impl Placed {
    /// An error that has no place, so is shown at the start of the document.
    pub fn nowhere(error: &Diagnostic) -> Placed {
        let notes = error.notes.iter().map(|note| format!("\nnote: {note}"));
        let rest: String =
            notes.chain(error.help.iter().map(|help| format!("\nhelp: {help}"))).collect();
        Placed {
            location: Location::default(),
            severity: if error.code.is_undecided() { WARNING } else { ERROR },
            code: error.code.name(),
            message: format!("{}{rest}", error.message),
            story: Vec::new(),
        }
    }

    pub fn to_json(&self, uri: impl Fn(&Location) -> String) -> Value {
        let story = self.story.iter().map(|(location, message)| {
            json!({ "location": { "uri": uri(location), "range": location.range }, "message": message })
        });
        json!({
            "range": self.location.range,
            "severity": self.severity,
            "code": self.code,
            "source": "qsc",
            "message": self.message,
            "relatedInformation": story.collect::<Vec<_>>(),
        })
    }
}

pub fn placed(errors: &[Diagnostic], sources: &Sources, encoding: Encoding) -> Vec<Placed> {
    let locate = |span: Span| {
        let source = sources.at(span);
        let file = (!std::ptr::eq(source, sources.main())).then(|| source.path.clone());
        Location { file, range: encoding.range(source, span) }
    };
    let (mut all, mut mentioned) = (Vec::new(), Vec::new());
    for error in errors {
        let mut labels: Vec<_> = error.labels.iter().collect();
        labels.sort_by_key(|label| label.role);
        let story = labels.iter().map(|label| (locate(label.span), label.text.clone())).collect();
        let location = primary(error).map(locate).unwrap_or_default();
        let mut placed = Placed { location, story, ..Placed::nowhere(error) };
        if let Some(file) = &placed.location.file {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let here = placed.story.iter().map(|step| &step.0).rfind(|step| step.file.is_none());
            // A file whose errors have nothing to do with this one is mentioned once.
            if here.is_some() || !mentioned.contains(file) {
                mentioned.push(file.clone());
                let (location, message) =
                    (here.cloned().unwrap_or_default(), format!("in {name}: {}", placed.message));
                all.push(Placed { location, message, ..placed.clone() });
            }
        }
        // One label is no story.
        if matches!(*placed.story, [_]) {
            placed.story.clear();
        }
        all.push(placed);
    }
    all
}
