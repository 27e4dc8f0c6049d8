//! Programs that leak in OCaml, where a slightly different reading of them would not.

use crate::{Checker, Dialect, Options, System, Verdict};

const PRELUDE: &str = "open Effect  let kept : int code ref = ref .<0>.
    exception Found of int code  type _ t += Give : int code -> unit t | Ask : int code t";

pub fn verdict(items: &str) -> Option<Verdict> {
    let (dialect, classifiers) = (Some(Dialect::MetaOcaml), Some(System::Poly));
    let options = Options { dialect, classifiers, static_only: true, ..Options::default() };
    let report = crate::check(format!("{PRELUDE} {items}").as_bytes(), &options);
    report.verdict(Checker::Static(System::Poly))
}

/// In each program, `{{ e }}` stands for a quote that does `e` under its binder `x`.
#[track_caller]
pub fn none_is_accepted(programs: &[&str]) {
    for program in programs {
        let program =
            program.replace("{{", "ignore .<fun x -> .~(").replace("}}", "; .<x + 0>.)>.");
        let verdict = verdict(&program);
        assert!(matches!(verdict, Some(Verdict::Undecided | Verdict::Rejected)), "{program}");
    }
}

#[track_caller]
pub fn all_are_accepted(programs: &[&str]) {
    for program in programs {
        let program =
            program.replace("{{", "ignore .<fun x -> .~(").replace("}}", "; .<x + 0>.)>.");
        assert_eq!(verdict(&program), Some(Verdict::Accepted), "{program}");
    }
}

/// `body` raises `Found` with open code, which a handler outside the binder then keeps.
pub fn caught(items: &str, body: &str) -> String {
    format!("{items} let () = try {{{{ {body} }}}} with Found c -> kept := c")
}

#[test]
fn labels_are_matched_for_each_application() {
    let f = "let f ~c (_ : int code) = kept := c";
    none_is_accepted(&[
        &format!("{f} let () = {{{{ f .<0>. @@ .<x>. }}}}"),
        &format!("{f} let () = {{{{ (f .<0>.) .<x>. }}}}"),
        "let f ?c:(_ : int code option) () ?(c = .<0>.) () = kept := c
         let () = {{ (f ()) ~c:(.<x>.) () }}",
    ]);
    all_are_accepted(&[&format!("{f} let () = {{{{ f .<0>. .<x>. }}}}")]);
}

#[test]
fn a_call_is_total_by_the_types_that_ocaml_sees() {
    none_is_accepted(&[
        "module F (X : sig type t val v : t end) = struct
           let f ~c (_ : int code) = kept := c; X.v  let go c = ignore (f c .<0>.) end
         module M = F (struct type t = int code -> unit let v _ = () end)
         let () = {{ M.go .<x>. }}",
        "let o = object method m = () end  let f ~c (_ : int code) = kept := c; o#m
         let () = {{ ignore (f .<x>. .<0>.) }}",
        "module Model = struct let f ~(c : int code) (_ : int code) = () end
         module M : module type of Model = struct let f ~c _ = kept := c; raise Exit end
         let () = {{ ignore (M.f .<x>. .<0>.) }}",
        "let f ~(a : int code) c = kept := c; while true do raise Exit done
         let () = {{ ignore ((f .<x>. .<0>.) ~a:(.<0>.)) }}",
        ";; #labels false;; let c = .<0>.",
    ]);
}

#[test]
fn a_partial_call_passes_its_arguments_when_ocaml_does() {
    none_is_accepted(&[
        "let f () ?a:(_ : int option) = let r = ref .<0>. in fun ~c ~d:() -> let old = !r in r := c; old
         let g = f () ~a:1 ~d:()  let () = {{ ignore (g ~c:(.<x>.)) }}",
        &caught(
            "let f ?a = Option.iter (fun c -> raise (Found c)) a; fun ~b ~c -> b + c",
            "let g = try f ~a:(.<x>.) ~c:1 with Found _ -> (fun ~b -> b) in ignore (g ~b:1)",
        ),
        "let f ~a:() ~b:() = let r = ref .<0>. in fun ~c ~d:() -> let old = !r in r := c; old
         let h = (f ~b:() ~d:()) ~a:()
         let () = {{ ignore (h ~c:(.<x>.)) }}",
    ]);
}

