//! The PRISM language for discrete-time Markov chains and Markov decision processes.
//!
//! `parse` makes a `syntax` tree, and `check` lowers that to a program of the explore crate, which
//! builds the model. For that, `instance` traces renamed modules back to their text, `resolve` makes
//! terms of expressions, `system` composes the modules, and `reward_blocks` checks the rewards.

mod check;
mod function;
mod instance;
mod parse;
mod resolve;
mod reward_blocks;
mod syntax;
mod system;

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Rules};
use hyperpctl_text::{Error, Source};

pub use parse::{is_other_model_type, starts_declaration};

/// The reachable part of the program in `source`. `constants` gives each undefined constant a value,
/// as a name and an expression. The search uses at most this many `threads`, where 0 means one for
/// each core; the result does not depend on their number.
pub fn read(
    source: &Source,
    constants: &[(String, String)],
    rules: Rules,
    threads: usize,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let syntax = parse::program(source)?;
    let program = check::program(&syntax, constants, rules.wording, source)?;
    hyperpctl_explore::explore(program, rules, threads, source, budget)
}
