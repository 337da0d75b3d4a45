//! The family of deadlines against one ordinary quantity for each bound.

use std::sync::Arc;

use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;

use super::Deadlines;
use crate::form::{Form, RewardForm};
use crate::kinds::until::{Until, Window};
use crate::problem::{Problem, StateRewards};
use crate::quantity::{Position, Quantity};
use crate::space::Space;
use crate::testing::{assert_tight, chain_of, with_work};
use crate::work::Work;

fn within(bound: u64) -> Window {
    Window { first: 0, last: Some(bound) }
}

/// Each form that has a deadline, by its bound.
const FORMS: [fn(u64) -> Form; 6] = [
    |bound| Form::Until(Until { window: within(bound), negated: false }),
    |bound| Form::Until(Until { window: within(bound), negated: true }),
    |bound| Form::Until(Until { window: Window::at(bound), negated: false }),
    |bound| Form::Until(Until { window: Window::at(bound), negated: true }),
    |bound| Form::Reward(RewardForm::AtStep(bound)),
    |bound| Form::Reward(RewardForm::BeforeStep(bound)),
];

fn random_chain(random: &mut fastrand::Rng) -> Arc<Chain> {
    let states = random.u32(1..6);
    let mut row = |_| {
        let length = random.u8(1..4);
        (0..length).map(|_| (random.u32(..states), random.u8(1..3).into())).collect()
    };
    Arc::new(chain_of((0..states).map(&mut row)))
}

/// The `seed` alone decides the operands and the rewards.
fn random_problem(form: Form, states: usize, seed: u64) -> Problem {
    let mut random = fastrand::Rng::with_seed(seed);
    if let Form::Until(_) = form {
        let hold: Vec<_> = (0..states).map(|_| Some(random.u8(..6) > 0)).collect();
        let goal: Vec<_> = (0..states).map(|_| Some(random.u8(..3) == 0)).collect();
        let operands = vec![hold, goal];
        return Problem { form, operands, rewards: StateRewards::default() };
    }
    let values = ["0", "7/3", random.choice(["1/10", "-5"]).unwrap()];
    let rewards = StateRewards {
        codes: Arc::new((0..states).map(|_| random.u32(..3)).collect()),
        values: values.iter().map(|value| value.parse().ok()).collect(),
    };
    Problem { form, operands: Vec::new(), rewards }
}

#[test]
fn each_member_is_the_measure_with_its_bound() {
    let mut inexact = 0;
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let form = random.choice(FORMS).unwrap();
        let space = if random.bool() {
            Space::Built(random_chain(&mut random))
        } else {
            Space::product(vec![random_chain(&mut random), random_chain(&mut random)])
        };
        let mut bounds: Vec<u64> = (0..20).filter(|_| random.u8(..3) == 0).collect();
        bounds.push(20);
        let starts: Vec<usize> = (0..space.states()).filter(|_| random.bool()).collect();
        let problem = |bound| random_problem(form(bound), space.states(), seed);
        let mut cells: Vec<usize> = (0..starts.len() * bounds.len()).collect();
        random.shuffle(&mut cells);

        with_work(|work| {
            let instantiate = |&bound| problem(bound).instantiate(&space, work).unwrap().quantity;
            let mut members: Vec<_> = bounds.iter().map(instantiate).collect();
            let deadlines = Deadlines {
                space: space.clone(),
                problem: problem(20),
                bounds: bounds.clone(),
                starts: starts.clone(),
            };
            let mut family = deadlines.instantiate(work).unwrap();

            for cell in cells {
                let member = &mut members[cell % bounds.len()];
                let state = starts[cell / bounds.len()];
                member.rewind();
                let known = member.known(state, work).unwrap();
                let position = member.position(state, work).unwrap();
                let value = member.exact(state, work).unwrap();
                inexact += usize::from(!value.is_int());

                assert_eq!(family.range(), member.range());
                assert_eq!(family.position(cell, work).unwrap(), position);
                let enclosure = family.enclosure(cell, work).unwrap();
                assert_tight(enclosure, &value, 10.0);
                assert!(position == Position::Between || enclosure.is_point());
                assert_eq!(family.known(cell, work).unwrap(), known);
                assert_eq!(family.exact(cell, work).unwrap(), value);
                let representative = family.representative(cell, work).unwrap();
                assert_eq!(family.exact(representative, work).unwrap(), value);
            }
        });
    }
    assert!(inexact > 3000, "{inexact}");
}

const MEMBERS: usize = 101;

/// `F<=k goal` for k up to 100, from three states that loop. The first two are bisimilar.
fn waiting(work: &mut Work) -> Box<dyn Quantity> {
    let row = |state: State, stay: u8| vec![(state, Rational::from(stay)), (3, Rational::ONE)];
    let chain = chain_of([row(0, 20), row(1, 20), row(2, 30), row(3, 1)]);
    let goal: Vec<_> = (0..4).map(|state| Some(state == 3)).collect();
    let problem = Problem {
        form: FORMS[0](100),
        operands: vec![vec![Some(true); 4], goal],
        rewards: StateRewards::default(),
    };
    let space = Space::Built(Arc::new(chain));
    let deadlines =
        Deadlines { space, problem, bounds: (0..=100).collect(), starts: vec![0, 1, 2] };
    deadlines.instantiate(work).unwrap()
}

#[test]
fn one_pass_goes_as_far_as_the_largest_bound_that_is_asked_for() {
    with_work(|work| {
        let mut family = waiting(work);
        for (cell, steps) in [(7, 7), (MEMBERS + 3, 7), (2 * MEMBERS + 40, 40), (39, 40)] {
            family.enclosure(cell, work).unwrap();
            assert_eq!(work.stats.steps, steps);
        }
    });
}

#[test]
fn bisimilar_starts_cancel_and_only_a_long_bound_costs_a_lumping() {
    with_work(|work| {
        let mut family = waiting(work);
        for (bound, lumped_states) in [(1, None), (8, None), (9, Some(3)), (100, Some(3))] {
            let cells = [0, 1, 2].map(|start| start * MEMBERS + bound);
            let found = cells.map(|cell| family.representative(cell, work).unwrap());
            assert_eq!(found, [cells[0], cells[0], cells[2]]);
            assert_eq!(work.stats.exact_states, lumped_states);

            let stays = (Rational::from(20) / Rational::from(21)).pow(bound as _);
            assert_eq!(family.exact(cells[1], work).unwrap(), Rational::ONE - stays);
        }
    });
}

#[test]
fn forms_are_of_one_family_only_if_they_differ_in_nothing_but_the_bound() {
    for (index, form) in FORMS.iter().enumerate() {
        let (family, bound) = form(3).as_deadline().unwrap();
        assert_eq!(bound, 3);
        for (other_index, other) in FORMS.iter().enumerate() {
            assert_eq!(other(5).as_deadline().unwrap().0 == family, index == other_index);
        }
    }
    for window in [Window::ALWAYS, Window { first: 2, last: Some(3) }] {
        assert_eq!(Form::Until(Until { window, negated: false }).as_deadline(), None);
    }
}
