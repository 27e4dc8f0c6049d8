type t = char

external code : char -> int = "Char.code"
external unsafe_chr : int -> char = "Char.unsafe_chr"
external escaped : char -> string = "Char.escaped"
let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else unsafe_chr n
let lowercase_ascii c = match c with 'A' .. 'Z' -> unsafe_chr (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> unsafe_chr (code c - 32) | _ -> c
let compare (a : t) (b : t) = code a - code b
let equal (a : t) (b : t) = a = b
let hash (c : t) = Internal'.hash 0 c
let seeded_hash seed (c : t) = Internal'.hash seed c

(* Until OCaml 5, with the letters of Latin-1. *)
let lowercase c =
  match c with
  | '\192' .. '\214' | '\216' .. '\222' -> unsafe_chr (code c + 32)
  | _ -> lowercase_ascii c
let uppercase c =
  match c with
  | '\224' .. '\246' | '\248' .. '\254' -> unsafe_chr (code c - 32)
  | _ -> uppercase_ascii c
