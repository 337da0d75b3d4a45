//! The proof that a vector bounds the total reward under every scheduler, however it was found.
//!
//! # The theorem
//!
//! Let u be any vector. For a choice c of a state s, with the reward r and the probabilities p, call
//!
//! ```text
//! a(c) = r + Σ p(t) (u(t) - u(s))
//! ```
//!
//! its *advantage* over u, if the greatest value is asked for. Suppose that in each state, either u is
//! already known to be an upper bound, as at an exit, or every choice has a negative advantage. Then u
//! is an upper bound everywhere.
//!
//! For take the rewards so far plus u at the current state. Until a run meets a state of the first
//! kind, each step lowers the mean of that sum by at least some fixed amount. If that takes finitely
//! many steps on average, the expected total is at most u at the start. Otherwise it falls without
//! bound, which it cannot if no reward is negative.
//!
//! For the least value, the advantage has the other sign, and u is a lower bound.
//!
//! Advantages are linear in u. So u may be given as a sum x + w that no double holds: its advantage is
//! that over x, plus that over w without the reward.

use hyperpctl_model::State;
use hyperpctl_number::rounding::relative_error;

use crate::extreme::Extreme;

/// More than underflow can take from one advantage. It has fewer than 2³² terms, and each loses at most
/// 5e-324 in an operation, or that much of its probability times a difference of 2e20.
const UNDERFLOW_OF_ONE_CHOICE: f64 = 1e-293;

/// A choice whose numbers are doubles.
pub struct RoundedChoice<I> {
    /// Its transitions, each with the double nearest to its probability.
    pub row: I,
    /// Its reward.
    pub reward: f64,
    /// The probability that the row lacks. With that, a run stops and earns no more.
    pub exit: f64,
    /// The roundings that the reward and the exit have been through, apart from the first.
    pub roundings: usize,
}

impl<I: ExactSizeIterator<Item = (State, f64)>> RoundedChoice<I> {
    /// A number above its advantage over a `vector`, as a choice of `state`. If that is at most 0, the
    /// choice passes the test. It is not if the vector is not finite.
    ///
    /// Unless no probability has underflowed, no entry of the vector is further from 0 than
    /// [`MAX_ENTRY`](hyperpctl_number::rounding::MAX_ENTRY).
    ///
    /// A term is rounded in its difference, with its probability, in its product, and in each addition.
    /// So the error is a share of the sum of the terms' sizes. That is far less than a share of u(s)
    /// where neighbours have close values, and a self-loop adds nothing to it.
    #[inline]
    pub fn advantage(self, state: State, vector: &[f64], extreme: Extreme) -> f64 {
        let share = relative_error(self.row.len() + 3 + self.roundings);
        let own = vector[state as usize];
        let given_up = self.exit * own;
        let mut sum = self.reward - given_up;
        let mut size = self.reward.abs() + given_up.abs();
        for (target, probability) in self.row {
            let term = probability * (vector[target as usize] - own);
            sum += term;
            size += term.abs();
        }

        let error = size * share + UNDERFLOW_OF_ONE_CHOICE;
        match extreme {
            Extreme::Min => error - sum,
            Extreme::Max => error + sum,
        }
    }
}
