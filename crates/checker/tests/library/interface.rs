//! What a program that uses the library relies on, beyond the verdicts.

use hyperpctl::{
    Budget, Checker, Error, Extreme, Model, Notice, Options, Properties, Property, Query, Value,
    Verdict, Wording,
};

/// From 1, a run goes to 0 or 2 and stays there. At 0, `f` and `high` divide by zero.
const PARTIAL: &str = r#"dtmc
    formula f = 1/x;
    formula root = pow(x, 0.5);
    module m x : [0..2] init 1; [] x=1 -> 1/2:(x'=0) + 1/2:(x'=2); [] x!=1 -> true; endmodule
    label "high" = 2/x > 1;"#;

fn checker(model: &str) -> Checker<'static> {
    Checker::owning(Model::parse(model).unwrap(), Properties::default(), Options::default())
        .unwrap()
}

fn verdict(checker: &mut Checker, formula: &str) -> Result<Verdict, Error> {
    Ok(checker.check(&Property::parse(formula)?)?.verdict)
}

fn notices_of_explanation(model: &str, formula: &str) -> Vec<Notice> {
    let mut checker = checker(model);
    let property = Property::parse(formula).unwrap();
    let outcome = checker.check(&property).unwrap();
    checker.explain(&property, &outcome).unwrap().notices
}

#[test]
fn a_checker_that_owns_its_model_can_move_to_another_thread() {
    let mut checker = checker("state a init\n a -> a 1");
    let worker = std::thread::spawn(move || {
        (verdict(&mut checker, "forall s. init(s)"), checker.model().states())
    });
    assert_eq!(worker.join().unwrap(), (Ok(Verdict::True), 1));
}

#[test]
fn messages_name_a_flag_only_if_the_command_asks_for_it() {
    let messages = |wording| {
        let model = Model::parse("state a init\n a -> a 1").unwrap();
        let mut options = Options::default();
        options.wording = wording;
        let mut properties = Properties::parse("const k;").unwrap();
        let mut query = Query::parse_with("init(s)", None, wording).unwrap();
        query.extreme = Some(Extreme::Max);
        let errors = [
            Checker::new(&model, &properties, options).err(),
            properties.define_with("k", "(", wording).err(),
            Query::parse_with("1", Some("("), wording).err(),
            checker("state a init\n a -> a 1").variables(&query).err(),
        ];
        errors.map(|error| error.unwrap().to_string())
    };
    assert!(messages(Wording::Library).iter().all(|message| !message.contains("--")));
    assert!(messages(Wording::CommandLine).iter().all(|message| message.contains("--")));
}

#[test]
fn a_label_without_a_value_is_an_error_with_its_place_unless_the_rest_decides() {
    let mut checker = checker(PARTIAL);
    assert_eq!(verdict(&mut checker, "forall s. high(s) -> x(s) < 2"), Ok(Verdict::True));
    let Err(Error::Input(fault)) = verdict(&mut checker, "forall s. high(s) -> x(s) = 1") else {
        panic!("it was decided")
    };
    assert_eq!(fault.position.unwrap().0, 5);
}

#[test]
fn the_error_for_a_probability_names_an_operand_that_its_run_can_meet() {
    let mut checker = checker(PARTIAL);
    assert_eq!(verdict(&mut checker, "forall s. x(s) = 2 -> P(F f(s) < 1) = 1"), Ok(Verdict::True));
    let Err(Error::Input(fault)) =
        verdict(&mut checker, "forall s. x(s) = 1 -> P(F f(s) < 1) = 1/2")
    else {
        panic!("it was decided")
    };
    assert_eq!(fault.position.unwrap().0, 2);
}

#[test]
fn a_formula_that_was_rounded_gets_one_warning_once_it_is_used() {
    let mut checker = checker(PARTIAL);
    verdict(&mut checker, "exists s. x(s) = 2").unwrap();
    assert_eq!(checker.take_notices(), []);
    assert_eq!(verdict(&mut checker, "exists s. root(s) > 1.4"), Ok(Verdict::True));
    assert_eq!(verdict(&mut checker, "exists s. root(s) > 1.5"), Ok(Verdict::False));
    assert_eq!(checker.take_notices().len(), 1);
}

