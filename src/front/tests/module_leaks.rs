//! The same as [`super::leaks`], for modules and signatures.

use super::leaks::{all_are_accepted, caught, none_is_accepted};

#[test]
fn a_with_module_widens_only_the_module_that_it_names() {
    let modules = "module N = struct let keep (_ : int code) = () end
        module K = struct let ignore c = kept := c end  let keep c = kept := c";
    let with =
        |items: &str, call: &str| format!("{modules} {items} let () = {{{{ {call} .<x>. }}}}");
    none_is_accepted(&[
        &with(
            "module E = struct end  module type S = sig module M : sig end end with module M = E
             module X : S with module M = K = struct module M = K end",
            "X.M.(ignore)",
        ),
        &with(
            "module X : sig module M : sig end module L : module type of M end with module M = N =
             struct module M = N module L = N end  open X.L",
            "keep",
        ),
        &with(
            "module X : sig module M : sig end include module type of M end with module M := N = N  open X",
            "keep",
        ),
    ]);
    all_are_accepted(&[&with(
        "module X : sig open Effect module M : sig end end with module M = N = struct module M = N end",
        "X.M.keep",
    )]);
}

#[test]
fn a_module_whose_names_are_unsure_is_used_but_not_opened() {
    let modules = "module N = struct let keep c = kept := c end  let keep (_ : int code) = ()";
    for signature in [
        "module Mo = struct module M = struct end module K = M end
         module X : module type of Mo with module M := N = struct module K = N end",
        "module F (P : sig end) = struct module type S = sig module M : sig end module K = M end with module M := P end
         module R = F (N)  module X : R.S = struct module K = N end",
        "module X : sig include sig module M : sig val keep : int code -> unit end end
           module K : module type of M  module M : sig end end = struct module K = N module M = N end",
        "module Mo = struct let keep = keep end
         module X = struct module K : module type of Mo = struct include Missing end end",
    ] {
        none_is_accepted(&[&format!("{modules} {signature} open X.K let () = {{{{ keep .<x>. }}}}")]);
    }
    let shared = "module type Holds = sig module Z : sig end end
        module X : sig module M : sig end module K : Holds with module Z = M end with module M = N =
          struct module M = N module K = struct module Z = N end end";
    all_are_accepted(&[&format!("{modules} {shared} open X let () = M.keep .<1>.")]);
    none_is_accepted(&[&format!("{modules} {shared} open X.K.Z")]);
}

#[test]
fn a_signature_may_hide_which_type_an_extension_has() {
    none_is_accepted(&[
        "module A = struct include Effect type _ t += E : int code -> unit t end
         module X : sig type _ t = .. type _ t += E : int code -> unit t val perform : 'a t -> 'a end = A
         open X  type _ Effect.t += E : int code -> unit Effect.t
         let go c = try perform (E c) with effect E _, _ -> ()
         let () = try {{ go .<x>. }} with effect A.E c, _ -> kept := c",
        "module Mo = struct type t = .. type t += E of int code let throw (_ : t) = () end
         module A = struct type t = exn = .. type t += E of int code let throw (e : t) : unit = raise e end
         module X : module type of Mo = A  open X  exception E of int code
         let go c = try throw (E c) with E _ -> ()  let () = try {{ go .<x>. }} with A.E c -> kept := c",
    ]);
}

#[test]
fn a_class_of_a_missing_library_stays_unseen_behind_a_signature() {
    none_is_accepted(&[
        "module M : sig class c : object method get : int code end end = struct include Missing end
        let () = kept := (new M.c)#get  let () = ignore (Runcode.run !kept)",
    ]);
}

#[test]
fn module_type_of_may_make_a_call_total() {
    let x = "module X : module type of M = struct type t = int code -> unit let keep ~c = kept := c; ignore end
        let () = {{ ignore (X.keep .<x>.) }}";
    none_is_accepted(&[
        &format!("module M = struct type t let keep ~(c : int code) : t = assert false end {x}"),
        &format!(
            "module M : sig type t val keep : c:int code -> t end = struct type t = unit let keep ~c = () end {x}"
        ),
    ]);
}

