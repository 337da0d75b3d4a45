//! The solvers that suit a system's structure. A poor choice costs time, and never truth.

use hyperpctl_model::{Search, State};
use hyperpctl_settings::{Reduction, Settings};
use hyperpctl_solver_host::{BuiltIn, SparseRows};

use super::stiff::keeps_runs_for;
use super::system::System;

/// A solver that the checker picked gives way to the next after this many iterations.
pub(super) const OWN_ITERATIONS: u64 = 50_000;
/// If runs stay for this many steps, rounding hides the residual of any solution in doubles.
const STIFF_STEPS: f64 = 1e13;
/// If they stay for this many, a certificate has few digits at best.
const IMPRECISE_STEPS: f64 = 1e7;
/// A hub has this many times the sources of the average state, and more hubs than this are many.
const HUB_FACTOR: usize = 8;

/// The solvers to try in turn. `leaving` is each row's probability of leaving the system in a step.
pub(super) fn candidates(
    system: &System,
    leaving: &[f64],
    settings: &Settings,
) -> &'static [BuiltIn] {
    let thresholds = &settings.thresholds;
    match system.matrix.rows() {
        None if !settings.uses(Reduction::SolverChoice) => &[BuiltIn::ValueIteration],
        None if system.largest(|row| 1.0 - leaving[row]) <= thresholds.quick_step => {
            &[BuiltIn::ValueIteration]
        }
        None => &[BuiltIn::Bicgstab, BuiltIn::ValueIteration],
        Some(_) if !settings.uses(Reduction::SolverChoice) => &[BuiltIn::GaussSeidel],
        Some(rows) if rows.size() <= thresholds.small_unknowns => &[BuiltIn::SparseLu],
        Some(rows) if sweep_keeps_less(rows, thresholds.quick_sweep) => {
            &[BuiltIn::GaussSeidel, BuiltIn::SparseLu]
        }
        // A graph whose levels are no wider than a plane grid's has small separators, so its
        // factors stay sparse. And it is long, so iteration on it is slow.
        Some(rows) if widest_level(rows).pow(2) <= thresholds.narrow_factor * rows.size() => {
            &[BuiltIn::SparseLu]
        }
        Some(rows) if rows.size() <= thresholds.factorable_unknowns => {
            &[BuiltIn::Bicgstab, BuiltIn::SparseLu]
        }
        Some(_) => &[BuiltIn::Bicgstab, BuiltIn::GaussSeidel],
    }
}

/// Whether the system is seen to be too stiff for a `candidate`, after so many `failures` of others.
/// Looking takes hundreds of products with the matrix, so it is done only where there is cause.
pub(super) fn is_hopeless(
    candidate: BuiltIn,
    failures: usize,
    system: &System,
    settings: &Settings,
) -> bool {
    if !settings.uses(Reduction::Stiff) {
        return false;
    }
    match candidate {
        BuiltIn::SparseLu if system.matrix.rows().is_some_and(has_many_hubs) => {
            keeps_runs_for(system, IMPRECISE_STEPS)
        }
        // An iteration of value iteration follows the runs for one step.
        BuiltIn::ValueIteration => failures > 0 && keeps_runs_for(system, OWN_ITERATIONS as f64),
        _ => failures > 0 && keeps_runs_for(system, STIFF_STEPS),
    }
}

/// Whether many states are each the target of very many rows, as where runs start afresh. In any
/// order, sparse LU ends with a dense block on those, so its failure would be dear.
fn has_many_hubs(rows: &SparseRows) -> bool {
    let mut sources = vec![0; rows.size()];
    for (column, _) in (0..rows.size()).flat_map(|row| rows.row(row)) {
        sources[column] += 1;
    }
    let many = HUB_FACTOR * rows.entries() / rows.size();
    sources.into_iter().filter(|&count| count > many).count() > HUB_FACTOR
}

/// Whether a backward sweep of Gauss–Seidel keeps less than this `share` of any error. A sweep is
/// linear in the error and has no negative coefficient, so it keeps the most of an error that is 1 everywhere.
fn sweep_keeps_less(rows: &SparseRows, share: f64) -> bool {
    let mut error = vec![1.0; rows.size()];
    for row in (0..rows.size()).rev() {
        let mut kept = 0.0;
        let mut leaving = 1.0;
        for (column, value) in rows.row(row) {
            if column == row {
                leaving -= value;
            } else {
                kept += value * error[column];
            }
        }
        if kept >= share * leaving {
            return false;
        }
        error[row] = kept / leaving;
    }
    true
}

/// The most rows in one level of a breadth-first search.
fn widest_level(rows: &SparseRows) -> usize {
    let mut search = Search::new(rows.size(), []);
    let mut sizes = Vec::new();
    for root in 0..rows.size() as State {
        search.add(root);
        while let Some(row) = search.next_state() {
            sizes.resize(search.depth() as usize + 1, 0);
            sizes[search.depth() as usize] += 1;
            search.extend(rows.row(row as usize).map(|(column, _)| column as State));
        }
    }
    sizes.into_iter().max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::propose::leaving;

    /// A ring of 1,000 states, each of which leaves it with the probability that `leak` gives.
    fn first_choice(step: u32, leak: impl Fn(u32) -> f64) -> BuiltIn {
        let mut rows = SparseRows::default();
        for row in 0..1000 {
            rows.push([((row + step) % 1000, 1.0 - leak(row))]);
        }
        let b = vec![0.0; 1000];
        let system = System { matrix: &rows, b: &b, classes: None, roundings: 1, ceiling: 1.0 };
        candidates(&system, &leaving(&system), &Settings::default())[0]
    }

    #[test]
    fn sweeps_are_chosen_only_where_one_carries_most_of_the_way() {
        let at_the_end = |row| if row == 999 { 0.9 } else { 0.0 };
        assert_eq!(first_choice(1, at_the_end), BuiltIn::GaussSeidel);
        assert_eq!(first_choice(999, at_the_end), BuiltIn::SparseLu);
        assert_eq!(first_choice(1, |_| 1e-6), BuiltIn::SparseLu);
    }
}
