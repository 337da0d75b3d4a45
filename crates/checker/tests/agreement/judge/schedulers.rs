//! Verdicts and witnesses under scheduler quantifiers.

use hyperpctl::{Checker, Model, Options, Outcome, Properties, Verdict};

use super::tally::Tally;
use super::verdicts::{is_about_a_missing_value, is_witnessed, verdict};
use crate::oracle::SchedulerOracle;
use crate::syntax::{Mdp, Scheduled, Scheduler};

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
        let mut choices: Scheduler = vec![0; model.states()];
        for (state, name) in scheduler.choices(model) {
            choices[state.index()] = name.strip_prefix('c').unwrap().parse().unwrap();
        }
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
