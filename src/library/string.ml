type t = string

external length : string -> int = "String.length"
external get : string -> int -> char = "String.get"
external unsafe_get : string -> int -> char = "String.get"
external make : int -> char -> string = "String.make"
external sub : string -> int -> int -> string = "String.sub"
external escaped : string -> string = "String.escaped"
external uppercase_ascii : string -> string = "String.uppercase_ascii"
external lowercase_ascii : string -> string = "String.lowercase_ascii"
(* These two write in place, so they are only for a string that nothing else has. *)
external put' : string -> int -> char -> unit = "put_byte"
external overwrite' : string -> int -> string -> unit = "overwrite"

let empty = ""
let cat a b = a ^ b
let copy s = sub s 0 (length s)
let of_bytes (Internal'.Bytes' s : bytes) = copy s
let to_bytes s : bytes = Internal'.Bytes' (copy s)
let init n f =
  let s = make n ' ' in
  for i = 0 to n - 1 do put' s i (f i) done;
  copy s
let blit source from (Internal'.Bytes' target : bytes) start n =
  if outside' (length source) from n || outside' (length target) start n
  then invalid_arg "String.blit / Bytes.blit_string"
  else overwrite' target start (sub source from n)
let unsafe_blit source from target start n = blit source from target start n
(* Joining neighbours in rounds copies each byte a logarithmic number of times. *)
let rec concat separator l =
  let rec round = function a :: b :: rest -> (a ^ separator ^ b) :: round rest | short -> short in
  match l with [] -> "" | [s] -> s | _ -> concat separator (round l)

let iter f s = for i = 0 to length s - 1 do (f (get s i) : unit) done
let iteri f s = for i = 0 to length s - 1 do (f i (get s i) : unit) done
let map f s = init (length s) (fun i -> f (get s i))
let mapi f s = init (length s) (fun i -> f i (get s i))
let fold_left f acc s =
  let rec from i acc = if i = length s then acc else from (i + 1) (f acc (get s i)) in
  from 0 acc
let fold_right f s acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (get s i) acc) in
  from (length s - 1) acc
let exists p s =
  let rec from i = i < length s && (p (get s i) || from (i + 1)) in
  from 0
let for_all p s = not (exists (fun c -> not (p c)) s)

let with_first' change s = if s = "" then s else change (sub s 0 1) ^ sub s 1 (length s - 1)
let capitalize_ascii s = with_first' (fun first -> uppercase_ascii first) s
let uncapitalize_ascii s = with_first' (fun first -> lowercase_ascii first) s
let trim s =
  let blank i = match get s i with ' ' | '\t' | '\n' | '\r' | '\012' -> true | _ -> false in
  let rec first i = if i < length s && blank i then first (i + 1) else i in
  let start = first 0 in
  let rec stop i = if i > start && blank (i - 1) then stop (i - 1) else i in
  sub s start (stop (length s) - start)

(* Searching *)

let rec seek' step s i c =
  if i < 0 || i >= length s then None else if get s i = c then Some i else seek' step s (i + step) c
let refuse' name = invalid_arg ("String." ^ name ^ " / Bytes." ^ name)
let forwards' name s i c = if i < 0 || i > length s then refuse' name else seek' 1 s i c
let backwards' name s i c = if i < -1 || i >= length s then refuse' name else seek' (-1) s i c
let found' = function Some i -> i | None -> raise Not_found
let index_opt s c = seek' 1 s 0 c
let index s c = found' (index_opt s c)
let rindex_opt s c = seek' (-1) s (length s - 1) c
let rindex s c = found' (rindex_opt s c)
let index_from_opt s i c = forwards' "index_from_opt" s i c
let index_from s i c = found' (forwards' "index_from" s i c)
let rindex_from_opt s i c = backwards' "rindex_from_opt" s i c
let rindex_from s i c = found' (backwards' "rindex_from" s i c)
let contains s c = index_opt s c <> None
let contains_from s i c = forwards' "contains_from" s i c <> None
let rcontains_from s i c =
  if i < 0 then refuse' "rcontains_from" else backwards' "rcontains_from" s i c <> None
let starts_with ~prefix s = length prefix <= length s && sub s 0 (length prefix) = prefix
let ends_with ~suffix s =
  let start = length s - length suffix in
  start >= 0 && sub s start (length suffix) = suffix
let split_on_char c s =
  let rec from start =
    match seek' 1 s start c with
    | Some stop -> sub s start (stop - start) :: from (stop + 1)
    | None -> [sub s start (length s - start)] in
  from 0

let to_seq (s : t) = Seq.indexed' (fun () -> length s) (fun i -> get s i)
let to_seqi (s : t) = Seq.indexed' (fun () -> length s) (fun i -> (i, get s i))
let of_seq chars : t = concat "" (List.of_seq (Seq.map (fun c -> make 1 c) chars))

