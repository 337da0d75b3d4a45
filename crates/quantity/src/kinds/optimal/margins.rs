//! How much better than the policy that was found any scheduler can be.
//!
//! Let x be the policy's values. This looks for margins w such that x + w, or for a least value x - w,
//! passes the certificate of `hyperpctl_mdp`. If x is nearly right, a choice has an advantage over it
//! of about 0, or a clearly negative one. Each of the first kind is given its advantage and some slack
//! as a reward, and w is the greatest expected total of those. That is one more policy iteration. Only
//! the certificate's test must be right.
//!
//! No value is less than that of the least exit, nor, without rewards, greater than that of the
//! greatest. So a member whose margin reaches that *limit* needs no test. That matters: where all
//! values are all but the limit, all choices look alike, and some of them may keep a run for ages.

use hyperpctl_limits::Limit;
use hyperpctl_mdp::{ExactMdp, Extreme, PolicyIteration, RoundedChoice};
use hyperpctl_model::{Choice, State};

use super::evaluator::{Evaluated, Payoff, SolverEvaluator};
use crate::numerics::{MAX_ENTRY, UNDERFLOW};
use crate::work::Work;

/// A choice takes part from the start if it is worse by at most so many times the slack.
const CLOSE: f64 = 1e3;

/// A member whose value is within this share of the limit gets the limit as its bound.
const NEAR_LIMIT: f64 = 1e-11;

struct MarginSearch<'a> {
    payoff: &'a Payoff<'a>,
    found: &'a Evaluated,
    /// An upper bound on the advantage of each choice over x.
    advantages: Vec<f64>,
}

fn is_moderate(vector: &[f64]) -> bool {
    vector.iter().all(|entry| (0.0..=MAX_ENTRY).contains(entry))
}

/// A `choice` of an `mdp`, with this `reward`.
#[inline]
fn rounded_choice(
    mdp: &ExactMdp,
    choice: Choice,
    reward: f64,
) -> RoundedChoice<impl ExactSizeIterator<Item = (State, f64)>> {
    RoundedChoice { row: mdp.rounded_row(choice), reward, exit: 0.0, roundings: 0 }
}

/// For each member, how much better than the centre of the value that was `found` it can be at most.
/// `None` if no such bound is found.
pub(super) fn margins(
    payoff: &Payoff,
    found: &Evaluated,
    work: &mut Work,
) -> Result<Option<Vec<f64>>, Limit> {
    let centres = &found.values.centres;
    if !is_moderate(centres) {
        return Ok(None);
    }
    let mdp = &payoff.scc.mdp;
    let mut advantages = Vec::with_capacity(mdp.choice_count());
    for member in payoff.scc.members() {
        for choice in mdp.choices(member) {
            let choice = rounded_choice(mdp, choice, mdp.rounded_reward(choice));
            advantages.push(choice.advantage(member, centres, payoff.extreme));
        }
    }
    let search = MarginSearch { payoff, found, advantages };

    // A slack in proportion to each value keeps the bounds on small values small. But the error of
    // an iterative solver is about the same in all rows, and may need the largest slack everywhere.
    let own_slack = |(choice, centre): (&Choice, &f64)| {
        search.advantages[choice.index()].abs() + f64::EPSILON * centre + 4.0 * UNDERFLOW
    };
    let slacks: Vec<f64> = found.policy.iter().zip(centres).map(own_slack).collect();
    if let Some(margins) = search.with_slacks(&slacks, work)? {
        return Ok(Some(margins));
    }
    let largest = slacks.iter().chain(&search.advantages).copied().fold(0.0, f64::max);
    search.with_slacks(&vec![largest; slacks.len()], work)
}

impl MarginSearch<'_> {
    /// The margins that need no search: 0 at an exit, and at a member near the limit its distance from that.
    fn given_margins(&self) -> Vec<Option<f64>> {
        let Payoff { scc, extreme, .. } = *self.payoff;
        let (members, exits) = self.found.values.centres.split_at(scc.size);
        let limit = exits.iter().copied().reduce(|own, other| extreme.of(own, other));
        let has_limit = extreme == Extreme::Min
            || scc.mdp.all_choices().all(|choice| !scc.mdp.has_reward(choice));

        let mut margins = vec![None; members.len()];
        if has_limit && let Some(limit) = limit {
            for (margin, centre) in margins.iter_mut().zip(members) {
                let distance = (limit - centre).abs().next_up();
                *margin = (distance <= NEAR_LIMIT * limit).then_some(distance);
            }
        }
        margins.resize(scc.mdp.state_count(), Some(0.0));
        margins
    }

    /// Looks for a w, with these `slacks` for the members.
    fn with_slacks(&self, slacks: &[f64], work: &mut Work) -> Result<Option<Vec<f64>>, Limit> {
        let Payoff { scc, effort, .. } = *self.payoff;
        let reward = |member: State, choice: Choice| {
            (self.advantages[choice.index()].max(0.0) + slacks[member as usize]).min(MAX_ENTRY)
        };
        let given = self.given_margins();
        let mut rewards = Vec::with_capacity(self.advantages.len());
        for member in scc.members() {
            for choice in scc.mdp.choices(member) {
                let takes_part = given[member as usize].is_none()
                    && self.advantages[choice.index()] >= -CLOSE * slacks[member as usize];
                rewards.push(takes_part.then(|| reward(member, choice)));
            }
        }

        let extreme = Extreme::Max;
        let payoff = Payoff { scc, extreme, rewards, given, ceiling: f64::INFINITY, effort };
        let budget = work.budget;
        let evaluator = SolverEvaluator::new(payoff, work);
        let mut iteration = PolicyIteration::start(
            &scc.mdp,
            extreme,
            self.found.policy.clone(),
            evaluator,
            budget,
        )?;
        while is_moderate(iteration.evaluator.centres()) {
            let breaches = self.breaches(&iteration.evaluator);
            if breaches.is_empty() {
                return Ok(Some(iteration.evaluator.centres().to_vec()));
            }
            for (member, choice) in breaches {
                iteration.evaluator.payoff.rewards[choice.index()] = Some(reward(member, choice));
            }
            if !iteration.advance()? {
                break;
            }
        }
        Ok(None)
    }

    /// The choices that fail the test if the values of the `evaluator` are w, with their members.
    fn breaches(&self, evaluator: &SolverEvaluator) -> Vec<(State, Choice)> {
        let payoff = &evaluator.payoff;
        let mdp = &payoff.scc.mdp;
        let margins = evaluator.centres();
        let mut breaches = Vec::new();
        for member in payoff.scc.members().filter(|&member| payoff.given[member as usize].is_none())
        {
            for choice in mdp.choices(member) {
                let over_margins =
                    rounded_choice(mdp, choice, 0.0).advantage(member, margins, Extreme::Max);
                let passes = over_margins <= -self.advantages[choice.index()];
                if !passes {
                    breaches.push((member, choice));
                }
            }
        }
        breaches
    }
}
