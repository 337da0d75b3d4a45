//! What a caller can choose about the work. No choice changes a verdict or a number.

use std::path::PathBuf;

use hyperpctl_solver_host::Solver;

use crate::meter::Meter;
use crate::reduction::{Reduction, Reductions};
use crate::thresholds::Thresholds;

/// How the work is done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The solver that gets every cyclic system; without one, each system's structure decides.
    pub solver: Option<Solver>,
    /// The cap on that solver's iterations for one system.
    pub max_iterations: u64,
    /// The relative width that a first enclosure aims for.
    pub precision: f64,
    /// A folder that gets each linear system, in Matrix Market files.
    pub export_systems: Option<PathBuf>,
    /// The reductions that are switched off.
    pub disabled: Reductions,
    /// The sizes at which one method gives way to another.
    pub thresholds: Thresholds,
    /// Where the work is measured.
    pub meter: Meter,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            solver: None,
            max_iterations: 1_000_000,
            precision: 1e-6,
            export_systems: None,
            disabled: Reductions::default(),
            thresholds: Thresholds::default(),
            meter: Meter::default(),
        }
    }
}

impl Settings {
    /// Whether a `reduction` is switched on.
    #[inline]
    pub fn uses(&self, reduction: Reduction) -> bool {
        !self.disabled.contains(reduction)
    }

    /// Whether a named solver or a folder is to get each linear system as its term has it, so that
    /// none may be simplified away.
    pub fn wants_every_system(&self) -> bool {
        self.solver.is_some() || self.export_systems.is_some()
    }

    /// Whether a linear system must have its entries, so that its product cannot stay matrix-free.
    pub fn needs_matrix(&self) -> bool {
        let solver_needs_them = self.solver.as_ref().is_some_and(|solver| !solver.is_matrix_free());
        solver_needs_them || self.export_systems.is_some()
    }
}
