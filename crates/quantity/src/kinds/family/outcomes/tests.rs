//! The family of outcomes against one until for each outcome.

use std::sync::Arc;

use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;

use super::Outcomes;
use crate::kinds::until::{self, Label, LabelledUntil, Window};
use crate::quantity::{Position, Quantity};
use crate::space::Space;
use crate::testing::{assert_tight, chain_of, with_work};

/// Two outcomes and "never".
const MEMBERS: usize = 3;

fn outcomes(chain: Chain, ends: &[(usize, u32)], starts: &[State]) -> Outcomes {
    let mut outcome_of = vec![None; chain.states()];
    for &(state, outcome) in ends {
        outcome_of[state] = Some(outcome);
    }
    Outcomes { chain: Arc::new(chain), outcome_of, count: MEMBERS - 1, starts: starts.into() }
}

fn row(weights: &[(State, u32)]) -> Vec<(State, Rational)> {
    weights.iter().map(|&(target, weight)| (target, weight.into())).collect()
}

/// Most transitions lead forward. Some have a probability whose square, or itself, underflows.
fn random_outcomes(seed: u64) -> Outcomes {
    let mut random = fastrand::Rng::with_seed(seed);
    let states = random.u32(2..14);
    let mut rows = Vec::new();
    for state in 0..states {
        let mut row = Vec::new();
        for _ in 0..random.u8(1..4) {
            let lowest = if random.u8(..4) == 0 { 0 } else { state };
            let target = random.u32(lowest..states);
            let weight = match random.u8(..30) {
                0 => {
                    Rational::ONE / Rational::from(10).pow(random.choice([100, 200, 400]).unwrap())
                }
                _ => random.u8(1..8).into(),
            };
            row.push((target, weight));
        }
        rows.push(row);
    }
    let outcome_of = (0..states).map(|_| (random.u8(..4) == 0).then(|| random.u32(..3))).collect();
    let starts = (0..states).filter(|_| random.u8(..4) > 0).collect();
    Outcomes { chain: Arc::new(chain_of(rows)), outcome_of, count: 3, starts }
}

fn ordinary(outcomes: &Outcomes, member: usize) -> Box<dyn Quantity> {
    let is_never = member == outcomes.count;
    let space = Space::Built(outcomes.chain.clone());
    let mut until =
        LabelledUntil::new(&space, Window::ALWAYS, |state| match outcomes.outcome_of[state] {
            Some(outcome) => Label::decided(is_never || outcome as usize == member),
            None => Label::UNDECIDED,
        });
    until.form.negated = is_never;
    until::probability(until)
}

#[test]
fn each_member_is_the_until_of_its_outcome() {
    let mut between = 0;
    for seed in 0..1500 {
        with_work(|work| {
            let outcomes = random_outcomes(seed);
            let starts = outcomes.starts.clone();
            let members = outcomes.count + 1;
            let mut untils: Vec<_> =
                (0..members).map(|member| ordinary(&outcomes, member)).collect();
            let mut family = outcomes.instantiate(usize::MAX, work).unwrap().unwrap();

            for cell in 0..starts.len() * members {
                let until = &mut untils[cell % members];
                let state = starts[cell / members] as usize;
                let value = until.exact(state, work).unwrap();
                let position = until.position(state, work).unwrap();
                let is_between = position == Position::Between;
                between += usize::from(is_between);

                family.rewind();
                assert_eq!(family.position(cell, work).unwrap(), position);
                assert_eq!(family.known(cell, work).unwrap().is_none(), is_between);
                let bounds = family.enclosure(cell, work).unwrap();
                assert_tight(bounds, &value, 1e-260);
                assert_eq!(bounds.is_point(), !is_between);
                assert_eq!(family.exact(cell, work).unwrap(), value);
                assert_eq!(family.known(cell, work).unwrap(), Some(value.clone()));
                let representative = family.representative(cell, work).unwrap();
                assert_eq!(family.exact(representative, work).unwrap(), value);
            }
        });
    }
    assert!(between > 2000, "{between}");
}

/// A ring of 100 states, each of which can also go to one of the two `exits`.
fn ring(exits: [State; 2]) -> Chain {
    let inside =
        (0..100).map(|state| row(&[((state + 1) % 100, 1), (exits[state as usize % 2], 1)]));
    chain_of(inside.chain([row(&[(100, 1)]), row(&[(101, 1)])]))
}

#[test]
fn a_large_component_is_refused_unless_its_outcome_is_certain() {
    with_work(|work| {
        let ends = [(100, 0), (101, 1)];
        assert!(outcomes(ring([100, 101]), &ends, &[0]).instantiate(9, work).unwrap().is_none());

        let certain = outcomes(ring([101, 101]), &ends, &[0]).instantiate(9, work).unwrap();
        assert_eq!(certain.unwrap().known(1, work).unwrap(), Some(Rational::ONE));
    });
}

/// Three ladders of so many `rungs`, from the states 0, 1 and 2 to two ends. The first two are alike.
fn ladders(rungs: State, starts: &[State]) -> Outcomes {
    let end = 3 * rungs;
    let inside = (0..end).map(|state| {
        let onward = if state % 3 == 2 { 4 } else { 2 };
        row(&[((state + 3).min(end), onward), (end + 1, 1)])
    });
    let chain = chain_of(inside.chain([row(&[(end, 1)]), row(&[(end + 1, 1)])]));
    outcomes(chain, &[(end as usize, 0), (end as usize + 1, 1)], starts)
}

#[test]
fn many_starts_that_share_their_future_are_refused_for_few_terms() {
    with_work(|work| {
        let starts: Vec<State> = (0..90).collect();
        assert!(ladders(30, &starts).instantiate(2, work).unwrap().is_none());
        assert!(ladders(30, &starts).instantiate(20, work).unwrap().is_some());
        assert!(ladders(30, &[0, 1, 2]).instantiate(1, work).unwrap().is_some());
    });
}

#[test]
fn bisimilar_starts_cancel_and_only_long_fractions_cost_a_lumping() {
    for (rungs, is_lumped) in [(10, false), (1000, true)] {
        with_work(|work| {
            let mut family = ladders(rungs, &[0, 1, 2]).instantiate(3, work).unwrap().unwrap();
            let mut representative = |start| family.representative(start * MEMBERS, work).unwrap();
            assert_eq!([0, 1, 2].map(&mut representative), [0, 0, 2 * MEMBERS]);
            assert_eq!(work.stats.exact_states.is_some(), is_lumped);

            let expected = (Rational::from(2) / Rational::from(3)).pow(rungs as _);
            assert_eq!(family.exact(MEMBERS, work).unwrap(), expected);
        });
    }
}
