//! What the work has cost. No verdict and no value depends on these figures.

use std::fmt;
use std::time::Instant;

use serde::{Serialize, Serializer};

use crate::reduction::{Reduction, Reductions};

/// The work of a checker so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The probability terms that were evaluated; renamings of one term are one entry.
    pub terms: Vec<TermStats>,
    /// The comparisons that the certified bounds left open, but that needed no solving: both sides
    /// were 0 or 1, were known already, or were one term in bisimilar states.
    pub structural_comparisons: u64,
    /// The comparisons that needed probabilities in rational arithmetic.
    pub exact_comparisons: u64,
    /// The systems on which the chosen solver gave no usable answer.
    pub solver_failures: u64,
    /// The systems that were written to files.
    pub exported_systems: usize,
    /// The single states that the tuned engine's searches tried for a quantified variable.
    pub states_tried: u64,
    /// The comparisons and values in which the graph told a sum of terms over the same runs, or its sign.
    pub linear_ties: u64,
    /// Those in which different terms cancelled, once they were lumped together.
    pub lumped_ties: u64,
    /// The comparisons that were decided by more digits than doubles have.
    pub digit_comparisons: u64,
    /// The joint terms that became sums of products of one-run terms.
    pub split_terms: u64,
    /// The values of races that came from a series.
    pub series_sums: u64,
    /// The families of terms that were computed together.
    pub families: u64,
    /// The nodes of the search over schedulers.
    pub scheduler_nodes: u64,
    /// The chains that schedulers induced, and on which a formula was decided.
    pub schedulers_checked: u64,
    /// The sets of states over which the searches for a quantified variable bounded its body.
    pub cells_tried: u64,
    /// The products that were built on the fly, and so end where an until is decided.
    pub on_the_fly_products: u64,
    /// The first of the `solver_failures`.
    pub first_solver_failure: Option<SolverFailure>,
    /// The reductions that have fired, as far as no counter above shows it.
    fired: Reductions,
}

impl Stats {
    /// Adds the work of some `other` engine.
    pub fn add(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.structural_comparisons += other.structural_comparisons;
        self.exact_comparisons += other.exact_comparisons;
        self.digit_comparisons += other.digit_comparisons;
        self.solver_failures += other.solver_failures;
        self.exported_systems += other.exported_systems;
        self.states_tried += other.states_tried;
        self.cells_tried += other.cells_tried;
        self.linear_ties += other.linear_ties;
        self.lumped_ties += other.lumped_ties;
        self.split_terms += other.split_terms;
        self.series_sums += other.series_sums;
        self.families += other.families;
        self.on_the_fly_products += other.on_the_fly_products;
        self.scheduler_nodes += other.scheduler_nodes;
        self.schedulers_checked += other.schedulers_checked;
        self.fired.extend(other.fired.iter());
        self.first_solver_failure = self.first_solver_failure.take().or(other.first_solver_failure);
    }

    /// Records that a `reduction` has changed how some work was done.
    #[doc(hidden)]
    #[inline]
    pub fn fire(&mut self, reduction: Reduction) {
        self.fired.insert(reduction);
    }

    /// The reductions that have changed how some work was done, in the order of [`Reduction::all`].
    pub fn fired(&self) -> Vec<Reduction> {
        let has_fired = |&reduction: &Reduction| match reduction {
            Reduction::LinearTies => self.linear_ties > 0,
            Reduction::LumpTerms => self.lumped_ties > 0,
            Reduction::Split => self.split_terms > 0,
            Reduction::Series => self.series_sums > 0,
            Reduction::Families => self.families > 0,
            Reduction::OnTheFly => self.on_the_fly_products > 0,
            _ => self.fired.contains(reduction),
        };
        Reduction::all().filter(has_fired).collect()
    }

    /// The iterations of all solvers.
    pub fn iterations(&self) -> u64 {
        self.terms.iter().fold(0, |sum, term| sum.saturating_add(term.iterations))
    }

    /// The time in all solvers.
    pub fn solve_seconds(&self) -> f64 {
        self.terms.iter().fold(0.0, |sum, term| sum + term.solve_seconds)
    }

    /// The largest certified bound on the error of any value.
    pub fn error_bound(&self) -> f64 {
        self.terms.iter().fold(0.0, |bound, term| term.error_bound.max(bound))
    }
}

/// A system on which the chosen solver gave no usable answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SolverFailure {
    solver: String,
    unknowns: usize,
    cause: String,
}

impl SolverFailure {
    /// The failure of the `solver` with this name, on a system of so many `unknowns`.
    #[doc(hidden)]
    pub fn new(solver: &str, unknowns: usize, cause: &str) -> Self {
        Self { solver: solver.to_owned(), unknowns, cause: cause.to_owned() }
    }
}

impl fmt::Display for SolverFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { solver, unknowns, cause } = self;
        write!(f, "{solver} failed on a system of {unknowns} unknowns: {cause}")
    }
}

/// The work on one probability or expected reward. Its fields stand in the order that `--stats` has.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct TermStats {
    /// The term, as it was first written.
    pub term: String,
    /// The number of runs that it couples.
    pub arity: usize,
    /// The states of the full product of that many runs.
    #[serde(serialize_with = "as_count")]
    pub full_states: f64,
    /// The tuples of states that the guards reach, run by run.
    #[serde(serialize_with = "as_count")]
    pub reached_states: f64,
    /// The states that it was computed on, after lumping.
    pub states: usize,
    /// Whether its product was never built.
    pub matrix_free: bool,
    /// The states after lumping for exact work, if there was any.
    pub exact_states: Option<usize>,
    /// The solvers that were called.
    pub solvers: Vec<String>,
    /// The cyclic systems that they got.
    pub systems: u64,
    /// Their iterations.
    pub iterations: u64,
    /// The multiplications for a step bound.
    pub steps: u64,
    /// The largest certified bound on the error of a value.
    pub error_bound: f64,
    /// The time in solvers.
    pub solve_seconds: f64,
    /// The time for graph search, solving, certifying and exact work.
    pub seconds: f64,
    /// The states of the automaton that reads its runs, if its path formula is no plain until.
    pub automaton_states: Option<usize>,
    /// The exact values that were guessed from their digits, and verified.
    pub guessed_fractions: u64,
    /// Whether it couples several runs, and was computed from one-run probabilities.
    #[serde(rename = "split")]
    pub is_split: bool,
}

impl TermStats {
    /// Counts one call of a solver, which began at `start` and has just ended.
    #[doc(hidden)]
    pub fn record_call(&mut self, solver: &str, iterations: u64, start: Instant) {
        if self.solvers.iter().all(|known| known != solver) {
            self.solvers.push(solver.to_owned());
        }
        self.iterations = self.iterations.saturating_add(iterations);
        self.solve_seconds += start.elapsed().as_secs_f64();
    }
}

/// A count is written as an integer, unless it is too large for one.
fn as_count<S: Serializer>(count: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if *count < 1e15 {
        serializer.serialize_u64(*count as u64)
    } else {
        serializer.serialize_f64(count.min(f64::MAX))
    }
}
