(* What every program may name without a qualifier. *)

type bytes = Internal'.bytes
type 'a lazy_t = 'a Internal'.lazy_t
type floatarray = float array
type extension_constructor
type ('a, 'b) result = Ok of 'a | Error of 'b

(* Exceptions *)

exception Out_of_memory
exception Stack_overflow
exception Sys_error of string
exception End_of_file
exception Sys_blocked_io
exception Undefined_recursive_module of (string * int * int)

external raise : exn -> 'a = "raise"
external raise_notrace : exn -> 'a = "raise"
external invalid_arg : string -> 'a = "invalid_arg"
external failwith : string -> 'a = "failwith"

(* Comparisons and booleans *)

external ( = ) : 'a -> 'a -> bool = "="
external ( <> ) : 'a -> 'a -> bool = "<>"
external ( < ) : 'a -> 'a -> bool = "<"
external ( > ) : 'a -> 'a -> bool = ">"
external ( <= ) : 'a -> 'a -> bool = "<="
external ( >= ) : 'a -> 'a -> bool = ">="
external ( == ) : 'a -> 'a -> bool = "=="
external ( != ) : 'a -> 'a -> bool = "!="
external compare : 'a -> 'a -> int = "compare"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
external not : bool -> bool = "not"
external ( && ) : bool -> bool -> bool = "&&"
external ( || ) : bool -> bool -> bool = "||"
external ( & ) : bool -> bool -> bool = "&&"
external ( or ) : bool -> bool -> bool = "||"

(* Functions, pairs, lists and cells *)

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "|>"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "@@"
external ignore : 'a -> unit = "ignore"
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) a b = match a with [] -> b | x :: rest -> x :: (rest @ b)
external ref : 'a -> 'a ref = "ref"
external ( ! ) : 'a ref -> 'a = "!"
external ( := ) : 'a ref -> 'a -> unit = ":="

(* Integers *)

external ( + ) : int -> int -> int = "+"
external ( - ) : int -> int -> int = "-"
external ( * ) : int -> int -> int = "*"
external ( / ) : int -> int -> int = "/"
external ( mod ) : int -> int -> int = "mod"
external ( ~- ) : int -> int = "~-"
external ( land ) : int -> int -> int = "land"
external ( lor ) : int -> int -> int = "lor"
external ( lxor ) : int -> int -> int = "lxor"
external ( lsl ) : int -> int -> int = "lsl"
external ( lsr ) : int -> int -> int = "lsr"
external ( asr ) : int -> int -> int = "asr"
let ( ~+ ) (n : int) = n
let abs n = if n >= 0 then n else -n
let succ n = n + 1
let pred n = n - 1
let lnot n = n lxor -1
let incr r = r := !r + 1
let decr r = r := !r - 1
let max_int = 4611686018427387903
let min_int = -4611686018427387904

(* Floats *)

external ( +. ) : float -> float -> float = "+."
external ( -. ) : float -> float -> float = "-."
external ( *. ) : float -> float -> float = "*."
external ( /. ) : float -> float -> float = "/."
external ( ** ) : float -> float -> float = "**"
external ( ~-. ) : float -> float = "~-."
let ( ~+. ) (x : float) = x
external sqrt : float -> float = "sqrt"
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
external abs_float : float -> float = "abs_float"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external copysign : float -> float -> float = "copysign"
external mod_float : float -> float -> float = "mod_float"
external ldexp : float -> int -> float = "ldexp"
external exponent' : float -> int = "float_exponent"
external float_of_int : int -> float = "float_of_int"
external int_of_float : float -> int = "int_of_float"
let float n = float_of_int n
let truncate x = int_of_float x
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
let infinity = 1e999
let neg_infinity = -1e999
let nan = abs_float (0. /. 0.)
let frexp x = let e = exponent' x in (ldexp x (-e), e)
let modf x =
  let whole = copysign (floor (abs_float x)) x in
  (copysign (if whole = x then 0. else x -. whole) x, whole)

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  let size = abs_float x in
  if size <> size then FP_nan
  else if size = infinity then FP_infinite
  else if size = 0. then FP_zero
  else if size < min_float then FP_subnormal
  else FP_normal

(* Characters and strings *)

external ( ^ ) : string -> string -> string = "^"
external length' : string -> int = "String.length"
external get' : string -> int -> char = "String.get"
external sub' : string -> int -> int -> string = "String.sub"
external repeat' : int -> char -> string = "String.make"
external low_byte' : int -> char = "Char.unsafe_chr"
external int_of_char : char -> int = "Char.code"
external string_of_int : int -> string = "string_of_int"
external string_of_float : float -> string = "string_of_float"
external int_of_string : string -> int = "int_of_string"
external float_of_string : string -> float = "float_of_string"
let char_of_int n = if n < 0 || n > 255 then invalid_arg "char_of_int" else low_byte' n
let string_of_bool b = if b then "true" else "false"
let bool_of_string = function "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let int_of_string_opt s = try Some (int_of_string s) with Failure _ -> None
let float_of_string_opt s = try Some (float_of_string s) with Failure _ -> None
let valid_float_lexem s =
  let rec whole i =
    i = length' s || (match get' s i with '0' .. '9' | '-' -> whole (i + 1) | _ -> false) in
  if whole 0 then s ^ "." else s

