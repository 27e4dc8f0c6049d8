//! What programs resolve to, and the helpers that the parser's and the printer's tests share.

mod builds;
mod errors;
mod leaks;
mod library;
mod linking;
mod metaocaml_robustness;
mod module_leaks;
mod modules;
mod ocaml;
mod others;
mod outline;
mod project;
mod robustness;
mod unseen;
mod unusual;

use std::fmt::Write;

pub use outline::outline;
pub use robustness::examples;

use super::{Front, Read, Wanted};
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::{CoveredExceptions, Dialect, ExprKind, Item, Program};
use crate::project::{Project, Workspace};

/// The `.qsc` program `source`, whether or not its types agree.
pub fn read(source: &str, limits: &Limits) -> Result<Program, Vec<Diagnostic>> {
    let (workspace, trees) = (Workspace::default(), typed_arena::Arena::new());
    let mut files = Project::new(&workspace, "-".as_ref(), source.as_bytes(), limits).unwrap();
    let mut front = Front::new(&mut files, &trees, Dialect::Qsc, false, limits);
    front.errors.untyped = true;
    let main = front.main_file();
    let Read { program, errors, .. } = front.finish(&main, Wanted::default());
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}

#[track_caller]
pub fn resolved(source: &str) -> Program {
    read(source, &Limits::default()).unwrap_or_else(|errors| panic!("{source}\n{errors:#?}"))
}

/// Asserts that the two texts are the same program, up to the names of its variables.
#[track_caller]
pub fn assert_same(a: &str, b: &str) {
    assert_eq!(outline(&resolved(a)), outline(&resolved(b)), "\n{a}\n{b}");
}

/// Each of `sources`, followed by its errors.
pub fn errors(sources: &[&str]) -> String {
    beside_errors(sources, |source| read(source, &Limits::default()).map(|_| source).unwrap_err())
}

/// Each of `sources`, followed by the errors that `find` gives it. There must be some.
pub fn beside_errors(sources: &[&str], find: impl Fn(&str) -> Vec<Diagnostic>) -> String {
    let mut text = String::new();
    for source in sources {
        writeln!(text, "{source}").unwrap();
        let errors = find(source);
        assert!(!errors.is_empty(), "{source}");
        for error in errors {
            writeln!(text, "  {}: {}", error.code.name(), error.message).unwrap();
            for label in &error.labels {
                let marked = &source[label.span.start as usize..label.span.end as usize];
                writeln!(text, "    {:?} `{marked}`: {}", label.role, label.text).unwrap();
            }
            for line in error.notes.iter().chain(&error.help) {
                writeln!(text, "    = {line}").unwrap();
            }
        }
        text.push('\n');
    }
    text
}

fn library_items(source: &str) -> Vec<String> {
    let program = resolved(source);
    let groups = program.items.iter().map_while(|item| match item {
        Item::Library(group) => Some(group),
        _ => None,
    });
    groups.map(|group| program.full_name(program.bound_by(group)[0])).collect()
}

/// The operations and exceptions that a handler with these clauses always catches.
fn covered(clauses: &str) -> String {
    let program = resolved(&format!(
        "effect A : int -> int effect B : int -> int exception E of int type t = X | Y of t
         let _ = try 0 with {clauses}"
    ));
    let ExprKind::Handle(_, handler) = &program.exprs.last().unwrap().kind else { panic!() };
    let operations = handler.covered_operations.iter().map(|&id| program.operations[id].name);
    let mut names: Vec<_> = operations.map(|name| program.name(name)).collect();
    match &handler.covered_exceptions {
        CoveredExceptions::All => names.push("*"),
        CoveredExceptions::Only(ids) => {
            names.extend(ids.iter().map(|&id| program.name(program.constructors[id].name)));
        }
    }
    names.join(" ")
}

#[test]
fn an_empty_file_is_an_empty_program() {
    assert!(resolved("").items.is_empty());
    assert!(resolved(" (* nothing *) ;;").items.is_empty());
}

