type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external neg : float -> float = "~-."
external add : float -> float -> float = "+."
external sub : float -> float -> float = "-."
external mul : float -> float -> float = "*."
external div : float -> float -> float = "/."
external pow : float -> float -> float = "**"
external rem : float -> float -> float = "mod_float"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external copy_sign : float -> float -> float = "copysign"
external next_after : float -> float -> float = "Float.next_after"
external exp : float -> float = "exp"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external expm1 : float -> float = "expm1"
external log1p : float -> float = "log1p"
external cos : float -> float = "cos"
external sin : float -> float = "sin"
external tan : float -> float = "tan"
external acos : float -> float = "acos"
external asin : float -> float = "asin"
external atan : float -> float = "atan"
external cosh : float -> float = "cosh"
external sinh : float -> float = "sinh"
external tanh : float -> float = "tanh"
external acosh : float -> float = "acosh"
external asinh : float -> float = "asinh"
external atanh : float -> float = "atanh"
external ceil : float -> float = "ceil"
external floor : float -> float = "floor"
external cbrt : float -> float = "Float.cbrt"
external exp2 : float -> float = "Float.exp2"
external log2 : float -> float = "Float.log2"
external erf : float -> float = "Float.erf"
external erfc : float -> float = "Float.erfc"
external trunc : float -> float = "Float.trunc"
external round : float -> float = "Float.round"
external fma : float -> float -> float -> float = "Float.fma"
external ldexp : float -> int -> float = "ldexp"
external of_string : string -> float = "float_of_string"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let quiet_nan = nan
let signaling_nan = Int64.float_of_bits 0x7FF0000000000001L
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float

let abs x = abs_float x
let sqrt x = sqrt x
let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let frexp x = frexp x
let modf x = modf x
let of_int n = float_of_int n
let to_int x = int_of_float x
let of_string_opt s = float_of_string_opt s
let to_string x = string_of_float x
let classify_float x = classify_float x
let is_nan (x : float) = x <> x
let is_finite x = abs_float x < infinity
let is_infinite x = abs_float x = infinity
let is_integer x = is_finite x && floor x = x
let sign_bit x = copysign 1. x < 0.
let compare (a : t) (b : t) = compare a b
let equal a b = compare a b = 0
let hash (x : t) = Internal'.hash 0 x
let seeded_hash seed (x : t) = Internal'.hash seed x

(* A NaN wins, and -0 is less than 0. *)
let min x y = if is_nan x || x < y || (x = y && 1. /. x < 0.) then x else y
let max x y = if is_nan x || x > y || (x = y && 1. /. x > 0.) then x else y
let min_max x y = (min x y, max x y)
let min_num x y = if is_nan x then y else if is_nan y then x else min x y
let max_num x y = if is_nan x then y else if is_nan y then x else max x y
let min_max_num x y = (min_num x y, max_num x y)

