(* Lists. Nothing here uses a cell, so code in a list keeps its own scope. *)

type 'a t = 'a list

external order' : 'a -> 'a -> int = "compare"

let length l =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 l
let is_empty = function [] -> true | _ :: _ -> false
let cons x l = x :: l
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest
let rec nth_opt l n =
  if n < 0 then invalid_arg "List.nth"
  else match l with [] -> None | x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1)
let nth l n = match nth_opt l n with Some x -> x | None -> failwith "nth"
let rec rev_append a b = match a with [] -> b | x :: rest -> rev_append rest (x :: b)
let rev l = rev_append l []
let append a b = a @ b
let rec concat = function [] -> [] | l :: rest -> l @ concat rest
let flatten ls = concat ls
let init n f =
  let rec from i = if i >= n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then invalid_arg "List.init" else from 0
let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
let mapi f l =
  let rec from i = function [] -> [] | x :: rest -> let y = f i x in y :: from (i + 1) rest in
  from 0 l
let rev_map f l =
  let rec onto acc = function [] -> acc | x :: rest -> onto (f x :: acc) rest in
  onto [] l
let rec map2 f a b =
  match a, b with
  | [], [] -> []
  | x :: xs, y :: ys -> let z = f x y in z :: map2 f xs ys
  | _ -> invalid_arg "List.map2"
let rec iter f = function [] -> () | x :: rest -> (f x : unit); iter f rest
let iteri f l =
  let rec from i = function [] -> () | x :: rest -> (f i x : unit); from (i + 1) rest in
  from 0 l
let rec iter2 f a b =
  match a, b with
  | [], [] -> ()
  | x :: xs, y :: ys -> (f x y : unit); iter2 f xs ys
  | _ -> invalid_arg "List.iter2"
let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f l acc =
  match l with [] -> acc | x :: rest -> let acc = fold_right f rest acc in f x acc
let rec fold_left_map f acc = function
  | [] -> (acc, [])
  | x :: rest ->
    let (acc, y) = f acc x in
    let (acc, ys) = fold_left_map f acc rest in
    (acc, y :: ys)
let rec fold_left2 f acc a b =
  match a, b with
  | [], [] -> acc
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | _ -> invalid_arg "List.fold_left2"
let rec fold_right2 f a b acc =
  match a, b with
  | [], [] -> acc
  | x :: xs, y :: ys -> let acc = fold_right2 f xs ys acc in f x y acc
  | _ -> invalid_arg "List.fold_right2"
let rec filter p = function
  | [] -> []
  | x :: rest -> if p x then x :: filter p rest else filter p rest
let find_all p l = filter p l
let filteri p l =
  let rec from i = function
    | [] -> []
    | x :: rest -> if p i x then x :: from (i + 1) rest else from (i + 1) rest in
  from 0 l
let rec filter_map f = function
  | [] -> []
  | x :: rest -> match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest
let rec concat_map f = function
  | [] -> []
  | x :: rest -> let ys = f x in ys @ concat_map f rest
let partition p l =
  let rec sort yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if p x then sort (x :: yes) no rest else sort yes (x :: no) rest in
  sort [] [] l
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists2 p a b =
  match a, b with
  | [], [] -> false
  | x :: xs, y :: ys -> p x y || exists2 p xs ys
  | _ -> invalid_arg "List.exists2"
let rec for_all2 p a b =
  match a, b with
  | [], [] -> true
  | x :: xs, y :: ys -> p x y && for_all2 p xs ys
  | _ -> invalid_arg "List.for_all2"
let rec mem x = function [] -> false | y :: rest -> order' y x = 0 || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec find p = function
  | [] -> raise Not_found
  | x :: rest -> if p x then x else find p rest
let rec find_opt p = function
  | [] -> None
  | x :: rest -> if p x then Some x else find_opt p rest
