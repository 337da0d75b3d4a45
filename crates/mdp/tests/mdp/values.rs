//! Policy iteration, the precomputation, backward induction and the certificate.

use std::ops::ControlFlow;

use fastrand::Rng;
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{
    BackwardInduction, ExactMdp, Extreme, Loops, PolicyEvaluator, PolicyIteration, Precomputation,
    Role, RoundedChoice, Value,
};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::{Enclosure, Rational};

use crate::oracle::{EXTREMES, Row, Scheduler, Table, best, reach, total};

const EITHER_SIGN: [i32; 5] = [-7, -1, 0, 1, 5];

fn total_reward(scheduler: &Scheduler) -> Vec<Rational> {
    total(scheduler, |state| scheduler[state].map_or(Rational::ZERO, |row| row.reward.clone()))
}

fn table_of(mdp: &ExactMdp) -> Table {
    let row = |choice| {
        let mut targets = vec![Rational::ZERO; mdp.state_count()];
        for &(target, weight) in mdp.row(choice) {
            targets[target as usize] = mdp.exact(weight).clone();
        }
        Row { targets, reward: mdp.exact_reward(choice).clone() }
    };
    Table(mdp.states().map(|state| mdp.choices(state).map(row).collect()).collect())
}

fn holds(bounds: Enclosure, value: &Rational) -> bool {
    let tightest = Enclosure::of(value);
    bounds.lower <= tightest.lower && tightest.upper <= bounds.upper
}

struct Eliminator<'a> {
    rows: Vec<&'a Row>,
    extreme: Extreme,
    values: Vec<Rational>,
}

impl PolicyEvaluator for Eliminator<'_> {
    type Value = Rational;

    fn evaluate(&mut self, policy: &mut [Choice]) -> Result<(), Limit> {
        let chosen = policy.iter().map(|choice| Some(self.rows[choice.index()]));
        self.values = total_reward(&chosen.chain([None, None]).collect());
        Ok(())
    }

    fn value(&self, state: State, _: Choice) -> Rational {
        self.values[state as usize].clone()
    }

    fn outcome(&self, choice: Choice) -> Option<Rational> {
        Some(self.rows[choice.index()].outcome(&self.values))
    }

    fn is_better(&self, outcome: &Rational, value: &Rational) -> bool {
        self.extreme.prefers(outcome, value)
    }
}

#[test]
fn policy_iteration_finds_the_best_total_of_rewards_of_either_sign() {
    let budget = Budget::default();
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let table = Table::random(&EITHER_SIGN, true, &mut random);
        let mdp = table.mdp();
        for extreme in EXTREMES {
            let policy = mdp.greedy_policy(extreme, |_| 0.0);
            let evaluator = Eliminator {
                rows: table.0.iter().flatten().collect(),
                extreme,
                values: Vec::new(),
            };
            let iteration =
                PolicyIteration::start(&mdp, extreme, policy, evaluator, &budget).unwrap();
            assert_eq!(
                iteration.finish().unwrap().evaluator.values,
                table.optimum(extreme, total_reward)
            );
        }
    }
}

#[test]
fn a_policy_that_is_made_proper_reaches_an_exit() {
    let mut random = Rng::with_seed(4);
    let mut mended = 0;
    for _ in 0..300 {
        let table = Table::random(&[0], false, &mut random);
        let is_exit: Vec<bool> = table.0.iter().map(Vec::is_empty).collect();
        if table
            .optimum(Extreme::Max, |scheduler| reach(scheduler, &is_exit))
            .contains(&Rational::ZERO)
        {
            continue;
        }
        let mdp = table.mdp();
        let first = mdp.greedy_policy(Extreme::Max, |_| 0.0);
        let mut policy = first.clone();
        mdp.make_proper(&mut policy, &Budget::default()).unwrap();

        let chosen = policy.iter().map(|choice| table.0.iter().flatten().nth(choice.index()));
        assert!(
            reach(&chosen.chain([None, None]).collect(), &is_exit).iter().all(Rational::is_one)
        );
        mended += usize::from(policy != first);
    }
    assert!(mended > 30, "{mended}");
}

/// The values that a `precomputation` leads to, where `None` is infinity.
fn values_after(
    precomputation: &Precomputation,
    extreme: Extreme,
    loops: Loops,
) -> Vec<Option<Rational>> {
    let reduced = precomputation.reduced(loops, &Budget::default()).unwrap();
    let table = table_of(&reduced.mdp);
    let totals = table.optimum(extreme, reward_until_it_stops);
    let value = |(state, &reduced_state): (State, &State)| {
        let (is_infinite, total) = totals[reduced_state as usize].clone();
        assert!(!is_infinite);
        (precomputation.role(state) != Role::Infinite).then_some(total)
    };
    (0..).zip(&reduced.states).map(value).collect()
}

/// For each state, whether the reward is infinite since a run can go on for ever, and else its amount.
fn reward_until_it_stops(scheduler: &Scheduler) -> Vec<(bool, Rational)> {
    let stops: Vec<bool> = scheduler.iter().map(Option::is_none).collect();
    let is_infinite = reach(scheduler, &stops).into_iter().map(|probability| !probability.is_one());
    is_infinite.zip(total_reward(scheduler)).collect()
}

