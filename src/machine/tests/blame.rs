//! The stories that failed checks tell.

use super::{covered, outcome, read, typed_examples};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::{Outcome, generate};

const PRELUDE: &str = "\
effect Op : int expr -> int expr
effect Tick : unit -> unit
exception Out of int expr
macro kept = ref <<0>>
macro log = ref <<0>>
";

fn rejection(source: &str, check: Check) -> Diagnostic {
    match outcome(source, check) {
        Outcome::Rejected(error) => error,
        other => panic!("{other:?} under {check:?} for\n{source}"),
    }
}

/// Every check must blame `escapes` in `$(body)`.
#[track_caller]
fn blames(body: &str, code: ErrorCode, escapes: &[&str]) {
    let source = format!("{PRELUDE}let a = $({body})");
    for check in [Check::Lazy, Check::Eager, Check::C4c] {
        let error = rejection(&source, check);
        assert_eq!(
            (error.code, &covered(&source, &error, Role::Escapes)[..]),
            (code, escapes),
            "{check:?}"
        );
    }
}

/// `inside` runs under the binder of `x`, and `after` beyond it.
fn leak(inside: &str, after: &str) -> String {
    format!("let _ = << fun x -> $({inside}; <<0>>) >> in {after}")
}

#[test]
fn a_write_that_is_not_read_from_outside_is_harmless() {
    let inside = "let c = <<x>> in let scratch = ref c in scratch := c; kept := !scratch; log := c";
    blames(&leak(inside, "!kept"), ErrorCode::EscapeByCell, &["kept := !scratch"]);
}

#[test]
fn of_two_writes_that_are_read_the_one_that_reaches_the_code_is_blamed() {
    let by_cell = ErrorCode::EscapeByCell;
    blames(
        &leak("kept := <<x>>; log := <<x>>", "let c = !kept in ignore !log; c"),
        by_cell,
        &["kept := <<x>>"],
    );
    let inside = "let c = <<x>> in kept := << $c + 1 >>; log := c";
    blames(&leak(inside, "let c = !kept in ignore !log; c"), by_cell, &["kept := << $c + 1 >>"]);
    let after = "let c = << $(!kept) + 1 >> in ignore !log; c";
    blames(&leak("let c = <<x>> in kept := c; log := c", after), by_cell, &["kept := c"]);
}

#[test]
fn a_write_after_the_binder_has_gone_only_passes_the_variable_on() {
    blames(
        &leak("kept := <<x>>", "log := !kept; !log"),
        ErrorCode::EscapeByCell,
        &["kept := <<x>>"],
    );
}

#[test]
fn a_copy_of_an_outer_cell_is_blamed_only_if_that_cell_is_cleared() {
    let blames = |inside, write| blames(&leak(inside, "!log"), ErrorCode::EscapeByCell, &[write]);
    blames("let local = ref <<x>> in kept := !local; log := !kept", "kept := !local");
    blames("kept := <<x>>; log := !kept; kept := <<0>>", "log := !kept");
    blames("let c = <<x>> in kept := c; ignore !kept; log := c", "log := c");
}

#[test]
fn an_uncaught_exception_names_the_calls_that_led_to_it() {
    let source = "macro g l = List.hd l
        macro h l = g l
        let a = $(try h (List.tl [<<0>>]) with Failure _ -> h [<<1>>])
        let b = $(h [])";
    for check in super::CHECKS {
        let Outcome::Failed(error) = outcome(source, check) else { panic!("{check:?}") };
        assert_eq!(covered(source, &error, Role::Here), ["List.hd l"]);
        assert_eq!(covered(source, &error, Role::Call), ["h []"]);
        assert_eq!(error.notes, ["it is raised in the calls `h` → `g`"]);
    }
}

#[test]
fn a_local_cell_is_carried_by_what_takes_it_out() {
    let body = leak("let local = ref <<0>> in outer := local; local := <<x>>", "!(!outer)");
    blames(
        &format!("let outer = ref (ref <<0>>) in {body}"),
        ErrorCode::EscapeByCell,
        &["outer := local"],
    );
}

#[test]
fn a_closure_carries_only_the_variables_that_it_mentions() {
    let body = leak(
        "f := (fun () -> <<x>>); g := (fun () -> <<1>>)",
        "let f = !f in ignore (!g ()); f ()",
    );
    let body = format!("let f = ref (fun () -> <<0>>) and g = ref (fun () -> <<0>>) in {body}");
    blames(&body, ErrorCode::EscapeByCell, &["f := (fun () -> <<x>>)"]);
}

