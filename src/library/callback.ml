(* Types only: a run that reaches one of these values is undecided. *)

val register : string -> 'a -> unit
val register_exception : string -> exn -> unit
