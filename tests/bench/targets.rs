//! `cargo bench`: measures the release binary, and prints each target with its ratio.
//!
//! It needs GNU time, `ocamlc` and `ocaml`. After `cargo bench --`, a name such as `wide` picks the
//! groups of targets that contain it, `--runs=N` takes each figure from at most N runs, and `--quick`
//! divides every size by 100, which tries the benchmark out but says nothing about the targets.

mod editor;
mod measure;
mod workloads;

use std::io;
use std::process::ExitCode;

use measure::{Bench, Cost};
use workloads::Workload::{self, *};

const STATIC: &str = "qsc check --classifiers --static-only";
const UNCHECKED: &str = "qsc check --dynamic none";
const CHECK: &str = "qsc check";
const OCAMLC: &str = "ocamlc -stop-after typing";

type Group = fn(&mut Bench) -> Vec<Target>;

const GROUPS: &[(&str, Group)] = &[
    ("wide", wide),
    ("layers", |bench| growth(bench, (Layers, 1_000, STATIC), &[TIME, MEMORY], 13.0)),
    ("types", |bench| growth(bench, (Types, 1_000, STATIC), &[TIME, MEMORY], 13.0)),
    ("constructors", |bench| growth(bench, (Constructors, 1_000, STATIC), &[TIME, MEMORY], 13.0)),
    ("wide-ml", |bench| vec![against_ocamlc(bench, [WideMl, WideOcaml], 100_000, 0.3)]),
    ("modules-ml", modules),
    ("editor", edits),
    ("functors-ml", |bench| vec![ends(bench, (Functors, 40, STATIC))]),
    ("chain", |bench| vec![ends(bench, (Chain, 7_000_000, CHECK))]),
    ("compute", compute),
    ("tree", few_binders),
    ("deep", |bench| many_binders(bench, Deep)),
    ("insert", |bench| many_binders(bench, Insert)),
    ("perform", |bench| many_binders(bench, Perform)),
];

/// A figure, or why there is none, and the most that it may be.
struct Target {
    name: String,
    figure: Result<f64, String>,
    most: f64,
    unit: &'static str,
}

