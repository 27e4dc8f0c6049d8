//! No input makes reading panic, and only nesting counts as nesting.

use super::read;
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;
use crate::syntax::{MAX_ERRORS, decode};

/// The text of every example, in a fixed order.
pub fn examples() -> Vec<String> {
    texts("examples", "qsc")
}

/// The same for the files below `folder` that have this `extension`.
pub(super) fn texts(folder: &str, extension: &str) -> Vec<String> {
    let folder = walkdir::WalkDir::new(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
    let paths = folder.sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let programs = paths.filter(|path| path.extension().is_some_and(|own| own == extension));
    programs.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn codes(source: &str, limits: &Limits) -> Vec<ErrorCode> {
    read(source, limits).err().into_iter().flatten().map(|error| error.code).collect()
}

#[test]
fn every_example_reads_but_for_its_level_errors() {
    let examples = examples();
    assert!(!examples.is_empty());
    for source in examples {
        let codes = codes(&source, &Limits::default());
        assert!(codes.is_empty() || source.contains("types=rejected"), "{source}");
        assert!(!codes.contains(&ErrorCode::Syntax), "{source}");
    }
}

#[test]
fn mutated_examples_are_read_or_get_errors_that_lie_in_the_text() {
    const PIECES: &str = "( ) (* *) \" \\ {| |} ' << >> $ [| ] ; ;; -> | , _ as 0x 1e é ⟨ .< \\u{ \
                          let rec macro in effect exception type of : - ! [@ perform lift @@ |>";
    let (examples, pieces) = (examples(), PIECES.split(' ').collect::<Vec<_>>());
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..5000 {
        let mut bytes = random.choice(&examples).unwrap().clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..8));
            let patch = match random.u8(..8) {
                0 => vec![random.u8(..)],
                1 | 2 => bytes[random.usize(..=start)..start].to_vec(),
                _ => random.choice(&pieces).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, patch);
        }
        let text = decode(&bytes);
        let result = read(&text, &Limits::default());
        accepted += usize::from(result.is_ok());
        for error in result.err().into_iter().flatten() {
            let mut places = error.labels.iter().map(|label| label.span);
            let lies_in_text =
                places.all(|at| text.get(at.start as usize..at.end as usize).is_some());
            assert!(lies_in_text && !error.labels.is_empty(), "{text}\n{error:?}");
        }
    }
    assert!(accepted > 100, "only {accepted} mutants got as far as the end");
}

#[test]
fn chains_of_any_length_are_not_nesting() {
    let limits = Limits { nesting: 5, type_size: 100_000, ..Limits::default() };
    for (start, link, end) in [
        ("let _ = [", "1; ", "]"),
        ("let _ = ", "1 :: ", "[]"),
        ("let _ = ", "1 + ", "1"),
        ("let _ = ", "true && ", "true"),
        ("let _ = ", "abs @@ ", "1"),
        ("let _ = ", "(); ", "()"),
        ("let _ = ", "let v = 1 in v; ", "v"),
        ("let _ = ", "if true then 1 else ", "1"),
        ("let _ = try 0 with ", "Exit -> 1 | ", "_ -> 1"),
        ("let _ = function ", "_ :: ", "[] -> 1"),
        ("let _ = function ", "1 | ", "2 -> 1"),
        ("let f ", "_ ", "= 1"),
        ("", "let v = 1\n", ""),
    ] {
        assert_eq!(codes(&[start, &link.repeat(20_000), end].concat(), &limits), [], "{link}");
    }
}

#[test]
fn deep_nesting_stops_at_the_limit() {
    let expressions = ["(", "[", "<<$", "fun x -> ", "- ", "! ", "let x = ", "a.(0) <- ", "if "];
    let others = [("let ", "("), ("let ", "Some "), ("type t = ", "(")];
    for (start, opener) in expressions.map(|opener| ("let x = ", opener)).into_iter().chain(others)
    {
        let source = [start, &opener.repeat(100_000)].concat();
        assert_eq!(codes(&source, &Limits::default()), [ErrorCode::Limit], "{opener}");
    }
}

#[test]
fn a_constructor_nests_as_deep_in_a_pattern_as_in_an_expression() {
    let limits = Limits { nesting: 20, ..Limits::default() };
    for (depth, expected) in [(19, &[][..]), (20, &[ErrorCode::Limit])] {
        let term = ["Some (".repeat(depth), "0".into(), ")".repeat(depth)].concat();
        assert_eq!(codes(&format!("let {term} = None"), &limits), expected);
        assert_eq!(codes(&format!("let _ = {term}"), &limits), expected);
    }
}

#[test]
fn an_abbreviation_that_doubles_stops_at_the_limit() {
    let steps = (1..60).map(|n| format!("type 'a t{n} = 'a t{0} * 'a t{0}\n", n - 1));
    let source = "type 'a t0 = 'a\n".to_owned() + &steps.collect::<String>();
    assert_eq!(codes(&source, &Limits::default()), [ErrorCode::Limit]);
}

#[test]
fn a_file_full_of_errors_reports_only_the_first_ones() {
    assert_eq!(codes(&"let = 1\n".repeat(1000), &Limits::default()).len(), MAX_ERRORS);
}
