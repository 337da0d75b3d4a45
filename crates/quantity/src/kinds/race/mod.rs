//! A race: an until over several runs that is undecided exactly while each run goes on.
//!
//! The runs are independent. So the probability that the race is decided at step n, with each run i
//! in some set C(i), is the product of the one-run probabilities
//!
//! ```text
//! f(n, i) = P(run i goes on at each step before n, and is in C(i) at step n).
//! ```
//!
//! The value is the sum of such products over all steps, and what is still undecided bounds the rest
//! of that series. No product of chains is needed, so the work is linear in the number of runs.
//!
//! The expected duration of a race is such a series too: it is the sum, over all steps, of the
//! probability that the race is not over after that step.

mod history;
mod runner;
mod series;

pub use runner::{Ending, Runner};
pub use series::{Series, Total};
