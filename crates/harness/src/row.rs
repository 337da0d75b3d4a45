//! One row of results, and the CSV file of them.

use serde::{Deserialize, Serialize};
use strum::Display;

use crate::records::Record;

/// How a configuration ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Status {
    #[default]
    Ok,
    /// The check went well, but never called the named solver.
    SolverUnused,
    /// The named solver failed and the checker went on without it, whatever came of that.
    SolverFailed,
    Timeout,
    Memory,
    Precision,
    Crash,
    /// The checker refused the model, the formula or an option.
    Error,
}

impl Status {
    /// Whether the check came to its end, and no solver failed on the way.
    pub(crate) fn is_success(self) -> bool {
        matches!(self, Self::Ok | Self::SolverUnused)
    }
}

/// The fields are the columns. A file without some of them still opens.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Row {
    pub(crate) experiment: String,
    pub(crate) family: String,
    /// The family's size, or the constants of a user's model.
    pub(crate) size: String,
    pub(crate) states: Option<u64>,
    pub(crate) transitions: Option<u64>,
    pub(crate) formula: String,
    pub(crate) quantifiers: usize,
    pub(crate) engine: String,
    pub(crate) solver: String,
    pub(crate) solver_options: String,
    pub(crate) solver_origin: String,
    pub(crate) disabled: String,
    pub(crate) threads: usize,
    pub(crate) status: Status,
    pub(crate) verdict: String,
    pub(crate) seconds: Option<f64>,
    pub(crate) seconds_min: Option<f64>,
    pub(crate) seconds_max: Option<f64>,
    pub(crate) load_seconds: Option<f64>,
    pub(crate) solve_seconds: Option<f64>,
    pub(crate) iterations: Option<u64>,
    pub(crate) error_bound: Option<f64>,
    pub(crate) exact_comparisons: Option<u64>,
    pub(crate) peak_mb: Option<f64>,
    pub(crate) timeout: f64,
    pub(crate) detail: String,
    /// As `--const` takes them.
    pub(crate) constants: String,
    /// Of the largest system that a solver got.
    pub(crate) unknowns: Option<u64>,
    /// `built` or `matrix-free`; empty if there was no product.
    pub(crate) product: String,
    pub(crate) build_seconds: Option<f64>,
    pub(crate) certify_seconds: Option<f64>,
    pub(crate) solver_calls: Option<u64>,
    pub(crate) matvecs: Option<u64>,
    /// The value of a numeric question, or else the first that the check had to compute.
    pub(crate) value: Option<f64>,
    /// How far `value` is from a much tighter certified one.
    pub(crate) true_error: Option<f64>,
    /// What the checker was doing when a limit stopped it.
    pub(crate) phase: String,
    /// Like `max_iterations` and `forced_product`, it is absent unless the sweep sets it.
    pub(crate) precision: Option<f64>,
    pub(crate) max_iterations: Option<u64>,
    /// Absent unless the sweep lists its seeds.
    pub(crate) seed: Option<u64>,
    pub(crate) forced_product: String,
    /// A short hash of the plugin's file; empty if the solver is built in.
    pub(crate) solver_build: String,
}

impl Row {
    /// The solver with its options.
    pub(crate) fn configured_solver(&self) -> String {
        format!("{} {}", self.solver, self.solver_options).trim_end().to_owned()
    }

    /// Whether the solver is a named one, and not the checker's own choice.
    pub(crate) fn names_solver(&self) -> bool {
        self.solver != "auto"
    }

    /// The seconds that the check took, if it succeeded.
    pub(crate) fn time(&self) -> Option<f64> {
        if self.status.is_success() { self.seconds } else { None }
    }

    /// How it ended, with the phase in which a limit stopped it.
    pub(crate) fn outcome(&self) -> String {
        let Self { status, phase, .. } = self;
        if phase.is_empty() { status.to_string() } else { format!("{status} ({phase})") }
    }

    /// The time of the whole check, or else why there is none.
    pub(crate) fn time_or_outcome(&self) -> String {
        match self.time() {
            Some(seconds) => three_digits(seconds),
            None => self.outcome(),
        }
    }

    /// Its configuration, in words.
    pub(crate) fn description(&self) -> String {
        let Self { family, size, formula, quantifiers, engine, disabled, threads, .. } = self;
        let solver = self.configured_solver();

        let mut text = format!("{family} {size}, {formula} with {quantifiers} quantifier(s), ");
        text += &format!("engine {engine}, solver {solver}, {threads} thread(s)");
        if disabled != "none" {
            text += &format!(", no {disabled}");
        }
        if let Some(seed) = self.seed {
            text += &format!(", seed {seed}");
        }
        if let Some(precision) = self.precision {
            text += &format!(", precision {precision:e}");
        }
        if let Some(max_iterations) = self.max_iterations {
            text += &format!(", at most {max_iterations} iterations");
        }
        if !self.forced_product.is_empty() {
            text += &format!(", {} products", self.forced_product);
        }
        text
    }

    /// Its configuration and its outcome, in words.
    pub(crate) fn summary(&self) -> String {
        let outcome = match self.status {
            Status::Ok => format!("{} s", self.time_or_outcome()),
            _ => self.outcome(),
        };
        format!("{}: {outcome}", self.description())
    }
}

impl Record for Row {
    const TABLE: &str = "table of results";
    const REQUIRED_COLUMNS: &[&str] = &["family", "status", "seconds"];

    fn free_texts(&mut self) -> Vec<&mut String> {
        vec![
            &mut self.experiment,
            &mut self.family,
            &mut self.size,
            &mut self.formula,
            &mut self.solver,
            &mut self.solver_options,
            &mut self.solver_origin,
            &mut self.detail,
            &mut self.constants,
        ]
    }
}

/// `value` with three significant digits, but all of its whole part and at most six places.
pub(crate) fn three_digits(value: f64) -> String {
    let places =
        if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize } else { 0 };
    format!("{value:.places$}")
}
