//! Any number of steps on a small chain, by squaring its matrix once for each bit of that number.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;
use hyperpctl_settings::Thresholds;

use super::segment::Segment;
use super::squaring::{Semiring, apply_power};
use crate::numerics::Magnitude;
use crate::space::Space;
use crate::work::Work;

/// An operation on magnitudes takes about as long as this many on doubles.
const COST_OF_MAGNITUDES: f64 = 8.0;
/// A step in doubles has a fixed cost of about this many operations.
const COST_OF_STEP: f64 = 200.0;
/// Where steps do not come to an end, powers may cost this many times what they otherwise may.
const LAST_RESORT: f64 = 50.0;

/// What powers are taken in: magnitudes for values, and truths for whether those are positive.
pub(crate) trait Probability: Semiring + Copy {
    const ONE: Self;
    /// The cost of an operation in squaring, where one on magnitudes has the cost 1.
    const COST: f64;

    /// A transition's probability.
    fn of(probability: &Rational) -> Self;
}

impl Probability for Magnitude {
    const ONE: Self = Self::ONE;
    const COST: f64 = 1.0;

    fn of(probability: &Rational) -> Self {
        Self::of(probability)
    }
}

impl Probability for bool {
    const ONE: Self = true;
    const COST: f64 = 1.0 / 64.0;

    fn of(_: &Rational) -> Self {
        true
    }
}

/// What it takes to work off some steps on a space without doubles.
#[derive(Clone, Copy)]
pub(crate) struct PowerCost {
    by_squaring: f64,
    by_stepping: f64,
    /// The operations of one step in doubles.
    of_one_step: f64,
}

impl PowerCost {
    fn new<T: Probability>(states: usize, transitions: f64, steps: u64) -> Self {
        let squarings = f64::from(u64::BITS - steps.leading_zeros());
        Self {
            by_squaring: (states as f64).powi(3) * squarings * T::COST,
            by_stepping: transitions * steps as f64,
            of_one_step: COST_OF_STEP + transitions,
        }
    }

    fn on_space<T: Probability>(space: &Space, steps: u64) -> Self {
        let transitions = space.factors().into_iter().map(|factor| factor.transitions() as f64);
        Self::new::<T>(space.states(), transitions.product(), steps)
    }

    /// The cost in magnitudes. `None` unless so many `steps` are far, and the `space` is small enough
    /// for powers to be a last resort, once it is built.
    pub(crate) fn of(space: &Space, steps: u64, thresholds: &Thresholds) -> Option<Self> {
        let cost = Self::on_space::<Magnitude>(space, steps);
        let is_affordable = cost.least() <= LAST_RESORT * thresholds.power_operations;
        (steps > thresholds.near_steps && is_affordable).then_some(cost)
    }

    fn least(self) -> f64 {
        self.by_squaring.min(self.by_stepping)
    }

    /// Whether powers are worth taking just for more digits.
    pub(crate) fn is_low(self, thresholds: &Thresholds) -> bool {
        self.least() <= thresholds.power_operations
    }

    /// The number of steps in doubles that take as long.
    pub(super) fn break_even(self) -> u64 {
        (COST_OF_MAGNITUDES * self.least() / self.of_one_step) as u64
    }
}

/// The steps on the graph of a `space` after which its powers take over, for so many `steps` in all.
///
/// Most sets of states repeat within a few steps for each state. They take longer where cycles have
/// lengths without a common divisor. The powers then tend to stay sparse, and cost far less than they might.
pub(crate) fn patience_on_graph(space: &Space, steps: u64, work: &Work) -> u64 {
    let cost = PowerCost::on_space::<bool>(space, steps);
    if cost.by_squaring < cost.by_stepping && reserve::<bool>(space.states(), work.budget).is_ok() {
        4 * space.states() as u64 + work.settings.thresholds.near_steps
    } else {
        u64::MAX
    }
}

/// Makes sure of the memory for a matrix and its square.
fn reserve<T>(states: usize, budget: &Budget) -> Result<(), Limit> {
    budget.reserve(2.0 * (states as f64).powi(2) * size_of::<T>() as f64, "squaring a matrix")
}

/// Takes a `vector` of probabilities through all the `segments`.
pub(crate) fn powers_through<T: Probability>(
    chain: &Chain,
    mut vector: Vec<T>,
    segments: &[Segment],
    budget: &Budget,
) -> Result<Vec<T>, Limit> {
    for segment in segments {
        let gain = |&class: &Class| if class == Class::One { T::ONE } else { T::ZERO };
        let gains: Vec<T> = segment.classes.iter().map(gain).collect();
        vector = power(chain, vector, segment, &gains, budget)?;
    }
    Ok(vector)
}

/// Takes the steps of a `segment`. In each, a state gets its entry of `gains`, and if it is open
/// also the mean of its successors.
pub(crate) fn power<T: Probability>(
    chain: &Chain,
    mut vector: Vec<T>,
    segment: &Segment,
    gains: &[T],
    budget: &Budget,
) -> Result<Vec<T>, Limit> {
    budget.enter(Phase::Stepping);
    let probabilities: Vec<T> = chain.probabilities().iter().map(T::of).collect();
    let is_open = |state: usize| segment.classes[state] == Class::Open;
    let terms = |state: usize| {
        let row = chain.row(state as State).filter(move |_| is_open(state));
        row.map(|(successor, weight)| (successor as usize, probabilities[weight.index()]))
    };

    let cost = PowerCost::new::<T>(chain.states(), chain.transitions() as f64, segment.steps);
    if cost.by_stepping <= cost.by_squaring {
        for step in 0..segment.steps {
            budget.report(step as usize)?;
            let new_entry = |state| {
                let mut sum: T = gains[state];
                for (successor, probability) in terms(state) {
                    sum.add_product(&probability, &vector[successor]);
                }
                sum
            };
            vector = (0..vector.len()).map(new_entry).collect();
        }
        return Ok(vector);
    }

    // With 1 as a last entry of the vector, a step is a product with a matrix.
    let last = vector.len();
    reserve::<T>(last, budget)?;
    let mut matrix = vec![vec![T::ZERO; last + 1]; last + 1];
    matrix[last][last] = T::ONE;
    for (state, row) in matrix[..last].iter_mut().enumerate() {
        row[last] = gains[state];
        for (successor, probability) in terms(state) {
            row[successor] = probability;
        }
    }
    vector.push(T::ONE);
    let mut vector = apply_power(matrix, segment.steps, vector, budget)?;
    vector.pop();
    Ok(vector)
}
