//! `--format short` and `--format sarif`.

use serde_json::{Value, json};

use crate::harness::*;

/// Microsoft's validator, from the npm package `@microsoft/sarif-multitool`.
const VALIDATOR: &str = "sarif-multitool";

/// One of its rules would fetch every URI in the log.
const OFFLINE: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<Properties>
  <Properties Key="SARIF2006.UrisShouldBeReachable.Options">
    <Property Key="RuleEnabled" Value="Disabled" Type="Driver.RuleEnabledState" />
  </Properties>
</Properties>"#;

/// A program for each thing that can become of one.
fn programs() -> tempfile::TempDir {
    folder(&[
        ("a safe one.qsc", SAFE),
        ("dir/é #1.qsc", EXTRUDES),
        ("loops.qsc", LOOPS),
        ("raises.qsc", "let x : int = $(failwith \"{0} [a](b)\\n\")"),
        ("two.qsc", "let a = b\nlet c = d"),
    ])
}

const CHECK: &str = "check --classifiers --max-steps 100000 . absent.qsc --format";

#[test]
fn short_gives_one_line_for_each_error() {
    let done = qsc_in(&programs(), &format!("{CHECK} short"));
    assert_eq!(done.status, 2);
    let starts = done.stdout.lines().map(|line| line.split_once("]: ").unwrap().0);
    // Where a loop is stopped depends on how steps are counted.
    let starts: Vec<&str> = starts
        .map(|s| if s.starts_with("./loops.qsc:1:") { &s[s.find(' ').unwrap()..] } else { s })
        .collect();
    let expected = [
        "./dir/é #1.qsc:6:20: error[escape-by-cell",
        " warning[limit",
        "./raises.qsc:1:17: error[uncaught-exception",
        "./two.qsc:1:9: error[unknown-name",
        "./two.qsc:2:9: error[unknown-name",
        "absent.qsc:1:1: error[unreadable-file",
    ];
    assert_eq!(starts, expected);
    assert_eq!(qsc_on("check --format short", SAFE).stdout, "");
}

#[test]
fn sarif_has_rules_relative_paths_and_the_story_as_a_code_flow() {
    let programs = programs();
    let mut check = command("check --classifiers --format sarif");
    let done = finish(check.arg(programs.path().join("dir")).current_dir(&programs));
    let run = &done.json()["runs"][0];
    let [result] = &run["results"].as_array().unwrap()[..] else { panic!("{run}") };
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((done.status, &rule["id"]), (1, &json!("escape-by-cell")));
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "dir/%C3%A9%20%231.qsc");
    assert_eq!([&place["region"]["startLine"], &place["region"]["startColumn"]], [6, 20]);
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let story: Value =
        steps.iter().map(|step| step["location"]["message"]["text"].clone()).collect();
    assert_eq!(
        story,
        json!(["bound here", "quoted here", "escapes by this write", "used out of scope"])
    );
}

#[test]
fn a_user_s_text_is_no_placeholder_or_link_in_sarif() {
    let log = qsc_in(&programs(), "check --format sarif raises.qsc").json();
    let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains(r"{{0}} \[a\](b)"), "{text}");
}

#[test]
fn a_real_validator_accepts_the_sarif_log_and_refuses_a_broken_one() {
    if !is_installed(VALIDATOR, "validating SARIF") {
        return;
    }
    let log = qsc_in(&programs(), &format!("{CHECK} sarif")).stdout;
    let broken = log.replace("\"ruleIndex\":", "\"ruleIndex\":10");
    let files = folder(&[("good.sarif", &log), ("bad.sarif", &broken), ("offline.xml", OFFLINE)]);
    let mut validate = plain(VALIDATOR);
    validate.args("validate good.sarif bad.sarif --config offline.xml --level Error".split(' '));
    let done =
        finish(validate.env("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1").current_dir(&files));
    let refuses =
        |name| done.stdout.lines().any(|line| line.contains(name) && line.contains("error"));
    assert!(refuses("bad.sarif") && !refuses("good.sarif"), "{done:?}");
}
