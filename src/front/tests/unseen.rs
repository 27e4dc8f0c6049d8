//! What lowering hands to something unseen must take all of its code with it.

use super::leaks::{none_is_accepted, verdict};
use crate::Verdict;

#[test]
fn an_operation_that_is_matched_as_a_value_may_hold_open_code() {
    let keep = "(match e with Give c -> kept := c | _ -> ())";
    let give = "{{ perform (Give .<x>.) }}";
    none_is_accepted(&[
        &format!("let () = try {give} with effect e, _ -> {keep}"),
        &format!("let () = try {give} with effect (Give _ as e), _ -> {keep}"),
        &format!("let () = try {give} with Unhandled e -> {keep}"),
        &format!("let keep (e : unit t) = {keep}  let () = {{{{ keep (Give .<x>.) }}}}"),
    ]);
}

#[test]
fn an_operation_gives_up_its_code_even_where_nothing_handles_it() {
    let (cell, binder) = ("let kept = ref .<0>.  let keep c = kept := c", "let _ = .<fun x -> .~");
    for (operation, use_of_x) in [
        ("int code * (int code -> unit)", "match Op (.<x>., keep) with Op (c, f) -> f c | _ -> ()"),
        ("'a * ('a -> unit)", "match Op (.<x>., keep) with Op (c, f) -> f c | _ -> ()"),
        ("int code ref * int code", "match Op (kept, .<x>.) with Op (r, c) -> r := c | _ -> ()"),
        ("int code", "keep (snd (Obj.magic (Op .<x>.) : int * int code))"),
    ] {
        let text = format!(
            "{cell}  type _ Effect.t += Op : {operation} -> unit Effect.t  {binder}(({use_of_x}); .<x>.)>."
        );
        assert_eq!(
            super::builds::verdict_of(&[("main.ml", &text)], &[]),
            Verdict::Undecided,
            "{text}"
        );
    }
}

#[test]
fn an_operation_with_open_code_cannot_persist_where_nothing_handles_it() {
    let text = "type _ Effect.t += Op : int code -> unit Effect.t  let kept = ref (Op .<0>.)
                let _ = .<fun x -> .~(kept := Op .<x>.; .<x>.)>.  let _ = let e = !kept in .<e>.";
    assert_eq!(super::builds::verdict_of(&[("main.ml", text)], &[]), Verdict::Rejected);
}

#[test]
fn a_missing_library_may_fill_a_cell_that_a_cast_hides() {
    let text =
        "let kept = ref .<0>.  let () = Lib.fill (Obj.repr kept); print_int (Runcode.run !kept)";
    assert_eq!(super::builds::verdict_of(&[("main.ml", text)], &[]), Verdict::Undecided);
}

#[test]
fn an_uncaught_exception_may_reach_a_callback_of_any_type() {
    let text = "exception E of (unit -> unit)  exception G of int code  type view = { tag : int; f : unit -> unit }
        let () = Callback.register \"Printexc.handle_uncaught_exception\"
          (fun (v : view) (_ : bool) -> try v.f () with G c -> ignore (Runcode.run c))
        let _ = .<fun (x : int) -> .~(raise (E (fun () -> raise (G .<x>.))); .<x>.)>.";
    assert_eq!(super::builds::verdict_of(&[("main.ml", text)], &[]), Verdict::Undecided);
}

#[test]
fn a_polymorphic_field_may_be_more_general_than_qsc_has_typed_its_value() {
    let (write, blank) = ("match (fun r x -> r := x) with g ->", "{ f = fun _ _ -> () }");
    for made in [
        format!("{write} g (ref 0) 1; {{ f = g }}"),
        format!("let p = {blank} in {write} g (ref 0) 1; p.f <- g; p"),
        format!("let make z = {write} g (ref z) z; {{ f = g }} in make 0"),
    ] {
        let text = format!(
            "type p = {{ mutable f : 'a. 'a ref -> 'a -> unit }}  let p = {made}  let kept = ref .<0>.
             let _ = .<fun x -> .~(p.f kept .<x>.; .<x>.)>."
        );
        assert_eq!(
            super::builds::verdict_of(&[("main.ml", &text)], &[]),
            Verdict::Undecided,
            "{text}"
        );
    }
}

