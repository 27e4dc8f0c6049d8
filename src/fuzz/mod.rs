//! Random programs, to test the claims that qsc makes and to tell its checks apart.
//!
//! Program 7 of seed 1 is always the same text. [`run`] takes each such program through every
//! check and tests each [`Claim`] on it. If `poly` accepted one that `lazy` rejects, it would be
//! shrunk to a few lines that still show as much. [`find`] shrinks towards verdicts of the user's
//! choosing instead.

mod claims;
mod disguise;
mod generate;
mod mutate;
mod shrink;
mod source;
mod term;
#[cfg(test)]
mod tests;
mod ty;

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use rayon::prelude::*;

pub use self::claims::{CHECKERS, Claim, Verdicts, extrudes, needs_poly};
use self::claims::{trial, typed, verdict};
use self::term::Sample;
use crate::limits::Limits;
use crate::pipeline::{Checker, Dialect, Verdict};

/// Programs between two reports of progress.
const BATCH: u64 = 1000;

/// How many of the programs that break one claim are shrunk and shown.
const MOST_SHOWN: usize = 5;

/// How many programs with the wanted verdicts are shrunk, for the smallest to be chosen.
const CANDIDATES: usize = 24;

/// A sequence of programs.
#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    pub seed: u64,
    pub count: u64,
    pub limits: Limits,
}

#[derive(Debug, Default, PartialEq)]
pub struct Summary {
    /// How many programs had each combination of verdicts, commonest first.
    pub tally: Vec<(Verdicts, u64)>,
    /// How many `poly` accepted and `rules` left undecided.
    pub unconfirmed: u64,
    pub broken: BTreeMap<Claim, Breach>,
}

impl Summary {
    /// How many programs have verdicts that pass `test`.
    pub fn count(&self, test: impl Fn(&Verdicts) -> bool) -> u64 {
        self.tally.iter().filter(|(verdicts, _)| test(verdicts)).map(|(_, programs)| programs).sum()
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Breach {
    pub programs: u64,
    /// The first few, shrunk, shortest first.
    pub examples: Vec<String>,
}

/// Tests every claim on every program. `progress` is told how many are done.
pub fn run(campaign: Campaign, mut progress: impl FnMut(u64)) -> Summary {
    let limits = &campaign.limits;
    let mut summary = Summary::default();
    let mut failures = Vec::new();
    for batch in campaign.batches() {
        let attempt = |index| (index, trial(&campaign.sample(index), limits));
        for (index, trial) in batch.clone().into_par_iter().map(attempt).collect::<Vec<_>>() {
            match summary.tally.iter_mut().find(|(seen, _)| Some(*seen) == trial.verdicts) {
                Some((_, programs)) => *programs += 1,
                None => summary.tally.extend(trial.verdicts.map(|verdicts| (verdicts, 1))),
            }
            summary.unconfirmed += u64::from(trial.is_unconfirmed);
            for claim in trial.broken {
                let breach = summary.broken.entry(claim).or_default();
                breach.programs += 1;
                failures.extend((breach.programs <= MOST_SHOWN as u64).then_some((claim, index)));
            }
        }
        progress(batch.end);
    }
    summary.tally.sort_by_key(|(_, programs)| std::cmp::Reverse(*programs));

    let shrink = |(claim, index)| {
        (claim, campaign.shrunk(index, |sample| trial(sample, limits).broken.contains(&claim)))
    };
    let mut examples: Vec<_> = failures.into_par_iter().map(shrink).collect();
    examples.sort_by_key(|(claim, source)| (*claim, source.len(), source.clone()));
    examples.dedup();
    for (claim, source) in examples {
        summary.broken.entry(claim).or_default().examples.push(source);
    }
    summary
}

/// A small `.qsc` program with the `wanted` verdicts, if one of the campaign's programs has them.
pub fn find(
    campaign: Campaign,
    wanted: &[(Checker, Verdict)],
    mut progress: impl FnMut(u64),
) -> Option<String> {
    let limits = &campaign.limits;
    let is_wanted = |sample: &Sample| {
        typed(sample, limits).is_ok_and(|typed| {
            wanted.iter().all(|(checker, wanted)| verdict(&typed, *checker, limits) == *wanted)
        })
    };
    let mut found = Vec::new();
    for batch in campaign.batches() {
        let matches = |index: &u64| {
            let sample = campaign.sample(*index);
            !sample.spelling.is_metaocaml() && is_wanted(&sample)
        };
        found.par_extend(batch.clone().into_par_iter().filter(matches));
        progress(batch.end);
        if found.len() >= CANDIDATES {
            break;
        }
    }
    found.truncate(CANDIDATES);
    let shrunk: Vec<_> =
        found.into_par_iter().map(|index| campaign.shrunk(index, is_wanted)).collect();
    shrunk.into_iter().min_by_key(String::len)
}

impl Campaign {
    fn batches(&self) -> impl Iterator<Item = Range<u64>> {
        let starts = (0..self.count).step_by(BATCH as usize);
        starts.map(|start| start..start.saturating_add(BATCH).min(self.count))
    }

    /// The text of the program at `index`, unless it is in MetaOCaml.
    #[cfg(test)]
    pub fn source(&self, index: u64) -> Option<String> {
        Some(self.sample(index)).filter(|it| !it.spelling.is_metaocaml()).map(|it| it.source())
    }

    /// The program at `index`. The faults that a checker is likeliest to miss lie next to what it
    /// accepts, or hide behind constructs that change nothing. So one program in four is a mutant of
    /// one that `poly` accepts, and one in four is one that extrudes, in disguise.
    fn sample(&self, index: u64) -> Sample {
        let rng =
            &mut Rng::with_seed(Rng::with_seed(self.seed).u64(..) ^ Rng::with_seed(!index).u64(..));
        let dialect = if rng.u8(..4) == 0 { Dialect::MetaOcaml } else { Dialect::Qsc };
        match index % 4 {
            3 => {
                let sample = self.likely(rng, dialect, (Checker::POLY, Verdict::Accepted));
                let mutated =
                    |sample, rng: &mut Rng| mutate::mutate(&sample, rng).unwrap_or(sample);
                (0..rng.u8(1..=2)).fold(sample, |sample, _| mutated(sample, rng))
            }
            2 => {
                let sample = self.likely(rng, dialect, (Checker::LAZY, Verdict::Rejected));
                disguise::disguise(&sample, rng)
            }
            _ if rng.u8(..4) == 0 => disguise::disguise(&generate::sample(rng, dialect), rng),
            _ => generate::sample(rng, dialect),
        }
    }

    /// The first of a few new programs that has the `wanted` verdict, or else one more.
    fn likely(&self, rng: &mut Rng, dialect: Dialect, wanted: (Checker, Verdict)) -> Sample {
        let has_it = |sample: &Sample| {
            typed(sample, &self.limits)
                .is_ok_and(|it| verdict(&it, wanted.0, &self.limits) == wanted.1)
        };
        let found = std::iter::repeat_with(|| generate::sample(rng, dialect)).take(4).find(has_it);
        found.unwrap_or_else(|| generate::sample(rng, dialect))
    }

    fn shrunk(&self, index: u64, holds: impl Fn(&Sample) -> bool) -> String {
        let is_well_typed = |sample: &Sample| typed(sample, &self.limits).is_ok();
        shrink::shrink(self.sample(index), is_well_typed, holds).source()
    }
}
