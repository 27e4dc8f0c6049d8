//! The witness on its own. The tests of classifier inference hold it to their programs as well.

use super::*;
use crate::pipeline::Unit;

const SHARING: &str = "
effect Share : int expr -> int expr
macro share e = perform (Share e)
macro sharing gen = try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
macro bind e body = << let v = $e in $(body <<v>>) >>
";

fn derive(source: &str) -> Result<Derived, Diagnostic> {
    let limits = Limits { steps: 4_000_000, ..Limits::default() };
    Unit::read(source.as_bytes(), &limits).typed.unwrap().rules(&limits)
}

fn code(source: &str) -> Option<ErrorCode> {
    derive(source).err().map(|error| error.code)
}

/// `source` has a typing with `safe` in place of its `?`, and none with `unsafe_`.
#[track_caller]
fn separates(source: &str, safe: &str, unsafe_: &str) {
    let with = |text| format!("{SHARING}{}", source.replace('?', text));
    assert!(derive(&with(safe)).unwrap().obligations > 0);
    assert_eq!(code(&with(unsafe_)), Some(ErrorCode::RulesViolation));
}

fn layers(count: usize, bottom: &str) -> String {
    let layer = |n| format!("macro m{} x k = m{n} x (fun y -> m{n} y k)\n", n + 1);
    let layers: String = (0..count).map(layer).collect();
    format!("{SHARING} macro m0 x k = {bottom}\n{layers} macro top x = m{count} x (fun r -> r)")
}

#[test]
fn a_cell_permits_only_what_is_in_scope_where_it_is_made() {
    let source = "macro set cell v = cell := v
        let f y = $(let c = ref <<0>> in ignore << fun x -> $(set c <<?>>; <<0>>) >>; !c)";
    separates(source, "y", "x");
    let error = derive(&source.replace('?', "x")).unwrap_err();
    assert_eq!(error.labels[0].text, "`x` is bound here");
    assert_eq!(error.labels[1].role, Role::Here);
}

#[test]
fn a_definition_that_nothing_uses_is_typed_all_the_same() {
    separates("macro f c = << fun x -> $(c := <<?>>; <<0>>) >>", "1", "x");
    separates(
        "let r = $(let c = ref <<0>> in << fun x -> $(let f _ = c := <<?>> in <<0>>) >>)",
        "1",
        "x",
    );
}

#[test]
fn an_operation_carries_its_classifiers_to_its_handler() {
    separates("let f y = $(sharing (fun () -> bind <<1>> (fun v -> share ?)))", "<<y>>", "v");
    separates(
        "exception A of int expr  exception B of int expr
         let r = $(try << (fun x -> $(try raise (? <<x>>) with B c -> c)) 0 >> with A c -> c)",
        "B",
        "A",
    );
}

#[test]
fn a_function_in_a_cell_keeps_its_effects() {
    separates(
        "exception E of int expr
         macro hook = ref (fun v -> raise (E v))
         let a = $(let old = !hook in hook := (fun v -> << let y = 1 in $(old ?) >>); <<0>>)
         let b = $(try !hook <<0>> with E v -> v)",
        "v",
        "<<y>>",
    );
}

#[test]
fn an_operations_result_must_survive_later_insertions() {
    separates(
        "effect Sink : unit -> (int expr -> unit)
         let r = $(
           try let put = perform (Sink ()) in put (?); <<0>> with
           | effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
           | effect Sink (), k ->
             let c = ref <<0>> in
             let rest = continue k (fun v -> c := v) in << $rest + $(!c) >>)",
        "<<1>>",
        "share <<1>>",
    );
}

#[test]
fn an_inserted_binder_reaches_a_cell_only_under_one_resumption() {
    separates(
        "let r = $(try let c = ref <<0>> in let v = share <<1>> in let old = !c in c := v; old
                   with effect Share e, k -> << (let a = $e in $(continue k <<a>>)) + $(?) >>)",
        "e",
        "continue k e",
    );
}

#[test]
fn a_handler_cannot_look_into_a_cell_that_holds_an_inserted_binder() {
    for (declared, wrap, unwrap) in [
        ("effect Peek : (unit -> int expr) -> int expr", "fun () -> ?", "peek"),
        (
            "type t = B of (unit -> int expr) * t list  effect Peek : t -> int expr",
            "B ((fun () -> ?), [])",
            "B (peek, _)",
        ),
    ] {
        let source = format!(
            "{declared}
             let r = $(try let c = ref <<0>> in c := perform (Peek ({wrap})); <<1>>
                       with effect Peek ({unwrap}), k ->
                         << (let a = 1 in $(continue k <<a>>)) + $(peek ()) >>)"
        );
        separates(&source, "<<0>>", "!c");
    }
}

#[test]
fn a_recursive_type_may_mention_the_binders_of_its_own_functions() {
    separates(
        "type t = Code of int expr | Bind of (int expr -> t)
         macro rec gen t = match t with Code c -> c | Bind f -> bind <<1>> (fun v -> gen (f v))
         let r = $(let c = ref (Code <<0>>) in
                   gen (Bind (fun a -> Bind (fun b -> c := ?; Code << $a + $b >>))))",
        "Bind (fun v -> Code v)",
        "Bind (fun _ -> Code a)",
    );
}

