//! The tables of `qsc compare`: programs down the side, checks along the top.

use serde_json::{Map, Value, json};

use super::json;
use super::style::Tone;
use super::table::{Table, TableRow};
use crate::diagnostic::ErrorCode;
use crate::machine::Notion;
use crate::pipeline::{Checker, Comparison, Verdict};

pub struct Matrix {
    pub checkers: &'static [Checker],
    /// Each with its path.
    pub programs: Vec<(String, Comparison)>,
}

type Cell = (Tone, String);

/// A property of one check on one program, which the totals count.
type Test = fn(&Comparison, Checker) -> bool;

/// The totals: the heading of each, its key in JSON, and what it counts.
const TOTALS: [(&str, &str, Test); 4] = [
    ("accepted", "accepted", |program, checker| program.report.accepts(checker)),
    ("rejected", "rejected", |program, checker| program.report.rejects(checker)),
    ("of which false positives", "false_positives", Comparison::is_false_positive),
    ("missed extrusions", "missed", Comparison::is_missed),
];

fn plain(text: impl ToString) -> Cell {
    (Tone::Plain, text.to_string())
}

fn blank() -> Cell {
    plain("-")
}

/// Whether it is a boundary, and not a limit, that stops `checker`.
fn is_unseen(program: &Comparison, checker: Checker) -> bool {
    let errors = program.report.finding(checker).into_iter().flat_map(|found| &found.diagnostics);
    errors.map(|error| error.code).any(|code| code == ErrorCode::Boundary)
}

fn row(name: &str, checkers: &[Checker], cell: impl Fn(Checker) -> Cell) -> TableRow {
    TableRow { name: name.to_owned(), cells: checkers.iter().copied().map(cell).collect() }
}

impl Matrix {
    fn count(&self, holds: impl Fn(&Comparison) -> bool) -> usize {
        self.programs.iter().filter(|(_, program)| holds(program)).count()
    }

    /// The length of the folder that all the paths start with, which the tables leave out.
    fn common_folder(&self) -> usize {
        let first = self.programs.first().map_or("", |(path, _)| path);
        let ends = first.rmatch_indices(std::path::is_separator).map(|(at, _)| at + 1);
        let mut common =
            ends.filter(|&end| self.programs.iter().all(|(p, _)| p.starts_with(&first[..end])));
        common.next().unwrap_or(0)
    }

    fn table(
        &self,
        (title, legend): (&'static str, &'static str),
        checkers: &[Checker],
        cell: impl Fn(&Comparison, Checker) -> Cell,
        totals: Vec<TableRow>,
    ) -> Table {
        let folder = self.common_folder();
        let header = row("program", checkers, plain);
        let body = self.programs.iter().map(|(path, program)| {
            let remark = if program.report.rejects(Checker::Types) { " (ill typed)" } else { "" };
            row(&format!("{}{remark}", &path[folder..]), checkers, |checker| cell(program, checker))
        });
        Table { title, legend, header, body: body.collect(), totals }
    }

    pub fn verdicts(&self) -> Table {
        let legend = "A false+ rejects a safe program. A check has missed when it accepts although \
                      the run shows the kind of extrusion that it is meant to find.";
        let cell = |program: &Comparison, checker| {
            let (tone, text) = match program.report.verdict(checker) {
                None => return blank(),
                Some(_) if program.is_false_positive(checker) => (Tone::Doubtful, "false+"),
                Some(_) if program.is_missed(checker) => (Tone::Doubtful, "missed"),
                Some(Verdict::Accepted) => (Tone::Good, "accept"),
                Some(Verdict::Rejected) => (Tone::Bad, "reject"),
                Some(Verdict::Failed) => (Tone::Plain, "failed"),
                Some(Verdict::Undecided) if is_unseen(program, checker) => (Tone::Plain, "unseen"),
                Some(Verdict::Undecided) => (Tone::Plain, "limit"),
            };
            (tone, text.to_owned())
        };
        let totals = TOTALS.map(|(name, _, test)| {
            row(name, self.checkers, |checker| plain(self.count(|program| test(program, checker))))
        });
        self.table(("Verdicts", legend), self.checkers, cell, totals.into())
    }

