//! Where any mass ends, exactly and at any cost.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;

use super::components::Components;
use super::exact::ExactSolver;
use super::flow::{Deposit, Flow, Halt, Passage};
use crate::work::Work;

/// A flow to the bottom components of a chain. It keeps the factors of each system that it has met.
pub(crate) struct Absorption(Flow<Rational>);

impl Absorption {
    pub(crate) fn new(chain: Arc<Chain>, budget: &Budget) -> Result<Self, Limit> {
        let components = Arc::new(Components::of(&chain, budget)?);
        Ok(Self(Flow::new(chain, components, ExactSolver::unlimited())))
    }

    /// The mass that ends in each bottom component, which is named by its first state. The flow is
    /// linear and fractions are exact, so the `inflow` may have either sign.
    pub(crate) fn ends(
        &mut self,
        inflow: impl Iterator<Item = (State, Rational)>,
        work: &mut Work,
    ) -> Result<Vec<(State, Rational)>, Limit> {
        for (state, mass) in inflow {
            self.0.pour(state, mass);
        }
        let components = self.0.components.clone();
        let mut ends = Vec::new();
        let deposit = |deposit| {
            if let Deposit::Absorbed(component, mass) = deposit {
                ends.push((components.states(component)[0], mass));
            }
        };
        match self.0.drain(|_| Passage::Free, deposit, work) {
            Ok(()) => Ok(ends),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(Halt::TooDear) => unreachable!("its solver has no limit of its own"),
        }
    }
}
