//! Best and worst cases as terms of formulas, in both engines.

use std::fmt::Write;

use fastrand::Rng;
use hyperpctl::{
    BuiltIn, Checker, Engine, Error, Limit, Model, Options, Properties, Property, Query, Solver,
    Stats, Value, Verdict,
};
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Extreme, Until, Window};

use crate::generate::{Mdp, seeds};
use crate::oracle;

const ENGINES: [Engine; 2] = [Engine::Auto, Engine::Naive];

fn checker(model: &str, engine: Engine) -> Checker<'static> {
    let mut options = Options::default();
    options.engine = engine;
    options.threads = 1;
    Checker::owning(Model::parse(model).unwrap(), Properties::default(), options).unwrap()
}

fn values(checker: &mut Checker, query: &Query) -> Result<Vec<Value>, Error> {
    let mut values = Vec::new();
    checker.eval(query, |row| values.push(row.value))?;
    Ok(values)
}

/// The work for a `formula` that holds.
fn assert_holds(checker: &mut Checker, formula: &str) -> Stats {
    let outcome = checker.check(&Property::parse(formula).unwrap()).unwrap();
    assert_eq!(outcome.verdict, Verdict::True, "{formula}");
    checker.stats()
}

/// Asserts that a `term` over `s` has the `expected` value in each state.
fn assert_values(checker: &mut Checker, term: &str, expected: &[oracle::Value]) {
    for (state, value) in expected.iter().enumerate() {
        let claim = match value {
            oracle::Value::Finite(value) => format!("= {value}"),
            oracle::Value::Infinite => "> 1e9999".to_owned(),
        };
        assert_holds(checker, &format!("forall t, s. x(t) = 0 & x(s) = {state} -> {term} {claim}"));
    }
}

#[test]
fn both_engines_agree_with_the_oracle() {
    for seed in seeds(30) {
        let mdp = Mdp::random(&mut Rng::with_seed(seed));
        let mut dearer = mdp.clone();
        for (number, state) in dearer.states.iter_mut().enumerate() {
            for action in &mut state.actions {
                let bonus = if action.reward > Rational::ONE { number } else { 0 };
                action.reward = &action.reward * &action.reward + Rational::from(bonus);
            }
        }

        for (extreme, name) in [(Extreme::Min, "min"), (Extreme::Max, "max")] {
            let chance = |first, last, negated| {
                oracle::probability(
                    &mdp,
                    extreme,
                    Until { window: Window { first, last }, negated },
                )
            };
            let cases = [
                (format!("P{name}(hold(s) U goal(s))"), chance(0, None, false)),
                (format!("P{name}(hold(s) U[1,3] goal(s))"), chance(1, Some(3), false)),
                (format!("P{name}(!hold(s) R !goal(s))"), chance(0, None, true)),
                (format!("R{name}{{cost(s)}}(F goal(s))"), oracle::reward(&mdp, extreme, false)),
                (
                    format!("R{name}{{cost(s) * cost(s) + (cost(s) > 1 ? x(s) : 0)}}(F goal(s))"),
                    oracle::reward(&dearer, extreme, false),
                ),
            ];
            for engine in ENGINES {
                let mut checker = checker(&mdp.text(), engine);
                for (term, expected) in &cases {
                    assert_values(&mut checker, term, expected);
                }
            }
        }
    }
}

/// Every scheduler leaves `free` and `bound` bisimilar, or else parts them only by what it does at
/// `free`. But only `free` can be sure to win.
#[test]
fn states_that_a_scheduler_makes_bisimilar_keep_their_own_best_cases() {
    let model = "state bound\nstate free\nstate won win\nstate u from_bound\nstate v from_free
        bound -> won 1/2\nbound -> lost 1/2\nwon -> won 1\nlost -> lost 1\nu -> bound 1\nv -> free 1
        free [fair] -> won 1/2\nfree [fair] -> lost 1/2\nfree [cheat] -> won 1";
    for engine in ENGINES {
        for better in ["Pmax(F win(t)) > Pmax(F win(s))", "Pmax(F win(t)) = 1 & Pmax(F win(s)) < 1"]
        {
            let formula = format!(
                "forall scheduler a. forall s, t. from_bound(s) | from_free(s) -> from_bound(t) | from_free(t) ->
                 (P(X {better}) = 1 <-> from_bound(s) & from_free(t))"
            );
            assert_holds(&mut checker(model, engine), &formula);
        }
    }
}

