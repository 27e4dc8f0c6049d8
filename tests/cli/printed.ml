module Shape = struct type t = { side : int; mutable seen : bool } let scale = ref 2 end
let show c = Format.printf "%a@." print_code c
let table = [| 1 |] and n = 3
let () =
  show .<fun x -> let r = ref (x + n * 2) in r := !r - 1; table.(!r)>.;
  show .<fun ?(by = 1) ~into s -> s.Shape.seen <- true; into { s with side = by * !Shape.scale }>.;
  show .<function `A (a, 'x' .. 'z') -> lazy (-a) | _ -> raise Queue.Empty>.;
  show .<List.fold_left ( + ) 0 (1 :: 2 :: []) |> Printf.sprintf "%d%%\n">.;
  show .<fun x -> .~(genlet .<x + 1>.) + .~(genlet ~name:"if" .<succ 2>.)>.;
  show (make_match .<[1]>. [.<fun [] -> 0>. [@metaocaml.functionliteral]; .<function x :: _ -> x>. [@metaocaml.functionliteral]]);
  show .<fun c -> .<.~c + Unix.getpid ()>.>.;
  show .<let rec ones = 1 :: ones in if Sys.time () > 0. then ones else (assert false; [])>.;
  show .<object method m = 1 end>.
