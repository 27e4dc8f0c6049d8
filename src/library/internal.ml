(* The types that OCaml builds in, and what [lazy e] and format strings are lowered to. Stdlib
   depends on this file, so it declares the primitives that it uses. *)

external ( ! ) : 'a ref -> 'a = "!"
external ( := ) : 'a ref -> 'a -> unit = ":="
external ref : 'a -> 'a ref = "ref"
external raise : exn -> 'a = "raise"
external fill_star : string -> int -> string = "fill_star"
external format_integer : string -> int64 -> string = "format_integer"
external format_float : string -> float -> string = "format_float"
external format_string : string -> string -> string = "format_string"
external repeat : int -> char -> string = "String.make"
external of_int : int -> int64 = "Int64.of_int"
external of_int32 : int32 -> int64 = "Int64.of_int32"
external of_nativeint : nativeint -> int64 = "Int64.of_nativeint"

(* The second argument is 512 times the most leaves to read, plus the most values to visit. *)
external hash_within : int -> int -> 'a -> int = "hash"
let hash seed x = hash_within seed 5220 x

(* A string that nothing else refers to, and that is therefore written in place. *)
type bytes = Bytes' of string

(* Suspensions *)

type 'a progress = Delayed' of (unit -> 'a) | Running' | Done' of 'a | Failed' of exn
type 'a lazy_t = Lazy' of 'a progress ref

exception Undefined

let delay compute = Lazy' (ref (Delayed' compute))

let force (Lazy' state) =
  match !state with
  | Done' x -> x
  | Failed' e -> raise e
  | Running' -> raise Undefined
  | Delayed' compute ->
    state := Running';
    (match compute () with
     | x -> state := Done' x; x
     | exception e -> state := Failed' e; raise e)

(* Formats

   "x = %d" is [format "x = %d" (text "x = " (int "%d" stop))]. Each combinator takes the arguments
   of its directive, and adds a piece to a list that holds the latest first. [stop] hands that list
   to the printer, which is given first, so nothing is printed until every argument is there. *)

type ('b, 'c) piece =
  | Text' of string  (* from the format itself, where Format looks for "@" *)
  | Data' of string
  | Call' of ('b -> 'c)
  | Flush'
  | Star' of int  (* a width or a precision, which the next directive removes *)

type ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  | Format' of string * ((('b, 'c) piece list -> 'f) -> ('b, 'c) piece list -> 'a)

let format source pieces : ('a, 'b, 'c, 'd, 'd, 'f) format6 = Format' (source, pieces)

let stop finish (pieces : ('b, 'c) piece list) = finish pieces
let text s rest finish pieces = rest finish (Text' s :: pieces)
let literal s rest finish pieces = rest finish (Data' s :: pieces)
let flush rest finish pieces = rest finish (Flush' :: pieces)
let star rest finish pieces n = rest finish (Star' n :: pieces)
let action rest finish pieces print = rest finish (Call' print :: pieces)
let custom rest finish pieces print x = rest finish (Call' (fun out -> print out x) :: pieces)

let rec data show spec x = function
  | Star' n :: pieces -> data show (fill_star spec n) x pieces
  | pieces -> Data' (show spec x) :: pieces

let int64 spec rest finish pieces n = rest finish (data format_integer spec n pieces)
let int spec rest finish pieces n = int64 spec rest finish pieces (of_int n)
let int32 spec rest finish pieces n = int64 spec rest finish pieces (of_int32 n)
let nativeint spec rest finish pieces n = int64 spec rest finish pieces (of_nativeint n)
let float spec rest finish pieces x = rest finish (data format_float spec x pieces)
let string spec rest finish pieces s = rest finish (data format_string spec s pieces)
let char spec rest finish pieces c = string spec rest finish pieces (repeat 1 c)
let bool spec rest finish pieces b = string spec rest finish pieces (if b then "true" else "false")

(* Takes the arguments of a format, and gives [finish] its pieces from first to last. *)
let gather finish (Format' (_, pieces)) =
  let rec reverse later = function [] -> finish later | p :: rest -> reverse (p :: later) rest in
  pieces (reverse []) []