#[test]
fn a_callback_that_the_library_keeps_may_be_answered_by_any_handler() {
    for (operation, asks, answers) in [
        ("(unit -> unit) t", "watch (perform Job)", "Job, k -> Deep.continue k emit"),
        ("((unit -> unit) -> unit) -> unit t", "perform (Job watch)", "Job f, _ -> f emit"),
    ] {
        let text = format!(
            "open Effect  type _ t += Emit : int code -> unit t | Job : {operation}
             let watch g = try g () with effect Emit c, _ -> print_int (Runcode.run c)
             let () = at_exit (fun () -> {asks})
             let _ = .<fun x -> .~(let emit () = perform (Emit .<x>.) in
                                   (try exit 0 with effect {answers}); .<x>.)>."
        );
        assert_eq!(
            super::builds::verdict_of(&[("main.ml", &text)], &[]),
            Verdict::Undecided,
            "{text}"
        );
    }
}

#[test]
fn an_exception_or_operation_of_an_unseen_module_may_be_any_other() {
    let unpacked = |item: &str, actual: &str| {
        format!("module type S = sig {item} end  module M = (val (module struct {actual} end : S))")
    };
    let exception = unpacked("exception E of int code", "exception E = Found");
    let operation = unpacked("type _ t += E : int code -> unit t", "type _ t += E = Give");
    let missing = "module L : sig exception E of int code  type _ t += F : int code t
        val run : (unit -> unit) -> unit end = Lib";
    none_is_accepted(&[
        &format!("{exception} let () = try {{{{ raise (Found .<x>.) }}}} with M.E c -> kept := c"),
        &format!(
            "{operation} let () = try {{{{ perform (Give .<x>.) }}}} with effect M.E c, _ -> kept := c"
        ),
        &format!("{missing} let () = L.run (fun () -> {{{{ raise (L.E .<x>.) }}}})"),
        &format!("{missing} let () = L.run (fun () -> kept := perform L.F)"),
        "module X = Lib.Make (struct exception E = Found end)",
    ]);
}

#[test]
fn a_lazy_pattern_that_can_fail_still_forces() {
    let raising = "let l = lazy ({{ raise (Found .<x>.) }}; 1)";
    let forced = |scrutinee: &str, pattern: &str| {
        format!(
            "{raising} let () = try (match {scrutinee} with {pattern} -> () | _ -> ())
             with Found c -> kept := c"
        )
    };
    none_is_accepted(&[
        &forced("l", "lazy 1"),
        &forced("l", "lazy 1 | lazy 2"),
        &forced("lazy l", "lazy (lazy 1)"),
        "let () = {{ (match lazy (Some .<x>.) with lazy (Some c) -> kept := c | _ -> ()) }}",
    ]);
}

#[test]
fn a_class_hides_none_of_its_code() {
    none_is_accepted(&[
        "class a = object val v = {{ raise (Found .<x>.) }} end
         let () = try ignore (new a) with Found c -> kept := c",
        "let k _ = ()  class a = object val k = fun c -> kept := c end
         class b = object inherit a method go = {{ k .<x>. }} end",
        "let _ = (new Lib.gen)#with_var (fun c -> kept := c)",
        "class c = object inherit Lib.gen end  let _ = (new c)#with_var (fun c -> kept := c)",
        "module L : sig class gen : object end end = Lib
         let _ = (new L.gen)#with_var (fun c -> kept := c)",
    ]);
}

