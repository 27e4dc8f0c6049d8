use super::*;
use crate::diagnostic::ErrorCode::{Limit, UnhandledOperation};

/// `first`, then `next` for 1 to `count`, with that number for `#` and the one before for `%`.
fn chain(first: &str, next: &str, count: usize) -> String {
    let line = |n: usize| next.replace('#', &n.to_string()).replace('%', &(n - 1).to_string());
    (1..=count).fold(first.to_owned(), |source, n| source + "\n" + &line(n))
}

#[test]
fn a_type_that_doubles_stops_at_the_limit() {
    for (first, next) in [
        ("let x0 = 1", "let x# = (x%, x%)"),
        ("let x0 = []", "let x# = (x%, x%)"),
        ("let f0 x = (x, x)", "let f# x = f% (f% x)"),
        ("let f0 x = [x]", "let f# x = f% (f% x)"),
    ] {
        accepts(&chain(first, next, 3));
        rejects(&chain(first, next, 100), Limit);
    }
}

#[test]
fn a_type_that_doubles_after_its_let_stops_at_the_limit() {
    let cells = chain("let r0 = ref []", "let r# = ref []", 100);
    rejects(&chain(&cells, "let () = r% := [(List.hd !r#, List.hd !r#)]", 100), Limit);
}

#[test]
fn effect_schemes_do_not_grow_with_the_layers_beneath() {
    let first = "effect A : unit -> unit let r0 = ref ignore let f0 g = g ()";
    let layers = chain(first, "let r# = ref ignore let f# g = r# := g; f% g; f% g", 3000);
    let template = format!("{layers} let x = f3000 (fun () -> ?) let ask () = perform (A ())");
    separates(&template, "()", "perform (A ())", UnhandledOperation);
}

#[test]
fn long_lists_and_sums_do_not_overflow_the_stack() {
    let conses = "pure :: ".repeat(5000);
    let sum = "1 + ".repeat(5000);
    accepts(&format!(
        "effect A : unit -> int let pure () = 1 let l = {conses} [] let f () = {sum} perform (A ())"
    ));
}
