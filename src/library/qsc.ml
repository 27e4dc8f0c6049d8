(* Opened over Stdlib in a [.qsc] file: what that dialect adds, or has otherwise than OCaml. *)

external perform : 'a eff -> 'a = "perform"
external continue : ('a, 'b) continuation -> 'a -> 'b = "continue"
external discontinue : ('a, 'b) continuation -> exn -> 'b = "discontinue"
external lift : 'a -> 'a code = "lift"
external genlet' : string -> unit code -> 'a code -> 'a code = "genlet_at"
let genlet c = genlet' "t" .<()>. c

module Option = struct
  include Option

  (* OCaml labels the default. *)
  let value o default = match o with Some x -> x | None -> default
end