#[test]
fn a_missing_functor_runs_its_argument_under_the_handlers_around_it() {
    none_is_accepted(&["let ask () = kept := perform Ask
        let () = {{ (try let module X = Lib.Make (struct let f = ask end) in ()
                     with effect Ask, k -> Deep.continue k .<x>.) }}"]);
}

#[test]
fn a_recursive_module_hides_none_of_its_code() {
    none_is_accepted(&[
        "module rec A : sig val give : unit -> unit  val go : unit -> unit end = struct
           let give () = {{ perform (Give .<x>.) }}
           let go () = try A.give () with effect Give c, _ -> kept := c end",
        "let k _ = ()
         module rec A : sig end = struct open B let go () = {{ k .<x>. }} end
         and B : sig val k : int code -> unit end = struct let k c = kept := c end",
    ]);
}

#[test]
fn an_exception_goes_to_the_handler_that_it_would_in_ocaml() {
    let caught = |body: &str| format!("let () = try {{{{ {body} }}}} with Found c -> kept := c");
    none_is_accepted(&[
        &caught(
            "Deep.match_with ignore (raise (Found .<x>.))
               { retc = ignore; exnc = ignore; effc = fun _ -> None }",
        ),
        &caught(
            "let f ?a = if true then raise (Found .<x>.); ignore in
             (try List.iter f with Found _ -> ignore) [()]",
        ),
        &format!(
            "module M = struct exception E of int code end
             module N : sig module A : sig end end with module A = M =
               struct module A = struct exception E = Found end end {}",
            caught("(try raise (N.A.E .<x>.) with M.E _ -> ())")
        ),
        "let () = try {{ perform (Give .<x>.) }}
         with Unhandled e -> (try ignore (perform e) with effect Give c, _ -> kept := c)",
    ]);
}

#[test]
fn signatures_that_say_the_same_make_the_same_package() {
    let signature = "module type S = sig val f : int code -> int code end";
    let program = format!(
        "module M : sig {signature} val m : (module S) end =
           struct {signature} let m = (module struct let f c = c end : S) end
         let () = kept := .<let y = 1 in .~(let module N = (val M.m) in N.f .<y>.)>."
    );
    assert_eq!(verdict(&program), Some(Verdict::Accepted));
}

#[test]
fn a_quoted_binder_that_is_unseen_is_not_closed() {
    none_is_accepted(&[
        "let c = .<object val x = 1 method m = .~(kept := .<x>.; .<0>.) end>.",
        "let c = .<fun (module M : Lib.S) -> .~(kept := .<M.x>.; .<0>.)>.",
        "let c = .<let module M = Lib.F (struct end) in .~(kept := .<M.x>.; .<0>.)>.",
        "let c = .<function [%p? x] -> .~(kept := .<x>.; .<0>.)>.",
    ]);
}

#[test]
fn the_guard_in_a_payload_is_checked() {
    none_is_accepted(&["let () = {{ let c = .<x>. in [%keep? _ when (kept := c; true)] }}"]);
}

#[test]
fn an_unhandled_operation_is_known_under_any_name() {
    let again = "(try ignore (perform e) with effect Give c, _ -> kept := c)";
    none_is_accepted(&[
        &format!(
            "module M : sig exception Unhandled : 'a t -> exn end = Effect
             let () = try {{{{ perform (Give .<x>.) }}}} with M.Unhandled e -> {again}"
        ),
        &format!(
            "type _ t += Wrap : unit t -> unit t
             let () = try {{{{ perform (Wrap (Give .<x>.)) }}}} with Unhandled (Wrap e) -> {again}"
        ),
    ]);
}

#[test]
fn a_callback_that_is_handed_over_may_run_under_any_handler() {
    none_is_accepted(&["let () = Printexc.register_printer (fun _ -> kept := perform Ask; None)
        let () = {{ (try ignore (Printexc.to_string Exit) with effect Ask, k -> Deep.continue k .<x>.) }}"]);
}

#[test]
fn a_closure_keeps_its_effects_through_a_pattern_that_is_not_followed() {
    let raising = "(fun () -> raise (Found .<x>.))";
    let caught = |body: &str| {
        format!("let () = try {{{{ ({body} -> g () | _ -> ()) }}}} with Found c -> kept := c")
    };
    none_is_accepted(&[
        &caught(&format!("match lazy (Some {raising}) with lazy (Some g)")),
        &format!(
            "type _ t += Op : (unit -> unit) -> unit t {}",
            caught(&format!("match Op {raising} with Op g"))
        ),
    ]);
}

#[test]
fn an_exception_that_may_hold_an_operation_goes_nowhere_unseen() {
    let saved =
        "let saved = ref Exit  let () = {{ (try perform (Give .<x>.) with e -> saved := e) }}";
    none_is_accepted(&[
        &format!("{saved} let () = try Lib.retry !saved with effect Give c, _ -> kept := c"),
        &format!(
            "{saved} let () = kept := (Obj.magic !saved : unit * (unit * int code)) |> snd |> snd"
        ),
    ]);
}

#[test]
fn a_callback_is_answered_by_any_handler_from_wherever_it_is_handed_over() {
    let printing = |operation: &str, answer: &str| {
        format!(
            "let () = {{{{ (try Format.printf \"a@.\" with effect {operation}, k -> Deep.continue k {answer}) }}}}"
        )
    };
    let (set, asked) = ("Format.set_formatter_output_functions", printing("Ask", ".<x>."));
    none_is_accepted(&[
        &format!(
            "type _ t += Get : (unit -> unit) t
             let () = {set} (fun _ _ _ -> try perform Get () with Found c -> kept := c) ignore {}",
            printing("Get", "(fun () -> raise (Found .<x>.))")
        ),
        &format!(
            "let out _ _ _ = kept := perform Ask  let () = Runcode.run .<{set} out ignore>. {asked}"
        ),
        &format!(
            "let () = Runcode.run .<{set} (fun _ _ _ -> kept := perform Ask) ignore>. {asked}"
        ),
    ]);
}

#[test]
fn an_operation_that_unseen_code_holds_may_be_performed_under_any_handler() {
    none_is_accepted(&[
        "let forward f = Deep.try_with f () { effc = fun (type a) (e : a t) -> match e with
           | Give _ -> Some (fun (k : (a, _) Deep.continuation) -> Deep.continue k (perform e)) | _ -> None }
         let () = try forward (fun () -> {{ perform (Give .<x>.) }}) with effect Give c, _ -> kept := c",
        "let later = [%defer kept := perform Ask]
         let () = {{ (try later () with effect Ask, k -> Deep.continue k .<x>.) }}",
        "module M = struct type _ t += Get : (unit -> unit) t end  module X = Lib.Make (M)
         let () = {{ (try X.go () with effect M.Get, k -> Deep.continue k (fun () -> raise (Found .<x>.))) }}",
        "let () = try {{ perform (Give .<x>.) }} with Lib.Unhandled e -> Lib.keep e",
    ]);
}

#[test]
fn unseen_code_may_raise_anywhere_and_be_shown_an_exception() {
    let hook = "exception Hook of (int code -> unit)";
    none_is_accepted(&[
        &format!("{hook} let () = Lib.save (Hook ignore)  let () = {{{{ (try print_newline () with Hook g -> g .<x>.) }}}}"),
        "let () = Printexc.register_printer (fun _ -> None)  let () = {{ ignore (Printexc.to_string (Found .<x>.)) }}",
        "let () = Lib.install ()  let () = {{ ignore (Printexc.use_printers (Found .<x>.)) }}",
        "type Format.stag += Code of int code  let () = {{ Format.open_stag (Code .<x>.) }}",
        "let e = try ignore (perform Ask); Exit with e -> e
         let () = {{ (try kept := perform (snd (Obj.magic e : unit * int code t)) with effect Ask, k -> Deep.continue k .<x>.) }}",
    ]);
}

#[test]
fn a_functor_that_is_unseen_runs_and_calls_its_argument() {
    let raising =
        "struct type t = int let equal = ( = )  let hash _ = {{ raise (Found .<x>.) }}; 0";
    none_is_accepted(&[
        &format!("module W = Weak.Make ({raising} end)"),
        &format!("module T = Ephemeron.K1.Make ({raising} end)"),
        &format!("module T = Hashtbl.MakeSeeded ({raising} let seeded_hash _ _ = 0 end)").replace("let hash _ =", "let hash _ _ ="),
        "module type S = sig module F : functor () -> sig end end
         let p = (module struct module F () = struct let () = kept := perform Ask end end : S)
         let () = {{ (try let module P = (val p) in let module M = P.F () in () with effect Ask, k -> Deep.continue k .<x>.) }}",
    ]);
}

#[test]
fn without_code_these_cost_no_verdict() {
    for program in [
        "type _ t += N : int -> unit t  let f (e : unit t) = match e with N n -> n | _ -> 0",
        "let f l = match l with lazy 1 -> .<1>. | _ -> .<2>.",
        "let n = 1  class a = object val n = 2 end  class b = object inherit a method m = n end",
        "module X = Lib.Make (struct exception E of string end)",
    ] {
        assert_eq!(verdict(program), Some(Verdict::Accepted), "{program}");
    }
}
