(* Opened over Stdlib in a [.qsc] file: what that dialect adds, or has otherwise than OCaml. *)

external perform : 'a eff -> 'a = "perform"
external continue : ('a, 'b) continuation -> 'a -> 'b = "continue"
external discontinue : ('a, 'b) continuation -> exn -> 'b = "discontinue"
external lift : 'a -> 'a code = "lift"
external genlet' : string -> unit code -> 'a code -> 'a code = "genlet_at"
let genlet c = genlet' "t" .<()>. c

module Option = struct
  include Option

  (* OCaml labels the default. A call that has the label gets OCaml's function instead. *)
  let value o default = match o with Some x -> x | None -> default
end

module List = struct
  include List

  (* In OCaml, the two lists have one type. *)
  let rec equal same a b =
    match a, b with
    | [], [] -> true
    | x :: xs, y :: ys -> same x y && equal same xs ys
    | _ -> false
  let rec compare order a b =
    match a, b with
    | [], [] -> 0
    | [], _ -> -1
    | _, [] -> 1
    | x :: xs, y :: ys -> let c = order x y in if c <> 0 then c else compare order xs ys
end
