//! What a checker has done before changes none of its answers.

use std::time::Duration;

use hyperpctl::{
    Budget, BuiltIn, Checker, Explanation, Model, Outcome, Properties, Property, Query, Verdict,
};

use crate::generate::Generator;
use crate::judge::{definitions_of, property};
use crate::settings::{matrix_free, options, seeds};
use crate::syntax::{Chain, Formula};

/// The outcome and its explanation, or the text of the error.
fn answer(checker: &mut Checker, property: &Property) -> Result<(Outcome, Explanation), String> {
    let outcome = checker.check(property).map_err(|error| error.to_string())?;
    let explanation = checker.explain(property, &outcome).unwrap();
    Ok((outcome, explanation))
}

fn assert_independent(chain: &Chain, formulas: &[Formula]) {
    let model = Model::parse(&chain.to_string()).unwrap();
    let definitions = definitions_of(formulas);
    for options in [options(|_| {}), matrix_free()] {
        let new_checker = || Checker::new(&model, &definitions, options.clone()).unwrap();
        let mut veteran = new_checker();
        for formula in formulas.iter().chain(formulas.iter().rev()) {
            let property = property(formula);
            let alone = answer(&mut new_checker(), &property);
            assert_eq!(answer(&mut veteran, &property), alone, "{formula}\n{chain}");
        }
    }
}

/// The separable sentences all use the same few probabilities, which so come from earlier ones.
#[test]
fn one_property_never_changes_the_witness_or_the_explanation_of_another() {
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(if seed % 2 == 0 { 3..9 } else { 20..30 });
        let mut formulas: Vec<Formula> = (0..8).map(|_| generator.separable_sentence()).collect();
        if chain.states() < 10 {
            formulas.extend((0..6).map(|_| generator.sentence()));
        }
        assert_independent(&chain, &formulas);
    }
}

#[test]
fn rewards_and_other_quantities_are_as_independent_of_earlier_properties() {
    for seed in seeds(40) {
        let mut generator = Generator::wide(seed);
        let chain = generator.chain(3..7);
        let mut formulas: Vec<Formula> = (0..4).map(|_| generator.symmetric_sentence()).collect();
        formulas.extend((0..4).map(|_| generator.sentence()));
        assert_independent(&chain, &formulas);
    }
}

/// Random chains are solved by elimination, whose first bounds are as narrow as any.
#[test]
fn bounds_that_a_near_tie_has_narrowed_are_wide_again_for_the_next_question() {
    let model = Model::parse(
        "state start init\n state won win
         start -> back 9/10\n start -> won 1/10\n back -> start 9/10\n back -> lost 1/10",
    )
    .unwrap();
    let iterating = options(|options| options.solver = Some(BuiltIn::ValueIteration.into()));
    let new_checker = || Checker::owning(model.clone(), Properties::default(), iterating.clone());
    let values = |checker: &mut Checker| {
        let mut values = Vec::new();
        let query = Query::parse("P(F win(s))", None).unwrap();
        checker.eval(&query, |row| values.push(row.value)).unwrap();
        values
    };

    let mut veteran = new_checker().unwrap();
    let near_tie = Property::parse("forall s. init(s) -> P(F win(s)) > 10/19 - 1e-12").unwrap();
    assert_eq!(veteran.check(&near_tie).unwrap().verdict, Verdict::True);
    assert_eq!(values(&mut veteran), values(&mut new_checker().unwrap()));
}

/// The limits are so short that they strike all over the work. Wherever one does, the answer is the same.
#[test]
fn a_check_that_ran_out_of_time_can_be_taken_up_again() {
    let mut interrupted = 0;
    for seed in seeds(60) {
        let mut generator =
            if seed % 3 == 0 { Generator::wide(seed) } else { Generator::new(seed) };
        let chain = generator.chain(3..9);
        let formulas: Vec<Formula> = (0..6).map(|_| generator.sentence()).collect();
        let model = Model::parse(&chain.to_string()).unwrap();
        let definitions = definitions_of(&formulas);
        let options = if seed % 2 == 0 { options(|_| {}) } else { matrix_free() };
        let new_checker = || Checker::new(&model, &definitions, options.clone()).unwrap();

        let mut hurried = new_checker();
        for formula in &formulas {
            let property = property(formula);
            for microseconds in (0..400).step_by(20) {
                hurried.set_budget(Budget::new(Some(Duration::from_micros(microseconds)), None));
                if let Ok(outcome) = hurried.check(&property) {
                    interrupted += usize::from(matches!(outcome.verdict, Verdict::Unknown(_)));
                }
            }
            hurried.set_budget(Budget::default());
            let alone = answer(&mut new_checker(), &property);
            assert_eq!(answer(&mut hurried, &property), alone, "seed {seed}: {formula}\n{chain}");
        }
    }
    assert!(interrupted >= 360, "{interrupted}");
}
