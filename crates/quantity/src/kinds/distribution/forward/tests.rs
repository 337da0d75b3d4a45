//! Each cell of a distribution against the ordinary quantity for its key.

use std::sync::Arc;

use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use hyperpctl_settings::Settings;

use super::{Distribution, Reading, Stop};
use crate::quantity::Position;
use crate::space::Space;
use crate::testing::{assert_tight, chain_of, with_work};
use crate::work::Work;

const LAST_KEY: u32 = 3;

fn row(weights: &[(State, u32)]) -> Vec<(State, Rational)> {
    weights.iter().map(|&(target, weight)| (target, weight.into())).collect()
}

/// Most transitions lead forward. If it `is_stiff`, some have a probability whose square, or itself, underflows.
fn random_chain(random: &mut fastrand::Rng, is_stiff: bool) -> Arc<Chain> {
    let states = random.u32(2..12);
    let mut rows = Vec::new();
    for state in 0..states {
        let mut row = Vec::new();
        for _ in 0..random.u8(1..4) {
            let lowest = if random.u8(..3) == 0 { 0 } else { state };
            let target = random.u32(lowest..states);
            let weight = match random.u8(..30) {
                0 if is_stiff => {
                    Rational::ONE / Rational::from(10).pow(random.choice([100, 200, 400]).unwrap())
                }
                _ => random.u8(1..8).into(),
            };
            row.push((target, weight));
        }
        rows.push(row);
    }
    Arc::new(chain_of(rows))
}

fn random_distribution(seed: u64, reading: &Reading, work: &Work) -> Option<Distribution> {
    let mut random = fastrand::Rng::with_seed(seed);
    let chain = random_chain(&mut random, seed.is_multiple_of(2));
    let goes_on: Vec<bool> = (0..chain.states()).map(|_| random.u8(..6) > 0).collect();
    let stop = if random.bool() { Stop::Stays } else { Stop::IsLost };
    let key_of = (0..chain.states()).map(|_| random.u32(..=LAST_KEY)).collect();
    Distribution::new(&chain, (&goes_on, stop), (key_of, LAST_KEY), reading.clone(), work).unwrap()
}

/// Holds every cell against its ordinary quantity, and counts those that the graph does not tell.
/// The bounds must be narrow for values of this `scale` or more.
fn count_checked_cells(distribution: &Distribution, scale: f64, work: &mut Work) -> usize {
    let space = Space::Built(distribution.chain.clone());
    let cells = distribution.cells();
    let times = distribution.reading.bounds().map_or(1, <[u64]>::len);
    let mut rounded = distribution.instantiate();
    let mut solved = distribution.instantiate();
    let mut between = 0;
    for number in 0..cells.number(1, 0, 0) {
        let cell = cells.cell(number);
        let mut alone = distribution.alone(cell).instantiate(&space, work).unwrap().quantity;
        for start in 0..distribution.chain.states() {
            let number = number + start * times * cells.columns;
            let non_finite = alone.non_finite(start, work).unwrap();
            assert_eq!(rounded.non_finite(number, work).unwrap(), non_finite);
            if non_finite.is_some() {
                continue;
            }

            let value = alone.exact(start, work).unwrap();
            let is_probability = rounded.range().upper == 1.0;
            let position = match value {
                _ if value.is_zero() => Position::Least,
                _ if value.is_one() && is_probability => Position::Greatest,
                _ => Position::Between,
            };
            between += usize::from(position == Position::Between);
            assert_eq!(rounded.position(number, work).unwrap(), position);
            assert_tight(rounded.enclosure(number, work).unwrap(), &value, scale);
            let representative = solved.representative(number, work).unwrap();
            assert_eq!(solved.exact(representative, work).unwrap(), value);
            assert_eq!(solved.exact(number, work).unwrap(), value);
        }
    }
    between
}

#[test]
fn each_cell_is_the_ordinary_term_for_its_key() {
    let bounds: Arc<[u64]> = [0, 1, 2, 5].into();
    let readings = [
        (Reading::AtStep(bounds.clone()), 1e-130),
        (Reading::BeforeStep(bounds), 1e-130),
        (Reading::LongRun, 1e-290),
        (Reading::Visits, 1e-290),
        (Reading::FirstVisits, 1e-290),
        (Reading::FirstEntries, 1e-290),
    ];
    for (reading, scale) in readings {
        let mut between = 0;
        for seed in 0..300 {
            with_work(|work| {
                let distribution = random_distribution(seed, &reading, work).unwrap();
                between += count_checked_cells(&distribution, scale, work);
            });
        }
        assert!(between > 300, "{reading:?}: {between}");
    }
}

#[test]
fn the_transposed_systems_of_large_components_are_certified() {
    let mut settings = Settings::default();
    settings.thresholds.dense_unknowns = 0;
    settings.thresholds.forward_operations = 0;
    let mut systems = 0;
    for reading in [Reading::LongRun, Reading::Visits] {
        for seed in (1..600).step_by(2) {
            with_work(|work| {
                let work = &mut work.with_settings(&settings);
                let distribution = random_distribution(seed, &reading, work).unwrap();
                distribution.instantiate().enclosure(0, work).unwrap();
                systems += work.stats.systems;
                count_checked_cells(&distribution, 100.0, work);
            });
        }
    }
    assert!(systems > 100, "{systems}");
}

/// Three ladders of so many `rungs`, from the states 0, 1 and 2 to two ends. The first two are alike.
fn ladders(rungs: State, work: &Work) -> Distribution {
    let end = 3 * rungs;
    let inside = (0..end).map(|state| {
        let onward = if state % 3 == 2 { 4 } else { 2 };
        row(&[((state + 3).min(end), onward), (end + 1, 1)])
    });
    let chain = Arc::new(chain_of(inside.chain([row(&[(end, 1)]), row(&[(end + 1, 1)])])));
    let key_of = (0..end).map(|_| 2).chain([0, 1]).collect();
    let goes_on = vec![true; chain.states()];
    let made =
        Distribution::new(&chain, (&goes_on, Stop::Stays), (key_of, 2), Reading::LongRun, work);
    made.unwrap().unwrap()
}

#[test]
fn lumping_spares_the_passes_from_bisimilar_starts() {
    with_work(|work| {
        let whole = ladders(30, work);
        let lumped = whole.lumped(work).unwrap();
        assert_eq!(whole.transitions_from(&[0, 1, 2], work.budget), Ok(3.0 * 62.0));
        assert_eq!(lumped.transitions_from(&[0, 1, 2], work.budget), Ok(2.0 * 62.0));

        let expected = (Rational::from(2) / Rational::from(3)).pow(30);
        assert_eq!(lumped.instantiate().exact(whole.cells().number(1, 0, 0), work), Ok(expected));
    });
}

#[test]
fn bisimilar_starts_cancel_and_only_long_fractions_cost_a_lumping() {
    for (rungs, is_lumped) in [(10, false), (1000, true)] {
        with_work(|work| {
            let distribution = ladders(rungs, work);
            let first_cell = |start| distribution.cells().number(start, 0, 0);
            let mut table = distribution.instantiate();
            let mut representative = |start| table.representative(first_cell(start), work).unwrap();
            assert_eq!([0, 1, 2].map(&mut representative), [0, 0, 2].map(first_cell));
            assert_eq!(work.stats.exact_states.is_some(), is_lumped);
        });
    }
}
