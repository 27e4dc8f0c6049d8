type t = int

external neg : int -> int = "~-"
external add : int -> int -> int = "+"
external sub : int -> int -> int = "-"
external mul : int -> int -> int = "*"
external div : int -> int -> int = "/"
external rem : int -> int -> int = "mod"
external logand : int -> int -> int = "land"
external logor : int -> int -> int = "lor"
external logxor : int -> int -> int = "lxor"
external shift_left : int -> int -> int = "lsl"
external shift_right : int -> int -> int = "asr"
external shift_right_logical : int -> int -> int = "lsr"
external to_float : int -> float = "float_of_int"
external of_float : float -> int = "int_of_float"

let zero = 0
let one = 1
let minus_one = -1
let max_int = max_int
let min_int = min_int
let succ n = n + 1
let pred n = n - 1
let abs n = abs n
let lognot n = lnot n
let min (a : int) b = min a b
let max (a : int) b = max a b
let equal (a : int) b = a = b
let compare (a : int) b = compare a b
let to_string n = string_of_int n
let hash (n : int) = Internal'.hash 0 n
let seeded_hash seed (n : int) = Internal'.hash seed n
