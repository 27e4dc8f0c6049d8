//! Which errors are published, where, and when.

use std::fmt::Write;
use std::path::Path;

use serde_json::{Value, json};

use super::{Editor, LEAK, range, uri};
use crate::cancel::Cancellation;
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;
use crate::pipeline::{Draft, System};
use crate::project::Workspace;

const NONE: [&str; 0] = [];

#[test]
fn an_error_is_where_the_variable_escapes_and_tells_its_story() {
    let mut editor = Editor::new(&[("a.ml", "let saved = 1")]);
    editor.open("a.ml", LEAK);
    let [error] = &editor.errors("a.ml")[..] else { panic!() };
    assert_eq!((&error["range"], &error["severity"]), (&range(1, 22, 35), &json!(1)));
    assert!(error["message"].as_str().unwrap().contains("\nhelp: "), "{error}");
    let story = error["relatedInformation"].as_array().unwrap();
    assert_eq!(story[0]["location"], json!({ "uri": uri("a.ml"), "range": range(1, 14, 15) }));
    assert!(story.iter().any(|step| step["location"]["range"] == error["range"]));

    editor.change("a.ml", json!([{ "range": range(1, 32, 33), "text": "1" }]));
    let published = editor.next(|message| message["params"]["uri"] == uri("a.ml"));
    assert_eq!(
        published["params"],
        json!({ "uri": uri("a.ml"), "version": editor.count, "diagnostics": [] })
    );
}

#[test]
fn both_dialects_are_checked_saved_or_not() {
    let mut editor = Editor::new(&[]);
    let qsc = include_str!("../../../examples/mistakes/stored-in-a-cell.qsc");
    for (name, text) in [("a.qsc", qsc), ("untitled:1", qsc), ("untitled:2", LEAK)] {
        editor.open(name, text);
        assert_eq!(editor.codes(name), ["escape-by-cell"], "{name}");
        editor.close(name);
        assert_eq!(editor.codes(name), NONE, "{name}");
    }
}

#[test]
fn no_generator_runs() {
    let mut editor = Editor::new(&[]);
    editor.open(
        "a.ml",
        "let () = print_string \"ran\"\nlet c : int code = failwith \"ran\"\nlet d = .<1>.",
    );
    assert_eq!(editor.codes("a.ml"), NONE);
    editor.open("a.qsc", "macro rec spin n = spin (n + 1)\nlet x = $(spin 0)");
    assert_eq!(editor.codes("a.qsc"), NONE);
}

#[test]
fn a_broken_item_does_not_blank_the_rest() {
    let mut editor = Editor::new(&[]);
    let text = format!("let a = (1 +\n;;\nlet b = 1 + \"\"\nlet c = a .<b>.\n{LEAK}");
    editor.open("a.ml", &text);
    assert_eq!(editor.codes("a.ml"), ["syntax", "type-mismatch", "escape-by-cell"]);
    assert!(
        editor.hover("a.ml", 6, 4)["contents"]["value"]
            .as_str()
            .unwrap()
            .starts_with("g : int code")
    );

    let qsc = include_str!("../../../examples/mistakes/stored-in-a-cell.qsc");
    editor.open("a.qsc", &format!("let a = )\neffect E : int\nlet b = perform E\n{qsc}"));
    assert_eq!(editor.codes("a.qsc"), ["syntax", "unhandled-operation", "escape-by-cell"]);
}

#[test]
fn editing_a_sibling_refreshes_those_that_need_it() {
    let mut editor = Editor::new(&[("size.ml", "let n = 3")]);
    editor.open("main.ml", "let c = .<Size.n + 1>.");
    assert_eq!(editor.codes("main.ml"), NONE);
    editor.open("size.ml", "let n = 3");
    assert_eq!([editor.codes("size.ml"), editor.codes("main.ml")], [NONE; 2]);
    editor.open("other.ml", "let c = .<1>.");
    assert_eq!([editor.codes("other.ml"), editor.codes("main.ml")], [NONE; 2]);

    editor.replace("size.ml", "let n = \"three\"");
    assert_eq!(editor.codes("main.ml"), ["type-mismatch"]);
    // Every check is over once the oldest document has had its turn.
    assert!(editor.unread.iter().all(|message| message["params"]["uri"] != uri("other.ml")));
    editor.close("size.ml");
    assert_eq!(editor.codes("main.ml"), NONE);
}