(* Whether [n] items from [start] lie outside something of that length. *)
let outside' length start n = start < 0 || n < 0 || start > length - n

(* Output. There are two channels, and neither has a buffer. *)

type in_channel = Stdin'
type out_channel = Stdout' | Stderr'

let stdin = Stdin'
let stdout = Stdout'
let stderr = Stderr'

external print_string : string -> unit = "print_string"
external print_int : int -> unit = "print_int"
external print_float : float -> unit = "print_float"
external print_endline : string -> unit = "print_endline"
external print_newline : unit -> unit = "print_newline"
let print_char c = print_string (repeat' 1 c)
let print_bytes (Internal'.Bytes' s : bytes) = print_string s

external prerr_string : string -> unit = "prerr_string"
let prerr_char c = prerr_string (repeat' 1 c)
let prerr_bytes (Internal'.Bytes' s : bytes) = prerr_string s
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_endline s = prerr_string (s ^ "\n")
let prerr_newline () = prerr_string "\n"

let flush (_ : out_channel) = ()
let flush_all () = ()
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
let output_string channel s =
  match channel with Stdout' -> print_string s | Stderr' -> prerr_string s
let output_char channel c = output_string channel (repeat' 1 c)
let output_bytes channel (Internal'.Bytes' s : bytes) = output_string channel s
let output_substring channel s start n =
  if outside' (length' s) start n then invalid_arg "output_substring"
  else output_string channel (sub' s start n)
let output channel (Internal'.Bytes' s : bytes) start n =
  if outside' (length' s) start n then invalid_arg "output"
  else output_string channel (sub' s start n)
let output_byte channel n = output_char channel (low_byte' n)
let output_binary_int channel n = for i = 3 downto 0 do output_byte channel (n asr (8 * i)) done

(* Formats *)

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) Internal'.format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

let string_of_format (Internal'.Format' (source, _) : ('a, 'b, 'c, 'd, 'e, 'f) format6) = source
let format_of_string (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format
let ( ^^ )
    (Internal'.Format' (left, first) : ('a, 'b, 'c, 'd, 'e, 'f) format6)
    (Internal'.Format' (right, second) : ('f, 'b, 'c, 'e, 'g, 'h) format6)
  : ('a, 'b, 'c, 'd, 'g, 'h) format6 =
  Internal'.Format' (left ^ "%," ^ right, fun finish pieces -> first (second finish) pieces)

(* The end of the program *)

external stop' : int -> unit = "stop"
let exit status = stop' status; raise Exit

val at_exit : (unit -> unit) -> unit
val do_at_exit : unit -> unit
val do_domain_local_at_exit : (unit -> unit) ref

(* Places in the source, input and files: only their types. *)

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary
  | Open_text | Open_nonblock

val __LOC__ : string
val __FILE__ : string
val __LINE__ : int
val __MODULE__ : string
val __POS__ : string * int * int * int
val __FUNCTION__ : string
val __LOC_OF__ : 'a -> string * 'a
val __LINE_OF__ : 'a -> int * 'a
val __POS_OF__ : 'a -> (string * int * int * int) * 'a
val read_line : unit -> string
val read_int_opt : unit -> int option
val read_int : unit -> int
val read_float_opt : unit -> float option
val read_float : unit -> float
val open_out : string -> out_channel
val open_out_bin : string -> out_channel
val open_out_gen : open_flag list -> int -> string -> out_channel
val output_value : out_channel -> 'a -> unit
val seek_out : out_channel -> int -> unit
val pos_out : out_channel -> int
val out_channel_length : out_channel -> int
val close_out : out_channel -> unit
val close_out_noerr : out_channel -> unit
val open_in : string -> in_channel
val open_in_bin : string -> in_channel
val open_in_gen : open_flag list -> int -> string -> in_channel
val input_char : in_channel -> char
val input_line : in_channel -> string
val input : in_channel -> bytes -> int -> int -> int
val really_input : in_channel -> bytes -> int -> int -> unit
val really_input_string : in_channel -> int -> string
val input_byte : in_channel -> int
val input_binary_int : in_channel -> int
val input_value : in_channel -> 'a
val seek_in : in_channel -> int -> unit
val pos_in : in_channel -> int
val in_channel_length : in_channel -> int
val close_in : in_channel -> unit
val close_in_noerr : in_channel -> unit
val set_binary_mode_in : in_channel -> bool -> unit
val unsafe_really_input : in_channel -> bytes -> int -> int -> unit

module LargeFile = struct
  val seek_out : out_channel -> int64 -> unit
  val pos_out : out_channel -> int64
  val out_channel_length : out_channel -> int64
  val seek_in : in_channel -> int64 -> unit
  val pos_in : in_channel -> int64
  val in_channel_length : in_channel -> int64
end
