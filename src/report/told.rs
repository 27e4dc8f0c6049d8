//! Reports a fault in a shared file once, however many programs need that file.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::faults::{faults, place, primary};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::pipeline::{Position, Report, Sources};
use crate::span::Span;

/// The faults of the programs that have been reported so far.
#[derive(Default)]
pub struct Told(FxHashSet<Identity>);

/// What makes two errors one fault. Offsets will not do, since each program numbers its own.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    code: ErrorCode,
    at: (PathBuf, Position),
    about: About,
}

#[derive(PartialEq, Eq, Hash)]
enum About {
    /// One program may see it escape where another only cannot rule that out, so the message differs.
    Variable((PathBuf, Position)),
    Message(String),
}

/// The faults of one program.
pub struct Faults {
    pub new: Vec<Diagnostic>,
    /// Those that an earlier program had too.
    pub repeated: Vec<Diagnostic>,
}

impl Told {
    pub fn sort(&mut self, report: &Report) -> Faults {
        let identity = |error: &Diagnostic| identity(error, &report.sources);
        let is_told = |error: &Diagnostic| identity(error).is_some_and(|id| self.0.contains(&id));
        let (repeated, new): (Vec<_>, Vec<_>) = faults(report).into_iter().partition(is_told);
        self.0.extend(new.iter().filter_map(identity));
        Faults { new, repeated }
    }
}

fn identity(error: &Diagnostic, sources: &Sources) -> Option<Identity> {
    let locate = |span: Span| (sources.at(span).path.clone(), sources.at(span).start(span));
    let about = match place(error, Role::Bound) {
        Some(binder) => About::Variable(locate(binder)),
        None => About::Message(error.message.clone()),
    };
    Some(Identity { code: error.code, at: locate(primary(error)?), about })
}
