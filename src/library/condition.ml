(* Types only: a run that reaches one of these values is undecided. *)

type t
val create : unit -> t
val wait : t -> Mutex.t -> unit
val signal : t -> unit
val broadcast : t -> unit
