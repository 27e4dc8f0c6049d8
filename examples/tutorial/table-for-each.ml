(* expect: poly=accepted eager=accepted output=8 *)
let rec fib table x y n =
  match Hashtbl.find_opt table n with
  | Some term -> term
  | None ->
    let term = if n = 0 then x else if n = 1 then y
      else genlet .<.~(fib table x y (n - 1)) + .~(fib table x y (n - 2))>. in
    Hashtbl.add table n term;
    term

let gen n = .<fun x y -> .~(fib (Hashtbl.create 8) .<x>. .<y>. n)>.
let () = print_int (Runcode.run (gen 5) 1 1)
