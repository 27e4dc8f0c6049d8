//! What goes to which stream, and what happens when a stream fails.

use std::io::{self, PipeWriter};

use crate::harness::*;

const EXAMPLE: &str = "examples/generators/power.qsc";

/// A pipe that nothing reads any more.
fn closed_pipe() -> PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn the_generator_prints_to_standard_error_and_the_program_to_standard_output() {
    let done = qsc_on("run", "let () = $(print_string \"early\"; << print_string \"late\" >>)");
    assert_eq!((done.stderr.as_str(), done.stdout.as_str()), ("early", "late"));
}

#[test]
fn the_generator_is_heard_once_and_as_far_as_any_check_lets_it_run() {
    let source = "\
effect Op : int expr -> int expr
let f = $(try << fun x -> $(print_string \"before \"; perform (Op <<x>>)) >>
          with effect Op y, k -> let u = << $y + 0 >> in print_string \"after\"; continue k u)
";
    assert_eq!(qsc_on("check --dynamic eager", source).stderr, "before ");
    assert_eq!(qsc_on("check --classifiers", source).stderr, "before after");
}

#[test]
fn an_error_starts_on_its_own_line_after_what_the_generator_printed() {
    let done = qsc_on("expand", "let x : int = $(print_string \"half\"; failwith \"no\")");
    assert!(done.stderr.starts_with("half\n  error["), "{done:?}");
}

#[test]
#[cfg(unix)]
fn a_report_starts_on_its_own_line_when_the_streams_are_joined() {
    let folder = folder(&[("a.qsc", "let x = $(print_string \"half\"; <<1>>)")]);
    let (reader, writer) = io::pipe().unwrap();
    let copy = writer.try_clone().unwrap();
    finish(command("check a.qsc").current_dir(&folder).stdout(writer).stderr(copy));
    assert!(io::read_to_string(reader).unwrap().starts_with("half\na.qsc: accepted"));
}

#[test]
fn a_closed_standard_output_is_silent_and_keeps_the_status() {
    for (arguments, status) in [
        ("check --classifiers examples/generators", 0),
        ("check examples/mistakes", 1),
        ("check --format json examples/mistakes", 1),
        (&format!("expand {EXAMPLE}"), 0),
        (&format!("run {EXAMPLE}"), 0),
        (&format!("trace --all {EXAMPLE}"), 0),
        (&format!("elaborate {EXAMPLE}"), 0),
        ("compare examples/paper", 0),
        ("explain", 0),
        ("completions bash", 0),
        ("--help", 0),
    ] {
        let done = finish(command(arguments).stdout(closed_pipe()));
        assert_eq!((done.status, done.stderr.as_str()), (status, ""), "{arguments}");
    }
}

#[test]
fn a_program_that_prints_for_ever_stops_when_its_reader_does() {
    let folder = folder(&[("yes.qsc", "let () = while true do print_endline \"y\" done")]);
    let done = finish(command("run yes.qsc").current_dir(&folder).stdout(closed_pipe()));
    assert_eq!((done.status, done.stderr.as_str()), (0, ""));
}

#[test]
fn a_closed_standard_error_changes_no_verdict() {
    let noisy = "let x = $(for _ = 1 to 20000 do print_string \"generating\" done; <<1>>)";
    let folder = folder(&[("noisy.qsc", noisy), ("bad.qsc", EXTRUDES)]);
    for (arguments, status) in
        [("check noisy.qsc", 0), ("run noisy.qsc", 0), ("expand bad.qsc", 1), ("check no.qsc", 2)]
    {
        let done = finish(command(arguments).current_dir(&folder).stderr(closed_pipe()));
        assert_eq!(done.status, status, "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_lost_to_a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let done = finish(command(&format!("expand {EXAMPLE}")).stdout(full));
    assert_eq!(done.status, 2);
    assert!(done.stderr.contains("cannot write to standard output"), "{done:?}");
}

#[test]
fn colour_is_off_in_a_pipe_unless_forced_and_no_color_wins() {
    let coloured = |variables: &[&str]| {
        let mut check = command("check --classifiers -");
        check.envs(variables.iter().map(|name| (name, "1")));
        feed(&mut check, EXTRUDES.as_bytes()).stdout.contains('\x1b')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&["CLICOLOR_FORCE"]));
    assert!(!coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
