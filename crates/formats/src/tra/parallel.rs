//! The transitions of a chain that share a source and a target, and differ in their actions.
//!
//! The model has their sum as one transition. A `.trew` gives each a line, in the same order, but
//! leaves out those whose reward is 0.

use hyperpctl_limits::Budget;
use hyperpctl_model::{RewardTable, State};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::common::words::Listed;

/// By source and target, the transitions in the file's order.
#[derive(Default)]
pub(super) struct Parallel(FxHashMap<(State, State), Vec<Transition>>);

pub(super) struct Transition {
    action: Option<String>,
    /// Its part of the probability that all of them have together.
    share: Rational,
}

impl Parallel {
    /// Those among `all` transitions of a valid chain, whose probabilities `numbers` reads.
    pub(super) fn among(mut all: Vec<Listed>, mut numbers: RewardTable) -> Self {
        let ends = |listed: &Listed| (listed.from.state, listed.to);
        let mut probability = |listed: &Listed| {
            let number = numbers.read(listed.number).expect("the builder has read it");
            numbers.value(number).clone()
        };

        let mut parallel = Self::default();
        all.sort_by_key(ends);
        for group in all.chunk_by(|one, other| ends(one) == ends(other)) {
            if group.iter().all(|listed| listed.action == group[0].action) {
                continue;
            }
            let total = group.iter().fold(Rational::ZERO, |sum, listed| sum + probability(listed));
            if total.is_zero() {
                continue;
            }
            let transitions = group.iter().map(|listed| Transition {
                action: listed.action.map(str::to_owned),
                share: probability(listed) / &total,
            });
            parallel.0.insert(ends(&group[0]), transitions.collect());
        }
        parallel
    }

    pub(super) fn between(&self, from: State, to: State) -> Option<&[Transition]> {
        self.0.get(&(from, to)).map(Vec::as_slice)
    }
}

/// The least and the greatest expected reward of the `transitions` over all ways to give them the
/// `rewards` in order. A reward that names an action goes to a transition with that action. `None` if
/// there is no way.
pub(super) fn expected_rewards(
    transitions: &[Transition],
    rewards: &[(&Rational, Option<&str>)],
    budget: &Budget,
) -> Result<Option<(Rational, Rational)>, Error> {
    // At index n: the extremes over the ways to give the first n rewards to the transitions so far.
    let mut extremes = vec![None; rewards.len() + 1];
    extremes[0] = Some((Rational::ZERO, Rational::ZERO));
    for (position, transition) in transitions.iter().enumerate() {
        budget.check()?;
        // The rewards after it need a transition each, so with none left out there is one candidate.
        let first = rewards.len().saturating_sub(transitions.len() - position);
        for index in (first..rewards.len().min(position + 1)).rev() {
            let (reward, action) = rewards[index];
            let fits = action.is_none() || action == transition.action.as_deref();
            let Some((least, greatest)) = extremes[index].as_ref().filter(|_| fits) else {
                continue;
            };

            let earned = reward * &transition.share;
            let (least, greatest) = (least + &earned, greatest + earned);
            extremes[index + 1] = Some(match extremes[index + 1].take() {
                Some((low, high)) => (least.min(low), greatest.max(high)),
                None => (least, greatest),
            });
        }
    }
    Ok(extremes.pop().flatten())
}
