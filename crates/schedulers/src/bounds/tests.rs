//! The bounds against the values under every scheduler.

use fastrand::Rng;
use hyperpctl_limits::Budget;
use hyperpctl_mdp::Extreme;
use hyperpctl_model::{Choice, Choices, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::Window;

use super::{Objective, PreparedTerm, Scratch, Solution, Term};
use crate::testing::{Value, random_mdp, schedulers, term, values};

/// One side of one term, on the way down a search.
struct Descent<'a> {
    term: &'a Term,
    prepared: &'a PreparedTerm,
    extreme: Extreme,
    fixed: Vec<Option<Choice>>,
    /// The schedulers that take the fixed choices, each with its values.
    left: Vec<(Vec<Choice>, Vec<Value>)>,
    solution: Option<Solution>,
    scratch: Scratch,
}

fn enclosure(value: &Value) -> Enclosure {
    match value {
        Value::Finite(value) => Enclosure::of(value),
        Value::Infinite => Enclosure { lower: f64::MAX, upper: f64::INFINITY },
    }
}

fn is_close(bound: f64, value: f64) -> bool {
    (bound - value).abs() <= 1e-7 * value + 1e-100 || (bound > 1e9 && value > 1e300)
}

impl Descent<'_> {
    /// The bound from each state. It reuses the solution for fewer fixed choices, as the search does.
    fn bounds(&mut self) -> Vec<f64> {
        let extreme = self.extreme;
        let fixed = &self.fixed;
        let budget = &Budget::default();
        match self.prepared {
            PreparedTerm::StepBounded(stepped) => {
                stepped.bounds(self.term, extreme, fixed, budget).unwrap().to_vec()
            }
            PreparedTerm::Unbounded(mdp) => {
                let solution =
                    mdp.solve(extreme, fixed, self.solution.as_ref(), &mut self.scratch, budget);
                let solution = self.solution.insert(solution.unwrap());
                (0..fixed.len() as State).map(|start| mdp.bound(solution, extreme, start)).collect()
            }
        }
    }

    /// The values under the scheduler that the latest solution prefers, if it has a choice for each state.
    fn preferred_values(&self) -> Option<&[Value]> {
        let mdp = self.prepared.mdp()?;
        let solution = self.solution.as_ref()?;
        let is_preferred = |chosen: &[Choice]| {
            (0..).zip(chosen).all(|(state, &choice)| mdp.keeps(solution, state, choice))
        };
        Some(&self.left.iter().find(|(chosen, _)| is_preferred(chosen))?.1)
    }

    /// Asserts that each bound holds under all schedulers that are left, and perhaps that one attains it.
    fn assert_bounds(&mut self, is_tight: bool, case: &str) {
        let extreme = self.extreme;
        for (state, bound) in self.bounds().into_iter().enumerate() {
            let end = |values: &[Value]| extreme.end_of(enclosure(&values[state]));
            let ends = self.left.iter().map(|(_, values)| end(values));
            let optimum = ends.reduce(|one, other| extreme.of(one, other)).unwrap();
            let case = format!(
                "{bound:e} for {optimum:e} in state {state}, {case}, {extreme:?}, {:?}",
                self.fixed
            );
            let holds = if extreme == Extreme::Min { bound <= optimum } else { bound >= optimum };
            assert!(holds, "{case}");

            // With a last step, a scheduler that counts the steps may do better than those here.
            let is_attained = self.prepared.mdp().is_some() || self.left.len() == 1;
            assert!(!is_tight || !is_attained || is_close(bound, optimum), "{case}");
            if is_tight && let Some(values) = self.preferred_values() {
                assert!(is_close(bound, end(values)), "{case}");
            }
        }
    }
}

/// Fixes the choices of random MDPs one by one, and asserts the bounds of an `objective` on the way.
fn assert_bounds_on_the_way_down(objective: impl Fn(&Choices, &mut Rng) -> Objective) {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let is_stiff = seed % 4 == 0;
        let model = random_mdp(random.usize(3..7), is_stiff, random);
        let choices = model.choices().unwrap();
        let term = &term(&model, 1, objective(choices, random));
        let mut states: Vec<State> = (0..choices.states() as State).collect();
        let terms = std::iter::once((term, states.clone()));
        let prepared = &PreparedTerm::all(terms, choices, &Budget::default()).unwrap()[0];
        let with_values = |chosen: Vec<Choice>| (chosen.clone(), values(term, choices, &chosen));
        let all: Vec<_> = schedulers(choices).into_iter().map(with_values).collect();

        for extreme in [Extreme::Min, Extreme::Max] {
            let fixed = vec![None; states.len()];
            let scratch = Scratch::default();
            let mut descent = Descent {
                term,
                prepared,
                extreme,
                fixed,
                left: all.clone(),
                solution: None,
                scratch,
            };
            let case = format!("seed {seed}");
            // A lower bound on a reward counts a run that stays for ever at no cost as earning nothing.
            let has_free_choice = matches!(&term.objective, Objective::Reward { rewards, .. } if rewards.contains(&Rational::ZERO));
            let is_tight = !is_stiff && (extreme == Extreme::Max || !has_free_choice);
            descent.assert_bounds(is_tight, &case);
            random.shuffle(&mut states);
            for &state in &states {
                let choice = random.choice(choices.of(state)).unwrap();
                descent.fixed[state as usize] = Some(choice);
                descent.left.retain(|(chosen, _)| chosen[state as usize] == choice);
                descent.assert_bounds(is_tight, &case);
            }
        }
    }
}

#[test]
fn a_probability_is_bounded_under_every_scheduler_that_keeps_the_fixed_choices() {
    assert_bounds_on_the_way_down(|_, _| Objective::Probability(Window::ALWAYS));
}

#[test]
fn a_probability_with_a_last_step_is_bounded_too() {
    assert_bounds_on_the_way_down(|_, random| {
        let first = random.u64(..3);
        Objective::Probability(Window { first, last: Some(first + random.u64(..6)) })
    });
}

#[test]
fn a_reward_before_the_goal_is_bounded_too() {
    assert_bounds_on_the_way_down(|choices, random| {
        let least = random.u8(..2);
        let rewards =
            (0..choices.count()).map(|_| Rational::from(random.u8(least..3)) / Rational::from(3));
        Objective::Reward { rewards: rewards.collect(), counts_goal: false }
    });
}

#[test]
fn a_reward_through_the_goal_is_bounded_too() {
    assert_bounds_on_the_way_down(|choices, random| {
        let least = random.u8(..2);
        let mut rewards = Vec::new();
        for state in 0..choices.states() as State {
            let reward = Rational::from(random.u8(least..3)) / Rational::from(3);
            rewards.extend(choices.of(state).map(|_| reward.clone()));
        }
        Objective::Reward { rewards, counts_goal: true }
    });
}
