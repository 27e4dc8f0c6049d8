//! Code is followed wherever it can hide.

use super::{errors, extrudes, run};
use crate::classifiers::{System, Threshold};
use crate::diagnostic::ErrorCode::{EscapeByCell, EscapeByException, EscapeByOperation};
use crate::machine::Outcome;

/// `wrap` puts the code `v` in some value, and `unwrap` takes it out of the value `w`.
#[track_caller]
fn tracked(items: &str, wrap: &str, unwrap: &str) {
    let source = format!(
        "{items}
         macro wrap v = {wrap}
         macro unwrap w = {unwrap}
         let r = $(let c = ref (wrap <<0>>) in
                   ignore << fun x -> $(c := wrap <<x>>; <<0>>) >>;
                   unwrap !c)"
    );
    extrudes(&source, EscapeByCell);
    Threshold::Fields.lowered(|| extrudes(&source, EscapeByCell));
    let inside = format!(
        "{items}
         macro wrap v = {wrap}
         macro unwrap w = {unwrap}
         macro rec nest n w = if n = 0 then unwrap w else bind (unwrap w) (fun v -> nest (n - 1) (wrap v))
         let r = $(nest 3 (wrap <<0>>))"
    );
    super::accepted(&inside);
    Threshold::Fields.lowered(|| super::accepted(&inside));
}

#[test]
fn in_built_in_containers() {
    tracked("", "[v]", "List.hd w");
    tracked("", "Some (1, v)", "match w with Some (_, v) -> v | None -> <<0>>");
    tracked("", "[| v |]", "w.(0)");
    tracked("", "ref v", "!w");
    tracked("", "Array.of_list [v]", "List.hd (Array.to_list w)");
}

#[test]
fn in_closures() {
    tracked("", "fun () -> v", "w ()");
    tracked("", "fun k -> k v", "w (fun (v : int expr) -> v)");
}

#[test]
fn in_variants() {
    tracked(
        "type t = A of int expr | B of t",
        "B (A v)",
        "match w with B (A v) | A v -> v | _ -> <<0>>",
    );
    tracked("type 'a t = T of (unit -> 'a)", "T (fun () -> v)", "match w with T f -> f ()");
    tracked("type t = T of int expr ref", "T (ref v)", "match w with T c -> !c");
    tracked(
        "type s = Nil | Cons of int expr * (unit -> s)",
        "Cons (<<0>>, fun () -> Cons (v, fun () -> Nil))",
        "match w with Cons (_, rest) -> (match rest () with Cons (v, _) -> v | Nil -> <<0>>) | Nil -> <<0>>",
    );
    tracked(
        "type v = Code of int expr | Fun of (v -> v)",
        "Fun (fun _ -> Code v)",
        "match w with Fun f -> (match f w with Code v -> v | Fun _ -> <<0>>) | Code v -> v",
    );
    tracked(
        "type 'a nest = Here of 'a | Deeper of ('a * 'a) nest",
        "Deeper (Here (v, v))",
        "match w with Deeper (Here (_, v)) | Here v -> v | _ -> <<0>>",
    );
}

#[test]
fn in_exceptions_as_values() {
    tracked("exception E of int expr", "E v", "try raise w with E v -> v");
}

#[test]
fn in_a_variant_that_takes_code_in() {
    let source = "
        type sink = Sink of (int expr -> unit)
        let r = $(let c = ref <<0>> in
                  let s = List.hd [Sink (fun v -> c := v)] in
                  ignore << fun x -> $(match s with Sink put -> put <<x>>; <<0>>) >>; !c)";
    extrudes(source, EscapeByCell);
}

#[test]
fn past_a_clause_that_does_not_match() {
    let source = "
        exception A of int expr
        exception B of int expr
        let r = $(try << (fun x -> $(try raise (A <<x>>) with B c -> c)) 0 >> with A c -> c)";
    extrudes(source, EscapeByException);
    let source = "
        effect Op : bool * int expr -> int expr
        let r = $(try << (fun x -> $(try perform (Op (true, <<x>>))
                                     with effect Op (false, c), k -> continue k c)) 0 >>
                  with effect Op (_, c), _ -> c)";
    extrudes(source, EscapeByOperation);
}

#[test]
fn through_the_library() {
    let source =
        "let r = $(sharing (fun () -> << fun x -> $(List.hd (List.map share [<<x>>])) >>))";
    extrudes(source, EscapeByOperation);
}

#[test]
fn through_a_macro_that_was_defined_before_the_operation() {
    let source = "
        macro later = ref (fun () -> ())
        macro force () = !later ()
        effect Note : int expr -> unit
        let f x = $(later := (fun () -> perform (Note <<x>>)); <<0>>)
        let r = $(try force (); <<0>> with effect Note c, _ -> c)";
    extrudes(source, EscapeByCell);
}

