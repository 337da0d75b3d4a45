//! Where the time goes, readable from another thread while the work is under way. So what was
//! measured is not lost if a solver has to be left running.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use hyperpctl_number::Enclosure;
use serde::{Deserialize, Serialize};

/// A handle on the readings. Its clones share them.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    readings: Readings,
    /// The stage that is under way, and since when its time has not been booked.
    running: Option<(Stage, Instant)>,
}

/// What has been measured so far.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Readings {
    /// The unknowns of the largest system that was handed to a solver.
    pub unknowns: Option<usize>,
    /// The form of the last product of several runs.
    pub product: Option<ProductForm>,
    /// The time to make products, with the lumping of their factors.
    pub build_seconds: f64,
    /// The checker's own time to certify what solvers answered.
    pub certify_seconds: f64,
    /// The work of the named solver, and not of any that stood in for it. If none is named, that of all.
    pub solver: SolverWork,
    /// The systems on which the named solver gave no usable answer.
    pub solver_failures: u64,
    /// The first value that had to be computed: certified bounds, whose middle is what was computed.
    /// Which value that is does not depend on the solver or the precision.
    pub first_value: Option<Enclosure>,
}

/// What a solver has done.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolverWork {
    /// Its calls, those for certificates included.
    pub calls: u64,
    /// The iterations that it reports, without those for certificates.
    pub iterations: u64,
    /// The products with the matrix that it asked the checker for.
    pub matvecs: u64,
    /// The time in all its calls.
    pub seconds: f64,
}

/// The forms of a product of runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProductForm {
    /// Its transitions are listed.
    Built,
    /// It is multiplied with one factor at a time.
    MatrixFree,
}

impl ProductForm {
    /// `built` or `matrix-free`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Built => "built",
            Self::MatrixFree => "matrix-free",
        }
    }
}

/// The kinds of work whose time is kept apart.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// Making a product.
    Build,
    /// Certifying a solver's answer.
    Certify,
    /// The named solver, or any if none is named.
    Solver,
    /// A solver that stands in for the named one.
    Fallback,
}

impl State {
    /// Books the time of the stage that is under way, and goes on with the `next`.
    fn switch(&mut self, next: Option<Stage>) -> Option<Stage> {
        let now = Instant::now();
        let (stage, since) = std::mem::replace(&mut self.running, next.map(|next| (next, now)))?;
        let seconds = (now - since).as_secs_f64();
        match stage {
            Stage::Build => self.readings.build_seconds += seconds,
            Stage::Certify => self.readings.certify_seconds += seconds,
            Stage::Solver => self.readings.solver.seconds += seconds,
            Stage::Fallback => {}
        }
        Some(stage)
    }
}

impl Meter {
    /// The readings, with the time of the work that is under way.
    pub fn read(&self) -> Readings {
        let mut state = self.lock();
        let running = state.running.map(|(stage, _)| stage);
        state.switch(running);
        state.readings
    }

    /// Changes the readings.
    #[doc(hidden)]
    pub fn record(&self, change: impl FnOnce(&mut Readings)) {
        change(&mut self.lock().readings);
    }

    /// Does `work` that makes a product.
    #[doc(hidden)]
    pub fn building<T>(&self, work: impl FnOnce() -> T) -> T {
        self.timed(Stage::Build, work)
    }

    /// Does `work` as a `stage`. The time of a stage within it counts for that one alone.
    #[doc(hidden)]
    pub fn timed<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        let outer = self.lock().switch(Some(stage));
        let result = work();
        self.lock().switch(outer);
        result
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
