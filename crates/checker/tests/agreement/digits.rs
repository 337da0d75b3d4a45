//! More digits, guessed fractions and stiff systems, against the oracle.

use hyperpctl::{Options, Reduction};

use crate::generate::{Generator, Kind};
use crate::judge::{Table, Tally, assert_verdicts};
use crate::settings::{matrix_free, options, seeds};
use crate::syntax::{Chain, Formula, Term};

/// The kinds of quantity that come down to a linear system.
const KINDS: [Kind; 7] =
    [Kind::Simple, Kind::Ltl, Kind::Given, Kind::Share, Kind::Reaching, Kind::Total, Kind::LongRun];

/// Ways to stay, and to leave with a probability that doubles lose, or nearly lose.
const RARE_SPLITS: [[&str; 2]; 3] = [
    ["999999999999/1000000000000", "1/1000000000000"],
    [
        "999999999999999999999999999999/1000000000000000000000000000000",
        "1/1000000000000000000000000000000",
    ],
    ["99999999999999999/100000000000000000", "1/100000000000000000"],
];

/// Options under which no cycle is left to elimination at once, with each form of product and solver.
fn without_small_cycles(disabled: &[Reduction]) -> Vec<Options> {
    let mut all = vec![options(|_| {}), matrix_free(), options(|_| {}), options(|_| {})];
    all[2].thresholds.dense_unknowns = 0;
    let iterated = &mut all[3].thresholds;
    iterated.dense_unknowns = 0;
    iterated.small_unknowns = 0;
    iterated.narrow_factor = 0;
    for options in &mut all {
        options.thresholds.eliminated_unknowns = 0;
        options.disabled = disabled.to_vec();
    }
    all
}

/// Runs a `test` on the table of each of some random quantities, whose values are not all whole.
fn for_fractional_tables(chain_of: impl Fn(&mut Generator) -> Chain, mut test: impl FnMut(&Table)) {
    for seed in seeds(140) {
        let mut generator = Generator::wide(seed);
        loop {
            let chain = chain_of(&mut generator);
            let term = generator.often_joint_quantity(KINDS[seed as usize % KINDS.len()]);
            let table = Table::new(&chain, &term, &Formula::True);
            if table.has_fraction() {
                test(&table);
                break;
            }
        }
    }
}

/// A random chain in which the first two states pass a run back and forth, and seldom let it go.
fn stiff_chain(generator: &mut Generator) -> Chain {
    let mut chain = generator.chain(4..6);
    for state in 0..2 {
        let [stay, leave] = RARE_SPLITS[chain.rows[state][0].0 % RARE_SPLITS.len()];
        chain.rows[state] = vec![(1 - state, stay), (2 + state, leave)];
        for structure in &mut chain.structures {
            structure.transitions.retain(|&(source, _), _| source != state);
        }
    }
    chain
}

/// A tie goes through every precision, and would be denied if any bounds missed the true value.
#[test]
fn more_digits_part_close_values_and_never_a_tie() {
    let settings = without_small_cycles(&[Reduction::Fractions]);
    let mut tally = Tally::default();
    for_fractional_tables(
        |generator| generator.chain(3..6),
        |table| table.assert_near_ties(&settings, &mut tally),
    );
    assert!(tally.digit_comparisons > 200 && tally.guessed_fractions == 0, "{tally:?}");
}

#[test]
fn more_digits_bound_every_function_of_a_value() {
    let settings = without_small_cycles(&[Reduction::Fractions]);
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let mut generator = Generator::wide(seed);
        generator.is_irrational = seed % 2 == 0;
        let chain = generator.chain(3..6);
        let quantity = generator.often_joint_quantity(Kind::Share);
        let nudged = Term::Apply(
            "+",
            Box::new([quantity.clone(), Term::Number("1/1000000000000000000000000000000")]),
        );
        let other = generator.often_joint_quantity(Kind::Simple);

        let mut formulas = Vec::new();
        for operator in ["*", "/", "min", "max", "distance"] {
            let side = |term: &Term| Term::Apply(operator, Box::new([term.clone(), other.clone()]));
            let less = Formula::Compare("<", Box::new([side(&quantity), side(&nudged)]));
            formulas.push(Formula::Exists(0, Box::new(Formula::Exists(1, Box::new(less)))));
        }
        assert_verdicts(&chain, &chain.to_string(), &formulas, &settings[..1], &mut tally);
    }
    assert!(tally.digit_comparisons > 20, "{tally:?}");
}

#[test]
fn guessed_fractions_are_the_exact_values() {
    let settings = without_small_cycles(&[]);
    let mut tally = Tally::default();
    for_fractional_tables(
        |generator| generator.chain(3..6),
        |table| {
            table.assert_rows(&settings, &mut tally);
            table.assert_tie(&settings, &mut tally);
        },
    );
    assert!(tally.guessed_fractions > 1000, "{tally:?}");
}

#[test]
fn the_bounds_from_a_stiff_system_hold_the_exact_values() {
    let settings = without_small_cycles(&[]);
    let mut tally = Tally::default();
    for_fractional_tables(stiff_chain, |table| {
        table.assert_rows(&settings[..3], &mut tally);
        table.assert_tie(&settings[..3], &mut tally);
    });
    assert!(tally.solvers["stiff-elimination"] > 100, "{tally:?}");
}
