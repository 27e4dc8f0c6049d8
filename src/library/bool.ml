type t = bool

external not : bool -> bool = "not"
external ( && ) : bool -> bool -> bool = "&&"
external ( || ) : bool -> bool -> bool = "||"
let equal (a : bool) b = a = b
let compare (a : bool) b = compare a b
let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let to_string b = string_of_bool b
let hash (b : bool) = Internal'.hash 0 b
let seeded_hash seed (b : bool) = Internal'.hash seed b
