//! What to work on next. One job runs at a time, so the server holds one program at a time.

use std::sync::Arc;

use lsp_server::Response;
use serde_json::Value;

use super::{Phase, Server};
use crate::cancel::Cancellation;
use crate::lsp::document::Explanation;
use crate::lsp::job::{Job, Outcome, Task};

pub struct Running {
    uri: String,
    task: Task,
    cancellation: Cancellation,
}

impl Server<'_> {
    /// Answers the hovers that can be answered, and starts a job if one is due and none is running.
    pub fn start_work(&mut self) {
        self.answer_hovers();
        let next = self.next_task();
        if let Some(running) = &self.running {
            // Nobody waits for these hovers any more, and there is other work.
            if running.task == Task::Explain && next.is_some_and(|(uri, _)| *uri != running.uri) {
                running.cancellation.cancel();
            }
            return;
        }
        let Some((uri, task)) = next else { return };
        let document = &self.documents[uri];
        let open =
            self.documents.values().filter_map(|d| Some((d.path.clone()?, Arc::clone(&d.text))));
        let job = Job {
            task,
            path: document.path.clone(),
            text: Arc::clone(&document.text),
            open: open.collect(),
            encoding: self.client.encoding,
            settings: Arc::clone(&self.settings),
        };
        self.running =
            Some(Running { uri: uri.clone(), task, cancellation: job.start(&self.events) });
    }

    /// First the document that a hover waits for, and then the stale one that was touched last.
    fn next_task(&self) -> Option<(&String, Task)> {
        let hovered = self
            .waiting
            .first()
            .and_then(|(_, h)| self.documents.get_key_value(&h.text_document.uri));
        let stale = self.documents.iter().filter(|(_, d)| d.stale && d.is_checked());
        let (uri, document) = hovered.or_else(|| stale.max_by_key(|(_, d)| d.touched))?;
        (self.phase == Phase::Serving)
            .then_some((uri, if document.stale { Task::Check } else { Task::Explain }))
    }

    pub(super) fn cancel_work(&self) {
        if let Some(running) = &self.running {
            running.cancellation.cancel();
        }
    }

    /// A cancelled job's document is still stale, so it gets its turn again.
    pub(super) fn finished(&mut self, outcome: Outcome) {
        let running = self.running.take().filter(|running| !running.cancellation.is_cancelled());
        let Some(Running { uri, .. }) = running else { return };
        let Some(document) = self.documents.get_mut(&uri) else { return };
        match outcome {
            Outcome::Checked(found, needs) => {
                (document.found, document.needs, document.stale) = (found, needs, false);
                self.publish(Some(&uri));
            }
            Outcome::Explained(hovers) => document.explanation = Explanation::Known(hovers),
        }
    }

    fn answer_hovers(&mut self) {
        for (id, hovered) in std::mem::take(&mut self.waiting) {
            let document =
                self.documents.get(&hovered.text_document.uri).filter(|d| d.is_checked());
            let answer = match document.map(|document| &document.explanation) {
                None | Some(Explanation::Known(None)) => Value::Null,
                Some(Explanation::Known(Some(hovers))) => {
                    hovers.at(hovered.position, self.client).unwrap_or_default()
                }
                Some(Explanation::Unknown) => {
                    self.waiting.push((id, hovered));
                    continue;
                }
            };
            self.send(Response::new_ok(id, answer));
        }
    }
}
