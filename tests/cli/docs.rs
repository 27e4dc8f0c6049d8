//! Runs the commands that the manual shows, so that it stays true.
//!
//! In a `console` block of `README.md` or `spec/`, each `$ qsc …` or `$ cat …` line is run by `sh`
//! in the project's folder, and must print the lines that follow it. To rewrite those lines, run
//! `QSC_UPDATE_DOCS=1 cargo test --test cli docs`.

#![cfg(unix)]

use std::path::Path;
use std::{env, fs};

use crate::harness::*;

/// How the README runs `qsc` before it is installed.
const BUILD_AND_RUN: &str = "cargo run --release -q --";

fn output_of(line: &str) -> String {
    let search = env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(BINARY).parent().unwrap().to_owned();
    let search = env::join_paths([ours].into_iter().chain(env::split_paths(&search))).unwrap();
    let done = finish(plain("sh").arg("-c").arg(format!("exec 2>&1\n{line}")).env("PATH", search));
    done.stdout.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// `page`, with what `run` gives in place of the output that it shows for each command.
fn refreshed(page: &str, mut run: impl FnMut(&str) -> String) -> String {
    let (mut out, mut in_console, mut in_output) = (String::new(), false, false);
    for line in page.lines() {
        let typed = line.strip_prefix("$ ").filter(|_| in_console);
        if line.starts_with("```") {
            in_console = line == "```console";
            in_output = false;
        } else if in_output && typed.is_none() {
            continue;
        }
        out.extend([line, "\n"]);
        if let Some(typed) = typed {
            let typed = typed.replacen(BUILD_AND_RUN, "qsc", 1);
            in_output = typed.starts_with("qsc ") || typed.starts_with("cat ");
            out.extend(in_output.then(|| run(&typed)));
        }
    }
    out
}

#[test]
fn only_the_output_of_commands_in_console_blocks_is_replaced() {
    let page = |output| {
        format!("```sh\n$ qsc a\nkept\n```\n```console\n$ qsc b\n{output}$ cargo c\nkept\n```\n")
    };
    assert_eq!(refreshed(&page("stale\n\n"), |line| format!("ran {line}\n")), page("ran qsc b\n"));
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let mut commands = 0;
    let mut stale = Vec::new();
    for path in project_files("spec", "md").into_iter().chain(["README.md".into()]) {
        let shown = read(&path);
        let actual = refreshed(&shown, |line| {
            commands += 1;
            output_of(line)
        });
        let Some(index) = first_difference(&shown, &actual) else { continue };
        if env::var_os("QSC_UPDATE_DOCS").is_some() {
            fs::write(Path::new(ROOT).join(path), actual).unwrap();
        } else {
            let [shown, actual] =
                [&shown, &actual].map(|page| page.lines().nth(index).unwrap_or(""));
            stale.push(format!(
                "{}:{} is stale (QSC_UPDATE_DOCS=1 rewrites it)\n  shown:   {shown}\n  printed: {actual}",
                path.display(),
                index + 1,
            ));
        }
    }
    assert!(commands > 0, "the manual shows no commands");
    assert_none(stale);
}

fn first_difference(a: &str, b: &str) -> Option<usize> {
    let common = a.lines().zip(b.lines()).take_while(|(a, b)| a == b).count();
    (!a.lines().eq(b.lines())).then_some(common)
}
