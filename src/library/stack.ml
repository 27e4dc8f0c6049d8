type 'a t = { mutable items' : 'a list; mutable length' : int }

exception Empty

let create () = { items' = []; length' = 0 }
let length s = s.length'
let is_empty s = s.length' = 0
let clear s = s.items' <- []; s.length' <- 0
let copy s = { items' = s.items'; length' = s.length' }
let push x s = s.items' <- x :: s.items'; s.length' <- s.length' + 1
let top_opt s = match s.items' with [] -> None | x :: _ -> Some x
let top s = match s.items' with [] -> raise Empty | x :: _ -> x
let drop s =
  match s.items' with
  | [] -> raise Empty
  | _ :: rest -> s.items' <- rest; s.length' <- s.length' - 1
let pop s = let x = top s in drop s; x
let pop_opt s = if s.length' = 0 then None else Some (pop s)
let iter f s = List.iter f s.items'
let fold f acc s = List.fold_left f acc s.items'
let to_seq s = List.to_seq s.items'
let add_seq s items = Seq.iter (fun x -> push x s) items
let of_seq items = let s = create () in add_seq s items; s
