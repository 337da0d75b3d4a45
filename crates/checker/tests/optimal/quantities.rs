//! Each answer of the quantity, with every solver, and with some choices fixed.

use std::sync::Arc;

use fastrand::Rng;
use hyperpctl_formats::{ReadOptions, read};
use hyperpctl_limits::Budget;
use hyperpctl_model::{Choice, Choices};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::{
    Extreme, Form, NonFinite, Objective, Optimal, Position, Problem, Quantity, StateRewards, Until,
    Window, Work,
};
use hyperpctl_settings::{Reduction, Settings, Stats, TermStats};
use hyperpctl_solver_host::BuiltIn;
use hyperpctl_text::Source;

use crate::generate::{Mdp, seeds};
use crate::oracle::{self, Value};

fn every_setting() -> Vec<Settings> {
    let mut as_if_large = Settings::default();
    as_if_large.thresholds.dense_unknowns = 0;
    as_if_large.thresholds.fraction_unknowns = 0;
    as_if_large.thresholds.eliminated_unknowns = 0;
    let mut plain = Settings::default();
    plain.disabled.extend([Reduction::Lump, Reduction::Decompose, Reduction::Stiff]);

    let mut all = vec![Settings::default(), as_if_large, plain];
    for solver in BuiltIn::all() {
        let mut settings = Settings::default();
        settings.solver = Some(solver.into());
        settings.max_iterations = 2000;
        all.push(settings);
    }
    all
}

fn choices_of(mdp: &Mdp) -> Arc<Choices> {
    let source = Source::new("model", mdp.text());
    let model = read(&source, &ReadOptions::default(), &Budget::default()).unwrap();
    model.choices().unwrap().clone()
}

/// Fixes the choices of some states, and gives the MDP that has no others there.
fn fix_some(mdp: &Mdp, choices: &Choices, random: &mut Rng) -> (Arc<[Option<Choice>]>, Mdp) {
    let mut fixed = Vec::new();
    let mut rest = mdp.clone();
    for (state, number) in rest.states.iter_mut().zip(0..) {
        let place = random.usize(..3 * state.actions.len());
        fixed.push(choices.of(number).nth(place));
        if let Some(action) = state.actions.get(place) {
            state.actions = vec![action.clone()];
        }
    }
    (fixed.into(), rest)
}

fn problem(mdp: &Mdp, optimal: Optimal) -> Problem {
    let mut operands = vec![mdp.states.iter().map(|state| Some(state.goal)).collect()];
    let mut rewards = StateRewards::default();
    if let Objective::Until(_) = optimal.objective {
        operands.insert(0, mdp.states.iter().map(|state| Some(state.hold)).collect());
    } else {
        let actions = mdp.states.iter().flat_map(|state| &state.actions);
        rewards.values = actions.map(|action| Some(action.reward.clone())).collect();
        rewards.codes = Arc::new((0..rewards.values.len() as u32).collect());
    }
    Problem { form: Form::Optimal(optimal), operands, rewards }
}

fn with_work<T>(settings: &Settings, test: impl FnOnce(&mut Work) -> T) -> T {
    test(&mut Work {
        settings,
        budget: &Budget::default(),
        term: "",
        stats: &mut TermStats::default(),
        totals: &mut Stats::default(),
    })
}

/// Asserts that the `bounds` hold the `value`, and are at most this `share` of it apart.
fn assert_encloses(bounds: Enclosure, value: &Rational, share: f64, case: &str) {
    let tightest = Enclosure::of(value);
    let holds = bounds.lower <= tightest.lower && tightest.upper <= bounds.upper;
    let is_wide = bounds.upper - bounds.lower > share * tightest.upper;
    assert!(holds && !is_wide, "{bounds:?} for {value} in {case}");
}

/// Asserts every answer of a `quantity`, and counts the states whose value the graph does not tell.
fn assert_agrees(
    quantity: &mut dyn Quantity,
    expected: &[Value],
    is_stiff: bool,
    case: &str,
    work: &mut Work,
) -> usize {
    let mut finite = Vec::new();
    for (state, value) in expected.iter().enumerate() {
        let infinity = (*value == Value::Infinite).then_some(NonFinite::Infinity);
        assert_eq!(quantity.non_finite(state, work).unwrap(), infinity, "{case}");
        if let Value::Finite(value) = value {
            finite.push((state, value));
        }
    }

    let mut open = 0;
    for &(state, value) in &finite {
        let position = if value.is_zero() {
            Position::Least
        } else if value.is_one() && quantity.range() == Enclosure::UNIT {
            Position::Greatest
        } else {
            Position::Between
        };
        assert_eq!(quantity.position(state, work).unwrap(), position, "{case}");
        let known = quantity.known(state, work).unwrap();
        assert_eq!(known.as_ref(), (position != Position::Between).then_some(value), "{case}");
        open += usize::from(known.is_none());
    }

    let mut share = 1e-5;
    loop {
        for &(state, value) in &finite {
            let share = if is_stiff { f64::INFINITY } else { share };
            assert_encloses(quantity.enclosure(state, work).unwrap(), value, share, case);
        }
        if !quantity.refine(work).unwrap() {
            break;
        }
        share = 1e-9;
    }

    for &(state, value) in &finite {
        let representative = quantity.representative(state, work).unwrap();
        assert_eq!(expected[representative], expected[state], "{case}");
        assert_eq!(quantity.exact(state, work).unwrap(), *value, "{case}");
    }
    open
}