(* Binary numbers *)

let byte' s i = Char.code (get s i)
let signed' bits n = (n lsl (63 - bits)) asr (63 - bits)
let get_uint8 s i = byte' s i
let get_int8 s i = signed' 8 (byte' s i)
let get_uint16_le s i = byte' s i lor (byte' s (i + 1) lsl 8)
let get_uint16_be s i = (byte' s i lsl 8) lor byte' s (i + 1)
let get_int16_le s i = signed' 16 (get_uint16_le s i)
let get_int16_be s i = signed' 16 (get_uint16_be s i)
let get_int32_le s i = Int32.of_int (get_uint16_le s i lor (get_uint16_le s (i + 2) lsl 16))
let get_int32_be s i = Int32.of_int ((get_uint16_be s i lsl 16) lor get_uint16_be s (i + 2))
let halves' high low =
  Int64.logor (Int64.shift_left (Int64.of_int32 high) 32) (Int64.of_int (Int32.unsigned' low))
let get_int64_le s i = halves' (get_int32_le s (i + 4)) (get_int32_le s i)
let get_int64_be s i = halves' (get_int32_be s i) (get_int32_be s (i + 4))
let get_uint16_ne s i = get_uint16_le s i
let get_int16_ne s i = get_int16_le s i
let get_int32_ne s i = get_int32_le s i
let get_int64_ne s i = get_int64_le s i

(* Unicode *)

let get_utf_8_uchar (s : t) i =
  (* Reads up to byte [size], the next of which must be between [low] and [high]. *)
  let rec more size read n low high =
    if read = size then Uchar.utf_decode size (Uchar.unsafe_of_int n)
    else if i + read >= length s || byte' s (i + read) < low || byte' s (i + read) > high
    then Uchar.utf_decode_invalid read
    else more size (read + 1) ((n lsl 6) lor (byte' s (i + read) land 0x3F)) 0x80 0xBF in
  match byte' s i with
  | b when b < 0x80 -> more 1 1 b 0 0
  | b when b < 0xC2 || b > 0xF4 -> Uchar.utf_decode_invalid 1
  | b when b < 0xE0 -> more 2 1 (b land 0x1F) 0x80 0xBF
  | 0xE0 -> more 3 1 0 0xA0 0xBF
  | 0xED -> more 3 1 0xD 0x80 0x9F
  | b when b < 0xF0 -> more 3 1 (b land 0xF) 0x80 0xBF
  | 0xF0 -> more 4 1 0 0x90 0xBF
  | b -> more 4 1 (b land 7) 0x80 (if b = 0xF4 then 0x8F else 0xBF)
let get_utf_16' unit_at s i =
  let left = length s - i in
  if i < 0 || left <= 0 then invalid_arg "index out of bounds"
  else if left = 1 then Uchar.utf_decode_invalid 1
  else
    let high = unit_at s i in
    if high < 0xD800 || high > 0xDFFF then Uchar.utf_decode 2 (Uchar.unsafe_of_int high)
    else if high > 0xDBFF then Uchar.utf_decode_invalid 2
    else if left < 4 then Uchar.utf_decode_invalid left
    else
      let low = unit_at s (i + 2) - 0xDC00 in
      if low < 0 || low > 0x3FF then Uchar.utf_decode_invalid 2
      else Uchar.utf_decode 4 (Uchar.unsafe_of_int (0x10000 + ((high - 0xD800) lsl 10) + low))
let get_utf_16be_uchar (s : t) i = get_utf_16' get_uint16_be s i
let get_utf_16le_uchar (s : t) i = get_utf_16' get_uint16_le s i
let rec valid' decode s i =
  i >= length s
  || (let d = decode s i in
      Uchar.utf_decode_is_valid d && valid' decode s (i + Uchar.utf_decode_length d))
let is_valid_utf_8 (s : t) = valid' get_utf_8_uchar s 0
let is_valid_utf_16be (s : t) = valid' get_utf_16be_uchar s 0
let is_valid_utf_16le (s : t) = valid' get_utf_16le_uchar s 0

let equal (a : string) b = a = b
let compare (a : string) b = compare a b
let hash (s : t) = Internal'.hash 0 s
let seeded_hash seed (s : t) = Internal'.hash seed s

(* Until OCaml 5 *)

let create n : bytes = Internal'.Bytes' (make n '\000')
let set (Internal'.Bytes' s : bytes) i c = put' s i c
let unsafe_set b i c = set b i c
let fill (Internal'.Bytes' s : bytes) start n c =
  if outside' (length s) start n then refuse' "fill" else overwrite' s start (make n c)
let unsafe_fill b start n c = fill b start n c
let uppercase s = map Char.uppercase s
let lowercase s = map Char.lowercase s
let capitalize s = with_first' uppercase s
let uncapitalize s = with_first' lowercase s
