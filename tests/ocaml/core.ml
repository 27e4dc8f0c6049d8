(* Records, labels, polymorphic variants, patterns, exceptions and the order of evaluation. *)
type 'a cell = { mutable value : 'a; name : string }
type size = { name : string; width : int }
type shape = Dot | Box of { mutable side : int; label : char } | Many of shape list
type message = ..
type message += Ping | Text of string

let say n = print_int n; print_char ' '; n
let rename (c : _ cell) name = { c with name }
let bump c = c.value <- c.value + 1
let label { name; _ } = name
let rec area = function
  | Dot -> 0
  | Box { side; label = 'a' .. 'm' } -> side * side
  | Box b -> b.side <- b.side + 1; b.side
  | Many shapes -> List.fold_left (fun sum s -> sum + area s) 0 shapes
let describe = function Ping -> "ping" | Text s -> s | _ -> "other"

let range ?(from = 0) ?step ~upto () =
  let step = Option.value step ~default:1 in
  List.init ((upto - from) / step) (fun i -> from + i * step)
let to_ten = range ~upto:10
let subtract ~minuend ~subtrahend = minuend - subtrahend
let apply f = f ~left:1 ~right:2

type basic = [ `Zero | `Succ of int ]
type extended = [ basic | `Neg of basic ]
let basic : basic -> int = function `Zero -> 0 | `Succ n -> n + 1
let extended : extended -> int = function #basic as b -> basic b | `Neg b -> -basic b
let open_ended = function `A -> 1 | _ -> 0
let widen b = (b : basic :> extended)

let ( let* ) = Option.bind
let ( and* ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None
let ( .%() ) l i = List.nth l i
let sum a b = let* x = a and* y = b in Some (x + y)

let first (type a) (p : a -> bool) l =
  let exception Found of a in
  try List.iter (fun x -> if p x then raise (Found x)) l; None with Found x -> Some x

type _ term = Int : int -> int term | Pair : 'a term * 'b term -> ('a * 'b) term | Fst : ('a * 'b) term -> 'a term
let rec eval : type a. a term -> a = function
  | Int n -> n
  | Pair (a, b) -> (eval a, eval b)
  | Fst p -> fst (eval p)

type 'a nested = Flat of 'a | Nest of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Nest n -> 1 + depth n
type mapper = { map : 'a. 'a list -> 'a list }
let twice { map } = (map [1; 2], map ["a"])

let rec ones = 1 :: ones
let general = List.rev []
let forced (lazy x) = x

let () =
  let c = { value = 1; name = "c" } in
  let d = rename c "d" in
  bump c;
  Printf.printf "%d %d %s %s\n" c.value d.value d.name (label { name = "s"; width = 1 });
  let box = Box { side = 2; label = 'z' } in
  Printf.printf "%d %s\n" (area (Many [Dot; box; box; Box { side = 3; label = 'b' }])) (describe (Text "t"));
  List.iter (fun l -> List.iter (Printf.printf "%d,") l; print_newline ()) [to_ten ~step:4 (); range ~upto:3 ?from:(Some 1) ()];
  Printf.printf "%d %d %d\n" (subtract ~subtrahend:1 ~minuend:5) (subtract 5 2) (apply (fun ~left ~right -> left - right));
  Printf.printf "%d %d %d\n" (extended (`Neg (`Succ 1))) (extended (widen `Zero)) (open_ended `B);
  Printf.printf "%d %d %d\n" (Option.get (sum (Some 1) (Some 2))) [4; 5].%(1) (Option.get (first (( < ) 1) [1; 2; 3]));
  Printf.printf "%d %d %d %d\n" (eval (Fst (Pair (Int 1, Int 2)))) (depth (Nest (Flat (1, 2)))) (List.hd (fst (twice { map = List.rev }))) (List.nth ones 9);
  Printf.printf "%d %d\n" (List.length (1 :: general) + List.length ("a" :: general)) (forced (lazy 3));
  ignore (say 1 + say 2, [say 3; say 4], [| say 5; say 6 |], { value = say 7; name = string_of_int (say 8) });
  (match say 1, say 2 with _ -> ());
  let a = say 1 and b = say 2 in
  for _ = say a to say b do print_string "." done;
  print_endline (match List.find (( = ) 0) [] with 0 | exception Not_found -> "either" | _ -> "neither")

type _ Effect.t += Next : int Effect.t | Yield : int -> unit Effect.t

let counting f =
  let n = ref 0 in
  match f () with
  | result -> result
  | effect Next, k -> incr n; if !n > 2 then Effect.Deep.discontinue k Exit else Effect.Deep.continue k !n
let collect f =
  let open Effect.Deep in
  match_with f () {
    retc = (fun () -> []);
    exnc = raise;
    effc = (fun (type a) (e : a Effect.t) ->
        match e with Yield n -> Some (fun (k : (a, _) continuation) -> n :: continue k ()) | _ -> None);
  }

let () =
  let yields () = try while true do Effect.perform (Yield (Effect.perform Next)) done with Exit -> () in
  List.iter print_int (counting (fun () -> collect yields))
