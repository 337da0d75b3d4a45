//! What a user can choose. No choice changes a verdict.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_settings::{Meter, ProductForm, Reduction, Settings, Thresholds};
use hyperpctl_solver_host::Solver;
use hyperpctl_text::{Error, Wording, did_you_mean};
use rayon::{ThreadPool, ThreadPoolBuilder};

const MAX_THREADS: usize = 1024;

/// How to check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub engine: Engine,
    /// The solver that gets every cyclic system; without one, each system's structure decides.
    pub solver: Option<Solver>,
    /// The cap on that solver's iterations for one system.
    pub max_iterations: u64,
    /// The relative width of the bounds that [`crate::Checker::eval`] gives, from 1e-15 to 1.
    pub precision: f64,
    /// The number of threads; 0 for one on each core.
    pub threads: usize,
    /// The reductions that are switched off.
    pub disabled: Vec<Reduction>,
    /// A folder that gets the linear system of each unbounded term, in Matrix Market files.
    pub export_systems: Option<PathBuf>,
    /// The form that every product gets, for the default engine; without one, its size decides. A
    /// product is still built where a solver or exact arithmetic needs its entries.
    pub product: Option<ProductForm>,
    /// Where the work is measured. A clone of it can be read while a check is under way.
    pub meter: Meter,
    /// The limits on time and memory, until [`crate::Checker::set_budget`] sets others.
    pub budget: Budget,
    /// How messages refer to settings.
    pub wording: Wording,
    /// For the project's own tests, which lower these to reach every method on tiny inputs. It is no
    /// part of the interface.
    #[doc(hidden)]
    pub thresholds: Thresholds,
}

impl Default for Options {
    fn default() -> Self {
        let Settings { max_iterations, precision, thresholds, meter, .. } = Settings::default();
        Self {
            engine: Engine::Auto,
            solver: None,
            max_iterations,
            precision,
            threads: 0,
            disabled: Vec::new(),
            export_systems: None,
            product: None,
            meter,
            budget: Budget::default(),
            wording: Wording::default(),
            thresholds,
        }
    }
}

impl Options {
    fn validate(&self) -> Result<(), Error> {
        if !(1e-15..=1.0).contains(&self.precision) {
            return Err(Error::input(
                "the precision must be from 1e-15 to 1; for more digits, ask for exact values",
            ));
        }
        if self.threads > MAX_THREADS {
            return Err(Error::input(format_args!(
                "the number of threads passes the limit of {MAX_THREADS}"
            )));
        }
        Ok(())
    }

    /// The threads to work on, if all options are valid.
    pub(crate) fn pool(&self) -> Result<ThreadPool, Error> {
        self.validate()?;
        match ThreadPoolBuilder::new().num_threads(self.threads).build() {
            Ok(pool) => Ok(pool),
            Err(cause) => Err(Error::input(format_args!("the threads cannot be started: {cause}"))),
        }
    }

    /// An engine of the chosen kind.
    pub(crate) fn engine_on(&self, model: Arc<MarkovModel>) -> hyperpctl_engine::Engine {
        match self.engine {
            Engine::Auto => hyperpctl_engine::Engine::tuned(model, self.settings()),
            Engine::Naive => hyperpctl_engine::Engine::naive(model, self.settings()),
        }
    }

    /// From so many values on, a range may be a loop. The naive engine has them all written out.
    pub(crate) fn looped_values(&self) -> Option<usize> {
        let has_loops =
            self.engine == Engine::Auto && !self.disabled.contains(&Reduction::Families);
        has_loops.then_some(self.thresholds.looped_values)
    }

    /// Sequences of observations with so many letters in all are written out, for the naive engine.
    pub(crate) fn listed_letters(&self) -> usize {
        if self.engine == Engine::Naive { 1000 } else { 0 }
    }

    /// The options that concern the engine.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.solver = self.solver.clone();
        settings.max_iterations = self.max_iterations;
        settings.precision = self.precision;
        settings.export_systems = self.export_systems.clone();
        settings.disabled.extend(self.disabled.iter().copied());
        settings.thresholds = self.thresholds;
        settings.meter = self.meter.clone();
        if self.product.is_some() {
            settings.disabled.extend([Reduction::Split, Reduction::Series]);
        }
        match self.product {
            None => {}
            Some(ProductForm::Built) => settings.disabled.insert(Reduction::MatrixFree),
            Some(_) => {
                settings.thresholds.small_transitions = 0.0;
                settings.thresholds.acyclic_transitions = 0.0;
                settings.thresholds.sparse_share = 0.0;
            }
        }
        settings
    }
}

/// The algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Each subformula over its own variables, with every [`Reduction`].
    Auto,
    /// The paper's algorithm, on the full self-composition, and under each scheduler in turn.
    Naive,
}

impl FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "auto" => Ok(Self::Auto),
            "naive" => Ok(Self::Naive),
            _ => Err(format!("`{name}` is no engine{}", did_you_mean(name, ["auto", "naive"]))),
        }
    }
}
