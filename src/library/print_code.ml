(* Where BER kept these before it had [Codelib]. *)

type 'a closed_code = 'a Codelib.closed_code

let close_code code = Codelib.close_code code
let close_code_delay_check code = Codelib.close_code_delay_check code
let open_code code = Codelib.open_code code
let print_code formatter code = Codelib.print_code formatter code
let print_closed_code formatter code = Codelib.print_closed_code formatter code
let format_code formatter code = Codelib.format_code formatter code

val print_code_as_ast : 'a closed_code -> unit
