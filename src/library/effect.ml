type 'a t = 'a eff = ..

external perform : 'a t -> 'a = "perform"

exception Unhandled : 'a t -> exn
exception Continuation_already_resumed

module Deep = struct
  type nonrec ('a, 'b) continuation = ('a, 'b) continuation
  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'b) continuation -> 'b) option;
  }
  type 'a effect_handler = { effc : 'b. 'b t -> (('b, 'a) continuation -> 'a) option }

  external continue : ('a, 'b) continuation -> 'a -> 'b = "continue"
  external discontinue : ('a, 'b) continuation -> exn -> 'b = "discontinue"
  external match_with : ('c -> 'a) -> 'c -> ('a, 'b) handler -> 'b = "match_with"
  external try_with : ('b -> 'a) -> 'b -> 'a effect_handler -> 'a = "try_with"
  let discontinue_with_backtrace k e (_ : Printexc.raw_backtrace) = discontinue k e
  let get_callstack (_ : ('a, 'b) continuation) depth = Printexc.get_callstack depth
end

(* Types only. *)
module Shallow = struct
  type ('a, 'b) continuation
  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'a) continuation -> 'b) option;
  }

  val fiber : ('a -> 'b) -> ('a, 'b) continuation
  val continue_with : ('c, 'a) continuation -> 'c -> ('a, 'b) handler -> 'b
  val discontinue_with : ('c, 'a) continuation -> exn -> ('a, 'b) handler -> 'b
  val discontinue_with_backtrace :
    ('a, 'b) continuation -> exn -> Printexc.raw_backtrace -> ('b, 'c) handler -> 'c
  val get_callstack : ('a, 'b) continuation -> int -> Printexc.raw_backtrace
end
