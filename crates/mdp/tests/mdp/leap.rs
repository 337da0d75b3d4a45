//! Leaps over far numbers of steps.

use fastrand::Rng;
use hyperpctl_limits::Budget;
use hyperpctl_mdp::{BackwardInduction, ExactMdp, Extreme};
use hyperpctl_number::Enclosure;

use crate::oracle::{EXTREMES, Row, Table};
use crate::values::step_back;

/// The probability of being in the `goal` after so many `steps`.
fn leap(mdp: &ExactMdp, extreme: Extreme, goal: u32, steps: u64) -> Vec<Enclosure> {
    let budget = &Budget::default();
    let induction = BackwardInduction { mdp, extreme, steps, given: |_| None, fixed: None, budget };
    induction.leap(&indicator(mdp, goal)).unwrap().expect("the best choices seldom change")
}

fn indicator(mdp: &ExactMdp, goal: u32) -> Vec<Enclosure> {
    mdp.states().map(|state| Enclosure::point(f64::from(state == goal))).collect()
}

/// Each choice has one likely successor, so that most cycles are nearly periodic, and are left slowly.
#[test]
fn leaps_agree_with_taking_every_step() {
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let mut table = Table::default();
        for _ in 0..3 {
            let mut row = || {
                let weights = [
                    (random.usize(..3), 1000),
                    (random.usize(..5), random.u64(..4)),
                    (random.usize(3..5), 1),
                ];
                Row::new(5, &weights, 0)
            };
            table.0.push(vec![row(), row()]);
        }
        table.0.extend([vec![Row::new(5, &[(3, 1)], 0)], Vec::new()]);
        let mdp = table.mdp();
        let goal = random.u32(2..4);
        let steps = random.u64(500..3000);
        let extreme = EXTREMES[random.usize(..2)];

        let stepped = step_back(&mdp, extreme, steps, indicator(&mdp, goal));
        for (leapt, stepped) in leap(&mdp, extreme, goal, steps).into_iter().zip(stepped) {
            let overlap = leapt.intersect(stepped);
            assert!(overlap.lower <= overlap.upper, "seed {seed}: {leapt:?} {stepped:?}");
            assert!(leapt.upper - leapt.lower < 1e-15, "seed {seed}: {leapt:?}");
        }
    }
}

/// A safe choice wins at the rate λ, and a bold one wins at 2λ and loses at λ. Near the end the bold one
/// is the best, and gives 2/3 (1 - exp(-3λt)) with t steps to go. That is 1/2 at λt = ln(4)/3. Before
/// that the safe one is the best, so the value at λt = 1 is 1 - exp(ln(4)/3 - 1) / 2, up to about λ.
#[test]
fn a_leap_stops_where_the_best_choice_changes() {
    const STEPS: u64 = 1_000_000_000_000_000;

    let safe = Row::new(3, &[(0, STEPS - 1), (1, 1)], 0);
    let bold = Row::new(3, &[(0, STEPS - 3), (1, 2), (2, 1)], 0);
    let mdp = Table(vec![vec![safe, bold], vec![Row::new(3, &[(1, 1)], 0)], Vec::new()]).mdp();
    let expected = 1.0 - (4f64.ln() / 3.0 - 1.0).exp() / 2.0;
    let found = leap(&mdp, Extreme::Max, 1, STEPS)[0];
    assert!((found.middle() - expected).abs() < 1e-14, "{found:?} for {expected}");
}
