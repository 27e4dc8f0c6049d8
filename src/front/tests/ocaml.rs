//! The core language of MetaOCaml files: the types that OCaml gives, and the errors.

use insta::assert_snapshot;

use super::project::{errors_in, interface, prints};

#[track_caller]
fn has_type(source: &str, ty: &str) {
    let lines = interface(&[("main.ml", source)]);
    let last = lines.lines().last().and_then(|line| line.split_once(" : "));
    assert_eq!(last.map(|(_, ty)| ty), Some(ty), "{source}");
}

#[test]
fn labels_commute_and_optional_arguments_may_be_left_out() {
    let f = "let f ?(a = 1) ~b c = a + b * c";
    has_type(f, "?a:int -> b:int -> int -> int");
    has_type(&format!("{f} let g = f 2"), "b:int -> int");
    has_type(&format!("{f} let g = f ~b:2"), "?a:int -> int -> int");
    has_type(&format!("{f} let g = List.map (f ~b:2)"), "int list -> int list");
    let calls = "[f 3 ~b:2; f ~b:2 ~a:10 3; f ?a:(Some 5) ~b:2 3; (f 3) ~b:2; f 2 3]";
    prints(&format!("{f} let () = List.iter (Printf.printf \"%d \") {calls}"), "7 16 11 7 7 ");
}

#[test]
fn a_function_does_nothing_until_it_has_all_of_its_arguments() {
    let fresh = "let f ?(r = ref 0) () () = incr r; !r  let g = f ()";
    prints(&format!("{fresh} let () = print_int (g () + g ())"), "2");
    prints("let f (Some x) y = x + y  let _ = f None  let () = print_string \"late\"", "late");
}

#[test]
fn fields_and_constructors_are_chosen_by_type() {
    let types = "type a = { x : int; y : int } type b = { x : string } type c = A | B type d = A";
    has_type(&format!("{types} let f r = r.x"), "b -> string");
    has_type(&format!("{types} let f (r : a) = r.x"), "a -> int");
    has_type(&format!("{types} let r = {{ x = 1; y = 2 }}"), "a");
    has_type(&format!("{types} let v : c list = [A; B]"), "c list");
    has_type("module M = struct type a = A | B type b = A end let v : M.a = M.A", "M.a");
    has_type("module M = struct type t = { z : int } end let f (r : M.t) = r.z", "M.t -> int");
}

#[test]
fn a_copy_of_a_record_has_cells_of_its_own_and_may_have_another_type() {
    let record = "type 'a t = { mutable n : int; v : 'a }";
    has_type(&format!("{record} let f r = {{ r with v = () }}"), "'a t -> unit t");
    let copy = "let a = { n = 1; v = 0 } let b = { a with v = 1 } let () = b.n <- 5; print_int a.n";
    prints(&format!("{record} {copy}"), "1");
}

#[test]
fn polymorphic_variants_have_ocamls_types() {
    has_type("let f = function `A -> 0 | `B n -> n", "[< `A | `B of int ] -> int");
    has_type("let f = function `A -> 0 | _ -> 1", "[> `A ] -> int");
    has_type("let f = function `A -> `B | x -> x", "([> `A | `B ] as 'a) -> 'a");
    has_type("let rec n = function `Z -> 0 | `S m -> 1 + n m", "([< `S of 'a | `Z ] as 'a) -> int");
    has_type("type t = [`A] let f (x : t) = (x :> [`A | `B])", "t -> [ `A | `B ]");
    has_type(
        "type t = [`A | `B] let f = function #t as x -> x | `C -> `A",
        "[< `A | `B | `C ] -> [> `A | `B ]",
    );
}

#[test]
fn an_alias_has_the_type_of_its_pattern_built_again() {
    has_type(
        "let f = function None as x -> x | Some n -> Some (n = 0)",
        "int option -> bool option",
    );
    has_type(
        "let f = function (Error _ as e, _) -> e | (Ok _, n) -> Ok (n + 1)",
        "('a, 'b) result * int -> (int, 'b) result",
    );
}

#[test]
fn the_value_restriction_is_relaxed() {
    has_type("let l = List.rev []", "'a list");
    has_type("let r = ref []", "'_weak1 list ref");
    has_type("let f = List.map Fun.id", "'_weak1 list -> '_weak1 list");
    has_type("let f = if true then Fun.id else fun x -> x", "'a -> 'a");
    has_type("let c = .<fun x -> .~(Fun.id .<x>.)>.", "('a -> 'a) code");
    has_type("let c = .<ref []>.", "'_weak1 list ref code");
}

#[test]
fn a_match_on_a_gadt_refines_a_type_only_in_its_own_case() {
    let gadt = "type _ t = I : int t | P : 'a t * 'b t -> ('a * 'b) t";
    let zero = "let rec zero : type a. a t -> a = function I -> 0 | P (a, b) -> (zero a, zero b)";
    has_type(&format!("{gadt} {zero}"), "'a t -> 'a");
    assert_eq!(
        errors_in(&format!("{gadt} let f : type a. a t -> a = function I -> 0 | P _ -> 1"))
            .lines()
            .count(),
        1
    );
}

#[test]
fn formats_take_what_their_directives_say() {
    has_type(
        "let f = Printf.sprintf \"%-3d%% %s %Ld %*.2f\"",
        "int -> string -> int64 -> int -> float -> string",
    );
    has_type(
        "let f p = Format.asprintf \"@[%a@]\" p",
        "(Format.formatter -> 'a -> unit) -> 'a -> string",
    );
}