/// What a ratio compares.
#[derive(Clone, Copy)]
struct Quantity(&'static str, fn(Cost) -> f64);

const TIME: Quantity = Quantity("time", |cost| cost.seconds);
const MEMORY: Quantity = Quantity("memory", |cost| cost.megabytes);
const OUTPUT: Quantity = Quantity("output", |cost| cost.output_bytes);

type Pair = [Result<Cost, String>; 2];

fn ratio(name: &str, [of, to]: &Pair, Quantity(quantity, read): Quantity, most: f64) -> Target {
    let figure = of.clone().and_then(|of| Ok(read(of) / read(to.clone()?)));
    Target { name: format!("{name}: {quantity}"), figure, most, unit: "×" }
}

/// Ten times the size may cost at most `most` times each of `quantities`.
fn growth(
    bench: &mut Bench,
    (workload, size, command): (Workload, usize, &'static str),
    quantities: &[Quantity],
    most: f64,
) -> Vec<Target> {
    let name = format!("{} {size} → {}, {}", workload.name(), size * 10, &command["qsc ".len()..]);
    let pair = [size * 10, size].map(|size| bench.cost(workload, size, command));
    quantities.iter().map(|&quantity| ratio(&name, &pair, quantity, most)).collect()
}

/// A program that is too large must be checked, or meet a limit, within seconds.
fn ends(bench: &mut Bench, (workload, size, command): (Workload, usize, &'static str)) -> Target {
    let figure = bench.cost_or_limit(workload, size, command).map(|cost| cost.seconds);
    let name = format!("{} {size}: is checked or meets a limit", workload.name());
    Target { name, figure, most: 10.0, unit: " s" }
}

fn against_ocamlc(
    bench: &mut Bench,
    [staged, erased]: [Workload; 2],
    size: usize,
    most: f64,
) -> Target {
    let pair = [bench.cost(staged, size, STATIC), bench.cost(erased, size, OCAMLC)];
    ratio(&format!("{} {size}, against ocamlc", staged.name()), &pair, TIME, most)
}

fn wide(bench: &mut Bench) -> Vec<Target> {
    let pair = [bench.cost(Wide, 100_000, STATIC), bench.cost(WideOcaml, 100_000, OCAMLC)];
    let name = "wide 100000, against ocamlc";
    let mut targets = vec![ratio(name, &pair, TIME, 0.25), ratio(name, &pair, MEMORY, 0.5)];
    targets.extend(growth(bench, (Wide, 10_000, STATIC), &[TIME, MEMORY], 13.0));
    targets
}

fn modules(bench: &mut Bench) -> Vec<Target> {
    let against = |(size, most)| against_ocamlc(bench, [ModulesMl, ModulesOcaml], size, most);
    let mut targets = Vec::from([(20_000, 0.5), (10, 1.0)].map(against));
    targets.extend(growth(bench, (ModulesMl, 2_000, STATIC), &[TIME, MEMORY], 13.0));
    targets
}

fn edits(bench: &mut Bench) -> Vec<Target> {
    let against_ocamlc = |[staged, erased]: [Workload; 2]| {
        let typing = bench.cost(erased, 5_000, OCAMLC);
        let figure = typing.and_then(|typing| Ok(bench.edit(staged, 5_000)? / typing.seconds));
        let name = format!("{} 5000, an edit in lsp against ocamlc: time", staged.name());
        Target { name, figure, most: 1.0, unit: "×" }
    };
    [[WideMl, WideOcaml], [ModulesMl, ModulesOcaml]].map(against_ocamlc).into()
}

fn compute(bench: &mut Bench) -> Vec<Target> {
    let mut targets = Vec::new();
    for workload in [Compute, ComputeMl] {
        let pair = [bench.cost(workload, 50_000, CHECK), bench.cost(ComputeOcaml, 50_000, "ocaml")];
        targets.push(ratio(&format!("{} 50000, against ocaml", workload.name()), &pair, TIME, 3.0));
    }
    let figure = bench.cost(Compute, 300_000, CHECK).map(|cost| cost.seconds);
    let name = "compute 300000: finishes under the default limits".to_owned();
    targets.push(Target { name, figure, most: f64::INFINITY, unit: " s" });
    targets
}

fn few_binders(bench: &mut Bench) -> Vec<Target> {
    let mut targets = Vec::new();
    for (check, command) in [("eager", "qsc check --dynamic eager"), ("c4c", CHECK)] {
        let pair = [command, UNCHECKED].map(|command| bench.cost(Tree, 1_000_000, command));
        let name = format!("tree 1000000, {check}");
        targets.push(ratio(&format!("{name} against none"), &pair, TIME, 1.3));
        let figure = pair[0].clone().map(|cost| cost.megabytes);
        targets.push(Target { name: format!("{name}: memory"), figure, most: 300.0, unit: " MB" });
    }
    targets
}

fn many_binders(bench: &mut Bench, workload: Workload) -> Vec<Target> {
    let mut targets = Vec::new();
    for command in [CHECK, "qsc check --classifiers"] {
        targets.extend(growth(bench, (workload, 10_000, command), &[TIME, MEMORY], 15.0));
    }
    let pair = [CHECK, UNCHECKED].map(|command| bench.cost(workload, 100_000, command));
    targets.push(ratio(&format!("{} 100000, c4c against none", workload.name()), &pair, TIME, 2.0));

    // Output that is linear in size still gains a digit in each renamed variable.
    targets.extend(growth(bench, (workload, 100_000, "qsc expand"), &[OUTPUT], 12.0));
    let figure = bench.cost(workload, 1_000_000, "qsc run").map(|cost| cost.seconds);
    let name = format!("{} 1000000, run: finishes", workload.name());
    targets.push(Target { name, figure, most: f64::INFINITY, unit: " s" });
    targets
}

impl Target {
    fn is_met(&self) -> bool {
        self.figure.as_ref().is_ok_and(|&figure| figure <= self.most)
    }

    fn row(&self) -> String {
        let Target { name, most, unit, .. } = self;
        let figure = self.figure.clone().map_or_else(|why| why, |n| format!("{n:.2}{unit}"));
        let most = if most.is_finite() { format!("{most}{unit}") } else { String::new() };
        format!("| {name} | {figure} | {most} | {} |", if self.is_met() { "yes" } else { "NO" })
    }
}

fn main() -> io::Result<ExitCode> {
    let given = |flag| std::env::args().any(|argument| argument == flag);
    // `cargo test --all-targets` runs this too, on an unoptimised binary and without `--bench`.
    if !given("--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let runs = std::env::args().find_map(|word| Some(word.strip_prefix("--runs=")?.parse()));
    let runs = runs.unwrap_or(Ok(7)).map_err(io::Error::other)?;
    let names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_picked = |group: &str| names.is_empty() || names.iter().any(|name| group.contains(name));
    let mut bench = Bench::new(if given("--quick") { 100 } else { 1 }, runs)?;
    let picked = GROUPS.iter().filter(|group| is_picked(group.0));
    let targets: Vec<Target> = picked.flat_map(|group| group.1(&mut bench)).collect();
    if targets.is_empty() {
        let groups: Vec<&str> = GROUPS.iter().map(|group| group.0).collect();
        return Err(io::Error::other(format!("the groups are {}", groups.join(", "))));
    }

    if given("--quick") {
        println!("\nEvery size was a hundredth of that named below.");
    }
    println!("\n| target | measured | at most | met |\n| --- | --- | --- | --- |");
    targets.iter().for_each(|target| println!("{}", target.row()));
    let met = targets.iter().filter(|target| target.is_met()).count();
    println!("\n{met} of {} targets met", targets.len());
    Ok(if met == targets.len() || given("--quick") { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
