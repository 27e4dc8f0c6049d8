//! Elaboration preserves types, and prints as the paper does.

mod types;
mod typing;

use super::core::{Ast, Atom, Core, Slot, Term};
use super::{Check, generator, print};
use crate::limits::Limits;
use crate::machine::tests::{CHECKS, read, typed_examples};

/// Has each construct in a macro, and each in a quote.
const EVERY_CONSTRUCT: &str = "\
effect Ask : int -> int
macro rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
macro count (first, step) =
  let total = ref first in
  for i = 3 downto 1 do total := !total + i done;
  while !total < 9 do total := step !total done;
  match [| perform (Ask 1) |], [1.5] with
  | ([| n |] | [| n; _ |]), (_ :: _ as all) when even n -> Some (n, all)
  | _ -> None
  | exception Failure \"no\" -> None
  | effect Ask n, k -> n |> fun (m : int) -> continue k m
let rec f = function [] -> 0 | x :: rest when x > 0 -> f rest | _ -> $(lift 1)
let g () =
  $(<< let rec h (a, b) = if a then h (b, a) in
       for i = 0 to 1 do h (false, true) done;
       try List.length [perform (Ask 2)] with effect Ask n, k -> continue k n >>)
";

fn check_types(source: &str, check: Check, change: impl Fn(&mut Core)) -> Result<(), String> {
    let (program, typing) =
        crate::front::typed(source, crate::program::Dialect::Qsc, &Limits::default()).unwrap();
    let mut core = generator(&program, check.into());
    change(&mut core);
    typing::check(&program, &typing.shapes, &core)
}

#[test]
fn every_example_elaborates_to_a_well_typed_term() {
    for (name, source) in
        typed_examples().chain([("every construct".into(), EVERY_CONSTRUCT.into())])
    {
        for check in CHECKS {
            assert_eq!(check_types(&source, check, |_| {}), Ok(()), "{name} under {check:?}");
        }
    }
}

#[test]
fn broken_terms_are_ill_typed() {
    let source = "macro twice f x = f (f x)
                  let g = $(twice (fun c -> << fun n -> $c (n + 1) >>) << fun m -> m > 0 >>)";
    type Break = fn(Term) -> Option<Term>;
    let breaks: [(&str, Break); 7] = [
        ("a parameter for its Var", |term| match term {
            Term::Build(Ast::Var(param)) => Some(Term::Return(param)),
            _ => None,
        }),
        ("a number for a mkvar", |term| {
            matches!(term, Term::Mkvar(_)).then_some(Term::Return(Atom::Int(0)))
        }),
        ("a dlet of no parameter", |term| match term {
            Term::Dlet(_, body) => Some(Term::Dlet(Atom::Unit, body)),
            _ => None,
        }),
        ("a function for its argument", |term| match term {
            Term::Apply(function, argument) => Some(Term::Apply(argument, function)),
            _ => None,
        }),
        ("a body for its parameter", |term| match term {
            Term::Build(Ast::Binder { parts, params, body }) => {
                Some(Term::Build(Ast::Binder { parts, params: body, body: params }))
            }
            _ => None,
        }),
        ("a do that binds nothing", |term| match term {
            Term::Do { bound, body, .. } => Some(Term::Then(bound, body)),
            _ => None,
        }),
        ("an unbound variable", |term| {
            matches!(term, Term::Tls(_)).then_some(Term::Return(Atom::Local(Slot::new(9))))
        }),
    ];
    assert_eq!(check_types(source, Check::C4c, |_| {}), Ok(()));
    for (name, broken) in breaks {
        let change = |core: &mut Core| {
            let term = core.terms.iter_mut().find(|term| broken(**term).is_some()).unwrap();
            *term = broken(*term).unwrap();
        };
        assert!(check_types(source, Check::C4c, change).is_err(), "{name}");
    }
}

#[test]
fn the_elaborations_are_those_of_the_papers_figure() {
    let source = "let f = fun x -> $(<< fun y -> x + y >>)";
    let figures = CHECKS.map(|check| format!("-- {check:?}\n{}", print(&read(source), check)));
    insta::assert_snapshot!(format!("{source}\n\n{}", figures.join("\n")));
}

#[test]
fn every_construct_prints() {
    insta::assert_snapshot!(format!(
        "{EVERY_CONSTRUCT}\n{}",
        print(&read(EVERY_CONSTRUCT), Check::Eager)
    ));
}

#[test]
fn printed_terms_are_linear_in_the_depth_of_the_source() {
    let size =
        |depth| print(&read(&format!("let f = {}0", "fun x -> ".repeat(depth))), Check::C4c).len();
    assert!(size(2000) < 11 * size(200));
}