#[test]
fn a_leak_too_deep_in_a_recursive_type_is_undecided() {
    let source = "let r = $(let c = ref [] in
        ignore << fun x -> $(c := [<<0>>; <<0>>; <<0>>; <<0>>; <<0>>; <<x>>]; <<0>>) >>; <<0>>)";
    assert_eq!(code(source), Some(ErrorCode::Boundary));
}

#[test]
fn pure_definitions_cost_nothing_whatever_else_the_program_does() {
    let pure = layers(60, "bind x k");
    assert_eq!(derive(&pure).map(|derived| derived.obligations < 100), Ok(true));
    assert_eq!(derive("macro f x = << $x + 1 >>"), Ok(Derived { obligations: 0 }));
}

#[test]
fn uses_share_a_typing_where_they_can_and_too_many_that_cannot_are_undecided() {
    let effectful = |count| layers(count, "bind (share x) k");
    assert_eq!(code(&effectful(60)), None);
    // One use of `store` writes under a binder, and the other writes to a top-level cell.
    let unshared = "macro cell = ref <<0>>  macro store c = cell := <<0>>; fun v -> c := v
                    let f x = $(store (ref <<0>>) <<x>>; <<0>>)  macro set = store cell
                    macro pass f v = f v
                    let g x = $(pass (fun v -> cell := v) <<1>>; pass ignore <<x>>; <<0>>)";
    assert_eq!(code(&(effectful(3) + "\n" + unshared)), None);
    assert_eq!(code(&(effectful(60) + "\n" + unshared)), Some(ErrorCode::Limit));
}

/// x must go to `a` or to `d`, and only the less likely of them can keep it.
#[test]
fn the_search_is_complete_and_its_result_is_tested() {
    use obligations::{Solution, Term};
    let mut obligations = Obligations::new(1000);
    let (outer, flag) = (obligations.variable(), obligations.variable());
    let x = obligations.rigid(Kind::Binder(0.into()));
    let (a, d) = (obligations.variable(), obligations.variable());
    obligations.below(&[x.into()], &[a.into(), Term { flag: Some(flag), node: d }]);
    obligations.below(&[a.into()], &[outer.into()]);
    assert!(search::solve(&obligations, true).is_ok());

    let passes = |facts: &[_]| {
        let mut solution = Solution::empty(obligations.nodes.len());
        let rigids = obligations.nodes.indices().filter(|&node| obligations.is_rigid(node));
        assert!(rigids.map(|r| (r, r)).chain(facts.iter().copied()).all(|fact| solution.add(fact)));
        obligations.are_met_by(&solution)
    };
    assert!(passes(&[(d, x), (flag, obligations::Node::TRUE)]));
    assert!(!passes(&[(d, x)]) && !passes(&[(a, x)]) && !passes(&[(a, x), (outer, x)]));

    obligations.not_both(flag, obligations::Node::TRUE);
    assert!(matches!(search::solve(&obligations, true), Err(Failure::Impossible(_))));
}

#[test]
fn each_way_to_break_inference_is_caught_with_no_run() {
    use crate::classifiers::{SABOTAGED, Sabotage};
    for sabotage in Sabotage::ALL.iter() {
        let (_, source) = SABOTAGED.iter().find(|(broken, _)| broken == sabotage).unwrap();
        assert_eq!(code(source), Some(ErrorCode::RulesViolation), "{sabotage:?}");
    }
}

#[test]
fn only_closed_code_is_run_or_persists() {
    for demand in ["ignore (Runcode.run ?)", "let f () = ? in ignore .< f >."] {
        let source = format!("let g () = .< fun x -> .~({demand}; .<0>.) >.");
        assert_eq!(code(&source.replace('?', ".<1>.")), None);
        assert_eq!(code(&source.replace('?', ".<x>.")), Some(ErrorCode::RulesViolation));
    }
}

#[test]
fn an_exception_may_hold_a_function_that_raises_it() {
    let source = "exception Later of (unit -> int code)
                  let go () = try Runcode.run .<1>. with Later f -> ignore (f ()); 0";
    assert_eq!(code(source), None);
}

#[test]
fn a_handler_that_qsc_cannot_see_is_given_only_closed_code() {
    let source = "open Effect.Deep
        exception E of int code
        let h = { retc = Fun.id; exnc = ignore; effc = fun _ -> None }
        let () = match_with (fun () -> ignore .< fun x -> .~(raise (E .<?>.)) >.) () h";
    assert_eq!(code(&source.replace('?', "x")), Some(ErrorCode::Boundary));
}

#[test]
fn every_primitive_has_a_rule() {
    use crate::program::Primitive;
    let lacks = |&&primitive: &&Primitive| purity::Class::of(primitive) == purity::Class::Unknown;
    assert_eq!(Primitive::ALL.iter().find(lacks), None);
}
