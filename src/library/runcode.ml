(* Running code. It runs in the generator's own machine, so there is nothing to search for. *)

external close' : 'a code -> 'a code = "close"
external execute' : 'a code -> 'a = "execute"

let run code = execute' (close' code)
let ( !. ) code = execute' (close' code)
let run_bytecode code = execute' (close' (Codelib.open_code code))
let add_search_path (_ : string) = ()

val typecheck_code : 'a Codelib.closed_code -> Typedtree.expression
