//! The benchmark harness. An [`Experiment`] is a list of configurations; each is run in a process of
//! its own and kept in a journal, and the journal becomes a CSV file, tables and a plot.
//!
//! In the order of the work: `lookup` finds an experiment's file, `config` reads it, and `plan`
//! turns its sweeps into configurations, with the models of `families`, of a `suite` or of the user.
//! `runner` makes each `run` of them, and their `summary` is a `row`, which `journal` keeps.
//! `publish` writes the rows, their `tables` and their `plot`, which take their words from
//! `naming`. `compare` holds two files of rows against each other.

mod checker;
mod compare;
mod config;
mod configuration;
mod convergence;
mod estimate;
mod experiment;
mod families;
mod formulas;
mod journal;
mod latex;
mod lookup;
mod machine;
mod naming;
mod plan;
mod plot;
mod publish;
mod records;
mod row;
mod run;
mod runner;
mod setup;
mod shard;
mod solver;
mod statistics;
mod suite;
mod summary;
mod systems;
mod tables;

pub use compare::Comparison;
pub use experiment::Experiment;
pub use publish::{Published, plot_versus, report};
pub use setup::Setup;
pub use shard::Shard;
pub use statistics::{CertifiedValue, Statistics};
