//! One piece of work on one document, on a thread of its own.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::diagnostics::{Placed, placed};
use super::document::as_file;
use super::hover::Hovers;
use super::needs::{Needs, Watched};
use super::position::Encoding;
use super::{Event, Settings};
use crate::cancel::Cancellation;
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::pipeline::Draft;
use crate::project::{Memory, Workspace};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Errors are wanted after every edit, and hovers seldom. So a check does not pay for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Check,
    Explain,
}

pub enum Outcome {
    Checked(Vec<Placed>, Needs),
    /// None if there is no program to speak of.
    Explained(Option<Box<Hovers>>),
}

/// A task, with the texts as they were when it began.
pub struct Job {
    pub task: Task,
    pub path: Option<PathBuf>,
    pub text: Arc<String>,
    /// Every open document that is a file.
    pub open: Vec<(PathBuf, Arc<String>)>,
    pub encoding: Encoding,
    pub settings: Arc<Settings>,
}

impl Job {
    /// Starts the work. It sends one [`Event::Finished`], even if it is cancelled or fails.
    pub fn start(self, events: &Sender<Event>) -> Cancellation {
        let (cancellation, task) = (Cancellation::default(), self.task);
        let (switch, finished) = (cancellation.clone(), events.clone());
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            switch.govern_this_thread();
            let finish = |outcome| drop(finished.send(Event::Finished(outcome)));
            match panic::catch_unwind(AssertUnwindSafe(|| self.run())) {
                // The program is freed after the editor has its answer.
                Ok((outcome, _program)) => finish(outcome),
                Err(_) => finish(failure(task)),
            }
        });
        if thread.is_err() {
            events.send(Event::Finished(failure(task))).ok();
        }
        cancellation
    }

    fn run(&self) -> (Outcome, Option<Draft>) {
        let Settings { disk, includes, dialect, system, limits } = &*self.settings;
        let mut unsaved = Memory::over(Arc::clone(disk));
        for (path, text) in &self.open {
            unsaved.insert(path, &as_file(text, self.encoding));
        }
        let watched = Arc::new(Watched::new(unsaved));
        let workspace = Workspace::new(Arc::clone(&watched) as _, includes);
        let (path, bytes) = (self.path.as_deref(), as_file(&self.text, self.encoding));
        let (path, explains) = (path.unwrap_or(Path::new("-")), self.task == Task::Explain);
        let draft = Draft::read(&workspace, path, &bytes, *dialect, explains, limits);
        match self.task {
            Task::Check => {
                let found = placed(&draft.faults(*system, limits), &draft.sources, self.encoding);
                let needs = std::mem::take(&mut *watched.needs());
                (Outcome::Checked(found, needs), Some(draft))
            }
            Task::Explain => {
                (Outcome::Explained(Hovers::new(draft, *system, limits).map(Box::new)), None)
            }
        }
    }
}

fn failure(task: Task) -> Outcome {
    let error = Diagnostic::new(ErrorCode::Internal, "qsc failed while it checked this file")
        .help("this is a fault in qsc, and says nothing about the program");
    match task {
        Task::Check => Outcome::Checked(vec![Placed::nowhere(&error)], Needs::default()),
        Task::Explain => Outcome::Explained(None),
    }
}
