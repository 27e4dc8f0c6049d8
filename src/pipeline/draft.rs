//! A program that is being written, and so may have errors in some of its items.
//!
//! A [`Unit`](super::Unit) stops at the first phase that has an error. A draft goes on without the
//! broken items, so a missing bracket on line 3 does not hide a leak on line 30. It has errors but no
//! verdict, and nothing in it is ever run.

use std::path::Path;
use std::sync::Arc;

use super::front::{Reading, whole};
use super::{Checker, Dialect, Finding, Report, Sources, System, Typed};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::front::{self, Hover, Wanted};
use crate::limits::Limits;
use crate::project::{Files, Project, Workspace};
use crate::types::Typing;
use crate::{classifiers, lint};

#[derive(Default)]
pub struct Draft {
    pub sources: Arc<Sources>,
    /// The items that have no error. None if there is no text, or if qsc has caught itself out.
    pub typed: Option<Typed>,
    /// Empty unless they were asked for.
    pub hovers: Vec<Hover>,
    errors: Vec<Diagnostic>,
    released: bool,
}

impl Reading for Draft {
    fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    fn is_released(&self) -> bool {
        self.released
    }

    fn typed(&self) -> Option<&Typed> {
        self.typed.as_ref()
    }
}

impl Draft {
    /// Reads the program whose main file is at `path` and holds `bytes`, with the files that it needs.
    pub fn read(
        workspace: &Workspace,
        path: &Path,
        bytes: &[u8],
        dialect: Option<Dialect>,
        hovers: bool,
        limits: &Limits,
    ) -> Draft {
        let mut project = match Project::new(workspace, path, bytes, limits) {
            Ok(project) => project,
            Err(error) => return Draft { errors: vec![error], ..Draft::default() },
        };
        let wanted = Wanted { hovers, ..Wanted::default() };
        let read = |files: &mut dyn Files, dialect| {
            Draft::new(front::read(files, dialect, wanted, limits), limits)
        };
        let (_, draft) = whole(&mut project, path, dialect, limits, read);
        Draft { sources: Arc::new(Sources::of(&project)), ..draft }
    }

    fn new(read: front::Read, limits: &Limits) -> Draft {
        let front::Read { program, shapes, mut errors, hovers, interface, released } = read;
        if errors.is_empty()
            && let Err(error) = lint::check(&program, &shapes)
        {
            return Draft { errors: vec![error], ..Draft::default() };
        }
        let (typing, of_effects) = Typing::despite_errors(&program, shapes, limits);
        errors.extend(of_effects);
        let typed = Some(Typed { program, typing, interface });
        Draft { sources: Arc::default(), typed, hovers, errors, released }
    }

    /// The errors of the broken items, and then those that `system` finds in the others.
    pub fn faults(&self, system: System, limits: &Limits) -> Vec<Diagnostic> {
        let Some(Typed { program, typing, .. }) = &self.typed else { return self.errors.clone() };
        let mut found =
            classifiers::check(program, &typing.shapes, system, limits).err().unwrap_or_default();
        // A broken item is itself something that qsc cannot see, and it has its error already.
        found.retain(|error| self.errors.is_empty() || error.code != ErrorCode::Boundary);
        let (sources, decider) = (Arc::clone(&self.sources), Checker::Static(system));
        let report = Report {
            sources,
            dialect: program.dialect,
            findings: vec![Finding::new(decider, found)],
            decider,
        };
        [self.errors.clone(), crate::report::faults::faults(&report)].concat()
    }
}
