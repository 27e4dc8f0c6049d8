//! What only a `.qsc` file may say, and that it reads the rest as OCaml does.

use super::{assert_same, outline};
use crate::syntax::Mode;

#[track_caller]
fn assert_groups(keyword: &str, rows: &[(&str, &str)]) {
    for (bare, grouped) in rows {
        let [bare, grouped] = [bare, grouped].map(|body| format!("{keyword} _ = {body}"));
        assert_same(Mode::Qsc, &bare, &grouped);
    }
}

#[test]
fn operators_group_as_in_ocaml() {
    assert_groups(
        "let",
        &[
            ("a - b - c * d", "(a - b) - (c * d)"),
            ("a ** b ** c lsl d", "a ** (b ** (c lsl d))"),
            ("a land b + c mod d", "(a land b) + (c mod d)"),
            ("a + b :: c @ d", "((a + b) :: c) @ d"),
            ("a ^ b = c |> d", "((a ^ b) = c) |> d"),
            ("a || b && c || d", "a || ((b && c) || d)"),
            ("a := b, c || d", "a := (b, (c || d))"),
            ("a, b := c := d", "(a, b) := (c := d)"),
            ("- a b * c", "(- (a b)) * c"),
            ("-. a ** b", "(-. a) ** b"),
            ("a -1", "a - 1"),
            ("a - - b", "a - (- b)"),
            ("a !b.(c) d", "a ((!b).(c)) d"),
            ("a.(b).(c) <- d, d", "(a.(b)).(c) <- (d, d)"),
            ("a + b.(c) <- d + d", "a + (b.(c) <- (d + d))"),
            ("Some a :: b None c", "(Some a) :: (b (None) c)"),
            ("assert a && b", "(assert a) && b"),
        ],
    );
}

#[test]
fn keywords_extend_as_far_as_in_ocaml() {
    assert_groups(
        "let",
        &[
            ("if a then b; c", "(if a then b); c"),
            ("if a then b := c else d := c", "if a then (b := c) else (d := c)"),
            ("if a then if b then c else d", "if a then (if b then c else d)"),
            ("if a then b else c, d", "if a then b else (c, d)"),
            ("if a then let x = b in c; d", "if a then (let x = b in (c; d))"),
            ("a + let x = b in x + c; d", "a + (let x = b in ((x + c); d))"),
            ("a @@ fun x -> b; c", "a @@ (fun x -> (b; c))"),
            ("[fun x -> a; b]", "[(fun x -> (a; b))]"),
            (
                "match a with 0 -> match b with 1 -> c | _ -> d",
                "match a with 0 -> (match b with 1 -> c | _ -> d)",
            ),
            ("begin a; b; end; [c;]; begin end", "(a; b); [c]; ()"),
            ("for i = a downto b do c; done; d", "(for i = a downto b do c done); d"),
            ("let f x : int = x in f", "let f = fun x -> (x : int) in f"),
            ("let x : int = a in x", "let (x : int) = a in x"),
            ("let ( +: ) x y = x in a +: b * c", "let ( +: ) x y = x in ( +: ) a (b * c)"),
            ("let ( >>= ) x y = x in a >>= b", "let ( >>= ) x y = x in ( >>= ) a b"),
        ],
    );
}

#[test]
fn patterns_group_as_in_ocaml() {
    assert_groups(
        "let",
        &[
            (
                "function x :: _, 1 | [x], -1 as y -> y",
                "function (((x :: _), 1) | ([x], (-1))) as y -> y",
            ),
            ("function x as y, z -> y", "function ((x as y), z) -> y"),
            ("function Some Some x :: _ -> x", "function (Some (Some x)) :: _ -> x"),
            ("let x, y = a in x", "let (x, y) = a in x"),
            (
                "match a with _ -> b | exception Exit | exception Not_found -> c",
                "match a with _ -> b | exception (Exit | Not_found) -> c",
            ),
        ],
    );
}

