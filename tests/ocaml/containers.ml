(* Lists, arrays, sequences, tables, maps and sets, with the order of their calls. *)
let ints l = print_endline (String.concat " " (List.map string_of_int l))
let noisy n = print_int n; n
let attempt f = try f () with e -> print_endline (Printexc.to_string e)
let l = [3; 1; 4; 1; 5; 9; 2; 6]

let () =
  ints (List.map noisy l);
  ints (List.init 4 noisy);
  ints (List.rev_map2 (fun a b -> noisy a + b) l l);
  ints (List.filter_map (fun n -> if noisy n > 2 then Some (-n) else None) l);
  ints (List.concat_map (fun n -> [noisy n; 0]) [1; 2]);
  ints (List.fold_right (fun n acc -> noisy n :: acc) l []);
  ints (List.sort_uniq compare l @ List.take_while (( <> ) 5) l @ List.drop 6 l);
  ints (fst (List.partition_map (fun n -> if n mod 2 = 0 then Either.Left n else Right ()) l));
  ints [List.compare_lengths l []; List.compare_length_with l 8; List.compare_length_with [] (-1); List.length (List.init 20_000 Fun.id)];
  ints (List.map snd (List.stable_sort (fun (a, _) (b, _) -> compare a b) (List.mapi (fun i n -> (n, i)) l)));
  ints (ListLabels.fold_left ~init:[] ~f:(fun acc n -> n :: acc) l);
  attempt (fun () -> ints [List.nth l 8]);
  attempt (fun () -> ints (List.map2 ( + ) l []));
  attempt (fun () -> ints [Option.get None; Result.get_ok (Ok 1)])

let () =
  let a = Array.init 5 noisy in
  let show a = ints (Array.to_list a) in
  Array.blit a 0 a 1 3;
  show (Array.append a (Array.map noisy (Array.sub a 3 2)));
  Array.mapi_inplace ( * ) a;
  show (snd (Array.fold_left_map (fun sum n -> (sum + n, sum)) 0 a));
  Array.iter show (Array.init_matrix 2 2 (fun i j -> noisy (2 * i + j)));
  Array.shuffle ~rand:(fun n -> n / 2) a;
  show a;
  Array.sort (fun a b -> b - a) a;
  show (Array.of_seq (Array.to_seq a));
  attempt (fun () -> show (Array.sub a 4 2));
  attempt (fun () -> show (Array.make (-1) 0));
  attempt (fun () -> ignore (Array.for_all2 ( = ) a [||]))

let () =
  let show s = ints (List.of_seq s) and three = Seq.init 3 noisy in
  show (Seq.take 4 (Seq.filter (fun n -> n mod 3 = 0) (Seq.ints 1)));
  show (Seq.take 7 (Seq.cycle three));
  show (Seq.scan ( + ) 0 (Seq.drop 1 three));
  show (Seq.map2 ( * ) three (Seq.iterate (( * ) 2) 1));
  show (Seq.sorted_merge compare (List.to_seq [1; 4]) (List.to_seq [2; 3; 5]));
  show (Seq.map Seq.length (Seq.group ( = ) (List.to_seq [1; 1; 2; 1])));
  show (Seq.concat (Seq.transpose (List.to_seq [List.to_seq [1; 2]; List.to_seq [3]])));
  let kept = Seq.memoize three and once = Seq.once three in
  show (Seq.append kept kept);
  attempt (fun () -> show (Seq.interleave once once));
  let suspended = lazy (noisy 8) in
  ints [Bool.to_int (Lazy.is_val suspended)];
  ints [Lazy.force suspended; Lazy.force (Lazy.map succ suspended)];
  let rec cyclic = lazy (Lazy.force cyclic + 1) in
  attempt (fun () -> ints [Lazy.force cyclic]);
  attempt (fun () -> Fun.protect ~finally:(fun () -> print_string "finally ") (fun () -> raise Exit))

let () =
  let q = Queue.of_seq (List.to_seq l) and s = Stack.create () in
  Queue.push (Queue.pop q) q;
  Queue.iter (fun n -> Stack.push n s) q;
  Stack.drop s;
  ints (Stack.fold (fun acc n -> n :: acc) [Queue.length q; Queue.peek q] s);
  Queue.clear q;
  attempt (fun () -> ints [Queue.take q]);
  let t = Hashtbl.create 1 in
  for i = 1 to 80 do Hashtbl.add t ("k" ^ string_of_int (i mod 50)) i done;
  Hashtbl.remove t "k1";
  Hashtbl.replace t "k2" 0;
  Hashtbl.filter_map_inplace (fun _ n -> if n mod 7 = 3 then None else Some n) t;
  ints (Hashtbl.fold (fun _ n acc -> n :: acc) t (Hashtbl.find_all t "k4"));
  ints (Hashtbl.length t :: (Hashtbl.stats t).num_buckets :: List.of_seq (Hashtbl.to_seq_values t))

module Digits = Hashtbl.Make (struct type t = int let equal a b = a mod 10 = b mod 10 let hash n = n mod 10 end)
module Names = Map.Make (String)
module Ints = Set.Make (Int)

let () =
  let t = Digits.create 4 in
  List.iter (fun n -> Digits.replace t n n) [1; 12; 21; 5];
  ints (List.of_seq (Digits.to_seq_keys t));
  let m = List.fold_left (fun m n -> Names.add_to_list (string_of_int (n mod 4)) n m) Names.empty l in
  let sums = Names.map (fun l -> noisy (List.fold_left ( + ) 0 l)) m in
  let show m = print_endline (String.concat " " (List.map (fun (k, n) -> k ^ "=" ^ string_of_int n) (Names.bindings m))) in
  show (Names.union (fun _ a b -> Some (a - b)) sums (Names.of_list [("1", 1); ("z", 2)]));
  show (Names.merge (fun _ a b -> if b = None then a else None) sums (Names.singleton "2" ()));
  show (Names.update "0" (Option.map succ) (Names.filter (fun _ n -> n <> 3) sums));
  attempt (fun () -> ints [Names.find "?" sums]);
  let a = Ints.of_list l and b = Ints.of_seq (Seq.init 40 (fun n -> 3 * n)) in
  List.iter (fun s -> ints (Ints.elements s)) [Ints.inter a b; Ints.diff a b; Ints.map (fun n -> noisy n / 2) a; Ints.remove 4 (Ints.union a b)];
  ints [Ints.compare a b; Ints.find_first (fun n -> n > 50) b; Ints.max_elt a; Bool.to_int (Ints.add 3 a == a)];
  ints (List.of_seq (Seq.take 3 (Ints.to_rev_seq b)) @ List.of_seq (Ints.to_seq_from 5 a))