#[test]
fn only_a_narrow_failure_on_rounded_numbers_is_warned_of() {
    let model = |third: &str, rest: &str| {
        format!(
            "state a init\n state w goal\n a -> w {third}\n a -> l {rest}\n w -> w 1\n l -> l 1"
        )
    };
    let rounded = model("0.33333333", "0.66666667");
    let exact = model("33333333/100000000", "66666667/100000000");
    for narrow in ["P(F goal(s)) = 1/3", "P(F goal(s)) >= 1/3", "P(F goal(s)) in [1/3, 1]"] {
        let formula = format!("forall s. init(s) -> {narrow}");
        let [Notice::Warning(warning)] = &notices_of_explanation(&rounded, &formula)[..] else {
            panic!("{narrow}")
        };
        assert!(warning.contains("rounded"));
        assert_eq!(notices_of_explanation(&exact, &formula), []);
    }
    assert_eq!(notices_of_explanation(&rounded, "forall s. init(s) -> P(F goal(s)) >= 0.334"), []);
}

#[test]
fn a_number_that_is_known_is_given_as_the_double_nearest_to_it() {
    for (term, nearest) in [
        ("1/3", 1.0 / 3.0),
        ("2/3", 2.0 / 3.0),
        ("exp(1) * P(X true)", std::f64::consts::E),
        ("x(s)/7", 3.0 / 7.0),
        ("x(s)/(x(s) + 7)", 0.3),
    ] {
        let mut values = Vec::new();
        let query = Query::parse(term, None).unwrap();
        checker("state a x=3\n a -> a 1").eval(&query, |row| values.push(row.value)).unwrap();
        assert!(
            matches!(values[..], [Value::Between { value, .. }] if value == nearest),
            "{term}: {values:?}"
        );
        assert_eq!(values[0].to_string(), nearest.to_string());
    }
}

/// Each of the 110 pairs of variables has a product of its own, and the sum is a tie.
#[test]
fn a_row_may_need_any_number_of_products_for_one_term() {
    let runs = 11;
    let mut model = "state w a n=-1\n state l n=-1\n w -> w 1\n l -> l 1\n".to_owned();
    let mut summands = Vec::new();
    let mut guards = Vec::new();
    for run in 0..runs {
        model += &format!("state q{run} n={run}\n q{run} -> w 1/3\n q{run} -> l 2/3\n");
        guards.push(format!("n(s{run}) = {run}"));
        summands.extend(
            (0..runs)
                .filter(|&other| other != run)
                .map(|other| format!("P(X a(s{run}) & a(s{other}))")),
        );
    }
    let query =
        Query::parse(&format!("{} - 110/9", summands.join(" + ")), Some(&guards.join(" & ")))
            .unwrap();
    let mut values = Vec::new();
    checker(&model).eval(&query, |row| values.push(row.value.to_string())).unwrap();
    assert_eq!(values, ["0"]);
}

#[test]
fn a_definition_may_hide_the_names_that_a_lone_transition_file_is_given() {
    let model = Model::parse("2 2\n0 1 1\n1 1 1\n").unwrap();
    let properties =
        Properties::parse("const x = 1; let init(s) = true; forall s. init(s) & x = 1").unwrap();
    let mut checker = Checker::new(&model, &properties, Options::default()).unwrap();
    assert_eq!(checker.check(properties.iter().next().unwrap()).unwrap().verdict, Verdict::True);
}

#[test]
fn a_verdict_on_schedulers_stands_if_a_limit_strikes_afterwards() {
    let model =
        Model::parse("state won win\n start [wait] -> start 1\n start [go] -> won 1").unwrap();
    let property =
        Property::parse("exists scheduler a. exists s. !win(s) & P(F win(s)) = 1").unwrap();
    let mut checker = Checker::owning(model, Properties::default(), Options::default()).unwrap();
    let budget = Budget::default();
    checker.set_budget(budget.clone());

    let outcome = checker.check_with(&property, |_| budget.cancel()).unwrap();
    assert_eq!(outcome.verdict, Verdict::True);
    assert_eq!(outcome.schedulers.len(), 1);
    assert_eq!(outcome.witness, []);
    assert!(checker.take_notices().iter().any(|notice| notice.to_string().contains("no states")));
}
