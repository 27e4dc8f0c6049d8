//! The benchmark programs.

/// A family of programs, one for each size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Workload {
    /// That many lines of ordinary macros and their uses.
    Wide,
    /// The same with the staging erased, for `ocamlc`.
    WideOcaml,
    /// Macros that each call the one before twice. It must never be run.
    Layers,
    /// A generated sum with that many leaves, under few binders.
    Tree,
    /// Nested lets, all of them live at the bottom.
    Deep,
    /// Let-insertions, each using the one before.
    Insert,
    /// Operations, each from under all the binders before it.
    Perform,
    /// Types that hold code, each mentioning the one before.
    Types,
    /// A variant with that many constructors that hold code, and its interpreter.
    Constructors,
    /// A generator that takes that many Collatz walks, and builds almost no code.
    Compute,
    /// `1 + 1 + …`, with that many terms.
    Chain,
    /// `Wide` in MetaOCaml.
    WideMl,
    /// `Compute` in MetaOCaml.
    ComputeMl,
    /// `Compute` in plain OCaml.
    ComputeOcaml,
    /// That many lines of signatures, records and functors, in MetaOCaml.
    ModulesMl,
    /// The same with the staging erased.
    ModulesOcaml,
    /// Functors that each apply the one before twice, so that their copies double at each.
    Functors,
}

