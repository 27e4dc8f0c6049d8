(* There is one thread, so an atomic cell is a plain one. *)
type 'a t = Atomic' of 'a ref

let make x = Atomic' (ref x)
let make_contended x = make x
let get (Atomic' cell) = !cell
let set (Atomic' cell) x = cell := x
let exchange a x = let old = get a in set a x; old
let compare_and_set a seen x = get a == seen && (set a x; true)
let fetch_and_add a n = exchange a (get a + n)
let incr a = set a (get a + 1)
let decr a = set a (get a - 1)
