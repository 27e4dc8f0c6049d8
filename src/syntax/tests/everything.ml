(* Each form of OCaml 5.3's grammar at least once. It parses, and makes no other sense. *)
[@@@warning "-a"]
open! Stdlib
type nonrec (+'a, -'b, !_) t = private ('a, 'b) M.t
type u = M.u = private A | B of int * (int * int) | C of { mutable f : 'a. 'a -> 'a [@x]; [@y] }
and 'a v = D : 'b. 'b * int -> 'b v | E : int v constraint 'a = int [@@deriving show]
type list = [] | ( :: ) of int * list and empty = | and ext = .. and flag = true | false
type 'a M.t += private F of int | G = M.H
type w = l:int -> ?m:int list -> ? n : int -> F(X)(Y.Z).t * _ as 'w
type x = [ `A | `B of int & string | w ] * [> ] * [< `A | `B > `A ] * M.(t list)
type y = < m : 'a.< n : 'a >; x; .. > * int #c * (module S with type t = int and type M.u = x) * [%t: int]
exception Stop of { code : int } exception Halt = Stop
external ( .%{;..}<- ) : 'a. 'a -> int = "set" "set_native" [@@noalloc]
let rec f ~a ~b:(c, d) ~(e : int) ?g ?h:i ?(j = 1) ?k:(l : int = 2) (type m n) () : int :> t = 0
and g : type a. a v -> a = function[@inline] E -> 1 | _ -> .
let h :> t = f ~a ~b:1 ~(e : int) ?g ?h:None
let p = function
  | 'a' .. 'z' | -1 | +2.0 | 3l | 4L | 5n | 6z | "s" | {id|q|id} | `A _ | #M.t | [%p? _ when true] -> 0
  | { M.f; g : int = _; _ } | [| a; |] | M.[ b; ] | M.(c) | M.{ d } | M.( :: ) (e, _) as ( + ) -> 1
  | D (type a) (x, (y : a)) | lazy (module M : S) | (module _) | M.() | () [@x] -> 2
let m = match f () with (None | exception Exit) when true -> 0 | effect M.Ask x, k -> 1
let r = { M.f = 1; g : int; h; }, { (f x) with f }, r.M.f.(0).[1].{2, 3}.%[4; 5].M.%(6)
let s = r.f <- 1; s.(0) <- 'c'; b.{1, 2, 3, 4} <- 0x1.8p3; a.%{0} <- lazy 1.5g; assert (`A 1 = `B)
let l = let* x and* y = 1 in let open M in let module N = M in let exception E of int in M.[ x ]
let e = let%lwt x in match%ext x with _ -> begin%ext[@x] a ;%ext b end, {%sql|select|}, [%e: val x : t]
let c = (x :> t), (x : t :> u), (module M : S), M.(module N : S), M.( + ), !r, ?! x, x ## y, a or b
let loops = for i = 1 downto 0 do while false do () done done; try%ext () with _ -> if a then b
;; print_string "an expression" [@@x]
module F (X : S) () (_ : sig end) : T with type t := int and module M = N = struct include X end
module rec A : S = struct end and B : functor (X : S) -> S -> T = functor (X : S) -> (val x : S)
module _ = (F (struct end) () (M : S) [@x] : module type of M)
module type s
module type T = sig
  val ( let+ ) : int [@@deprecated "no"]
  type t := int
  module M = N module M := F(X) module F (X : S) : S module rec A : S and B : S
  module type S := (X : S) -> S with module type T = S
  include S open F(X) exception E
  class ['a] c : l:int -> [ `A | t ] -> ['a] M.d
  class type virtual d = let open M in object ('self)
    inherit c val mutable virtual x : int method private m : 'a. 'a constraint 'self = _
  end
  [%%ext]
end
class virtual ['a] c ?(x = 1) y : d = let z = y in object (self : 'self)
  inherit! ['a] M.d z ~x as super
  val mutable n : int = 0 val virtual v : int
  method private m ~x = n <- n + 1; {< n = 1; v >}
  method! p : type a. a -> a = fun x -> (new M.c 1)#m
  method virtual q : int
  initializer ignore (object end)
end
and d = fun x -> (c x : d)
module%ext M = struct end [%%ext let x = 1] {%%ext id|text|id}
