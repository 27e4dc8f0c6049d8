(* File names as Unix writes them. What would touch a file has only its type. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"

let from' s start = String.sub s start (String.length s - start)
let check_suffix name suffix = String.ends_with ~suffix name
let concat folder name =
  if folder = "" || check_suffix folder "/" then folder ^ name else folder ^ "/" ^ name
let is_relative name = not (String.starts_with ~prefix:"/" name)
let is_implicit name =
  not (List.exists (fun prefix -> String.starts_with ~prefix name) ["/"; "./"; "../"])
let chop_suffix_opt ~suffix name =
  if check_suffix name suffix
  then Some (String.sub name 0 (String.length name - String.length suffix))
  else None
let chop_suffix name suffix =
  match chop_suffix_opt ~suffix name with
  | Some stem -> stem
  | None -> invalid_arg "Filename.chop_suffix"

let last_part' name =
  match String.rindex_opt name '/' with Some i -> from' name (i + 1) | None -> name
let rec unslashed' name =
  match chop_suffix_opt ~suffix:"/" name with Some shorter -> unslashed' shorter | None -> name
let basename name =
  if name = "" then "." else match unslashed' name with "" -> "/" | path -> last_part' path
let dirname name =
  let path = unslashed' name in
  match unslashed' (chop_suffix path (last_part' path)) with
  | "" -> if is_relative name then "." else "/"
  | folder -> folder
let extension name =
  let last = last_part' name in
  match String.rindex_opt last '.' with
  | Some i when String.exists (fun c -> c <> '.') (String.sub last 0 i) -> from' last i
  | _ -> ""
let remove_extension name = chop_suffix name (extension name)
let chop_extension name =
  if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name
let quote s = "'" ^ String.concat "'\\''" (String.split_on_char '\'' s) ^ "'"
let quote_command command ?stdin ?stdout ?stderr arguments =
  let redirect sign = function Some file -> sign ^ quote file | None -> "" in
  String.concat " " (List.map quote (command :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

val temp_file : ?temp_dir:string -> string -> string -> string
val open_temp_file : ?mode:open_flag list -> ?perms:int -> ?temp_dir:string -> string ->
  string -> string * out_channel
val temp_dir : ?temp_dir:string -> ?perms:int -> string -> string -> string
val get_temp_dir_name : unit -> string
val set_temp_dir_name : string -> unit
val temp_dir_name : string
