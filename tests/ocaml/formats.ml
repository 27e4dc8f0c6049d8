(* Printf and Format. *)
let line s = print_endline s
let ints = [0; 1; -1; 42; -1234567; max_int; min_int]
let floats = [0.; -0.; 1.; -1.5; 0.1; 1e-5; 123456.789; 1e15; 1e100; 5e-324; 0.5; 2.5; infinity; neg_infinity; nan]

let () =
  List.iter (fun n ->
      Printf.printf "%d|%5d|%-5d|%05d|%+d|% d|%i|%u|%x|%X|%#x|%o|%#o|%.3d|%8.3d|%#d|%08x|%+05d\n"
        n n n n n n n n n n n n n n n n n n)
    ints;
  List.iter (fun x ->
      Printf.printf "%f|%.0f|%10.2f|%-10.2f|%010.2f|%+f|%e|%.2E|%g|%.3g|%G|%F|%.3F|%h|%.1h|%H|%12F\n"
        x x x x x x x x x x x x x x x x x)
    floats;
  Printf.printf "%ld %lx %lu %Ld %Lx %Lu %nd %nx\n" (-1l) (-1l) (-1l) (-1L) (-1L) (-1L) (-1n) 255n;
  Printf.printf "%s|%6s|%-6s|%S|%c|%C|%C|%b|%B|%6B|%%|%@|%,|%!\n" "a" "b" "c" "q\"\n\200'" 'x' '\'' '\t' true false true;
  Printf.printf "%*d|%-*d|%*d|%.*f|%*.*f|%*s\n" 4 1 4 2 (-4) 3 2 3.14159 8 1 2.75 3 "s";
  Printf.printf "@[not a box@] @. @@ %a %t\n" (fun out n -> output_string out (string_of_int n)) 7 (fun out -> output_char out '!')

let pair () (a, b) = Printf.sprintf "(%d, %s)" a b
let partial = Printf.sprintf "%d and %a" 1
let fail fmt = Printf.ksprintf failwith fmt
let both : (int -> string -> string, unit, string) format = "%d" ^^ "-%s"
let log verbose fmt = if verbose then Printf.printf fmt else Printf.ifprintf stdout fmt

let () =
  line (partial pair (2, "b"));
  line (try fail "no %d" 3 with Failure m -> m);
  line (Printf.sprintf both 1 "x" ^ string_of_format both);
  log false "%d\n" 1;
  log true "%d\n" 2;
  let b = Buffer.create 1 in
  Printf.bprintf b "%d%a" 1 (fun b s -> Buffer.add_string b s) "z";
  line (Buffer.contents b)

type tree = Leaf of int | Node of string * tree list

let rec pp ppf = function
  | Leaf n -> Format.pp_print_int ppf n
  | Node (name, parts) ->
    let comma ppf () = Format.fprintf ppf ",@ " in
    Format.fprintf ppf "@[<hov 2>%s(@,%a)@]" name (Format.pp_print_list ~pp_sep:comma pp) parts

let rec grow n = if n = 0 then Leaf 12345 else Node ("node", List.init 3 (fun _ -> grow (n - 1)))

let () =
  Format.printf "%a@." pp (grow 3);
  Format.printf "@[<v 2>a@,b@;c@;<1 4>d@]@\n@[<h>e@ f@]@.";
  Format.printf "@[<hv %d>let x =@ %s@ in@]@?" 3 (String.make 75 'y');
  Format.printf "@.@<1>%s@ 100@%% a@@b @{<b>tag@}@." "wide";
  Format.set_margin 20;
  Format.set_tags true;
  Format.printf "@[<2>@{<i>one@} two@ three@ four@ five@ six@]@.@[%a@]@." Format.pp_print_text "some words that must be filled\nand more";
  line (Format.asprintf "%a %t" (Format.pp_print_option Format.pp_print_string) (Some "s") (Format.dprintf "%d" 4));
  line (Format.sprintf "@[<v>%d@,%a@]" 1 pair (2, "c"));
  Format.fprintf Format.str_formatter "%s" "kept";
  line (Format.flush_str_formatter ());
  Format.printf "printed when the program ends: %d\n" 1;
  print_string "first "
