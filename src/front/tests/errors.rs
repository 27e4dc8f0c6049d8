//! The errors of name resolution and level checking, each beside its source.

use insta::assert_snapshot;

use super::{errors, resolved};

#[test]
fn a_level_error_names_both_levels_and_the_fix() {
    assert_snapshot!(errors(&[
        "macro twice n = << n + n >>",
        "macro m x = x\nlet y = m 1",
        "let f n = $(lift n)",
        "let helper n = n\nmacro m = helper 1",
        "macro x = 1\nlet f x = $(x)",
        "let one = lift 1",
        "macro m = << List.map lift [] >>",
    ]));
}

#[test]
fn a_misplaced_quote_or_splice_is_one_error() {
    assert_snapshot!(errors(&[
        "let x = $(<< << 1 >> >>)",
        "let power x = if true then <<1>> else << $x * $x >>\nlet y = $(power <<2>>)",
        "macro m x = $x",
        "let x = $(ignore $(<<1>>))",
    ]));
}

#[test]
fn a_slip_with_a_splice_is_one_error_whose_help_is_the_fix() {
    assert_snapshot!(errors(&[
        "macro rec power n x = if n = 0 then <<1>> else << $x * power (n - 1) x >>",
        "macro rec power n x = if n = 0 then <<1>> else << $x * $power (n - 1) x >>",
        "macro sq x = << $x * $x >>\nlet f y = $sq <<y>>",
        "macro sq x = << $x * $x >>\nlet h y = sq <<y>> + sq (lift 2)",
        "macro m k = << fun y -> k <<y>> >>",
        "macro m n = << $lift n >>",
        "macro f x = << fun y -> $y + $x >>",
        "macro sq x = x\nlet h = sq << missing >>",
    ]));
    resolved("macro call f = << $f 1 >> macro id = << fun x -> x >> let a = $id 1");
}

#[test]
fn an_operation_needs_parentheses_around_its_argument() {
    assert_snapshot!(errors(&[
        "effect Op : int -> int\nlet f () = perform Op 1",
        "effect Get : int\nlet f () = perform Get ()",
    ]));
    resolved("effect Get : unit -> int -> int let f () = perform Get 1");
}

#[test]
fn only_a_function_that_names_itself_is_told_of_rec() {
    assert_snapshot!(errors(&[
        "let f n = let g () = f n in g ()",
        "let f n = digamma n",
        "let x = x + 1",
    ]));
}

#[test]
fn an_unknown_name_is_reported_once_with_a_suggestion() {
    assert_snapshot!(errors(&[
        "let total = 1\nlet a = totla + totla\nlet b = List.lenght",
        "let f n = f n",
        "let f c = 1+!c",
        "let () = Printf.print \"\"\nlet t = Hashtable.create 1\nlet u = Hashtbl.shuffle",
        "effect Share : int -> int\nlet a = Share 1\nlet b = perform (Shar 1)",
        "let a = perform Exit\nlet b = Nome",
        "effect A : int cod -> strng",
        "exception A of 'a",
    ]));
}

#[test]
fn malformed_bindings_and_declarations_are_refused() {
    assert_snapshot!(errors(&[
        "let (x, x) = (1, 2)",
        "let f = 1 and f = 2",
        "let f = function Some x | None -> x",
        "let rec xs = 1 :: xs",
        "let List.map = 1",
        "let a = Some\nlet b = None 1",
        "let f op = perform op",
        "type t = A | A of list",
        "type a = b list and b = a option",
        "effect A : unit -> unit\ntype t = B of (int ! A) list",
    ]));
}
