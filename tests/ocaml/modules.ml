(* Signatures, functors, first-class modules, and staging that changes no result. *)
module type RING = sig
  type t
  val zero : t
  val one : t
  val add : t -> t -> t
  val mul : t -> t -> t
  val show : t -> string
end

module Integers = struct
  include Int
  let show = to_string
end

module Booleans : RING with type t = bool = struct
  type t = bool
  let zero, one = (false, true)
  let add = ( || )
  let mul = ( && )
  let show = string_of_bool
end

module Polynomials (R : RING) : sig
  include RING
  val of_list : R.t list -> t
end = struct
  type t = R.t list
  let of_list l = l
  let zero = []
  let one = [R.one]
  let rec add a b = match a, b with [], l | l, [] -> l | x :: a, y :: b -> R.add x y :: add a b
  let rec mul a b = match a with [] -> [] | x :: a -> add (List.map (R.mul x) b) (R.zero :: mul a b)
  let show p = "(" ^ String.concat " " (List.map R.show p) ^ ")"
end

module Counter () = struct
  let count = ref 0
  let next () = incr count; !count
end

module P = Polynomials (Integers)
module PP = Polynomials (P)
module A = Counter ()
module B = Counter ()

let square (type a) (module R : RING with type t = a) x = R.show (R.mul x x)
let two (module R : RING) = R.(show (add one one))

let rec power n x = if n = 0 then .<1>. else .<.~x * .~(power (n - 1) x)>.
let cube = Runcode.run .<fun x -> .~(power 3 .<x>.)>.
let table = [| 10; 20 |]
let lookup = Runcode.run .<fun ?(scale = 2) i -> Printf.sprintf "%d" (scale * table.(i))>.

let () =
  let p = P.of_list [1; 1] in
  print_endline (square (module P) p ^ square (module PP) (PP.of_list [p; P.one]));
  print_endline (String.concat " " (List.map two [(module Integers); (module Booleans)]));
  ignore (A.next ());
  let module C = A in
  Printf.printf "%d %d %d %s\n" (C.next ()) (B.next ()) (cube 3) (lookup 1)
