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

fn fill(template: &str, number: usize) -> String {
    template.replace('#', &number.to_string())
}

fn layers(size: usize) -> String {
    let layer = |below| format!("macro m{} x k = m{below} x (fun y -> m{below} y k)\n", below + 1);
    let layers: String = (0..size).map(layer).collect();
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
        }
    }

    pub fn source(self, size: usize) -> String {
        match self {
            Workload::Wide => {
                (0..size / WIDE_BLOCK.lines().count()).map(|n| fill(WIDE_BLOCK, n)).collect()
            }
            Workload::WideOcaml => [("$", ""), ("<<", "("), (">>", ")"), ("macro", "let")]
                .iter()
                .fold(Workload::Wide.source(size), |text, (from, to)| text.replace(from, to)),
            Workload::Layers => layers(size),
            Workload::Tree => fill(TREE, size),
            Workload::Deep => fill(DEEP, size),
            Workload::Insert => fill(INSERT, size),
            Workload::Perform => fill(PERFORM, size),
        }
    }
}
