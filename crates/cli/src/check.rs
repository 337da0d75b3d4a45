//! `hyperpctl check`

use hyperpctl::{Budget, Checker, Error, Model, Properties, Property, Query};

use crate::arguments::Check;
use crate::choice::SolverChoice;
use crate::session::Session;
use crate::status::Status;
use crate::supervise::{Shared, supervise};
use crate::verdicts::Verdicts;
use crate::witnesses::{self, Witness};
use crate::{input, terminal};

pub(crate) fn run(arguments: Check) -> Result<Status, Error> {
    let work = &arguments.work;
    // SAFETY: the command has started no thread yet.
    let choice =
        unsafe { SolverChoice::prepare(work.solving.named_solver(), &work.solving.plugins) }?;

    if let Some(path) = &arguments.induced {
        Model::validate_output(path)?;
    }
    let file = input::read_properties(work.properties.as_deref())?;
    let properties = properties_to_check(&file, &arguments.formula)?;
    let names = properties.iter().map(|property| property.name().to_owned()).collect();
    let budget = arguments.model.limits.budget();
    let verdicts = Verdicts::new(names, work.json, budget.clone());

    supervise(&budget, verdicts, move |verdicts, budget| {
        // Loading runs a plugin's code, so the time limit must cover it.
        let solver = choice.map(SolverChoice::load).transpose()?;
        let session = Session::open(&arguments.model, &arguments.work, file, solver, budget)?;
        check_all(&arguments, &session, &properties, verdicts, budget)
    })
}

/// The properties of the file, and then those of the command line.
fn properties_to_check(file: &Properties, formulas: &[String]) -> Result<Vec<Property>, Error> {
    let mut properties: Vec<Property> = file.iter().cloned().collect();
    for formula in formulas {
        properties.push(Property::parse(formula)?);
    }

    if properties.is_empty() {
        return Err(Error::input(
            "there is no property to check; give a property file, or -f FORMULA",
        ));
    }
    Ok(properties)
}

fn check_all(
    arguments: &Check,
    session: &Session,
    properties: &[Property],
    verdicts: &Shared<Verdicts>,
    budget: &Budget,
) -> Result<(), Error> {
    if arguments.work.stats {
        verdicts.lock().set_stats(session.stats.clone());
    }
    let mut checker = session.checker()?;
    // A slip in the last property must not wait for the work on the others.
    let mut queries = Vec::new();
    for property in properties {
        queries.push(checker.query_of(property)?);
    }

    let mut witnesses = Vec::new();
    for (property, query) in properties.iter().zip(queries) {
        if let Some(mut query) = query {
            query.exact = arguments.exact;
            witnesses.push(evaluate_one(&session.model, &mut checker, &query, verdicts)?);
        } else {
            witnesses.push(check_one(arguments, &session.model, &mut checker, property, verdicts)?);
        }
    }

    let stats = session.close(&mut checker);
    if arguments.work.stats {
        verdicts.lock().set_stats(stats);
    }
    if let Some(path) = &arguments.induced {
        witnesses::save_induced(&witnesses, &checker, path, budget)?;
    }
    if let Some(path) = &arguments.dot {
        witnesses::draw(&witnesses, &checker, path)?;
    }
    Ok(())
}

/// Decides, explains and shows a property.
fn check_one(
    arguments: &Check,
    model: &Model,
    checker: &mut Checker,
    property: &Property,
    verdicts: &Shared<Verdicts>,
) -> Result<Witness, Error> {
    // A verdict is recorded as soon as it is known, so that it stands if a limit strikes during the
    // search for its states, or during the explanation.
    let mut is_recorded = false;
    let outcome = checker.check_with(property, |so_far| {
        verdicts.lock().add(so_far, model);
        is_recorded = true;
    })?;
    if is_recorded {
        verdicts.lock().add_states_to_last(&outcome, model);
    } else {
        verdicts.lock().add(&outcome, model);
    }

    let states = if arguments.brief {
        outcome.witness
    } else {
        let explanation = checker.explain(property, &outcome)?;
        let states = explanation.states_to_draw(&outcome).to_vec();
        terminal::tell(&explanation.notices);
        verdicts.lock().explain_last(explanation.lines);
        states
    };

    terminal::tell(&checker.take_notices());
    verdicts.lock().show_new();
    Ok(Witness { states, schedulers: outcome.schedulers })
}

/// Computes and shows the values of a numeric property.
fn evaluate_one(
    model: &Model,
    checker: &mut Checker,
    query: &Query,
    verdicts: &Shared<Verdicts>,
) -> Result<Witness, Error> {
    let mut rows = Vec::new();
    let limit = match checker.eval(query, |row| rows.push(row)) {
        Ok(()) => None,
        Err(Error::Limit(limit)) => Some(limit),
        Err(error) => return Err(error),
    };
    verdicts.lock().add_rows(&rows, limit, model);

    terminal::tell(&checker.take_notices());
    verdicts.lock().show_new();
    let schedulers = rows.into_iter().flat_map(|row| row.schedulers).collect();
    Ok(Witness { states: Vec::new(), schedulers })
}