/// On a chain, the two probabilities would add up to 1.
#[test]
fn the_best_cases_of_opposite_events_do_not_cancel() {
    let model = "state start init\nstate won win\nwon -> won 1\nlost -> lost 1
        start [bold] -> won 2/3\nstart [bold] -> lost 1/3\nstart [shy] -> won 1/3\nstart [shy] -> lost 2/3";
    for engine in ENGINES {
        let mut checker = checker(model, engine);
        assert_holds(&mut checker, "forall s. init(s) -> Pmax(F win(s)) + Pmax(G !win(s)) = 4/3");
        assert_holds(&mut checker, "forall s. Pmax(F win(s)) + Pmin(G !win(s)) = 1");
    }
}

/// Two walks on `length` states, in each of which a scheduler may wait, or take a fair or a losing step.
fn twin_walks(length: usize) -> String {
    let mut text = String::new();
    for side in ["l", "r"] {
        writeln!(text, "state {side}0 x=0\n{side}0 -> {side}0 1").unwrap();
        writeln!(text, "state {side}{length} win x={length}\n{side}{length} -> {side}{length} 1")
            .unwrap();
        for x in 1..length {
            let [down, here, up] = [x - 1, x, x + 1].map(|x| format!("{side}{x}"));
            writeln!(text, "state {here} x={x}\n{here} [wait] -> {here} 1").unwrap();
            writeln!(text, "{here} [poor] -> {down} 2/3\n{here} [poor] -> {up} 1/3").unwrap();
            writeln!(text, "{here} [fair] -> {down} 1/2\n{here} [fair] -> {up} 1/2").unwrap();
        }
    }
    text
}

#[test]
fn bisimilar_states_tie_without_fractions() {
    for path in ["F", "F<=40"] {
        let formula =
            format!("forall s, t. x(s) = x(t) -> Pmax({path} win(s)) = Pmax({path} win(t))");
        let stats = assert_holds(&mut checker(&twin_walks(30), Engine::Auto), &formula);
        assert_eq!(stats.exact_comparisons, 0);
    }
}

#[test]
fn a_long_walk_has_narrow_bounds_and_exact_values() {
    let mut checker = checker(&twin_walks(500), Engine::Auto);
    let stats = assert_holds(&mut checker, "forall s. abs(Pmax(F win(s)) - x(s) / 500) < 1e-8");
    assert_eq!(stats.exact_comparisons, 0);
    assert_holds(&mut checker, "forall s. Pmax(F win(s)) = x(s) / 500");
}

#[test]
fn a_named_solver_gets_the_systems_of_the_policies() {
    for solver in BuiltIn::all() {
        let solver = Solver::from(solver);
        let mut options = Options::default();
        options.solver = Some(solver.clone());
        let model = Model::parse(&twin_walks(10)).unwrap();
        let mut checker = Checker::owning(model, Properties::default(), options).unwrap();
        let stats = assert_holds(&mut checker, "forall s. abs(Pmax(F win(s)) - x(s) / 10) < 1e-6");
        assert_eq!(stats.terms[0].solvers, [solver.name.as_str()]);
    }
}

#[test]
fn a_far_step_bound_is_not_worked_off_to_its_end() {
    let formula = "forall s. abs(Pmax(F<=1000000000000 win(s)) - x(s) / 5) < 1e-9";
    let stats = assert_holds(&mut checker(&twin_walks(5), Engine::Auto), formula);
    assert!(stats.terms[0].steps < 10_000);
}

/// With t steps to go and λ = 1e-12, it is best to be bold while λt < ln(4)/3, which gives 1/2 there.
/// So the best case at λt = 1 is 1 - exp(ln(4)/3 - 1) / 2, and in the long run the worst is 2/3.
#[test]
fn a_far_step_bound_ends_though_the_values_hardly_move() {
    let model = "state s init\nstate won win\nwon -> won 1\nlost -> lost 1
        s [safe] -> won 1e-12\ns [safe] -> s 0.999999999999
        s [bold] -> won 2e-12\ns [bold] -> lost 1e-12\ns [bold] -> s 0.999999999997";
    for (term, value) in [
        ("Pmax(F<=1000000000000 win(s))", "1 - exp(ln(4) / 3 - 1) / 2"),
        ("Pmin(G[5,1000000000000] !win(s))", "exp(ln(4) / 3 - 1) / 2"),
        ("Pmin(F=1000000000000000000 win(s))", "2/3"),
    ] {
        let formula = format!("forall s. init(s) -> abs({term} - ({value})) < 1e-11");
        assert_holds(&mut checker(model, Engine::Auto), &formula);
    }
}

