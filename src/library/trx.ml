(* The few names of BER's translator that programs use. *)

type nonrec 'a code = 'a code
type 'a pat_code = 'a Codelib.pat_code
type 'a val_code = 'a Codelib.val_code
type locus = Codelib.locus
type csp_handling = Codelib.csp_handling = CSP_ok | CSP_warn | CSP_error
type stackmark = unit -> bool
type stackmark_region_fn = { stackmark_region_fn : 'w. (stackmark -> 'w) -> 'w }

let meta_version = "N 114"
let locus_global = Codelib.locus_global

(* This teaches BER's check about captured continuations, which qsc's knows of already. *)
let set_with_stack_mark (_ : stackmark_region_fn) = ()

(* The rest builds OCaml's syntax trees, which qsc does not have. *)
include Trx_internals
