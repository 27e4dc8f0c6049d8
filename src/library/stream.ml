(* The streams of OCaml 4.14, which are used up as they are read. *)

(* [ahead'] holds what was looked at and not yet removed. [produce'] is given the position of the
   element that it is to make. *)
type 'a t = {
  produce' : int -> 'a option;
  mutable ahead' : 'a list;
  mutable ended' : bool;
  mutable count' : int;
}

exception Failure
exception Error of string

let from produce = { produce' = produce; ahead' = []; ended' = false; count' = 0 }
let of_list l = { produce' = (fun _ -> None); ahead' = l; ended' = true; count' = 0 }
let of_string s = from (fun i -> if i < String.length s then Some (String.get s i) else None)
let of_bytes b = from (fun i -> if i < Bytes.length b then Some (Bytes.get b i) else None)
val of_channel : in_channel -> char t

let count s = s.count'
let peek s =
  match s.ahead' with
  | x :: _ -> Some x
  | [] when s.ended' -> None
  | [] ->
    let next = s.produce' s.count' in
    (match next with Some x -> s.ahead' <- [x] | None -> s.ended' <- true);
    next
let junk s =
  ignore (peek s);
  match s.ahead' with [] -> () | _ :: rest -> s.ahead' <- rest; s.count' <- s.count' + 1
let pull' s = let x = peek s in junk s; x
let next s = match pull' s with Some x -> x | None -> raise Failure
let empty s = match peek s with Some _ -> raise Failure | None -> ()
let rec iter f s = match pull' s with Some x -> (f x : unit); iter f s | None -> ()
let npeek n s =
  let count = s.count' in
  let rec take n =
    if n <= 0 then [] else match pull' s with Some x -> x :: take (n - 1) | None -> [] in
  let taken = take n in
  s.ahead' <- taken @ s.ahead';
  s.count' <- count;
  taken

let iapp a b = from (fun _ -> match pull' a with None -> pull' b | found -> found)
let ising x = of_list [x]
let icons x s = iapp (ising x) s
let slazy make = let s = Internal'.delay make in from (fun _ -> pull' (Internal'.force s))
let lapp make s = iapp (slazy make) s
let lsing make = slazy (fun () -> ising (make ()))
let lcons make s = iapp (lsing make) s
val sempty : 'a t
val dump : ('a -> unit) -> 'a t -> unit
