//! Irrational results of `pow` and `log`: where they are rounded, and where they stay exact.

use std::f64::consts::{FRAC_1_SQRT_2, LOG10_2, SQRT_2};

use hyperpctl_model::{MarkovModel, Rules, Value};
use hyperpctl_number::Rational;

use crate::reading::{assert_says, notices, read, read_with};

fn exactly(double: f64) -> Rational {
    Rational::try_from(double).unwrap()
}

/// A program that tosses a coin once, where `x` is 2.
fn coin(constants: &str, heads: &str, tails: &str) -> String {
    format!(
        "dtmc {constants} module m x : [0..2] init 2;
         [] x=2 -> {heads}:(x'=1) + {tails}:(x'=0); [] x<2 -> true; endmodule"
    )
}

fn heads(model: &MarkovModel) -> &Rational {
    let (_, weight) = model.chain().row(0).next().unwrap();
    model.chain().exact(weight)
}

#[test]
fn a_probability_is_rounded_to_the_nearest_double_with_one_warning() {
    for (probability, double) in [
        ("pow(2, -0.5)", FRAC_1_SQRT_2),
        ("x ^ -0.5", FRAC_1_SQRT_2),
        ("log(x, 10)", LOG10_2),
        ("root / 2", SQRT_2 / 2.0),
    ] {
        let complement = format!("1 - {probability}");
        let model = read(&coin("const double root = pow(2, 0.5);", probability, &complement));
        assert_eq!(*heads(&model), exactly(double), "{probability}");
        assert!(model.looks_rounded());
        assert_eq!(model.notices().len(), 1);
        assert_says(&notices(&model), "rounded to the nearest double");
    }
}

#[test]
fn the_arithmetic_after_a_rounded_result_is_exact() {
    let model = read(&coin("const double e = pow(2, 0.5);", "e / (1 + e)", "1 / (1 + e)"));
    let root = exactly(SQRT_2);
    assert_eq!(*heads(&model), &root / (Rational::ONE + &root));
    assert_eq!(model.notices().len(), 1);
}

#[test]
fn a_probability_that_is_rational_after_all_stays_exact() {
    for probability in ["pow(x, 0.5) + 1/2 - pow(x, 0.5)", "(pow(x, 0.5) > 1.4 ? 1/2 : 1)"] {
        let model = read(&coin("", probability, "1/2"));
        assert_eq!(heads(&model).to_string(), "1/2");
        assert!(!model.looks_rounded());
    }
}

const ROOTS: &str = "dtmc formula root = pow(n, 0.5);
    module m n : [1..4] init 1; [] true -> (n' = n=1 ? 2 : 4); endmodule";
const ROOT: usize = 1;

#[test]
fn a_formula_warns_once_a_rounded_value_was_asked_for() {
    let model = read(ROOTS);
    assert_eq!(notices(&model), "");
    assert_eq!(model.value(ROOT, 0), Ok(Value::Rational(Rational::ONE)));
    assert_eq!(model.rounding_warning(ROOT), None);

    assert_eq!(model.value(ROOT, 1), Ok(Value::Rational(exactly(SQRT_2))));
    assert_eq!(model.value(ROOT, 2), Ok(Value::Rational(2.into())));
    assert_says(&model.rounding_warning(ROOT).unwrap().to_string(), "`root` is irrational");
}

#[test]
fn literal_reading_rounds_nothing() {
    let mut rules = Rules::default();
    rules.literal = true;

    let refused = read_with(&coin("", "x ^ -0.5", "1 - x ^ -0.5"), &[], rules).unwrap_err();
    assert_says(&refused.to_string(), "irrational");

    let model = read_with(ROOTS, &[], rules).unwrap();
    assert_says(&model.value(ROOT, 1).unwrap_err().to_string(), "irrational");
}
