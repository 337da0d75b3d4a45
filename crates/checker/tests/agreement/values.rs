//! `eval` against the oracle.

use hyperpctl::{Checker, Engine, Model, Properties, Query, Reduction};

use crate::generate::{Generator, Scope};
use crate::judge::{Table, Tally, bounds, rows};
use crate::settings::{
    as_if_large, every_far_method, every_setting, matrix_free, options, seeds, splitting,
};
use crate::syntax::{Bound, Chain, Formula, Path, Quantity, Term};

#[test]
fn every_fraction_is_right_and_every_enclosure_holds_it() {
    for seed in seeds(120) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(2..7);
        let term = generator.quantity(Scope::of(2), 2);
        let filter = generator.formula(Scope::of(2), 1);
        Table::new(&chain, &term, &filter).assert_rows(&every_setting(), &mut Tally::default());
    }
}

#[test]
fn the_methods_for_large_products_and_systems_follow_the_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(4..8);
        let term = generator.joint_probability();
        Table::new(&chain, &term, &Formula::True).assert_rows(&as_if_large(), &mut tally);
    }
    assert!(tally.matrix_free > 300, "{tally:?}");
    for solver in ["elimination", "sparse-lu", "bicgstab", "value-iteration"] {
        assert!(tally.solvers[solver] > 5, "{tally:?}");
    }
    // Only one of the settings leads to it.
    assert!(tally.solvers["gauss-seidel"] > 2, "{tally:?}");
}

#[test]
fn the_methods_for_far_bounds_follow_the_semantics() {
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        generator.stride = 40;
        let chain = generator.chain(2..5);
        let term = generator.quantity(Scope::of(2), 0);
        let table = Table::new(&chain, &term, &Formula::True);
        table.assert_rows(&every_far_method(), &mut Tally::default());
    }
}

/// On a ring, the tuples that one pair reaches are few, and all pairs of what they reach are many.
#[test]
fn an_inner_product_that_does_not_fit_is_built_for_one_tuple_after_another() {
    let states = 24;
    let chain = Chain {
        rows: (0..states).map(|state| vec![((state + 1) % states, "1")]).collect(),
        labels: (0..states).map(|state| [state == 0, state == 5]).collect(),
        x: (0..states as i64).collect(),
        structures: Vec::new(),
    };
    let both = |first, second| {
        Formula::Connect("&", Box::new([Formula::Label(first, 0), Formula::Label(second, 1)]))
    };
    let inner = Quantity::Probability(Path::eventually(Bound::between(0, 3), both(1, 0)));
    let is_likely = Formula::Compare(">", Box::new([inner.into(), Term::Number("1/2")]));
    let term = Quantity::Probability(Path::eventually(Bound::Always, is_likely)).into();

    let cramped = [options(|options| {
        options.thresholds.product_bytes = 4000.0;
        options.thresholds.single_tuple_products = 2;
    })];
    let mut tally = Tally::default();
    for filter in [both(0, 1), both(1, 0)] {
        Table::new(&chain, &term, &filter).assert_rows(&cramped, &mut tally);
    }
    assert!(tally.most_states <= states, "{tally:?}");
}

#[test]
fn an_extreme_is_the_best_of_all_rows() {
    for seed in seeds(100) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(2..7);
        let above = generator.term(Scope::of(2), 2);
        let below = if seed % 3 == 0 { Term::Number("1") } else { generator.term(Scope::of(2), 1) };
        let ratio = Term::Apply("/", Box::new([above, below]));
        let filter = generator.formula(Scope::of(2), 0);
        let table = Table::new(&chain, &ratio, &filter);
        table.assert_extremes(&every_setting(), &mut Tally::default());
    }
}

#[test]
fn a_row_that_is_tied_for_an_extreme_has_bounds_that_hold_it() {
    let mut settings = vec![options(|_| {}), matrix_free(), splitting(), options(|_| {})];
    settings[3].disabled = vec![Reduction::EarlyExit, Reduction::Lump];
    for options in &mut settings {
        options.thresholds.eliminated_unknowns = 0;
    }

    let mut tally = Tally::default();
    for seed in seeds(120) {
        let mut generator = Generator::new(seed);
        let chain = generator.ending_chain(4..8);
        let term = match seed % 4 {
            0 => generator.joint_probability(),
            1 => generator.race(2),
            2 => generator.over_outcomes(),
            _ => generator.term(Scope::of(2), 2),
        };
        let filter = generator.formula(Scope::of(2), 0);
        Table::new(&chain, &term, &filter).assert_extremes(&settings, &mut tally);
    }
    assert!(tally.tied > 20, "{tally:?}");
}

/// Chains this large are too slow for the oracle, but only they fill the kernel's blocks and tasks.
#[test]
fn large_matrix_free_products_agree_with_the_naive_engine_on_any_number_of_threads() {
    let definitions = Properties::default();
    let mut matrix_free = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed);
        let model = Model::parse(&generator.chain(75..95).to_string()).unwrap();
        let term = generator.joint_probability();
        let query = Query::parse(&term.to_string(), None).unwrap();
        let mut rows_with = |engine, threads| {
            let options = options(|options| {
                options.engine = engine;
                options.threads = threads;
                options.precision = 1e-3;
            });
            let mut checker = Checker::new(&model, &definitions, options).unwrap();
            let found = rows(&mut checker, &query).unwrap();
            matrix_free += checker.stats().terms.iter().filter(|term| term.matrix_free).count();
            found
        };
        let naive = rows_with(Engine::Naive, 1);
        let tuned = rows_with(Engine::Auto, 1);
        assert!(tuned == rows_with(Engine::Auto, 3), "seed {seed}: {term}");

        for (naive, tuned) in naive.iter().zip(&tuned) {
            let (naive_lower, naive_upper) = bounds(&naive.value);
            let (tuned_lower, tuned_upper) = bounds(&tuned.value);
            let overlap = naive_lower <= tuned_upper && tuned_lower <= naive_upper;
            assert!(
                overlap && naive.states == tuned.states,
                "seed {seed}: {term}: {naive:?} {tuned:?}"
            );
        }
    }
    assert!(matrix_free > 20, "{matrix_free}");
}
