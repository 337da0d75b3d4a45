//! Ranges, functions, LTL and rewards at their corners. The expected values are worked out by hand.

use hyperpctl::{Checker, Engine, Model, Options, Properties, Property, Query, Value, Verdict};

/// From `start`, a run waits for two steps on average, and then wins with probability 1/4. Once it
/// has lost, it swings between `lost` and `sulk` for ever.
const GAME: &str = "state start init x=0\n state won win x=4\n state lost x=1\n state sulk x=2
    start -> start 1/2\n start -> won 1/8\n start -> lost 3/8
    won -> won 1\n lost -> sulk 1\n sulk -> lost 1
    reward time start 1\n reward time start -> won 8";

fn checker(engine: Engine) -> Checker<'static> {
    let mut options = Options::default();
    options.engine = engine;
    Checker::owning(Model::parse(GAME).unwrap(), Properties::default(), options).unwrap()
}

/// Holds both engines to the exact value of each term, for a run `s` from the start.
fn assert_values(cases: &[(&str, &str)]) {
    for engine in [Engine::Auto, Engine::Naive] {
        for &(term, expected) in cases {
            let mut query = Query::parse(term, Some("init(s)")).unwrap();
            query.exact = true;
            let mut values = Vec::new();
            let result = checker(engine).eval(&query, |row| values.push(row.value.to_string()));
            assert!(result.is_ok(), "{term}: {result:?}");
            assert_eq!(values, [expected], "{term}");
        }
    }
}

fn error(formula: &str) -> String {
    checker(Engine::Auto).check(&Property::parse(formula).unwrap()).unwrap_err().to_string()
}

fn explanation(formula: &str) -> Vec<String> {
    let mut checker = checker(Engine::Auto);
    let property = Property::parse(formula).unwrap();
    let outcome = checker.check(&property).unwrap();
    assert_eq!(outcome.verdict, Verdict::False);
    checker.explain(&property, &outcome).unwrap().lines
}

#[test]
fn ranges_take_each_value_once() {
    assert_values(&[
        ("sum v in values(x). v", "7"),
        ("sum v in {1, 2, 1}. v", "3"),
        ("sum u in [1..3]. sum v in [1..u]. u * v", "25"),
        ("sum k in [0..2]. P(F<=k win(s))", "5/16"),
        ("max v in [1..0]. v", "-inf"),
        ("min v in [1..0]. v", "inf"),
        ("all v in [1..0]. false", "true"),
    ]);
}

#[test]
fn terms_range_over_the_states_that_satisfy_their_condition() {
    assert_values(&[
        ("sum t. x(t)", "7"),
        ("sum t, u where x(t) < x(u). 1", "6"),
        ("max t where t != s & !win(t). x(t) - P(F win(s))", "7/4"),
        ("min t where x(t) > 0. 1 / x(t)", "1/4"),
        ("P(F x(s) = max t. x(t))", "1/4"),
        ("max t where x(t) > 4. x(t)", "-inf"),
        ("min t, u where false. 1", "inf"),
        ("max t. x(t) / x(t)", "nan"),
    ]);
}

#[test]
fn the_condition_after_where_ends_at_its_first_dot_that_is_no_decimal_point() {
    assert_values(&[
        ("sum t where x(t) > 1.5. 1", "2"),
        ("sum t where x(t) = 4.x(t)", "4"),
        ("sum t where win(t).5", "5"),
        ("sum t where (exists u. x(u) = 2 . x(t) & t != u). x(t)", "3"),
        ("sum where where win(where). 2", "2"),
    ]);
    let unbracketed =
        Property::parse("(sum t where exists u. x(u) > x(t). 1) = 3").unwrap_err().to_string();
    assert!(unbracketed.contains("needs parentheses"), "{unbracketed}");
    let in_reward = error("forall s. R{max t. x(t)}(C<=1) > x(s)");
    assert!(in_reward.contains("ranges over no others"), "{in_reward}");
}

#[test]
fn an_explanation_names_the_states_that_attain_a_maximum() {
    let lines = explanation("(max s, t where !init(t). x(s) - x(t)) < 3");
    assert_eq!(
        lines[1..],
        [
            "  max s. max t where !init(t). x(s) - x(t) = 3",
            "    at s = won (win, x=4)",
            "    at t = lost (x=1)"
        ]
    );
}

#[test]
fn what_a_constant_condition_leaves_out_is_not_evaluated() {
    assert_values(&[
        ("0 = 0 ? 1 : 1 / 0", "1"),
        ("sum k in [0..2]. P(k > 0 & (F<=(k - 1) win(s)))", "1/8"),
        ("sum k in [0..2]. (k > 0 ? P(F<=(k - 1) win(s)) : 0)", "1/8"),
        ("all k in [0..2]. k > 0 -> P(F<=(k - 1) win(s)) < 1/4", "true"),
    ]);
    assert!(error("true ? true : wine = 1").contains("no constant `wine`"));
    assert!(error("forall s. all v in [1..0]. wine(s)").contains("`win`"));
}

#[test]
fn a_zero_divisor_is_an_error_only_where_it_is_a_slip() {
    assert_values(&[
        ("1 / 0", "inf"),
        ("max v in [0..1]. 1 / v", "inf"),
        ("1 + 1 / x(s) / -2", "-inf"),
        ("1 + x(s) / x(s)", "nan"),
        ("0 * (1 / x(s)) + 1", "nan"),
        ("1 + ln(x(s))", "-inf"),
    ]);
    for slip in ["1 / 0 > 0", "forall s. mod(x(s), 0) = 0"] {
        assert!(error(slip).contains("division by zero"), "{slip}");
    }
}

