//! Counts that show that the tests reach what they are meant to.

use std::collections::BTreeMap;

use hyperpctl::{Reduction, Stats};

#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) held: usize,
    pub(crate) violated: usize,
    /// The answers that stopped at the limit on digits.
    pub(crate) undecided: usize,
    /// The errors for a missing value.
    pub(crate) errors: usize,
    /// The expected rows with a real number.
    pub(crate) finite: usize,
    /// The expected rows with `inf` or `-inf`.
    pub(crate) infinite: usize,
    /// The expected rows with `nan`.
    pub(crate) undefined: usize,
    /// The extremes whose row was in an open tie.
    pub(crate) tied: usize,
    pub(crate) exact_comparisons: u64,
    pub(crate) linear_ties: u64,
    pub(crate) lumped_ties: u64,
    pub(crate) digit_comparisons: u64,
    pub(crate) guessed_fractions: u64,
    pub(crate) split_terms: u64,
    pub(crate) series_sums: u64,
    pub(crate) families: u64,
    pub(crate) on_the_fly_products: u64,
    pub(crate) schedulers_checked: u64,
    pub(crate) matrix_free: usize,
    /// The most states that any quantity was computed on.
    pub(crate) most_states: usize,
    /// For each solver, the quantities that called it.
    pub(crate) solvers: BTreeMap<String, usize>,
    /// For each reduction, the checkers in which it fired.
    fired: BTreeMap<&'static str, usize>,
}

impl Tally {
    pub(super) fn add_work(&mut self, stats: Stats) {
        self.exact_comparisons += stats.exact_comparisons;
        self.linear_ties += stats.linear_ties;
        self.lumped_ties += stats.lumped_ties;
        self.digit_comparisons += stats.digit_comparisons;
        self.split_terms += stats.split_terms;
        self.series_sums += stats.series_sums;
        self.families += stats.families;
        self.on_the_fly_products += stats.on_the_fly_products;
        self.schedulers_checked += stats.schedulers_checked;
        for reduction in stats.fired() {
            *self.fired.entry(reduction.name()).or_insert(0) += 1;
        }
        for term in stats.terms {
            self.guessed_fractions += term.guessed_fractions;
            self.matrix_free += usize::from(term.matrix_free);
            self.most_states = self.most_states.max(term.states);
            for solver in term.solvers {
                *self.solvers.entry(solver).or_insert(0) += 1;
            }
        }
    }

    pub(crate) fn fired(&self, reduction: Reduction) -> usize {
        self.fired.get(reduction.name()).copied().unwrap_or(0)
    }

    /// Whether neither verdict is rare.
    pub(crate) fn is_balanced(&self) -> bool {
        self.held * 4 > self.violated && self.violated * 4 > self.held
    }
}
