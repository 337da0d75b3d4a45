//! A linear system from files, on which a solver is measured apart from any model.

use std::path::Path;

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_number::Enclosure;
use hyperpctl_settings::{Settings, Stats, TermStats};
use hyperpctl_solver_host::{Matrix, Request, Solver, SparseRows, Status};
use hyperpctl_text::{Error, Source};

use super::import::{read_matrix, read_side};
use super::solver_choice;
use super::system::System;
use crate::numerics::{Effort, MAX_ENTRY};
use crate::work::Work;

/// A trace ends where the residual is this small beside the solution.
const NOISE: f64 = 1e-15;

/// x = Ax + b
pub struct StoredSystem {
    matrix: SparseRows,
    b: Vec<f64>,
}

/// Where a solver is after some iterations.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TracePoint {
    /// The iterations that it reports.
    pub iterations: u64,
    /// The products with A that it asked for; its iterations if it read the rows itself.
    pub products: u64,
    /// The largest entry of |b + Ax - x|, as the checker computes it.
    pub residual: f64,
}

impl StoredSystem {
    /// Reads I - A from `NAME.mtx`, and b from `NAME-rhs.mtx` beside it.
    pub fn load(path: &Path, budget: &Budget) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some((stem, packing)) = name.rsplit_once(".mtx") else {
            let message = "a system is NAME.mtx, with its right side in NAME-rhs.mtx";
            return Err(Error::in_file(path.display(), message));
        };
        let matrix_source = Source::read(path, budget)?;
        let side_source =
            Source::read(&path.with_file_name(format!("{stem}-rhs.mtx{packing}")), budget)?;

        let b = read_side(&side_source, budget)?;
        Ok(Self { matrix: read_matrix(&matrix_source, b.len(), budget)?, b })
    }

    /// The number of unknowns.
    pub fn unknowns(&self) -> usize {
        self.b.len()
    }

    /// The number of entries of A.
    pub fn entries(&self) -> usize {
        self.matrix.entries()
    }

    /// Solves it whole, and gives certified bounds on the first unknown.
    pub fn solve(
        &self,
        settings: &Settings,
        budget: &Budget,
        stats: &mut TermStats,
        totals: &mut Stats,
    ) -> Result<Enclosure, Limit> {
        let system = System {
            matrix: &self.matrix,
            b: &self.b,
            classes: None,
            roundings: self.matrix.widest_row() + 2,
            ceiling: MAX_ENTRY,
        };
        let mut work = Work { settings, budget, term: "", stats, totals };
        let Some(solution) =
            work.timed(|work| solver_choice::solve(&system, Effort::Quick, work))?
        else {
            let cause = "no solver's answer can be certified; the system is singular, or too stiff for doubles";
            return Err(Limit::Precision(cause.to_owned()));
        };

        stats.error_bound = solution.error_bound();
        let first = solution.enclosure(0);
        settings.meter.record(|readings| readings.first_value = Some(first));
        Ok(first)
    }

    /// Calls the `solver` with ever larger caps on its iterations, and reports where each call ends.
    /// So nothing that the trace shows rests on the solver's own idea of its residual.
    pub fn trace(
        &self,
        solver: &Solver,
        max_iterations: u64,
        budget: &Budget,
        mut report: impl FnMut(TracePoint),
    ) -> Result<(), Error> {
        budget.enter(Phase::Solving);
        let mut cap = 1;
        while cap <= max_iterations {
            let request =
                Request { matrix: &self.matrix, b: &self.b, tolerance: 0.0, max_iterations: cap };
            let attempt = solver.solve(&request, budget);
            budget.check()?;
            if let Status::Failed(cause) | Status::BadOption(cause) = &attempt.status {
                return Err(Error::input(format_args!(
                    "the solver {} failed: {cause}",
                    solver.name
                )));
            }

            let residual = self.residual(&attempt.x);
            let products = if attempt.matvecs > 0 { attempt.matvecs } else { attempt.iterations };
            report(TracePoint { iterations: attempt.iterations, products, residual });

            let size = attempt.x.iter().fold(0.0, |size, entry| entry.abs().max(size));
            if attempt.status == Status::Converged
                || !residual.is_finite()
                || residual <= NOISE * size
            {
                break;
            }
            // The caps are 1, 2, 3, 4, 6, 8, 12 and so on.
            let stride = if cap.is_power_of_two() { cap.div_ceil(2) } else { cap / 3 };
            cap += stride;
        }
        Ok(())
    }

    fn residual(&self, x: &[f64]) -> f64 {
        let mut product = vec![0.0; x.len()];
        self.matrix.apply(x, &mut product);
        let of_row = |row: usize| (self.b[row] + product[row] - x[row]).abs();
        (0..x.len()).map(of_row).fold(0.0, super::system::larger)
    }
}
