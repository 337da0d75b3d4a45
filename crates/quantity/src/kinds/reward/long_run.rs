//! The long-run mean of a reward.
//!
//! It is constant on a BSCC. By the renewal theorem it is there the expected reward from
//! one visit of a reference state to the next, over the expected number of steps in that time; both
//! are sums until a goal, and are certified as such. From any other state it is the mean of those
//! constants, weighted by the probability of ending up in each component.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::accumulated::{Accumulated, End};
use super::vector::Rewards;
use crate::kinds::until::{Fate, LabelledUntil, Window, is_possible};
use crate::kinds::{Kind, complete};
use crate::lazy::Lazy;
use crate::linear::exact::{Gains, SccValues};
use crate::linear::{Equations, Unknowns};
use crate::numerics::{Approximation, Effort, Solved};
use crate::quantity::Position;
use crate::space::{Bsccs, Lumped, Space};
use crate::work::Work;

/// So many steps of a chain tell which of its states are visited often.
const POPULARITY_STEPS: usize = 64;

struct Mean {
    space: Space,
    rewards: Rewards,
    /// The largest reward.
    largest: Rational,
}

struct Analysis {
    bsccs: Bsccs,
    /// For each BSCC, whether its states' rewards differ.
    is_varied: Vec<bool>,
    /// It is 0 where no positive reward recurs, and the largest reward where no smaller one does.
    positions: Vec<Position>,
}

pub(crate) struct LongRun {
    mean: Mean,
    range: Enclosure,
    analysis: Lazy<Analysis>,
}

impl LongRun {
    pub(crate) fn new(space: Space, rewards: Rewards) -> Self {
        let largest = rewards.largest();
        let range = Enclosure::of(&largest).hull(Enclosure::ZERO);
        Self { mean: Mean { space, rewards, largest }, range, analysis: Lazy::default() }
    }

    fn analysis(&mut self, work: &mut Work) -> Result<(&Mean, &Analysis), Limit> {
        Ok((&self.mean, self.analysis.force(|| work.timed(|work| self.mean.analyse(work)))?))
    }
}

impl Mean {
    fn analyse(&self, work: &Work) -> Result<Analysis, Limit> {
        let bsccs = Bsccs::of(&self.space, work.budget)?;
        let mut first_rewards = vec![None; bsccs.count];
        let mut is_varied = vec![false; bsccs.count];
        for state in 0..self.space.states() {
            if let Some(bscc) = bsccs.of_state(state) {
                let reward = self.rewards.of(state);
                is_varied[bscc] |= *first_rewards[bscc].get_or_insert(reward) != reward;
            }
        }

        let reaches_recurring = |is_wanted: &(dyn Fn(&Rational) -> bool + Sync)| {
            let is_goal = |state| bsccs.is_recurrent(state) && is_wanted(self.rewards.of(state));
            is_possible(
                &LabelledUntil::eventually(&self.space, Window::ALWAYS, is_goal),
                Fate::Satisfied,
                work,
            )
        };
        let exceeds_zero = reaches_recurring(&|reward| !reward.is_zero())?;
        let misses_largest = reaches_recurring(&|reward| *reward != self.largest)?;
        let position = |reached| match reached {
            (false, _) => Position::Least,
            (true, false) => Position::Greatest,
            (true, true) => Position::Between,
        };
        let positions = exceeds_zero.into_iter().zip(misses_largest).map(position).collect();
        Ok(Analysis { bsccs, is_varied, positions })
    }

    /// The value, if the graph tells it.
    fn known(&self, state: usize, analysis: &Analysis) -> Option<Rational> {
        match (analysis.positions[state], analysis.bsccs.of_state(state)) {
            (Position::Least, _) => Some(Rational::ZERO),
            (Position::Greatest, _) => Some(self.largest.clone()),
            (Position::Between, Some(bscc)) if !analysis.is_varied[bscc] => {
                Some(self.rewards.of(state).clone())
            }
            (Position::Between, _) => None,
        }
    }

    /// The system is solved for the values over the rewards' unit, which are from 0 to 1.
    fn solve(&self, analysis: &Analysis, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        let means = self.means_of_varied(analysis, effort, work)?;
        let unit = self.rewards.unit();
        let per_unit = Enclosure::of(&(Rational::ONE / &unit));
        let given_value =
            |state| match (self.known(state, analysis), analysis.bsccs.of_state(state)) {
                (Some(value), _) => Some(Enclosure::of(&value)),
                (None, Some(bscc)) => Some(means[bscc]),
                (None, None) => None,
            };
        let given: Vec<Option<Enclosure>> = (0..self.space.states()).map(given_value).collect();
        let scaled = |given: &Option<Enclosure>| {
            given.map_or(Enclosure::ZERO, |value| (value * per_unit).intersect(Enclosure::UNIT))
        };
        let boundary = Approximation::covering(given.iter().map(scaled));

        let unknowns = Unknowns::new(&self.space, |state| given[state].is_none(), work.budget)?;
        let equations = || Equations {
            space: &self.space,
            unknowns: &unknowns,
            given: boundary.centres.clone(),
            given_radii: Some((0..given.len()).map(|state| boundary.radius(state)).collect()),
            gains: None,
            ceiling: 1.0,
        };
        if effort == Effort::Quick && work.settings.export_systems.is_some() {
            equations().export(work)?;
        }
        let solved = equations().solve(effort, work)?;

        let unit = Enclosure::of(&unit);
        let approximation = solved.approximation.map(|transient| {
            let value = |(state, given): (usize, &Option<Enclosure>)| {
                given.unwrap_or_else(|| transient.enclosure(state) * unit)
            };
            Approximation::covering(given.iter().enumerate().map(value))
        });
        Ok(Solved {
            is_improvable: solved.is_improvable || analysis.is_varied.contains(&true),
            approximation,
        })
    }

