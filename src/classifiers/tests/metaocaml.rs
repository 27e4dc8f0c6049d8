//! Records, hidden types and boundaries, as MetaOCaml programs have them.

use crate::classifiers::{System, Threshold, check, signatures};
use crate::diagnostic::ErrorCode::{self, Boundary, EscapeByCell, OpenCode};
use crate::limits::Limits;
use crate::program::Dialect;

/// A cell that holds code, so that the last resort does not apply.
pub const CELL: &str = "let cell = ref .<0>. let put c = cell := c\n";

#[track_caller]
pub fn gives(source: &str, expected: &[ErrorCode]) {
    let limits = Limits::default();
    let (program, typing) = crate::front::typed(source, Dialect::MetaOcaml, &limits).unwrap();
    let errors = check(&program, &typing.shapes, System::Poly, &limits).err().unwrap_or_default();
    let mut codes: Vec<_> = errors.iter().map(|error| error.code).collect();
    codes.dedup();
    assert_eq!(codes, expected, "{source}\n{errors:#?}");
}

/// `body` is fine where `v` is closed, and not where it is open.
#[track_caller]
pub fn demands_closed(items: &str, body: &str, code: ErrorCode) {
    let program =
        |v: &str| format!("{items} let m = .<fun (x : int) -> .~(let v = {v} in {body}; .<x>.)>.");
    gives(&program(".<1>."), &[]);
    gives(&program(".<x>."), &[code]);
}

