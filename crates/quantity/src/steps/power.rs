//! Any number of steps on a small chain, by squaring its matrix once for each bit of that number.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, State};
use hyperpctl_product::Class;
use hyperpctl_settings::Thresholds;

use super::segment::Segment;
use super::squaring::apply_power;
use crate::numerics::Magnitude;
use crate::space::Space;

/// An operation on magnitudes takes about as long as this many on doubles.
const COST_OF_MAGNITUDES: f64 = 8.0;
/// A step in doubles has a fixed cost of about this many operations.
const COST_OF_STEP: f64 = 200.0;

/// A chain on which a far bound can be worked off in [`Magnitude`]s.
pub(crate) struct Powers<'a> {
    chain: &'a Chain,
    /// The chain's probabilities, by their weight.
    probabilities: Vec<Magnitude>,
    /// The number of steps that it is meant for.
    steps: u64,
}

fn cost_of_squaring(chain: &Chain, steps: u64) -> f64 {
    (chain.states() as f64).powi(3) * f64::from(u64::BITS - steps.leading_zeros())
}

fn cost_of_stepping(chain: &Chain, steps: u64) -> f64 {
    chain.transitions() as f64 * steps as f64
}

fn cost(chain: &Chain, steps: u64) -> f64 {
    cost_of_squaring(chain, steps).min(cost_of_stepping(chain, steps))
}

impl<'a> Powers<'a> {
    /// `None` unless so many `steps` are far, and the space is built and small enough for them.
    pub(crate) fn of_space(space: &'a Space, steps: u64, thresholds: &Thresholds) -> Option<Self> {
        match space {
            Space::Built(chain) => Self::of_chain(chain, steps, thresholds),
            _ => None,
        }
    }

    /// `None` unless so many `steps` are far, and the chain is small enough for them.
    pub(crate) fn of_chain(chain: &'a Chain, steps: u64, thresholds: &Thresholds) -> Option<Self> {
        if steps <= thresholds.near_steps || cost(chain, steps) > thresholds.power_operations {
            return None;
        }
        Some(Self {
            chain,
            probabilities: chain.probabilities().iter().map(Magnitude::of).collect(),
            steps,
        })
    }

    /// The number of steps in doubles that take as long as all the steps take here.
    pub(crate) fn break_even(&self) -> u64 {
        let one_step = COST_OF_STEP + self.chain.transitions() as f64;
        (COST_OF_MAGNITUDES * cost(self.chain, self.steps) / one_step) as u64
    }

    /// Takes a vector of probabilities through all the `segments`. It starts as 1 where `start` is positive.
    pub(crate) fn through(
        &self,
        start: &[f64],
        segments: &[Segment],
        budget: &Budget,
    ) -> Result<Vec<Magnitude>, Limit> {
        let indicator = |truth| if truth { Magnitude::ONE } else { Magnitude::ZERO };
        let mut vector = start.iter().map(|&entry| indicator(entry > 0.0)).collect();
        for segment in segments {
            let gains: Vec<Magnitude> =
                segment.classes.iter().map(|&class| indicator(class == Class::One)).collect();
            vector = self.advance(vector, segment, &gains, budget)?;
        }
        Ok(vector)
    }

    /// Takes the steps of a `segment`. In each, a state gets its entry of `gains`, and if it is open
    /// also the mean of its successors.
    pub(crate) fn advance(
        &self,
        mut vector: Vec<Magnitude>,
        segment: &Segment,
        gains: &[Magnitude],
        budget: &Budget,
    ) -> Result<Vec<Magnitude>, Limit> {
        budget.enter(Phase::Stepping);
        let is_open = |state: usize| segment.classes[state] == Class::Open;
        let terms = |state: usize| {
            let row = self.chain.row(state as State).filter(move |_| is_open(state));
            row.map(|(successor, weight)| (successor as usize, self.probabilities[weight.index()]))
        };

        if cost_of_stepping(self.chain, segment.steps)
            <= cost_of_squaring(self.chain, segment.steps)
        {
            for step in 0..segment.steps {
                budget.report(step as usize)?;
                let new_entry = |state| {
                    terms(state).fold(gains[state], |sum, (successor, probability)| {
                        sum + probability * vector[successor]
                    })
                };
                vector = (0..vector.len()).map(new_entry).collect();
            }
            return Ok(vector);
        }

        // With 1 as a last entry of the vector, a step is a product with a matrix.
        let last = vector.len();
        let mut matrix = vec![vec![Magnitude::ZERO; last + 1]; last + 1];
        matrix[last][last] = Magnitude::ONE;
        for (state, row) in matrix[..last].iter_mut().enumerate() {
            row[last] = gains[state];
            for (successor, probability) in terms(state) {
                row[successor] = probability;
            }
        }
        vector.push(Magnitude::ONE);
        let mut vector = apply_power(matrix, segment.steps, vector, budget)?;
        vector.pop();
        Ok(vector)
    }
}
