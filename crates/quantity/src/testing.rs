//! What the tests of this crate share.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Chain, Rows, State, WeightTable};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::{Settings, Stats, TermStats};

use crate::work::Work;

/// Runs a `test` with the default settings, and no limits.
pub(crate) fn with_work<T>(test: impl FnOnce(&mut Work) -> T) -> T {
    test(&mut Work {
        settings: &Settings::default(),
        budget: &Budget::default(),
        term: "",
        stats: &mut TermStats::default(),
        totals: &mut Stats::default(),
    })
}

/// The chain whose probabilities are in proportion to the weights in these `rows`.
pub(crate) fn chain_of(rows: impl IntoIterator<Item = Vec<(State, Rational)>>) -> Chain {
    let mut weights = WeightTable::default();
    let mut chain = Rows::default();
    for row in rows {
        let sum = row.iter().fold(Rational::ZERO, |sum, (_, weight)| sum + weight);
        let mut row: Vec<_> = row
            .into_iter()
            .map(|(target, weight)| (target, weights.intern(weight / &sum)))
            .collect();
        weights.merge(&mut row);
        chain.push(&row);
    }
    chain.finish(weights)
}

/// Asserts that the `bounds` hold the `value`, and are narrow for a value of that size or of `scale`.
pub(crate) fn assert_tight(bounds: Enclosure, value: &Rational, scale: f64) {
    let tightest = Enclosure::of(value);
    assert!(bounds.lower <= tightest.lower && tightest.upper <= bounds.upper, "{bounds:?} {value}");
    let size = tightest.abs().upper.max(scale);
    assert!(bounds.upper - bounds.lower <= 1e-10 * size, "{bounds:?} {value}");
}