/// The best case is (1 - 3⁻ᵏ) / 2, and only fractions show that it is below 1/2.
#[test]
fn a_tie_whose_fractions_would_take_days_is_unknown() {
    let model = "state s init\nstate won win\nwon -> won 1\nlost -> lost 1\ns [quit] -> lost 1
        s [play] -> won 1/3\ns [play] -> lost 1/3\ns [play] -> s 1/3";
    let below = |steps: u64| format!("forall s. init(s) -> Pmax(F<={steps} win(s)) < 1/2");
    let mut checker = checker(model, Engine::Auto);
    assert_holds(&mut checker, &below(1000));
    for steps in [10_000_000, 1_000_000_000_000_000_000] {
        let outcome = checker.check(&Property::parse(&below(steps)).unwrap()).unwrap();
        assert!(matches!(outcome.verdict, Verdict::Unknown(Limit::Precision(_))), "{steps}");
    }
}

#[test]
fn the_statistics_have_the_error_of_a_step_bound() {
    let formula = "forall s. Pmax(F<=20 win(s)) <= x(s) / 5 + 0.01";
    let error =
        assert_holds(&mut checker(&twin_walks(5), Engine::Auto), formula).terms[0].error_bound;
    assert!(0.0 < error && error < 1e-12, "{error}");
}

/// Far from 0, both choices win all but surely, and a scheduler can hold the walk there for ages.
/// The best one always steps up with 3/4, so from 1 it wins with (2/3) / (1 - 3⁻²⁰⁰).
#[test]
fn choices_that_all_but_surely_win_do_not_widen_the_bounds() {
    let model = "mdp module m x : [0..200] init 1;
        [] x>0 & x<200 -> 3/4:(x'=x+1) + 1/4:(x'=x-1); [] x>0 & x<200 -> 1/4:(x'=x+1) + 3/4:(x'=x-1);
        [] x=0 | x=200 -> true; endmodule";
    let formula = "forall s. init(s) -> abs(Pmax(F x(s) = 200) - 2/3) < 1e-9";
    assert_eq!(assert_holds(&mut checker(model, Engine::Auto), formula).exact_comparisons, 0);
}

/// The risk solves x = 1e-30 + x / 2.
#[test]
fn a_small_chance_of_staying_safe_keeps_its_digits() {
    let model =
        "state start init\nstate crash bad\ncrash -> crash 1\nsafe -> safe 1\nback -> start 1
        start [reckless] -> crash 1\nstart [careful] -> back 1/2\nstart [careful] -> safe 1e-30
        start [careful] -> crash 0.499999999999999999999999999999";
    let formula = "forall s. init(s) -> Pmax(G !bad(s)) in [1.999999e-30, 2.000001e-30]";
    assert_eq!(assert_holds(&mut checker(model, Engine::Auto), formula).exact_comparisons, 0);
}

#[test]
fn a_negative_reward_is_an_error_that_names_the_term_and_a_state() {
    let model = "state end goal\nend -> end 1\nshop [buy] -> end 1\nshop [sell] -> end 1
        reward cost shop [sell] -> end -2";
    let query = Query::parse("Rmin{cost(s)}(F goal(s))", None).unwrap();
    for engine in ENGINES {
        let error = values(&mut checker(model, engine), &query).unwrap_err().to_string();
        for part in ["negative", "Rmin{cost(s)}(F goal(s))", "shop"] {
            assert!(error.contains(part), "{error}");
        }
    }
}

#[test]
fn an_operand_without_a_value_matters_only_where_some_scheduler_can_meet_it() {
    let model = "mdp module m x : [0..3] init 3;
        [] x=3 -> (x'=2); [] x=3 -> (x'=0); [] x=2 -> (x'=1); [] x<2 -> true; endmodule
        formula ratio = mod(4, x); rewards \"cost\" true : mod(4, x); endrewards";
    for term in ["Pmin(F ratio(s) = 7)", "Rmin{cost(s)}(F x(s) = 1)"] {
        for engine in ENGINES {
            let mut checker = checker(model, engine);
            assert_holds(&mut checker, &format!("forall s. x(s) = 2 -> {term} = 0"));
            let query = Query::parse(term, Some("x(s) = 3")).unwrap();
            assert!(matches!(values(&mut checker, &query), Err(Error::Input(_))), "{term}");
        }
    }
}
