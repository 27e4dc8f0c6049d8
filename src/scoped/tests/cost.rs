//! The check's own work counts against the limits, so a run within tight limits shows it to be linear.

use super::{SHARING, confirmed, within};
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;

const SIZE: u64 = 4000;

/// Confirms `source`, which has `SIZE` for `N`, in a fixed number of steps for each.
#[track_caller]
fn is_linear(source: &str) {
    let limits = Limits { steps: 400 * SIZE, nesting: 100, ..Limits::default() };
    let source = format!("{SHARING}{}", source.replace('N', &SIZE.to_string()));
    assert!(within(&source, &limits).unwrap().retyped.unwrap());
}

#[test]
fn nested_binders_that_are_all_live() {
    is_linear(
        "macro rec nest n acc = if n = 0 then acc else << let v = 1 in $(nest (n - 1) << $acc + v >>) >>
         let a = $(nest N <<0>>)",
    );
}

#[test]
fn nested_binders_of_which_half_are_live() {
    is_linear(
        "macro rec nest n acc =
           if n = 0 then acc else << let u = 0 in let v = u in $(nest (n - 1) << $acc + v >>) >>
         let a = $(nest N <<0>>)",
    );
}

#[test]
fn insertions_that_are_all_live() {
    is_linear(
        "macro rec chain n acc = if n = 0 then acc else chain (n - 1) << $acc + $(perform (Share <<1>>)) >>
         let a = $(sharing (fun () -> chain N <<0>>))",
    );
}

#[test]
fn nested_handlers_that_each_insert() {
    is_linear(
        "macro rec nest n acc =
           if n = 0 then acc else sharing (fun () -> nest (n - 1) << $acc + $(perform (Share <<1>>)) >>)
         let a = $(nest N <<0>>)",
    );
}

#[test]
fn a_long_list_passed_down_under_new_binders() {
    is_linear(
        "macro rec sum cs = match cs with [] -> <<0>> | c :: rest -> << $c + $(sum rest) >>
         macro rec nest n cs = if n = 0 then sum cs else << let v = 1 in $(nest (n - 1) (<<v>> :: cs)) >>
         let a = $(nest N [])",
    );
}

#[test]
fn a_loop_of_tail_calls_takes_no_space() {
    let source = "macro rec ping n c = if n = 0 then c else pong (n - 1) c
                  and pong n c = (fun next -> next n c) ping
                  let f x = $(ping 30000 <<x>>)";
    assert!(within(source, &Limits { memory_mib: 1, ..Limits::default() }).is_ok());
}

#[test]
fn code_that_prints_exponentially_is_closed_but_not_typed_again() {
    let source = "macro rec double n c = if n = 0 then c else double (n - 1) << $c + $c >>";
    assert!(!confirmed(&format!("{source}\nlet f x = $(double 60 <<x>>)")).retyped.unwrap());
    assert!(confirmed(&format!("{source}\nlet f x = $(double 6 <<x>>)")).retyped.unwrap());
}

#[test]
fn a_generator_that_never_ends_meets_a_limit() {
    let grows = "macro rec grow c = << let v = 1 in $(grow << $c + v >>) >>\nlet a = $(grow <<0>>)";
    let default = Limits::default();
    for limits in [Limits { steps: 50_000, ..default }, Limits { memory_mib: 2, ..default }] {
        assert_eq!(within(grows, &limits).unwrap_err().code, ErrorCode::Limit);
    }
}
