//! Each snapshot holds programs with their errors.

use std::fmt::Write;

use super::*;

fn errors(sources: &[&str]) -> String {
    let mut text = String::new();
    for source in sources {
        writeln!(text, "{source}").unwrap();
        for error in infer(source).unwrap_err() {
            writeln!(text, "  {}: {}", error.code.name(), error.message).unwrap();
            for label in &error.labels {
                let place = &source[label.span.start as usize..label.span.end as usize];
                writeln!(text, "    «{place}» {}", label.text).unwrap();
            }
            for remark in error.notes.iter().chain(&error.help) {
                writeln!(text, "    = {remark}").unwrap();
            }
        }
        text.push('\n');
    }
    text
}

#[test]
fn staging_mistakes_name_the_fix() {
    let errors = errors(&[
        "let x = $(1 + 2)",
        "macro f c = << $c * 2 >> let x = $(f 3)",
        "macro x = <<1>> + 2",
        "macro x = if <<true>> then 1 else 2",
        "macro x = match <<1>> with 0 -> 1 | _ -> 2",
        "macro f = << fun x -> x >> macro y = f <<1>>",
        "macro x = lift [1]",
        "macro x = lift <<1>>",
        "macro rec power n x = if n = 0 then 1 else << $x * $(power (n - 1) x) >>",
        "macro half = <<0.5>> let x = $half + 1",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn ordinary_mistakes_land_on_the_culprit() {
    let errors = errors(&[
        "let x = 1.0 + 2.0",
        "let x = 1 *. 2.0",
        "let add a b = a + b let x = print_int (add 1)",
        "let add a b = a + b let x = add 1 2 3",
        "let x = List.map (fun n -> n + 1) [1; \"two\"]",
        "let f n = if n > 0 then n else \"none\"",
        "let f n = if n > 0 then n + 1",
        "let r = ref 0 let x = r + 1",
        "let () = 1 + 1",
        "let rec f x = f",
        "effect A : unit -> int let x = try 0 with effect A (), k -> k 1",
        "effect A : unit -> int let f () = perform (A 1)",
        "type t = A let a = A type t = B let b = a = B",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn effect_errors_show_both_ends() {
    let errors = errors(&[
        "effect A : unit -> int let ask () = perform (A ()) let x = 1 + ask ()",
        "effect A : unit -> int macro x = perform (A ())",
        "effect A : unit -> int let x = try $(lift (perform (A ()))) with effect A (), k -> 0",
        "effect A : unit -> int let x = $(try << perform (A ()) >> with effect A (), k -> <<0>>)",
        "effect A : int -> int let x = try perform (A 1) with effect A 0, k -> 0",
        "effect A : int -> int let f = try fun n -> perform (A n) with effect A _, k -> abs let x = f 1",
        "effect A : unit -> int type t = T of (unit -> int) let x = T (fun () -> perform (A ()))",
        "effect A : unit -> int type t = T of int expr macro x = T << perform (A ()) >>",
    ]);
    insta::assert_snapshot!(errors);
}