/// Tries both extremes of an objective on random MDPs, and asserts that many values needed solving.
fn agree_on_random_mdps(objective: impl Fn(&mut Rng) -> Objective) {
    let settings = every_setting();
    let mut open = 0;
    for seed in seeds(150) {
        let mut random = Rng::with_seed(seed);
        let mut mdp = Mdp::random(&mut random);
        let objective = objective(&mut random);
        if objective == Objective::RewardThroughGoal {
            for state in &mut mdp.states {
                let reward = state.actions[0].reward.clone();
                for action in &mut state.actions {
                    action.reward = reward.clone();
                }
            }
        }
        let choices = choices_of(&mdp);
        let (fixed, rest) = fix_some(&mdp, &choices, &mut random);

        for (fixed, allowed) in [(None, &mdp), (Some(fixed), &rest)] {
            for extreme in [Extreme::Min, Extreme::Max] {
                let expected = match objective {
                    Objective::Until(until) => oracle::probability(allowed, extreme, until),
                    Objective::RewardBeforeGoal => oracle::reward(allowed, extreme, false),
                    Objective::RewardThroughGoal => oracle::reward(allowed, extreme, true),
                };
                let problem = problem(&mdp, Optimal { extreme, objective, fixed: fixed.clone() });
                for (number, settings) in settings.iter().enumerate() {
                    let case = format!("seed {seed}, setting {number}, {:?}", problem.form);
                    with_work(settings, |work| {
                        let mut quantity =
                            problem.instantiate_on_choices(&choices, work).unwrap().quantity;
                        open += assert_agrees(&mut *quantity, &expected, mdp.is_stiff, &case, work);
                        quantity.rewind();
                        assert_agrees(&mut *quantity, &expected, mdp.is_stiff, &case, work);
                    });
                }
            }
        }
    }
    assert!(open > 200 * settings.len(), "{open}");
}

#[test]
fn untils_agree_with_trying_every_scheduler() {
    agree_on_random_mdps(|random| {
        Objective::Until(Until { window: Window::ALWAYS, negated: random.bool() })
    });
}

#[test]
fn step_bounds_agree_with_backward_induction() {
    agree_on_random_mdps(|random| {
        let first = random.u64(..4);
        let last = (random.u8(..3) > 0).then(|| first + random.u64(..7));
        Objective::Until(Until { window: Window { first, last }, negated: random.bool() })
    });
}

#[test]
fn rewards_before_the_goal_agree_with_trying_every_scheduler() {
    agree_on_random_mdps(|_| Objective::RewardBeforeGoal);
}

#[test]
fn rewards_through_the_goal_agree_with_trying_every_scheduler() {
    agree_on_random_mdps(|_| Objective::RewardThroughGoal);
}

#[test]
fn a_missing_reward_is_a_gap_where_some_scheduler_can_meet_it() {
    for seed in seeds(100) {
        let mut random = Rng::with_seed(seed);
        let mdp = Mdp::random(&mut random);
        let choices = choices_of(&mdp);
        let (fixed, mut rest) = fix_some(&mdp, &choices, &mut random);
        let is_allowed = fixed[0].is_none_or(|choice| choice == Choice(0));
        let objective = Objective::RewardBeforeGoal;
        let mut problem =
            problem(&mdp, Optimal { extreme: Extreme::Min, objective, fixed: Some(fixed) });
        problem.rewards.values[0] = None;

        for (number, state) in rest.states.iter_mut().enumerate() {
            state.hold = !state.goal;
            state.goal = number == 0 && is_allowed && state.hold;
        }
        let chances = oracle::probability(
            &rest,
            Extreme::Max,
            Until { window: Window::ALWAYS, negated: false },
        );
        let instance =
            with_work(&Settings::default(), |work| problem.instantiate_on_choices(&choices, work));
        let gaps = instance.unwrap().undefined.unwrap();
        for (state, chance) in chances.into_iter().enumerate() {
            assert_eq!(gaps.contains(state), chance > Value::Finite(Rational::ZERO), "seed {seed}");
        }
    }
}
