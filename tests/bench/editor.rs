//! How long `qsc lsp` takes to answer an edit.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

/// Opens `text` as the file at `path`, and types `runs` spaces at its start, one at a time. Gives the
/// least time from a keystroke to the errors of the new text, of which there must be none.
pub fn seconds_for_an_edit(path: &Path, text: &str, runs: usize) -> io::Result<f64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qsc"));
    let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let pipes = server.stdin.take().zip(server.stdout.take().map(BufReader::new));
    let (mut input, mut output) = pipes.ok_or_else(|| io::Error::other("no pipes"))?;
    // Each of these messages gets one message back.
    let mut exchange = move |message: Value| -> io::Result<Value> {
        let (body, mut header) = (message.to_string(), String::new());
        input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        output.read_line(&mut header)?;
        let length = header.trim().trim_start_matches("Content-Length: ").parse::<u64>();
        let mut answer = Vec::new();
        output.by_ref().take(2 + length.map_err(io::Error::other)?).read_to_end(&mut answer)?;
        Ok(serde_json::from_slice(&answer)?)
    };
    let uri = format!("file://{}", path.display());
    exchange(json!({ "id": 0, "method": "initialize", "params": {} }))?;
    let params = json!({ "textDocument": { "uri": uri, "version": 0, "text": text } });
    exchange(json!({ "method": "textDocument/didOpen", "params": params }))?;

    let (start, mut least) = (json!({ "line": 0, "character": 0 }), f64::INFINITY);
    for version in 1..=runs.max(1) {
        let params = json!({
            "textDocument": { "uri": uri, "version": version },
            "contentChanges": [{ "range": { "start": start, "end": start }, "text": " " }],
        });
        let began = Instant::now();
        let answer = exchange(json!({ "method": "textDocument/didChange", "params": params }))?;
        least = least.min(began.elapsed().as_secs_f64());
        if answer["params"] != json!({ "uri": uri, "version": version, "diagnostics": [] }) {
            return Err(io::Error::other("the server did not accept the program"));
        }
    }
    drop(exchange);
    server.wait().map(|_| least)
}
