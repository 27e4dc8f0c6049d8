//! The server's state, and its answer to each message.

mod publish;
mod work;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, from_value, json};

use super::document::Document;
use super::needs::Alteration;
use super::protocol::{self, Cancelled, Changed, ChangedOnDisk, Client, Closed, Hovered, Opened};
use super::transport::Received;
use super::{Ending, Event, Settings, uri};
use crate::project::canonical_file;
use work::Running;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    AwaitingInitialize,
    Serving,
    ShutDown,
}

pub struct Server<'a> {
    output: &'a mut dyn Write,
    settings: Arc<Settings>,
    events: Sender<Event>,
    phase: Phase,
    client: Client,
    /// By URI, as the editor spells it.
    documents: BTreeMap<String, Document>,
    /// How many times a document has been opened or edited.
    clock: u64,
    /// The hovers that have no answer yet.
    waiting: Vec<(RequestId, Hovered)>,
    running: Option<Running>,
    /// What the editor shows for each URI that has errors.
    published: BTreeMap<String, Vec<Value>>,
}

impl<'a> Server<'a> {
    pub fn new(output: &'a mut dyn Write, settings: Settings, events: Sender<Event>) -> Self {
        Server {
            output,
            settings: Arc::new(settings),
            events,
            phase: Phase::AwaitingInitialize,
            client: Client::default(),
            documents: BTreeMap::new(),
            clock: 0,
            waiting: Vec::new(),
            running: None,
            published: BTreeMap::new(),
        }
    }

    /// Deals with `event`, and says if it is the last.
    pub fn handle(&mut self, event: Event) -> Option<Ending> {
        let ending = if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt };
        match event {
            Event::Closed => return Some(ending),
            Event::Finished(outcome) => self.finished(outcome),
            Event::Received(Received::Message(message)) => match message {
                Message::Notification(note) if note.method == "exit" => return Some(ending),
                Message::Notification(note) if self.phase == Phase::Serving => {
                    if let Err(error) = self.notified(&note.method, note.params) {
                        let message = format!("qsc ignored a malformed {}: {error}", note.method);
                        self.notify("window/logMessage", json!({ "type": 1, "message": message }));
                    }
                }
                Message::Request(request) => self.requested(request),
                Message::Notification(_) | Message::Response(_) => {}
            },
            // `lsp-server` has no way to write the null `id` that this may need.
            Event::Received(Received::Malformed { id, code, reason }) => {
                let error = json!({ "code": code as i32, "message": reason });
                let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
                write!(self.output, "Content-Length: {}\r\n\r\n{body}", body.len()).ok();
                self.output.flush().ok();
            }
        }
        None
    }

    /// An editor that has gone closes the input too, which ends the loop.
    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(&mut self.output).ok();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification { method: method.to_owned(), params });
    }

    fn refuse(&mut self, id: RequestId, code: ErrorCode, reason: impl Into<String>) {
        self.send(Response::new_err(id, code as i32, reason.into()));
    }

    fn requested(&mut self, Request { id, method, params }: Request) {
        match (self.phase, &*method) {
            (Phase::AwaitingInitialize, "initialize") => {
                (self.phase, self.client) = (Phase::Serving, Client::new(&params));
                self.send(Response::new_ok(id, self.client.welcome()));
            }
            (Phase::AwaitingInitialize, _) => {
                self.refuse(id, ErrorCode::ServerNotInitialized, "send `initialize` first");
            }
            (Phase::ShutDown, _) => self.refuse(id, ErrorCode::InvalidRequest, "qsc has shut down"),
            (_, "initialize") => self.refuse(id, ErrorCode::InvalidRequest, "qsc is initialized"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.cancel_work();
                self.drop_hovers(ErrorCode::RequestCanceled, |_, _| true);
                self.send(Response::new_ok(id, Value::Null));
            }
            (_, "textDocument/hover") => match from_value(params) {
                Ok(hovered) => self.waiting.push((id, hovered)),
                Err(error) => self.refuse(id, ErrorCode::InvalidParams, error.to_string()),
            },
            _ => self.refuse(id, ErrorCode::MethodNotFound, format!("qsc has no `{method:.80}`")),
        }
    }

    fn notified(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "initialized" if self.client.watches_files => {
                let (id, method) = (0.into(), "client/registerCapability".to_owned());
                self.send(Request { id, method, params: protocol::watchers() });
            }
            "textDocument/didOpen" => {
                let Opened { text_document: item } = from_value(params)?;
                let document = Document::new(self.path(&item.uri), item.version, item.text);
                self.documents.insert(item.uri.clone(), document);
                self.touch(&item.uri, Alteration::Replaced);
            }
            "textDocument/didChange" => {
                let Changed { text_document: named, content_changes } = from_value(params)?;
                if let Some(document) = self.documents.get_mut(&named.uri) {
                    document.version = named.version;
                    content_changes
                        .into_iter()
                        .for_each(|c| document.apply(c, self.client.encoding));
                    self.touch(&named.uri, Alteration::Edited);
                }
            }
            "textDocument/didClose" => {
                let Closed { text_document: named } = from_value(params)?;
                self.touch(&named.uri, Alteration::Replaced);
                self.documents.remove(&named.uri);
                self.publish(None);
            }
            // Not every editor watches files, so a save is the moment to look at the disk again.
            "textDocument/didSave" => {
                self.cancel_work();
                self.documents.values_mut().for_each(Document::outdate);
            }
            "workspace/didChangeWatchedFiles" => {
                let ChangedOnDisk { changes } = from_value(params)?;
                changes
                    .iter()
                    .for_each(|file| self.altered(self.path(&file.uri), Alteration::Replaced));
            }
            "$/cancelRequest" => {
                let Cancelled { id } = from_value(params)?;
                self.drop_hovers(ErrorCode::RequestCanceled, |waiting, _| *waiting == id);
            }
            _ => {}
        }
        Ok(())
    }

    fn path(&self, uri: &str) -> Option<PathBuf> {
        uri::path(uri).map(|path| canonical_file(&*self.settings.disk, &path))
    }

    /// The text at `uri` has changed, so a position that was sent before means nothing in it.
    fn touch(&mut self, uri: &str, alteration: Alteration) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        self.clock += 1;
        document.touched = self.clock;
        document.outdate();
        let path = document.path.clone();
        self.drop_hovers(ErrorCode::ContentModified, |_, hovered| hovered.text_document.uri == uri);
        self.altered(path, alteration);
    }

    /// What the running job needs is not known until it ends, so any change cancels it.
    fn altered(&mut self, path: Option<PathBuf>, alteration: Alteration) {
        self.cancel_work();
        let Some(path) = path else { return };
        let dependents =
            self.documents.values_mut().filter(|d| d.needs.is_touched_by(&path, alteration));
        dependents.for_each(Document::outdate);
    }

    fn drop_hovers(&mut self, code: ErrorCode, is_dropped: impl Fn(&RequestId, &Hovered) -> bool) {
        let dropped: Vec<_> =
            self.waiting.extract_if(.., |(id, hovered)| is_dropped(id, hovered)).collect();
        dropped
            .into_iter()
            .for_each(|(id, _)| self.refuse(id, code, "this hover is no longer wanted"));
    }
}