#[test]
fn through_a_macro_whose_users_handle_too_many_operations_to_list() {
    let declared: String =
        (0..9).map(|n| format!("effect E{n} : int expr -> int expr\n")).collect();
    let clauses: String = (0..9).map(|n| format!("| effect E{n} e, k -> continue k e\n")).collect();
    let source = |shared: &str| {
        format!(
            "{declared} let f a = $(sharing (fun () -> try bind <<1>> (fun v -> share {shared}) with {clauses}))"
        )
    };
    extrudes(&source("v"), EscapeByOperation);
    super::accepted(&source("<<a>>"));
}

#[test]
fn through_an_operation_whose_argument_performs_it() {
    let source = "
        effect Fork : (unit -[Fork, Share]-> unit) -> unit
        macro rec schedule task = try task () with effect Fork other, k -> schedule other; continue k ()
        macro rec spawn n x = if n = 0 then ignore (share x) else perform (Fork (fun () -> spawn (n - 1) x))
        let r = $(try << (fun x -> $(schedule (fun () -> spawn 4 <<x>>); <<0>>)) 1 >>
                  with effect Share e, _ -> e)";
    extrudes(source, EscapeByOperation);
}

#[test]
fn through_a_continuation_that_is_resumed_from_under_a_binder() {
    let source = "
        effect Ask : unit -> int expr
        let r = $(let c = ref <<0>> in
                  ignore (try c := perform (Ask ()); <<0>>
                          with effect Ask (), k -> << let y = 1 in $(continue k <<y>>) >>);
                  !c)";
    extrudes(source, EscapeByCell);
}

#[test]
fn independent_faults_are_each_reported_once() {
    let source = "
        macro leak () = let c = ref <<0>> in ignore << fun x -> $(c := <<x>>; <<0>>) >>; !c
        let a = $(leak ()) + $(leak ())
        let b = $(sharing (fun () -> << fun y -> $(share <<y>>) >>))";
    for system in [System::Paper, System::Poly] {
        let messages = errors(source, system).into_iter().map(|error| error.message);
        let mine: Vec<_> = messages.filter(|m| m.contains("`x`") || m.contains("`y`")).collect();
        assert_eq!(mine.len(), 2, "{mine:?}");
    }
}

#[test]
fn through_a_continuation_that_a_local_function_resumes() {
    let source = |body: &str| {
        format!(
            "exception E of int expr
             macro inserting body = try body () with effect Share e, k ->
               let resume x = continue k x in << let s = $e in $(resume <<s>>) >>
             let r = $(try inserting (fun () -> {body}) with E c -> c)"
        )
    };
    extrudes(&source("raise (E (share <<1>>))"), EscapeByException);
    super::accepted(&source("share (share <<1>>)"));
}

#[test]
fn in_a_variant_that_recurses_through_the_parameter_of_another() {
    let boxes = "type 'a box = B of 'a * int expr";
    let unwrap = "match w with A (B (L v, _)) -> v | _ -> <<0>>";
    for more in ["", "| F of (unit -> t)"] {
        let items = format!("{boxes} type t = L of int expr | A of t box {more}");
        tracked(&items, "let b = B (L v, <<0>>) in A b", unwrap);
        let source = format!(
            "{items} macro second () x = x
             let r = $(let c = ref (L <<0>>) in let same = second () in
                       ignore << fun x -> $(let b = B (same (L <<x>>), <<0>>) in c := A b; <<0>>) >>;
                       let w = !c in {unwrap})"
        );
        extrudes(&source, EscapeByCell);
    }
}

#[test]
fn by_so_many_ways_that_the_condition_is_named() {
    let items: String = (0..9).map(|n| format!("macro f{n} = add <<0>>\n")).collect();
    let sum: String = (0..9).map(|n| format!(" + $(f{n} <<x>>)")).collect();
    let source = format!(
        "macro add a b = << $a + $b >> {items} macro c = ref <<0>>
         let a = fun x -> $(c := << 0 {sum} >>; <<0>>)
         let b = $(!c)"
    );
    extrudes(&source, EscapeByCell);
}

#[test]
fn through_a_stored_function_that_is_wrapped_under_a_binder() {
    for (between, old) in [("", "old"), ("let again v = old v in", "again")] {
        let source = format!(
            "macro hook = ref share
             let a = $(let old = !hook in {between}
                       hook := (fun _ -> << let y = 1 in $({old} <<y>>) >>); <<0>>)
             let b = $(try !hook <<0>> with effect Share v, _ -> v)"
        );
        assert!(matches!(run(&source), Outcome::Rejected(_)));
        assert_ne!(errors(&source, System::Poly), []);
        assert_ne!(Threshold::Relevant.lowered(|| errors(&source, System::Poly)), []);
    }
}

