//! One repetition of a configuration, and how it ended.

use hyperpctl::{Error, Limit};
use serde::Deserialize;
use serde_json::Value;

use crate::checker::Reply;
use crate::row::{Row, Status};
use crate::statistics::Statistics;

/// The verdict of a run that did not come to its end.
pub(crate) const UNKNOWN: &str = "unknown";

pub(crate) struct Run {
    pub(crate) status: Status,
    pub(crate) detail: String,
    /// Empty if the question is numeric.
    pub(crate) verdict: &'static str,
    /// What the checker printed.
    pub(crate) answer: Value,
    /// What `--stats` gave in that.
    pub(crate) stats: Statistics,
}

impl Run {
    /// What the `reply` to the configuration of this `row` tells.
    pub(crate) fn of(reply: Reply, row: &Row) -> Result<Self, Error> {
        refuse_interruption(&reply)?;
        let stats = Statistics::deserialize(&reply.answer["stats"]).unwrap_or_default();
        let status = status(&reply, &stats, row);
        Ok(Self {
            status,
            detail: detail(&reply, &stats, status),
            verdict: verdict(&reply),
            answer: reply.answer,
            stats,
        })
    }
}

/// An interruption is an error, as it is meant for the whole sweep.
pub(crate) fn refuse_interruption(reply: &Reply) -> Result<(), Error> {
    match first_limit(&reply.answer) {
        Some("interrupted") => Err(Limit::Interrupted.into()),
        _ => Ok(()),
    }
}

fn status(reply: &Reply, stats: &Statistics, row: &Row) -> Status {
    if reply.exit.is_none() {
        return Status::Timeout;
    }

    let failures = stats.solver_failures;
    if let Some(limit) = first_limit(&reply.answer) {
        // After a failure it is the fallback that meets the limit, which says nothing of the solver.
        let has_failed = row.names_solver() && failures.is_some_and(|count| count > 0);
        return match limit {
            _ if has_failed => Status::SolverFailed,
            "time" => Status::Timeout,
            "memory" => Status::Memory,
            _ => Status::Precision,
        };
    }

    let is_unused = row.names_solver() && stats.solver_work.is_some_and(|work| work.calls == 0);
    match (reply.code(), failures) {
        (Some(0 | 1), Some(0)) if is_unused => Status::SolverUnused,
        (Some(0 | 1), Some(0)) => Status::Ok,
        (Some(0 | 1), Some(_)) => Status::SolverFailed,
        (Some(2), _) => Status::Error,
        _ => Status::Crash,
    }
}

/// The name of the first limit that left a property undecided.
fn first_limit(answer: &Value) -> Option<&str> {
    answer["results"].as_array()?.iter().find_map(|result| result["limit"].as_str())
}

fn verdict(reply: &Reply) -> &'static str {
    let Some(results) = reply.answer["results"].as_array() else {
        return UNKNOWN;
    };
    if first_limit(&reply.answer).is_some() {
        return UNKNOWN;
    }

    let is_numeric = results.iter().all(|result| result["verdict"].is_null());
    match reply.code() {
        Some(0) if is_numeric => "",
        Some(0) => "true",
        Some(1) => "false",
        _ => UNKNOWN,
    }
}

fn detail(reply: &Reply, stats: &Statistics, status: Status) -> String {
    let complaint = &reply.complaint;
    let cause = match (status, reply.exit) {
        (Status::Crash, Some(exit)) => exit.to_string(),
        (Status::SolverFailed, _) => stats.first_solver_failure.clone().unwrap_or_default(),
        _ => String::new(),
    };

    if cause.is_empty() {
        complaint.clone()
    } else if complaint.is_empty() {
        cause
    } else if status == Status::Crash {
        format!("{cause}: {complaint}")
    } else {
        format!("{cause}; then {complaint}")
    }
}
