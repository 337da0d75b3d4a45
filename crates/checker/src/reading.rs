//! What a property means on one model: which of its readings fits, and which states it is about.

use hyperpctl_engine::typed::Formula;
use hyperpctl_engine::{Assignments, Engine};
use hyperpctl_logic::{Expr, Kind, Reading, Statement, Vocabulary};
use hyperpctl_text::Error;

use crate::best_scheduler::closed_term;
use crate::resolve::{Names, Resolver, Typed};

const NO_INITIAL_STATE: &str = "a property of PRISM's is about the initial states, and no state of the model has the label `init`";

/// The reading in our language if it fits the model, and otherwise PRISM's if there is one.
pub(crate) fn fitting<'a>(statement: &'a Statement, names: &Names) -> &'a Reading {
    match &statement.second_reading {
        Some(second) if matches!(typed(&statement.reading, names), Err(Error::Input(_))) => second,
        _ => &statement.reading,
    }
}

/// The reading of a property as a formula or a term. No variable but PRISM's one run may be free.
pub(crate) fn typed(reading: &Reading, names: &Names) -> Result<Typed, Error> {
    let expr = names.expand(&reading.expr)?;
    let Some(initial) = &reading.initial else {
        if let Kind::BestScheduler(best) = &expr.kind {
            return Ok(Typed::Term(closed_term(best, names)?));
        }
        let mut resolver = Resolver::closed(names);
        let body = resolver.enter_schedulers(&expr)?;
        // A term has no truth for the quantifiers to decide, unless they are trivial.
        if matches!(expr.kind, Kind::QuantifyScheduler(..)) && names.has_choices() {
            return Ok(Typed::Formula(resolver.formula(body)?));
        }
        return resolver.typed(body);
    };

    let typed = Resolver::of_prism_run(names).typed(&expr)?;
    initial_states(initial, names)?;
    Ok(typed)
}

/// Refuses a model in which no state satisfies `initial`, since every property would hold in it.
pub(crate) fn require_initial_state(
    initial: &Expr,
    names: &Names,
    engine: &mut Engine,
) -> Result<(), Error> {
    let filter = initial_states(initial, names)?;
    match engine.find(Assignments { fixed: &[], open: 1, filter: &filter })? {
        Some(_) => Ok(()),
        None => Err(initial.span.error(NO_INITIAL_STATE)),
    }
}

/// The formula `initial`, resolved. The user did not write it, so an error does not speak of it.
pub(crate) fn initial_states(initial: &Expr, names: &Names) -> Result<Formula, Error> {
    let expanded = names.expand(initial)?;
    Resolver::of_prism_run(names)
        .formula(&expanded)
        .map_err(|_| initial.span.error(NO_INITIAL_STATE))
}