#[test]
fn a_write_in_the_library_is_blamed_on_the_users_call() {
    let body = format!(
        "let cells = [| <<0>> |] in {}",
        leak("List.iter (Array.set cells 0) [<<x>>]", "cells.(0)")
    );
    blames(&body, ErrorCode::EscapeByCell, &["List.iter (Array.set cells 0) [<<x>>]"]);
}

#[test]
fn only_the_operation_or_exception_that_crosses_the_binder_is_blamed() {
    let inside = "try raise (Out <<x>>) with Out c -> raise (Out c)";
    blames(
        &format!("try {} with Out c -> c", leak(inside, "<<0>>")),
        ErrorCode::EscapeByException,
        &["raise (Out c)"],
    );
    let body = leak("perform (Tick ()); ignore (perform (Op <<x>>)); perform (Tick ())", "<<0>>");
    let body = format!(
        "try {body} with effect Tick (), k -> continue k () | effect Op c, k -> ignore (continue k c); c"
    );
    blames(&body, ErrorCode::EscapeByOperation, &["perform (Op <<x>>)"]);
}

#[test]
fn a_handler_that_keeps_what_it_was_lent_shares_the_blame() {
    let body = leak("ignore (perform (Op <<x>>))", "!kept");
    let body = format!("try {body} with effect Op c, k -> kept := c; continue k c");
    blames(&body, ErrorCode::EscapeByCell, &["kept := c", "perform (Op <<x>>)"]);
}

#[test]
fn a_variable_that_travels_in_a_cell_while_its_binder_is_cut_off_blames_the_write() {
    let body = format!(
        "try {} with effect Tick (), _ -> !kept",
        leak("kept := <<x>>; perform (Tick ())", "<<0>>")
    );
    blames(&body, ErrorCode::EscapeByCell, &["kept := <<x>>"]);
}

#[test]
fn two_instances_of_one_binder_are_called_that() {
    let twice = |second: &str| {
        let source = format!(
            "{PRELUDE}macro f () = << fun x -> $(let old = !kept in kept := <<x>>; old) >>
             let a = $(ignore (f ()); {second})"
        );
        rejection(&source, Check::Lazy).notes.iter().any(|note| note.contains("two instances"))
    };
    assert!(twice("f ()"));
    assert!(!twice("<< fun x -> $(!kept) >>"));
}

#[test]
fn the_notes_give_the_code_and_the_calls() {
    let source = format!(
        "{PRELUDE}macro store c = kept := c
         macro rec pass n c = if n = 0 then store c else pass (n - 1) c
         macro double c = << $c * 2 >>
         let a = $({})",
        leak("pass 100 << x + 1 >>", "double !kept")
    );
    let error = rejection(&source, Check::C4c);
    let notes = [
        "the offending code is << (x + 1) * 2 >>",
        "it escapes in the calls `pass` → `store`",
        "it is used in the call `double`",
    ];
    assert_eq!(error.notes, notes);
    assert_eq!(covered(&source, &error, Role::Used), ["$c"]);
    assert_eq!(covered(&source, &error, Role::Call), ["store c"]);
}

#[test]
fn a_replay_prints_nothing() {
    let program =
        read(&format!("{PRELUDE}let a = $(print_int 1; {})", leak("kept := <<x>>", "!kept")));
    let mut out = Vec::new();
    let run = generate(&program, Check::C4c, &Limits::default(), &mut out);
    assert!(matches!(run.outcome, Outcome::Rejected(_)));
    assert_eq!(out, b"1");
}

#[test]
fn every_check_labels_the_marked_lines_of_the_examples() {
    let mut marks = 0;
    for (name, source) in typed_examples().filter(|(_, source)| source.contains("lazy=rejected")) {
        let errors = [Check::Lazy, Check::Eager, Check::C4c].map(|check| rejection(&source, check));
        for (role, mark) in [(Role::Bound, "(* <- bound *)"), (Role::Escapes, "(* <- escapes *)")] {
            for (offset, _) in source.match_indices(mark) {
                let line = source[..offset].rfind('\n').map_or(0, |end| end + 1)..offset;
                let has_label = |error: &Diagnostic| {
                    error.labels.iter().any(|label| {
                        label.role == role && line.contains(&(label.span.start as usize))
                    })
                };
                assert!(errors.iter().all(has_label), "{mark} in {name}");
                marks += 1;
            }
        }
    }
    assert!(marks >= 16);
}
