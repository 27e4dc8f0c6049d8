//! The server, driven through its bytes by a small editor.

mod checking;
mod hovering;
mod protocol;

use std::io::{self, BufReader, PipeReader, PipeWriter, Write};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Ending, Settings, serve};
use crate::limits::Limits;
use crate::pipeline::System;
use crate::project::{Disk, Entry, Memory};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

const LEAK: &str = "let cell = ref .<0>.\nlet f = .<fun x -> .~(cell := .<x>.; .<x>.)>.\nlet g = .<1 + .~(!cell)>.\n";

/// A disk that a test can write to while the server runs.
struct Shared(Mutex<Memory>);

impl Disk for Shared {
    fn read(&self, path: &std::path::Path, most: u64) -> io::Result<Vec<u8>> {
        self.0.lock().unwrap().read(path, most)
    }

    fn list(&self, folder: &std::path::Path) -> Vec<Entry> {
        self.0.lock().unwrap().list(folder)
    }

    fn canonical(&self, folder: &std::path::Path) -> std::path::PathBuf {
        self.0.lock().unwrap().canonical(folder)
    }
}

struct Editor {
    input: PipeWriter,
    messages: Receiver<Value>,
    /// The notifications that have come and have not been asked for.
    unread: Vec<Value>,
    disk: Arc<Shared>,
    server: JoinHandle<Ending>,
    /// The last id or version.
    count: i64,
}

fn uri(name: &str) -> String {
    if name.contains(':') { name.to_owned() } else { format!("file:///p/{name}") }
}

fn forward(output: PipeReader, messages: &mpsc::Sender<Value>) -> Option<()> {
    use std::io::{BufRead, Read};
    let mut output = BufReader::new(output);
    loop {
        let mut header = String::new();
        (0..2).for_each(|_| drop(output.read_line(&mut header)));
        let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().unwrap()];
        output.read_exact(&mut body).unwrap();
        messages.send(serde_json::from_slice(&body).unwrap()).ok()?;
    }
}

impl Editor {
    /// A server that has not been initialized, with `files` in the folder `/p`.
    fn connect(files: &[(&str, &str)], limits: Limits) -> Editor {
        let files = files.iter().map(|(name, text)| (format!("/p/{name}"), text));
        let disk = Arc::new(Shared(Mutex::new(Memory::of(files))));
        let (includes, system) = (Vec::new(), System::Poly);
        let settings = Settings { disk: disk.clone(), includes, dialect: None, system, limits };
        let ((requests, input), (output, mut answers)) = (io::pipe().unwrap(), io::pipe().unwrap());
        let server = thread::spawn(move || serve(BufReader::new(requests), &mut answers, settings));
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || forward(output, &sender));
        Editor { input, messages, unread: Vec::new(), disk, server, count: 0 }
    }

    fn with(files: &[(&str, &str)], capabilities: Value) -> Editor {
        let mut editor = Editor::connect(files, Limits::default());
        editor.request("initialize", json!({ "capabilities": capabilities }));
        editor.notify("initialized", json!({}));
        editor
    }

    fn new(files: &[(&str, &str)]) -> Editor {
        Editor::with(files, json!({}))
    }

    fn send_bytes(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.input.write_all(&[header.as_bytes(), body].concat()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(json!({ "method": method, "params": params }).to_string().as_bytes());
    }

    /// Sends a request, and returns its id.
    fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.count += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params });
        self.send_bytes(request.to_string().as_bytes());
        self.count
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id.into())
    }

    fn response(&mut self, id: Value) -> Value {
        self.next(|message| message.get("method").is_none() && message["id"] == id)
    }

    fn next(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            let message = self.messages.recv_timeout(PATIENCE);
            self.unread.push(message.unwrap_or_else(|_| panic!("got only {:#?}", self.unread)));
        }
    }

    /// The next errors that are published for `name`.
    fn errors(&mut self, name: &str) -> Vec<Value> {
        let mut published = self.next(|message| message["params"]["uri"] == uri(name));
        serde_json::from_value(published["params"]["diagnostics"].take()).unwrap()
    }

    fn codes(&mut self, name: &str) -> Vec<String> {
        self.errors(name).iter().map(|error| error["code"].as_str().unwrap().to_owned()).collect()
    }

    fn open(&mut self, name: &str, text: &str) {
        let item = json!({ "uri": uri(name), "languageId": "ocaml", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    fn change(&mut self, name: &str, changes: Value) {
        self.count += 1;
        let named = json!({ "uri": uri(name), "version": self.count });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": named, "contentChanges": changes }),
        );
    }

    fn replace(&mut self, name: &str, text: &str) {
        self.change(name, json!([{ "text": text }]));
    }

    fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri(name) } }));
    }

    fn ask_hover(&mut self, name: &str, line: usize, character: usize) -> i64 {
        let position = json!({ "line": line, "character": character });
        self.ask(
            "textDocument/hover",
            json!({ "textDocument": { "uri": uri(name) }, "position": position }),
        )
    }

    fn hover(&mut self, name: &str, line: usize, character: usize) -> Value {
        let id = self.ask_hover(name, line, character);
        self.response(id.into())["result"].take()
    }

    fn leave(mut self) -> Ending {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }
}

fn range(line: usize, from: usize, to: usize) -> Value {
    json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } })
}