module Array = struct
  type t = floatarray

  let length : t -> int = Array.length
  let get : t -> int -> float = Array.get
  let set : t -> int -> float -> unit = Array.set
  let make : int -> float -> t = Array.make
  let create : int -> t = Array.create_float
  let init : int -> (int -> float) -> t = Array.init
  let make_matrix : int -> int -> float -> t array = Array.make_matrix
  let init_matrix : int -> int -> (int -> int -> float) -> t array = Array.init_matrix
  let append : t -> t -> t = Array.append
  let concat : t list -> t = Array.concat
  let sub : t -> int -> int -> t = Array.sub
  let copy : t -> t = Array.copy
  let fill : t -> int -> int -> float -> unit = Array.fill
  let blit : t -> int -> t -> int -> int -> unit = Array.blit
  let to_list : t -> float list = Array.to_list
  let of_list : float list -> t = Array.of_list
  let iter : (float -> unit) -> t -> unit = Array.iter
  let iteri : (int -> float -> unit) -> t -> unit = Array.iteri
  let map : (float -> float) -> t -> t = Array.map
  let map_inplace : (float -> float) -> t -> unit = Array.map_inplace
  let mapi : (int -> float -> float) -> t -> t = Array.mapi
  let mapi_inplace : (int -> float -> float) -> t -> unit = Array.mapi_inplace
  let fold_left : ('acc -> float -> 'acc) -> 'acc -> t -> 'acc = Array.fold_left
  let fold_right : (float -> 'acc -> 'acc) -> t -> 'acc -> 'acc = Array.fold_right
  let iter2 : (float -> float -> unit) -> t -> t -> unit = Array.iter2
  let map2 : (float -> float -> float) -> t -> t -> t = Array.map2
  let for_all : (float -> bool) -> t -> bool = Array.for_all
  let exists : (float -> bool) -> t -> bool = Array.exists
  let mem : float -> t -> bool = Array.mem
  let mem_ieee : float -> t -> bool = fun x a -> Array.exists (fun y -> y = x) a
  let find_opt : (float -> bool) -> t -> float option = Array.find_opt
  let find_index : (float -> bool) -> t -> int option = Array.find_index
  let find_map : (float -> 'a option) -> t -> 'a option = Array.find_map
  let find_mapi : (int -> float -> 'a option) -> t -> 'a option = Array.find_mapi
  let sort : (float -> float -> int) -> t -> unit = Array.sort
  let stable_sort : (float -> float -> int) -> t -> unit = Array.stable_sort
  let fast_sort : (float -> float -> int) -> t -> unit = Array.fast_sort
  let shuffle : rand:(int -> int) -> t -> unit = Array.shuffle
  let to_seq : t -> float Seq.t = Array.to_seq
  let to_seqi : t -> (int * float) Seq.t = Array.to_seqi
  let of_seq : float Seq.t -> t = Array.of_seq
  let map_to_array : (float -> 'a) -> t -> 'a array = Array.map
  let map_from_array : ('a -> float) -> 'a array -> t = Array.map
  let unsafe_get : t -> int -> float = Array.unsafe_get
  let unsafe_set : t -> int -> float -> unit = Array.unsafe_set
end

module ArrayLabels = struct
  include Array

  let init a ~f = Array.init a f
  let make_matrix ~dimx ~dimy a = Array.make_matrix dimx dimy a
  let init_matrix ~dimx ~dimy ~f = Array.init_matrix dimx dimy f
  let sub a ~pos ~len = Array.sub a pos len
  let fill a ~pos ~len b = Array.fill a pos len b
  let blit ~src ~src_pos ~dst ~dst_pos ~len = Array.blit src src_pos dst dst_pos len
  let iter ~f a = Array.iter f a
  let iteri ~f a = Array.iteri f a
  let map ~f a = Array.map f a
  let map_inplace ~f a = Array.map_inplace f a
  let mapi ~f a = Array.mapi f a
  let mapi_inplace ~f a = Array.mapi_inplace f a
  let fold_left ~f ~init a = Array.fold_left f init a
  let fold_right ~f a ~init = Array.fold_right f a init
  let iter2 ~f a b = Array.iter2 f a b
  let map2 ~f a b = Array.map2 f a b
  let for_all ~f a = Array.for_all f a
  let exists ~f a = Array.exists f a
  let mem a ~set = Array.mem a set
  let mem_ieee a ~set = Array.mem_ieee a set
  let find_opt ~f a = Array.find_opt f a
  let find_index ~f a = Array.find_index f a
  let find_map ~f a = Array.find_map f a
  let find_mapi ~f a = Array.find_mapi f a
  let sort ~cmp a = Array.sort cmp a
  let stable_sort ~cmp a = Array.stable_sort cmp a
  let fast_sort ~cmp a = Array.fast_sort cmp a
  let map_to_array ~f a = Array.map_to_array f a
  let map_from_array ~f a = Array.map_from_array f a
end
