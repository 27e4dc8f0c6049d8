//! Signatures, functors, first-class modules and files.

use insta::assert_snapshot;

use super::project::{
    accepted, errors_in, interface, prints, project_prints, read_within, stories,
};
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;
use crate::program::Item;
use crate::types::Shape;

/// `template` is well typed with `good` for its `?`, and has one type error with `bad`.
#[track_caller]
fn separates(template: &str, good: &str, bad: &str) {
    assert_eq!(errors_in(&template.replace('?', good)), "", "{template}");
    let errors = errors_in(&template.replace('?', bad));
    assert!(
        errors.starts_with("type-mismatch") && errors.lines().count() == 1,
        "{template}\n{errors}"
    );
}

#[test]
fn a_signature_hides_a_type_from_the_typer_and_not_from_the_analysis() {
    let module = "module M : sig type t val v : t end = struct type t = int code let v = .<1>. end";
    separates(&format!("{module} let c : ? = M.v"), "M.t", "int code");
    let read = accepted(&[("main.ml", &format!("{module} let c = M.v"))]);
    let shape = read.shapes.of_var[read.interface.last().unwrap().var.unwrap()];
    assert!(matches!(read.shapes.table[shape], Shape::Code(_)));
}

#[test]
fn a_constructor_in_a_signature_takes_the_sealed_type_and_builds_the_real_one() {
    let module = "module M : sig type u type t = A of u | B of { mutable f : u } exception E of u
                    val u : u val get : t -> int end
                  = struct type u = int type t = A of u | B of { mutable f : u } exception E of u
                    let u = 3 let get = function A n -> n | B r -> raise (E r.f) end";
    separates(&format!("{module} let v = M.A ?"), "M.u", "3");
    let uses =
        "print_int (M.get (A M.u)); try ignore (M.get (B { f = M.u })) with M.E _ -> print_int 0";
    prints(&format!("{module} let () = {uses}"), "30");
}

#[test]
fn constraints_expose_or_remove_a_type() {
    let module =
        "module type S = sig type t val v : t end module I = struct type t = int let v = 1 end";
    separates(&format!("{module} module M = (I : S ?) let n = M.v + 1"), "with type t = int", "");
    let both = "module type T = sig include S include S with type t := t end";
    let removed = "module M : T with type t := int = struct let v = 1 end";
    assert!(
        interface(&[("main.ml", &format!("{module} {both} {removed}"))])
            .ends_with("module M : sig\n  val v : int\nend\n")
    );
}

#[test]
fn a_later_specification_replaces_an_included_one() {
    let signature =
        "module type A = sig val v : int end module type B = sig include A val v : string end";
    separates(&format!("{signature} module M : B = struct let v = ? end"), "\"\"", "1");
}

#[test]
fn a_private_type_is_opened_only_by_a_coercion() {
    let module =
        "module M : sig type t = private int val v : t end = struct type t = int let v = 1 end";
    separates(&format!("{module} let n = ? + 1"), "(M.v :> int)", "M.v");
}

#[test]
fn applications_to_one_argument_share_types_but_not_cells() {
    let functor = "module X = struct end module Y = struct end
                   module F (X : sig end) = struct type t = V of int let r = ref 0 end module A = F (X)";
    separates(&format!("{functor} module B = F (?) let v : A.t = B.V 1"), "X", "Y");
    separates(&format!("{functor} let v : F (?).t = A.V 1"), "X", "Y");
    let uses = "incr B.r; match B.V 7 with A.V n -> print_int (n + !A.r)";
    prints(&format!("{functor} module B = F (X) let () = {uses}"), "7");
    let generative = "module G () = struct type t = V end module A = G () module B = G ()";
    separates(&format!("{generative} let v : A.t = ?.V"), "A", "B");
}

