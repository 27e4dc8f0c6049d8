type t = int64

external add : int64 -> int64 -> int64 = "Int64.add"
external sub : int64 -> int64 -> int64 = "Int64.sub"
external mul : int64 -> int64 -> int64 = "Int64.mul"
external div : int64 -> int64 -> int64 = "Int64.div"
external rem : int64 -> int64 -> int64 = "Int64.rem"
external logand : int64 -> int64 -> int64 = "Int64.logand"
external logor : int64 -> int64 -> int64 = "Int64.logor"
external logxor : int64 -> int64 -> int64 = "Int64.logxor"
external unsigned_div : int64 -> int64 -> int64 = "Int64.unsigned_div"
external unsigned_rem : int64 -> int64 -> int64 = "Int64.unsigned_rem"
external shift_left : int64 -> int -> int64 = "Int64.shift_left"
external shift_right : int64 -> int -> int64 = "Int64.shift_right"
external shift_right_logical : int64 -> int -> int64 = "Int64.shift_right_logical"
external of_int : int -> int64 = "Int64.of_int"
external to_int : int64 -> int = "Int64.to_int"
external of_float : float -> int64 = "Int64.of_float"
external to_float : int64 -> float = "Int64.to_float"
external of_int32 : int32 -> int64 = "Int64.of_int32"
external to_int32 : int64 -> int32 = "Int64.to_int32"
external of_nativeint : nativeint -> int64 = "Int64.of_nativeint"
external to_nativeint : int64 -> nativeint = "Int64.to_nativeint"
external of_string : string -> int64 = "Int64.of_string"
external bits_of_float : float -> int64 = "Int64.bits_of_float"
external float_of_bits : int64 -> float = "Int64.float_of_bits"

let to_string n = Internal'.format_integer "%Ld" n
let unsigned_to_int n = if 0L <= n && n <= 0x3FFFFFFFFFFFFFFFL then Some (to_int n) else None
let max_int = 0x7FFFFFFFFFFFFFFFL
let min_int = 0x8000000000000000L
let zero = 0L
let one = 1L
let minus_one = -1L
let neg n = sub 0L n
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let of_string_opt s = try Some (of_string s) with Failure _ -> None
let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = compare a b
let unsigned_compare (a : t) (b : t) = compare (logxor a min_int) (logxor b min_int)
let min (a : t) (b : t) = if a <= b then a else b
let max (a : t) (b : t) = if a >= b then a else b
let hash (n : t) = Internal'.hash 0 n
let seeded_hash seed (n : t) = Internal'.hash seed n

val format : string -> int64 -> string
