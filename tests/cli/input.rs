//! Files, folders and encodings.

use serde_json::{Value, json};

use crate::harness::*;

fn statuses(done: &Done) -> Value {
    done.json_lines().iter().map(|line| json!([line["file"], line["status"]])).collect()
}

#[test]
fn a_missing_file_is_named_and_exits_with_2() {
    for command in ["check", "expand", "run"] {
        let done = qsc(&format!("{command} absent.qsc"));
        assert_eq!(done.status, 2);
        assert!(done.stderr.contains("absent.qsc") && done.stderr.contains("no such file"));
    }
}

#[test]
fn an_unreadable_file_still_gets_its_line_of_json() {
    let report = qsc("check --format json absent.qsc").json();
    assert_eq!((&report["file"], &report["verdicts"]), (&json!("absent.qsc"), &json!({})));
    assert_eq!(report["diagnostics"][0]["code"], "unreadable-file");
}

#[test]
#[cfg(unix)]
fn one_bad_file_in_a_folder_does_not_stop_the_rest() {
    let files = [("z.qsc", SAFE), ("a.qsc", "let ("), ("m/n.qsc", EXTRUDES), ("notes.txt", "(")];
    let folder = folder(&files);
    std::os::unix::fs::symlink("nowhere", folder.path().join("b.qsc")).unwrap();
    let done = qsc_in(&folder, "check --format json .");
    let expected = json!([["./a.qsc", 1], ["./b.qsc", 2], ["./m/n.qsc", 1], ["./z.qsc", 0]]);
    assert_eq!((done.status, statuses(&done)), (2, expected));
    let totals = "4 files: 1 accepted, 2 rejected, 1 unreadable\n";
    assert!(qsc_in(&folder, "check .").stdout.ends_with(totals));
}

#[test]
fn files_are_reported_in_the_order_given_however_long_each_takes() {
    let slow = "let x = $(print_string \"slow\"; for _ = 1 to 200000 do () done; <<1>>)";
    let quick = "let x = $(print_string \"quick\"; <<1>>)";
    let folder = folder(&[("slow.qsc", slow), ("quick.qsc", quick)]);
    let done = qsc_in(&folder, "check --format json slow.qsc quick.qsc");
    assert_eq!(statuses(&done), json!([["slow.qsc", 0], ["quick.qsc", 0]]));
    assert_eq!(done.stderr, "slowquick");
}

#[test]
fn several_files_exit_with_the_greatest_status() {
    let folder = folder(&[("safe.qsc", SAFE), ("bad.qsc", EXTRUDES), ("loops.qsc", LOOPS)]);
    assert_eq!(qsc_in(&folder, "check bad.qsc safe.qsc").status, 1);
    assert_eq!(qsc_in(&folder, "check --max-steps 10000 .").status, 3);
}

#[test]
fn a_folder_with_no_programs_is_not_a_pass() {
    let done = qsc_in(&folder(&[("notes.txt", "")]), "check .");
    assert_eq!(done.status, 2);
    assert!(done.stderr.contains("no .qsc files"), "{done:?}");
}

#[test]
fn a_folder_where_one_file_is_wanted_is_called_a_folder() {
    let done = qsc("expand examples");
    assert_eq!(done.status, 2);
    assert!(cfg!(windows) || done.stderr.contains("it is a folder"), "{done:?}");
}

#[test]
fn an_empty_file_is_an_empty_program() {
    for command in ["check --classifiers", "expand", "run"] {
        assert_eq!(qsc_on(command, "").status, 0, "{command}");
    }
}

/// The same text as it might come from other editors and systems.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("another script", text.replace('é', "語").into()),
        ("characters past the basic plane", text.replace('é', "🐫").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn encodings_and_line_ends_change_no_verdict_line_or_column() {
    let extrudes = "macro cell = ref <<0>>\n\
        let (* é *) f x = $(ignore \"é\"; cell := <<x>>; <<0>>)\n\
        let y = (* é *) $(!cell)\n";
    for text in [extrudes, "let x = 1\n(* é *) let y = (x +\n"] {
        let clean = report_on("--classifiers", text);
        assert_eq!(clean["status"], 1);
        for (name, bytes) in encodings(text) {
            assert_eq!(report_on("--classifiers", bytes), clean, "with {name}");
        }
    }
}

#[test]
fn borrowed_punctuation_gets_an_error_that_says_what_to_type() {
    for (source, wanted) in [
        ("let s = “text”", "\""),
        ("let x = $(⟨⟨ 1 ⟩⟩)", "<<"),
        ("let x = $(.< 1 >.)", "<<"),
        ("macro f x = << .~x >>", "$"),
    ] {
        let error = &report_on("--dialect qsc", source)["diagnostics"][0];
        assert_eq!(error["code"], "syntax");
        assert!(error["help"].as_str().unwrap().contains(wanted), "{error}");
    }
}

#[test]
fn binary_junk_is_a_syntax_error() {
    let junk: Vec<u8> = (0..=255).cycle().take(4096).collect();
    assert_eq!(report_on("", &junk)["diagnostics"][0]["code"], "syntax");
    assert_eq!(qsc_on("check", &junk).status, 1);
}

#[test]
#[cfg(unix)]
fn a_folder_stands_for_every_qsc_file_but_for_litter() {
    let files = [(".hidden/a.qsc", SAFE), ("._b.qsc", "\0\x05"), ("_build/b.qsc", SAFE)];
    let folder = folder(&[&files[..], &[(".gitignore", "*.qsc"), ("c.qsc", SAFE)]].concat());
    std::os::unix::fs::symlink("someone@somewhere.1", folder.path().join(".#c.qsc")).unwrap();
    let expected = json!([["./.hidden/a.qsc", 0], ["./_build/b.qsc", 0], ["./c.qsc", 0]]);
    assert_eq!(statuses(&qsc_in(&folder, "check --format json .")), expected);
}
