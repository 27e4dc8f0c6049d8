(* What Effect has beside [t], [perform] and the handlers of [Deep], which the typer predefines. *)

exception Unhandled : 'a t -> exn
exception Continuation_already_resumed

module Deep = struct
  type nonrec ('a, 'b) continuation = ('a, 'b) continuation

  external discontinue : ('a, 'b) continuation -> exn -> 'b = "discontinue"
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
