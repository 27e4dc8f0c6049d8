//! What the printer writes, and that it reads back.

mod ocaml;
mod random;

use insta::assert_snapshot;

use super::{excerpt, print_program, resumed_twice};
use crate::code::Generated;
use crate::diagnostic::ErrorCode;
use crate::elaborate::Check;
use crate::front;
use crate::front::tests::{examples, resolved};
use crate::limits::Limits;
use crate::machine::{Outcome, execute, generate};
use crate::program::Program;

fn generated(source: &str) -> (Program, Generated) {
    let program = resolved(source);
    match generate(&program, Check::Naive, &Limits::default(), &mut Vec::new()).outcome {
        Outcome::Generated(generated) => (program, generated),
        other => panic!("{source}\n{other:?}"),
    }
}

/// For a program that need not have a type.
fn as_it_is(source: &str) -> String {
    let (program, generated) = generated(source);
    print_program(&program, None, &generated, &Limits::default()).unwrap()
}

fn expanded(source: &str) -> Result<String, crate::Report> {
    crate::expand(
        source.as_bytes(),
        &crate::Options { dynamic: Check::Naive, ..Default::default() },
    )
}

fn printed(source: &str) -> String {
    expanded(source)
        .unwrap_or_else(|report| panic!("{source}\n{:?}", Vec::from_iter(report.diagnostics())))
}

fn output(source: &str) -> (String, bool) {
    let (program, generated) = generated(source);
    let mut out = Vec::new();
    let ended = execute(&program, &generated, &Limits::default(), &mut out).is_ok();
    (String::from_utf8(out).unwrap(), ended)
}

/// The printed program, which must have a type and do what `source` does.
#[track_caller]
fn faithful(source: &str) -> String {
    let text = printed(source);
    let typing = front::typed(&text, crate::program::Dialect::Qsc, &Limits::default());
    assert!(typing.is_ok(), "{text}\n{:?}", typing.err());
    assert_eq!(output(&text), output(source), "{text}");
    text
}

fn beside_sources(sources: &[&str]) -> String {
    sources.iter().map(|source| format!("{source}\n-->\n{}\n\n", faithful(source))).collect()
}

#[test]
fn every_safe_example_prints_faithfully_within_the_margin() {
    let mut safe = examples();
    safe.retain(|source| source.contains("lazy=accepted"));
    assert!(!safe.is_empty());
    for source in safe {
        let text = faithful(&source);
        assert_eq!(printed(&text), text);
        assert!(
            text.lines().all(|line| line.chars().count() <= 80 || line.contains('"')),
            "{text}"
        );
    }
}

#[test]
fn a_program_that_is_laid_out_well_prints_as_it_is() {
    let source = include_str!("laid-out.qsc");
    assert_eq!(faithful(source), source);
}

#[test]
fn only_binders_that_would_capture_are_renamed() {
    assert_snapshot!(beside_sources(&[
        "let f x = let x = x + 1 in fun x -> x",
        "macro add c = << fun x -> x + $c >>\nlet f x x_1 = $(add <<x>>) x_1",
        "macro m c = << abs (- $c) + 1 >>\nlet f abs ( + ) ( ~- ) = $(m << abs + 1 >>)",
        "let x = 1\nmacro first = <<x>>\nlet x = 2\nlet () = print_int (x - $first)",
        "macro m c = << let x = $c and y = 2 in x + y >>\nlet f x = $(m <<x>>)",
        "effect Op : int expr -> int expr\n\
         let f = $(try << fun x -> $(perform (Op <<x>>)) >>\n\
         with effect Op y, k -> let inner = continue k y in continue k << $inner 1 + $y >>)",
    ]));
}

#[test]
fn only_the_declarations_that_run_time_code_needs_are_printed() {
    assert_snapshot!(beside_sources(&[
        "type unused = U\ntype a = A of b | N and b = B of a * a\neffect E : int -> int\nlet x = N",
        "type n = Known of int | Later of int expr\ntype expr = X\nlet x = (Known 1, X)",
        "type t = P of int * int | Q of int * int\nlet f p = [P p; Q (1, 2)]",
        "type t = A\nmacro a = <<A>>\ntype t = A | None\nlet x = ($a, A, None, Option.value (Some 1) 2)",
        "effect A : unit -> unit\nexception E of (int -[A]-> int) * (int, int) continuation\n\
         let f (x : 'a) = try x with E _ -> x",
    ]));
}