#[test]
fn only_the_library_that_is_reached_is_loaded_dependencies_first() {
    assert!(library_items("let x = 1 + 2").is_empty());
    assert_eq!(library_items("let a = 1 let b = List.rev"), ["List.rev_append", "List.rev"]);
    assert_eq!(library_items("let f = ( + ) 1 let g = ( + )"), ["+"]);
}

#[test]
fn the_library_does_not_see_the_users_definitions() {
    let source = "let ( @ ) = 1 type t = None let f = List.append";
    assert_eq!(library_items(source), ["@", "List.append"]);
}

#[test]
fn builtins_are_saturated_through_operators_and_parentheses() {
    let program = |body| format!("effect A : int -> int open Effect.Deep let f k c v = {body}");
    for (indirect, direct) in [
        ("perform @@ A v", "perform (A v)"),
        ("A v |> Effect.perform", "perform (A v)"),
        ("raise @@ Exit", "raise Exit"),
        ("continue k @@ v", "continue k v"),
        ("v |> Effect.Deep.continue k", "continue k v"),
        ("(continue k) v c", "(continue k v) c"),
        ("( := ) c @@ v", "c := v"),
        ("k @@ c @@ v", "k (c v)"),
        ("Stdlib.not v", "not v"),
    ] {
        assert_same(&program(indirect), &program(direct));
        assert!(library_items(&program(indirect)).is_empty(), "{indirect}");
    }
}

#[test]
fn a_definition_shadows_a_builtin() {
    assert_same("let f not = not 1", "let f g = g 1");
    assert_same("let f ( + ) = 1 + 2", "let f g = g 1 2");
}

#[test]
fn the_two_ways_to_declare_an_operation_agree() {
    assert_same(
        "type _ Effect.t += A : int * int -> (int -> int) t | B : int Effect.t
         let _ = try perform B with effect B, k -> 1 | effect (A p), _ -> 2",
        "effect A : int * int -> int -> int effect B : unit -> int
         let _ = try perform (B ()) with effect B (), k -> 1 | effect A p, _ -> 2",
    );
}

#[test]
fn abbreviations_are_expanded_in_any_order() {
    assert_same(
        "type t = A of int pairs and 'a pairs = 'a pair list and 'b pair = 'b * 'b",
        "type t = A of (int * int) list",
    );
}

#[test]
fn a_users_expr_type_leaves_the_type_of_code_available() {
    assert_same("type expr = A effect B : int expr -> expr", "type t = A effect B : int expr -> t");
}

#[test]
fn a_handler_covers_what_its_unguarded_clauses_exhaust() {
    for (clauses, expected) in [
        ("effect A x, k -> 0 | effect B 0, k -> 0", "A"),
        ("effect A x, k when true -> 0", ""),
        ("effect A None, _ -> 0 | effect A (Some _), _ -> 0", "A"),
        ("effect A None, _ -> 0 | effect A (Some true), _ -> 0", ""),
        ("effect A ([] | [_] | _ :: _ :: _), _ -> 0", "A"),
        ("effect A ([] | [_] | [_; _]), _ -> 0", ""),
        ("effect A ((true, _) | (_, true) | (false, false)), _ -> 0", "A"),
        ("effect A ((true, _) | (_, true)), _ -> 0", ""),
        ("effect A (X | Y X | Y (Y _) as t), _ -> 0 | effect B (() : unit), _ -> 0", "A B"),
        ("effect A (Exit | Not_found), _ -> 0", ""),
        ("Exit | E _ -> 0 | Failure \"\" -> 0", "Exit E"),
        ("Exit -> 0 | e -> 0", "*"),
        ("e when true -> 0", ""),
    ] {
        assert_eq!(covered(clauses), expected, "{clauses}");
    }
}

#[test]
fn coverage_gives_up_rather_than_take_exponential_time() {
    let row = vec!["(true | false)"; 60].join(", ");
    assert_eq!(covered(&format!("effect A ({row}, 0), _ -> 0 | effect A ({row}, _), _ -> 0")), "");
}
