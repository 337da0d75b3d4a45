//! The two programs, run as users run them.
#![cfg(unix)]

mod bench;
mod bench_rows;
mod bench_suites;
mod check;
mod eval;
mod limits;
mod manual;
mod measuring;
mod output;
mod plugins;
mod prism_properties;
mod report;
mod sandbox;
mod schedulers;
mod sequences;
mod watchdog;
