type 'a t = 'a lazy_t

exception Undefined = Internal'.Undefined

let force (l : 'a t) = Internal'.force l
let force_val l = force l
let from_fun compute : 'a t = Internal'.delay compute
let from_val x : 'a t = Internal'.Lazy' (ref (Internal'.Done' x))
let is_val (Internal'.Lazy' state : 'a t) =
  match !state with Internal'.Done' _ -> true | _ -> false
let map f l = from_fun (fun () -> f (force l))
let map_val f l = if is_val l then from_val (f (force l)) else map f l
let lazy_from_fun compute = from_fun compute
let lazy_from_val x = from_val x
let lazy_is_val l = is_val l
