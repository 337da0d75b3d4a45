//! A linear system on its own, to measure a solver with.

use std::path::Path;

use hyperpctl_engine::{Estimate, Extended};
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::Notice;
use hyperpctl_quantity::{StoredSystem, TracePoint};
use hyperpctl_settings::{SolverFailure, Stats, TermStats};
use hyperpctl_text::Error;

use crate::options::Options;
use crate::value::Value;

/// A system x = Ax + b, as [`Options::export_systems`] writes it.
pub struct LinearSystem(StoredSystem);

/// What solving a [`LinearSystem`] gave.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Certified bounds on the first unknown, unless a limit was reached.
    pub first: Result<Value, Limit>,
    /// What it cost.
    pub stats: Stats,
    /// Warnings, such as that the solver failed.
    pub notices: Vec<Notice>,
}

impl LinearSystem {
    /// Reads I - A from `NAME.mtx`, and b from `NAME-rhs.mtx` beside it.
    pub fn load(path: &Path, budget: &Budget) -> Result<Self, Error> {
        Ok(Self(StoredSystem::load(path, budget)?))
    }

    /// The number of unknowns.
    pub fn unknowns(&self) -> usize {
        self.0.unknowns()
    }

    /// The number of entries of A.
    pub fn entries(&self) -> usize {
        self.0.entries()
    }

    /// Solves it whole, with the solver, precision, threads and budget of the `options`.
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        let settings = options.settings();
        let mut term = TermStats::default();
        let mut stats = Stats::default();
        let first = options
            .pool()?
            .install(|| self.0.solve(&settings, &options.budget, &mut term, &mut stats));

        term.term = "the system".to_owned();
        term.states = self.unknowns();
        stats.terms.push(term);
        let notices = stats.first_solver_failure.iter().map(warning_of).collect();
        let first = first.map(|bounds| Value::of_estimate(Extended::<Estimate>::from(bounds)));
        Ok(Solution { first, stats, notices })
    }

    /// Reports the true residual of the named solver's answer, at ever larger caps on its iterations.
    pub fn trace(
        &self,
        options: &Options,
        report: impl FnMut(TracePoint) + Send,
    ) -> Result<(), Error> {
        let Some(solver) = &options.solver else {
            return Err(Error::input("a trace needs a solver that is named"));
        };
        options
            .pool()?
            .install(|| self.0.trace(solver, options.max_iterations, &options.budget, report))
    }
}

/// What a user is told of a solver's first `failure`.
pub(crate) fn warning_of(failure: &SolverFailure) -> Notice {
    Notice::Warning(format!("the solver {failure}; the results were found without it"))
}
