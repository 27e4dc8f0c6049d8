(* Integers of 64 bits, with the operations of Int64. *)

type t = nativeint

external wide' : nativeint -> int64 = "Int64.of_nativeint"
external native' : int64 -> nativeint = "Int64.to_nativeint"
external of_string : string -> nativeint = "Nativeint.of_string"

let size = 64
let add a b = native' (Int64.add (wide' a) (wide' b))
let sub a b = native' (Int64.sub (wide' a) (wide' b))
let mul a b = native' (Int64.mul (wide' a) (wide' b))
let div a b = native' (Int64.div (wide' a) (wide' b))
let rem a b = native' (Int64.rem (wide' a) (wide' b))
let logand a b = native' (Int64.logand (wide' a) (wide' b))
let logor a b = native' (Int64.logor (wide' a) (wide' b))
let logxor a b = native' (Int64.logxor (wide' a) (wide' b))
let unsigned_div a b = native' (Int64.unsigned_div (wide' a) (wide' b))
let unsigned_rem a b = native' (Int64.unsigned_rem (wide' a) (wide' b))
let shift_left n by = native' (Int64.shift_left (wide' n) by)
let shift_right n by = native' (Int64.shift_right (wide' n) by)
let shift_right_logical n by = native' (Int64.shift_right_logical (wide' n) by)
let of_int x = native' (Int64.of_int x)
let to_int n = Int64.to_int (wide' n)
let of_float x = native' (Int64.of_float x)
let to_float n = Int64.to_float (wide' n)
let of_int32 x = native' (Int64.of_int32 x)
let to_int32 n = Int64.to_int32 (wide' n)
let to_string n = Int64.to_string (wide' n)
let unsigned_to_int n = Int64.unsigned_to_int (wide' n)
let max_int = 0x7FFFFFFFFFFFFFFFn
let min_int = 0x8000000000000000n
let zero = 0n
let one = 1n
let minus_one = -1n
let neg n = sub 0n n
let succ n = add n 1n
let pred n = sub n 1n
let abs n = if n >= 0n then n else neg n
let lognot n = logxor n (-1n)
let of_string_opt s = try Some (of_string s) with Failure _ -> None
let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = compare a b
let unsigned_compare (a : t) (b : t) = compare (logxor a min_int) (logxor b min_int)
let min (a : t) (b : t) = if a <= b then a else b
let max (a : t) (b : t) = if a >= b then a else b
let hash (n : t) = Internal'.hash 0 n
let seeded_hash seed (n : t) = Internal'.hash seed n

val format : string -> nativeint -> string
