(* What BER MetaOCaml opens in every file, with the interface of its version N114. *)

type nonrec 'a code = 'a code
type 'a closed_code = private 'a code

(* The code of a literal function, whose cases [make_match] can take. *)
type 'a pat_code = private 'a code

(* The code of a value, which may be copied. *)
type 'a val_code = private 'a code

(* qsc keeps a persisted value whatever it is, so these are all alike. *)
type csp_handling = CSP_ok | CSP_warn | CSP_error

(* A place for bindings. It is the code of a variable that is bound there. *)
type locus = Locus' of unit code

(* A locus, the variables and values of the [let rec] that it will have, newest first, and for each
   variable whether it has its value yet. *)
type locus_rec = Locus_rec' of unit code * (unit code * unit code) list ref * bool ref list ref

module type lift = sig
  type t
  val lift : t -> t code
end

external close' : 'a code -> 'a closed_code = "close"
external execute' : 'a closed_code -> 'a = "execute"
external show' : 'a code -> string = "show_code"
external genlet' : string -> unit code -> 'a code -> 'a code = "genlet_at"
external genletv' : string -> unit code -> 'a code -> 'a val_code = "genlet_at"
external locus' : unit -> unit = "locus"
external forward' : string -> unit code -> unit code = "forward"
external is_simple' : 'a code -> bool = "is_simple"
external make_match' : 'a code -> ('a -> 'w) pat_code list -> 'w code = "make_match"

(* With no bindings these give their body as it is. That changes the type of some code and keeps its
   classifier, which a cast would lose. *)
external letrec' : (unit code * unit code) list -> 'a code -> 'b code = "letrec"
external unchecked' : (unit code * unit code) list -> 'a code -> 'a closed_code = "letrec"

let close_code ?csp:(_ : csp_handling option) code = close' code

let close_code_delay_check ?csp:(_ : csp_handling option) code =
  (unchecked' [] code, fun () -> ignore (close' code))

let open_code (code : 'a closed_code) = (code :> 'a code)
let ( !. ) code = execute' (close' code)

let format_code formatter code = Format.pp_print_string formatter (show' (open_code code))
let print_code formatter code = Format.pp_print_string formatter (".<" ^ show' code ^ ">. ")
let print_closed_code formatter code = print_code formatter (open_code code)

val print_code_as_ast : 'a closed_code -> unit
val ast_of_code : 'a closed_code -> Parsetree.expression

let seq (first : unit code) rest = .< .~first; .~rest >.

let rec seqs = function
  | [] -> .< () >.
  | [ last ] -> last
  | first :: rest -> seq first (seqs rest)

let make_match scrutinee = function
  | [] -> invalid_arg "make_match: no cases"
  | cases -> make_match' scrutinee cases

let locus_global = Locus' .< () >.
let genlet ?(name = "t") ?(locus = locus_global) code =
  let (Locus' place) = locus in
  genlet' name place code
let genletv ?(name = "t") ?(locus = locus_global) code =
  let (Locus' place) = locus in
  genletv' name place code

let with_locus (body : locus -> 'w code) : 'w code =
  .< let locus = locus' () in .~(body (Locus' .< locus >.)) >.

let letl ?name:(_ : string option) code (body : 'a code -> 'w code) : 'w code =
  if is_simple' code then body code else .< let t = .~code in .~(body .< t >.) >.

let letlv ?name code body = letl ?name code (fun value -> body (genletv' "t" .< () >. value))

let with_locus_rec (body : locus_rec -> 'w code) : 'w code =
  .< let locus = locus' () in
     .~(let bindings = ref [] and finished = ref [] in
        let code = body (Locus_rec' (.< locus >., bindings, finished)) in
        if not (List.for_all ( ! ) !finished) then failwith "genletrec_locus: unbound var!";
        letrec' (List.rev !bindings) code) >.

let mkgenlet ?(name = "h") (Locus_rec' (locus, bindings, finished)) (same : 'key -> 'key -> bool) =
  let known = ref [] in
  fun (generate : 'key -> ('a -> 'b) code) (key : 'key) : ('a -> 'b) code ->
    let rec find = function
      | (other, variable) :: rest -> if same key other then variable else find rest
      | [] ->
        let variable = forward' name locus in
        known := (key, variable) :: !known;
        let is_finished = ref false in
        finished := is_finished :: !finished;
        let value = letrec' [] (generate key) in
        if not !is_finished then bindings := (variable, value) :: !bindings;
        is_finished := true;
        variable
    in
    letrec' [] (find !known)
