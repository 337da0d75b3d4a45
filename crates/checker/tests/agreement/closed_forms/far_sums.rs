//! A sum of rewards over a far number of steps, which need not be a whole number of a cycle's rounds.

use std::fmt::Write;

use hyperpctl_number::Rational;

use super::assert_encloses;
use crate::settings::options;

const PERIOD: u64 = 7;

/// A cycle, whose states are numbered by `x`, and a state `entry` that leads to its state 0.
fn cycle() -> String {
    let mut text = "state entry x=-1\n entry -> c0 1\n".to_owned();
    for x in 0..PERIOD {
        writeln!(text, "state c{x} x={x}\n c{x} -> c{} 1", (x + 1) % PERIOD).unwrap();
    }
    text
}

/// The first bounds come from an envelope, and those for the finest precision from squaring.
#[test]
fn a_far_sum_counts_the_steps_of_its_last_round() {
    for precision in [1e-6, 1e-15] {
        for steps in 1_000_000_000..1_000_000_000 + PERIOD {
            // A run from `entry` is in state 0 at the steps 1, 8, 15 and so on.
            let visits = (steps - 1).div_ceil(PERIOD);
            for (reward, expected) in [("x(s) = 0", visits), ("x(s) != 0", steps - visits)] {
                let term = format!("R{{{reward}}}(C<={steps})");
                let options = options(|options| options.precision = precision);
                let expected = Rational::from(expected);
                let stats = assert_encloses(&cycle(), &term, "@entry(s)", &expected, options);
                assert!((1..10_000).contains(&stats.terms[0].steps), "{stats:?}");
            }
        }
    }
}

#[test]
fn a_far_step_has_its_place_in_the_round() {
    for steps in 1_000_000_000..1_000_000_000 + PERIOD {
        let term = format!("R{{x(s) + 2}}(I={steps})");
        let expected = Rational::from((steps - 1) % PERIOD + 2);
        assert_encloses(&cycle(), &term, "@entry(s)", &expected, options(|_| {}));
    }
}
