//! Values that doubles cannot give, on chains whose values are known in closed form.

use std::fmt::Write;

use hyperpctl::{
    Checker, Model, Options, Properties, Property, Query, Reduction, Stats, Value, Verdict,
};

/// A walk on 200 states, from whose state x a run wins with probability x / 201 if it is fair. The
/// step up from the middle is more likely than that by 1 in this many.
fn walk(one_in: Option<u128>) -> Model {
    let mut text = "state 0 x=0\nstate 201 win x=201\n0 -> 0 1\n201 -> 201 1\n".to_owned();
    for x in 1..=200 {
        let [down, up] = match one_in {
            Some(whole) if x == 100 => [whole / 2 - 1, whole / 2 + 1],
            _ => [1, 1],
        };
        let whole = down + up;
        writeln!(
            text,
            "state {x} x={x}\n{x} -> {} {down}/{whole}\n{x} -> {} {up}/{whole}",
            x - 1,
            x + 1
        )
        .unwrap();
    }
    Model::parse(&text).unwrap()
}

/// From 0 a run sets out for `length`, or less often for `-length`. On the way, each step sends it
/// back to 0 unless a choice of 1 in `odds` lets it go on. So it wins with probability 7/10.
fn restarts(length: usize, odds: u64) -> Model {
    let text = format!(
        "dtmc module m x : [-{length}..{length}] init 0;
         [] x=0 -> 0.7:(x'=1) + 0.3:(x'=-1);
         [] x>0 & x<{length} -> 1/{odds}:(x'=x+1) + 1-1/{odds}:(x'=0);
         [] x<0 & x>-{length} -> 1/{odds}:(x'=x-1) + 1-1/{odds}:(x'=0);
         [] x={length} | x=-{length} -> true;
         endmodule
         label \"win\" = x={length}; label \"over\" = x={length} | x=-{length};"
    );
    Model::parse(&text).unwrap()
}

fn checker(model: &Model, disabled: &[Reduction]) -> Checker<'static> {
    let mut options = Options::default();
    options.disabled = disabled.to_vec();
    Checker::owning(model.clone(), Properties::default(), options).unwrap()
}

/// The work for a true `formula`.
fn work(model: &Model, formula: &str, disabled: &[Reduction]) -> Stats {
    let mut checker = checker(model, disabled);
    assert_eq!(checker.check(&Property::parse(formula).unwrap()).unwrap().verdict, Verdict::True);
    checker.stats()
}

#[test]
fn more_digits_part_close_values_without_fractions() {
    let model = walk(Some(10u128.pow(38)));
    let formula = "forall s. x(s) in [1, 200] -> P(F win(s)) > x(s) / 201";
    let with = work(&model, formula, &[]);
    let without = work(&model, formula, &[Reduction::Digits]);
    assert_eq!((with.digit_comparisons, with.exact_comparisons), (200, 0));
    assert_eq!((without.digit_comparisons, without.exact_comparisons), (0, 200));
}

#[test]
fn more_digits_pass_through_logarithms_powers_and_remainders() {
    let model = walk(Some(10u128.pow(38)));
    for claim in [
        "ln(P(F win(s))) > ln(1/3)",
        "exp(P(F win(s))) > exp(1/3)",
        "pow(P(F win(s)), -1/2) < pow(3, 1/2)",
        "floor(-3 * P(F win(s))) = -2",
        "mod(7 * P(F win(s)), 2) > 1/3",
    ] {
        let stats = work(&model, &format!("forall s. x(s) = 67 -> {claim}"), &[]);
        assert!(stats.digit_comparisons > 0 && stats.exact_comparisons == 0, "{claim}");
    }
}

/// The bias b = 1e-38 raises the value at the middle by 4b * 100 * 101 / 201², to first order.
#[test]
fn more_digits_give_the_value_of_a_tiny_difference() {
    let model = walk(Some(10u128.pow(38)));
    let query = Query::parse("(P(F win(s)) - 100/201) * 1e38", Some("x(s) = 100")).unwrap();
    let mut checker = checker(&model, &[]);
    let mut rows = Vec::new();
    checker.eval(&query, |row| rows.push(row)).unwrap();

    let Value::Between { lower, upper, .. } = rows[0].value else { panic!("{rows:?}") };
    let expected = 4.0 * 100.0 * 101.0 / (201.0 * 201.0);
    assert!((lower - expected).abs() < 1e-6 && (upper - expected).abs() < 1e-6, "{rows:?}");
    assert_eq!(checker.stats().terms[0].guessed_fractions, 0);
}

#[test]
fn short_fractions_are_read_off_their_digits() {
    let formula = "forall s. P(F win(s)) = x(s) / 201";
    let guessed = |disabled| work(&walk(None), formula, disabled).terms[0].guessed_fractions;
    assert_eq!((guessed(&[]), guessed(&[Reduction::Fractions])), (200, 0));
}

#[test]
fn a_stiff_system_gets_bounds_without_exact_arithmetic() {
    let formula = "forall s. init(s) -> P(F win(s)) in [0.6999999, 0.7000001]";
    // The second chain is left with a probability of about 1e-900.
    for model in [restarts(100, 2), restarts(100, 1_000_000_000)] {
        assert_eq!(work(&model, formula, &[]).exact_comparisons, 0);
        assert!(work(&model, formula, &[Reduction::Stiff]).exact_comparisons > 0);
    }
}

/// The runs all but never end in one step, so each is first half of the time.
#[test]
fn a_stiff_race_gets_bounds_without_exact_arithmetic() {
    let formula =
        "forall s, t. init(s) & init(t) -> P(!over(t) U win(s)) in [0.3499999, 0.3500001]";
    assert_eq!(work(&restarts(60, 2), formula, &[]).exact_comparisons, 0);
}

/// An attempt succeeds once in 2^99 times, and takes 3 steps on average, but for a tiny share.
#[test]
fn a_vast_expected_time_gets_bounds_without_exact_arithmetic() {
    let formula = "forall s. init(s) -> R{1}(F over(s)) / pow(2, 99) in [2.999999, 3.000001]";
    assert_eq!(work(&restarts(100, 2), formula, &[]).exact_comparisons, 0);
}
