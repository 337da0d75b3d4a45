//! The syntax of HyperPCTL, and PRISM's properties translated into it. This crate knows no model, and so no types.
//!
//! ```
//! use hyperpctl_text::Source;
//!
//! let formula = hyperpctl_logic::parse(&Source::new("example", "∀ s. (P[F a(s)] ≥ 0.5)"))?;
//! assert_eq!(formula.to_string(), "forall s. P(F a(s)) >= 0.5");
//! # Ok::<(), hyperpctl_text::Error>(())
//! ```

mod cursor;
mod document;
mod expand;
mod file;
mod lexer;
mod native;
mod operators;
mod parser;
mod path;
mod print;
mod prism;
mod resemblance;
mod tree;

pub use document::{Document, Reading, Statement};
pub use expand::{Expander, Vocabulary};
pub use file::{Constant, ConstantType, Definition, Property, PropertyFile};
pub use native::{Over, parse};
pub use operators::{Aggregate, Connective, Fold, Function, Optimum, Quantifier, Relation};
pub use path::is_temporal;
pub use prism::STATE;
pub use tree::{
    BestScheduler, Expr, Horizon, Kind, Language, Name, Observations, Path, Range,
    SchedulerQuantifier, StateAggregate, StateQuantifier, Steps,
};
