//! Iterative refinement: a solution of x = Ax + b to any number of binary places.
//!
//! The solution X is kept in whole numbers, in units of the last place. Each round computes its
//! residual r = b + AX - X in whole numbers, and has a solver in doubles propose a correction from
//! the leading digits of r. That gains about a dozen decimal digits.
//!
//! No correction is trusted. The true solution has x - X = (I - A)⁻¹r, so no error exceeds the
//! largest residual times the most steps that a run expects in the system, and
//! [`Ranking::most_steps`] bounds those.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, Weight};
use hyperpctl_number::Rational;
use hyperpctl_solver_host::{Solver, SparseRows};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::linear::certificate::Ranking;
use crate::linear::dense::eliminate;
use crate::linear::propose::{Proposer, Purpose, find_ranking, leaving};
use crate::linear::suitable::{OWN_ITERATIONS, candidates, is_hopeless};
use crate::linear::system::System;
use crate::numerics::MAX_ENTRY;
use crate::work::Work;

/// The last places, in which a residual may remain. They leave room for its own truncations.
pub(super) const GUARD_PLACES: usize = 24;
/// A round aims to take no more bits off the residual than this, which doubles can still do.
const BITS_PER_ROUND: usize = 42;
/// A solver that takes fewer bits off it in a round has failed.
const LEAST_BITS_PER_ROUND: usize = 2;
/// The leading bits of a residual or a correction that pass between whole numbers and doubles.
const LEADING_BITS: usize = 60;
/// Fewer rows are not worth a second thread.
pub(super) const ROWS_PER_TASK: usize = 2048;

/// `fraction * number`, off by less than 1.
#[inline]
pub(super) fn times(fraction: &Rational, number: &IBig) -> IBig {
    number * fraction.numerator() / fraction.denominator()
}

/// The transitions among some states that a run leaves almost surely.
pub(super) struct Corrector<'a> {
    chain: &'a Chain,
    /// A in doubles.
    matrix: SparseRows,
    /// The entries of A in the same order. Row i begins at `starts[i]`.
    weights: Vec<Weight>,
    starts: Vec<usize>,
    /// The most transitions that one of the states has.
    widest_row: usize,
}

impl<'a> Corrector<'a> {
    /// The `states` ascend.
    pub(super) fn new(chain: &'a Chain, states: &[State]) -> Self {
        let columns: FxHashMap<State, u32> = states.iter().copied().zip(0..).collect();
        let mut matrix = SparseRows::default();
        let mut weights = Vec::new();
        let mut starts = Vec::with_capacity(states.len());
        let mut widest_row = 0;
        let mut entries = Vec::new();
        for &state in states {
            starts.push(weights.len());
            for (successor, weight) in chain.row(state) {
                if let Some(&column) = columns.get(&successor) {
                    entries.push((column, chain.rounded(weight)));
                    weights.push(weight);
                }
            }
            matrix.push(entries.drain(..));
            widest_row = widest_row.max(chain.successors(state).len());
        }
        Self { chain, matrix, weights, starts, widest_row }
    }

    /// Improves `x` until its residual is within the guard places, and gives a bound on its error.
    /// `None` if no solver gets it there.
    ///
    /// An entry of `side` may be off by 1, and by 1 more for each transition that leaves the states.
    pub(super) fn correct(
        &self,
        side: &[IBig],
        x: &mut [IBig],
        work: &Work,
    ) -> Result<Option<UBig>, Limit> {
        let system = System {
            matrix: &self.matrix,
            b: &vec![0.0; x.len()],
            classes: None,
            roundings: self.widest_row + 2,
            ceiling: MAX_ENTRY,
        };
        if x.len() <= work.settings.thresholds.dense_unknowns {
            let mut proposer = |side: &[f64], _, _| Ok(eliminate(&self.matrix, side));
            return self.correct_with(&mut proposer, &system, side, x, work);
        }

        // Residuals have both signs, and plugins are promised a side that is not negative. So only
        // the built-in solvers are asked.
        let candidates = candidates(&system, &leaving(&system), work.settings);
        for (failures, &candidate) in candidates.iter().enumerate() {
            if is_hopeless(candidate, failures, &system, work.settings) {
                break;
            }
            let solver = Solver::from(candidate);
            let mut session = solver.session(&self.matrix);
            let mut proposer = |side: &[f64], tolerance, _| {
                Ok(session.solve(side, tolerance, OWN_ITERATIONS, work.budget).x)
            };
            if let Some(error) = self.correct_with(&mut proposer, &system, side, x, work)? {
                return Ok(Some(error));
            }
        }
        Ok(None)
    }

