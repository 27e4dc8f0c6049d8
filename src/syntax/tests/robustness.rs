//! No text makes the parser panic, overflow its stack or take more than its share of memory.

use lasso::Rodeo;

use super::ocaml::EVERYTHING;
use super::parsed;
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;
use crate::syntax::tree::Item;
use crate::syntax::{MAX_ERRORS, Mode, decode, dialect, parse};

fn codes(source: &str, limits: &Limits) -> Vec<ErrorCode> {
    let (_, errors) = parse(source, 7, Mode::Implementation, &mut Rodeo::new(), limits);
    errors.iter().map(|error| error.code).collect()
}

#[test]
fn mutants_parse_or_get_errors_that_lie_in_the_text() {
    const PIECES: &str = "( ) (* *) \" \\ {| |} {% ' '\\ '\\x \\# << >> $ .< >. .~ [| ] { } {< >} ; ;; \
        -> | , _ as 0x 0x1p 1e 1l é \u{301} ⟨ \\u{ let let* rec in effect exception type of : :> . .. .% \
        # \n# #! ~ ~l: ?l: ` % [@ [@@ [% [%% [< struct sig object end module with val <- macro";
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let lines: Vec<_> = EVERYTHING.split_inclusive('\n').collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let from = random.usize(..lines.len());
        let mut bytes =
            lines[from..lines.len().min(from + random.usize(1..5))].concat().into_bytes();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.choice([0, 1, 3, 8, 1000]).unwrap());
            let patch = match random.u8(..8) {
                0 => vec![random.u8(..)],
                1 => bytes[random.usize(..=start)..start].to_vec(),
                _ => random.choice(&pieces).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, patch);
        }
        let text = decode(&bytes);
        dialect(None, &text);
        let mode = random.choice([Mode::Qsc, Mode::Implementation, Mode::Interface]).unwrap();
        let errors = parsed(mode, &text).errors;
        accepted += usize::from(errors.is_empty());
        for error in errors {
            let mut places = error.labels.iter().map(|label| label.span);
            let lies_in_text =
                places.all(|at| text.get(at.start as usize..at.end as usize).is_some());
            assert!(lies_in_text && !error.labels.is_empty(), "{text}\n{error:?}");
        }
    }
    assert!(accepted > 200, "only {accepted} mutants got as far as the end");
}

/// What starts a chain, its link, and what ends it. Each makes a tree as deep as it is long.
const CHAINS: &[(&str, &str, &str)] = &[
    ("", "1 + ", "1"),
    ("", "1 :: ", "[]"),
    ("", "f @@ ", "1"),
    ("f", " 1", ""),
    ("f", " ~l", ""),
    ("", "let v = 1 in ", "v"),
    ("", "let* v = 1 in ", "v"),
    ("", "let open M in let exception E in ", "v"),
    ("", "a ;%e ", "a"),
    ("", "if a then 1 else ", "1"),
    ("r", ".f", ""),
    ("r", ".(0)#m", ""),
    ("", "M.", "x"),
    ("fun ", "~l ", "-> 1"),
    ("function ", "_ :: ", "[] -> 1"),
    ("function _", " as a", " -> 1"),
    ("type t = ", "l:int -> ", "int"),
    ("type t = int", " list", ""),
    ("module M = F", " (X)", ""),
    ("module type S = ", "S -> ", "S"),
    ("module type S = S", " with type t = u", ""),
];

#[test]
fn chains_of_any_length_are_not_nesting() {
    let limits = Limits { nesting: 5, ..Limits::default() };
    for (start, link, end) in CHAINS {
        assert_eq!(codes(&[*start, &link.repeat(10_000), end].concat(), &limits), [], "{link}");
    }
}

#[test]
fn a_long_chain_stops_at_the_limit_on_memory() {
    let limits = Limits { memory_mib: 8, ..Limits::default() };
    for (start, link, end) in CHAINS {
        assert_eq!(codes(&[*start, &link.repeat(500), end].concat(), &limits), [], "{link}");
        let source = [*start, &link.repeat(200_000), end].concat();
        let (tree, errors) = parse(&source, 0, Mode::Implementation, &mut Rodeo::new(), &limits);
        assert!(matches!(&*errors, [error] if error.message.contains("8 MiB")), "{link}");
        assert!(matches!(*tree.items, [(Item::Broken(_), _)]), "{link}");
        assert!(tree.exprs.len() < 200_000, "{link} was read to its end");
    }
}

#[test]
fn a_wide_tree_costs_less_than_a_deep_one() {
    let limits = Limits { memory_mib: 8, ..Limits::default() };
    assert_eq!(codes(&"1; ".repeat(8_000), &limits), []);
    assert_eq!(codes(&"f 1 ".repeat(4_000), &limits), [ErrorCode::Limit]);
}

#[test]
fn deep_nesting_stops_at_the_limit() {
    let limits = Limits { nesting: 1000, ..Limits::default() };
    let expressions = "(|[|{|{a=|{<a=|.<|.~|M.(|`A(|lazy(|a.f<-|a.[|a.%(|[%e |a[@e |f ~l:(|fun ?(a=\
        |let* a=|let module M=(val |object method m=|(module struct let a=|match a with _->";
    let patterns = "(|{a=|`A |M.(|M.[|lazy(|A (type a)(|[%p?";
    let types = "(|[|[> `A of |<m: |M.(|F(|(module S with type t=|[%t:";
    let modules = "(|F(|struct module M=|functor()->|[%m module M=";
    let signatures =
        "(|functor(X:|sig module M:|sig include |module type of (M:|(S with module type T:=";
    let classes = "(|fun a->|object inherit |let a=1 in (";
    for (start, openers) in [
        ("let a = ", expressions),
        ("let ", patterns),
        ("type t = u * ", types),
        ("module M = ", modules),
        ("module type S = ", signatures),
        ("class c = ", classes),
        ("class type c = ", "object inherit "),
        ("", "[%%i "),
    ] {
        for opener in openers.split('|') {
            let source = [start, &opener.repeat(5000)].concat();
            assert_eq!(codes(&source, &limits), [ErrorCode::Limit], "{start}{opener}");
        }
    }
}

#[test]
fn a_raised_limit_on_nesting_is_no_danger_to_the_stack() {
    let limits = Limits { nesting: u64::MAX, ..Limits::default() };
    assert_eq!(codes(&["[%%i ".repeat(50_000), "]".repeat(50_000)].concat(), &limits), []);
}

#[test]
fn a_file_full_of_errors_reports_only_the_first_ones() {
    for source in ["let = 1\n", "module M = struct\n", "module M = struct let = 1\n"] {
        assert!((1..=MAX_ERRORS).contains(&codes(&source.repeat(1000), &Limits::default()).len()));
    }
    assert_eq!(codes(&"let = 1\n".repeat(1000), &Limits::default()).len(), MAX_ERRORS);
}
