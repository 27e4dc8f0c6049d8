//! Holds every file in `examples/` to its own header, and to snapshots.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::harness::*;

struct Example {
    path: String,
    source: String,
    /// The verdicts that the header states.
    verdicts: BTreeMap<String, String>,
    /// What the generated program prints.
    output: Option<String>,
}

fn between<'a>(text: &'a str, open: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).filter_map(|rest| Some(rest.split_once(" *)")?.0))
}

fn examples() -> impl Iterator<Item = Example> {
    project_files("examples", "qsc").into_iter().map(|path| {
        let (source, path) = (read(&path), path.display().to_string().replace('\\', "/"));
        let header = between(&source, "(* expect: ").next();
        let header = header.unwrap_or_else(|| panic!("{path} has no `expect` header"));
        let pairs = header.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        let mut verdicts: BTreeMap<_, _> = [("types", "accepted")]
            .into_iter()
            .chain(pairs)
            .map(|(check, verdict)| (check.to_owned(), verdict.to_owned()))
            .collect();
        let output = verdicts.remove("output");
        Example { path, source, verdicts, output }
    })
}

/// The examples that generate a well-scoped program.
fn safe_examples() -> impl Iterator<Item = Example> {
    examples().filter(|example| example.verdicts.get("lazy").is_some_and(|v| v == "accepted"))
}

impl Example {
    fn qsc(&self, arguments: &str) -> Done {
        finish(command(arguments).arg(&self.path))
    }

    fn expansion(&self) -> String {
        let done = self.qsc("expand --dynamic lazy");
        assert_eq!(done.status, 0, "{}: {}", self.path, done.stderr);
        done.stdout
    }

    fn snapshot(&self, kind: &str, output: &str) {
        let name = self.path.trim_start_matches("examples/").trim_end_matches(".qsc");
        snapshot(kind, &name.replace('/', "--"), &self.source, output);
    }

    /// How the report differs from the header, or breaks a promise of the JSON format.
    fn wrong_verdicts(&self) -> Vec<String> {
        let done = self.qsc("check --classifiers --format json");
        let report = done.json();
        let verdict = |check: &str| report["verdicts"][check].as_str().unwrap_or("absent");
        let mut faults = Vec::new();
        for (check, expected) in &self.verdicts {
            if expected != "any" && expected != verdict(check) {
                faults.push(format!("{check} is {}, not {expected}", verdict(check)));
            }
        }
        let accepted = verdict("poly") == "accepted";
        if verdict("rules") != if accepted { "accepted" } else { "absent" } {
            faults.push(format!("rules is {}", verdict("rules")));
        }
        if verdict("scoped") != if accepted { "accepted" } else { "absent" } {
            faults.push(format!("scoped is {}", verdict("scoped")));
        }
        if done.status != i32::from(!accepted) {
            faults.push(format!("the exit status is {}", done.status));
        }
        for check in report["verdicts"].as_object().unwrap().keys() {
            if (verdict(check) == "accepted") != diagnostics(&report, check).next().is_none() {
                faults.push(format!("the diagnostics of {check} do not fit its verdict"));
            }
        }
        faults
    }

    /// The `(* <- role *)` marks that lack a label.
    fn unlabelled_marks(&self) -> Vec<String> {
        let report = self.qsc("check --classifiers --format json").json();
        let mut faults = Vec::new();
        for (text, line) in self.source.lines().zip(1..) {
            for role in between(text, "(* <- ") {
                for check in ["poly", "c4c"] {
                    let errors = diagnostics(&report, check);
                    let mut labels = errors.flat_map(|error| error["labels"].as_array().unwrap());
                    if !labels.any(|label| label["role"] == role && label["line"] == line) {
                        faults.push(format!("{check} has no `{role}` label on line {line}"));
                    }
                }
            }
        }
        faults
    }
}

fn diagnostics<'a>(report: &'a Value, check: &'a str) -> impl Iterator<Item = &'a Value> {
    report["diagnostics"].as_array().unwrap().iter().filter(move |error| error["check"] == check)
}

fn assert_all(examples: impl Iterator<Item = Example>, faults: impl Fn(&Example) -> Vec<String>) {
    let examples: Vec<Example> = examples.collect();
    assert!(!examples.is_empty());
    assert_none(examples.iter().flat_map(|example| {
        faults(example).into_iter().map(|fault| format!("{}: {fault}", example.path))
    }));
}

fn unless_it_prints(expected: &str, done: &Done) -> Vec<String> {
    let right = done.status == 0 && done.stdout == expected;
    Vec::from_iter((!right).then(|| format!("expected {expected:?}, got {done:?}")))
}

#[test]
fn verdicts_are_those_of_the_header() {
    assert_all(examples(), Example::wrong_verdicts);
}

#[test]
fn errors_label_the_marked_lines() {
    let marked = examples().filter(|example| example.source.contains("(* <- "));
    assert_all(marked, Example::unlabelled_marks);
}

#[test]
fn output_is_that_of_the_header() {
    assert_all(examples().filter(|example| example.output.is_some()), |example| {
        unless_it_prints(example.output.as_ref().unwrap(), &example.qsc("run --dynamic lazy"))
    });
}

#[test]
fn an_expansion_is_a_program_that_prints_the_same() {
    assert_all(safe_examples(), |example| {
        let expected = example.qsc("run --dynamic lazy").stdout;
        unless_it_prints(&expected, &qsc_on("run", example.expansion()))
    });
}

#[test]
fn generated_code_matches_its_snapshot() {
    for example in safe_examples() {
        example.snapshot("generated", &example.expansion());
    }
}

#[test]
fn the_report_of_each_rejection_matches_its_snapshot() {
    let stated = |example: &Example| {
        let rejects = |check: &&str| example.verdicts.get(*check).is_some_and(|v| v == "rejected");
        ["types", "poly", "eager"].iter().any(rejects)
    };
    for example in examples().filter(stated) {
        example.snapshot("reports", &example.qsc("check --classifiers").stdout);
    }
}
