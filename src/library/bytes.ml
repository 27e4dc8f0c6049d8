(* Byte sequences. Each holds a string of its own, which it changes in place, so most functions here
   are String's. *)

type t = bytes

let text' (Internal'.Bytes' s : bytes) = s
(* For a string that was just made. *)
let own' s : bytes = Internal'.Bytes' s

let of_string s = String.to_bytes s
let to_string b = String.of_bytes b
let unsafe_of_string s = of_string s
let unsafe_to_string b = to_string b
let empty = own' ""
let create n = String.create n
let make n c = own' (String.make n c)
let init n f = own' (String.init n f)
let copy b = of_string (text' b)
let sub_string b start n = String.sub (text' b) start n
let sub b start n = own' (sub_string b start n)
let set b i c = String.set b i c
let unsafe_set b i c = set b i c
let fill b start n c = String.fill b start n c
let unsafe_fill b start n c = fill b start n c
let blit_string source from target start n = String.blit source from target start n
let unsafe_blit_string source from target start n = blit_string source from target start n
let length b = String.length (text' b)
let blit source from target start n =
  if outside' (length source) from n || outside' (length target) start n
  then invalid_arg "Bytes.blit"
  else blit_string (text' source) from target start n
let unsafe_blit source from target start n = blit source from target start n
let extend b left right =
  let longer = create (length b + left + right) in
  let from = max 0 (-left) and start = max 0 left in
  let n = min (length b - from) (length longer - start) in
  if n > 0 then blit b from longer start n;
  longer
let cat a b = of_string (text' a ^ text' b)
let concat separator l = of_string (String.concat (text' separator) (List.map text' l))
let split_on_char c b = List.map own' (String.split_on_char c (text' b))
let starts_with ~prefix b = String.starts_with ~prefix:(text' prefix) (text' b)
let ends_with ~suffix b = String.ends_with ~suffix:(text' suffix) (text' b)
let of_seq chars = of_string (String.of_seq chars)
let equal a b = text' a = text' b
let compare a b = compare (text' a) (text' b)

let trim b = of_string (String.trim (text' b))
let escaped b = of_string (String.escaped (text' b))
let uppercase_ascii b = of_string (String.uppercase_ascii (text' b))
let lowercase_ascii b = of_string (String.lowercase_ascii (text' b))
let capitalize_ascii b = of_string (String.capitalize_ascii (text' b))
let uncapitalize_ascii b = of_string (String.uncapitalize_ascii (text' b))
let uppercase b = of_string (String.uppercase (text' b))
let lowercase b = of_string (String.lowercase (text' b))
let capitalize b = of_string (String.capitalize (text' b))
let uncapitalize b = of_string (String.uncapitalize (text' b))
let unsafe_escape b = escaped b
let map f b = own' (String.map f (text' b))
let mapi f b = own' (String.mapi f (text' b))
let iter f b = String.iter f (text' b)
let iteri f b = String.iteri f (text' b)
let for_all f b = String.for_all f (text' b)
let exists f b = String.exists f (text' b)
let fold_left f acc b = String.fold_left f acc (text' b)
let fold_right f b acc = String.fold_right f (text' b) acc
let index b c = String.index (text' b) c
let index_opt b c = String.index_opt (text' b) c
let rindex b c = String.rindex (text' b) c
let rindex_opt b c = String.rindex_opt (text' b) c
let contains b c = String.contains (text' b) c
let index_from b i c = String.index_from (text' b) i c
let index_from_opt b i c = String.index_from_opt (text' b) i c
let rindex_from b i c = String.rindex_from (text' b) i c
let rindex_from_opt b i c = String.rindex_from_opt (text' b) i c
let contains_from b i c = String.contains_from (text' b) i c
let rcontains_from b i c = String.rcontains_from (text' b) i c
let to_seq b = String.to_seq (text' b)
let to_seqi b = String.to_seqi (text' b)
let is_valid_utf_8 b = String.is_valid_utf_8 (text' b)
let is_valid_utf_16be b = String.is_valid_utf_16be (text' b)
let is_valid_utf_16le b = String.is_valid_utf_16le (text' b)
let get b i = String.get (text' b) i
let unsafe_get b i = String.unsafe_get (text' b) i
let get_utf_8_uchar b i = String.get_utf_8_uchar (text' b) i
let get_utf_16be_uchar b i = String.get_utf_16be_uchar (text' b) i
let get_utf_16le_uchar b i = String.get_utf_16le_uchar (text' b) i
let get_uint8 b i = String.get_uint8 (text' b) i
let get_int8 b i = String.get_int8 (text' b) i
let get_uint16_le b i = String.get_uint16_le (text' b) i
let get_uint16_be b i = String.get_uint16_be (text' b) i
let get_uint16_ne b i = String.get_uint16_ne (text' b) i
let get_int16_le b i = String.get_int16_le (text' b) i
let get_int16_be b i = String.get_int16_be (text' b) i
let get_int16_ne b i = String.get_int16_ne (text' b) i
let get_int32_le b i = String.get_int32_le (text' b) i
let get_int32_be b i = String.get_int32_be (text' b) i
let get_int32_ne b i = String.get_int32_ne (text' b) i
let get_int64_le b i = String.get_int64_le (text' b) i
let get_int64_be b i = String.get_int64_be (text' b) i
let get_int64_ne b i = String.get_int64_ne (text' b) i

(* Encodings, as strings. [le'] and [be'] are the low [size] bytes of [n], in each order. *)

let byte' n i = Char.unsafe_chr (Int64.to_int (Int64.shift_right n (8 * i)))
let le' size n = String.init size (fun i -> byte' n i)
let be' size n = String.init size (fun i -> byte' n (size - 1 - i))
let utf_8' u =
  let n = Uchar.to_int u and size = Uchar.utf_8_byte_length u in
  let byte i =
    let bits = n lsr (6 * (size - 1 - i)) in
    if size = 1 then n
    else if i = 0 then (0xF00 lsr size) lor bits
    else 0x80 lor (bits land 0x3F) in
  String.init size (fun i -> Char.unsafe_chr (byte i))
let utf_16' order u =
  let n = Uchar.to_int u and encode n = order 2 (Int64.of_int n) in
  if n < 0x10000 then encode n
  else encode (0xD800 lor ((n - 0x10000) lsr 10)) ^ encode (0xDC00 lor (n land 0x3FF))

let write' b i s =
  if outside' (length b) i (String.length s) then invalid_arg "index out of bounds"
  else String.overwrite' (text' b) i s
let write_if_room' b i s =
  if i >= 0 && i < length b && i + String.length s > length b then 0
  else (write' b i s; String.length s)
let set_utf_8_uchar b i u = write_if_room' b i (utf_8' u)
let set_utf_16be_uchar b i u = write_if_room' b i (utf_16' be' u)
let set_utf_16le_uchar b i u = write_if_room' b i (utf_16' le' u)
let set_uint8 b i n = write' b i (le' 1 (Int64.of_int n))
let set_int8 b i n = write' b i (le' 1 (Int64.of_int n))
let set_uint16_le b i n = write' b i (le' 2 (Int64.of_int n))
let set_uint16_be b i n = write' b i (be' 2 (Int64.of_int n))
let set_uint16_ne b i n = write' b i (le' 2 (Int64.of_int n))
let set_int16_le b i n = write' b i (le' 2 (Int64.of_int n))
let set_int16_be b i n = write' b i (be' 2 (Int64.of_int n))
let set_int16_ne b i n = write' b i (le' 2 (Int64.of_int n))
let set_int32_le b i n = write' b i (le' 4 (Int64.of_int32 n))
let set_int32_be b i n = write' b i (be' 4 (Int64.of_int32 n))
let set_int32_ne b i n = write' b i (le' 4 (Int64.of_int32 n))
let set_int64_le b i n = write' b i (le' 8 n)
let set_int64_be b i n = write' b i (be' 8 n)
let set_int64_ne b i n = write' b i (le' 8 n)
