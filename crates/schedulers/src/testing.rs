//! Small random MDPs for the tests, and the values of terms under each scheduler, in rationals.

use std::fmt::Write;
use std::sync::Arc;

use fastrand::Rng;
use hyperpctl_formats::{ReadOptions, read};
use hyperpctl_limits::Budget;
use hyperpctl_model::{Choice, Choices, MarkovModel, State};
use hyperpctl_number::Rational;
use hyperpctl_text::Source;

use crate::bounds::{Objective, Term};

/// Every finite value is less than infinity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value {
    Finite(Rational),
    Infinite,
}

/// An MDP with the labels `hold`, `a` and `b`, in this order. Its last state is a trap. If it `is_stiff`,
/// some probabilities are tiny.
pub(crate) fn random_mdp(states: usize, is_stiff: bool, random: &mut Rng) -> Arc<MarkovModel> {
    let mut text = "labels hold a b\n".to_owned();
    for state in 0..states {
        let hold = if random.u8(..8) > 0 { "hold" } else { "" };
        let a = if state == states - 2 { "a" } else { "" };
        let b = if random.u8(..4) == 0 { "b" } else { "" };
        writeln!(text, "state q{state} {hold} {a} {b}").unwrap();
    }
    for source in 0..states - 1 {
        for action in 0..if source == 0 { random.usize(2..4) } else { random.usize(1..3) } {
            let count = random.usize(1..4);
            let mut rest = Rational::ONE;
            for (index, target) in random.choose_multiple(0..states, count).into_iter().enumerate()
            {
                let digits = if is_stiff { random.choice([0, 8, 17, 40]).unwrap() } else { 0 };
                let share = Rational::from(random.u8(1..4))
                    / Rational::from(10).pow(digits)
                    / Rational::from(7);
                let probability = if index + 1 == count { rest.clone() } else { share };
                writeln!(text, "q{source} [c{action}] -> q{target} {probability}").unwrap();
                rest -= probability;
            }
        }
    }
    writeln!(text, "q{0} -> q{0} 1", states - 1).unwrap();
    Arc::new(
        read(&Source::new("model", text), &ReadOptions::default(), &Budget::default()).unwrap(),
    )
}

/// The term of `hold U goal`, or of a reward until the goal, where that is the label at this index.
pub(crate) fn term(model: &MarkovModel, goal: usize, objective: Objective) -> Term {
    let states = 0..model.chain().states() as State;
    let table =
        |label| states.clone().map(|state| model.has_label(label, state).unwrap()).collect();
    let is_reward = matches!(objective, Objective::Reward { .. });
    Term {
        hold: if is_reward { vec![true; states.len()] } else { table(0) },
        goal: table(goal),
        objective,
    }
}

/// Every memoryless scheduler.
pub(crate) fn schedulers(choices: &Choices) -> Vec<Vec<Choice>> {
    (0..choices.states() as State).fold(vec![Vec::new()], |shorter, state| {
        let extended = |start: Vec<Choice>| {
            choices.of(state).map(move |choice| [&start[..], &[choice]].concat())
        };
        shorter.into_iter().flat_map(extended).collect()
    })
}

/// The value of a `term` in each state, under the scheduler that takes the `chosen` choices.
pub(crate) fn values(term: &Term, choices: &Choices, chosen: &[Choice]) -> Vec<Value> {
    let goes_on = |state: usize| term.hold[state] && !term.goal[state];
    let at_goal: Vec<Rational> =
        term.goal.iter().map(|&is_goal| u8::from(is_goal).into()).collect();
    if let Some(window) = term.bounded_window() {
        let mut values = at_goal;
        for step in (0..window.steps()).rev() {
            let earlier = |(state, &choice): (usize, &Choice)| {
                let terms = choices
                    .row(choice)
                    .map(|(next, weight)| choices.exact(weight) * &values[next as usize]);
                match (term.goal[state] && step >= window.first, term.hold[state]) {
                    (true, _) => Rational::ONE,
                    (false, true) => terms.fold(Rational::ZERO, |sum, term| sum + term),
                    (false, false) => Rational::ZERO,
                }
            };
            values = chosen.iter().enumerate().map(earlier).collect();
        }
        return values.into_iter().map(Value::Finite).collect();
    }

    let probabilities = least_solution(choices, chosen, goes_on, at_goal);
    let Objective::Reward { rewards, counts_goal } = &term.objective else {
        return probabilities.into_iter().map(Value::Finite).collect();
    };
    let earned = |(state, choice): (usize, &Choice)| {
        if goes_on(state) || *counts_goal {
            rewards[choice.index()].clone()
        } else {
            Rational::ZERO
        }
    };
    let totals =
        least_solution(choices, chosen, goes_on, chosen.iter().enumerate().map(earned).collect());
    let value = |(total, probability): (Rational, Rational)| {
        if probability.is_one() { Value::Finite(total) } else { Value::Infinite }
    };
    totals.into_iter().zip(probabilities).map(value).collect()
}

/// Solves x = Px + `constants`, where P has the chosen rows of the states from which a run goes on. One
/// unknown after another is substituted. Where a run never stops, it counts for nothing.
fn least_solution(
    choices: &Choices,
    chosen: &[Choice],
    goes_on: impl Fn(usize) -> bool,
    constants: Vec<Rational>,
) -> Vec<Rational> {
    let size = chosen.len();
    let mut equations = vec![vec![Rational::ZERO; size + 1]; size];
    for (state, constant) in constants.into_iter().enumerate() {
        for (next, weight) in choices.row(chosen[state]).filter(|_| goes_on(state)) {
            equations[state][next as usize] = choices.exact(weight).clone();
        }
        equations[state][size] = constant;
    }
    for state in 0..size {
        let leaving = Rational::ONE - std::mem::take(&mut equations[state][state]);
        for entry in &mut equations[state] {
            *entry = if leaving.is_zero() { Rational::ZERO } else { &*entry / &leaving };
        }
        let solved = equations[state].clone();
        for equation in &mut equations {
            let factor = std::mem::take(&mut equation[state]);
            for (entry, substituted) in equation.iter_mut().zip(&solved) {
                *entry += &factor * substituted;
            }
        }
    }
    equations.into_iter().map(|mut equation| equation.swap_remove(size)).collect()
}
