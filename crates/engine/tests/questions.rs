//! Both algorithms, on typed formulas whose values are known in closed form.

use std::fmt::Write;
use std::sync::Arc;

use hyperpctl_engine::typed::{Atom, Extreme, Formula, Function, Measure, Operator, Term, Var};
use hyperpctl_engine::{Accuracy, Assignments, Engine, Extended};
use hyperpctl_formats::{ReadOptions, read};
use hyperpctl_limits::Budget;
use hyperpctl_logic::{Quantifier, Relation};
use hyperpctl_model::State;
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Form, Objective, Optimal, Until, Window};
use hyperpctl_settings::Settings;
use hyperpctl_text::{Source, Span};

/// The state in which the walk is won.
const LAST: State = 6;

/// Each algorithm on the `model`, ready for a question.
fn engines(model: &str) -> [Engine; 2] {
    let source = Source::new("model.dtmc", model.to_owned());
    let model = Arc::new(read(&source, &ReadOptions::default(), &Budget::default()).unwrap());
    [Engine::tuned, Engine::naive].map(|algorithm| {
        let mut engine = algorithm(model.clone(), Settings::default());
        engine.begin_question(Budget::default());
        engine
    })
}

/// A fair walk, which from the state x is won with probability x / 6.
fn walk() -> [Engine; 2] {
    let mut text = String::new();
    for x in 0..=LAST {
        writeln!(text, "state {x} x={x} {}", if x == LAST { "won" } else { "" }).unwrap();
    }
    for x in 1..LAST {
        writeln!(text, "{x} -> {} 1/2\n{x} -> {} 1/2", x - 1, x + 1).unwrap();
    }
    engines(&text)
}

fn span() -> Span {
    Source::new("formula", "a measure".to_owned()).span(0..9)
}

fn won(var: Var) -> Formula {
    Formula::Atom(Atom::Label(0), var)
}

fn x(var: Var) -> Term {
    Term::Atom(Atom::Variable(0), var)
}

fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::from(numerator) / Rational::from(denominator)
}

/// The probability that the runs of all these `variables` are won.
fn chance(variables: &[Var]) -> Term {
    let goal = Formula::all(variables.iter().map(|&var| won(var)).collect());
    Term::Measure(Box::new(Measure {
        counters: Vec::new(),
        steps: None,
        form: Form::Until(Until { window: Window::ALWAYS, negated: false }),
        operands: vec![Formula::Constant(true), goal],
        reward: None,
        free: variables.to_vec(),
        span: span(),
        cases: Vec::new(),
    }))
}

fn times(left: Term, right: Term) -> Term {
    Term::Combine(Operator::Multiply, vec![left, right])
}

fn for_all(var: Var, body: Formula) -> Formula {
    Formula::Quantify(Quantifier::Forall, var, Box::new(body))
}

