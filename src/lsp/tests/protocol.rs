//! The life of a connection, positions, and messages that are wrong.

use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};

use super::{Editor, LEAK, range};
use crate::limits::Limits;
use crate::lsp::{Ending, uri};

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut editor = Editor::connect(&[], Limits::default());
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    editor.open("early.ml", LEAK);
    let welcome = editor.request("initialize", json!({}));
    assert_eq!(welcome["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(editor.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.hover("early.ml", 0, 5), Value::Null);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32600);
    assert_eq!(editor.unread, [] as [Value; 0]);
    assert_eq!(editor.leave(), Ending::Orderly);
}

#[test]
fn an_editor_that_leaves_without_a_word_ends_the_server() {
    assert_eq!(Editor::new(&[]).leave(), Ending::Abrupt);
    let Editor { mut input, server, .. } = Editor::new(&[]);
    input.write_all(b"Content-Length: 99999999999999\r\n\r\n{").unwrap();
    drop(input);
    assert_eq!(server.join().unwrap(), Ending::Abrupt);
}

#[test]
fn positions_are_in_the_encoding_that_was_agreed_on() {
    for (offered, agreed, column) in [
        (json!(["utf-8", "utf-16"]), "utf-8", 19),
        (json!(["ebcdic", "utf-32"]), "utf-32", 15),
        (Value::Null, "utf-16", 16),
    ] {
        let mut editor = Editor::connect(&[], Limits::default());
        let capabilities =
            json!({ "capabilities": { "general": { "positionEncodings": offered } } });
        let welcome = editor.request("initialize", capabilities);
        assert_eq!(welcome["result"]["capabilities"]["positionEncoding"], agreed);
        editor.open("a.ml", "\u{feff}let s = \"\"\r\n\rlet t = \"é😀\" ^ x\r\n");
        assert_eq!(editor.errors("a.ml")[0]["range"], range(2, column, column + 1), "{agreed}");
        editor.change("a.ml", json!([{ "range": range(2, column, column + 1), "text": "s" }]));
        assert_eq!(editor.codes("a.ml"), [""; 0]);
        assert_eq!(editor.hover("a.ml", 2, column)["range"], range(2, column, column + 1));
    }
}

#[test]
fn an_edit_outside_the_text_is_made_at_the_nearest_place() {
    let mut editor = Editor::new(&[]);
    editor.open("a.ml", "let a = \"😀\"\nlet b = 1");
    editor.errors("a.ml");
    let edit = |line, from, to, text| json!({ "range": range(line, from, to), "text": text });
    let edits = [edit(0, 10, 10, "é"), edit(0, 99, 98, " ^ a'"), edit(7, 0, 1, "\nlet c = b")];
    editor.change("a.ml", json!(edits));
    let errors = editor.errors("a.ml");
    assert_eq!((errors.len(), &errors[0]["range"]), (1, &range(0, 16, 18)));
    assert_eq!(editor.hover("a.ml", 2, 4)["contents"]["value"], "c : int");
    assert_eq!(editor.hover("a.ml", 1 << 31, 1 << 31), Value::Null);
}

#[test]
fn what_is_no_message_gets_an_error_and_the_next_is_read() {
    let mut editor = Editor::new(&[]);
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        (&b"{"[..], Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xff\xfe", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[1, 2]", Value::Null, -32600),
        (br#"{"id": "a", "method": 7}"#, json!("a"), -32600),
        (br#"{"id": {}, "method": "shutdown"}"#, Value::Null, -32600),
        (br#"{"id": "b", "method": "textDocument/hover", "params": []}"#, json!("b"), -32602),
    ] {
        editor.send_bytes(body);
        assert_eq!(editor.response(id)["error"]["code"], code, "{body:.40?}");
    }
    // A length that is too short leaves the rest of its message before the next header.
    editor
        .input
        .write_all(b"noise\r\n\r\nContent-Length: x\r\n\r\ncontent-length: 1\n\n{\"a\": 1}")
        .unwrap();
    assert_eq!(editor.response(Value::Null)["error"]["code"], -32700);
    editor.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    editor.next(|message| message["method"] == "window/logMessage");
    editor.replace("never-opened.ml", "");
    editor.close("never-opened.ml");
    editor.notify("$/cancelRequest", json!({ "id": 404 }));
    editor.open("a.ml", LEAK);
    assert_eq!(editor.codes("a.ml"), ["escape-by-cell"]);
}

#[test]
fn text_that_is_not_unicode_keeps_its_columns() {
    let mut editor = Editor::new(&[]);
    let start = br#"{"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "file:///p/a.ml", "#;
    let text = br#""text": "let s = \"\ud800\\ud800\ud83d\ude00"#;
    editor.send_bytes(&[&start[..], text, b"\xff", br#"\" ^ x"}}}"#].concat());
    assert_eq!(editor.errors("a.ml")[0]["range"], range(0, 23, 24));
}

#[test]
fn a_text_over_the_limit_is_undecided_and_a_message_far_over_it_is_skipped() {
    let mut editor = Editor::connect(&[], Limits { source_bytes: 100, ..Limits::default() });
    editor.request("initialize", json!({}));
    editor.open("a.ml", &" ".repeat(200));
    let errors = editor.errors("a.ml");
    assert_eq!((&errors[0]["code"], &errors[0]["severity"]), (&json!("limit"), &json!(2)));
    editor.send_bytes(&vec![b' '; 17 << 20]);
    assert_eq!(editor.response(Value::Null)["error"]["code"], -32600);
    editor.replace("a.ml", "");
    assert_eq!(editor.codes("a.ml"), [""; 0]);
}

#[test]
fn mutated_messages_never_end_the_server() {
    let mut editor = Editor::new(&[]);
    let document = json!({ "uri": "file:///p/a.ml", "version": 1, "text": LEAK });
    let params = json!({
        "textDocument": document, "id": 1, "position": range(1, 14, 0)["start"], "changes": [document],
        "contentChanges": [{ "range": range(1, 8, 30), "text": "é\r.<" }],
    });
    let methods = "textDocument/didOpen textDocument/didChange textDocument/didChange textDocument/didClose \
                   textDocument/didSave textDocument/hover $/cancelRequest workspace/didChangeWatchedFiles";
    let (methods, mut random) =
        (methods.split(' ').collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    for round in 0..2000 {
        let mut message = json!({ "method": random.choice(&methods), "params": params });
        if message["method"] == "textDocument/hover" {
            message["id"] = format!("hover {round}").into();
        }
        let mut bytes = message.to_string().into_bytes();
        for _ in 0..random.usize(..3) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.choice(*b"09-\"\\{[%/\x00\xc3u").unwrap();
        }
        editor.send_bytes(&bytes);
    }
    editor.open("b.ml", LEAK);
    assert_eq!(editor.codes("b.ml"), ["escape-by-cell"]);
    assert!(!json!(editor.unread).to_string().contains("\"internal\""));
}

#[test]
#[cfg(unix)]
fn a_uri_names_a_file_only_on_this_machine() {
    let path = Path::new("/a b/é#%.ml");
    assert_eq!(uri::of(path), "file:///a%20b/%C3%A9%23%25.ml");
    for spelling in
        [&uri::of(path), "file://localhost/a b/é%23%25.ml", "file:/a%20b/%c3%a9%23%25.ml"]
    {
        assert_eq!(uri::path(spelling).as_deref(), Some(path));
    }
    assert_eq!(["untitled:1", "file://host/a.ml", "file:"].map(uri::path), [None, None, None]);
}
