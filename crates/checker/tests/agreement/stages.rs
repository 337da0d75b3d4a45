//! Path formulas without the product with their automaton, against the oracle.

use hyperpctl::{Options, Reduction};

use crate::generate::Generator;
use crate::judge::{Table, Tally};
use crate::settings::{matrix_free, options, seeds};
use crate::syntax::{Formula, Term};

fn tally_of(settings: &[Options], term: impl Fn(&mut Generator) -> Term) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(80) {
        let mut generator = Generator::wide(seed);
        let chain = generator.chain(3..6);
        let term = term(&mut generator);
        let table = Table::new(&chain, &term, &Formula::True);
        table.assert_rows(settings, &mut tally);
        table.assert_near_ties(settings, &mut tally);
    }
    tally
}

#[test]
fn a_late_window_is_steps_on_the_vector_of_its_path() {
    let tally = tally_of(&[options(|_| {}), matrix_free()], Generator::late_window);
    assert!(tally.fired(Reduction::MarkovProperty) > 300 && tally.matrix_free > 10, "{tally:?}");
}

#[test]
fn a_conditional_is_solved_stage_by_stage() {
    let tally = tally_of(&[options(|_| {}), matrix_free()], Generator::conditional);
    assert!(tally.fired(Reduction::MarkovProperty) > 300 && tally.matrix_free > 10, "{tally:?}");
}

#[test]
fn a_product_that_was_freed_is_built_again_for_a_tie() {
    let freeing = options(|options| {
        options.thresholds.automaton_products = 0;
        options.disabled = vec![Reduction::MarkovProperty];
    });
    let tally = tally_of(&[freeing], Generator::late_window);
    assert!(tally.exact_comparisons > 20, "{tally:?}");
}