fn exact(engine: &mut Engine, term: &Term, states: &[State]) -> Rational {
    let prepared = engine.prepare(term, states.len());
    match engine.exact(prepared, states).unwrap() {
        Extended::Finite(value) => value.as_rational().unwrap().clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_joint_probability_has_its_closed_form_exactly_and_within_bounds() {
    for mut engine in walk() {
        assert_eq!(exact(&mut engine, &chance(&[0, 1]), &[2, 5]), fraction(10, 36));

        let prepared = engine.prepare(&chance(&[0, 1]), 2);
        let accuracy = Accuracy { relative: 1e-9, absolute: 0.0 };
        let Extended::Finite(estimate) = engine.estimate(prepared, &[3, 3], accuracy).unwrap()
        else {
            panic!("a probability is finite");
        };
        let bounds = estimate.bounds;
        assert!(bounds.lower <= 0.25 && 0.25 <= bounds.upper, "{bounds:?}");
        assert!(bounds.upper - bounds.lower <= 0.25e-9, "{bounds:?}");
    }
}

#[test]
fn a_true_tie_holds_and_one_that_is_off_by_next_to_nothing_fails() {
    let tiny = Term::Apply(Function::Power, vec![Term::integer(10), Term::integer(-500)]);
    let product = times(chance(&[0]), chance(&[1]));
    let is_product = |offset: Term| {
        let joint = chance(&[0, 1]).minus(offset);
        for_all(0, for_all(1, Formula::compare(joint, Relation::Equal, product.clone())))
    };
    for mut engine in walk() {
        assert_eq!(engine.truth(&is_product(Term::integer(0)), &[]), Ok(Some(true)));
        assert_eq!(engine.truth(&is_product(tiny.clone()), &[]), Ok(Some(false)));
    }
}

#[test]
fn a_listing_has_every_assignment_in_the_states_order() {
    let twice = times(Term::integer(2), chance(&[0]));
    let filter = Formula::compare(twice, Relation::Equal, chance(&[1]));
    for mut engine in walk() {
        engine.begin_listing(Assignments { fixed: &[], open: 2, filter: &filter }).unwrap();
        let listed: Vec<_> = std::iter::from_fn(|| engine.next_listed().unwrap()).collect();
        assert_eq!(listed, [[0, 0], [1, 2], [2, 4], [3, 6]]);
    }
}

#[test]
fn an_extreme_skips_the_states_in_which_the_term_is_nan() {
    // This is 1 / x² but in state 0, where it is 0 / 0.
    let term = times(Term::integer(6), chance(&[0])).over(times(x(0), times(x(0), x(0))));
    let among = Assignments { fixed: &[], open: 1, filter: &Formula::Constant(true) };
    for mut engine in walk() {
        assert_eq!(engine.extreme(among, &term, Extreme::Max), Ok(Some(vec![1])));
        assert_eq!(engine.extreme(among, &term, Extreme::Min), Ok(Some(vec![LAST])));
    }
}

#[test]
fn a_missing_value_is_an_error_only_if_nothing_decides_without_it() {
    let ratio = chance(&[0]).over(x(0));
    let compared = |relation| Formula::compare(ratio.clone(), relation, Term::integer(1));
    for mut engine in walk() {
        let refuted = for_all(0, compared(Relation::Greater));
        assert_eq!(engine.truth(&refuted, &[]), Ok(Some(false)));

        let open = for_all(0, compared(Relation::Less));
        assert_eq!(engine.truth(&open, &[]), Ok(None));
        let error = engine.find(Assignments { fixed: &[], open: 0, filter: &open }).unwrap_err();
        assert!(error.is_missing_value(), "{error}");
    }
}

#[test]
fn in_a_best_or_worst_case_a_structure_is_the_reward_of_the_choice_taken() {
    let model = "state home x=3\n state there won x=0
        home [bus] -> there 1\n home [taxi] -> there 1\n there -> there 1
        reward fare home [bus] -> there 2\n reward fare home [taxi] -> there 7";
    let fare = Term::Atom(Atom::Reward(0), 0);
    // The quantifier is asked about each choice in turn, though their state is the same.
    let is_dear = for_all(1, Formula::compare(fare.clone(), Relation::Greater, x(1)));
    let reward = Term::Conditional(Box::new(is_dear), Box::new([times(fare.clone(), x(0)), fare]));
    let optimum = |extreme| {
        Term::Measure(Box::new(Measure {
            counters: Vec::new(),
            steps: None,
            form: Form::Optimal(Optimal {
                extreme,
                objective: Objective::RewardBeforeGoal,
                fixed: None,
            }),
            operands: vec![won(0)],
            reward: Some(reward.clone().into()),
            free: vec![0],
            span: span(),
            cases: Vec::new(),
        }))
    };
    for mut engine in engines(model) {
        assert_eq!(exact(&mut engine, &optimum(Extreme::Min), &[0]), fraction(2, 1));
        assert_eq!(exact(&mut engine, &optimum(Extreme::Max), &[0]), fraction(21, 1));
    }
}