#[test]
fn a_step_that_versions_take_at_different_times_matters_only_to_a_handler() {
    let late = "let g = try f .<x>. () with Found _ -> ignore in g ()";
    none_is_accepted(&[
        &caught("let f c ?(a = raise (Found c)) () = function () -> a", late),
        &caught("let f c ?(a = raise (Found c)) () (type t) () = a", late),
        &caught(
            "let f (lazy a) = function () -> a",
            "let g = try f (lazy (raise (Found .<x>.))) with Found _ -> ignore in g ()",
        ),
    ]);
    let calls = |items: &str, default: &str| {
        let f = format!("let f c = {items} let g ?(a = {default}) () = function () -> () in g");
        caught(&f, late)
    };
    let set =
        "let module S = Set.Make (struct type t = int let compare _ _ = raise (Found c) end) in";
    none_is_accepted(&[
        &calls(set, "S.mem 1 (S.singleton 2)"),
        &calls("let l () = raise (Found c) in", "!(ref l) ()"),
    ]);
    all_are_accepted(&[
        "let f ?(n = succ 1) () = function c -> .<n + .~c>.",
        &caught(
            "let f ?(b = Buffer.create (2 * 8)) ?(r = ref .<0>.) () = function () -> ()",
            "f () ()",
        ),
    ]);
}

#[test]
fn ocaml_4_may_share_a_default_among_the_calls_that_follow_a_pattern() {
    let cell = "let c = ref .<0>. in fun y -> let old = !c in c := y; old";
    let shared = |parameters: &str, given: &str| {
        let parameters = parameters.replace("CELL", cell);
        format!(
            "module type S = sig end  type 'a box = Box of 'a
             let f {parameters} y = h y  let g = f {given}  let () = {{{{ ignore (g .<x>.) }}}}"
        )
    };
    none_is_accepted(&[
        &shared("?(h = CELL) (lazy z)", "(lazy 1)"),
        &shared("?(h = CELL) (module M : S)", "(module struct end)"),
        &shared("?(h = CELL) ?u:(() = ()) ()", "()"),
        &shared("?b:(Box h = Box (CELL)) ()", "()"),
    ]);
    all_are_accepted(&[&shared("?(h = CELL) () (a, (_ : int))", "() (1, 2)")]);
}

#[test]
fn a_printer_that_prints_nothing_may_go_on_at_once() {
    for call in ["Printf.ikfprintf k ()", "Format.ikfprintf k Format.std_formatter"] {
        let body = format!(
            "let k _ = raise (Found .<x>.) in let g = {call} \"%d\" in (try g 1 with Found _ -> ())"
        );
        none_is_accepted(&[&caught("", &body)]);
        let body = format!(
            "let k _ = raise (Found .<x>.) in let g = try {call} \"%_d%d\" with Found _ -> ignore in g 1"
        );
        none_is_accepted(&[&caught("", &body)]);
    }
}

#[test]
fn a_call_without_labels_rests_on_no_type_that_ocaml_may_not_share() {
    let f = "(fun ~(a : int) -> raise (Found .<x>.))";
    let later = |call| {
        format!(
            "let p = ref None
             let () = {{{{ (try match {f} with f -> ignore (fun () : unit -> f ~a:1); p := Some (f 1) with Found _ -> ()) }}}}
             let () = try Option.iter (fun g -> {call}) !p with Found c -> kept := c"
        )
    };
    none_is_accepted(&[
        &caught(
            "let k (_ : < m : 'a > option) (z : 'a) = z  let w z = k (None : < m : a:int -> unit > option) z",
            &format!("ignore (w {f} 1)"),
        ),
        &later("(Obj.magic g : int -> unit) 2"),
        &later("Lib.call g"),
    ]);
    all_are_accepted(&[
        "let id = Fun.id Fun.id  let l = List.map genlet [id .<1>.]",
        "let rec g () = f 1 + h ~b:1 ~a:2 and f ?(a = 1) b = a + b and h ~a ~b = a - b",
        "let rec g () = f 0 1 and f n = ignore n; let z = 1 in match n with _ -> fun ?(a = z) b -> a + b",
        "type s = { n : int }  type u = { n : string }  let rec g () = (f ()).n + 1 and f () : s = { n = 1 }",
    ]);
}