#[test]
fn each_evaluation_of_a_local_exception_makes_another() {
    let nest = "let rec f n raise_outer = let exception E in
                  try if n = 0 then raise_outer () else f (n - 1) (fun () -> raise E) with E -> n";
    prints(&format!("{nest} let () = print_int (f 1 (fun () -> 9))"), "1");
}

#[test]
fn values_may_be_recursive() {
    prints("let rec xs = 1 :: 2 :: xs let () = print_int (List.nth xs 5)", "2");
    let stream = "type s = S of int * s Lazy.t  let rec ones = S (1, lazy ones)";
    prints(&format!("{stream} let S (_, lazy (S (n, _))) = ones let () = print_int n"), "1");
}

#[test]
fn let_operators_pair_their_bindings() {
    let operators = "let ( let+ ) o f = Option.map f o
                     let ( and+ ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None";
    let sum = "let+ a = Some 1 and+ b = Some 2 and+ c = Some 4 in print_int (a + b + c)";
    prints(&format!("{operators} let _ = {sum}"), "7");
}

#[test]
fn operands_run_when_ocaml_runs_them() {
    let operators = "let ( let* ) a f = f a  let ( and* ) a b = a, b";
    prints(&format!("{operators} let () = let* _ = print_int 1 and* _ = print_int 2 in ()"), "12");
    prints("let f ?a = print_string \"f\"; print_int  let () = List.iter f [1; 2]", "f1f2");
}

#[test]
fn what_the_kernel_cannot_type_is_a_cast_and_no_error() {
    for source in [
        "let pair = match (fun x -> x) with g -> g 1, g \"\"",
        "type 'a e = [`N | `Neg of 'a]  let f = function `Neg `N -> 0 | #e -> 1  let n = f (`Neg `M)",
        "type ('a, _) e = D : 'a -> ('a, _) e | I : (_, int) e | B : (_, bool) e
         let map (type v) f : ('a, v) e -> ('b, v) e = function D x -> D (f x) | I | B as x -> x
         let e = map string_of_int (D 1)",
        "let f v = (match v with `A -> 0 | `B n -> n), (match v with `A -> \"\" | `B s -> s)",
        "type 'a v = [`V of 'a]  type 'a node = 'a v list  type t = t node  let t : t = [`V []]",
        "let f (`B n) = n + 1  let g (`B s) = s ^ \"\"  let both v = f v, g v",
        "type b = true | false  let x : b = true",
        "module type S = sig type t end  let f (m : (module S with type t = int)) = (m :> (module S))",
    ] {
        assert_eq!(errors_in(source), "", "{source}");
    }
    assert_ne!(errors_in("let f a b = match a, b with x, _ -> x + 1, x ^ \"\""), "");
}

#[test]
fn a_handler_may_be_a_record() {
    let source = "open Effect open Effect.Deep  type _ t += Ask : int -> int t
        let () = match_with (fun n -> perform (Ask n) + 1) 20
          { retc = print_int; exnc = raise;
            effc = fun (type a) (e : a t) -> match e with
              | Ask n -> Some (fun (k : (a, _) continuation) -> continue k (2 * n)) | _ -> None }";
    prints(source, "41");
}

#[test]
fn a_library_with_no_source_causes_no_error() {
    for source in [
        "let f x = Lib.make ~size:3 x |> Lib.Inner.use; Lib.make x ~other:\"a\"",
        "let f (r : Lib.t) = match r.field with Leaf -> 0 | Lib.Node (a, _) -> a",
        "open Base  let xs = List.map [1; 2] ~f:(fun x -> x + Int.max_value)",
        "module M = Lib.Make (struct let x = 1 end)  include M  let y = z + 1",
        "type t = A [@@deriving show]  let s = show A  let%test _ = s = [%show: t] A",
        "class c x = object (self) val mutable n = x method get = n + self#other end",
    ] {
        assert_eq!(errors_in(source), "", "{source}");
    }
}

#[test]
fn errors_speak_metaocaml() {
    let sources = [
        "let f x = .<.~x + 1>.  let c = f 2",
        "let c = .<1>.  let d = .<c + 1>.",
        "let c = .<fun x -> .~(print_int x; .<x>.)>.",
        "let c = .<fun x -> .~x>.",
        "let c = .~(.<1>.)",
        "let n = run .<1>.",
        "let f ~size () = size + 1  let n = f ~sise:1 ()",
        "type t = { count : int }  let f r = r.cuont",
        "type t = { a : int; b : int }  let r = { a = 1 }",
        "type t = { a : int }  let f r = r.a <- 1",
        "let s = Printf.sprintf \"%d\" \"one\"",
        "let s = Printf.sprintf \"%y\"",
        "let f : 'a. 'a -> 'a = fun x -> x + 1",
        "let f (x : [`A]) = x  let y = f `B",
    ];
    let told = sources
        .map(|source| format!("{source}\n{}\n", super::project::stories(&[("main.ml", source)])));
    assert_snapshot!(told.concat());
}

#[test]
fn an_item_with_an_error_does_not_hide_the_next() {
    let source = "let a = 1 + \"\"\nlet b = (\nlet c = a b missing\nlet d = not 1";
    let codes: Vec<_> =
        errors_in(source).lines().map(|line| line.split(':').next().unwrap().to_owned()).collect();
    assert_eq!(codes, ["type-mismatch", "syntax", "type-mismatch"]);
}
