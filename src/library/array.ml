(* Arrays. A function that returns a new array fills it by reading its arguments, so the result may
   hold code of another scope than they do. *)

type 'a t = 'a array

external length : 'a array -> int = "Array.length"
external get : 'a array -> int -> 'a = "Array.get"
external set : 'a array -> int -> 'a -> unit = "Array.set"
external unsafe_get : 'a array -> int -> 'a = "Array.get"
external unsafe_set : 'a array -> int -> 'a -> unit = "Array.set"
external make : int -> 'a -> 'a array = "Array.make"
external create : int -> 'a -> 'a array = "Array.make"

let init n f =
  if n < 0 then invalid_arg "Array.init"
  else if n = 0 then [||]
  else begin
    let a = make n (f 0) in
    for i = 1 to n - 1 do set a i (f i) done;
    a
  end
let make_matrix rows columns x =
  if columns < 0 then invalid_arg "Array.make_matrix"
  else if rows < 0 then invalid_arg "Array.make"
  else init rows (fun _ -> make columns x)
let map f a = init (length a) (fun i -> f (get a i))
let mapi f a = init (length a) (fun i -> f i (get a i))
let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length"
  else init (length a) (fun i -> f (get a i) (get b i))
let iter f a = for i = 0 to length a - 1 do (f (get a i) : unit) done
let iteri f a = for i = 0 to length a - 1 do (f i (get a i) : unit) done
let iter2 f a b =
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length"
  else for i = 0 to length a - 1 do (f (get a i) (get b i) : unit) done
let fold_left f acc a =
  let rec from i acc = if i = length a then acc else from (i + 1) (f acc (get a i)) in
  from 0 acc
let fold_right f a acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (get a i) acc) in
  from (length a - 1) acc
let to_list a =
  let rec from i acc = if i < 0 then acc else from (i - 1) (get a i :: acc) in
  from (length a - 1) []
let of_list = function
  | [] -> [||]
  | first :: _ as l ->
    let a = make (List.length l) first in
    let rec fill i = function [] -> a | x :: rest -> set a i x; fill (i + 1) rest in
    fill 0 l
let copy a = init (length a) (fun i -> get a i)
let append a b =
  let n = length a in
  init (n + length b) (fun i -> if i < n then get a i else get b (i - n))
let concat arrays = of_list (List.concat_map to_list arrays)
let sub a start n =
  if start < 0 || n < 0 || start > length a - n then invalid_arg "Array.sub"
  else init n (fun i -> get a (start + i))
let fill a start n x =
  if start < 0 || n < 0 || start > length a - n then invalid_arg "Array.fill"
  else for i = start to start + n - 1 do set a i x done
let blit source from target start n =
  if n < 0 || from < 0 || from > length source - n
     || start < 0 || start > length target - n
  then invalid_arg "Array.blit"
  else if from < start then
    for i = n - 1 downto 0 do set target (start + i) (get source (from + i)) done
  else for i = 0 to n - 1 do set target (start + i) (get source (from + i)) done
let exists p a =
  let rec from i = i < length a && (p (get a i) || from (i + 1)) in
  from 0
let for_all p a = not (exists (fun x -> not (p x)) a)
let find_opt p a =
  let rec from i =
    if i = length a then None else let x = get a i in if p x then Some x else from (i + 1) in
  from 0
let mem x a = exists (fun y -> compare y x = 0) a
let stable_sort order a =
  List.iteri (fun i x -> set a i x) (List.stable_sort order (to_list a))
let sort order a = stable_sort order a
let fast_sort order a = stable_sort order a
let create_float n = make n 0.
let make_float n = make n 0.
let create_matrix rows columns x = make_matrix rows columns x
let init_matrix rows columns f =
  if columns < 0 then invalid_arg "Array.init_matrix"
  else if rows < 0 then invalid_arg "Array.make"
  else init rows (fun i -> init columns (fun j -> f i j))
let map_inplace f a = for i = 0 to length a - 1 do set a i (f (get a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do set a i (f i (get a i)) done
let fold_left_map f acc a =
  let step (acc, ys) x = let (acc, y) = f acc x in (acc, y :: ys) in
  let (acc, ys) = fold_left step (acc, []) a in
  (acc, of_list (List.rev ys))
let exists2 p a b =
  let rec from i = i < length a && (p (get a i) (get b i) || from (i + 1)) in
  if length a <> length b then invalid_arg "Array.exists2" else from 0
let for_all2 p a b =
  let rec from i = i = length a || (p (get a i) (get b i) && from (i + 1)) in
  if length a <> length b then invalid_arg "Array.for_all2" else from 0
let memq x a = exists (fun y -> y == x) a
let find_mapi f a =
  let rec from i =
    if i = length a then None else match f i (get a i) with None -> from (i + 1) | found -> found in
  from 0
let find_map f a = find_mapi (fun _ x -> f x) a
let find_index p a = find_mapi (fun i x -> if p x then Some i else None) a
let split a = (map fst a, map snd a)
let combine a b =
  if length a <> length b then invalid_arg "Array.combine"
  else init (length a) (fun i -> (get a i, get b i))
let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then
      invalid_arg
        ("Array.shuffle: 'rand " ^ string_of_int (i + 1) ^ "' returned " ^ string_of_int j
         ^ ", out of expected range [0; " ^ string_of_int i ^ "]");
    let x = get a i in
    set a i (get a j);
    set a j x
  done
let to_seq a = Seq.indexed' (fun () -> length a) (fun i -> get a i)
let to_seqi a = Seq.indexed' (fun () -> length a) (fun i -> (i, get a i))
let of_seq s = of_list (List.of_seq s)

module Floatarray = struct
  let create n : floatarray = make n 0.
  let length (a : floatarray) = length a
  let get (a : floatarray) i = get a i
  let set (a : floatarray) i x = set a i x
  let unsafe_get a i = get a i
  let unsafe_set a i x = set a i x
end