#[test]
fn a_clause_covers_only_what_it_always_catches() {
    let (throw, keep) =
        ("let throw c = raise (Found c)", "let keep f = try f () with Found c -> kept := c");
    let dropped = "let () = keep (fun () -> {{ (try throw .<x>. with Found _ -> ()) }})";
    none_is_accepted(&[
        "type u = ..  type u += A  exception E of u * int code
         let drop f = try f () with E (A, _) -> ()  type u += B
         let () = try {{ drop (fun () -> raise (E (B, .<x>.))) }} with E (_, c) -> kept := c",
        "let rec go n outer = let exception E of int code in
           if n = 0 then (try go 1 (fun c -> raise (E c)) with E c -> kept := c)
           else {{ (try outer .<x>. with E _ | Not_found -> ()) }}",
        "type v = A | B  let b = B  type u = A
         module rec R : sig type s = v end = R and Q : sig end = struct
           exception E of R.s * int code  let drop f = try f () with E (A, _) -> ()
           let () = try {{ drop (fun () -> raise (E (b, .<x>.))) }} with E (_, c) -> kept := c end",
        &caught("", "(try raise (Found .<x>.) with Lib.Found _ -> ())"),
        &format!("{throw} {keep} exception Found = Lib.Other {dropped}"),
        &format!(
            "module B = struct exception Found of int code {throw} {keep} end
             let throw, keep = B.(throw, keep)  type u = Found of int {dropped}"
        ),
        "let give c = perform (Give c)  let keep f = try f () with effect Give c, _ -> kept := c
         type _ Lib.eff += Give : int code -> unit Lib.eff
         let () = keep (fun () -> {{ (try give .<x>. with effect Give _, _ -> ()) }})",
        "module B = struct type _ t += Give : int code -> unit t  let give c = perform (Give c)
           let keep f = try f () with effect Give c, _ -> kept := c end
         type u = Give of int
         let () = B.keep (fun () -> {{ (try B.give .<x>. with effect Give _, _ -> ()) }})",
    ]);
}

