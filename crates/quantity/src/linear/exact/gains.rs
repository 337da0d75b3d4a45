//! What the steps of a run gain, and the exact values that this gives a component.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;

use super::component::{gain, solve_scc};
use crate::kinds::reward::Rewards;
use crate::work::Work;

/// How the rewards of the blocks count, if there are any.
pub(crate) enum Gains {
    None,
    /// Each step in an unknown block gains its reward.
    EachStep(Rewards),
    /// A BSCC has the long-run mean of its rewards, and no other step gains anything.
    InTheLongRun(Rewards),
}

impl Gains {
    /// What a step from `state` gains, if it is in no BSCC.
    pub(super) fn of_step(&self, state: State) -> Rational {
        match self {
            Self::EachStep(rewards) => rewards.of(state as usize).clone(),
            Self::InTheLongRun(_) | Self::None => Rational::ZERO,
        }
    }

    /// Sets the `values` of a `component`, by elimination or by lifting. Its exits all have values.
    pub(super) fn solve(
        &self,
        chain: &Chain,
        component: &[State],
        values: &mut [Option<Rational>],
        work: &Work,
    ) -> Result<(), Limit> {
        let is_bscc = || {
            let mut successors = component.iter().flat_map(|&state| chain.successors(state));
            successors.all(|&successor| values[successor as usize].is_none())
        };
        match self {
            Self::InTheLongRun(rewards) if is_bscc() => {
                let mean = long_run_mean(chain, component, rewards, work)?;
                for &state in component {
                    values[state as usize] = Some(mean.clone());
                }
                Ok(())
            }
            _ => solve_scc(chain, component, |state| self.of_step(state), values, work),
        }
    }
}

/// The long-run mean in a `bscc`. By the renewal theorem, it is the expected reward from
/// one visit of a state to the next, over the expected number of steps in that time.
pub(super) fn long_run_mean(
    chain: &Chain,
    bscc: &[State],
    rewards: &Rewards,
    work: &Work,
) -> Result<Rational, Limit> {
    let first_reward = rewards.of(bscc[0] as usize);
    if bscc.iter().all(|&state| rewards.of(state as usize) == first_reward) {
        return Ok(first_reward.clone());
    }
    let mut members = bscc.to_vec();
    members.sort_unstable();
    let chain = chain.restrict(&members);
    let others: Vec<State> = (1..members.len() as State).collect();
    let per_cycle = |reward: &dyn Fn(State) -> Rational| {
        let mut until_return = vec![None; members.len()];
        until_return[0] = Some(Rational::ZERO);
        solve_scc(&chain, &others, reward, &mut until_return, work)?;
        Ok::<_, Limit>(reward(0) + gain(&chain, 0, &until_return))
    };
    let reward = per_cycle(&|state| rewards.of(members[state as usize] as usize).clone())?;
    Ok(reward / per_cycle(&|_| Rational::ONE)?)
}
