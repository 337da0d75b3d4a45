//! What a quantity is handed for one call: the settings and limits to obey, and the places to report to.

use std::time::Instant;

use hyperpctl_limits::{Budget, Focus};
use hyperpctl_settings::{Settings, SolverFailure, Stats, TermStats};

/// The surroundings of one call to a [`crate::Quantity`].
pub struct Work<'a> {
    /// How to compute.
    pub settings: &'a Settings,
    /// The limits on time and memory.
    pub budget: &'a Budget,
    /// The term that the quantity stands for, as the user wrote it.
    pub term: &'a str,
    /// The statistics of that term.
    pub stats: &'a mut TermStats,
    /// The statistics that concern no single term.
    pub totals: &'a mut Stats,
}

impl Work<'_> {
    /// Has the progress, and any limit, name this term.
    pub(crate) fn focus(&self) -> Focus {
        self.budget.focus_on_term(self.term, self.stats.arity)
    }

    /// The same work, under other `settings`.
    pub(crate) fn with_settings<'a>(&'a mut self, settings: &'a Settings) -> Work<'a> {
        Work {
            settings,
            budget: self.budget,
            term: self.term,
            stats: self.stats,
            totals: self.totals,
        }
    }

    /// Counts a failure of the user's solver.
    ///
    /// The totals count those of one engine. The meter counts those of all engines that share it, for a
    /// reader on another thread.
    pub(crate) fn solver_failed(&mut self, name: &str, unknowns: usize, cause: &str) {
        self.totals.first_solver_failure.get_or_insert(SolverFailure::new(name, unknowns, cause));
        self.totals.solver_failures += 1;
        self.settings.meter.record(|readings| readings.solver_failures += 1);
    }

    /// Runs one `stage` of the computation, and adds its time to the term's.
    pub(crate) fn timed<T>(&mut self, stage: impl FnOnce(&mut Self) -> T) -> T {
        let _focus = self.focus();
        let start = Instant::now();
        let before = self.stats.seconds;
        let result = stage(self);
        // This overwrites what any stages within have added, so that no time counts twice.
        self.stats.seconds = before + start.elapsed().as_secs_f64();
        result
    }
}
