//! More digits than doubles have, for values whose exact elimination would fill in.
//!
//! Each level has twice the bits of the one before. What a level says of a state depends on nothing
//! but the chain, so it can be kept from one question to the next.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, SccSearch, State};
use hyperpctl_number::{Bounds, Rational};
use hyperpctl_settings::Reduction;

use super::correct::GUARD_PLACES;
use super::gains::Gains;
use super::level::{Estimate, Level};
use crate::lazy::Lazy;
use crate::work::Work;

/// The bits of the first level, which one solve in doubles gives.
const FIRST_BITS: usize = 40;
/// Fractions are looked for in up to this many bits, before elimination has its turn.
const FRACTION_BITS: usize = 640;

/// The equations whose solution is wanted.
#[derive(Clone, Copy)]
pub(super) struct ExactEquations<'a> {
    pub(super) chain: &'a Chain,
    pub(super) gains: &'a Gains,
    pub(super) is_unknown: &'a [bool],
    /// It has the value of each state that is not unknown.
    pub(super) values: &'a [Option<Rational>],
}

#[derive(Default)]
pub(super) struct Digits {
    levels: Vec<Level>,
    /// For each state, the most states that the cyclic components along one run from it have together.
    cyclic_states: Lazy<Vec<usize>>,
    /// For each level, the search that has reported its solved components.
    searches: Vec<SccSearch>,
}

impl Digits {
    /// Bounds on the value of an unknown `state` that are about 2^-`bits` apart. `None` if its exact
    /// value is as cheap, or if the system is too stiff.
    pub(super) fn bounds(
        &mut self,
        equations: ExactEquations,
        state: State,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Limit> {
        let cyclic_states = self.cyclic_states.force(|| cyclic_states(equations, work.budget))?;
        if cyclic_states[state as usize] <= work.settings.thresholds.eliminated_unknowns {
            return Ok(None);
        }
        let level = self.level(equations, state, bits, work)?;
        Ok(match &level.estimates[state as usize] {
            Estimate::Within(ball) => {
                Some(Bounds::around(&ball.centre, &ball.radius, level.places))
            }
            _ => None,
        })
    }

    /// The exact values of a large `component`, if they are short enough to be read off their digits.
    pub(super) fn fractions(
        &mut self,
        equations: ExactEquations,
        component: &[State],
        work: &mut Work,
    ) -> Result<Option<Vec<Rational>>, Limit> {
        let is_large = component.len() > work.settings.thresholds.eliminated_unknowns;
        if !(is_large && work.settings.uses(Reduction::Fractions)) {
            return Ok(None);
        }
        let level = self.level(equations, component[0], FRACTION_BITS, work)?;
        let fraction = |&state: &State| match &level.estimates[state as usize] {
            Estimate::Exact(value) => Some(value.clone()),
            _ => None,
        };
        Ok(component.iter().map(fraction).collect())
    }

    /// The first level that has so many `bits`, or on which the estimate of `state` is final.
    fn level(
        &mut self,
        equations: ExactEquations,
        state: State,
        bits: usize,
        work: &mut Work,
    ) -> Result<&Level, Limit> {
        let mut index = 0;
        loop {
            if index == self.levels.len() {
                self.add_level(equations, FIRST_BITS << index, work.budget)?;
            }
            if matches!(self.levels[index].estimates[state as usize], Estimate::Pending) {
                work.timed(|work| self.solve(equations, index, state, work))?;
            }
            if FIRST_BITS << index >= bits || self.levels[index].is_final(state) {
                return Ok(&self.levels[index]);
            }
            index += 1;
        }
    }

    fn add_level(
        &mut self,
        equations: ExactEquations,
        bits: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let places = bits + GUARD_PLACES;
        let states = equations.chain.states();
        let bytes_per_state = size_of::<Estimate>() + places / 8;
        budget.reserve(states as f64 * bytes_per_state as f64, "more digits")?;

        let mut estimates = Vec::with_capacity(states);
        for (value, &is_unknown) in equations.values.iter().zip(equations.is_unknown) {
            estimates.push(match value {
                Some(given) if !is_unknown => Estimate::Exact(given.clone()),
                _ => Estimate::Pending,
            });
        }
        self.levels.push(Level { places, estimates });
        self.searches.push(SccSearch::new(states));
        Ok(())
    }

    /// Solves the components that `root` reaches on the level `index`, successors first.
    fn solve(
        &mut self,
        equations: ExactEquations,
        index: usize,
        root: State,
        work: &mut Work,
    ) -> Result<(), Limit> {
        let ExactEquations { chain, gains, is_unknown, .. } = equations;
        let budget = work.budget;
        budget.enter(Phase::MoreDigits);

        let (coarser, finer) = self.levels.split_at_mut(index);
        let level = &mut finer[0];
        let is_unknown = |state: State| is_unknown[state as usize];
        self.searches[index].visit(chain, root, is_unknown, budget, |component| {
            match level.estimates[component[0] as usize] {
                Estimate::Pending => level.solve(chain, gains, component, coarser.last(), work),
                _ => Ok(()),
            }
        })
    }
}

fn cyclic_states(equations: ExactEquations, budget: &Budget) -> Result<Vec<usize>, Limit> {
    let chain = equations.chain;
    let is_unknown = |state: State| equations.is_unknown[state as usize];
    let mut counts = vec![0; chain.states()];
    SccSearch::visit_all(chain, 0..chain.states() as State, is_unknown, budget, |component| {
        let successors = component.iter().flat_map(|&state| chain.successors(state));
        let later = successors.map(|&successor| counts[successor as usize]).max().unwrap_or(0);
        let own = if component.len() > 1 { component.len() } else { 0 };
        for &state in component {
            counts[state as usize] = own + later;
        }
        Ok::<(), Limit>(())
    })?;
    Ok(counts)
}