#[test]
fn the_mec_quotient_keeps_probabilities_and_rewards() {
    let budget = Budget::default();
    let mut random = Rng::with_seed(5);
    for _ in 0..150 {
        let loops = if random.bool() { Loops::Resolve } else { Loops::DropEndless };
        let negated = random.bool();
        let plain = Table::random(&[0], false, &mut random);
        let earning = Table::random(&[0, 0, 1, 4], false, &mut random);
        let is_goal: Vec<bool> = (1..=plain.0.len()).map(|count| count == plain.0.len()).collect();
        for extreme in EXTREMES {
            let of_event = |value| Some(if negated { Rational::ONE - value } else { value });
            let expected = plain.optimum(extreme, |scheduler| {
                reach(scheduler, &is_goal).into_iter().map(of_event).collect()
            });
            let found =
                Precomputation::of_reachability(plain.mdp(), extreme, &is_goal, negated, &budget);
            assert_eq!(values_after(&found.unwrap(), extreme, loops), expected, "{plain:?}");

            let expected = earning.optimum(extreme, reward_until_it_stops).into_iter();
            let expected: Vec<_> =
                expected.map(|(is_infinite, total)| (!is_infinite).then_some(total)).collect();
            let found = Precomputation::of_reward(earning.mdp(), extreme, &budget);
            assert_eq!(values_after(&found.unwrap(), extreme, loops), expected, "{earning:?}");
        }
    }
}

/// The values after so many `steps` back from these `values`.
pub(crate) fn step_back<V: Value>(
    mdp: &ExactMdp,
    extreme: Extreme,
    steps: u64,
    values: Vec<V>,
) -> Vec<V> {
    let budget = &Budget::default();
    let induction = BackwardInduction { mdp, extreme, steps, given: |_| None, fixed: None, budget };
    induction.run(values, |_, _| Ok(ControlFlow::Continue(()))).unwrap()
}

#[test]
fn backward_induction_takes_the_best_choice_at_each_step() {
    let mut random = Rng::with_seed(6);
    for _ in 0..100 {
        let table = Table::random(&EITHER_SIGN, false, &mut random);
        let mdp = table.mdp();
        let states = mdp.state_count();
        for extreme in EXTREMES {
            let mut expected = vec![Rational::ZERO; states];
            for _ in 0..12 {
                let outcome = |choices: &Vec<Row>| {
                    best(extreme, choices.iter().map(|row| row.outcome(&expected)))
                };
                expected =
                    table.0.iter().map(|choices| outcome(choices).unwrap_or_default()).collect();
            }
            assert_eq!(step_back(&mdp, extreme, 12, vec![Rational::ZERO; states]), expected);
            for (bounds, value) in step_back(&mdp, extreme, 12, vec![Enclosure::ZERO; states])
                .into_iter()
                .zip(&expected)
            {
                assert!(
                    holds(bounds, value) && bounds.upper - bounds.lower < 1e-11,
                    "{bounds:?} for {value}"
                );
            }
        }
    }
}

#[test]
fn backward_induction_skips_whole_periods() {
    let ring =
        Table((0..7).map(|state| vec![Row::new(7, &[((state + 1) % 7, 1)], 0)]).collect()).mdp();
    for steps in u64::MAX - 7..=u64::MAX {
        let values = step_back(&ring, Extreme::Max, steps, (0..7u8).map(Rational::from).collect());
        assert_eq!(values[0], Rational::from(steps % 7));
    }
}

/// The vectors are the best values with some slack, moved by a few units in their last place.
#[test]
fn the_certificate_passes_bounds_and_nothing_else() {
    let mut random = Rng::with_seed(7);
    let mut passed = 0;
    for _ in 0..300 {
        let mut table = Table::random(&EITHER_SIGN, true, &mut random);
        let mdp = table.mdp();
        let extreme = EXTREMES[random.usize(..2)];
        let optimum = table.optimum(extreme, total_reward);
        let slack = [0.0, 0.0, 1e-16, 1e-15, 1e-11, 1e-11][random.usize(..6)];
        for row in table.0.iter_mut().flatten() {
            row.reward +=
                Rational::try_from(if extreme == Extreme::Max { slack } else { -slack }).unwrap();
        }
        let nearest =
            table.optimum(extreme, total_reward).into_iter().map(|value| value.to_f64().value());
        let vector: Vec<f64> = nearest
            .map(|value| value * (1.0 + f64::from(random.i8(-2..3)) * f64::EPSILON))
            .collect();

        let exact_vector: Vec<Rational> =
            vector.iter().map(|&entry| entry.try_into().unwrap()).collect();
        let mut passes = true;
        for state in mdp.states() {
            for choice in mdp.choices(state) {
                // The last state is an exit, and is left out of the row.
                let mut row: Vec<_> = mdp.rounded_row(choice).collect();
                let (_, exit) = row.pop().unwrap();
                let rounded = RoundedChoice {
                    row: row.into_iter(),
                    reward: mdp.rounded_reward(choice),
                    exit,
                    roundings: 0,
                };
                let bound = rounded.advantage(state, &vector, extreme);
                let rise = Rational::outcome(&mdp, choice, extreme, &exact_vector)
                    - &exact_vector[state as usize];
                let advantage = if extreme == Extreme::Max { rise } else { -rise };
                assert!(advantage < Rational::try_from(bound).unwrap());
                passes &= bound <= 0.0;
            }
        }
        let is_bound =
            optimum.iter().zip(&exact_vector).all(|(best, entry)| !extreme.prefers(best, entry));
        assert!(is_bound || !passes);
        assert!(passes || slack < 1e-11);
        passed += usize::from(passes);
    }
    assert!(passed > 50, "{passed}");
}
