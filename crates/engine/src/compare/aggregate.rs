//! One number from the values of a term in many states.

use hyperpctl_logic::Aggregate;
use hyperpctl_model::{MarkovModel, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::{Error, Span};

use crate::compare::extended;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::bounds;
use crate::formula::operator::Operator;
use crate::formula::reason::Reason;
use crate::formula::truth::Truth;

/// The states in which a filter with these `truths` holds, or why it is open in one.
pub(crate) fn admitted_states(
    truths: impl IntoIterator<Item = Truth>,
) -> Result<Vec<State>, Reason> {
    let mut states = Vec::new();
    for (truth, state) in truths.into_iter().zip(0..) {
        match truth {
            Truth::False => {}
            Truth::Open(reason) => return Err(reason),
            Truth::True => states.push(state),
        }
    }
    Ok(states)
}

/// Those of the states that a filter has `admitted` whose values the `aggregate` needs.
pub(crate) fn needed_states(
    aggregate: Aggregate,
    admitted: Vec<State>,
    span: &Span,
    model: &MarkovModel,
) -> Result<Vec<State>, Error> {
    match (aggregate, admitted.len()) {
        (Aggregate::First | Aggregate::Only, 0) => {
            Err(span.error("no state satisfies this filter"))
        }
        (Aggregate::Only, count @ 2..) => {
            Err(span
                .error(format_args!("this filter must select one state, and it selects {count}")))
        }
        // PRISM orders states by their variables' values. Names give an order of their own.
        (Aggregate::First, _) if model.given_state_names().next().is_none() => {
            let values = |&state: &State| -> Vec<Rational> {
                model.values_of(state).map(|(_, value)| value.as_number()).collect()
            };
            Ok(Vec::from_iter(admitted.into_iter().min_by_key(values)))
        }
        (Aggregate::First, _) => Ok(vec![admitted[0]]),
        (Aggregate::Only | Aggregate::Sum | Aggregate::Min | Aggregate::Max, _) => Ok(admitted),
    }
}

/// The operator that joins the values of an `aggregate`, and its value over nothing.
pub(crate) fn operator(aggregate: Aggregate) -> (Operator, Ground) {
    match aggregate {
        Aggregate::Sum | Aggregate::First | Aggregate::Only => {
            (Operator::Add, Rational::ZERO.into())
        }
        Aggregate::Min => (Operator::Min, Ground::NonFinite(NonFinite::Infinity)),
        Aggregate::Max => (Operator::Max, Ground::NonFinite(NonFinite::NegativeInfinity)),
    }
}

/// Bounds on the `aggregate` of so many values, each of which is within these `bounds`.
pub(crate) fn of_equals(aggregate: Aggregate, count: usize, bounds: Enclosure) -> Enclosure {
    match operator(aggregate) {
        (Operator::Add, _) => {
            bounds::combine(Operator::Multiply, Enclosure::point(count as f64), bounds)
        }
        _ => bounds,
    }
}

/// The `aggregate` of the `values` in the states that it needs.
pub(crate) fn join(
    aggregate: Aggregate,
    mut values: Vec<Ground>,
    context: &mut Context,
) -> Result<Ground, Error> {
    let (operator, neutral) = operator(aggregate);
    if operator != Operator::Add {
        values = contenders(values, operator, context)?;
    }
    values.push(neutral);
    extended::combine(operator, values, context)
}

/// Drops the values that bounds show to be beaten, so that none of them is ever solved for. One that
/// is `nan`, or is missing, has bounds that hold everything, and stays.
fn contenders(
    values: Vec<Ground>,
    operator: Operator,
    context: &mut Context,
) -> Result<Vec<Ground>, Error> {
    let mut bounds = Vec::with_capacity(values.len());
    for value in &values {
        let own = value.enclosure(&mut context.store, &context.budget)?;
        bounds.push(if operator == Operator::Min { -own } else { own });
    }
    let best_lower = bounds.iter().map(|bounds| bounds.lower).fold(f64::NEG_INFINITY, f64::max);
    Ok(values
        .into_iter()
        .zip(bounds)
        .filter(|(_, bounds)| bounds.upper >= best_lower)
        .map(|(value, _)| value)
        .collect())
}
