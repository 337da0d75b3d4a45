//! Step bounds that could never be worked off one by one. The expected values are closed forms.

use std::fmt::{Debug, Write};

use hyperpctl::{
    Checker, Error, Limit, Model, Options, ProductForm, Properties, Property, Query, Reduction,
    Value, Verdict,
};

/// From `p`, the goal is met within k steps with probability (1 - 3^-k) / 2. From `q` it is
/// (1 - 2^-k) / 2. The states `c` and `d` take turns.
const SMALL: &str = "state p p\n state q q\n state w goal\n state c c
    p -> p 1/3\n p -> w 1/3\n p -> l 1/3\n q -> q 1/2\n q -> w 1/4\n q -> l 1/4
    w -> w 1\n l -> l 1\n c -> d 1\n d -> c 1";

fn checker(model: &str) -> Checker<'static> {
    Checker::owning(Model::parse(model).unwrap(), Properties::default(), Options::default())
        .unwrap()
}

fn verdict(model: &str, formula: &str) -> Verdict {
    checker(model).check(&Property::parse(formula).unwrap()).unwrap().verdict
}

fn values(mut checker: Checker, query: &Query) -> Result<Vec<Value>, Error> {
    let mut values = Vec::new();
    checker.eval(query, |row| values.push(row.value))?;
    Ok(values)
}

fn exact(model: &str, term: &str, filter: &str) -> Result<Vec<String>, Error> {
    let mut query = Query::parse(term, Some(filter)).unwrap();
    query.exact = true;
    Ok(values(checker(model), &query)?.iter().map(Value::to_string).collect())
}

fn assert_too_long<T: Debug>(result: Result<T, Error>) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains("length limit"), "{message}");
}

fn assert_value(model: &str, term: &str, filter: &str, expected: f64) {
    assert_close(checker(model), term, filter, expected, 1e-15);
}

/// The `expected` value is itself off by up to `slack`.
fn assert_close(checker: Checker, term: &str, filter: &str, expected: f64, slack: f64) {
    let values = values(checker, &Query::parse(term, Some(filter)).unwrap()).unwrap();
    let [Value::Between { lower, upper, .. }] = values[..] else { panic!("{term}: {values:?}") };
    assert!(
        lower <= expected + slack && expected - slack <= upper && upper - lower <= 1e-6,
        "{term}: {values:?}"
    );
}

/// Cycles whose lengths are the first so many primes, with the first state of each labelled. A run
/// from `start` enters one of them.
fn prime_cycles(count: usize) -> String {
    let mut text = "state start start\n".to_owned();
    let primes = (2..).filter(|number| (2..*number).all(|divisor| number % divisor != 0));
    for length in primes.take(count) {
        writeln!(text, "state c{length}_0 first\nstart -> c{length}_0 1/{count}").unwrap();
        for place in 0..length {
            writeln!(text, "c{length}_{place} -> c{length}_{} 1", (place + 1) % length).unwrap();
        }
    }
    text
}

/// So many states that a run leaves with the probability 10^-12 in each step, for `goal`. So it is
/// still there after 10^12 steps with the probability 1/e, to twelve digits.
fn slow(states: usize) -> String {
    let mut text = "state s0 start\n state w goal\n w -> w 1\n".to_owned();
    for state in 0..states {
        writeln!(text, "s{state} -> s{state} 0.999999999999\n s{state} -> w 1e-12").unwrap();
    }
    text
}

/// 2,048 states in each of two layers, which a run visits in turn. It soon is anywhere in its layer
/// with equal probability.
fn large_periodic() -> String {
    let size = 2048;
    let mut text = String::new();
    for layer in 0..2 {
        for state in 0..size {
            writeln!(text, "state s{layer}_{state} layer={layer} x={state}").unwrap();
            for bit in 0..2 {
                writeln!(
                    text,
                    "s{layer}_{state} -> s{}_{} 1/2",
                    1 - layer,
                    (2 * state + bit) % size
                )
                .unwrap();
            }
        }
    }
    text
}

#[test]
fn a_far_first_step_has_its_value() {
    assert_value(SMALL, "P(F[1e9,1e9] goal(s))", "p(s)", 0.5);
    assert_value(SMALL, "P(F[1e18,2e18] goal(s) & goal(t))", "p(s) & q(t)", 0.25);
    assert_value(SMALL, "P(G[1,1e9] p(s))", "p(s)", 0.0);
}

#[test]
fn a_far_bound_on_a_cycle_keeps_its_phase() {
    assert_eq!(verdict(SMALL, "forall s. c(s) -> P(F[1e12,1e12] c(s)) = 1"), Verdict::True);
    assert_eq!(
        verdict(SMALL, "forall s. c(s) -> P(F[1000000000001,1000000000001] c(s)) = 0"),
        Verdict::True
    );
}

