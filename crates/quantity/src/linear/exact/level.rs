//! The values of a chain's states to one number of binary places, found component by component.

use std::borrow::Cow;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;
use rayon::prelude::*;

use super::ball::Ball;
use super::correct::{Corrector, ROWS_PER_TASK, times};
use super::fractions;
use super::gains::{Gains, long_run_mean};
use crate::kinds::reward::Rewards;
use crate::work::Work;

/// What is known of the value of a state.
#[derive(Clone)]
pub(super) enum Estimate {
    /// Its component has not been solved.
    Pending,
    Exact(Rational),
    Within(Ball),
    /// It depends on a system that is too stiff for corrections in doubles.
    Unavailable,
}

pub(super) struct Level {
    pub(super) places: usize,
    /// One for each state.
    pub(super) estimates: Vec<Estimate>,
}

impl Level {
    /// Solves a `component` whose exits have been solved. It starts from the `coarser` level, on
    /// which the component has been solved too. At a limit, nothing is set.
    pub(super) fn solve(
        &mut self,
        chain: &Chain,
        gains: &Gains,
        component: &[State],
        coarser: Option<&Self>,
        work: &mut Work,
    ) -> Result<(), Limit> {
        let mut states = component.to_vec();
        states.sort_unstable();

        let estimates = match (coarser, gains) {
            (Some(coarser), _) if coarser.is_final(states[0]) => {
                states.iter().map(|&state| coarser.estimates[state as usize].clone()).collect()
            }
            _ if self.exits(chain, &states).any(|exit| matches!(exit, Estimate::Unavailable)) => {
                vec![Estimate::Unavailable; states.len()]
            }
            (_, Gains::InTheLongRun(rewards)) if self.exits(chain, &states).next().is_none() => {
                vec![self.long_run_mean(chain, rewards, &states, work)?; states.len()]
            }
            _ => self.transient(chain, gains, &states, coarser, work)?,
        };
        for (state, estimate) in states.into_iter().zip(estimates) {
            self.estimates[state as usize] = estimate;
        }
        Ok(())
    }

    /// Whether more places would tell nothing new of `state`.
    pub(super) fn is_final(&self, state: State) -> bool {
        matches!(self.estimates[state as usize], Estimate::Exact(_) | Estimate::Unavailable)
    }

    /// The estimate at the end of each transition that leaves a pending component.
    fn exits(&self, chain: &Chain, states: &[State]) -> impl Iterator<Item = &Estimate> {
        let successors = states.iter().flat_map(|&state| chain.successors(state));
        successors
            .map(|&successor| &self.estimates[successor as usize])
            .filter(|estimate| !matches!(estimate, Estimate::Pending))
    }

