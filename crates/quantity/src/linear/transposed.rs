//! The transposed system x = Aᵀx + e, whose solution is the expected visits of some states by runs that
//! enter them as e says.
//!
//! The certificate asks only that the matrix has no negative entry, so it holds here as it stands. But a
//! row may add up to more than 1, which a plugin is not promised. So only built-in solvers get it.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_settings::Settings;
use hyperpctl_solver_host::SparseRows;

use super::solver_choice;
use super::system::System;
use crate::numerics::{Approximation, Effort, MAX_ENTRY};
use crate::work::Work;

/// The share of the asked precision that the visits get. A distance between two distributions adds up
/// the errors of all their values, and may be far smaller than those.
const MARGIN: f64 = 1e-4;

pub(crate) struct Transposed(SparseRows);

impl Transposed {
    /// The matrix for the ascending `states` of a `chain`.
    pub(crate) fn new(chain: &Chain, states: &[State]) -> Self {
        let column = |(target, weight)| {
            Some((states.binary_search(&target).ok()? as u32, chain.rounded(weight)))
        };
        let mut rows = SparseRows::default();
        for &state in states {
            rows.push(chain.row(state).filter_map(column));
        }
        Self(rows.transposed(states.len()))
    }

    /// The certified visits for an `inflow` of at most about 1, or `None` if no solver gives them.
    pub(crate) fn solve(
        &self,
        inflow: &[f64],
        effort: Effort,
        work: &mut Work,
    ) -> Result<Option<Approximation>, Limit> {
        // A term is rounded with its probability, in its product, and in each addition.
        let roundings = self.0.widest_row() + 2;
        let system =
            System { matrix: &self.0, b: inflow, classes: None, roundings, ceiling: MAX_ENTRY };
        let mut settings: Settings = work.settings.clone();
        settings.solver = None;
        settings.precision *= MARGIN;
        let visits = solver_choice::solve(&system, effort, &mut work.with_settings(&settings))?;
        Ok(visits.filter(|visits| visits.error_bound() < MAX_ENTRY))
    }
}
