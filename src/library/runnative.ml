(* BER compiles this code to native code. Its meaning is that of [Runcode]. *)

external close' : 'a code -> 'a code = "close"
external execute' : 'a code -> 'a = "execute"

let run code = execute' (close' code)
let ( !. ) code = execute' (close' code)
let run_native code = execute' (close' (Codelib.open_code code))
let add_search_path (_ : string) = ()