    /// Bounds on the mean of each BSCC whose rewards differ.
    fn means_of_varied(
        &self,
        analysis: &Analysis,
        effort: Effort,
        work: &mut Work,
    ) -> Result<Vec<Enclosure>, Error> {
        let mut means =
            vec![Enclosure::of(&self.largest).hull(Enclosure::ZERO); analysis.bsccs.count];
        if !analysis.is_varied.contains(&true) {
            return Ok(means);
        }
        let references = self.references(&analysis.bsccs, work.budget)?;
        let ends_cycle = |state| match analysis.bsccs.of_state(state) {
            Some(bscc) if analysis.is_varied[bscc] => state == references[bscc],
            _ => true,
        };
        let returning = LabelledUntil::eventually(&self.space, Window::ALWAYS, ends_cycle);
        let varied: Vec<usize> =
            (0..means.len()).filter(|&bscc| analysis.is_varied[bscc]).collect();

        let mut per_cycle = |rewards: &Rewards| {
            let mut until_return = complete(Accumulated::new(
                self.space.clone(),
                rewards.clone(),
                End::Before(returning.clone()),
            ));
            if effort == Effort::Thorough {
                until_return.refine(work)?;
            }
            let mut sums = Vec::new();
            for reference in varied.iter().map(|&bscc| references[bscc]) {
                let mut sum = Enclosure::of(rewards.of(reference));
                for (successor, probability) in self.space.row(reference) {
                    sum = sum + probability * until_return.enclosure(successor, work)?;
                }
                sums.push(sum);
            }
            Ok::<_, Error>(sums)
        };
        let rewards = per_cycle(&self.rewards)?;
        let steps = per_cycle(&Rewards::ones(self.space.states()))?;
        for ((&bscc, reward), steps) in varied.iter().zip(rewards).zip(steps) {
            means[bscc] = means[bscc].intersect(reward * steps.reciprocal());
        }
        Ok(means)
    }

    /// A state of each BSCC. Any would be sound; but one that is seldom visited makes the
    /// cycles long, and their systems stiff.
    fn references(&self, bsccs: &Bsccs, budget: &Budget) -> Result<Vec<usize>, Limit> {
        let factors = self.space.factors().into_iter().map(|factor| popularity(factor, budget));
        let factors: Vec<Vec<f64>> = factors.collect::<Result<_, _>>()?;
        let numbering = self.space.numbering();
        let mut references = vec![0; bsccs.count];
        let mut best = vec![f64::NEG_INFINITY; bsccs.count];
        for state in 0..numbering.count() {
            let Some(bscc) = bsccs.of_state(state) else {
                continue;
            };
            let of_run = |(run, factor): (usize, &Vec<f64>)| {
                factor[numbering.component(state, run) as usize]
            };
            let popularity: f64 = factors.iter().enumerate().map(of_run).product();
            if popularity > best[bscc] {
                best[bscc] = popularity;
                references[bscc] = state;
            }
        }
        Ok(references)
    }
}

/// How much of an even spread over the states has come to each, after some steps. Half of it stays
/// put in each step, so that a periodic chain evens out too.
pub(crate) fn popularity(chain: &Chain, budget: &Budget) -> Result<Vec<f64>, Limit> {
    let mut mass = vec![1.0; chain.states()];
    for _ in 0..POPULARITY_STEPS {
        budget.check()?;
        let mut next: Vec<f64> = mass.iter().map(|own| own / 2.0).collect();
        for (source, target, weight) in chain.entries() {
            next[target as usize] += mass[source as usize] * chain.rounded(weight) / 2.0;
        }
        mass = next;
    }
    Ok(mass)
}

impl Kind for LongRun {
    type Exact = SccValues;

    fn space(&self) -> &Space {
        &self.mean.space
    }

    fn horizon(&self) -> Option<u64> {
        None
    }

    fn range(&self) -> Enclosure {
        self.range
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        let (_, analysis) = self.analysis(work)?;
        Ok(analysis.positions[state])
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        let (mean, analysis) = self.analysis(work)?;
        Ok(mean.known(state, analysis))
    }

    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        let (mean, analysis) = self.analysis(work)?;
        mean.solve(analysis, effort, work)
    }

    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        Self::new(Space::Built(chain), self.mean.rewards.of_origins(origins.iter().copied()))
    }

    fn exact_values(&mut self, chain: &Arc<Chain>, work: &mut Work) -> Result<SccValues, Error> {
        let (mean, analysis) = self.analysis(work)?;
        // The rewards of transient states do not count, so they keep no states apart.
        let class = |state| analysis.bsccs.is_recurrent(state).then(|| mean.rewards.code(state));
        let lumped = Lumped::new(chain.clone(), class, work)?;
        let given = lumped.by_block(|state| mean.known(state, analysis));
        let gains = Gains::InTheLongRun(mean.rewards.of_origins(lumped.by_block(|state| state)));
        Ok(SccValues::new(lumped, given, gains))
    }
}
