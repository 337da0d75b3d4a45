//! Each method for far bounds, forced on tiny chains, against the recurrence in fractions.

use std::sync::Arc;

use hyperpctl_model::{Chain, Rows, State, WeightTable};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::Settings;

use super::{Bounded, graph, values};
use crate::kinds::until::path::{Label, LabelledUntil, Until};
use crate::kinds::{ExactValues, Kind};
use crate::numerics::Effort;
use crate::steps::Stepper;
use crate::testing::with_work;
use crate::{Expansion, Space, Window, Work};

struct Case {
    chain: Arc<Chain>,
    until: LabelledUntil,
    window: Window,
    expected: Vec<Rational>,
}

/// Half of the chains are periodic: each transition leads on to the next residue modulo 2 or 3.
fn random_chain(random: &mut fastrand::Rng) -> Chain {
    let period = random.choice([1, 1, 2, 3]).unwrap();
    let layers = random.u32(1..4);
    let mut weights = WeightTable::default();
    let mut rows = Rows::default();
    for state in 0..period * layers {
        let split: &[&str] = random.choice([&["1"][..], &["1/2", "1/2"], &["1/3", "2/3"]]).unwrap();
        let mut row = Vec::new();
        for probability in split {
            let target = random.u32(..layers) * period + (state + 1) % period;
            row.push((target, weights.intern(probability.parse().unwrap())));
        }
        weights.merge(&mut row);
        rows.push(&row);
    }
    rows.finish(weights)
}

fn random_case(seed: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    let chain = Arc::new(random_chain(&mut random));
    let holds: Vec<bool> = (0..chain.states()).map(|_| random.u8(..8) > 0).collect();
    let goals: Vec<bool> = (0..chain.states()).map(|_| random.u8(..3) == 0).collect();
    let first = random.choice([0, 1, 150, 151, 152]).unwrap();
    let last = first + random.choice([0, 1, 7, 150]).unwrap();
    let window = Window { first, last: Some(last) };
    let negated = random.bool();

    let mut expected = vec![Rational::ZERO; chain.states()];
    for step in (0..=last).rev() {
        let value = |state: usize| {
            if goals[state] && step >= first {
                return Rational::ONE;
            }
            let row = chain.row(state as State).filter(|_| holds[state]);
            row.fold(Rational::ZERO, |sum, (next, weight)| {
                sum + chain.exact(weight) * &expected[next as usize]
            })
        };
        expected = (0..chain.states()).map(value).collect();
    }
    if negated {
        expected = expected.into_iter().map(|value| Rational::ONE - value).collect();
    }

    let labels =
        holds.iter().zip(&goals).map(|(&hold, &goal)| Label::new(Some(hold), Some(goal))).collect();
    let until = LabelledUntil {
        space: Space::Built(chain.clone()),
        labels: Arc::new(labels),
        form: Until { window, negated },
    };
    Case { chain, until, window, expected }
}

/// Runs `test` on random cases, with settings under which every window but the empty one is far.
fn on_random_cases(mut test: impl FnMut(&Case, &mut Work)) {
    let mut settings = Settings::default();
    settings.thresholds.near_steps = 0;
    for case in (0..300).map(random_case).filter(|case| case.window.steps() > 0) {
        with_work(|work| test(&case, &mut work.with_settings(&settings)));
    }
}

fn encloses(bounds: Enclosure, value: &Rational) -> bool {
    let tightest = Enclosure::of(value);
    bounds.lower <= tightest.lower && tightest.upper <= bounds.upper
}

#[test]
fn powers_enclose_the_probability_to_the_last_digits() {
    on_random_cases(|case, work| {
        let found =
            values::by_powers(&case.until, &case.chain, work).unwrap().approximation.unwrap();
        for (state, expected) in case.expected.iter().enumerate() {
            let bounds = found.enclosure(state);
            assert!(
                encloses(bounds, expected)
                    && bounds.upper - bounds.lower <= 2e-15 * bounds.upper + 1e-320
            );
        }
    });
}

#[test]
fn powers_enclose_the_probability_of_a_window_that_never_closes() {
    on_random_cases(|case, work| {
        let mut until = case.until.clone();
        until.form.window.last = None;
        let found = values::by_powers(&until, &case.chain, work).unwrap().approximation.unwrap();
        let mut exact = Bounded::new(until).exact_values(&case.chain, work).unwrap();
        for state in 0..case.chain.states() {
            let expected = exact.solve(state, work).unwrap();
            assert!(encloses(found.enclosure(state), &expected) && found.radius(state) < 1e-9);
        }
    });
}

#[test]
fn the_graph_tells_where_the_probability_is_positive() {
    on_random_cases(|case, work| {
        let found = graph::is_possible(&case.until, case.until.form.event(), work).unwrap();
        let expected: Vec<bool> = case.expected.iter().map(|value| !value.is_zero()).collect();
        assert_eq!(found, expected);
    });
}

#[test]
fn envelopes_enclose_the_probability_and_spare_steps() {
    let mut spared = 0;
    on_random_cases(|case, work| {
        // At this precision no steps count as accurate.
        let mut settings = work.settings.clone();
        settings.precision = 1e-15;
        let work = &mut work.with_settings(&settings);
        let stepper = Stepper::new(case.until.space.operator(), None);
        let found = values::between_limits(&case.until, &stepper, Effort::Thorough, work);
        let found = found.unwrap().unwrap();
        for (state, expected) in case.expected.iter().enumerate() {
            assert!(encloses(found.enclosure(state), expected) && found.radius(state) < 1e-9);
        }
        spared += usize::from(work.stats.steps < case.window.first);
    });
    assert!(spared > 50, "{spared}");
}

#[test]
fn skipped_rounds_leave_the_fraction_the_same() {
    on_random_cases(|case, work| {
        for (state, expected) in case.expected.iter().enumerate() {
            let mut exact =
                Bounded::new(case.until.clone()).exact_values(&case.chain, work).unwrap();
            assert_eq!(exact.solve(state, work).unwrap(), *expected);
        }
    });
}

#[test]
fn expansions_order_values_that_doubles_cannot_tell_apart() {
    let mut beyond_doubles = 0;
    on_random_cases(|case, work| {
        let mut exact = Bounded::new(case.until.clone()).exact_values(&case.chain, work).unwrap();
        let states = 0..case.chain.states();
        let found: Vec<Expansion> =
            states.map(|state| exact.expansion(state, work).unwrap().unwrap()).collect();
        let mut assert_sign = |number: Expansion, exact: Rational| {
            if let Some(sign) = number.sign() {
                assert_eq!(sign, exact.cmp(&Rational::ZERO));
                beyond_doubles += usize::from(sign.is_ne() && exact.to_f64().value().abs() < 1e-20);
            }
        };
        for (own, exact) in found.iter().zip(&case.expected) {
            let distance = own.plus(&Expansion::from(-&own.limit));
            assert_sign(distance, exact - &own.limit);
            for (other, other_exact) in found.iter().zip(&case.expected) {
                assert_sign(own.plus(&other.negated()), exact - other_exact);
                let limit = &own.limit * &other.limit;
                assert_sign(
                    own.times(&other.negated()).plus(&limit.clone().into()),
                    limit - exact * other_exact,
                );
            }
        }
    });
    assert!(beyond_doubles > 500, "{beyond_doubles}");
}
