//! The hash-consed sets, against the standard library's.

use std::collections::{BTreeSet, HashMap};

use crate::scoped::sets::{Set, Sets, Split};

#[test]
fn sets_agree_with_a_model_and_equal_sets_are_one() {
    let (mut sets, mut random) = (Sets::default(), fastrand::Rng::with_seed(1));
    let mut pool = vec![(Set::EMPTY, BTreeSet::new())];
    let mut names = HashMap::new();
    for _ in 0..4000 {
        let [(a, left), (b, right)] = [(); 2].map(|()| &pool[random.usize(..pool.len())]);
        let member = random.u32(..) >> random.choice([0, 20, 24, 29]).unwrap();
        let (set, model) = match random.u8(..5) {
            0 => (sets.singleton(member), BTreeSet::from([member])),
            1 => (sets.minus(*a, *b), left - right),
            _ => (sets.union(*a, *b), left | right),
        };
        assert_eq!(sets.members(set), Vec::from_iter(model.iter().copied()));
        assert_eq!(sets.contains(set, member), model.contains(&member));
        assert_eq!(*names.entry(model.clone()).or_insert(set), set);
        let parts = match sets.split(set) {
            None => Vec::new(),
            Some(Split::One(only)) => vec![only],
            Some(Split::Two(low, high)) => [sets.members(low), sets.members(high)].concat(),
        };
        assert_eq!(parts, sets.members(set));
        pool.push((set, model));
    }
}
