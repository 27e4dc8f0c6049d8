//! `qsc fuzz`.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Console, Exit};
use crate::fuzz::{self, CHECKERS, Campaign, Summary, Verdicts};
use crate::limits::Limits;
use crate::pipeline::{Checker, Status, Verdict};

/// Test qsc's claims on random programs, or find one that separates two checks
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc fuzz                                       tally the verdicts, and test each claim
  qsc fuzz --seed 7 --count 1000000              more programs, and other ones
  qsc fuzz --find eager=rejected,c4c=accepted    a small program with these verdicts

Exit status:
  0  every claim held, or a program was found
  1  --find found nothing
  4  a claim was broken")]
pub struct Args {
    /// Picks the programs: one seed always gives the same ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many programs to try
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    count: u64,
    /// Print a small program that has these verdicts
    #[arg(long, value_name = "CHECK=VERDICT,…", value_delimiter = ',', value_parser = wanted)]
    find: Vec<(Checker, Verdict)>,
}

fn wanted(text: &str) -> Result<(Checker, Verdict), String> {
    let (check, verdict) = text.trim().split_once('=').unwrap_or((text, ""));
    let checkers = || CHECKERS.into_iter().chain([Checker::MACOCAML]);
    let checker = checkers().find(|checker| checker.name() == check);
    let verdict = [Verdict::Accepted, Verdict::Rejected, Verdict::Undecided]
        .into_iter()
        .find(|v| v.name() == verdict);
    checker.zip(verdict).ok_or_else(|| {
        let checks = Vec::from_iter(checkers().map(Checker::name)).join(", ");
        format!("write CHECK=accepted, CHECK=rejected or CHECK=undecided; the checks are {checks}")
    })
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let campaign = Campaign { seed: self.seed, count: self.count, limits: *limits };
        let bar = progress_bar(self.count);
        if self.find.is_empty() {
            let summary = fuzz::run(campaign, |done| bar.set_position(done));
            bar.finish_and_clear();
            console.print(&(tally(&summary, self.count) + &claims(&summary, campaign)));
            return if summary.broken.is_empty() { Ok(()) } else { Err(Status::Internal) };
        }
        let found = fuzz::find(campaign, &self.find, |done| bar.set_position(done));
        bar.finish_and_clear();
        let verdicts: Vec<_> =
            self.find.iter().map(|(check, verdict)| format!("{check}={verdict}")).collect();
        let verdicts = verdicts.join(" ");
        let Some(program) = found else {
            console.complain(&format!(
                "none of {} programs has {verdicts}\n\
                 help: try a larger --count, unless one check implies the other: \
                 paper ⇒ poly ⇒ lazy, and eager ⇒ c4c ⇒ lazy, as for macocaml\n",
                self.count
            ));
            return Err(Status::Rejected);
        };
        console.print(&format!("(* {verdicts} *)\n{program}"));
        Ok(())
    }
}

fn progress_bar(count: u64) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} programs, {eta} left");
    ProgressBar::new(count).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// A row for each combination of verdicts, then the two shares that show the programs to be useful.
fn tally(summary: &Summary, count: u64) -> String {
    let share = |programs: u64| format!("{:.1}%", 100.0 * programs as f64 / count.max(1) as f64);
    let row = |names: [&str; CHECKERS.len()], programs: &str, share: &str| {
        format!("{}{programs:>8} {share:>7}\n", names.map(|name| format!("{name:<10}")).concat())
    };
    let mut text = row(CHECKERS.map(Checker::name), "programs", "share");
    for (verdicts, programs) in &summary.tally {
        text += &row(verdicts.map(Verdict::name), &programs.to_string(), &share(*programs));
    }
    let share_of = |test: fn(&Verdicts) -> bool| share(summary.count(test));
    text + &format!(
        "\n{} extrude, and {} are accepted by poly but not by paper.\n\
         Of those that poly accepts, rules leaves {} undecided.\n",
        share_of(fuzz::extrudes),
        share_of(fuzz::needs_poly),
        summary.unconfirmed
    )
}

fn claims(summary: &Summary, Campaign { seed, count, .. }: Campaign) -> String {
    if summary.broken.is_empty() {
        return format!("Every claim held on {count} programs from seed {seed}.\n");
    }
    let mut text = String::new();
    for (claim, breach) in &summary.broken {
        let (statement, programs) = (claim.statement(), breach.programs);
        text +=
            &format!("\nBroken by {programs} of {count} programs from seed {seed}: {statement}.\n");
        for example in &breach.examples {
            text += &format!("\n{}", textwrap::indent(example, "    "));
        }
    }
    text
}
