(* expect: poly=rejected eager=accepted code=escape-by-cell *)
let table = Hashtbl.create 8

let rec fib x y n =
  match Hashtbl.find_opt table n with
  | Some term -> term
  | None ->
    let term = if n = 0 then x else if n = 1 then y
      else genlet .<.~(fib x y (n - 1)) + .~(fib x y (n - 2))>. in
    Hashtbl.add table n term;
    term

let gen n = .<fun x y -> .~(fib .<x>. .<y>. n)>.
let () = print_int (Runcode.run (gen 5) 1 1)