#[test]
fn functions_round_as_in_prism() {
    assert_values(&[
        ("round(-5/2)", "-2"),
        ("round(P(F win(s)) * 2)", "1"),
        ("ceil(P(F win(s)) * 4)", "1"),
        ("mod(x(s) - 1, 3)", "2"),
        ("log(P(F win(s)), 2)", "-2"),
        ("P(F win(s)) ^ (1/2)", "1/2"),
    ]);
}

#[test]
fn path_formulas_nest() {
    assert_values(&[
        ("P(G F x(s) = 2)", "3/4"),
        ("P(F G x(s) = 2)", "0"),
        ("P((X win(s)) <-> (F win(s)))", "7/8"),
        ("P(init(s) W win(s))", "1/4"),
        ("P(init(s) U>1 win(s))", "1/8"),
        ("P(F<0 init(s))", "0"),
        ("P(X win(s) given F win(s))", "1/2"),
        ("P(F win(s) given G init(s))", "nan"),
        ("S[@sulk(s)]", "3/8"),
    ]);
}

#[test]
fn rewards_count_the_steps_that_their_form_names() {
    assert_values(&[
        ("R{time(s)}(F !init(s))", "4"),
        ("R{time(s)}(F win(s))", "inf"),
        ("R{time(s)}(C<=2)", "3"),
        ("R{time(s)}(I=1)", "1/2"),
        ("R{\"1\"(s) - init(s)}(C)", "2"),
        ("R{x(s) - 2}(C)", "nan"),
        ("R{x(s)}(S)", "17/8"),
        ("R{1}(C<=5)", "5"),
        ("R s (F !init(s))", "2"),
        ("R s (F win(s))", "nan"),
    ]);
}

#[test]
fn errors_name_the_cause_and_the_rewrite() {
    for (formula, parts) in [
        ("exists s. won(s)", &["`@won(s)`"][..]),
        ("exists s. time(s) > 0", &["R{time(s)}"]),
        ("exists s. R{time}(C) > 0", &["`time(s)`"]),
        ("exists s. s = 1", &["state variable"]),
        ("exists s. R{P(X win(s))}(C) > 0", &["no `P`, `R` or `S`"]),
        ("exists s. R{\"2\"(s)}(C) > 0", &["no reward structure 2"]),
        ("forall s. all v in [0..1]. x(s) / v >= 0", &["`nan`", "v = 0", "s = start"]),
        ("forall s. all k in [0..1]. P(F<=(k - 1) win(s)) > 0", &["step bound", "k = 0"]),
        ("all v in [0..1e12]. v >= 0", &["1,000,000 values"]),
    ] {
        let message = error(formula);
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn an_explanation_gives_no_value_for_a_number_that_is_spelt_out() {
    for bound in ["0.5", "2/4", "-1/-2"] {
        let lines = explanation(&format!("forall s. init(s) -> P(F x(s) = 4) > {bound}"));
        assert_eq!(lines[2..], ["  P(F x(s) = 4) = 1/4 (0.25)"], "{bound}");
    }
    let lines = explanation("forall s. init(s) -> P(F x(s) = 4) > 1 - 1/2");
    assert_eq!(lines[3], "  1 - 1 / 2 = 1/2 (0.5)");
}

#[test]
fn an_explanation_names_the_value_that_fails() {
    assert_eq!(
        explanation("forall s. init(s) -> all v in values(x). P(F x(s) = v) > 1/2"),
        [
            "s = start (init, x=0)",
            "v = 4",
            "fails: P(F x(s) = v) > 1 / 2",
            "  P(F x(s) = v) = 1/4 (0.25)",
        ]
    );
    let lines = explanation("forall s. init(s) -> (max v in [1..4]. P(X x(s) = v)) < 1/4");
    assert!(lines.contains(&"    at v = 1".to_owned()), "{lines:?}");
}

#[test]
fn free_state_variables_can_be_compared() {
    let query = Query::parse("s = t", Some("@won(t)")).unwrap();
    let mut values = Vec::new();
    checker(Engine::Auto).eval(&query, |row| values.push(row.value.to_string())).unwrap();
    assert_eq!(values, ["false", "true", "false", "false"]);
}

#[test]
fn an_infinite_value_does_not_hide_a_state_without_one() {
    // From `start` the sum is `nan`, from `won` it is `inf`, and from the others `-inf`.
    let message = error("forall s, t. win(t) -> R{x(s) - 3}(C) <= R{x(t) - 3}(C)");
    assert!(message.contains("s = start"), "{message}");
}

#[test]
fn a_path_formula_that_would_fill_the_memory_is_refused() {
    let model =
        Model::parse("state a a\n a -> a 1/2\n a -> b 1/2\n b -> a 1/2\n b -> b 1/2").unwrap();
    let mut checker = Checker::owning(model, Properties::default(), Options::default()).unwrap();
    for path in ["G F F=40 a(s)", "G (a(s) -> (F=40 a(s)))"] {
        let property = Property::parse(&format!("exists s. P({path}) > 0")).unwrap();
        let message = checker.check(&property).unwrap_err().to_string();
        assert!(message.contains("LTL size limit"), "{message}");
    }
}

#[test]
fn bounds_do_for_a_value_whose_exact_form_is_too_long() {
    let query = Query::parse("sum v in [1..600]. exp(x(s) / v)", Some("win(s)")).unwrap();
    let mut values = Vec::new();
    checker(Engine::Auto).eval(&query, |row| values.push(row.value)).unwrap();
    let expected: f64 = (1..=600).map(|v| (4.0 / f64::from(v)).exp()).sum();
    assert!(
        matches!(values[..], [Value::Between { value, .. }] if (value - expected).abs() < 1e-9),
        "{values:?}"
    );
}