/// After its first step a run has 10^12 to go, which of these primes only 2 and 5 divide.
#[test]
fn cycles_that_come_round_together_only_after_billions_of_steps_are_no_harder() {
    let term = "P(F[1000000000001,1000000000001] first(s))";
    for (count, expected) in [(10, 0.2), (20, 0.1)] {
        let model = prime_cycles(count);
        assert_value(&model, term, "start(s)", expected);
        assert_eq!(verdict(&model, &format!("forall s. start(s) -> {term} > 0")), Verdict::True);
    }
}

#[test]
fn a_large_periodic_chain_needs_only_the_steps_in_which_it_settles() {
    let start = "layer(s) = 0 & x(s) = 7";
    assert_value(&large_periodic(), "P(F[1e15,1e15] layer(s) = 0 & x(s) < 512)", start, 0.25);
    assert_value(&large_periodic(), "P(F[1e15,1e15] layer(s) = 1 & x(s) < 512)", start, 0.0);
}

/// (1 - 10^-12)^(10^12) is 1/e to twelve digits.
#[test]
fn a_chain_that_takes_as_long_as_the_bound_to_settle_has_its_value() {
    let slow =
        "state a start\n a -> a 999999999999/1000000000000\n a -> b 1/1000000000000\n b -> b 1";
    assert_eq!(
        verdict(slow, "forall s. start(s) -> abs(P(G<=1e12 start(s)) - exp(-1)) < 1e-11"),
        Verdict::True
    );
}

#[test]
fn values_that_differ_only_after_millions_of_digits_are_told_apart() {
    for (formula, expected) in [
        ("P(F<=1e7 goal(s)) <= P(F goal(s))", Verdict::True),
        ("P(F<=1e7 goal(s)) < P(F goal(s))", Verdict::True),
        ("P(F<=1e7 goal(s)) = 1/2", Verdict::False),
        ("P(G<=1e15 !goal(s)) > P(G !goal(s))", Verdict::True),
        ("P(F<=1e9 goal(s)) < P(F<=1000000001 goal(s))", Verdict::True),
        ("P(F[1e9,1e9] goal(s)) < 1/2", Verdict::True),
        ("P(G<=1e9 p(s)) * exp(1) > 2 * P(G<=1e9 p(s))", Verdict::True),
        ("P(G<=1e9 p(s)) * exp(1) > 3 * P(G<=1e9 p(s))", Verdict::False),
        ("P(F<=1e9 goal(s)) > P(F<=1e9 goal(t))", Verdict::True),
        ("abs(P(F<=1e9 goal(s)) * P(F<=1e9 goal(t)) - 1/4) > 0", Verdict::True),
        ("max(P(F<=1e9 goal(s)), P(F<=1e9 goal(t))) >= 1/2", Verdict::False),
    ] {
        assert_eq!(
            verdict(SMALL, &format!("forall s, t. p(s) & q(t) -> {formula}")),
            expected,
            "{formula}"
        );
    }
}

#[test]
fn a_narrower_window_is_known_to_give_no_more_without_any_exact_work() {
    let mut checker = checker(SMALL);
    let property = Property::parse("forall s. P(F<=100 goal(s)) <= P(F goal(s))").unwrap();
    assert_eq!(checker.check(&property).unwrap().verdict, Verdict::True);
    assert_eq!(checker.stats().exact_comparisons, 0);
}

#[test]
fn a_tie_whose_fractions_are_too_long_ends_at_a_stated_limit() {
    let formula = "forall s. p(s) -> P(F<=1e9 goal(s)) + P(G<=1e9 !goal(s)) = 1";
    assert_eq!(verdict(SMALL, formula), Verdict::True);

    // Without what the structure shows, it takes the fractions.
    let mut options = Options::default();
    options.disabled = vec![Reduction::LinearTies, Reduction::LumpTerms];
    let mut checker =
        Checker::owning(Model::parse(SMALL).unwrap(), Properties::default(), options).unwrap();
    let outcome = checker.check(&Property::parse(formula).unwrap()).unwrap();
    let Verdict::Unknown(Limit::Precision(cause)) = outcome.verdict else {
        panic!("it was decided")
    };
    assert!(cause.contains("length limit"), "{cause}");
}

/// After k steps from `a`, the run is there with probability 2/5 + (3/5) 6^-k.
#[test]
fn a_long_fraction_of_a_tiny_chain_is_found_by_squaring() {
    let swing = "state a start\n a -> a 1/2\n a -> b 1/2\n b -> a 1/3\n b -> b 2/3";
    let formula =
        "forall s. start(s) -> P(F[60000,60000] start(s)) = 2/5 + 3/5 * exp(-60000 * ln(6))";
    assert_eq!(verdict(swing, formula), Verdict::True);
}

#[test]
fn a_short_fraction_is_not_refused_for_a_long_one_elsewhere() {
    let model = format!(
        "{SMALL}\n state u asked\n state v asked\n u -> w 1/2\n u -> l 1/2\n v -> w 1/3\n v -> l 2/3"
    );
    assert_eq!(exact(&model, "P(F<=1e12 goal(s))", "asked(s)").unwrap(), ["1/2", "1/3"]);
}

