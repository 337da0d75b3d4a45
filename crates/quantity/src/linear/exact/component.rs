//! x = Px + g on some states of a chain, in rational arithmetic.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use super::lift;
use crate::linear::gth::{Equation, Factors, Rationals};
use crate::work::Work;

/// Sets the `values` of a `component`, which has none yet, where each step gains its state's `reward`.
/// A run leaves it almost surely, and its exits all have values. No value or reward is negative.
/// At a limit, nothing is set.
pub(crate) fn solve_scc(
    chain: &Chain,
    component: &[State],
    reward: impl Fn(State) -> Rational,
    values: &mut [Option<Rational>],
    work: &Work,
) -> Result<(), Limit> {
    work.budget.check()?;
    let gains: Vec<Rational> =
        component.iter().map(|&state| reward(state) + gain(chain, state, values)).collect();
    let solution = match *component {
        [state] if !chain.successors(state).contains(&state) => gains,
        _ if component.len() > work.settings.thresholds.fraction_unknowns => {
            lift::solve(&equations(chain, component), &gains, work.budget)?
        }
        _ => {
            let factors = Factors::new(Rationals, equations(chain, component), work.budget)?;
            factors.expect("with an exit, no denominator is 0").solve(gains, work.budget)?
        }
    };
    for (&state, value) in component.iter().zip(solution) {
        values[state as usize] = Some(value);
    }
    Ok(())
}

/// The part of the value of `state` that comes from the successors that have values.
pub(super) fn gain(chain: &Chain, state: State, values: &[Option<Rational>]) -> Rational {
    let mut gain = Rational::ZERO;
    for (successor, weight) in chain.row(state) {
        if let Some(value) = &values[successor as usize] {
            gain += chain.exact(weight) * value;
        }
    }
    gain
}

fn equations(chain: &Chain, component: &[State]) -> Vec<Equation<Rational>> {
    let columns: FxHashMap<State, u32> = component.iter().copied().zip(0..).collect();
    let column = |state| columns.get(&state).copied();
    let probability = |weight| chain.exact(weight).clone();
    let equation = |&state| Equation::of_state(Rationals, chain, state, column, probability);
    component.iter().map(equation).collect()
}