#[test]
fn an_order_is_forced_only_where_it_can_matter() {
    let next = "let c = ref 0 let next () = incr c; !c let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)";
    let last = |item: &str| {
        let text = faithful(&format!("{next} let _ = {item}"));
        let value = text.split("let _ =").nth(1).unwrap();
        value.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    for same in [
        "fib 3 + fib 4",
        "(next (), fib 3, 1 / 2)",
        "!c + !c",
        "fun f g -> f 1 + g 2",
        "fun a -> a.(0) * a.(1)",
        "List.map fib [1] @ List.map fib [2]",
        "List.fold_left (fun a b -> a + b) 0 [next ()]",
    ] {
        assert_eq!(last(same), same);
    }
    for (item, forced) in [
        ("[next (); 0; next ()]", "let v = next () in [v; 0; next ()]"),
        ("!c :: [next ()]", "let v = !c in v :: [next ()]"),
        ("fun v -> next () + v * next ()", "fun v -> let v_1 = next () in v_1 + v * next ()"),
        ("fun a n -> a.(n) + 1 / n", "fun a n -> let v = a.(n) in v + 1 / n"),
        ("let f _ = incr c; abs in f 1 !c", "let f _ = incr c; abs in let f = f 1 in f !c"),
        ("(fun f -> f () - f ()) next", "(fun f -> let v = f () in v - f ()) next"),
    ] {
        assert_eq!(last(item), forced);
    }
}

#[test]
fn a_variable_that_forces_an_order_is_not_taken_for_the_program_s_first() {
    let text = faithful(
        "effect Tick : int -> int
         let () = print_int (try perform (Tick 1) with
           effect Tick _, k -> (print_int 1; 0) + (print_int 2; continue k 3))",
    );
    assert!(text.contains("let v ="), "{text}");
}

#[test]
fn a_continuation_that_may_be_resumed_twice_gets_a_warning() {
    let warns = |clause: &str| {
        let source = format!(
            "effect Ask : int let f c = try let n = perform Ask in fun s -> n + s with effect Ask, k -> {clause}"
        );
        let (program, generated) = generated(&source);
        !resumed_twice(&program, &generated).is_empty()
    };
    for once in [
        "abs",
        "continue k 1",
        "if c then continue k 1 else continue k 2",
        "fun s -> continue k s s",
    ] {
        assert!(!warns(once), "{once}");
    }
    for twice in [
        "ignore (continue k 1); continue k 2",
        "for i = 1 to 2 do ignore (continue k i) done; abs",
        "List.hd (List.map (fun n -> continue k n) [1; 2])",
        "c := Some k; abs",
        "$(let once = << continue k 1 >> in << ignore $once; $once >>)",
    ] {
        assert!(warns(twice), "{twice}");
    }
}

#[test]
fn records_labels_tags_and_the_library_print_as_they_were_written() {
    let source = include_str!("whole-language.qsc");
    assert_eq!(faithful(source), source);
}

#[test]
fn what_has_no_text_is_an_error_at_its_place() {
    for source in [
        "type t = A of ([ `Cons of 'a ] as 'a) option let x = A None",
        "type t = A of Obj.t option let x = A None",
    ] {
        let errors = Vec::from_iter(expanded(source).unwrap_err().diagnostics());
        assert_eq!(errors[0].code, ErrorCode::Unprintable, "{source}");
        assert_eq!(errors[0].labels.len(), 1, "{source}");
    }
}

#[test]
fn lifted_constants_read_back_exactly() {
    assert_snapshot!(faithful(
        r#"let ints = [abs $(lift (-1)); 1 - $(lift (-1)); $(lift min_int)]
           let floats = [$(lift (0.1 +. 0.2)); $(lift 1e300); sqrt $(lift (-0.)); $(lift (1. /. 0.))]
           let undefined = [$(lift (-. nan)); $(lift nan)]
           let text = $(lift "\"\\ '(*\n\027\255é")"#
    ));
}

#[test]
fn an_escaped_variable_stays_unbound() {
    let text = printed(
        "macro cell = ref <<0>>
         let f abs = $(cell := <<abs>>; <<0>>)
         let g abs = $(!cell)",
    );
    assert_eq!(text, "let f abs = 0\n\nlet g abs = abs_unbound\n");
    assert_eq!(
        front::tests::read(&text, &Limits::default()).unwrap_err()[0].code,
        ErrorCode::UnknownName
    );
}

const DEEP: &str = "
    macro rec nest n acc = if n = 0 then acc else << let v = 1 in $(nest (n - 1) << $acc + v >>) >>
    macro rec power n = if n = 0 then <<1>> else << 2 * $(power (n - 1)) >>
    macro rec double n c = if n = 0 then c else double (n - 1) << $c + $c >>";

#[test]
fn deep_code_prints_in_linear_space_within_the_margin() {
    for (call, reads_back) in [("nest 30000 <<0>>", true), ("power 30000", false)] {
        let text = printed(&format!("{DEEP} let () = print_int $({call})"));
        assert!(text.len() < 30_000 * 64 && text.lines().all(|line| line.len() <= 80), "{call}");
        assert_eq!(front::tests::read(&text, &Limits::default()).is_ok(), reads_back);
    }
}

#[test]
fn code_that_is_shared_exponentially_stops_at_the_memory_limit() {
    let (program, generated) = generated(&format!("{DEEP} let x = $(double 200 <<1>>)"));
    let error = print_program(&program, None, &generated, &Limits::default()).unwrap_err();
    assert_eq!(error.code, ErrorCode::Limit);
}

#[test]
fn an_excerpt_is_one_short_line_whatever_the_code() {
    let excerpt_of = |code: &str| {
        let (program, generated) = generated(&format!("{DEEP} let y = 1 let x = {code}"));
        excerpt(&program, &generated.store, generated.items[1].values[0], 40)
    };
    assert_eq!(
        excerpt_of("match y with 0 -> \"\\n\" | _ -> \"\""),
        r#"match y with | 0 -> "\n" | _ -> """#
    );
    assert_eq!(excerpt_of("$(nest 1000 <<0>>)"), "let v = 1 in let v = 1 in let v = 1 in…");
    assert_eq!(excerpt_of("$(double 200 <<y>>)"), "… + … + (… + …) + (… + … + (… + …)) + (…");
}
