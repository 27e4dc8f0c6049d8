//! Errors stay legible, and users' text stays text, whatever the file holds.

use crate::harness::*;

const HOSTILE: &str = "\x1b[2J\x07\u{9b}\u{202e}\u{2066}\x7f";

#[track_caller]
fn assert_inert(text: &str) {
    let active = |c: char| c != '[' && !c.is_ascii_alphanumeric() && HOSTILE.contains(c);
    assert!(!text.contains(active), "{text:?}");
}

#[test]
fn control_characters_in_a_source_line_or_a_message_are_escaped() {
    let source = format!("let x : int = (* {HOSTILE} *) $(failwith \"{HOSTILE}\")");
    let text = qsc_on("check --classifiers", &source).stdout;
    assert!(text.contains("\\u{1b}[2J"), "{text}");
    assert_inert(&text);
    assert_inert(&qsc_on("check --format json", &source).stdout);
    assert_inert(&qsc_on("expand", &source).stderr);
    for command in ["expand", "elaborate", "trace --all"] {
        let done = qsc_on(command, format!("let s = $(<< \"{HOSTILE}\" >>)"));
        assert!(done.stdout.contains("[2J"), "{done:?}");
        assert_inert(&done.stdout);
    }
}

#[test]
#[cfg(unix)]
fn control_characters_in_a_path_are_escaped() {
    let name = format!("a{HOSTILE}\n.qsc");
    let folder = folder(&[(&name, EXTRUDES)]);
    let text = qsc_in(&folder, "check .").stdout;
    assert!(text.contains("\\n.qsc"), "{text}");
    assert_inert(&text);
    let done = qsc_in(&folder, "check --format json .");
    assert_inert(&done.stdout);
    assert_eq!(done.json()["file"], format!("./{name}"));
    assert_inert(&finish(command("check").arg(HOSTILE)).stderr);
}

#[test]
fn a_very_long_line_is_shown_as_a_window() {
    let padding = "0; ".repeat(30_000);
    let source = format!("let xs = [{padding}missing; {padding}0]");
    let text = qsc_on("check", &source).stdout;
    assert!(text.contains("[-:1:90011]") && text.contains("0; missing; 0"), "{text}");
    assert_none(text.lines().filter(|line| line.chars().count() > 80).map(str::to_owned));
}

#[test]
fn a_person_sees_the_first_errors_and_json_has_the_rest() {
    let source: String = (0..60).map(|n| format!("let x{n} = missing{n}\n")).collect();
    let all = report_on("", &source)["diagnostics"].as_array().unwrap().len();
    let text = qsc_on("check", &source).stdout;
    assert_eq!(text.matches("error[").count(), 20);
    assert!(text.contains(&format!("and {} more errors", all - 20)), "{text}");
    assert!(all == 60 || text.contains("There may be others"), "{text}");
}

#[test]
fn the_reports_on_the_examples_fit_80_columns_but_for_whole_source_lines() {
    for flags in ["--classifiers", "--classifiers=paper", "--dynamic eager"] {
        let text = qsc(&format!("check {flags} examples")).stdout;
        // A path is never broken, so that it can be clicked.
        let lines = text.lines().filter(|line| !line.contains("examples/"));
        let is_source =
            |line: &&str| line.split_whitespace().nth(1) == Some("│") && !line.contains('·');
        let mut edge = 80;
        let too_wide = lines.filter(|line| {
            let width = line.chars().count();
            if is_source(line) {
                // Its underlines and the numbers of its footnotes go with it.
                edge = if width > 80 && !line.contains('…') { width.min(107) + 8 } else { 80 };
            } else if !line.trim_start().starts_with('·') {
                edge = 80;
            }
            width > edge
        });
        assert_none(too_wide.map(str::to_owned));
    }
}

#[test]
fn a_wide_screen_shows_a_longer_line_whole() {
    let source = format!("let xs = [{}missing]", "0; ".repeat(45));
    let shown =
        |columns| feed(command("check -").env("COLUMNS", columns), source.as_bytes()).stdout;
    assert!(shown("180").contains(&source) && !shown("80").contains(&source));
}
