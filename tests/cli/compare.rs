//! `qsc compare`.

use serde_json::json;

use crate::harness::*;

/// Listings 8 to 12, which the paper's two tables are about.
const LISTINGS: &str = "\
    examples/paper/08-escaped-then-discarded.qsc examples/paper/09-escaped-then-resumed.qsc \
    examples/paper/10-built-upon-then-resumed.qsc examples/paper/11-ill-scoped-then-discarded.qsc \
    examples/paper/12-bound-outside-the-handler.qsc";

/// One of the paper's tables, with its rows: lazy, eager, C4C and refined environment classifiers.
fn table_of(property: &str) -> [String; 4] {
    let matrix = qsc(&format!("compare --format json {LISTINGS}")).json();
    ["lazy", "eager", "c4c", "paper"].map(|check| {
        let programs = matrix["programs"].as_array().unwrap().iter();
        let cells = programs.map(|program| program["checks"][check][property].as_bool().unwrap());
        cells.map(|holds| if holds { '✓' } else { '✗' }).collect()
    })
}

#[test]
fn the_paper_s_correctness_table_is_computed() {
    assert_eq!(table_of("correct"), ["✓✓✓✓✓", "✗✗✓✓✓", "✓✓✓✓✓", "✓✓✓✓✓"]);
}

#[test]
fn the_paper_s_expressiveness_table_is_computed() {
    assert_eq!(table_of("expressive"), ["✓✓✓✓✓", "✓✓✗✗✓", "✓✓✓✗✓", "✗✗✗✗✓"]);
}

#[test]
fn totals_count_false_positives_and_misses() {
    let totals = &qsc(&format!("compare --format json {LISTINGS}")).json()["totals"];
    let eager = json!({"accepted": 3, "rejected": 2, "false_positives": 2, "missed": 2});
    assert_eq!(totals["eager"], eager);
}

#[test]
fn a_true_rejection_is_no_false_positive_and_eager_reports_it_before_lazy() {
    let source = read("examples/mistakes/collected-inside-a-loop.qsc");
    let done = qsc_on("compare --format json", source);
    let program = &done.json()["programs"][0];
    assert_eq!((done.status, &program["safe"]), (0, &json!(false)));
    assert_eq!(program["checks"]["eager"]["false_positive"], false);
    let steps = |check: &str| program["checks"][check]["steps_to_report"].as_u64().unwrap();
    assert!(steps("eager") <= steps("c4c") && steps("c4c") < steps("lazy"), "{program}");
}

#[test]
fn checks_that_stop_the_generator_at_the_same_place_took_the_same_steps() {
    let checks = &qsc_on("compare --format json", EXTRUDES).json()["programs"][0]["checks"];
    assert!(checks["lazy"]["steps_to_report"].is_u64());
    assert_eq!(checks["lazy"]["steps_to_report"], checks["eager"]["steps_to_report"]);
    assert_ne!(checks["lazy"]["machine_steps"], checks["eager"]["machine_steps"]);
}

#[test]
fn programs_with_no_verdict_keep_their_rows_and_an_unreadable_one_is_reported() {
    let raises = "let x : int = $(failwith \"no\")";
    let files =
        [("ill.qsc", "let ("), ("loops.qsc", LOOPS), ("raises.qsc", raises), ("safe.qsc", SAFE)];
    let done = qsc_in(&folder(&files), "compare --max-steps 10000 --table verdicts . ./absent.qsc");
    assert_eq!(done.status, 2);
    insta::assert_snapshot!(done.stdout, @r"
    Verdicts. A false+ rejects a safe program. A check has missed when it accepts
    although the run shows the kind of extrusion that it is meant to find.

    program                     lazy   eager     c4c   paper    poly
    ────────────────────────────────────────────────────────────────
    ill.qsc (ill typed)            -       -       -       -       -
    loops.qsc                  limit   limit   limit  accept  accept
    raises.qsc                failed  failed  failed  accept  accept
    safe.qsc                  accept  accept  accept  accept  accept
    ────────────────────────────────────────────────────────────────
    accepted                       1       1       1       3       3
    rejected                       0       0       0       0       0
    of which false positives       0       0       0       0       0
    missed extrusions              0       0       0       0       0
    ");
}

#[test]
#[cfg(unix)]
fn a_path_stays_text_in_every_format() {
    let folder = folder(&[("[a]|<b>_*$%&#{\\}~^`\x1b\n.qsc", SAFE)]);
    let shows = |format: &str, name: &str| {
        let table = qsc_in(&folder, &format!("compare --format {format} .")).stdout;
        assert!(table.contains(name) && !table.contains('\x1b'), "{table}");
    };
    shows("text", r"[a]|<b>_*$%&#{\}~^`\u{1b}\n.qsc");
    shows("json", r"[a]|<b>_*$%&#{\\}~^`\u001b\n.qsc");
    shows("markdown", r"| \[a\]\|\<b\>\_\*\$%\&\#{\\}\~^\`\\u{1b}\\n.qsc |");
    shows("latex", r"{}[a]\textbar{}\textless{}b\textgreater{}\_*\$\%\&\#\{\textbackslash{}\}");
    shows("latex", r"\textasciitilde{}\textasciicircum{}`\textbackslash{}u\{1b\}");
}

#[test]
fn the_status_is_3_only_if_limits_stop_every_check_of_a_program() {
    assert_eq!(qsc_on("compare --max-source-bytes 5", SAFE).status, 3);
    assert_eq!(qsc_on("compare --max-steps 1", LOOPS).status, 3);
    assert_eq!(qsc_on("compare --max-steps 10000", LOOPS).status, 0);
}

#[test]
fn latex_has_every_row_on_a_page_whatever_the_names() {
    if !is_installed("pdflatex", "compiling the tables") {
        return;
    }
    let long = format!("{}/{}.qsc", "a-long-folder-".repeat(4), "W".repeat(60));
    let odd = ["αβγ-Ωο.qsc", "階乗.qsc", "é\"ð.qsc", &long].map(str::to_owned);
    let names: Vec<String> = (0..120).map(|n| format!("program-{n}.qsc")).chain(odd).collect();
    let files = folder(&names.iter().map(|name| (name.as_str(), SAFE)).collect::<Vec<_>>());
    let tables = qsc_in(&files, "compare --format latex .").stdout;
    assert_eq!(tables.matches("program-119.qsc").count(), 4);
    assert!(tables.contains(r"$\alpha$") && tables.contains("U+968E"), "{tables}");

    let preamble = r"\documentclass{article}\usepackage{amssymb}\begin{document}";
    std::fs::write(files.path().join("t.tex"), format!("{preamble}{tables}\\end{{document}}"))
        .unwrap();
    let done = finish(plain("pdflatex").args(["-halt-on-error", "t.tex"]).current_dir(&files));
    let is_bad = |line: &&str| line.starts_with("Overfull") || line.contains("Float too large");
    assert_eq!(done.status, 0, "{}", done.stdout);
    assert_none(done.stdout.lines().filter(is_bad).map(str::to_owned));
}

#[test]
fn macocamls_check_gets_a_column_only_on_request() {
    let file = "examples/subtle/muted-past-its-scope.qsc";
    let checks = |flags| {
        qsc(&format!("compare --format json {flags} {file}")).json()["programs"][0]["checks"]
            .clone()
    };
    assert!(checks("")["macocaml"].is_null());
    let checks = checks("--dynamic macocaml");
    assert_eq!(checks["c4c"]["verdict"], "accepted");
    assert_eq!(checks["macocaml"]["false_positive"], true);
}
