type t = Scalar' of int
type utf_decode = Decoded' of bool * int * t

let shown' spec n = Internal'.format_integer spec (Internal'.of_int n)

let min = Scalar' 0
let max = Scalar' 0x10FFFF
let bom = Scalar' 0xFEFF
let rep = Scalar' 0xFFFD
let is_valid n = (0 <= n && n < 0xD800) || (0xDFFF < n && n <= 0x10FFFF)
let unsafe_of_int n = Scalar' n
let of_int n =
  if is_valid n then Scalar' n else invalid_arg (shown' "%X" n ^ " is not a Unicode scalar value")
let to_int (Scalar' n) = n
let succ (Scalar' n) =
  if n = 0x10FFFF then invalid_arg "U+10FFFF has no successor"
  else Scalar' (if n = 0xD7FF then 0xE000 else n + 1)
let pred (Scalar' n) =
  if n = 0 then invalid_arg "U+0000 has no predecessor"
  else Scalar' (if n = 0xE000 then 0xD7FF else n - 1)
let is_char (Scalar' n) = n < 256
let of_char c = Scalar' (Char.code c)
let unsafe_to_char (Scalar' n) = Char.unsafe_chr n
let to_char (Scalar' n) =
  if n < 256 then Char.unsafe_chr n
  else invalid_arg ("U+" ^ shown' "%04X" n ^ " is not a latin1 character")
let equal (Scalar' a) (Scalar' b) = a = b
let compare (Scalar' a) (Scalar' b) = compare a b
let hash (Scalar' n) = Internal'.hash 0 n
let seeded_hash seed (Scalar' n) = Internal'.hash seed n

let utf_decode length u = Decoded' (true, length, u)
let utf_decode_invalid length = Decoded' (false, length, rep)
let utf_decode_is_valid (Decoded' (valid, _, _)) = valid
let utf_decode_length (Decoded' (_, length, _)) = length
let utf_decode_uchar (Decoded' (_, _, u)) = u
let utf_8_byte_length (Scalar' n) =
  if n < 0x80 then 1 else if n < 0x800 then 2 else if n < 0x10000 then 3 else 4
let utf_16_byte_length (Scalar' n) = if n < 0x10000 then 2 else 4
