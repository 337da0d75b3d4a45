//! A model checker for HyperPCTL: probabilistic hyperproperties of discrete-time Markov chains and MDPs.
//!
//! Verdicts are exact. Numbers from a linear solver count only with a certified error bound, and a
//! comparison that the bounds leave open is settled in rational arithmetic.
//!
//! ```
//! use hyperpctl::{Checker, Model, Options, Properties, Verdict};
//!
//! let model = Model::parse("state a init\n state b init\n state won win
//!     a -> won 1/3\n a -> lost 2/3\n b -> won 1/6\n b -> lost 1/3\n b -> b 1/2")?;
//! let properties = Properties::parse("forall s, t. init(s) & init(t) -> P(F win(s)) = P(F win(t))")?;
//! let mut checker = Checker::new(&model, &properties, Options::default())?;
//! for property in properties.iter() {
//!     assert_eq!(checker.check(property)?.verdict, Verdict::True);
//! }
//! # Ok::<(), hyperpctl::Error>(())
//! ```
//!
//! [`Model::load`] and [`Properties::load`] read files, [`Checker::explain`] says why a verdict is
//! what it is, and [`Checker::eval`] gives the values of a term.
//! [`Model::from_matrix`] builds a chain without a file.
//! Properties may be in PRISM's language too, and [`Checker::query_of`] gives the values of a numeric one.
//! [`Checker::owning`] makes a checker that can be stored or sent to another thread with its model,
//! and [`Checker::set_budget`] gives each call its own limits.

mod best_scheduler;
mod checker;
mod decide;
mod explain;
mod model;
mod options;
mod outcome;
mod prefix;
mod properties;
mod query;
mod reading;
mod resolve;
mod scheduler;
mod system;
mod value;

pub use checker::Checker;
pub use explain::Explanation;
pub use hyperpctl_engine::typed::Extreme;
pub use hyperpctl_formats::{Entry, Format, Matrix, ReadOptions};
pub use hyperpctl_limits::{Activity, Budget, Limit, Phase, Progress, TermAtWork};
pub use hyperpctl_model::Notice;
pub use hyperpctl_quantity::TracePoint;
pub use hyperpctl_settings::{
    Meter, ProductForm, Readings, Reduction, SolverFailure, SolverWork, Stats, TermStats,
};
pub use hyperpctl_solver_host::{BuiltIn, Catalogue, Solver};
pub use hyperpctl_text::{Diagnostic, Error, Wording};
pub use model::{Model, StateId, VariableValue};
pub use options::{Engine, Options};
pub use outcome::{Outcome, Verdict};
pub use properties::{Properties, Property};
pub use query::{Query, Row};
pub use scheduler::Scheduler;
pub use system::{LinearSystem, Solution};
pub use value::Value;
