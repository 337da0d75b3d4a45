//! The PRISM language for discrete-time Markov chains and Markov decision processes.
//!
//! | Stage | Makes | Modules |
//! | --- | --- | --- |
//! | `parse` | a `syntax` tree | |
//! | `check` | a typed `program` of `term`s | `instance`, `resolve`, `typing`, `system`, `reward_blocks` |
//! | `explore` | the reachable states and their transitions | `initial`, `search`, `numbering`, `state_set`, `step`, `sieve`, `effect`, `changes`, `distribution` |
//! | `valuation`, `rewards` | on demand, the values of formulas and of rewards | `reward_values` |
//!
//! A term's meaning is given by `evaluate`, in exact `arithmetic`. While exploring, terms run as the
//! closures of `compile`, on states that are packed as their `layout` says.

mod arithmetic;
mod changes;
mod check;
mod compile;
mod distribution;
mod effect;
mod evaluate;
mod explore;
mod fault;
mod initial;
mod instance;
mod layout;
mod memo;
mod numbering;
mod operator;
mod parse;
mod program;
mod resolve;
mod reward_blocks;
mod reward_values;
mod rewards;
mod search;
mod sieve;
mod stack;
mod state_set;
mod step;
mod syntax;
mod system;
mod term;
mod typing;
mod valuation;

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Rules};
use hyperpctl_text::{Error, Source};

pub use parse::{is_other_model_type, starts_declaration};

/// The reachable part of the program in `source`. `constants` gives each undefined constant a value,
/// as a name and an expression.
pub fn read(
    source: &Source,
    constants: &[(String, String)],
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    read_with(source, constants, Rules::default(), 0, budget)
}

/// As [`read`], with the caller's `rules` on probabilities, and on at most this many `threads`, where
/// 0 means one for each core. The result does not depend on their number.
pub fn read_with(
    source: &Source,
    constants: &[(String, String)],
    rules: Rules,
    threads: usize,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let syntax = parse::program(source)?;
    let program = check::program(&syntax, constants, rules.wording, source)?;
    explore::explore(program, rules, threads, source, budget)
}
