//! Help, completions, and the commands that show the checks at work.

use crate::harness::*;

/// The subcommands that `qsc --help` lists.
fn subcommands() -> Vec<String> {
    let help = qsc("--help").stdout;
    let lines = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let entries = lines.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = entries.filter_map(|line| line.split_whitespace().next());
    let names: Vec<String> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(names.contains(&"check".to_owned()), "{help}");
    names
}

#[test]
fn every_command_has_help_with_an_example_of_itself() {
    for name in subcommands() {
        let help = qsc(&format!("{name} --help")).stdout;
        let examples = help.split_once("Examples:").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("qsc {name}")), "{help}");
    }
}

#[test]
fn completions_know_every_command_and_the_flags() {
    let names = subcommands();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = qsc(&format!("completions {shell}")).stdout;
        for word in names.iter().map(String::as_str).chain(["static-only", "max-steps"]) {
            assert!(script.contains(word), "{shell} does not complete {word}");
        }
    }
}

#[test]
fn elaborate_shows_the_terms_of_the_chosen_check_and_runs_nothing() {
    let source = "let f = $(print_string \"ran\"; << fun x -> x >>)";
    for (check, terms) in [
        ("none", "mkvar tls"),
        ("lazy", "mkvar tls check("),
        ("eager", "mkvar tls dlet check("),
        ("c4c", "mkvar tls dlet check_M("),
    ] {
        let done = qsc_on(&format!("elaborate --dynamic {check}"), source);
        let all = ["mkvar", "tls", "dlet", "check(", "check_M("].into_iter();
        let found: Vec<_> = all.filter(|term| done.stdout.contains(term)).collect();
        assert_eq!((found.join(" ").as_str(), done.stderr.as_str()), (terms, ""), "{done:?}");
    }
}

#[test]
fn trace_ends_where_the_check_does() {
    let listing = "examples/paper/10-built-upon-then-resumed.qsc";
    let [c4c, all, eager] =
        ["", "--all", "--dynamic eager"].map(|f| qsc(&format!("trace {f} {listing}")));
    assert_eq!((c4c.status, eager.status), (0, 1));
    assert!(c4c.stdout.contains("Eff-Cnt") && !eager.stdout.contains("Eff-Cnt"));
    assert!(eager.stdout.contains("Sec-Chf") && eager.stderr.contains("error["), "{eager:?}");
    assert!(all.stdout.contains("Red-Seq") && !c4c.stdout.contains("Red-Seq"));
}

#[test]
#[cfg(unix)]
fn bash_completes_a_system_only_after_an_equals_sign() {
    let offers = |before: &str, word: &str| {
        let script = format!(
            "{}\nCOMP_WORDS=(qsc check {before} '{word}'); COMP_CWORD=3\n\
             _qsc qsc '{word}' {before}; echo \"${{COMPREPLY[*]}}\"",
            qsc("completions bash").stdout
        );
        feed(&mut plain("bash"), script.as_bytes()).stdout
    };
    assert_eq!(offers("--classifiers", "p"), "\n");
    assert_eq!(
        offers("--static-only", "--cl"),
        "--classifiers --classifiers=poly --classifiers=paper\n"
    );
}