#[test]
fn ordinary_values_persist_and_print_under_a_binder() {
    gives(
        &format!(
            "{CELL} let square n = n * n  let twice f x = f (f x)
             let show c = Format.asprintf \"%a\" print_code c
             let m = .<fun x -> .~(Printf.printf \"%s\" (show .<x>.); .<twice square x>.)>.
             let () = print_int (Runcode.run m 2)"
        ),
        &[],
    );
}

#[test]
fn a_record_and_the_library_keep_no_open_code() {
    demands_closed(
        "type r = { mutable c : int code } let r = { c = .<0>. }",
        "r.c <- v",
        EscapeByCell,
    );
    demands_closed("let t = Hashtbl.create 1", "Hashtbl.add t 1 (v, v)", EscapeByCell);
    demands_closed("let lift x = .<x>.", "ignore (lift (lazy v))", OpenCode);
}

#[test]
fn a_missing_library_is_given_only_closed_code() {
    demands_closed("", "Log.record v", Boundary);
    demands_closed("let log x = Log.record x", "log [v]", Boundary);
    demands_closed("", "Log.later (fun () -> v)", Boundary);
}

#[test]
fn no_code_comes_out_of_a_missing_library() {
    gives("let c = .<1 + .~(Lib.make ())>.", &[Boundary]);
    gives("let () = Lib.each (fun (c : int code) -> ignore c)", &[Boundary]);
    gives("let get () = Lib.get ()  let c = .<1 + .~(get ())>.", &[Boundary]);
    gives("let c = match Lib.get () with Lib.Found c -> .<1 + .~c>. | _ -> .<0>.", &[Boundary]);
}

#[test]
fn a_missing_library_that_meets_no_code_changes_nothing() {
    gives(
        &format!(
            "{CELL} let gen () = .<fun x -> .~(ignore (Unix.time ()); .<x + 1>.)>.
             let () = Lib.check \"name\" (fun () -> Runcode.run (gen ()) 1 = 2)"
        ),
        &[],
    );
}

#[test]
fn a_missing_library_can_raise_only_what_it_can_name() {
    let (found, catch) = ("exception Found of int code", "with Found c -> ignore .<1 + .~c>.");
    gives(&format!("{found} let () = try print_float (Unix.time ()) {catch}"), &[]);
    gives(&format!("{found} let () = try [%ext] {catch}"), &[Boundary]);
    gives(
        &format!("{found} let () = try Lib.each (fun c -> raise (Found c)) {catch}"),
        &[Boundary],
    );
    let main = format!("open Common  let c = .<1>.  let () = try Lib.go () {catch}");
    let options =
        crate::Options { classifiers: Some(System::Poly), static_only: true, ..Default::default() };
    let files = [("main.ml", &*main), ("common.ml", found)];
    let report = crate::check_project("main.ml", files, &[], &options);
    assert_eq!(report.status(), crate::Status::Undecided);
}

#[test]
fn a_missing_library_makes_code_from_inside_a_quote_or_through_an_operation() {
    gives(&format!("{CELL} let () = Runcode.run .<Lib.each put>."), &[Boundary]);
    gives("let () = Runcode.run .<Lib.each (fun (c : int code) -> Lib.keep c)>.", &[Boundary]);
    let options =
        crate::Options { classifiers: Some(System::Poly), static_only: true, ..Default::default() };
    for (operation, clause) in [
        ("int code", "Note c, _ -> ignore (Runcode.run c)"),
        ("'a key * 'a", "Note (Code, c), _ -> ignore (Runcode.run (c : int code))"),
    ] {
        let common = format!(
            "type _ key = Code : int code key  type _ Effect.t += Note : {operation} -> unit Effect.t"
        );
        let main =
            format!("open Common  let c = .<1>.  let () = try Lib.go () with effect {clause}");
        let report = crate::check_project(
            "main.ml",
            [("main.ml", &*main), ("common.ml", &*common)],
            &[],
            &options,
        );
        assert_eq!(report.status(), crate::Status::Undecided, "{operation}");
    }
}

#[test]
fn what_ocaml_generalises_over_more_than_a_value_is_followed() {
    let items = format!("{CELL} let same = (print_newline (); fun v -> v)  let again v = same v");
    gives(&format!("{items} let m = .<fun x -> .~(fst (same (again .<x + 1>., same 1)))>."), &[]);
    demands_closed(&items, "ignore (same 1); put (same v)", EscapeByCell);
    demands_closed(&items, "put (snd (again (1, v)))", EscapeByCell);
    demands_closed(
        "let lift = (print_newline (); fun v -> .<v>.)",
        "ignore (lift (1, v))",
        OpenCode,
    );
    demands_closed(&format!("{CELL} let any = Obj.magic (ref 0)"), "any := v", Boundary);
    let empty = format!("{CELL} let none = List.rev []");
    gives(
        &format!(
            "{empty} let m = .<fun x -> .~(match none with f :: _ -> f .<x>. | [] -> .<x>.)>."
        ),
        &[],
    );
}

#[test]
fn an_existential_is_in_doubt_only_beside_a_cell() {
    let fold = "type fold = Fold : 's * ('s -> int code) -> fold
                let rec out : fold -> int code = let go (Fold (s, f)) = f s in fun x -> go x
                let m = .<fun x -> .~(out (Fold (.<x>., fun c -> c)))>.
                let () = print_int (Runcode.run m 1)";
    gives(fold, &[]);
    gives(&format!("{CELL} {fold}"), &[Boundary]);
}

#[test]
fn code_does_not_get_away_behind_a_hidden_type() {
    let items = "type any = Any : 'a * ('a -> int code) -> any
                 let kept = ref (Any (0, fun _ -> .<0>.))";
    demands_closed(items, "kept := Any (v, fun c -> c)", Boundary);
    let items = "type _ ty = Code : int code ty | Int : int ty  let kept = ref .<0>.
                 let keep : type a. a ty -> a -> unit = fun t x ->
                   match t with Code -> kept := x | Int -> ()";
    demands_closed(items, "keep Code v", Boundary);
    let items = "type poly = { run : 'a. 'a -> ('a -> unit) -> unit }  let kept = ref .<0>.
                 let p = { run = fun x f -> f x }";
    demands_closed(items, "p.run v (fun c -> kept := c)", Boundary);
}

#[test]
fn the_last_resort_sees_every_way_to_keep_or_run_code() {
    let leak = |items: &str, body: &str| {
        let source = format!(
            "let r = ref .<0>. {items}
             let m = .<fun x -> .~({body}; .<x>.)>.
             let () = ignore (Runcode.run !r)"
        );
        gives(&source, &[Boundary]);
    };
    leak(
        "type s = { set : 'a. 'a ref -> 'a -> unit } let s = { set = fun r v -> r := v }",
        "s.set r .<x>.",
    );
    leak("let setter = .<fun r v -> r := v>. let set = Runcode.run setter", "set r .<x>.");
    leak("let f (n : int) = ignore (Runcode.run (Obj.magic n : int code))", "f (Obj.magic .<x>.)");
    leak("", "Obj.set_field (Obj.repr r) 0 (Obj.repr .<x>.)");
    let field = "type t = { set : 'a. 'a ref -> 'a -> unit }";
    for items in [
        "type t = { c : 'a. ('a ref -> 'a -> unit) code }
         let set = Runcode.run { c = .<fun a b -> a := b>. }.c",
        "let set = match `A .<fun a b -> a := b>. with `A c -> Runcode.run c",
        "module type S = sig val set : 'a ref code -> 'a code -> unit code end
         module M = (val (module struct let set a b = .<.~a := .~b>. end : S))
         let set = Runcode.run .<fun a b -> .~(M.set .<a>. .<b>.)>.",
        &format!("{field} let {{ set }} = Runcode.run .<{{ set = (:=) }}>."),
        &format!("{field} let put a b = a := b  let {{ set }} = Runcode.run .<{{ set = put }}>."),
    ] {
        leak(items, "set r .<x>.");
    }
}

#[test]
fn code_cannot_be_passed_off_as_an_integer() {
    let by_witness = |witness: &str| {
        format!(
            "type _ w = W : int code w  let w : int w = {witness}
             let hide (c : int code) = (fun (type a) (W : a w) : a -> c) w
             let show (n : int) = (fun (type a) (W : a w) (c : a) : int code -> c) w n"
        )
    };
    let by_a_run =
        "let hide = Runcode.run (Obj.magic .<fun (n : int) -> n>. : (int code -> int) code)
        let show = Runcode.run (Obj.magic .<fun (n : int) -> n>. : (int -> int code) code)";
    let by_a_tag = "let hide (c : int code) = match (Obj.magic (`A c) : [`A of int]) with `A n -> n
        let show (n : int) = match (Obj.magic (`A n) : [`A of int code]) with `A c -> c";
    let by_a_quoted_cell = "(let lift v = .<v>. in
        Runcode.run .<let f = fun () -> .~(lift (ref [])) in f () := [W]; List.hd !(f ())>.)";
    let witnesses = [
        "Obj.magic W",
        "Marshal.from_string \"\" 0",
        "Runcode.run (Obj.magic .<W>.)",
        by_a_quoted_cell,
    ];
    let by_a_shared_cell = "let hide, (show : int -> int code) = Runcode.run
        .<let f = fun () -> .~(genlet .<ref []>.) in
          f () := [fun (n : int) -> n]; (List.hd !(f ()) : int code -> int), List.hd !(f ())>.";
    for items in witnesses.map(by_witness).iter().map(String::as_str).chain([
        by_a_run,
        by_a_tag,
        by_a_shared_cell,
    ]) {
        let uses = "let c = ref 0  let m = .<fun x -> .~(c := hide .<x>.; .<x>.)>.";
        gives(&format!("{items} {uses} let n = Runcode.run (show !c)"), &[Boundary]);
    }
}

#[test]
fn a_splice_runs_before_the_equation_around_it_is_shown() {
    let items = "type (_, _) eq = Refl : ('a, 'a) eq  let cell = ref 0
        let hide (type a) (v : a) =
          .<fun (e : (a, int) eq) -> match e with Refl -> .~(cell := (v : int); .<0>.)>.";
    demands_closed(items, "ignore (hide v)", Boundary);
}

#[test]
fn a_type_variable_holds_code_unless_its_uses_show_otherwise() {
    let items = "let other = `A 1
        let put : int code -> unit = (fun () -> let r = ref `B in fun v -> r := `A v) ()";
    demands_closed(items, "put v", Boundary);
    let items = "type t = { cell : 'b. 'b list -> 'b ref; get : 'b. 'b list -> 'b }
        let copy t = t.cell [] := t.get []  type any = Any : 'a -> any";
    demands_closed(items, "ignore (Any v)", Boundary);
    for lift in ["lift", "fun v -> .<v>."] {
        let items = format!(
            "type t = {{ lift : 'a. 'a -> 'a code }}  let lift x = .<x>.
             let t = Runcode.run .<{{ lift = {lift} }}>."
        );
        gives(&format!("{items} let c = .<fun x -> .~(t.lift .<x + 1>.)>."), &[Boundary]);
    }
}

#[test]
fn a_type_whose_values_are_not_all_known_may_hold_code() {
    let items = "module type S = sig module N : sig type t end  val wrap : int code -> N.t  val cell : N.t ref end
        let keep (module M : S) c = M.cell := M.wrap c
        let m = (module struct module N = struct type t = int code end
                        let wrap c = c  let cell = ref .<0>. end : S)";
    demands_closed(items, "keep m v", Boundary);
    let items = "let r : int list ref = ref []  let c = ref []
        let set : 'a list ref -> 'a -> unit = fun r v -> r := [v] and none : 'a list = List.rev []
        let () = r := none";
    demands_closed(items, "set c v", Boundary);
}

#[test]
fn a_type_that_is_unseen_may_meet_one_that_was_fixed_too_soon() {
    let items = "type 'a t = 'b constraint 'a = 'b list  let count = ref 0
        let same = let lazy f = lazy (fun v -> v) in f  let () = count := same 1
        let keep (c : int code list t) = count := same c";
    demands_closed(items, "keep v", Boundary);
}

#[test]
fn a_macro_does_not_run_a_top_level_variable_that_was_cast() {
    let source = "let x = 1  macro c : int = Obj.magic <<x>>
                  macro v : int = Runcode.run (Obj.magic c)";
    assert_eq!(super::errors_in(source, System::Poly)[0].code, Boundary);
}

#[test]
fn open_code_does_not_persist_in_a_third_quote() {
    gives("let g = .< .<fun x -> .~(let c = .<x + 1>. in .< .<c>. >.)>. >.", &[Boundary]);
}

#[test]
fn the_mentions_in_a_large_type_differ_in_whether_they_hold_code() {
    let items = "exception E of int code  let () = try () with E _ -> ()
        type hook = Hook of (unit -> unit)  type hooks = Hooks of hook ref
        type leaf = Leaf of int code * hooks  type big = B of leaf ref | F of (unit -> big)";
    let body = "let b = B (ref (Leaf (v, Hooks (ref (Hook ignore))))) in ignore .<b>.";
    Threshold::Fields.lowered(|| demands_closed(items, body, OpenCode));
}

#[test]
fn a_handler_that_qsc_cannot_see_gets_only_closed_code() {
    let items = "exception E of int code  let r = ref .<0>.
                 let h = Effect.Deep.{ retc = Fun.id; exnc = (function E c -> r := c | _ -> ());
                                       effc = fun _ -> None }";
    demands_closed(items, "Effect.Deep.match_with (fun () -> raise (E v)) () h", Boundary);
}

#[test]
fn a_signature_says_what_takes_only_closed_code() {
    let source = "let last = ref .<0>.
                  let remember n c = last := .<n + .~c>.
                  let value (c : int code) = Runcode.run c
                  let succ c = .<.~c + 1>.";
    let limits = Limits::default();
    let (program, typing) = crate::front::typed(source, Dialect::MetaOcaml, &limits).unwrap();
    let found = signatures(&program, &typing, System::Poly, &limits).unwrap();
    let said: Vec<_> = (found.items.iter().flat_map(|item| &item.restrictions))
        .map(|one| (&*one.text, one.cause.map(|at| &source[at.start as usize..at.end as usize])))
        .collect();
    let stored = "argument 2 takes only closed code: it is stored in a top-level cell";
    let run = "argument 1 takes only closed code: it is run";
    assert_eq!(said, [(stored, Some("last := .<n + .~c>.")), (run, Some("Runcode.run"))]);
}
