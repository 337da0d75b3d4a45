//! What `--stats` gives in JSON. The command writes this record, and the harness reads it.

use hyperpctl::{SolverWork, TermStats};
use serde::{Deserialize, Serialize};

/// The cost of one run of the checker. Its fields stand in the order in which they were released.
///
/// A figure is absent if the work was left running at a limit, or if the checker is older than it.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Statistics {
    /// The states of the model.
    pub states: Option<u64>,
    /// Its transitions.
    pub transitions: Option<u64>,
    /// The time to read it.
    pub load_seconds: Option<f64>,
    /// The time after that.
    pub seconds: Option<f64>,
    /// The solver that was named, or `auto`.
    pub solver: String,
    /// Its file, or `built-in`.
    pub solver_origin: String,
    /// The time in all solvers.
    pub solve_seconds: Option<f64>,
    /// The iterations of all solvers.
    pub iterations: Option<u64>,
    /// The systems on which the named solver gave no usable answer.
    pub solver_failures: Option<u64>,
    /// The largest certified bound on the error of any value.
    pub error_bound: Option<f64>,
    /// The ties that were settled by structure.
    pub structural_comparisons: Option<u64>,
    /// The ties that were settled by exact arithmetic.
    pub exact_comparisons: Option<u64>,
    /// The most memory that the process held.
    pub peak_mb: Option<f64>,
    /// The work on each term.
    #[serde(skip_deserializing)]
    pub terms: Vec<TermStats>,
    /// The unknowns of the largest system that was handed to a solver.
    pub unknowns: Option<u64>,
    /// The form of the last product.
    pub product: Option<String>,
    /// The time to make products.
    pub build_seconds: Option<f64>,
    /// The time to certify what solvers answered.
    pub certify_seconds: Option<f64>,
    /// What the work was doing when a limit stopped it.
    pub phase: Option<String>,
    /// The work of the named solver alone.
    pub solver_work: Option<SolverWork>,
    /// The first value that had to be computed.
    pub first_value: Option<CertifiedValue>,
    /// The ties that were settled by more digits.
    pub digit_comparisons: Option<u64>,
    /// The nodes of the search over schedulers.
    pub scheduler_nodes: Option<u64>,
    /// The chains that schedulers induced, and on which a formula was decided.
    pub schedulers_checked: Option<u64>,
    /// The names of the reductions that fired.
    pub reductions: Option<Vec<String>>,
    /// How the named solver first failed.
    pub first_solver_failure: Option<String>,
}

/// A value with certified bounds.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CertifiedValue {
    /// What was computed.
    pub value: f64,
    /// The true value is no less.
    pub lower: f64,
    /// The true value is no greater.
    pub upper: f64,
}