const WIDE_BLOCK: &str = "\
macro rec power# n x =
  if n = 0 then <<1>>
  else if n mod 2 = 0 then << let sq = $x * $x in $(power# (n / 2) <<sq>>) >>
  else << $x * $(power# (n - 1) x) >>
macro loop# xs step = << for n = 0 to Array.length $xs - 1 do $(step <<n>>) done >>
macro rec total# cs = match cs with [] -> <<0>> | c :: rest -> << $c + $(total# rest) >>
let apply# xs ys =
  $(loop# <<xs>> (fun a ->
      loop# <<ys>> (fun b ->
        << xs.($a) <- $(total# [power# 3 << ys.($b) >>; a; b]) >>)))
";

const TREE: &str = "\
macro rec sum n a b = if n <= 1 then << $a * $b >> else << $(sum (n / 2) a b) + $(sum (n - n / 2) b a) >>
let f = $(<< fun a -> fun b -> $(sum # <<a>> <<b>>) >>)
let () = print_int (f 1 1)
";

const DEEP: &str = "\
macro rec nest n acc = if n = 0 then acc else << let v = 1 in $(nest (n - 1) << $acc + v >>) >>
let () = print_int $(nest # <<0>>)
";

const INSERT: &str = "\
effect Share : int expr -> int expr
macro sharing gen = try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
macro rec chain n acc = if n = 0 then acc else chain (n - 1) (perform (Share << $acc + 1 >>))
let () = print_int $(sharing (fun () -> chain # <<0>>))
";

const PERFORM: &str = "\
effect Next : int expr -> int expr
macro rec nest n x = if n = 0 then x else << let v = $(perform (Next x)) in $(nest (n - 1) <<v>>) >>
let () = print_int $(try nest # <<0>> with effect Next x, k -> continue k << $x + 1 >>)
";

const WALKS: &str = "\
macro rec walk n steps = if n = 1 then steps else walk (if n mod 2 = 0 then n / 2 else 3 * n + 1) (steps + 1)
macro rec total n sum = if n = 0 then sum else total (n - 1) (sum + walk n 0)
";

const MODULES_BLOCK: &str = "\
module type RING# = sig type t val zero : t code val add : t code -> t code -> t code end
module Ints# = struct type t = int let zero = <<0>> let add a b = << $a + $b >> end
module Sum# (R : RING#) = struct
  type sum = { mutable terms : R.t code list; name : string }
  let push ~term sum = sum.terms <- term :: sum.terms
  let total sum = List.fold_left R.add R.zero sum.terms
  let twice () = << fun x -> $(let s = { terms = []; name = \"s\" } in push s ~term:(<<x>>); push s ~term:(<<x>>); total s) >>
end
module Applied# = Sum# (Ints#)
let twice# = Applied#.twice ()
";

/// How the staging of a `.qsc` text is spelt in MetaOCaml, and how it is erased.
const METAOCAML: &[(&str, &str)] = &[("$", ".~"), ("<<", ".<"), (">>", ">."), ("macro", "let")];
const ERASED: &[(&str, &str)] =
    &[("$", ""), ("<<", "("), (">>", ")"), ("macro", "let"), (" code", "")];

fn respelt(text: &str, spelling: &[(&str, &str)]) -> String {
    spelling.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}

/// As many copies of `block` as make `lines` lines.
fn repeated(block: &str, lines: usize) -> String {
    (0..(lines / block.lines().count()).max(1)).map(|n| fill(block, n)).collect()
}

/// `step` for each number from 1 to `size`, with `#` for that number and `%` for the one before.
fn steps(step: &str, size: usize) -> String {
    (1..=size).map(|n| fill(step, n).replace('%', &(n - 1).to_string())).collect()
}

fn types(size: usize) -> String {
    let step = "type t# = T# of int expr * t%\n\
        macro get# (T# (c, rest)) = << $c + $(get% rest) >>\n\
        macro make# c = T# (c, make% c)\n";
    format!(
        "type t0 = T0 of int expr\nmacro get0 (T0 c) = c\nmacro make0 c = T0 c\n\
         {}let f a = $(get{size} (make{size} <<a>>))\n",
        steps(step, size)
    )
}

fn constructors(size: usize) -> String {
    format!(
        "type t = Code of int expr | Bind of (int expr -> t)\n{}macro rec gen = function\n  \
         | Code c -> c\n  | Bind f -> << let v = 1 in $(gen (f <<v>>)) >>\n\
         {}let () = print_int $(gen (Bind (fun v -> C0 (Code v, v))))\n",
        steps("  | C% of t * int expr\n", size),
        steps("  | C% (t, c) -> << $(gen t) + $c + % >>\n", size),
    )
}

fn functors(size: usize) -> String {
    format!(
        "module type S = sig val step : int code -> int code end\n\
         module F0 (X : S) = struct let cell = ref .<0>. let step c = X.step .<.~c + .~(!cell)>. end\n\
         {}module Last = F{size} (struct let step c = c end)\n",
        steps("module F# (X : S) = F% (F% (X))\n", size)
    )
}

fn fill(template: &str, number: usize) -> String {
    template.replace('#', &number.to_string())
}

fn layers(size: usize) -> String {
    let layers = steps("macro m# x k = m% x (fun y -> m% y k)\n", size);
    format!(
        "macro m0 x k = << let v = $x + 1 in $(k <<v>>) >>\n\
         {layers}let f a = $(m{size} <<a>> (fun r -> r))\n"
    )
}

impl Workload {
    pub fn name(self) -> &'static str {
        match self {
            Workload::Wide => "wide",
            Workload::WideOcaml => "wide-ocaml",
            Workload::Layers => "layers",
            Workload::Tree => "tree",
            Workload::Deep => "deep",
            Workload::Insert => "insert",
            Workload::Perform => "perform",
            Workload::Types => "types",
            Workload::Constructors => "constructors",
            Workload::Compute => "compute",
            Workload::Chain => "chain",
            Workload::WideMl => "wide-ml",
            Workload::ComputeMl => "compute-ml",
            Workload::ComputeOcaml => "compute-ocaml",
            Workload::ModulesMl => "modules-ml",
            Workload::ModulesOcaml => "modules-ocaml",
            Workload::Functors => "functors-ml",
        }
    }

    pub fn file(self) -> &'static str {
        let is_ml = self.name().ends_with("-ml") || self.name().ends_with("-ocaml");
        if is_ml { "input.ml" } else { "input.qsc" }
    }

    pub fn source(self, size: usize) -> String {
        match self {
            Workload::Wide => repeated(WIDE_BLOCK, size),
            Workload::WideOcaml => respelt(&repeated(WIDE_BLOCK, size), ERASED),
            Workload::Layers => layers(size),
            Workload::Tree => fill(TREE, size),
            Workload::Deep => fill(DEEP, size),
            Workload::Insert => fill(INSERT, size),
            Workload::Perform => fill(PERFORM, size),
            Workload::Types => types(size),
            Workload::Constructors => constructors(size),
            Workload::Compute => format!("{WALKS}let () = print_int $(lift (total {size} 0))\n"),
            Workload::Chain => format!("let x = 1{}\n", "+1".repeat(size)),
            Workload::WideMl => {
                // MetaOCaml has no top-level splice, so each use is quoted whole.
                let block = WIDE_BLOCK.replace("apply# xs ys =", "apply# = << fun xs ys ->");
                respelt(&repeated(&block.replace(">>)))\n", ">>))) >>\n"), size), METAOCAML)
            }
            Workload::ComputeMl => {
                let main = format!("let f = let sum = total {size} 0 in close_code <<sum>>\n");
                respelt(&format!("{WALKS}{main}"), METAOCAML)
            }
            Workload::ComputeOcaml => {
                respelt(&format!("{WALKS}let () = print_int (total {size} 0)\n"), ERASED)
            }
            Workload::ModulesMl => respelt(&repeated(MODULES_BLOCK, size), METAOCAML),
            Workload::ModulesOcaml => respelt(&repeated(MODULES_BLOCK, size), ERASED),
            Workload::Functors => functors(size),
        }
    }
}
