//! Whole distributions, written out and as loops, against the oracle.

use hyperpctl::{Options, Reduction};

use crate::generate::{Generator, Scope};
use crate::judge::{Table, Tally, assert_verdicts};
use crate::settings::{looping, seeds, splitting};
use crate::syntax::{Chain, Formula, Term};

/// Ranges are written out or are loops, and components are eliminated or go to a solver.
fn settings() -> Vec<Options> {
    let mut with_solvers = looping();
    with_solvers.thresholds.dense_unknowns = 0;
    with_solvers.thresholds.forward_operations = 0;
    let mut far = looping();
    far.thresholds.near_steps = 1;
    far.disabled = vec![Reduction::Lump];
    vec![splitting(), looping(), with_solvers, far]
}

fn chain(generator: &mut Generator, seed: u64) -> Chain {
    if seed.is_multiple_of(3) { generator.chain(4..8) } else { generator.ending_chain(4..8) }
}

/// Few starts go forward, and many go backward.
fn tally_of_rows(count: u64, term: impl Fn(&mut Generator, u64) -> Term) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(count) {
        let mut generator =
            if seed % 5 == 0 { Generator::wide(seed) } else { Generator::new(seed) };
        let chain = chain(&mut generator, seed);
        let term = term(&mut generator, seed);
        let filter = match seed % 7 {
            0 => Formula::True,
            1 => Generator::new(seed).formula(Scope::of(2), 0),
            _ => Formula::Connect("&", Box::new([Formula::Named(0, 0), Formula::Named(1, 1)])),
        };
        let table = Table::new(&chain, &term, &filter);
        table.assert_rows(&settings(), &mut tally);
        table.assert_tie(&settings(), &mut tally);
    }
    tally
}

#[test]
fn each_kind_of_distribution_follows_the_semantics() {
    for shape in 0..8 {
        let tally = tally_of_rows(40, |generator, _| generator.over_keys(shape));
        assert!(tally.families > 100 && tally.finite > 40, "shape {shape}: {tally:?}");
    }
}

#[test]
fn conditionals_are_first_entries_times_what_follows() {
    let tally = tally_of_rows(150, |generator, _| generator.over_conditions());
    assert!(tally.families > 500 && tally.fired(Reduction::MarkovProperty) > 500, "{tally:?}");
}

#[test]
fn searches_over_distributions_follow_the_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let chain = chain(&mut generator, seed);
        let terms =
            [generator.over_keys(seed), generator.over_keys(seed + 3), generator.over_conditions()];
        Table::new(&chain, &terms[0], &Formula::True).assert_extremes(&settings(), &mut tally);
        let formulas = terms.map(|term| generator.sentence_about(term, 2));
        assert_verdicts(&chain, &chain.to_string(), &formulas, &settings(), &mut tally);
    }
    assert!(tally.is_balanced() && tally.families > 300, "{tally:?}");
}