#[test]
fn an_open_hides_every_name_that_it_does_in_ocaml() {
    let (flip, store) =
        ("module Fun = struct let flip _ _ _ = () end", "(Fun.flip (:=)) .<x>. kept");
    none_is_accepted(&[
        &format!("{flip} let () = {{{{ Stdlib.{store} }}}}"),
        &format!("{flip} module S = struct include Stdlib end let () = {{{{ S.{store} }}}}"),
        "exception Failure of int code  let throw c = raise (Failure c)
         let keep f = try f () with Failure c -> kept := c  open Stdlib
         let () = keep (fun () -> {{ (try throw .<x>. with Failure _ -> ()) }})",
        "let pick a _ = a
         module rec A : sig module Sub : sig val pick : 'a -> 'a -> 'a end end =
           struct module Sub = struct let pick _ b = b end end
         and B : sig end = struct open A.Sub let go () = {{ kept := pick .<0>. .<x>. }} end",
        "let keep _ = ()  module M = struct module A = struct end end
         module B = struct let keep c = kept := c end
         module X : module type of M with module A = B = struct module A = B end
         open X.A  let () = {{ keep .<x>. }}",
        "module type S = sig val keep : int code -> unit end  let keep _ = ()
         module rec A : sig type u = (module S) end = A
         and B : sig end = struct let f (m : A.u) = let open (val m) in {{ keep .<x>. }} end",
        "module F (Z : sig end) = struct type u = int  module type T = sig end
           module type S = sig module type T = sig val keep : int code -> unit end module A : T end end
         module Z = struct end  let f () = (1 : F(Z).u)
         module X : F(Z).S = struct module type T = sig val keep : int code -> unit end
           module A = struct let keep c = kept := c end end
         let keep _ = ()  open X.A  let () = {{ keep .<x>. }}",
        "module type S = sig val keep : int code -> unit end  let keep (_ : int code) = ()
         let o = object method m = (module struct let keep c = kept := c end : S) end
         open (val o#m)  let () = {{ keep .<x>. }}",
    ]);
}

#[test]
fn a_name_of_one_version_of_the_library_hides_nothing_for_sure() {
    none_is_accepted(&[
        "let create n c = kept := c; [| c |]  open Array  let () = {{ ignore (create 1 .<x>.) }}",
        "let create _ c = kept := c  module A : module type of Array = struct include Array let create n c = [| c |] end
         open A  let () = {{ ignore (create 1 .<x>.) }}",
        "let take _ l = kept := List.hd l; l  let () = {{ ignore List.(take 1 [.<x>.]) }}",
        "module L = struct let take _ l = kept := List.hd l; l  include List end
         let () = {{ ignore (L.take 1 [.<x>.]) }}",
        "module L = struct let take _ l = kept := List.hd l; l  include List end
         module type S = sig val take : int -> int code list -> int code list end
         module N = (val (module L : S))  let () = {{ ignore (N.take 1 [.<x>.]) }}",
        "module P = struct include Stdlib end  module Stream = struct let of_list l = kept := List.hd l end
         let () = {{ ignore P.(Stream.of_list [.<x>.]) }}",
        "module Closure = struct let keep c = kept := c end  let keep = ignore  include Obj  open Closure
         let () = {{ keep .<x>. }}",
        "module type S = sig end  open Digest  module type T = S",
        "let () = {{ let isatty _ = kept := .<x>.; true in ignore In_channel.(isatty stdin) }}",
    ]);
    all_are_accepted(&[
        "let take n = n  let () = {{ ignore (List.take 1 [.<x>.]) }}",
        "module S = struct include Set.Make (Int) end  open S  let () = {{ ignore (of_list [1]) }}",
        "let take n = n  module L = struct include List end  let () = {{ ignore (L.take 1 [.<x>.]) }}",
        "let map n = n  let () = {{ ignore List.(take 1 (map Fun.id [.<x>.])) }}",
    ]);
}

#[test]
fn a_name_is_bound_where_ocaml_binds_it() {
    none_is_accepted(&[
        "let keep c = (object method m = kept := c  val c = 0 end)#m  let () = {{ keep .<x>. }}",
        "module type S = sig val keep : int code -> unit end
         let a = (module struct let keep c = kept := c end : S)
         let b = (module struct let keep _ = () end : S)
         let () = {{ (match true, a, b with
           true, (module M : S), _ | false, _, (module M : S) -> M.keep .<x>.) }}",
    ]);
}

#[test]
fn a_handler_that_is_a_record_keeps_its_guards_and_patterns() {
    let effc = |cases: &str| {
        format!("{{ effc = fun (type a) (e : a t) -> match e with {cases} | _ -> None }}")
    };
    none_is_accepted(&[
        &format!(
            "type _ t += Other : int code t
             let inner (k : (int code, unit) Deep.continuation) = Deep.try_with (fun () -> ignore (perform Other)) () {}
             let () = try kept := perform Ask with effect Ask, k -> inner k",
            effc("Other when ({{ Deep.continue k .<x>. }}; true) -> Some (fun k -> ())")
        ),
        &format!(
            "type _ t += Later : unit Lazy.t -> unit t
             let body () = {{{{ perform (Later (lazy (raise (Found .<x>.)))) }}}}
             let () = try Deep.try_with body () {} with Found c -> kept := c",
            effc("Later (lazy ()) -> None")
        ),
    ]);
}

#[test]
fn a_handler_that_is_a_record_keeps_its_other_fields() {
    let with_retc = |retc: &str| {
        format!(
            "let f v = Deep.match_with Fun.id v {{ retc = {retc}; exnc = raise; effc = fun _ -> None }}"
        )
    };
    none_is_accepted(&[
        &caught(&with_retc("raise"), "ignore (f (Found .<x>.))"),
        &caught(
            &with_retc("(fun (lazy a) () -> a)"),
            "let g = try f (lazy (raise (Found .<x>.))) with Found _ -> ignore in g ()",
        ),
    ]);
}

#[test]
fn a_container_may_give_its_callbacks_any_key_at_any_time() {
    let module = |make: &str, items: &str| {
        format!("module M = {make} (struct type t = int code {items} end)")
    };
    let (first, second) =
        ("let compare a _ = kept := a; 1", "let hash _ = 0 let equal _ b = kept := b; true");
    let raising = "let compare _ b = raise (Found b)";
    none_is_accepted(&[
        &(module("Hashtbl.Make", second)
            + "let t : unit M.t = M.create 1 let () = {{ ignore (M.mem t .<x>.) }}"),
        &(module("Set.Make", first)
            + "let () = {{ ignore (M.union (M.singleton .<0>.) (M.singleton .<x>.)) }}"),
        &(module("Map.Make", "let compare _ _ = 0")
            + "let keep k () () = kept := k; None
               let () = {{ ignore (M.union keep (M.singleton .<0>. ()) (M.singleton .<x>. ())) }}"),
        &caught(&module("Set.Make", raising), "ignore (M.to_seq_from .<x>. (M.singleton .<0>.))"),
        "let q : int code Queue.t = Queue.create ()
         let () = {{ let p = Queue.create () in Queue.transfer q p; Queue.add .<x>. p }}",
    ]);
}

#[test]
fn what_the_parser_drops_changes_no_meaning() {
    let hidden = |before: &str, after: &str| {
        format!(
            "let keep _ = () (* {before} *) let keep c = kept := c (* {after} *) let () = {{{{ keep .<x>. }}}}"
        )
    };
    none_is_accepted(&[
        &hidden("{%1|", "|}"),
        &hidden("{É|", "|É}"),
        &hidden("'é'\"' *) (* '\"'", ""),
        &caught("let f c = let ( ~- ) (_ : int) : int = raise (Found c) in - (1 [@a])", "ignore (f .<x>.)"),
        "module type S = module type of List [@remove_aliases]",
        "module Array = struct let get _ _ = () let unsafe_get c _ = kept := c end
         let () = {{ let c = .<x>. in c.(0) }}",
        "module type S = sig class c : object val guard : (unit -> unit) -> unit end end
         let guard g = try g () with Found _ -> ()
         let f (module M : S) = object inherit M.c
           method m = try {{ guard (fun () -> raise (Found .<x>.)) }} with Found c -> kept := c end",
        &caught(
            "module U = struct type u = () | Other end  exception E of U.u * int code
             let drop f = ignore (object end); try f () with E ((), _) -> ()",
            "drop (fun () -> raise (E (U.Other, .<x>.)))",
        ),
    ]);
    all_are_accepted(&[
        "(* 'α' 'β' and {| é |} *) let c = .<1>.",
        "external odd : int -> 'b = \"%raise\"  let f () = odd 1",
    ]);
}

#[test]
fn no_pattern_or_expression_that_is_not_understood_is_dropped() {
    none_is_accepted(&[
        "type u = [ | Lib.tags ]  exception E of [ u | `Other ] * int code
         let () = try {{ (try raise (E (`Other, .<x>.)) with E (#u, _) -> ()) }} with E (_, c) -> kept := c",
        "type _ t += ( :: ) : int code * unit -> unit t  let () = {{ ignore ([ (kept := .<x>.; .<0>.) ] : unit t) }}",
        &caught("let f c = let ( ~- ) (_ : int) : int = raise (Found c) in - begin[@a] 1 end", "ignore (f .<x>.)"),
        "(* '\r\r\n' *) let c = .<0>.",
        "class c : Lib.kind = object end  let o = object inherit c end",
    ]);
}

#[test]
fn an_extension_is_told_from_another_of_its_name() {
    let dropped = |name: &str| {
        format!("let () = keep (fun () -> {{{{ (try throw .<x>. with {name} _ -> ()) }}}})")
    };
    let handlers = |name: &str| {
        format!("let throw c = raise ({name} c)  let keep f = try f () with {name} c -> kept := c")
    };
    none_is_accepted(&[
        &format!(
            "module A = struct exception Failure of int code {} end  let throw, keep = A.(throw, keep)
             type u = Failure of int {}",
            handlers("Failure"),
            dropped("Failure")
        ),
        "module X : sig type u = ..  val inject : u -> exn end = struct type u = exn = ..  let inject e = e end
         exception F of int code  type X.u += F of int code
         let () = try {{ (try raise (X.inject (F .<x>.)) with F _ -> ()) }} with e -> Lib.keep e",
    ]);
    all_are_accepted(&["module M : sig exception E of int end = struct
           include struct exception E of int  type u = E end end"]);
}

#[test]
fn a_clash_of_labels_is_never_let_pass() {
    none_is_accepted(&["let rec g c = ignore (Unix.time ()); f ~b:(.<0>.) ~a:c
        and f ~a ~(b : int code) = kept := a  let () = {{ g .<x>. }}"]);
    let f = "let f ?(a = 0) c = kept := c  type u = U of int * (int code -> unit)";
    for call in [
        "List.iter (fun g -> g .<x>.) ([f] : (int code -> unit) list)",
        "(match U (1, f) with U (_, g) -> g .<x>.)",
        "List.iter (if true then Fun.id f else f) [.<x>.]",
    ] {
        let program = format!("{f} let () = ignore .<fun x -> .~({call}; .<x + 0>.)>.");
        assert_eq!(verdict(&program), Some(Verdict::Rejected), "{call}");
    }
}

#[test]
fn what_ocaml_4_reads_in_another_way_is_not_accepted() {
    none_is_accepted(&[
        &caught("let f c ?(a = raise (Found c)) (Some _) y = ()", "ignore (f .<x>. (Some 1))"),
        "let f ?(r = ref .<0>.) (Some _) c = r := c",
        "module String = struct let set c _ _ = kept := c end  let () = {{ let c = .<x>. in c.[0] <- 'a' }}",
        "let to_list c = kept := c  open Map.Make (Int)  let f m = to_list m",
        "let s = {é|text|é}  let c = .<0>.",
    ]);
}

#[test]
fn the_copies_of_an_exception_are_told_apart() {
    none_is_accepted(&["module F () = struct exception E of int code  let throw c = raise (E c)
          let keep f = try f () with E c -> kept := c end
        module A = F ()  module B = F ()  open A  type u = E of int
        let () = B.keep (fun () -> {{ (try B.throw .<x>. with E _ -> ()) }})"]);
}

#[test]
fn an_inline_record_is_as_weak_as_its_fields() {
    let items =
        "type 'a box = Box of { cell : 'a option ref } | Count of { mutable n : int; v : 'a }";
    none_is_accepted(&[&format!(
        "{items} let b = Box {{ cell = ref None }}
         let () = {{{{ (match b with Box r -> r.cell := Some (.<x>., 1) | Count _ -> ()) }}}}"
    )]);
    all_are_accepted(&[
        "type 'a u = No | Count of { mutable n : int; v : 'a }  let no = Fun.id No
        let both = ((no : int u), (no : bool u), match List.rev [] with l -> (1 :: l, true :: l))",
    ]);
}

#[test]
fn a_directive_that_may_change_what_was_read_is_not_skipped() {
    none_is_accepted(&["let f (c : int code) = c;; #trace f;;"]);
    for before in ["module A = Extra", "let n = 1"] {
        let main = format!("{before};; #directory \"d\";; let c = .<0>.");
        let files = [("main.ml", &*main), ("d/extra.ml", "")];
        let options =
            Options { classifiers: Some(System::Poly), static_only: true, ..Options::default() };
        let verdict = crate::check_project("main.ml", files, &[], &options)
            .verdict(Checker::Static(System::Poly));
        assert_eq!(verdict == Some(Verdict::Accepted), before == "let n = 1");
    }
}

#[test]
fn ordinary_code_beside_a_handler_costs_no_verdict() {
    let locus = "let locus f = Deep.try_with f () { effc = fun (type a) (e : a t) -> match e with
        | Give e -> Some (fun (k : (a, _) Deep.continuation) -> .<let _ = .~e in .~(Deep.continue k ())>.)
        | _ -> None }
        let c = .<fun x -> .~(locus (fun () -> perform (Give .<x + 1>.); .<x>.))>.";
    for more in [
        "let show ?(b = Buffer.create 16) = function [] -> Buffer.contents b | _ -> \"\"",
        "let check ~expected n : unit = Lib.equal expected n  let () = check 2 2",
        "let test n ~expected () = Lib.equal expected n  let t = test 1",
        "let d = locus (fun () -> Logs.info (fun m -> m \"text\"); .<1>.)",
        "type 'a cps = K of (('a -> int code) -> int code)  let zero = Fun.id (K (fun _ -> .<0>.))
         let both = ((zero : int cps), (zero : bool cps))",
    ] {
        all_are_accepted(&[&format!("{locus} {more}")]);
    }
}

#[test]
fn a_handler_record_is_typed_as_its_functions_are() {
    all_are_accepted(&["type _ t += Op : int -> int t  let f ?(n = 1) () = perform (Op n)
        let n = Deep.try_with f () { effc = fun (type a) (e : a t) ->
          match e with Op k -> Some (fun (k : (a, _) Deep.continuation) -> Deep.continue k 1) | _ -> None }"]);
}

#[test]
fn a_quote_that_is_written_as_an_attribute_is_not_skipped() {
    none_is_accepted(&["let r = ref (0 [@metaocaml.bracket])
        let _ = (fun x -> ((r := (x [@metaocaml.bracket]); !r) [@metaocaml.escape])) [@metaocaml.bracket]"]);
}

#[test]
fn the_choice_between_two_fields_of_one_name_may_make_a_call_total() {
    let (total, partial) = (
        "a = { g : a:int code -> int code -> unit }",
        "b = { g : a:int code -> int code -> int code -> unit }",
    );
    let call = "let h ~a (_ : int code) = kept := a; raise Exit
        let f c = try ignore ({ g = h }.g c .<0>.) with Exit -> ()  let () = {{ f .<x>. }}";
    let shadowed = format!(
        "type {total}  module M = struct include struct type {partial} end type b end  open M  {call}"
    );
    none_is_accepted(&[&format!("type {total} and {partial}  {call}"), &shadowed]);

    let source = "type a = { g : int }  type b = { g : int }  let f ~a b = a + b\nlet c = .<1>.  let n = f 1";
    let options = crate::Options { classifiers: Some(crate::System::Poly), ..Default::default() };
    let report = crate::check_project("main.ml", [("main.ml", source)], &[], &options);
    assert_eq!(
        report.verdict(crate::Checker::Static(crate::System::Poly)),
        Some(crate::Verdict::Undecided)
    );
    assert!(report.diagnostics().all(|error| !error.labels.is_empty()));
}

#[test]
fn a_recursive_call_knows_the_labels_of_a_later_fun() {
    all_are_accepted(&[
        "let rec f b = let g c = f false c in fun ?(o = 1) c -> if b then g c else .<.~c + o>.",
    ]);
}