let rec find_map f = function
  | [] -> None
  | x :: rest -> match f x with None -> find_map f rest | found -> found
let find_index p l =
  let rec from i = function [] -> None | x :: rest -> if p x then Some i else from (i + 1) rest in
  from 0 l
let rec equal same (a : 'a list) (b : 'a list) =
  match a, b with
  | [], [] -> true
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | _ -> false
let rec compare order (a : 'a list) (b : 'a list) =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: xs, y :: ys -> let c = order x y in if c <> 0 then c else compare order xs ys
let rec assoc_opt key = function
  | [] -> None
  | (k, v) :: rest -> if order' k key = 0 then Some v else assoc_opt key rest
let rec assq_opt key = function
  | [] -> None
  | (k, v) :: rest -> if k == key then Some v else assq_opt key rest
let assoc key l = match assoc_opt key l with Some v -> v | None -> raise Not_found
let assq key l = match assq_opt key l with Some v -> v | None -> raise Not_found
let mem_assoc key l = match assoc_opt key l with Some _ -> true | None -> false
let mem_assq key l = match assq_opt key l with Some _ -> true | None -> false
let rec remove_assoc key = function
  | [] -> []
  | (k, v) :: rest -> if order' k key = 0 then rest else (k, v) :: remove_assoc key rest
let rec remove_assq key = function
  | [] -> []
  | (k, v) :: rest -> if k == key then rest else (k, v) :: remove_assq key rest
let rec split = function
  | [] -> ([], [])
  | (x, y) :: rest -> let (xs, ys) = split rest in (x :: xs, y :: ys)
let rec combine a b =
  match a, b with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | _ -> invalid_arg "List.combine"
let rec take n = function
  | x :: rest when n > 0 -> x :: take (n - 1) rest
  | _ -> if n < 0 then invalid_arg "List.take" else []
let rec drop n = function
  | _ :: rest when n > 0 -> drop (n - 1) rest
  | l -> if n < 0 then invalid_arg "List.drop" else l
let rec merge order a b =
  match a, b with
  | [], l | l, [] -> l
  | x :: xs, y :: ys ->
    if order x y <= 0 then x :: merge order xs b else y :: merge order a ys
let rec stable_sort order l =
  let half = length l / 2 in
  if half = 0 then l
  else
    let front = stable_sort order (take half l) in
    merge order front (stable_sort order (drop half l))
let sort order l = stable_sort order l
let sort_uniq order l =
  let rec distinct = function
    | x :: y :: rest -> if order x y = 0 then distinct (x :: rest) else x :: distinct (y :: rest)
    | short -> short in
  distinct (stable_sort order l)
let fast_sort order l = stable_sort order l
let rec compare_lengths a b =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: xs, _ :: ys -> compare_lengths xs ys
let rec compare_length_with l n =
  match l with
  | [] -> order' 0 n
  | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)
let rev_map2 f a b =
  let rec onto acc a b =
    match a, b with
    | [], [] -> acc
    | x :: xs, y :: ys -> onto (f x y :: acc) xs ys
    | _ -> invalid_arg "List.rev_map2" in
  onto [] a b
let find_mapi f l =
  let rec from i = function
    | [] -> None
    | x :: rest -> match f i x with None -> from (i + 1) rest | found -> found in
  from 0 l
let rec take_while p = function x :: rest when p x -> x :: take_while p rest | _ -> []
let rec drop_while p = function x :: rest when p x -> drop_while p rest | l -> l
let partition_map f l =
  let rec sort lefts rights = function
    | [] -> (rev lefts, rev rights)
    | x :: rest ->
      match f x with
      | Either.Left y -> sort (y :: lefts) rights rest
      | Either.Right y -> sort lefts (y :: rights) rest in
  sort [] [] l
let rec to_seq (l : 'a list) : 'a Seq.t =
  fun () -> match l with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let of_seq s = rev (Seq.fold_left (fun acc x -> x :: acc) [] s)