    fn ball(&self, state: State) -> Option<Cow<'_, Ball>> {
        match &self.estimates[state as usize] {
            Estimate::Exact(value) => Some(Cow::Owned(Ball::around(value, self.places))),
            Estimate::Within(ball) => Some(Cow::Borrowed(ball)),
            Estimate::Pending | Estimate::Unavailable => None,
        }
    }

    /// The estimates of a component that runs leave.
    fn transient(
        &self,
        chain: &Chain,
        gains: &Gains,
        states: &[State],
        coarser: Option<&Self>,
        work: &mut Work,
    ) -> Result<Vec<Estimate>, Limit> {
        let Some(balls) = self.balls(chain, gains, states, coarser, work)? else {
            return Ok(vec![Estimate::Unavailable; states.len()]);
        };
        if work.settings.uses(Reduction::Fractions)
            && self.exits(chain, states).all(|exit| matches!(exit, Estimate::Exact(_)))
            && let Some(guess) = fractions::simplest(&balls, self.places)
            && self.is_solution(chain, gains, states, &guess)
        {
            work.totals.fire(Reduction::Fractions);
            work.stats.guessed_fractions += states.len() as u64;
            return Ok(guess.into_iter().map(Estimate::Exact).collect());
        }
        Ok(balls.into_iter().map(Estimate::Within).collect())
    }

    /// Solves with the centres of the exits for their values. A run leaves by some exit, so a value
    /// inherits a mean of their errors, which is no more than the largest.
    fn balls(
        &self,
        chain: &Chain,
        gains: &Gains,
        states: &[State],
        coarser: Option<&Self>,
        work: &Work,
    ) -> Result<Option<Vec<Ball>>, Limit> {
        let mut inherited = UBig::ZERO;
        let mut side = Vec::with_capacity(states.len());
        for &state in states {
            let mut sum = Ball::around(&gains.of_step(state), self.places).centre;
            for (successor, weight) in chain.row(state) {
                if let Some(exit) = self.ball(successor) {
                    sum += times(chain.exact(weight), &exit.centre);
                    if exit.radius > inherited {
                        inherited.clone_from(&exit.radius);
                    }
                }
            }
            side.push(sum);
        }

        if let [state] = *states {
            let mut ball = on_no_cycle(chain, state, &side[0]);
            ball.radius += inherited;
            return Ok(Some(vec![ball]));
        }

        let mut centres = vec![IBig::ZERO; states.len()];
        if let Some(coarser) = coarser {
            for (centre, &state) in centres.iter_mut().zip(states) {
                if let Some(ball) = coarser.ball(state) {
                    *centre = &ball.centre << (self.places - coarser.places);
                }
            }
        }
        let Some(error) = Corrector::new(chain, states).correct(&side, &mut centres, work)? else {
            return Ok(None);
        };
        let radius = error + inherited;
        Ok(Some(
            centres.into_iter().map(|centre| Ball { centre, radius: radius.clone() }).collect(),
        ))
    }

    /// Whether a `guess` satisfies the equations of `states` exactly. They have only one solution.
    fn is_solution(
        &self,
        chain: &Chain,
        gains: &Gains,
        states: &[State],
        guess: &[Rational],
    ) -> bool {
        let value = |state: State| match &self.estimates[state as usize] {
            Estimate::Exact(value) => value,
            _ => &guess[states.binary_search(&state).expect("every exit is exact")],
        };
        states.par_iter().zip(guess).with_min_len(ROWS_PER_TASK).all(|(&state, own)| {
            let mut sum = gains.of_step(state);
            for (successor, weight) in chain.row(state) {
                sum += chain.exact(weight) * value(successor);
            }
            sum == *own
        })
    }

    /// The mean of a `bscc`, as the quotient that [`long_run_mean`] describes.
    fn long_run_mean(
        &self,
        chain: &Chain,
        rewards: &Rewards,
        bscc: &[State],
        work: &Work,
    ) -> Result<Estimate, Limit> {
        if bscc.len() <= work.settings.thresholds.eliminated_unknowns.max(1) {
            return Ok(Estimate::Exact(long_run_mean(chain, bscc, rewards, work)?));
        }
        let reference = bscc[0];
        let others = &bscc[1..];
        let corrector = Corrector::new(chain, others);
        let per_cycle = |reward: &dyn Fn(State) -> Rational| {
            let in_units = |state| Ball::around(&reward(state), self.places).centre;
            let side: Vec<IBig> = others.iter().map(|&state| in_units(state)).collect();
            let mut until_return = vec![IBig::ZERO; others.len()];
            let Some(error) = corrector.correct(&side, &mut until_return, work)? else {
                return Ok(None);
            };
            let mut centre = in_units(reference);
            for (successor, weight) in chain.row(reference) {
                if let Ok(row) = others.binary_search(&successor) {
                    centre += times(chain.exact(weight), &until_return[row]);
                }
            }
            let radius = error + chain.successors(reference).len() + 1u8;
            Ok::<_, Limit>(Some(Ball { centre, radius }))
        };

        if let Some(reward) = per_cycle(&|state| rewards.of(state as usize).clone())?
            && let Some(steps) = per_cycle(&|_| Rational::ONE)?
            && let Some(mean) = reward.over(&steps, self.places)
        {
            return Ok(Estimate::Within(mean));
        }
        Ok(Estimate::Unavailable)
    }
}

/// The value of a state that is on no cycle but a self-loop: its `side`, which is off by at most 1
/// for each transition and 1 more, times the number of steps that a run expects to wait there.
fn on_no_cycle(chain: &Chain, state: State, side: &IBig) -> Ball {
    let steps = match chain.weight(state, state) {
        Some(self_loop) => Rational::ONE / (Rational::ONE - chain.exact(self_loop)),
        None => Rational::ONE,
    };
    let side_error = chain.successors(state).len() + 1;
    Ball { centre: times(&steps, side), radius: steps.ceil().unsigned_abs() * side_error + 1u8 }
}
