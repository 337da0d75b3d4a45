//! `sum`, `max` and `min` over states, against the oracle.

use hyperpctl::{Engine, Options, Reduction};

use crate::generate::{Generator, Scope};
use crate::judge::{Table, Tally, assert_verdicts};
use crate::settings::{matrix_free, options, seeds};
use crate::syntax::Formula;

fn generator(seed: u64) -> Generator {
    let mut generator =
        if seed.is_multiple_of(2) { Generator::wide(seed) } else { Generator::new(seed) };
    generator.ranges_over_states = true;
    generator
}

/// The default engine, also without each reduction that an aggregate has.
fn tuned_settings() -> Vec<Options> {
    let mut all = vec![options(|_| {}), matrix_free()];
    for reduction in [Reduction::Guards, Reduction::Prune, Reduction::Classes] {
        all.push(options(|options| options.disabled = vec![reduction]));
    }
    all
}

fn all_settings() -> Vec<Options> {
    let mut all = tuned_settings();
    all.push(options(|options| options.engine = Engine::Naive));
    all
}

#[test]
fn terms_over_states_have_the_right_rows_and_extremes() {
    let mut tally = Tally::default();
    for seed in seeds(80) {
        let mut generator = generator(seed);
        let chain = generator.chain(3..6);
        let term = generator.term_over_states(Scope::of(2), 1 + seed as usize / 2 % 2);
        let table = Table::new(&chain, &term, &Formula::True);
        table.assert_rows(&all_settings(), &mut tally);
        table.assert_extremes(&tuned_settings(), &mut tally);
    }
    assert!(tally.finite > 100 && tally.infinite > 10, "{tally:?}");
}

#[test]
fn verdicts_with_terms_over_states_follow_the_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let mut generator = generator(seed);
        generator.is_partial = seed % 3 == 0;
        let chain = generator.chain(2..5);
        let text = if generator.is_partial { chain.program() } else { chain.to_string() };
        let formulas: Vec<Formula> = (0..6).map(|_| generator.sentence_over_states()).collect();
        assert_verdicts(&chain, &text, &formulas, &all_settings(), &mut tally);
    }
    assert!(tally.is_balanced(), "{tally:?}");
}

/// With more states the trees are deep enough for cells to be skipped, and for states to be merged.
#[test]
fn a_maximum_over_a_larger_domain_skips_no_state_that_matters() {
    let mut tally = Tally::default();
    for seed in seeds(40) {
        let mut generator = generator(2 * seed + 1);
        let chain = generator.chain(8..12);
        let formulas: Vec<Formula> = (0..3).map(|_| generator.sentence_over_states()).collect();
        assert_verdicts(&chain, &chain.to_string(), &formulas, &tuned_settings(), &mut tally);
    }
    assert!(tally.is_balanced(), "{tally:?}");
}
