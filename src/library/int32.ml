(* Each operation is done on integers of 63 bits, and then cut to 32. *)

type t = int32

external of_int : int -> int32 = "Int32.of_int"
external to_int : int32 -> int = "Int32.to_int"
external of_string : string -> int32 = "Int32.of_string"
external bits_of_float : float -> int32 = "Int32.bits_of_float"
external float_of_bits : int32 -> float = "Int32.float_of_bits"

let unsigned' n = to_int n land 0xFFFFFFFF
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = of_int (to_int a mod to_int b)
let logand a b = of_int (to_int a land to_int b)
let logor a b = of_int (to_int a lor to_int b)
let logxor a b = of_int (to_int a lxor to_int b)
let unsigned_div a b = of_int (unsigned' a / unsigned' b)
let unsigned_rem a b = of_int (unsigned' a mod unsigned' b)
let shift_left n by = of_int (to_int n lsl (by land 31))
let shift_right n by = of_int (to_int n asr (by land 31))
let shift_right_logical n by = of_int (unsigned' n lsr (by land 31))
let unsigned_to_int n = Some (unsigned' n)
let of_float x = of_int (int_of_float x)
let to_float n = float_of_int (to_int n)
let to_string n = string_of_int (to_int n)
let max_int = 0x7FFFFFFFl
let min_int = 0x80000000l
let zero = 0l
let one = 1l
let minus_one = -1l
let neg n = sub 0l n
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let of_string_opt s = try Some (of_string s) with Failure _ -> None
let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = compare a b
let unsigned_compare (a : t) (b : t) = compare (logxor a min_int) (logxor b min_int)
let min (a : t) (b : t) = if a <= b then a else b
let max (a : t) (b : t) = if a >= b then a else b
let hash (n : t) = Internal'.hash 0 n
let seeded_hash seed (n : t) = Internal'.hash seed n

val format : string -> int32 -> string
