//! The measured columns of a row, from its runs.

use std::slice;

use crate::row::Row;
use crate::run::{Run, UNKNOWN};
use crate::statistics::Statistics;

/// Fills in the `row` from one or more `runs`, of which only the last may have failed.
pub(crate) fn summarise(runs: &[Run], row: &mut Row) {
    let last = runs.last().expect("a row has at least one run");
    row.status = last.status;
    row.detail.clone_from(&last.detail);

    // Counts are the same in every run that succeeds.
    fill_in_counts(&last.stats, row);
    // A median over runs that ended in different ways would describe none of them.
    let alike = if last.status.is_success() { runs } else { slice::from_ref(last) };
    fill_in_parts(alike, row);

    if last.verdict == UNKNOWN {
        row.verdict = UNKNOWN.to_owned();
        return;
    }

    let mut verdicts: Vec<&str> = runs.iter().map(|run| run.verdict).collect();
    verdicts.dedup();
    row.verdict = verdicts.join(" and ");
    row.error_bound = last.stats.error_bound;

    let seconds = Sample::of(alike, |stats| stats.seconds);
    row.seconds = seconds.median().map(round_to_microseconds);
    row.seconds_min = seconds.least().map(round_to_microseconds);
    row.seconds_max = seconds.greatest().map(round_to_microseconds);
}

fn fill_in_counts(stats: &Statistics, row: &mut Row) {
    row.states = row.states.or(stats.states);
    row.transitions = row.transitions.or(stats.transitions);
    row.unknowns = stats.unknowns;
    row.product = stats.product.clone().unwrap_or_default();
    row.phase = stats.phase.clone().unwrap_or_default();
    row.exact_comparisons = stats.exact_comparisons;

    // A checker of the first release gives only the work of all solvers together.
    let work = stats.solver_work;
    row.iterations = work.map(|work| work.iterations).or(stats.iterations);
    row.solver_calls = work.map(|work| work.calls);
    row.matvecs = work.map(|work| work.matvecs);

    // A solver that was stopped in a call, or failed on the certificate's system, has no count.
    if !row.status.is_success() && row.iterations == Some(0) && row.solver_calls != Some(0) {
        row.iterations = None;
    }
}

/// The time of each phase, and the memory. A run that met a limit has them too.
fn fill_in_parts(runs: &[Run], row: &mut Row) {
    let median = |figure: Figure| Sample::of(runs, figure).median().map(round_to_microseconds);
    row.load_seconds = median(|stats| stats.load_seconds);
    row.build_seconds = median(|stats| stats.build_seconds);
    row.solve_seconds =
        median(|stats| stats.solver_work.map(|work| work.seconds).or(stats.solve_seconds));
    row.certify_seconds = median(|stats| stats.certify_seconds);

    let peak = Sample::of(runs, |stats| stats.peak_mb).greatest();
    row.peak_mb = peak.map(|peak| (peak * 10.0).round() / 10.0);
}

fn round_to_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

/// Picks one figure from the statistics.
type Figure = fn(&Statistics) -> Option<f64>;

/// The values of one figure over the runs.
struct Sample {
    ascending: Vec<f64>,
}

impl Sample {
    fn of(runs: &[Run], figure: Figure) -> Self {
        let mut ascending: Vec<f64> = runs.iter().filter_map(|run| figure(&run.stats)).collect();
        ascending.sort_by(f64::total_cmp);
        Self { ascending }
    }

    fn least(&self) -> Option<f64> {
        self.ascending.first().copied()
    }

    fn greatest(&self) -> Option<f64> {
        self.ascending.last().copied()
    }

    fn median(&self) -> Option<f64> {
        let count = self.ascending.len();
        if count == 0 {
            return None;
        }
        Some(self.ascending[(count - 1) / 2].midpoint(self.ascending[count / 2]))
    }
}