#[test]
fn brackets_and_splices_stand_apart_from_other_symbols() {
    assert_groups(
        "macro",
        &[
            ("<<1>>;<<-1>>", "<< 1 >> ; << - 1 >>"),
            ("<<$a+$b*$c>>", "<< ($a) + (($b) * ($c)) >>"),
            ("<<!$a>>", "<< ! ($a) >>"),
            ("<<$!a>>", "<< $(!a) >>"),
            ("<<$a.(0) $b>>", "<< (($a).(0)) ($b) >>"),
            ("<<$<<1>>>>", "<< $(<< 1 >>) >>"),
            ("[<<1>>]::[|<<2.>>|]", "[ << 1 >> ] :: [| << 2. >> |]"),
            ("fun x-><<()>>", "fun x -> << () >>"),
            ("a:=<<1>>==<<2>>", "a := (<< 1 >> == << 2 >>)"),
            ("<<1>>=a", "<< 1 >> = a"),
        ],
    );
}

#[test]
fn a_top_level_expression_is_a_let() {
    assert_same(
        Mode::Qsc,
        "1;; let x = 2 in x;; let y = 3 ;; y",
        "let _ = 1 let _ = let x = 2 in x let y = 3 let _ = y",
    );
}

#[test]
fn effects_on_types_have_two_spellings() {
    assert_same(Mode::Qsc, "effect A : unit -> unit type t = F of (int -[A]-> int -> int) * (int, int ! A) continuation",
        "effect A : unit -> unit
         type t = F of (int -> (int -> int) [@performs A]) * ((int, int) continuation [@performs A])",
    );
}

#[test]
fn a_top_level_let_in_needs_no_separator() {
    assert_same(Mode::Qsc, "let a = 1 let b = 2 in b", "let a = 1 let _ = let b = 2 in b");
}

#[test]
fn the_liberties_of_a_qsc_file_stand() {
    for (free, strict) in [
        ("type t = A of int * int -> int", "type t = A of ((int * int) -> int)"),
        ("exception E of int -[A]-> int", "exception E of (int -[A]-> int)"),
        (
            "type _ Effect.t += A : int * int -> int t | B : int eff",
            "effect A : int * int -> int effect B : int",
        ),
        ("open Effect open Effect.Deep open Deep", ""),
        ("let _ = Stdlib.mod 1 2", "let _ = Stdlib.( mod ) 1 2"),
        ("let _ = if a then 1.else 2.", "let _ = if a then 1. else 2."),
        ("let-1 = a and+2 = b", "let (-1) = a and (2) = b"),
        ("let _ = ~ a", "let _ = ( ~ ) a"),
        ("let _ = begin a : int end", "let _ = (a : int)"),
        ("let _ = (a.(0)) <- 1", "let _ = a.(0) <- 1"),
        ("type 'let t = 'let", "type '\\#let t = '\\#let"),
        ("(* {%a| a'\"' *)", ""),
    ] {
        assert_same(Mode::Qsc, free, strict);
    }
}

#[test]
fn a_files_own_names_are_not_taken_for_effects() {
    assert!(outline(Mode::Qsc, "type _ t = .. type _ t += A : int t").contains("Extend"));
    assert!(outline(Mode::Qsc, "module Deep = List open Deep").contains("Open"));
}

#[test]
fn staging_stands_apart_from_the_rest_of_ocamls_symbols() {
    assert_groups(
        "macro",
        &[
            ("{f=<<1>>}", "{ f = << 1 >> }"),
            ("f ~l:<<1>> ?m:$a", "f ~l:(<< 1 >>) ?m:($a)"),
            ("<<$a.f>>", "<< ($a).f >>"),
            ("<<'>'>>", "<< '>' >>"),
            ("let*x=<<1>>in x", "let* x = << 1 >> in x"),
            ("M.(<<`A>>)", "let open M in << `A >>"),
        ],
    );
}
