//! Finds the rows of a query: all of them, or one that attains an extreme.

use hyperpctl_engine::typed::{Extreme, Formula, Operator, Term};
use hyperpctl_engine::{Assignments, Engine, Extended, OpenTies, PreparedTerm};
use hyperpctl_logic::Connective;
use hyperpctl_model::State;
use hyperpctl_number::Rational;
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::Error;

/// A query at one combination of values of its ranges.
pub(super) struct Variant {
    /// Those values.
    pub(super) over: Vec<String>,
    /// A formula is given as its indicator.
    pub(super) subject: Term,
    pub(super) filter: Formula,
}

/// Calls `found` with the states of each row and the index of its variant, in the states' order.
pub(super) fn each(
    variants: &[Variant],
    variables: usize,
    engine: &mut Engine,
    mut found: impl FnMut(&mut Engine, &[State], usize) -> Result<(), Error>,
) -> Result<(), Error> {
    // Where there are several variants, an assignment is listed if any of them has it.
    let mut own_filters = Vec::new();
    for variant in variants {
        let is_needed = variants.len() > 1 && !matches!(variant.filter, Formula::Constant(true));
        let indicator = || Term::Indicator(Box::new(variant.filter.clone()));
        own_filters.push(is_needed.then(|| engine.prepare(&indicator(), variables)));
    }
    let filter = any(variants.iter().map(|variant| variant.filter.clone()));

    engine.begin_listing(Assignments { fixed: &[], open: variables, filter: &filter })?;
    while let Some(states) = engine.next_listed()? {
        for (index, own_filter) in own_filters.iter().enumerate() {
            let is_admitted = match own_filter {
                Some(own) => holds(*own, &states, engine)?,
                None => true,
            };
            if is_admitted {
                found(engine, &states, index)?;
            }
        }
    }
    Ok(())
}

/// The states of a row that attains the extreme, and the index of its variant. `nan` does not count.
/// With `ties`, some may be left open there.
pub(super) fn extreme(
    variants: &[Variant],
    variables: usize,
    which: Extreme,
    mut ties: Option<&mut OpenTies>,
    engine: &mut Engine,
) -> Result<Option<(Vec<State>, usize)>, Error> {
    if let [only] = variants {
        let among = Assignments { fixed: &[], open: variables, filter: &only.filter };
        let states = engine.extreme_but_for_ties(among, &only.subject, which, ties)?;
        return Ok(states.map(|states| (states, 0)));
    }

    // The states are those at which the best of the variants that count there is best.
    let (operator, worst) = match which {
        Extreme::Min => (Operator::Min, NonFinite::Infinity),
        Extreme::Max => (Operator::Max, NonFinite::NegativeInfinity),
    };
    let mut conditions = Vec::new();
    let mut values = vec![Term::NonFinite(worst)];
    for Variant { subject, filter, .. } in variants {
        let is_number = Formula::IsNumber(Box::new(subject.clone()));
        let counts = Formula::all(vec![filter.clone(), is_number]);
        let branches = [subject.clone(), Term::NonFinite(worst)];
        values.push(Term::Conditional(Box::new(counts.clone()), Box::new(branches)));
        conditions.push(counts);
    }
    let filter = any(conditions.iter().cloned());
    let among = Assignments { fixed: &[], open: variables, filter: &filter };
    let best_value = Term::Combine(operator, values);
    let Some(states) =
        engine.extreme_but_for_ties(among, &best_value, which, ties.as_deref_mut())?
    else {
        return Ok(None);
    };

    let mut best: Option<usize> = None;
    for (index, counts) in conditions.iter().enumerate() {
        if engine.find(Assignments { fixed: &states, open: 0, filter: counts })?.is_none() {
            continue;
        }
        let is_better = match best {
            None => true,
            Some(best) => {
                let terms = [&variants[index].subject, &variants[best].subject];
                engine.beats(terms, &states, which, ties.as_deref_mut())?
            }
        };
        if is_better {
            best = Some(index);
        }
    }
    Ok(best.map(|best| (states, best)))
}

/// The truth of the formula that has this `indicator`.
pub(super) fn holds(
    indicator: PreparedTerm,
    states: &[State],
    engine: &mut Engine,
) -> Result<bool, Error> {
    Ok(engine.exact(indicator, states)? == Extended::Finite(Rational::ONE.into()))
}

fn any(formulas: impl Iterator<Item = Formula>) -> Formula {
    Formula::Connect(Connective::Or, formulas.chain([Formula::Constant(false)]).collect())
}
