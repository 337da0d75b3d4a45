//! Verdicts and witnesses under scheduler quantifiers.

use hyperpctl::{Checker, Engine, Model, Options, Outcome, Properties, Verdict};

use super::rows::{rows, shows};
use super::tally::Tally;
use super::verdicts::{is_about_a_missing_value, is_witnessed, verdict};
use crate::oracle::{Number, SchedulerOracle};
use crate::settings::options;
use crate::syntax::{Mdp, Scheduled, Scheduler, Term};

/// Checks a `formula` under each of the `settings`, and counts the result in the tally beside it.
///
/// Where Kleene's logic decides, there must be that verdict. Elsewhere there may be an error, or a
/// verdict that is the same whatever the missing values were.
pub(crate) fn assert_scheduled_verdict(
    mdp: &Mdp,
    formula: &Scheduled,
    settings: &mut [(Options, Tally)],
) {
    let model = Model::parse(&mdp.to_string()).unwrap_or_else(|error| panic!("{error}: {mdp}"));
    let file = formula.property_file();
    let properties = Properties::parse(&file).unwrap_or_else(|error| panic!("{error}: {file}"));
    let property = properties.iter().next().unwrap();
    let oracle = |completion| SchedulerOracle { mdp, formula, completion };
    let expected = oracle(None).truth(&[]);

    for (options, tally) in settings {
        let context = || format!("expected {expected:?} of\n{file}{mdp}{options:?}");
        let mut checker = Checker::new(&model, &properties, options.clone()).unwrap();
        let outcome = match checker.check(property) {
            Ok(outcome) => outcome,
            Err(error) => {
                let is_due = expected.is_none() && is_about_a_missing_value(&error);
                assert!(is_due, "{error}: {}", context());
                tally.errors += 1;
                continue;
            }
        };

        let agrees = |completion: Option<usize>| {
            let oracle = oracle(completion);
            let truth = if completion.is_some() { oracle.truth(&[]) } else { expected };
            truth.map(verdict).as_ref() == Some(&outcome.verdict)
                && has_its_witness(&oracle, &outcome, &model)
        };
        assert!(agrees(None) || (0..3).map(Some).all(agrees), "{outcome:?}: {}", context());

        let holds = outcome.verdict == Verdict::True;
        tally.held += usize::from(holds);
        tally.violated += usize::from(!holds);
        tally.add_work(checker.stats());

        let explanation = checker.explain(property, &outcome).unwrap();
        let has_nothing_to_show = holds && outcome.schedulers.is_empty();
        assert!(has_nothing_to_show || !explanation.lines.is_empty(), "{}", context());
    }
}

/// Whether the `outcome` has all the schedulers and states that it owes, and they give the rest its truth.
fn has_its_witness(oracle: &SchedulerOracle, outcome: &Outcome, model: &Model) -> bool {
    let holds = outcome.verdict == Verdict::True;
    let owing = if holds { "exists" } else { "forall" };
    let quantifiers = &oracle.formula.quantifiers;
    let owed = quantifiers.iter().take_while(|&&quantifier| quantifier == owing).count();
    if outcome.schedulers.len() != owed {
        return false;
    }

    let mut chosen = Vec::new();
    for scheduler in &outcome.schedulers {
        let choices = choices_of(scheduler, model);
        if !oracle.may_take(chosen.len(), &choices) {
            return false;
        }
        chosen.push(choices);
    }

    if owed < quantifiers.len() {
        return outcome.witness.is_empty() && (owed == 0 || oracle.truth(&chosen) == Some(holds));
    }
    let chain = oracle.mdp.under(&chosen);
    is_witnessed(&mut oracle.on(&chain), &oracle.formula.body, holds, outcome)
}

fn choices_of(scheduler: &hyperpctl::Scheduler, model: &Model) -> Scheduler {
    let mut choices = vec![0; model.states()];
    for (state, name) in scheduler.choices(model) {
        choices[state.index()] = name.strip_prefix('c').unwrap().parse().unwrap();
    }
    choices
}

/// Holds the `optimum` of a `term` over the schedulers of a `front`, and the schedulers that come with
/// it, against the values under all. Where one of those is missing, nothing is asserted. It gives
/// that optimum.
pub(crate) fn assert_optimum(
    mdp: &Mdp,
    front: &Scheduled,
    term: &Term,
    optimum: &str,
    tally: &mut Tally,
) -> Option<Number> {
    let oracle = SchedulerOracle { mdp, formula: front, completion: None };
    let value_under = |chosen: &[Scheduler]| oracle.on(&mdp.under(chosen)).value(term, &[]);
    let mut tuples = vec![Vec::new()];
    for index in 0..front.quantifiers.len() {
        let mut allowed = mdp.schedulers();
        allowed.retain(|scheduler| oracle.may_take(index, scheduler));
        let longer = |tuple: Vec<Scheduler>| {
            allowed.iter().map(move |next| [&tuple[..], std::slice::from_ref(next)].concat())
        };
        tuples = tuples.into_iter().flat_map(longer).collect();
    }
    let values = tuples.iter().map(|tuple| value_under(tuple)).collect::<Option<Vec<_>>>()?;
    let numbers = values.into_iter().filter(|value| *value != Number::Nan);
    let order = |left: &Number, right: &Number| left.compare(right).unwrap();
    let best = if optimum == "max" { numbers.max_by(order) } else { numbers.min_by(order) };
    let best = best.unwrap_or(Number::Nan);
    tally.finite += usize::from(best.finite().is_some());
    tally.infinite += usize::from(matches!(best, Number::Infinity | Number::NegativeInfinity));

    let model = Model::parse(&mdp.to_string()).unwrap();
    let file = front.file_of_optimum(optimum, term);
    let properties = Properties::parse(&file).unwrap_or_else(|error| panic!("{error}: {file}"));
    for (engine, exact) in [(Engine::Auto, false), (Engine::Auto, true), (Engine::Naive, true)] {
        let options = options(|options| options.engine = engine);
        let mut checker = Checker::new(&model, &properties, options).unwrap();
        let mut query = checker.query_of(properties.iter().next().unwrap()).unwrap().unwrap();
        query.exact = exact;
        let found =
            rows(&mut checker, &query).unwrap_or_else(|error| panic!("{error}: {file}{mdp}"));
        let [row] = &found[..] else { panic!("{found:?}: {file}{mdp}") };
        assert!(shows(&row.value, &best, exact), "{row:?} in place of {best:?}: {file}{mdp}");

        let chosen: Vec<Scheduler> =
            row.schedulers.iter().map(|own| choices_of(own, &model)).collect();
        let attains = || shows(&row.value, &value_under(&chosen).unwrap(), exact);
        assert!(
            best == Number::Nan || tuples.contains(&chosen) && attains(),
            "{row:?}: {file}{mdp}"
        );
    }
    Some(best)
}
