//! Looks for classifiers that meet the obligations.
//!
//! `γx ⊑ a ⊔ d?` can be met in two ways: put x in a, or put it in d and switch the flag on. Taking
//! the likeliest way each time nearly always works. Where it does not, every way goes to a SAT
//! solver, so a failure means that there is no solution, whatever inference would have chosen.

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::obligations::{Bound, Fact, Kind, Node, Obligation, Obligations, Solution};
use crate::program::ExprId;

pub enum Failure {
    Budget,
    Impossible(Stuck),
}

/// Where the likeliest ways lead: `rigid` arrives `at` a type that cannot permit it.
#[derive(Clone, Copy)]
pub struct Stuck {
    pub rigid: Node,
    pub at: Option<ExprId>,
}

/// Facts that together meet one obligation for one rigid classifier.
type Way = SmallVec<[Fact; 2]>;

/// Unless it `is_thorough`, it gives up where the likeliest ways do.
pub fn solve(obligations: &Obligations, is_thorough: bool) -> Result<(), Failure> {
    if !obligations.spend(0) {
        return Err(Failure::Budget);
    }
    let mut stuck = None;
    let likeliest = spread(obligations, |obligation, rigid, ways, solution| {
        if ways.iter().any(|way| way.iter().all(|&fact| solution.has(fact))) {
            return SmallVec::new();
        }
        if ways.is_empty() {
            stuck.get_or_insert(Stuck { rigid, at: obligation.at });
        }
        ways.first().map(|way| way.iter().copied().collect()).unwrap_or_default()
    })?;
    let solution = match stuck {
        None => likeliest,
        Some(stuck) if !is_thorough => return Err(Failure::Impossible(stuck)),
        Some(stuck) => exhaustive(obligations)?.ok_or(Failure::Impossible(stuck))?,
    };
    // Were the search ever wrong, that would say nothing about the program.
    let is_confirmed = obligations.are_met_by(&solution);
    debug_assert!(is_confirmed, "the search proposed classifiers that fail an obligation");
    if is_confirmed { Ok(()) } else { Err(Failure::Budget) }
}

/// The ways to put `rigid` within `bound`, likeliest first.
fn ways(obligations: &Obligations, bound: &Bound, rigid: Node) -> SmallVec<[Way; 4]> {
    let terms = match (bound, obligations.kind(rigid)) {
        (Bound::Join { terms, depth }, _) if obligations.nodes[rigid].1 <= *depth => terms,
        (Bound::Stored, Kind::Bound { stored }) => {
            return smallvec![smallvec![(stored, Node::TRUE)]];
        }
        _ => return smallvec![Way::new()],
    };
    let mut terms: SmallVec<[_; 4]> = obligations.terms(terms).into();
    terms.retain(|term| match obligations.is_rigid(term.node) {
        true => term.node == rigid,
        false => obligations.can_see(term.node, rigid),
    });
    terms.sort_by_key(|term| match obligations.kind(term.node) {
        _ if term.flag.is_none() => (0, None),
        Kind::Variable => (2, Some(std::cmp::Reverse(term.node))),
        Kind::Operand => (3, None),
        _ => (1, None),
    });
    let flag = |flag: Option<Node>| flag.map(|flag| (flag, Node::TRUE));
    terms
        .iter()
        .map(|term| flag(term.flag).into_iter().chain([(term.node, rigid)]).collect())
        .collect()
}

/// Starts from the rigid classifiers. Whenever one arrives at an obligation, `choose` is shown the
/// ways to meet it, and says which facts to add.
fn spread(
    obligations: &Obligations,
    mut choose: impl FnMut(&Obligation, Node, &[Way], &Solution) -> SmallVec<[Fact; 4]>,
) -> Result<Solution, Failure> {
    let nodes = &obligations.nodes;
    let mut waiting: IndexVec<Node, SmallVec<[u32; 4]>> = index_vec![SmallVec::new(); nodes.len()];
    for (Obligation { term, .. }, index) in obligations.list.iter().zip(0..) {
        term.flag.into_iter().chain([term.node]).for_each(|node| waiting[node].push(index));
    }
    let mut solution = Solution::empty(nodes.len());
    let rigids = nodes.indices().filter(|&node| obligations.is_rigid(node));
    let mut pending: Vec<Fact> = rigids.map(|rigid| (rigid, rigid)).collect();
    pending.retain(|&fact| solution.add(fact));
    let mut steps = 0;
    while let Some((node, arrived)) = pending.pop() {
        for &index in &waiting[node] {
            let obligation @ Obligation { term, bound, .. } = &obligations.list[index as usize];
            let arrivals = match term.flag {
                flag if !solution.is_on(flag) => continue,
                Some(flag) if flag == node => solution.contents[term.node].clone(),
                _ => smallvec![arrived],
            };
            for rigid in arrivals {
                let chosen = choose(obligation, rigid, &ways(obligations, bound, rigid), &solution);
                steps += 1 + chosen.len() as u64;
                pending.extend(chosen.into_iter().filter(|&fact| solution.add(fact)));
            }
        }
        if steps > 2 * obligations.allowance {
            return Err(Failure::Budget);
        }
    }
    Ok(solution)
}

/// Stops the SAT solver after this many decisions.
struct Decisions(Cell<u64>);

impl Callbacks for Decisions {
    fn stop(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

/// A solution if there is one. Each fact that some way leads to is a proposition.
fn exhaustive(obligations: &Obligations) -> Result<Option<Solution>, Failure> {
    let decisions = Decisions(Cell::new(8 * obligations.allowance));
    let mut sat = Solver::new(SolverOpts::default(), decisions);
    let mut propositions: FxHashMap<Fact, Lit> = FxHashMap::default();
    let fresh = |sat: &mut Solver<_>| Lit::new(sat.new_var(lbool::FALSE, true), true);
    spread(obligations, |Obligation { term, .. }, rigid, ways, _| {
        // A rigid classifier holds itself, so that needs no proposition.
        let mut all = |facts: &[Fact], sat: &mut Solver<_>| -> SmallVec<[Lit; 2]> {
            let open = facts.iter().filter(|(node, rigid)| node != rigid);
            open.map(|&fact| *propositions.entry(fact).or_insert_with(|| fresh(sat))).collect()
        };
        let flag = term.flag.map(|flag| (flag, Node::TRUE));
        let premises: Way = flag.into_iter().chain([(term.node, rigid)]).collect();
        let mut clause: Vec<Lit> = all(&premises, &mut sat).iter().map(|&lit| !lit).collect();
        for way in ways {
            match all(way, &mut sat)[..] {
                [] => return SmallVec::new(),
                [only] => clause.push(only),
                ref several => {
                    let taken = fresh(&mut sat);
                    for &fact in several {
                        sat.add_clause_reuse(&mut vec![!taken, fact]);
                    }
                    clause.push(taken);
                }
            }
        }
        sat.add_clause_reuse(&mut clause);
        ways.iter().flatten().copied().collect()
    })?;
    match sat.solve_limited(&[]) {
        answer if answer == lbool::FALSE => Ok(None),
        answer if answer == lbool::TRUE => {
            let mut solution = Solution::empty(obligations.nodes.len());
            let rigids = obligations.nodes.indices().filter(|&node| obligations.is_rigid(node));
            propositions.retain(|_, &mut lit| sat.value_lit(lit) == lbool::TRUE);
            for fact in rigids.map(|rigid| (rigid, rigid)).chain(propositions.into_keys()) {
                solution.add(fact);
            }
            Ok(Some(solution))
        }
        _ => Err(Failure::Budget),
    }
}
