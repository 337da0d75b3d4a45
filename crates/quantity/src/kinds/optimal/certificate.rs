//! The proof that no policy is much better than the one that the iteration has found.
//!
//! # The theorem
//!
//! Let x be any vector that has the given values at the exits. For a choice c of a member s, with
//! the gain g and the probabilities p, call
//!
//! ```text
//! a(c) = g + Σ p(t) (x(t) - x(s))
//! ```
//!
//! its *advantage*, if the greatest value is asked for. Let w be 0 at the exits, and satisfy
//!
//! ```text
//! a(c) + Σ p(t) (w(t) - w(s)) ≤ 0
//! ```
//!
//! for every choice. That says that u = x + w has g + Σ p(t) u(t) ≤ u(s). Some proper policy is the
//! best, and applying its equations to u again and again leads down to its values. So those are at
//! most x + w. For the least value, the advantage has the other sign, and the values are at least x - w.
//!
//! No value is less than that of the least exit, nor, without gains, greater than that of the greatest.
//! Cutting u off at that *limit* keeps its inequality, and gives it for free wherever u reaches the limit.
//! That matters: where all values are all but the limit, all choices look alike, and some of them may
//! keep a run for ages.
//!
//! # Finding w
//!
//! If x is nearly right, a choice has an advantage of about 0, or a clearly negative one. Each of
//! the first kind is given its advantage and some slack as a gain, and w is the greatest expected
//! sum of those. That is one more policy iteration. Only the test of the inequality must be right.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Choice, ChoiceGraph};

use super::iteration::{Iteration, Payoff};
use super::process::{Node, Process};
use crate::form::Extreme;
use crate::numerics::{MAX_ENTRY, UNDERFLOW, relative_error};
use crate::work::Work;

/// A choice takes part from the start if it is worse by at most so many times the slack.
const CLOSE: f64 = 1e3;

/// A member whose value is within this share of the limit gets the limit as its bound.
const NEAR_LIMIT: f64 = 1e-11;

/// A computed sum, and a bound on its error.
struct Drift {
    sum: f64,
    error: f64,
}

/// g + Σ p(t) (v(t) - v(s)), for a `choice` of the `member` s. No entry of the `vector` v is larger
/// than [`MAX_ENTRY`].
///
/// A term is rounded in its difference, with its probability, in its product, and in each addition.
/// So the error is a share of the sum of the terms' sizes. That is far less than a share of v(s)
/// where neighbours have close values, and a self-loop adds nothing to it.
fn drift(process: &Process, member: Node, choice: Choice, gain: f64, vector: &[f64]) -> Drift {
    let row = process.rounded_row(choice);
    let error = relative_error(row.len() + 3);
    let mut sum = gain;
    let mut size = gain;
    for (target, probability) in row {
        let term = probability * (vector[target] - vector[member as usize]);
        sum += term;
        size += term.abs();
    }
    Drift { sum, error: size * error + UNDERFLOW }
}

fn is_moderate(vector: &[f64]) -> bool {
    vector.iter().all(|entry| (0.0..=MAX_ENTRY).contains(entry))
}

/// For each member, how much better than the centre of its value under the policy it can be at most.
/// `None` if no such bound is found.
pub(super) fn margins(found: &Iteration, work: &mut Work) -> Result<Option<Vec<f64>>, Limit> {
    let centres = &found.values.centres;
    if !is_moderate(centres) {
        return Ok(None);
    }
    let advantages = advantages(found);

    // A slack in proportion to each value keeps the bounds on small values small. But the error of
    // an iterative solver is about the same in all rows, and may need the largest slack everywhere.
    let own_slack = |(choice, centre): (&Choice, &f64)| {
        advantages[choice.index()].abs() + f64::EPSILON * centre + 4.0 * UNDERFLOW
    };
    let slacks: Vec<f64> = found.policy.iter().zip(centres).map(own_slack).collect();
    if let Some(margins) = margins_with(&slacks, &advantages, found, work)? {
        return Ok(Some(margins));
    }
    let largest = slacks.iter().chain(&advantages).copied().fold(0.0, f64::max);
    margins_with(&vec![largest; slacks.len()], &advantages, found, work)
}

/// An upper bound on the advantage of each choice.
fn advantages(found: &Iteration) -> Vec<f64> {
    let process = &found.component.process;
    let mut advantages = Vec::with_capacity(process.choice_count());
    for member in found.component.members() {
        for choice in process.choices(member) {
            let gain = process.rounded_gain(choice);
            let Drift { sum, error } = drift(process, member, choice, gain, &found.values.centres);
            advantages.push(match found.payoff.extreme {
                Extreme::Min => error - sum,
                Extreme::Max => error + sum,
            });
        }
    }
    advantages
}

/// The margins that need no search: 0 at an exit, and at a member near the limit its distance from that.
fn given_margins(found: &Iteration) -> Vec<Option<f64>> {
    let process = &found.component.process;
    let extreme = found.payoff.extreme;
    let (members, exits) = found.values.centres.split_at(found.component.size);
    let limit = exits.iter().copied().reduce(|own, other| extreme.of(own, other));
    let has_limit =
        extreme == Extreme::Min || process.all_choices().all(|choice| !process.has_gain(choice));

    let mut margins = vec![None; members.len()];
    if has_limit && let Some(limit) = limit {
        for (margin, centre) in margins.iter_mut().zip(members) {
            let distance = (limit - centre).abs().next_up();
            *margin = (distance <= NEAR_LIMIT * limit).then_some(distance);
        }
    }
    margins.resize(process.size(), Some(0.0));
    margins
}

/// Looks for a w, with these `slacks` for the members.
fn margins_with(
    slacks: &[f64],
    advantages: &[f64],
    found: &Iteration,
    work: &mut Work,
) -> Result<Option<Vec<f64>>, Limit> {
    let component = found.component;
    let gain = |member: Node, choice: Choice| {
        (advantages[choice.index()].max(0.0) + slacks[member as usize]).min(MAX_ENTRY)
    };
    let mut gains = Vec::with_capacity(advantages.len());
    for member in component.members() {
        for choice in component.process.choices(member) {
            let is_close = advantages[choice.index()] >= -CLOSE * slacks[member as usize];
            gains.push(is_close.then(|| gain(member, choice)));
        }
    }

    let payoff = Payoff {
        extreme: Extreme::Max,
        gains,
        given: given_margins(found),
        ceiling: f64::INFINITY,
    };
    let mut search = Iteration::new(component, payoff, found.policy.clone(), found.effort, work)?;
    while is_moderate(&search.values.centres) {
        let breaches = breaches(&search, advantages);
        if breaches.is_empty() {
            return Ok(Some(search.values.centres));
        }
        for (member, choice) in breaches {
            search.payoff.gains[choice.index()] = Some(gain(member, choice));
        }
        if !search.advance(work)? {
            break;
        }
    }
    Ok(None)
}

/// The choices for which the values of the `search`, as w, do not provably satisfy the inequality,
/// with their members.
fn breaches(search: &Iteration, advantages: &[f64]) -> Vec<(Node, Choice)> {
    let component = search.component;
    let margins = &search.values.centres;
    let mut breaches = Vec::new();
    for member in
        component.members().filter(|&member| search.payoff.given[member as usize].is_none())
    {
        for choice in component.process.choices(member) {
            let Drift { sum, error } = drift(&component.process, member, choice, 0.0, margins);
            let holds = sum + error <= -advantages[choice.index()];
            if !holds {
                breaches.push((member, choice));
            }
        }
    }
    breaches
}
