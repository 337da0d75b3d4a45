//! A linear combination of expected rewards over the same steps, which is the expected value of
//! that combination of the rewards.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::number_by_first_appearance;
use hyperpctl_number::Rational;

use crate::form::{Form, RewardForm};
use crate::problem::Problem;

/// The value of the combination wherever each of its parts is finite, if it is the same everywhere
/// because the combined reward is. The problems have one form, and are on one space.
pub(super) fn constant_value(
    multiples: &[(&Problem, Rational)],
    budget: &Budget,
) -> Result<Option<Rational>, Limit> {
    let (first, _) = multiples[0];
    if multiples.iter().any(|(problem, _)| problem.operands != first.operands) {
        return Ok(None);
    }
    let Some(reward) = constant_reward(multiples, budget)? else {
        return Ok(None);
    };
    Ok(match first.form {
        _ if reward.is_zero() => Some(reward),
        Form::Reward(RewardForm::AtStep(_) | RewardForm::LongRun) => Some(reward),
        Form::Reward(RewardForm::BeforeStep(steps)) => Some(reward * Rational::from(steps)),
        _ => None,
    })
}

/// The combined reward, if every state has the same.
fn constant_reward(
    multiples: &[(&Problem, Rational)],
    budget: &Budget,
) -> Result<Option<Rational>, Limit> {
    // States that agree on each reward agree on the combination, so one of them stands for all.
    let mut patterns = vec![0; multiples[0].0.rewards.codes.len()];
    let mut examples = Vec::new();
    for (problem, _) in multiples {
        budget.check()?;
        (patterns, examples) =
            number_by_first_appearance(patterns.iter().zip(problem.rewards.codes.iter()));
    }

    let first = combined_reward(multiples, 0);
    for (count, state) in examples.into_iter().enumerate() {
        budget.tick(count)?;
        if combined_reward(multiples, state as usize) != first {
            return Ok(None);
        }
    }
    Ok(first)
}

/// `None` if one of the rewards has no value in `state`.
fn combined_reward(multiples: &[(&Problem, Rational)], state: usize) -> Option<Rational> {
    let mut sum = Rational::ZERO;
    for (problem, factor) in multiples {
        let rewards = &problem.rewards;
        sum += rewards.values[rewards.codes[state] as usize].as_ref()? * factor;
    }
    Some(sum)
}
