//! `qsc types` and `qsc graph`, which show what inference found.

use crate::harness::*;

#[test]
fn the_types_of_the_generators() {
    let paths = project_files("examples/generators", "qsc");
    let mut listings = String::new();
    for path in &paths {
        let done = finish(command("types").arg(path));
        assert_eq!(done.status, 0, "{done:?}");
        listings += &format!("{}\n{}\n", path.display(), done.stdout);
    }
    snapshot("inference", "generators", "qsc types, on each generator", &listings);
}

#[test]
fn power_takes_one_classifier_and_gives_the_same() {
    for name in ["power", "power-by-squaring"] {
        let done = qsc(&format!("types examples/generators/{name}.qsc"));
        let first = done.stdout.lines().next();
        assert_eq!(first, Some("macro power : int -> int expr[a] -> int expr[a]"));
    }
}

#[test]
fn types_show_what_remains_of_the_order() {
    let source = "\
exception Found of int expr
macro kept = ref <<0>>
macro keep c = kept := c
macro drop (c : int expr) = <<1>>
macro log cell c = cell := << $c + 1 >>; c
macro find c = raise (Found c)
macro catch f = try f () with Found c -> c
macro ( +: ) a b = << $a + $b >>
macro successor = ( +: ) <<1>>
let f x = $(successor <<x>>)
";
    snapshot("inference", "order", source, &qsc_on("types", source).stdout);
}

#[test]
fn types_are_printed_for_a_rejected_program_and_then_its_error() {
    let done = qsc("types examples/mistakes/kept-between-splices.qsc");
    assert_eq!(done.status, 1);
    assert!(done.stdout.contains("macro once : int expr[⊥] -> int expr[⊥]"), "{done:?}");
    assert!(done.stderr.contains("error[escape-by-cell]"), "{done:?}");
}

#[test]
fn the_papers_types_have_no_delta() {
    let done = qsc("types --classifiers=paper examples/paper/03-matrix-product.qsc");
    assert_eq!(done.status, 1);
    assert!(done.stdout.contains("macro loop") && !done.stdout.contains('δ'), "{done:?}");
}

#[test]
fn the_graphs_of_a_safe_and_of_an_unsafe_program() {
    for (name, path) in [
        ("matrix-product", "examples/paper/03-matrix-product.qsc"),
        ("callback", "examples/subtle/callback-keeps-its-argument.qsc"),
    ] {
        snapshot("inference", name, &read(path), &qsc(&format!("graph {path}")).stdout);
    }
}

#[test]
fn a_graph_has_red_arrows_just_when_the_system_rejects() {
    let mut faults = Vec::new();
    for path in project_files("examples", "qsc") {
        let verdicts =
            finish(command("check --classifiers --static-only --format json").arg(&path));
        for system in ["paper", "poly"] {
            let Some(verdict) = verdicts.json()["verdicts"].get(system).cloned() else { continue };
            let done = finish(command(&format!("graph --classifiers={system}")).arg(&path));
            let red =
                done.stdout.lines().any(|line| line.contains("-> n") && line.contains("#c62828"));
            if done.status != 0 || red != (verdict == "rejected") {
                faults.push(format!("{} under {system}", path.display()));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn source_and_paths_stay_text_in_a_graph() {
    let source = "macro m x = << $x ^ \"\\\\N\\\"&lt;\u{1b}\" >>\nlet f s = $(m <<s>>)\n";
    let files = folder(&[("a\"b\\l.qsc", source)]);
    let done = finish(command("graph").arg("a\"b\\l.qsc").current_dir(&files));
    assert!(done.stdout.contains(r#"label="a\"b\\l.qsc\l"#), "{}", done.stdout);
    assert!(done.stdout.contains(r#"<< $x ^ \"\\\\N\\\"&amp;lt;\\u{1b}\" >>"#), "{}", done.stdout);
}

#[test]
fn a_graph_puts_a_use_on_the_line_that_check_does() {
    let mut uses = 0;
    for path in project_files("examples/mistakes", "qsc") {
        let graph = finish(command("graph").arg(&path)).stdout;
        let check = "check --classifiers --static-only --format json";
        let report = finish(command(check).arg(&path)).json();
        let errors = report["diagnostics"].as_array().unwrap().iter();
        let first = errors.filter(|error| error["check"] == "poly").take(1);
        let labels = first.flat_map(|error| error["labels"].as_array().unwrap());
        for label in labels.filter(|label| label["role"] == "used") {
            uses += 1;
            assert!(graph.contains(&format!("used at {}:", label["line"])), "{path:?}: {graph}");
        }
    }
    assert!(uses > 0);
}
