(* Pseudo-random numbers, by SplitMix64 (Steele, Lea and Flood, 2014). They are not the numbers that
   OCaml draws from the same seed. [self_init] takes a fixed seed, so that a run can be repeated. *)

module State = struct
  type t = { mutable counter' : int64 }

  let bits64 s =
    let stir shift n = Int64.logxor n (Int64.shift_right_logical n shift) in
    s.counter' <- Int64.add s.counter' 0x9E3779B97F4A7C15L;
    let n = Int64.mul (stir 30 s.counter') 0xBF58476D1CE4E5B9L in
    stir 31 (Int64.mul (stir 27 n) 0x94D049BB133111EBL)
  let make seeds =
    let s = { counter' = 0L } in
    Array.iter (fun seed -> s.counter' <- Int64.logxor (bits64 s) (Int64.of_int seed)) seeds;
    s
  let make_self_init () = { counter' = 1L }
  let copy s = { counter' = s.counter' }
  let split s = { counter' = bits64 s }
  let to_binary_string s = Bytes.le' 8 s.counter'
  let of_binary_string text =
    if String.length text <> 8 then failwith "Random.State.of_binary_string"
    else { counter' = String.get_int64_le text 0 }

  let top' s count = Int64.to_int (Int64.shift_right_logical (bits64 s) (64 - count))
  let bits s = top' s 30
  let bits32 s = Int32.of_int (top' s 32)
  let nativebits s = Int64.to_nativeint (bits64 s)
  let bool s = top' s 1 = 1
  let float s bound = ldexp (float_of_int (top' s 53)) (-53) *. bound

  (* Draws again after a number from the last, short run of remainders, so each is as likely. *)
  let rec between' name s low high =
    let count = Int64.succ (Int64.sub high low) and n = bits64 s in
    if high < low then invalid_arg ("Random." ^ name)
    else if count = 0L then n
    else
      let rest = Int64.unsigned_rem n count in
      if Int64.unsigned_compare (Int64.sub n rest) (Int64.neg count) > 0
      then between' name s low high
      else Int64.add low rest
  let below' name s bound = between' name s 0L (if bound > 0L then Int64.pred bound else -1L)
  let int s bound =
    Int64.to_int (below' "int" s (if bound > 0x3FFFFFFF then 0L else Int64.of_int bound))
  let full_int s bound = Int64.to_int (below' "full_int" s (Int64.of_int bound))
  let int32 s bound = Int64.to_int32 (below' "int32" s (Int64.of_int32 bound))
  let int64 s bound = below' "int64" s bound
  let nativeint s bound = Int64.to_nativeint (below' "int64" s (Int64.of_nativeint bound))
  let int_in_range s ~min ~max =
    Int64.to_int (between' "int_in_range" s (Int64.of_int min) (Int64.of_int max))
  let int32_in_range s ~min ~max =
    Int64.to_int32 (between' "int32_in_range" s (Int64.of_int32 min) (Int64.of_int32 max))
  let int64_in_range s ~min ~max = between' "int64_in_range" s min max
  let nativeint_in_range s ~min ~max =
    let wide = Int64.of_nativeint in
    Int64.to_nativeint (between' "int64_in_range" s (wide min) (wide max))
end

let default' = { State.counter' = 0L }
let get_state () = State.copy default'
let set_state s = default'.State.counter' <- s.State.counter'
let full_init seeds = set_state (State.make seeds)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let split () = State.split default'
let bits () = State.bits default'
let bits32 () = State.bits32 default'
let bits64 () = State.bits64 default'
let nativebits () = State.nativebits default'
let bool () = State.bool default'
let int bound = State.int default' bound
let full_int bound = State.full_int default' bound
let int32 bound = State.int32 default' bound
let int64 bound = State.int64 default' bound
let nativeint bound = State.nativeint default' bound
let float bound = State.float default' bound
let int_in_range ~min ~max = State.int_in_range default' ~min ~max
let int32_in_range ~min ~max = State.int32_in_range default' ~min ~max
let int64_in_range ~min ~max = State.int64_in_range default' ~min ~max
let nativeint_in_range ~min ~max = State.nativeint_in_range default' ~min ~max
