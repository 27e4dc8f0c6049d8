(* The contents of a buffer are the first [length'] bytes of [store']. *)
type t = { mutable store' : string; mutable length' : int }

let create (_ : int) = { store' = ""; length' = 0 }
let length b = b.length'
let contents b = String.sub b.store' 0 b.length'
let to_bytes b = Bytes.of_string (contents b)
let clear b = b.length' <- 0
let reset b = b.length' <- 0; b.store' <- ""
let truncate b n = if n < 0 || n > b.length' then invalid_arg "Buffer.truncate" else b.length' <- n
let nth b i = if i < 0 || i >= b.length' then invalid_arg "Buffer.nth" else String.get b.store' i
let sub b start n =
  if outside' b.length' start n then invalid_arg "Buffer.sub" else String.sub b.store' start n
let blit b from target start n =
  if outside' b.length' from n || outside' (Bytes.length target) start n
  then invalid_arg "Buffer.blit"
  else String.blit b.store' from target start n
let output_buffer channel b = output_string channel (contents b)

let add_string b s =
  let needed = b.length' + String.length s in
  if needed > String.length b.store' then b.store' <- b.store' ^ String.make (needed + 16) ' ';
  String.overwrite' b.store' b.length' s;
  b.length' <- needed
let add_char b c = add_string b (String.make 1 c)
let add_bytes b bytes = add_string b (Bytes.to_string bytes)
let add_buffer b other = add_string b (contents other)
let add_substring b s start n =
  if outside' (String.length s) start n then invalid_arg "Buffer.add_substring"
  else add_string b (String.sub s start n)
let add_subbytes b bytes start n =
  if outside' (Bytes.length bytes) start n then invalid_arg "Buffer.add_subbytes"
  else add_string b (Bytes.sub_string bytes start n)
val add_channel : t -> in_channel -> int -> unit

(* Replaces $name, $(name) and ${name}. A backslash quotes a dollar sign. *)
let add_substitute b f s =
  let size = String.length s in
  let rec name_end i =
    match if i < size then String.get s i else ' ' with
    | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> name_end (i + 1)
    | _ -> i in
  let rec closer opening closing depth i =
    if i = size then None
    else if String.get s i = opening then closer opening closing (depth + 1) (i + 1)
    else if String.get s i <> closing then closer opening closing depth (i + 1)
    else if depth = 0 then Some i
    else closer opening closing (depth - 1) (i + 1) in
  let rec from i =
    if i < size then
      match String.get s i, if i + 1 < size then String.get s (i + 1) else ' ' with
      | '\\', '$' -> add_char b '$'; from (i + 2)
      | '$', ('(' | '{' as opening) ->
        (match closer opening (if opening = '(' then ')' else '}') 0 (i + 2) with
         | Some stop -> replace (i + 2) stop (stop + 1)
         | None -> add_char b '$'; from (i + 1))
      | '$', _ when name_end (i + 1) > i + 1 ->
        let stop = name_end (i + 1) in
        replace (i + 1) stop stop
      | c, _ -> add_char b c; from (i + 1)
  and replace start stop next = add_string b (f (String.sub s start (stop - start))); from next in
  from 0

let to_seq b = Seq.indexed' (fun () -> b.length') (fun i -> nth b i)
let to_seqi b = Seq.indexed' (fun () -> b.length') (fun i -> (i, nth b i))
let add_seq b chars = Seq.iter (fun c -> add_char b c) chars
let of_seq chars = let b = create 0 in add_seq b chars; b

let add_utf_8_uchar b u = add_string b (Bytes.utf_8' u)
let add_utf_16be_uchar b u = add_string b (Bytes.utf_16' Bytes.be' u)
let add_utf_16le_uchar b u = add_string b (Bytes.utf_16' Bytes.le' u)
let add_uint8 b n = add_string b (Bytes.le' 1 (Int64.of_int n))
let add_int8 b n = add_string b (Bytes.le' 1 (Int64.of_int n))
let add_uint16_le b n = add_string b (Bytes.le' 2 (Int64.of_int n))
let add_uint16_be b n = add_string b (Bytes.be' 2 (Int64.of_int n))
let add_uint16_ne b n = add_string b (Bytes.le' 2 (Int64.of_int n))
let add_int16_le b n = add_string b (Bytes.le' 2 (Int64.of_int n))
let add_int16_be b n = add_string b (Bytes.be' 2 (Int64.of_int n))
let add_int16_ne b n = add_string b (Bytes.le' 2 (Int64.of_int n))
let add_int32_le b n = add_string b (Bytes.le' 4 (Int64.of_int32 n))
let add_int32_be b n = add_string b (Bytes.be' 4 (Int64.of_int32 n))
let add_int32_ne b n = add_string b (Bytes.le' 4 (Int64.of_int32 n))
let add_int64_le b n = add_string b (Bytes.le' 8 n)
let add_int64_be b n = add_string b (Bytes.be' 8 n)
let add_int64_ne b n = add_string b (Bytes.le' 8 n)