#[test]
fn a_file_that_changes_on_disk_is_read_again() {
    let watches =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = Editor::with(&[], watches);
    editor.next(|message| message["method"] == "client/registerCapability");
    editor.open("main.ml", "let c = .<Size.n + 1>.");
    assert_eq!(editor.codes("main.ml"), NONE);

    editor.disk.0.lock().unwrap().insert(Path::new("/p/size.ml"), b"let n = ()");
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": uri("size.ml"), "type": 1 }] }),
    );
    assert_eq!(editor.codes("main.ml"), ["type-mismatch"]);

    editor.disk.0.lock().unwrap().insert(Path::new("/p/size.ml"), b"let n = 3");
    editor.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri("main.ml") } }));
    assert_eq!(editor.codes("main.ml"), NONE);
}

#[test]
fn an_unsaved_dune_file_counts_and_is_not_checked_itself() {
    let files = [
        ("dune-project", ""),
        ("lib/dune", "(library (name sizes))"),
        ("lib/sizes.ml", "let n = ()"),
    ];
    let mut editor = Editor::new(&files);
    editor.open("bin/dune", "(executable (name main))");
    editor.open("bin/main.ml", "let c = .<Sizes.n + 1>.");
    assert_eq!(editor.codes("bin/main.ml"), NONE);
    editor.replace("bin/dune", "(executable (name main) (libraries sizes))");
    assert_eq!(editor.codes("bin/main.ml"), ["type-mismatch"]);
    assert_eq!((editor.hover("bin/dune", 0, 1), &editor.unread[..]), (Value::Null, &[][..]));
}

#[test]
fn an_escape_in_a_sibling_is_shown_there_and_in_its_caller() {
    let store = "let cell : int code ref = ref .<0>.\nlet keep c = cell := c";
    let mut editor = Editor::new(&[("store.ml", store)]);
    editor.open(
        "main.ml",
        "let f = .<fun x -> .~(Store.keep .<x>.; .<x>.)>.\nlet g = .<1 + .~(!Store.cell)>.",
    );
    let [there, here] = ["store.ml", "main.ml"].map(|name| editor.errors(name));
    assert_eq!((there.len(), &there[0]["range"]), (1, &range(1, 13, 22)));
    assert!(here[0]["message"].as_str().unwrap().starts_with("in store.ml: "), "{here:?}");
    assert_eq!(here[0]["relatedInformation"], there[0]["relatedInformation"]);
    editor.close("main.ml");
    assert_eq!([editor.codes("store.ml"), editor.codes("main.ml")], [NONE; 2]);
}

#[test]
fn an_error_that_two_checks_find_is_shown_once() {
    let mut editor = Editor::new(&[]);
    editor.open("gen.ml", LEAK);
    assert_eq!(editor.codes("gen.ml"), ["escape-by-cell"]);
    editor.open("main.ml", "let h = .<.~Gen.g>.");
    assert_eq!(editor.codes("main.ml"), ["escape-by-cell"]);
    editor.hover("gen.ml", 0, 0);
    assert!(
        editor.unread.iter().all(|m| m["params"]["diagnostics"].as_array().unwrap().len() == 1)
    );
}

fn long_program(lines: usize) -> String {
    (0..lines).fold(String::new(), |mut text, n| {
        writeln!(text, "let f{n} c = .<fun x -> x + .~c * {n}>.").unwrap();
        text
    })
}

#[test]
fn only_the_last_text_is_answered() {
    let mut editor = Editor::new(&[]);
    editor.open("a.ml", &long_program(20_000));
    let [cancelled, outdated] = [(); 2].map(|()| editor.ask_hover("a.ml", 0, 4));
    editor.notify("$/cancelRequest", json!({ "id": cancelled }));
    editor.replace("a.ml", LEAK);
    assert_eq!(editor.codes("a.ml"), ["escape-by-cell"]);
    let codes = [cancelled, outdated].map(|id| editor.response(id.into())["error"]["code"].take());
    assert_eq!(codes, [-32800, -32801]);
}

#[test]
fn a_cancelled_analysis_stops_short() {
    let (text, limits, cancellation) =
        (long_program(2000), Limits::default(), Cancellation::default());
    let read = || {
        Draft::read(&Workspace::default(), Path::new("a.ml"), text.as_bytes(), None, false, &limits)
    };
    let codes =
        |draft: &Draft| Vec::from_iter(draft.faults(System::Poly, &limits).iter().map(|e| e.code));
    cancellation.govern_this_thread();
    let whole = read();
    assert_eq!(codes(&whole), []);
    cancellation.cancel();
    assert_eq!(codes(&whole), [ErrorCode::Limit], "the classifiers went on");
    assert!(
        read().typed.is_none_or(|typed| typed.program.items.is_empty()),
        "the front end went on"
    );
}