#[test]
fn through_a_closure_behind_a_recursive_variant() {
    for (declared, wrap) in [
        ("type 'a box = B of 'a * int expr | More of 'a box", "same (B (PEEK, <<0>>))"),
        (
            "type 'a inner = B of 'a * int expr | More of 'a inner  type 'a box = W of 'a inner",
            "same (W (B (PEEK, <<0>>)))",
        ),
    ] {
        let source = format!(
            "{declared}
             effect Peek : (unit -> int expr) box -> int expr
             macro second () x = x
             macro same = second ()
             let r = $(try let c = ref <<0>> in c := perform (Peek ({})); <<1>>
                       with effect Peek ({}), k ->
                         << (let a = 1 in $(continue k <<a>>)) + $(peek ()) >>
                       | effect Peek _, _ -> <<0>>)",
            wrap.replace("PEEK", "(fun () -> !c)"),
            wrap.replace("same", "").replace("PEEK", "peek").replace("<<0>>", "_"),
        );
        assert!(matches!(run(&source), Outcome::Rejected(_)));
        assert_ne!(errors(&source, System::Poly), []);
    }
}

#[test]
fn a_continuation_with_two_names_may_be_resumed_by_each() {
    let source = "effect Keep : int expr -> int expr
        macro twice gen = Effect.Deep.try_with gen () { effc = function
          | Keep e -> Some (fun (k as j) ->
            << (let a = $e in $(continue k <<a>>)) + (let b = $e in $(continue j <<b>>)) >>)
          | _ -> None }
        let r = $(twice (fun () ->
          let c = ref <<0>> in let v = perform (Keep <<1>>) in let old = !c in c := v; old))";
    extrudes(source, crate::ErrorCode::UnsafeInsertion);
}

#[test]
fn a_locus_is_no_code() {
    for body in [
        "with_locus (fun l -> l)",
        "with_locus (fun l -> match l with Locus' c -> c)",
        "with_locus_rec (fun l -> ignore (Codelib.mkgenlet l (=)); <<1>>)",
    ] {
        let report =
            crate::check(format!("let r = $(Codelib.{body})").as_bytes(), &Default::default());
        assert_eq!(report.verdict(crate::Checker::Types), Some(crate::Verdict::Rejected), "{body}");
    }
}

#[test]
fn no_construct_gives_a_value_another_type() {
    let types = |source: &str| {
        let source = format!("type 'a box = Box of 'a ref  effect Op : 'a -> 'a  {source}");
        crate::check(source.as_bytes(), &Default::default()).verdict(crate::Checker::Types)
    };
    for source in [
        "macro hide (v : int expr box box) = ((v :> [> ] box box) :> int box box)",
        "let f (v : int box box) = (v :> string box box)",
        "let f (v : [`A] box) = (v :> [`A | `B] box)",
        "let f (v : [`A]) = (v : [`A | `B])",
        "macro c = ref None  macro f g = try g () with effect Op v, k -> c := Some v; continue k v",
        "let f g = try g () with effect Op v, _ -> v",
        "type u = U of ('a as 'a)",
        "type u = U of (int as 'a) * (string as 'a)",
        "type 'a u = U of 'b constraint 'a = 'b list",
        "type l = Codelib.locus = L of unit expr",
        "type t = [] | (::) of int  let f v = [v]",
        "type t = [] | (::)  let f v = [v]",
        "type t = [] | (::) of int * t  let f (s : string) = match s with [a] -> a | _ -> 0",
        "let id (x : 'a) = x and r : 'a option ref = ref None  let () = r := Some 1; r := Some ()",
        "let g f = f ?x:5 ()",
        "type t = [`A of int | `A of int expr]",
        "type 'a t = [`A of ('a * 'a) t | `B]  let v : int t = `B",
        "let z = $(Codelib.with_locus (fun (Codelib.Locus' c) -> c))",
        "macro forward = Codelib.forward'",
        "macro f (s : int Stream.t) = s.ahead'",
        "macro case = << succ >> [@metaocaml.functionliteral]",
        "macro h : int Effect.Deep.effect_handler = { effc = fun (_ : int Effect.t) -> None }",
        "let f g h = try g () with effect Op v, k -> (try g () with effect Op _, _ -> h v); continue k v",
    ] {
        assert_eq!(types(source), Some(crate::Verdict::Rejected), "{source}");
    }
    for source in [
        "let f (v : [`A] list) = (v :> [`A | `B] list)",
        "let f g = try g () with effect Op v, k -> let c = ref v in continue k !c",
    ] {
        assert_eq!(types(source), Some(crate::Verdict::Accepted), "{source}");
    }
}

#[test]
fn an_unseen_shape_in_a_qsc_file_may_mislead() {
    for (source, expected) in
        [("type t = T of [> ]", true), ("type t = T of [ `A ]  let v = T `A", false)]
    {
        let typed = crate::front::typed(source, crate::program::Dialect::Qsc, &Default::default());
        assert_eq!(typed.unwrap().1.shapes.misleading.is_some(), expected, "{source}");
    }
}
