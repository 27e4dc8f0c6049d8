(* Stdlib, under the name that it had until OCaml 4.07. *)

include Stdlib
