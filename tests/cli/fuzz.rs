//! `qsc fuzz`.

use crate::harness::*;

#[test]
fn the_tally_is_the_same_on_any_number_of_threads() {
    let on =
        |threads| finish(command("fuzz --seed 1 --count 20").env("RAYON_NUM_THREADS", threads));
    let (one, three) = (on("1"), on("3"));
    assert_eq!((one.status, one.stderr.as_str()), (0, ""), "{}", one.stdout);
    assert!(one.stdout.ends_with("Every claim held on 20 programs from seed 1.\n"));
    assert_eq!(one.stdout, three.stdout);
}

#[test]
fn a_found_program_has_its_verdicts_under_check() {
    let found = qsc("fuzz --count 10 --find lazy=rejected");
    assert_eq!(report_on("--classifiers", found.stdout)["verdicts"]["lazy"], "rejected");
}

#[test]
fn finding_nothing_and_asking_badly_have_their_own_statuses() {
    assert_eq!(qsc("fuzz --count 10 --find eager=accepted,lazy=rejected").status, 1);
    assert_eq!(qsc("fuzz --find eager").status, 2);
}
