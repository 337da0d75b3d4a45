//! Who is asked for a solution: the user's solver, and otherwise those that suit the structure.

use std::time::Instant;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_settings::{Meter, Reduction, Settings, SolverWork, Stage};
use hyperpctl_solver_host::{Solver, SparseRows, Status};

use super::dense::eliminate;
use super::propose::{Purpose, certified_solution, leaving};
use super::suitable::{OWN_ITERATIONS, candidates, is_hopeless};
use super::system::System;
use crate::numerics::{Approximation, Effort};
use crate::work::Work;

/// A certified solution, or why a solver gave none.
type Answer = Result<Approximation, String>;

/// The certified solution, or `None` if no solver gives one.
pub(super) fn solve(
    system: &System,
    effort: Effort,
    work: &mut Work,
) -> Result<Option<Approximation>, Limit> {
    let settings = work.settings;
    work.budget.enter(Phase::Solving);
    work.stats.systems += 1;

    let meter = &settings.meter;
    let unknowns = system.unknowns();
    meter.record(|readings| readings.unknowns = readings.unknowns.max(Some(unknowns)));

    let find_leaving = || meter.timed(Stage::Certify, || leaving(system));
    let mut stage = Stage::Solver;
    if let Some(solver) = &settings.solver {
        match ask(solver, stage, settings.max_iterations, system, find_leaving(), effort, work)? {
            Ok(solution) => return Ok(Some(solution)),
            Err(cause) => work.solver_failed(&solver.name, unknowns, &cause),
        }
        stage = Stage::Fallback;
    }

    let is_chosen_by_structure = settings.uses(Reduction::SolverChoice);
    if is_chosen_by_structure {
        work.totals.fire(Reduction::SolverChoice);
    }
    if let Some(rows) = system.matrix.rows()
        && is_chosen_by_structure
        && rows.size() <= settings.thresholds.dense_unknowns
    {
        return Ok(by_elimination(rows, stage, system, effort, work).ok());
    }

    // A certificate uses the vector up, and keeping a copy for a second try would raise the peak of memory.
    let leaving = find_leaving();
    let candidates = candidates(system, &leaving, settings);
    let mut unused = Some(leaving);
    for (failures, &candidate) in candidates.iter().enumerate() {
        if is_hopeless(candidate, failures, system, settings) {
            break;
        }
        let leaving = unused.take().unwrap_or_else(find_leaving);
        if let Ok(solution) =
            ask(&candidate.into(), stage, OWN_ITERATIONS, system, leaving, effort, work)?
        {
            return Ok(Some(solution));
        }
    }
    Ok(None)
}

/// The answer of elimination on a dense copy of the `rows`, which are those of the `system`.
fn by_elimination(
    rows: &SparseRows,
    stage: Stage,
    system: &System,
    effort: Effort,
    work: &mut Work,
) -> Answer {
    let Settings { meter, precision, .. } = work.settings;
    let start = Instant::now();
    count(meter, stage, |solver| {
        solver.calls += 1;
        solver.iterations += 1;
    });

    let mut proposer = |side: &[f64], _, _| Ok(eliminate(rows, side));
    let answer = meter.timed(stage, || {
        certified_solution(system, leaving(system), &mut proposer, effort, *precision)
    });
    work.stats.record_call("elimination", 1, start);
    answer
}

/// Adds to the solver's work, unless it is that of a fallback.
fn count(meter: &Meter, stage: Stage, add: impl FnOnce(&mut SolverWork)) {
    if let Stage::Solver = stage {
        meter.record(|readings| add(&mut readings.solver));
    }
}

fn ask(
    solver: &Solver,
    stage: Stage,
    max_iterations: u64,
    system: &System,
    leaving: Vec<f64>,
    effort: Effort,
    work: &mut Work,
) -> Result<Answer, Limit> {
    let Settings { meter, precision, .. } = work.settings;
    let mut session = solver.session(system.matrix);
    let mut stopped_after = None;
    let mut proposer = |side: &[f64], tolerance, purpose| {
        let start = Instant::now();
        count(meter, stage, |solver| solver.calls += 1);
        let attempt =
            meter.timed(stage, || session.solve(side, tolerance, max_iterations, work.budget));
        work.stats.record_call(&solver.name, attempt.iterations, start);
        count(meter, stage, |solver| {
            solver.matvecs += attempt.matvecs;
            if purpose == Purpose::Solution {
                solver.iterations = solver.iterations.saturating_add(attempt.iterations);
            }
        });

        if let Some(&breach) = attempt.breaches.first() {
            return Err(breach.to_owned());
        }
        match attempt.status {
            Status::Failed(cause) | Status::BadOption(cause) => return Err(cause),
            Status::Converged => {}
            // The answer may be good enough all the same, and the certificate will tell.
            _ => stopped_after = Some(attempt.iterations),
        }
        Ok(attempt.x)
    };
    let answer = meter.timed(Stage::Certify, || {
        certified_solution(system, leaving, &mut proposer, effort, *precision)
    });

    // A solver that was stopped by a limit has not failed.
    work.budget.check()?;
    Ok(match (answer, stopped_after) {
        (Err(_), Some(iterations)) => {
            Err(format!("it did not converge in {iterations} iterations"))
        }
        (answer, _) => answer,
    })
}
