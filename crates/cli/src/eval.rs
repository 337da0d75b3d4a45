//! `hyperpctl eval`

use hyperpctl::{Error, Query, Wording};

use crate::arguments::Eval;
use crate::choice::SolverChoice;
use crate::session::Session;
use crate::status::Status;
use crate::supervise::{Shared, supervise};
use crate::table::Table;
use crate::{input, watchdog};

pub(crate) fn run(arguments: Eval) -> Result<Status, Error> {
    let work = &arguments.work;
    // SAFETY: the command has started no thread yet.
    let choice =
        unsafe { SolverChoice::prepare(work.solving.named_solver(), &work.solving.plugins) }?;

    let file = input::read_properties(work.properties.as_deref())?;
    let mut query =
        Query::parse_with(&arguments.formula, arguments.filter.as_deref(), Wording::CommandLine)?;
    for range in &arguments.over {
        query.add_range(range)?;
    }
    query.exact = arguments.exact;
    query.extreme = arguments.extreme();

    let budget = arguments.model.limits.budget();
    supervise(&budget, Table::new(&arguments, budget.clone()), move |table, budget| {
        // Loading runs a plugin's code, so the time limit must cover it.
        let solver = choice.map(SolverChoice::load).transpose()?;
        let session = Session::open(&arguments.model, &arguments.work, file, solver, budget)?;
        evaluate(&arguments, &session, &query, table)
    })
}

fn evaluate(
    arguments: &Eval,
    session: &Session,
    query: &Query,
    table: &Shared<Table>,
) -> Result<(), Error> {
    if arguments.work.stats {
        table.lock().set_stats(session.stats.clone());
    }
    let model = &session.model;
    let mut checker = session.checker()?;
    let variables = checker.variables(query)?;
    table.lock().set_heading(variables, query.over_variables(), model);

    let result = checker.eval(query, |row| {
        let mut table = table.lock();
        table.add(&row, model);
        // Nobody reads the rest, which may be endless.
        if let Some(status) = table.status_if_closed() {
            watchdog::exit(status.code());
        }
    });

    // The statistics are of use at a limit too.
    let stats = session.close(&mut checker);
    if arguments.work.stats {
        table.lock().set_stats(stats);
    }
    result
}
