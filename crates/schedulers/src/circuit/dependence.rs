//! Which parts of a formula depend on the schedulers, and through which runs.

use hyperpctl_engine::typed::{Formula, Measure, Term};
use hyperpctl_logic::{Connective, Quantifier, Relation};
use hyperpctl_model::State;
use hyperpctl_quantity::Form;

use super::node::{Junction, Run, Runs};

/// Whether a measure's own runs follow their schedulers.
fn is_scheduled(measure: &Measure) -> bool {
    !measure.free.is_empty() && !matches!(measure.form, Form::Optimal(_))
}

fn depends(measure: &Measure) -> bool {
    is_scheduled(measure) || measure.operands.iter().any(formula_depends)
}

pub(super) fn formula_depends(formula: &Formula) -> bool {
    formula.outermost_measures().into_iter().any(depends) || !formula.shown().is_empty()
}

pub(super) fn term_depends(term: &Term) -> bool {
    term.outermost_measures().into_iter().any(depends) || !term.shown().is_empty()
}

/// The runs that a `formula` depends on, if the variables in scope have these `states`.
pub(super) fn runs(formula: &Formula, states: &[State]) -> Runs {
    let mut runs = Vec::new();
    // These include the sequences within a measure, whose runs start wherever that one's can come.
    for shows in formula.shown() {
        let Some(&start) = states.get(shows.start) else {
            return Runs::All;
        };
        runs.push(Run { start, horizon: None, term: None });
    }
    for measure in formula.outermost_measures().into_iter().filter(|measure| depends(measure)) {
        if !stays_with_runs(measure, states.len()) {
            return Runs::All;
        }
        // A nested measure looks further than the last step of the one around it.
        let horizon =
            measure.form.horizon().filter(|_| !measure.operands.iter().any(formula_depends));
        runs.extend(measure.free.iter().map(|&var| Run {
            start: states[var],
            horizon,
            term: None,
        }));
    }
    Runs::These(runs)
}

/// Whether all that a `measure` asks of the schedulers is about what their runs reach from the first
/// so many `variables`. A best case takes other choices, and an inner quantifier other starts.
fn stays_with_runs(measure: &Measure, variables: usize) -> bool {
    let mut nested = measure
        .operands
        .iter()
        .flat_map(Formula::outermost_measures)
        .filter(|inner| depends(inner));
    is_scheduled(measure)
        && measure.free.iter().all(|&var| var < variables)
        && nested.all(|inner| stays_with_runs(inner, variables))
}

/// A formula that depends on no scheduler, and holds wherever some give `formula` this `truth`.
pub(super) fn possibly(formula: &Formula, truth: bool) -> Formula {
    match formula {
        _ if !formula_depends(formula) => {
            if truth {
                formula.clone()
            } else {
                formula.clone().negated()
            }
        }
        Formula::Not(operand) => possibly(operand, !truth),
        Formula::Connect(connective, operands) if *connective != Connective::Iff => {
            let (junction, parts) = parts_for(*connective, operands, truth);
            let connective = match junction {
                Junction::And => Connective::And,
                Junction::Or => Connective::Or,
            };
            Formula::Connect(
                connective,
                parts.map(|(operand, truth)| possibly(operand, truth)).collect(),
            )
        }
        Formula::Quantify(quantifier, var, body) => {
            let needs_one = (*quantifier == Quantifier::Exists) == truth;
            let quantifier = if needs_one { Quantifier::Exists } else { Quantifier::Forall };
            Formula::Quantify(quantifier, *var, Box::new(possibly(body, truth)))
        }
        _ => Formula::Constant(true),
    }
}

/// What it takes for `&`, `|` or `->` to have a `truth`: whether all parts are needed or any will do,
/// and each operand with the truth that it is to have.
pub(super) fn parts_for(
    connective: Connective,
    operands: &[Formula],
    truth: bool,
) -> (Junction, impl Iterator<Item = (&Formula, bool)>) {
    let is_premise =
        move |index: usize| connective == Connective::Implies && index + 1 < operands.len();
    let parts = operands
        .iter()
        .enumerate()
        .map(move |(index, operand)| (operand, truth != is_premise(index)));
    let junction = if connective == Connective::And { Junction::And } else { Junction::Or };
    (junction.for_truth(truth), parts)
}

/// The relation in which two sides stand, if comparing them by this `relation` has this `truth`.
pub(super) fn relation_for(relation: Relation, truth: bool) -> Relation {
    if truth { relation } else { relation.negated() }
}