    fn correct_with(
        &self,
        proposer: &mut Proposer,
        system: &System,
        side: &[IBig],
        x: &mut [IBig],
        work: &Work,
    ) -> Result<Option<UBig>, Limit> {
        let ranking = find_ranking(system, leaving(system), proposer);
        // A solver that was stopped by a limit has not failed.
        work.budget.check()?;
        let Ok(ranking) = ranking else {
            return Ok(None);
        };

        let mut bits_before = usize::MAX;
        loop {
            work.budget.check()?;
            let residual = self.residual(side, x);
            let largest = residual.iter().map(UnsignedAbs::unsigned_abs).max().unwrap_or_default();
            let bits = largest.bit_len();
            if bits <= GUARD_PLACES {
                return Ok(self.error(largest, &ranking, system));
            }
            if bits + LEAST_BITS_PER_ROUND > bits_before {
                return Ok(None);
            }
            bits_before = bits;

            // A correction can be as large as the amplification, and its roundings stay in the residual.
            let wanted_bits = (bits + 1 - GUARD_PLACES).min(BITS_PER_ROUND);
            let tolerance =
                0.5f64.powi(wanted_bits as i32).max(f64::EPSILON * ranking.amplification);
            let scaled: Vec<f64> = residual.iter().map(|entry| scaled_down(entry, bits)).collect();
            let Ok(correction) = proposer(&scaled, tolerance, Purpose::Solution) else {
                return Ok(None);
            };
            for (entry, change) in x.iter_mut().zip(correction) {
                *entry += scaled_up(change, bits);
            }
        }
    }

    /// b + Ax - x, where each product is off by less than 1.
    fn residual(&self, side: &[IBig], x: &[IBig]) -> Vec<IBig> {
        let of_row = |row: usize| {
            let mut residual = &side[row] - &x[row];
            let weights = &self.weights[self.starts[row]..];
            for ((column, _), &weight) in self.matrix.row(row).zip(weights) {
                residual += times(self.chain.exact(weight), &x[column]);
            }
            residual
        };
        (0..x.len()).into_par_iter().with_min_len(ROWS_PER_TASK).map(of_row).collect()
    }

    /// The bound on the error for the `largest` computed residual. The true residual differs from
    /// that by at most 1 for each transition, and 1 more.
    fn error(&self, largest: UBig, ranking: &Ranking, system: &System) -> Option<UBig> {
        let steps = UBig::try_from(ranking.most_steps(system).ceil()).ok()?;
        Some((largest + self.widest_row + 1u8) * steps)
    }
}

/// About `number / 2^bits`, which is at most 1 in size.
fn scaled_down(number: &IBig, bits: usize) -> f64 {
    let dropped = bits.saturating_sub(LEADING_BITS);
    let leading = i64::try_from(number >> dropped).expect("the leading bits fit a word");
    leading as f64 / (1u64 << (bits - dropped)) as f64
}

/// About `number * 2^bits`.
fn scaled_up(number: f64, bits: usize) -> IBig {
    let dropped = bits.saturating_sub(LEADING_BITS);
    let leading = number * (1u64 << (bits - dropped)) as f64;
    IBig::from(leading as i128) << dropped
}