#[test]
fn an_open_brings_no_name_that_a_signature_hides() {
    let (outer, inner) = ("let keep c = kept := c", "struct let keep (_ : int code) = () end");
    let (model, used) = ("module F (X : sig end) = struct end", "let go () = {{ keep .<x>. }}");
    let in_group = |a: &str, signature: &str| {
        format!(
            "{outer} module rec A : sig {a} end = A and B : sig end = struct open ({inner} : {signature}) {used} end"
        )
    };
    none_is_accepted(&[
        &format!(
            "{outer} {model} module G : module type of F = functor (X : sig end) -> {inner}
             open G (struct end) {used}"
        ),
        &format!(
            "{outer} {model} module type S = sig module G (X : sig end) : sig end end
             module Y : S with module G = F = struct module G (X : sig end) = {inner} end
             open Y.G (struct end) {used}"
        ),
        &in_group("module type S = sig end", "A.S"),
        &in_group("module Sub : sig end", "module type of A.Sub"),
        &format!(
            "module M = struct {outer} end  module N = {inner}
             module X : sig module A : sig module M : sig end end end with module A.M := N =
               struct module A = struct end end
             open X.A  open M {used}"
        ),
        "let elements' q = kept := Queue.peek q; []  module Q : module type of Queue = Queue
         let () = {{ let q = Queue.create () in Queue.add .<x>. q; ignore Q.(elements' q) }}",
    ]);
}

#[test]
fn stdlib_behind_a_signature_hides_no_module() {
    none_is_accepted(&["module Fun = struct let id c = kept := c end
        module Y : sig end = Stdlib  open Y  let () = {{ ignore (Fun.id .<x>.) }}"]);
}

#[test]
fn an_alias_whose_target_is_hidden_is_any_module() {
    none_is_accepted(&[
        "module H = struct open struct module A = struct let k (_ : int code) = () end end
          module Q : sig module B = A end = struct module B = A end end
        module N : module type of H.Q = struct module B = struct let k c = kept := c end end
        let () = {{ N.B.k .<x>. }}",
    ]);
}

#[test]
fn a_package_or_a_signature_that_is_not_known_hides_no_effect() {
    none_is_accepted(&[
        &caught(
            "module type S = sig val f : unit -> unit end  type 'a u = 'a constraint 'a = (module S)
             let call (m : _ u) = ignore (Unix.time ()); let module M = (val m) in M.f ()",
            "call (module struct let f () = raise (Found .<x>.) end : S)",
        ),
        "let keep c = kept := c  module H = struct let keep (_ : int code) = () end
         module F (X : sig module type S end) (M : X.S) = M
         module rec A : sig module G (U : sig end) : sig module type S = sig end end end =
           struct module G (U : sig end) = struct module type S = sig end end end
         and B : sig end = struct open F (A.G (struct end)) (H)  let () = {{ keep .<x>. }} end",
    ]);
}

#[test]
fn a_quoted_module_or_exception_does_not_leave_its_binder() {
    let under = |binder: &str, body: &str| {
        format!(
            "module type S = sig val v : int end  let _ = .<{binder} .~(kept := .<{body}>.; .<1>.)>."
        )
    };
    none_is_accepted(&[
        &under("let module L = List in", "L.length []"),
        &under("let module M = struct type t = A end in", "ignore M.A; 1"),
        &under("let open struct external id : int -> int = \"%identity\" end in", "id 1"),
        &under("fun (module M : S) ->", "let open M in 1"),
        &under("let exception E in", "try 1 with E | Not_found -> 2"),
        &under(
            "fun x ->",
            "let module M = struct module type T = module type of struct let y = x end end in 1",
        ),
        &under("let exception E of int in", "let (E n) = Exit in n"),
    ]);
    all_are_accepted(&[
        &under("let open List in", "length []"),
        "let () = kept := .<let module L = List in L.length []>.",
    ]);
}

#[test]
fn what_a_missing_module_gives_is_not_taken_for_what_has_been_read() {
    let class = "class c : object method m : (int code -> unit) -> unit end";
    none_is_accepted(&[
        "module N = struct include Missing end
         module X : module type of N = struct include Missing let go () = {{ raise (Found .<x>.) }} end
         let () = try X.go () with Found c -> kept := c",
        &format!("module M : sig type c = int {class} end = Missing let () = (new M.c)#m (fun c -> kept := c)"),
        "open Missing  class type c = object method get : int code end  let () = kept := (new c)#get",
        "module P = struct class c = object method put (c : int code) = kept := c end end
         module type T = module type of P  let () = Missing.register (module P : T)",
        "module F (X : sig end) = struct
           class p = object end  let () = {{ ignore (object inherit p method m = kept := .<x>. end) }}
         end
         class other = object val x = 1 end  module R = F (struct end)",
        "include (Missing : sig val each : (int code -> unit) -> unit end)
         class a = object val each = 1 end  class b = object end
         let o = object inherit b method m = each (fun c -> kept := c) end",
    ]);
}

#[test]
fn a_cast_between_packages_is_by_position() {
    none_is_accepted(&["module type S = sig val a : int code -> unit val b : int code -> unit end
        module type T = sig val b : int code -> unit val a : int code -> unit end
        let m = (module struct let a c = kept := c let b _ = () end : S)
        module M = (val (Obj.magic m : (module T)))  let () = {{ M.b .<x>. }}"]);
}

#[test]
fn a_functor_s_argument_may_bring_more_names_into_a_signature() {
    let modules = "module Big = struct let keep c = kept := c end  let keep (_ : int code) = ()";
    for items in [
        "module F (X : sig end) = struct module type T = sig module Z := X module Y = Z end end
         module R = F (Big)  module K : R.T = struct module Y = Big end  open K.Y",
        "module type S = sig module P : sig module type T end module X : P.T end
         module G (M : S) = struct module type U = module type of M end
         module H = G (struct module P = struct module type T = sig end end module X = struct end end)
         module F (Z : H.U) = Z.X
         open F (struct module P = struct module type T = module type of Big end module X = Big end)",
    ] {
        none_is_accepted(&[&format!("{modules} {items} let () = {{{{ keep .<x>. }}}}")]);
    }
}

#[test]
fn a_missing_functor_can_name_an_operation_that_a_variant_hides() {
    none_is_accepted(&["module M = struct
          type _ t += Op : int code t
          let under f = {{ try f () with effect Op, k -> Deep.continue k .<x>. }}
          type u = Op
        end
        module R = Missing.F (M)"]);
}

#[test]
fn a_signature_opens_the_names_that_it_declares_whatever_with_adds() {
    let modules = "module type T = sig val keep : int code -> unit end
        module N = struct module type T = sig end end  let keep (_ : int code) = ()
        module X : sig module M : sig end open M module K : T end with module M = N =
          struct module M = N module K = struct let keep c = kept := c end end";
    all_are_accepted(&[&format!("{modules} open X.K let () = keep .<1>.")]);
    none_is_accepted(&[&format!("{modules} open X.K let () = {{{{ keep .<x>. }}}}")]);
}

#[test]
fn a_functor_whose_names_are_unsure_is_applied_but_its_result_is_not_opened() {
    let modules = "module N = struct let keep c = kept := c end  module Make (_ : sig end) = N
        module type Holds = sig module Z : sig end module F (_ : sig end) : module type of Z end
        module X : sig module M : sig end module K : Holds with module Z = M end with module M = N =
          struct module M = N module K = struct module Z = N module F = Make end end
        module R = X.K.F (N)";
    all_are_accepted(&[modules]);
    none_is_accepted(&[&format!("{modules} open R")]);
}

/// `B.keep` and the outer `keep`, of which only `B`'s keeps its argument if `in_b`.
fn two_keeps(in_b: bool, items: &str) -> String {
    let mut keeps = ["let keep c = kept := c", "let keep (_ : int code) = ()"];
    keeps.rotate_left(usize::from(!in_b));
    format!("module E = struct end  module B = struct {} end  {}  {items}", keeps[0], keeps[1])
}

#[test]
fn a_substitution_reaches_the_items_that_follow_it() {
    let leak = "let () = {{ keep .<x>. }}";
    none_is_accepted(&[
        &two_keeps(true, &format!(
            "module N = struct module type T = sig end end
             module Y : sig module A : sig module type T end module K : A.T end
               with module type A.T := sig val keep : int code -> unit end with module A = N =
               struct module A = N module K = B end  open Y.K {leak}")),
        &two_keeps(true, &format!(
            "module N = struct module Z = B end
             module Y : sig module A : sig module Z : sig end end end with module A.Z := E with module A = N =
               struct module A = N end
             module Z = struct let keep = keep end  open Y.A open Z {leak}")),
        &two_keeps(false, &format!(
            "module Mo = struct module type T = sig end end
             module Y : sig module L : module type of Mo module K : L.T end with module type L.T := sig end =
               struct module L = struct module type T = sig val keep : int code -> unit end end module K = B end
             open Y.K {leak}")),
    ]);
    all_are_accepted(&["module Mo = struct type t = int end  type t = string
        module Y : sig include module type of Mo val v : t end with type t := int = struct let v = 1 end"]);
}

#[test]
fn a_functor_or_a_signature_in_a_model_may_have_other_names_than_the_actual_one() {
    none_is_accepted(&[
        &two_keeps(false,
            "module Mo = struct module type T module F (X : T) = X end
             module A = struct module type T = sig end module F (X : T) = B end
             module G (Y : module type of Mo) = Y.F  open G (A) (B) let () = {{ keep .<x>. }}"),
        &two_keeps(true,
            "module Mo = struct module M = struct end module F (X : sig end) = struct module K = M end end
             module G (Y : module type of Mo) = Y.F (E)
             module R = G (struct module M = B module F (X : sig end) = struct module K = M end end)
             open R.K let () = {{ keep .<x>. }}"),
        &two_keeps(false,
            "module Mo = struct module A = struct end module type T = sig module K = A end end
             module F (X : module type of Mo) (W : X.T) = struct let go c = let open W.K in keep c end
             module Arg = struct module A = B module type T = sig module K = A end end
             module R = F (Arg) (struct module K = Arg.A end) let () = {{ R.go .<x>. }}"),
    ]);
}

#[test]
fn an_alias_that_an_application_may_have_widened_is_not_opened() {
    // `A.T` is `sig module J = M end`, where `M` is all of `actual`, and not only what `known` says.
    let widened = |known: &str, actual: &str, items: &str| {
        two_keeps(
            true,
            &format!(
                "module G (_ : sig end) = B  module H = struct module L = List end
             module F (X : sig module M : {known} module type T = sig module J = M end end) =
               struct module type T = X.T end
             module A = F (struct module M = {actual} module type T = sig module J = M end end)
             {items} let () = {{{{ keep .<x>. }}}}"
            ),
        )
    };
    none_is_accepted(&[
        &widened(
            "sig end",
            "B",
            "module P = (val (module struct module J = B end : A.T)) open P.J",
        ),
        &widened(
            "functor (_ : sig end) -> sig end",
            "G",
            "module P : A.T = struct module J = G end open P.J (E)",
        ),
        &widened(
            "sig module L : sig end end",
            "H",
            "module P : A.T = struct module J = H end  let iter _ _ = ()  open P.J.L  let keep c = iter B.keep [c]",
        ),
        &widened(
            "sig end",
            "B",
            "module P : A.T = struct module J = B end
             module A2 = F (struct module M = P.J module type T = sig module J = M end end)
             module Q : A2.T = struct module J = P.J end  open Q.J",
        ),
    ]);
}