    pub fn steps(&self) -> Table {
        let legend = "How far the generator got before each dynamic check rejected it. A check's \
                      own steps are not counted.";
        let dynamic = self.checkers.iter().filter(|checker| matches!(checker, Checker::Dynamic(_)));
        let checkers: Vec<Checker> = dynamic.copied().collect();
        let cell = |program: &Comparison, checker| {
            program.steps_to_report(checker).map_or_else(blank, plain)
        };
        let unsafe_programs =
            self.programs.iter().filter(|(_, program)| program.is_safe() == Some(false));
        let total = row("total over unsafe programs", &checkers, |checker| {
            let steps = unsafe_programs.clone().filter_map(|(_, p)| p.steps_to_report(checker));
            plain(steps.sum::<u64>())
        });
        self.table(("Steps to report", legend), &checkers, cell, vec![total])
    }

    pub fn correctness(&self) -> Table {
        let legend = match self.checkers.contains(&Checker::MACOCAML) {
            false => {
                "✓ if the check rejects whenever the run shows its kind of extrusion: eager \
                 for eager, inevitable for c4c, and lazy for the others."
            }
            true => {
                "✓ if the check rejects whenever the run shows its kind of extrusion: eager \
                 for eager, inevitable for c4c and macocaml, and lazy for the others."
            }
        };
        self.property(("Correctness", legend), Comparison::is_correct)
    }

    pub fn expressiveness(&self) -> Table {
        let legend = "✓ if the check accepts the program, which is safe.";
        self.property(("Expressiveness", legend), Comparison::is_expressive)
    }

    /// One of the paper's two tables.
    fn property(
        &self,
        caption: (&'static str, &'static str),
        holds: fn(&Comparison, Checker) -> Option<bool>,
    ) -> Table {
        let cell = |program: &Comparison, checker| match holds(program, checker) {
            Some(true) => (Tone::Good, "✓".to_owned()),
            Some(false) => (Tone::Bad, "✗".to_owned()),
            None => blank(),
        };
        let total = row("total", self.checkers, |checker| {
            let of = self.count(|program| holds(program, checker).is_some());
            plain(format!("{}/{of}", self.count(|program| holds(program, checker) == Some(true))))
        });
        self.table(caption, self.checkers, cell, vec![total])
    }

    /// All four tables, as one line of JSON.
    pub fn json(&self) -> String {
        let programs =
            self.programs.iter().map(|(path, program)| program_json(path, program, self.checkers));
        let totals = by_checker(self.checkers, |checker| {
            let count = |test: Test| self.count(|program| test(program, checker));
            Some(Value::from_iter(TOTALS.map(|(_, key, test)| (key, count(test)))))
        });
        json::line(&json!({"programs": programs.collect::<Value>(), "totals": totals}))
    }
}

fn by_checker(
    checkers: &[Checker],
    value: impl Fn(Checker) -> Option<Value>,
) -> Map<String, Value> {
    checkers.iter().filter_map(|&checker| Some((checker.to_string(), value(checker)?))).collect()
}

fn program_json(path: &str, program: &Comparison, checkers: &[Checker]) -> Value {
    let checks = by_checker(checkers, |checker| {
        Some(json!({
            "verdict": program.report.verdict(checker)?.name(),
            "false_positive": program.is_false_positive(checker),
            "missed": program.is_missed(checker),
            "correct": program.is_correct(checker),
            "expressive": program.is_expressive(checker),
            "steps_to_report": program.steps_to_report(checker),
            "machine_steps": program.report.finding(checker)?.steps,
        }))
    });
    let extrusions = json!({
        "lazy": program.exhibits(Notion::Lazy),
        "eager": program.exhibits(Notion::Eager),
        "inevitable": program.exhibits(Notion::Inevitable),
    });
    json!({
        "file": path,
        "types": program.report.verdict(Checker::Types).map(Verdict::name),
        "safe": program.is_safe(),
        "extrusions": extrusions,
        "checks": checks,
    })
}
