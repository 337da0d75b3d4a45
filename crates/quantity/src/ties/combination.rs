//! A linear combination of quantities, all taken in the same state.
//!
//! They are expected payoffs of the same run, so the combination is the expected value of that
//! combination of the payoffs. If every run is paid the same, that is the value. Otherwise the value
//! lies between the least and the greatest payoff.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_number::Rational;

use super::layers::{Halt, Layers, Payer};
use super::reward_sum::constant_value;
use super::spread::Spread;
use super::stopping::Stopping;
use crate::problem::Problem;

/// A sum of multiples of quantities over the same runs, as [`super::Definition::has_same_runs_as`] tells.
pub struct Combination(Knowledge);

enum Knowledge {
    Nothing,
    /// It has this value wherever its parts are finite.
    Constant(Rational),
    Untils(Box<Layers>),
}

impl Combination {
    /// The sum of these multiples of untils.
    pub fn of_untils(
        multiples: Vec<(Arc<Stopping>, Rational)>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.enter(Phase::GraphSearch);
        let payers = multiples.into_iter().map(|(until, factor)| Payer { until, factor }).collect();
        Ok(Self(Knowledge::Untils(Box::new(Layers::new(payers, budget)?))))
    }

    /// The sum of these multiples of expected rewards.
    pub fn of_rewards(multiples: &[(&Problem, Rational)], budget: &Budget) -> Result<Self, Limit> {
        Ok(Self(constant_value(multiples, budget)?.map_or(Knowledge::Nothing, Knowledge::Constant)))
    }

    /// Exact bounds on its value in `state`, if they are to be had without solving.
    pub fn spread(&mut self, state: usize, budget: &Budget) -> Result<Option<Spread>, Limit> {
        let layers = match &mut self.0 {
            Knowledge::Nothing => return Ok(None),
            Knowledge::Constant(value) => return Ok(Some(Spread::point(value.clone()))),
            Knowledge::Untils(layers) => layers,
        };
        match layers.spread(state, budget) {
            Ok(spread) => Ok(Some(spread)),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(Halt::TooMuchWork) => {
                self.0 = Knowledge::Nothing;
                Ok(None)
            }
        }
    }

    /// Whether the value lies strictly between the ends of a spread, where those differ. Some finite
    /// path is paid each end, and has a positive probability; but it may miss a deadline.
    pub fn is_strictly_inside(&self) -> bool {
        matches!(&self.0, Knowledge::Untils(layers) if !layers.has_deadline())
    }
}
