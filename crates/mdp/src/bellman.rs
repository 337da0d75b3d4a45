//! The Bellman operator. The *outcome* of a choice is its reward plus the mean value of its
//! successors, and a state is worth the best outcome of its choices.

use hyperpctl_model::{Choice, State};
use hyperpctl_number::rounding::{MAX_ENTRY, UNDERFLOW, relative_error};
use hyperpctl_number::{Enclosure, Rational};

use crate::exact::ExactMdp;
use crate::extreme::Extreme;

/// What is known of the value of a state, in a form that a step back can be taken in.
pub trait Value: Clone + PartialEq {
    /// The value of a state without a choice.
    const ZERO: Self;

    /// The outcome of a `choice`, where the `extreme` one is asked for.
    fn outcome(mdp: &ExactMdp, choice: Choice, extreme: Extreme, values: &[Self]) -> Self;

    /// The better of the two.
    fn best(self, other: Self, extreme: Extreme) -> Self;
}

impl ExactMdp {
    /// The `extreme` outcome of the choices of `state`.
    #[inline]
    pub fn best_outcome<V: Value>(&self, state: State, extreme: Extreme, values: &[V]) -> V {
        let mut best = None;
        for choice in self.choices(state) {
            let outcome = V::outcome(self, choice, extreme, values);
            best = Some(match best {
                Some(best) => V::best(best, outcome, extreme),
                None => outcome,
            });
        }
        best.unwrap_or(V::ZERO)
    }
}

impl Value for Rational {
    const ZERO: Self = Self::ZERO;

    fn outcome(mdp: &ExactMdp, choice: Choice, _: Extreme, values: &[Self]) -> Self {
        let mut sum = mdp.exact_reward(choice).clone();
        for &(target, weight) in mdp.row(choice) {
            sum += mdp.exact(weight) * &values[target as usize];
        }
        sum
    }

    fn best(self, other: Self, extreme: Extreme) -> Self {
        extreme.of(self, other)
    }
}

impl Value for Enclosure {
    const ZERO: Self = Self::ZERO;

    #[inline]
    fn outcome(mdp: &ExactMdp, choice: Choice, _: Extreme, values: &[Self]) -> Self {
        let mean = mean(mdp, choice, values);
        if mdp.has_reward(choice) { mean + around(mdp.rounded_reward(choice)) } else { mean }
    }

    #[inline]
    fn best(self, other: Self, extreme: Extreme) -> Self {
        Self {
            lower: extreme.of(self.lower, other.lower),
            upper: extreme.of(self.upper, other.upper),
        }
    }
}

/// Bounds on the mean value of the successors of a `choice`.
#[inline]
fn mean(mdp: &ExactMdp, choice: Choice, values: &[Enclosure]) -> Enclosure {
    let row = mdp.row(choice);
    let mut hull = Enclosure { lower: f64::INFINITY, upper: f64::NEG_INFINITY };
    let mut lower = 0.0;
    let mut upper = 0.0;
    for &(target, weight) in row {
        let value = values[target as usize];
        hull = hull.hull(value);
        lower += mdp.rounded(weight) * value.lower.min(MAX_ENTRY);
        upper += mdp.rounded(weight) * value.upper;
    }
    if hull.upper > MAX_ENTRY {
        upper = f64::INFINITY;
    }

    let mean = if hull.lower < 0.0 {
        mean_with_signs(mdp, choice, values)
    } else {
        // A term is rounded with its probability, in its product, and in each addition.
        let error = relative_error(row.len() + 2);
        Enclosure {
            lower: lower * (1.0 - error) - UNDERFLOW,
            upper: upper * (1.0 + error) + UNDERFLOW,
        }
    };
    // A mean lies between the least and the greatest of its terms. That keeps rounding errors from
    // piling up on a cycle.
    hull.intersect(mean)
}

/// Where terms can cancel, the error is no share of the sum. So each operation is rounded outward.
#[cold]
fn mean_with_signs(mdp: &ExactMdp, choice: Choice, values: &[Enclosure]) -> Enclosure {
    let mut sum = Enclosure::ZERO;
    for &(target, weight) in mdp.row(choice) {
        sum = sum + around(mdp.rounded(weight)) * values[target as usize];
    }
    sum
}

/// Holds every number to which this double is the nearest.
#[inline]
fn around(nearest: f64) -> Enclosure {
    Enclosure { lower: nearest.next_down(), upper: nearest.next_up() }
}