#[test]
fn a_functor_behind_a_signature_knows_the_types_that_it_hides() {
    let module = "module M : sig type t val v : t module F (X : sig val x : t end) : sig val n : int val y : t end end
                  = struct type t = int let v = 4 module F (X : sig val x : t end) = struct let n = X.x + 1 let y = n end end
                  module A = M.F (struct let x = M.v end)";
    separates(&format!("{module} let y : ? = A.y"), "M.t", "int");
    prints(&format!("{module} let () = print_int A.n"), "5");
}

#[test]
fn an_unapplied_functor_is_checked_and_not_run() {
    separates("module F (X : sig val n : int end) = struct let m = X.n + ? end", "1", "\"\"");
    prints("module F (X : sig end) = struct let () = print_string \"ran\" end", "");
}

#[test]
fn a_first_class_module_keeps_its_constrained_types() {
    let signature = "module type S = sig type t val zero : t module In : sig val next : t -> t end end
                     let two (type a) (module M : S with type t = a) = M.In.next (M.In.next M.zero)
                     module I = struct type t = int let zero = 0 module In = struct let next = succ end end";
    separates(&format!("{signature} let n : ? = two (module I)"), "int", "string");
    prints(&format!("{signature} let () = print_int (two (module I))"), "2");
}

#[test]
fn files_run_in_order_of_need_and_once_each() {
    let files = [
        ("main.ml", "let () = print_string \"m\" let n = A.x + B.y"),
        ("a.ml", "let x = B.y let () = print_string \"a\""),
        ("b.ml", "let y = 1 let () = print_string \"b\""),
        ("unused.ml", "let () = print_string \"u\""),
    ];
    project_prints(&files, "bam");
}

#[test]
fn an_alias_of_a_file_is_no_cycle() {
    let files = [
        ("main.ml", "let () = print_int Lib.B.y"),
        ("lib.ml", "module A = A module B = B"),
        ("a.ml", "let x = 1"),
        ("b.ml", "let y = Lib.A.x + 1"),
    ];
    project_prints(&files, "2");
}

#[test]
fn a_library_functor_brings_in_only_what_is_reached() {
    let read = accepted(&[("main.ml", "module M = Map.Make (Int) let m = M.empty")]);
    let groups = read.program.items.iter().filter_map(|item| match item {
        Item::Macro(group) | Item::Library(group) => Some(read.program.bound_by(group)),
        _ => None,
    });
    let names: Vec<String> = groups.flatten().map(|var| read.program.full_name(var)).collect();
    assert!(
        names.contains(&"M.empty".to_owned()) && !names.contains(&"M.merge".to_owned()),
        "{names:?}"
    );
}

#[test]
fn functors_whose_copies_explode_meet_a_limit() {
    let mut source =
        "module type S = sig end module F0 (X : S) = struct let x = 1 end\n".to_owned();
    for n in 1..60 {
        source += &format!(
            "module F{n} (X : S) = struct module A = F{0} (X) module B = F{0} (X) end\n",
            n - 1
        );
    }
    let errors =
        read_within(&[("main.ml", &source)], &Limits { steps: 1_000_000, ..Limits::default() })
            .errors;
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [ErrorCode::Limit]);
    assert!(errors[0].message.starts_with("copying the bodies of functors"), "{errors:?}");
}

#[test]
fn a_module_that_does_not_fit_names_the_member() {
    let projects: [&[(&str, &str)]; 7] = [
        &[("main.ml", "module M : sig val x : int end = struct end")],
        &[("main.ml", "module M : sig val id : 'a -> 'a end = struct let id n = n + 0 end")],
        &[("main.ml", "module M : sig type t = A | B end = struct type t = B | A end")],
        &[("main.ml", "module M = Set.Make (struct type t = int end)")],
        &[("main.ml", "module M : sig end = struct let hidden = 1 end let n = M.hidden")],
        &[("main.ml", "let n = A.x"), ("a.ml", "let x = \"\""), ("a.mli", "val x : int")],
        &[("main.ml", "let n = A.x"), ("a.ml", "let x = B.y"), ("b.ml", "let y = A.x")],
    ];
    assert_snapshot!(
        projects.map(|files| format!("{}\n{}\n", files[0].1, stories(files))).concat()
    );
}
