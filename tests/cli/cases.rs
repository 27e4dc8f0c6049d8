//! Holds the binary to the `expect` line of every case in `tests/cases`, and of every MetaOCaml
//! example. `examples/README.md` says what such a line may hold.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::harness::*;

fn between<'a>(text: &'a str, open: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).filter_map(|rest| Some(rest.split_once(" *)")?.0))
}

fn errors<'a>(report: &'a Value, check: &'a str) -> impl Iterator<Item = &'a Value> {
    report["diagnostics"].as_array().unwrap().iter().filter(move |error| error["check"] == check)
}

/// How the binary differs from the `expect` line and the marks of `source`, which is at `path`.
fn faults(path: &Path, source: &str, header: &str) -> Vec<String> {
    let pairs = header.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    let mut expected: BTreeMap<&str, &str> = pairs.collect();
    let (output, code) = (expected.remove("output"), expected.remove("code"));
    let done = finish(command("check --classifiers --format json").arg(path));
    let report = done.json();
    let verdict = |check: &str| report["verdicts"][check].as_str().unwrap_or("absent");
    expected.entry("types").or_insert("accepted");
    if verdict("poly") == "accepted" && !expected["poly"].contains("undecided") {
        expected.insert("scoped", "accepted");
    }

    let mut faults = Vec::new();
    for (check, allowed) in expected {
        if allowed != "any" && !allowed.split('|').any(|allowed| allowed == verdict(check)) {
            faults.push(format!("{check} is {}, not {allowed}", verdict(check)));
        }
    }
    let status = match verdict("poly") {
        "accepted" => 0,
        "undecided" => 3,
        _ => 1,
    };
    if done.status != status {
        faults.push(format!("the exit status is {}", done.status));
    }
    if let Some(code) = code.filter(|&code| errors(&report, "poly").next().unwrap()["code"] != code)
    {
        faults.push(format!("poly's first error is not {code}"));
    }
    let run = if path.extension() == Some("ml".as_ref()) { "eager" } else { "c4c" };
    for (text, line) in source.lines().zip(1..) {
        for (role, check) in between(text, "(* <- ").flat_map(|role| [(role, "poly"), (role, run)])
        {
            let mut labels = errors(&report, check).flat_map(|e| e["labels"].as_array().unwrap());
            if !labels.any(|label| label["role"] == role && label["line"] == line) {
                faults.push(format!("{check} has no `{role}` label on line {line}"));
            }
        }
    }
    if let Some(output) = output {
        let printed = finish(command("run --dynamic lazy").arg(path)).stdout;
        faults
            .extend((printed != output).then(|| format!("it prints {printed:?}, not {output:?}")));
    }
    faults
}

/// A file with no `expect` line is a module of a case beside it.
fn assert_cases(folder: &str, extension: &str) {
    let cases = project_files(folder, extension).into_par_iter().filter_map(|path| {
        let source = read(&path);
        let faults = faults(&path, &source, between(&source, "(* expect: ").next()?);
        Some(faults.iter().map(|fault| format!("{}: {fault}", path.display())).collect())
    });
    let cases: Vec<Vec<String>> = cases.collect();
    assert!(!cases.is_empty());
    assert_none(cases.concat());
}

#[test]
fn qsc_cases() {
    assert_cases("tests/cases", "qsc");
}

#[test]
fn metaocaml_cases() {
    assert_cases("tests/cases", "ml");
}

#[test]
fn metaocaml_examples() {
    assert_cases("examples", "ml");
}
