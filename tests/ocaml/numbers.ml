(* Integers of every size, floats, hashes and the text of exceptions. *)
let attempt f x = print_string (try f x ^ " " with e -> Printexc.to_string e ^ " ")
let texts = ["0"; "-5"; "+5"; "0x7fffffff"; "0xffffffff"; "2147483648"; "-2147483648"; "0u4294967295"; "0b101"; "0o17"; "1_0"; "_1"; ""; "0x"; "4611686018427387904"; "0xffffffffffffffff"; "9223372036854775808"]

let () =
  List.iter (attempt (fun s -> string_of_int (int_of_string s))) texts; print_newline ();
  List.iter (attempt (fun s -> Int32.to_string (Int32.of_string s))) texts; print_newline ();
  List.iter (attempt (fun s -> Int64.to_string (Int64.of_string s))) texts; print_newline ();
  List.iter (attempt (fun f -> Int32.to_string (f Int32.min_int (-3l))))
    Int32.[add; sub; mul; div; rem; logand; logxor; unsigned_div; unsigned_rem; min; fun a _ -> div a 0l];
  List.iter (attempt (fun f -> Int64.to_string (f Int64.min_int (-1L))))
    Int64.[add; sub; mul; div; rem; logor; unsigned_div; unsigned_rem; max; fun a _ -> rem a 0L];
  List.iter (attempt (fun f -> Int32.to_string (f (-100l) 3))) Int32.[shift_left; shift_right; shift_right_logical];
  List.iter (attempt (fun f -> Nativeint.to_string (f (-100n) 3))) Nativeint.[shift_left; shift_right; shift_right_logical];
  Printf.printf "\n%Lx %lx %g %d %d\n" (Int64.bits_of_float 1.5) (Int32.bits_of_float 1.5) (Int32.float_of_bits 0x40490fdbl)
    (Int64.unsigned_compare (-1L) 1L) (Int64.to_int Int64.max_int)

let () =
  List.iter (fun x ->
      List.iter (fun f -> Printf.printf "%.10g " (f x))
        Float.[tan; atan; sinh; tanh; asinh; expm1; cbrt; exp2; erf; erfc; trunc; round; succ; pred;
               (fun x -> rem x 2.); (fun x -> hypot x 3.); (fun x -> atan2 x 1.); (fun x -> fma x x 1.); (fun x -> ldexp x 3)];
      let (m, e) = frexp x and (fraction, whole) = modf x in
      Printf.printf "%g %d %g %g %b %b\n" m e fraction whole (Float.is_integer x) (classify_float x = FP_normal))
    [0.; 0.5; -2.5; 7.; 1e-310];
  let show (z : Complex.t) = Printf.printf "%.9g%+.9gi " z.re z.im in
  let a = { Complex.re = 3.; im = -4. } and b = Complex.polar 2. 2. in
  List.iter show Complex.[add a b; mul a b; div a b; div b a; inv a; sqrt a; sqrt b; sqrt zero; exp a; log a; pow a b];
  let floats = Float.Array.init 3 float_of_int in
  Printf.printf "%g\n" (Float.Array.fold_left ( +. ) 0. floats)

type colour = Red | Green | Mixed of int * int | Named of string
type point = { x : int; mutable y : float }

let () =
  let show v = Printf.printf "%d " (Hashtbl.hash v) in
  List.iter show [0; 1; -1; max_int; 1 lsl 40];
  List.iter show [""; "a"; "abcd"; "a longer key, \255"];
  List.iter show [0.; -0.; 1.5; nan];
  List.iter show [Red; Green; Mixed (1, 2); Named "n"];
  show 'a'; show true; show (); show 1l; show (-1L); show 1n; show (1, "b", [2; 3]); show (Some (1, 2));
  show (List.init 30 Fun.id); show [| 1; 2 |]; show [| 1.; 2. |]; show { x = 1; y = 2. }; show (ref 1);
  show `A; show (`Bee 1); show { Complex.re = 1.; im = 2. };
  Printf.printf "%d %d\n" (Hashtbl.seeded_hash 7 "x") (Hashtbl.hash_param 2 100 [1; 2; 3]);
  List.iter (function `Apple -> print_string "a" | `Pear -> print_string "p" | `Z -> print_string "z" | `Mango -> print_string "m")
    (List.sort compare [`Apple; `Pear; `Z; `Mango]);
  print_newline ()

let () =
  List.iter (fun e -> print_endline (Printexc.to_string e))
    [Not_found; Exit; Failure "a\"b"; Invalid_argument "x"; Division_by_zero; End_of_file; Stack_overflow; Queue.Empty;
     Sys_error "s"; Lazy.Undefined; Match_failure ("f.ml", 1, 2); Assert_failure ("f.ml", 3, 4)]
