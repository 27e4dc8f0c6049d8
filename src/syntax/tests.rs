//! Precedence, lexing and errors. Programs are compared once their names are resolved.

use insta::assert_snapshot;

use super::decode;
use crate::names::tests::{assert_same, errors, resolved};
use crate::program::{ExprKind, Literal};

#[track_caller]
fn assert_groups(keyword: &str, rows: &[(&str, &str)]) {
    for (bare, grouped) in rows {
        let [bare, grouped] =
            [bare, grouped].map(|body| format!("{keyword} _ = fun a b c d -> {body}"));
        assert_same(&bare, &grouped);
    }
}

fn constant(text: &str) -> Literal {
    match &resolved(&format!("let _ = {text}")).exprs.last().unwrap().kind {
        ExprKind::Literal(literal) => literal.clone(),
        other => panic!("{text} is {other:?}"),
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
            ("a !b.(c) d", "(a ((!b).(c))) d"),
            ("a.(b).(c) <- d, d", "Array.set (Array.get a b) c (d, d)"),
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
            ("a @@ fun x -> b; c", "a (fun x -> (b; c))"),
            ("[fun x -> a; b]", "[(fun x -> (a; b))]"),
            (
                "match a with 0 -> match b with 1 -> c | _ -> d",
                "match a with 0 -> (match b with 1 -> c | _ -> d)",
            ),
            ("begin a; b; end; [c;]; begin end", "(a; b); [c]; ()"),
            ("for i = a downto b do c; done; d", "(for i = a downto b do c done); d"),
            ("let f x : int = x in f", "let f = fun x -> (x : int) in f"),
            ("let x : int = a in x", "let (x : int) = a in x"),
            ("let ( +: ) x y = x in a +: b * c", "let f x y = x in f a (b * c)"),
            ("let ( >>= ) x y = x in a >>= b", "let f x y = x in f a b"),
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
            ("function None _ -> a", "function None -> a"),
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
        "1;; let x = 2 in x;; let y = 3 ;; y",
        "let _ = 1 let _ = let x = 2 in x let y = 3 let _ = y",
    );
}

#[test]
fn effects_on_types_have_two_spellings() {
    assert_same(
        "effect A : unit -> unit type t = F of (int -[A]-> int -> int) * (int, int ! A) continuation",
        "effect A : unit -> unit
         type t = F of (int -> (int -> int) [@performs A]) * ((int, int) continuation [@performs A])",
    );
}

#[test]
fn literals_have_ocamls_values() {
    for (text, value) in [("1_000", 1000), ("0xfF", 255), ("0o17", 15), ("- 0b101", -5)] {
        assert_eq!(constant(text), Literal::Int(value));
    }
    assert_eq!(constant("-4611686018427387904"), Literal::Int(-(1 << 62)));
    assert_eq!(constant("0x7fffffffffffffff"), Literal::Int(-1));
    for (text, value) in [("1.", 1.0), ("1e3", 1000.0), ("-.2_5.e-1", -2.5)] {
        assert_eq!(constant(text), Literal::Float(value));
    }
    for (text, value) in [
        (r#""\n\"\\\065\x41\o101\u{e9}\q""#, "\n\"\\AAAé\\q"),
        ("\"a\\\n   b (* é\"", "ab (* é"),
        (r#"{|a"\n|}"#, "a\"\\n"),
        ("{x||}|x}", "|}"),
    ] {
        assert_eq!(constant(text), Literal::String(value.as_bytes().into()));
    }
}

#[test]
fn comments_nest_and_hold_strings_and_apostrophes() {
    assert_eq!(constant(r#"(* it's (* "*)" '"' *) {|*)|} 'a λ *) 1"#), Literal::Int(1));
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_text() {
    let text = "let s = \"é\"\nlet t = s\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.chars().map(|character| character as u8).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ] {
        assert_eq!(decode(&bytes), text);
    }
}

#[test]
fn each_broken_item_gets_one_error() {
    assert_snapshot!(errors(&[
        "let a = (1 + ) * 2\nlet ok = a\nlet b = [1; 2\nmacro c = << 1\nlet d = 1",
        "let f x =\n  let y = x +\n  in\n  let z = y in z\nlet g = )",
        "let f x =\n  let y = 1\nlet g = 2",
        "let a = if true then (); () else ()",
        "let a = match 1 with exception Exit -> 2",
        "let a = try 1 with effect _, k -> 2",
        "let a = Some 1 2",
        "let a = 1\nfor i = 0 to 1 do () done",
        "type _ Effect.t += A : int -> int",
        "let a =",
    ]));
}

#[test]
fn foreign_text_gets_an_error_that_says_what_to_type() {
    assert_snapshot!(errors(&[
        "let s = “hi”",
        "macro c = ⟨⟨ 1 ⟩⟩",
        "macro c = .< 1 >.\nlet d = .~c",
        "let f = fun x → x",
        "let a =\u{a0}1",
        "let s = \"open",
        "let m = (*) 2",
        "let n = 4611686018427387905\nlet m = 12ab\nlet s = \"\\300\"",
    ]));
}

#[test]
fn a_binding_that_cannot_be_made_says_what_to_write() {
    assert_snapshot!(errors(&[
        "let macro f x = x",
        "let rec macro f x = x",
        "let x = let type t = int in 1",
        "let List.map = 1",
        "let ( >> ) f g x = g (f x)",
        "let ( <$> ) f x = f x",
    ]));
}

#[test]
fn a_top_level_let_in_needs_no_separator() {
    assert_same("let a = 1 let b = 2 in b", "let a = 1 let _ = let b = 2 in b");
}