#[test]
fn an_explanation_tells_the_order_of_sides_that_look_alike() {
    let mut checker = checker(SMALL);
    let property = Property::parse("forall s. p(s) -> P(F<=1e6 goal(s)) = 1/2").unwrap();
    let outcome = checker.check(&property).unwrap();
    let explanation = checker.explain(&property, &outcome).unwrap();
    assert!(
        explanation.lines.last().unwrap().contains("is less than the right"),
        "{explanation:?}"
    );
}

/// Too many states for squaring. A run leaves the ring after two steps on average: with probability
/// 1/2 for a state that pays 1, and otherwise for two that take turns and pay 1 and 0.
#[test]
fn a_far_sum_of_rewards_takes_the_mean_of_each_bottom_component() {
    let mut model =
        "state r0 init\n state w pays\n state c pays\n w -> w 1\n c -> d 1\n d -> c 1\n".to_owned();
    for place in 0..600 {
        let next = (place + 1) % 600;
        writeln!(model, "r{place} -> r{next} 1/2\n r{place} -> w 1/4\n r{place} -> c 1/4").unwrap();
    }
    assert_value(&model, "R{pays(s)}(C<=(10^12)) / 10^12 + 1.25e-12", "init(s)", 0.75);
    assert_value(&model, "R{init(s)}(C<=(10^12))", "init(s)", 1.0);
}

/// With 500 states, powers are too dear to be taken but as a last resort.
#[test]
fn every_form_of_bound_ends_on_a_chain_that_settles_slowly() {
    let stays = (-1.0_f64).exp();
    for states in [1, 500] {
        for (term, expected) in [
            ("P(F<=1e12 goal(s))", 1.0 - stays),
            ("P(F=1e12 goal(s))", 1.0 - stays),
            ("P(!goal(s) U>=1e12 goal(s))", stays),
            ("P(G>=1e12 goal(s))", 1.0 - stays),
            ("P(!goal(s) U[1e12,2e12] goal(s))", stays * (1.0 - stays)),
            ("R{goal(s)}(I=1e12)", 1.0 - stays),
            ("R{goal(s)}(C<=1e12) / 1e12", stays),
        ] {
            assert_close(checker(&slow(states)), term, "start(s)", expected, 1e-11);
        }
    }
}

#[test]
fn a_matrix_free_product_that_settles_slowly_is_built() {
    let both_stay = (-2.0_f64).exp();
    for (path, expected) in [("U<=1e12", (1.0 - both_stay) / 2.0), ("U>=1e12", both_stay / 2.0)] {
        let mut options = Options::default();
        options.product = Some(ProductForm::MatrixFree);
        let model = Model::parse(&slow(1)).unwrap();
        let checker = Checker::owning(model, Properties::default(), options).unwrap();
        let term = format!("P(!goal(s) & !goal(t) {path} goal(s))");
        assert_close(checker, &term, "start(s) & start(t)", expected, 1e-11);
    }
}

#[test]
fn a_slow_chain_that_is_too_large_for_powers_ends_at_a_stated_limit() {
    let model = slow(2000);
    for term in ["P(F<=1e12 goal(s))", "P(G>=1e12 goal(s))", "R{goal(s)}(C<=1e12)"] {
        assert_too_long(values(checker(&model), &Query::parse(term, Some("start(s)")).unwrap()));
    }
}

#[test]
fn a_fraction_that_grows_with_each_step_is_refused() {
    assert_too_long(exact(&slow(1), "P(F<=1e12 goal(s))", "start(s)"));
    assert_too_long(exact(&slow(1), "R{goal(s)}(C<=1e12)", "start(s)"));
}

/// From step 1 on, a third of the runs are paid at the odd steps, and the others at every third.
#[test]
fn a_far_sum_that_grows_evenly_has_its_short_fraction() {
    let model = "state s start\n state a pays\n state x pays\n s -> a 1/3\n s -> x 2/3
        a -> b 1\n b -> a 1\n x -> y 1\n y -> z 1\n z -> x 1";
    for steps in (0..7).map(|more| 10_u64.pow(18) + more) {
        let thirds = steps / 2 + 2 * ((steps + 1) / 3);
        let term = format!("3 * R{{pays(s)}}(C<={steps})");
        assert_eq!(exact(model, &term, "start(s)").unwrap(), [thirds.to_string()]);
    }
}

/// The expected value is from the power of the matrix in 60 digits.
#[test]
fn an_endless_window_opens_on_a_tiny_value_of_a_stiff_chain() {
    let model = "state s start\n state u unsafe
        s -> wait 1e-12\n s -> s 0.999999999999
        wait -> try 5e-12\n wait -> u 7e-12\n wait -> wait 0.999999999988
        try -> safe 3e-12\n try -> try 3e-12\n try -> wait 0.999999999994
        u -> try 7e-12\n u -> u 0.999999999993\n safe -> safe 1";
    assert_value(model, "P(G>=2000000000003 !unsafe(s))", "start(s)", 2.148056527034811e-11);
}
