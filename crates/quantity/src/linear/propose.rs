//! Asks one solver for the vectors that a certificate is made from. Nothing here needs to be right
//! for a bound to be sound: a poor vector gives a wide bound, or none.

use super::certificate::{Certificate, Ranking, Residual, decrease};
use super::system::System;
use crate::numerics::{Approximation, Effort, MAX_ENTRY, UNDERFLOW};

/// The vector of ones serves as the ranking if a residual grows by at most this factor with it.
const MAX_AMPLIFICATION_OF_ONES: f64 = 1e4;
/// The expected steps need little accuracy: any residual below 1 leaves t - At positive.
const STEPS_TOLERANCE: f64 = 0.25;
/// The share of the asked precision that one system may use up.
const MARGIN: f64 = 0.1;
/// A solver that misses its tolerance by this factor, above rounding noise, has failed.
const MISS: f64 = 1e3;
/// A right-hand side whose largest entry is smaller is scaled up to 1 for the solver.
const SMALL_SIDE: f64 = 1e-3;

/// What a right-hand side is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Solution,
    Certificate,
}

/// Solves the system's matrix for a right-hand side, to a tolerance on the residual; or says why not.
pub(super) type Proposer<'a> = dyn FnMut(&[f64], f64, Purpose) -> Result<Vec<f64>, String> + 'a;

/// Row by row, a lower bound on 1 - A1, which is the probability of leaving the system.
pub(super) fn leaving(system: &System) -> Vec<f64> {
    decrease(system, &system.ones())
}

/// The certified solution, or why the `proposer` gave none. `leaving` must be what [`leaving`] gives.
pub(super) fn certified_solution(
    system: &System,
    leaving: Vec<f64>,
    proposer: &mut Proposer,
    effort: Effort,
    precision: f64,
) -> Result<Approximation, String> {
    // What is gained on leaving, over the probability of that, is a weighted mean of the solution.
    let typical_value = system.sum(|row| system.b[row]) / system.sum(|row| leaving[row].max(0.0));
    let ranking = find_ranking(system, leaving, proposer)?;

    let tolerance = match effort {
        Effort::Quick => {
            MARGIN * precision * typical_value.min(system.ceiling) / ranking.amplification
        }
        Effort::Thorough => 0.0,
    };
    let proposal = ask(system, proposer, system.b, tolerance, system.ceiling, Purpose::Solution)?;
    let residual = Residual::of(system, proposal);
    let largest_residual = system.largest(|row| residual.bound[row]);
    if largest_residual > MISS * tolerance.max(residual.noise(system)) {
        return Err(format!("its answer has a residual of {largest_residual:.1e}"));
    }

    let fitted = match effort {
        Effort::Quick => None,
        Effort::Thorough => fit(system, &residual, proposer),
    };
    match Certificate::new(system, &ranking, residual, fitted.as_deref()) {
        Some(certificate) => Ok(certificate.into_approximation()),
        None => Err("its answer has no error bound".to_owned()),
    }
}

/// The vector of ones if that serves, which costs no solve; and otherwise the expected number of
/// steps in the system, which solves t - At = 1.
pub(super) fn find_ranking(
    system: &System,
    leaving: Vec<f64>,
    proposer: &mut Proposer,
) -> Result<Ranking, String> {
    if let Some(ranking) = Ranking::of_ones(system, leaving)
        && ranking.amplification <= MAX_AMPLIFICATION_OF_ONES
    {
        return Ok(ranking);
    }
    let steps =
        ask(system, proposer, &system.ones(), STEPS_TOLERANCE, MAX_ENTRY, Purpose::Certificate)?;
    Ranking::of(system, steps).ok_or_else(|| {
        "its answer cannot be certified: it missed the tolerance for b = 1, or the system is too stiff for doubles".to_owned()
    })
}

/// Twice the solution for the residual as the right-hand side. The factor leaves room for the
/// solver's own error, so that need only be well below the least entry of the side.
fn fit(system: &System, residual: &Residual, proposer: &mut Proposer) -> Option<Vec<f64>> {
    let least = 1.0 / system.largest(|row| 1.0 / residual.bound[row]);
    let mut fitted = ask(
        system,
        proposer,
        &residual.bound,
        least / 4.0,
        system.ceiling / 2.0,
        Purpose::Certificate,
    )
    .ok()?;
    system.update(&mut fitted, |_, entry| 2.0 * entry);
    Some(fitted)
}

/// The solver's answer for the right-hand `side`, forced into 0..=`ceiling` as a certificate needs it.
fn ask(
    system: &System,
    proposer: &mut Proposer,
    side: &[f64],
    tolerance: f64,
    ceiling: f64,
    purpose: Purpose,
) -> Result<Vec<f64>, String> {
    let largest = system.largest(|row| side[row]);
    let scale = if largest > SMALL_SIDE { 1.0 } else { largest.max(UNDERFLOW) };
    let mut answer = if scale == 1.0 {
        proposer(side, tolerance, purpose)?
    } else {
        let scaled: Vec<f64> = side.iter().map(|entry| entry / scale).collect();
        proposer(&scaled, tolerance / scale, purpose)?
    };
    if !system.largest(|row| answer[row].abs()).is_finite() {
        return Err("its answer is not finite".to_owned());
    }
    system.update(&mut answer, |_, entry| (entry * scale).clamp(0.0, ceiling));
    Ok(answer)
}

#[cfg(test)]
mod tests {
    use hyperpctl_solver_host::SparseRows;

    use super::*;
    use crate::linear::dense::eliminate;

    /// A fair walk on `size` states, which leaves at either end.
    fn walk(size: u32) -> SparseRows {
        let mut rows = SparseRows::default();
        for row in 0..size {
            let neighbours = [row.wrapping_sub(1), row + 1];
            rows.push(neighbours.into_iter().filter(|&to| to < size).map(|to| (to, 0.5)));
        }
        rows
    }

    /// If leaving on the right pays a prize, state i expects (i + 1) / (size + 1) of it.
    #[test]
    fn an_accepted_answer_encloses_the_solution_however_it_was_disturbed() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut accepted = 0;
        let mut refused = 0;
        for _ in 0..3000 {
            let size = random.choice([1, 3, 7, 15]).unwrap();
            let prize = random.choice([1.0, 4096.0]).unwrap();
            let noise = 10f64.powi(-random.i32(0..18));
            let effort = random.choice([Effort::Quick, Effort::Thorough]).unwrap();
            let rows = walk(size);
            let mut b = vec![0.0; size as usize];
            b[size as usize - 1] = prize / 2.0;

            let system =
                System { matrix: &rows, b: &b, classes: None, roundings: 3, ceiling: prize };
            let mut proposer = |side: &[f64], _, _| {
                let mut answer = eliminate(&rows, side);
                for entry in &mut answer {
                    *entry +=
                        if random.u8(..200) == 0 { f64::NAN } else { noise * (random.f64() - 0.5) };
                }
                Ok(answer)
            };
            let Ok(solution) =
                certified_solution(&system, leaving(&system), &mut proposer, effort, 1e-3)
            else {
                refused += 1;
                continue;
            };
            accepted += 1;
            for row in 0..size {
                let bounds = solution.enclosure(row as usize);
                let expected = prize * f64::from(row + 1) / f64::from(size + 1);
                assert!(
                    bounds.lower <= expected && expected <= bounds.upper,
                    "{bounds:?} {expected}"
                );
            }
        }
        assert!(accepted > 1000 && refused > 500, "{accepted} {refused}");
    }
}
