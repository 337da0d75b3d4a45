//! `--stats`: one record, as JSON and as text.

use std::time::{Duration, Instant};

use hyperpctl::{Budget, Meter, Options, Readings, Solver, Stats, TermStats};
use hyperpctl_harness::{CertifiedValue, Statistics};
use serde_json::{Value, json};

use crate::terminal::{on_one_line, visible};

/// What a run costs. It can be shown at any moment, so also if the work is left running at a limit.
#[derive(Clone)]
pub(crate) struct RunStats {
    states: usize,
    transitions: usize,
    load_seconds: f64,
    loaded_at: Instant,
    /// The solver that was named, if any.
    solver: Option<Solver>,
    meter: Meter,
    budget: Budget,
    /// Absent until the work has ended.
    end: Option<End>,
}

#[derive(Clone)]
struct End {
    /// The time after the input was read.
    seconds: f64,
    is_at_limit: bool,
    work: Stats,
}

impl RunStats {
    /// The record for work with these `options`, on an input that has just been read.
    pub(crate) fn begin(
        states: usize,
        transitions: usize,
        load_time: Duration,
        options: &Options,
    ) -> Self {
        Self {
            states,
            transitions,
            load_seconds: load_time.as_secs_f64(),
            loaded_at: Instant::now(),
            solver: options.solver.clone(),
            meter: options.meter.clone(),
            budget: options.budget.clone(),
            end: None,
        }
    }

    pub(crate) fn end(self, work: Stats) -> Self {
        let end = End { seconds: self.seconds(), is_at_limit: self.budget.check().is_err(), work };
        Self { end: Some(end), ..self }
    }

    pub(crate) fn json(&self) -> Value {
        let work = self.work();
        let readings = self.meter.read();
        let first_value = readings.first_value.map(|bounds| CertifiedValue {
            value: bounds.middle(),
            lower: bounds.lower,
            upper: bounds.upper,
        });
        json!(Statistics {
            states: Some(self.states as u64),
            transitions: Some(self.transitions as u64),
            load_seconds: Some(self.load_seconds),
            seconds: Some(self.seconds()),
            solver: self.solver_name().to_owned(),
            solver_origin: self.solver_origin(),
            solve_seconds: work.map(Stats::solve_seconds),
            iterations: work.map(Stats::iterations),
            solver_failures: Some(readings.solver_failures),
            error_bound: work.map(Stats::error_bound),
            structural_comparisons: work.map(|work| work.structural_comparisons),
            exact_comparisons: work.map(|work| work.exact_comparisons),
            peak_mb: Some(peak_megabytes()),
            terms: self.terms().to_vec(),
            unknowns: readings.unknowns.map(|unknowns| unknowns as u64),
            product: readings.product.map(|form| form.name().to_owned()),
            build_seconds: Some(readings.build_seconds),
            certify_seconds: Some(readings.certify_seconds),
            phase: self.phase().map(str::to_owned),
            solver_work: Some(readings.solver),
            first_value,
            digit_comparisons: work.map(|work| work.digit_comparisons),
            scheduler_nodes: work.map(|work| work.scheduler_nodes),
            schedulers_checked: work.map(|work| work.schedulers_checked),
            reductions: work.map(names_of_fired),
            first_solver_failure: work.and_then(first_solver_failure),
        })
    }

    /// Labelled lines, after an empty one.
    pub(crate) fn text(&self) -> String {
        let mut text = String::from("\n");
        let mut line = |label: &str, content: String| text += &format!("{label:13}{content}\n");
        let readings = self.meter.read();

        line("model", self.model_line());
        for term in self.terms() {
            line("term", format!("{:.100}", on_one_line(&term.term)));
            line("  states", states_line(term));
            line("  work", work_line(term));
        }
        line("solver", self.solver_line(&readings));
        if let Some(work) = self.work() {
            line("ties", ties_line(work));
            if work.scheduler_nodes > 0 || work.schedulers_checked > 0 {
                line("schedulers", schedulers_line(work));
            }
            line("reductions", reductions_line(work));
        }
        line("total", self.total_line(&readings));

        visible(&text)
    }

    fn work(&self) -> Option<&Stats> {
        self.end.as_ref().map(|end| &end.work)
    }

    fn terms(&self) -> &[TermStats] {
        self.work().map_or(&[], |work| &work.terms)
    }

    fn seconds(&self) -> f64 {
        match &self.end {
            Some(end) => end.seconds,
            None => self.loaded_at.elapsed().as_secs_f64(),
        }
    }

    /// What the work was doing when a limit stopped it.
    fn phase(&self) -> Option<&'static str> {
        match &self.end {
            Some(end) if !end.is_at_limit => None,
            _ => Some(self.budget.progress().phase),
        }
    }

    fn solver_name(&self) -> &str {
        match &self.solver {
            Some(solver) => &solver.name,
            None => "auto",
        }
    }

    fn solver_origin(&self) -> String {
        match &self.solver {
            Some(solver) => solver.origin(),
            None => "built-in".to_owned(),
        }
    }

    fn model_line(&self) -> String {
        let Self { states, transitions, load_seconds, .. } = self;
        format!("{states} states, {transitions} transitions, read in {load_seconds:.3} s")
    }

    fn solver_line(&self, readings: &Readings) -> String {
        let name = self.solver_name();
        let origin = on_one_line(&self.solver_origin());
        let iterations = readings.solver.iterations;
        let failures = readings.solver_failures;
        let seconds = readings.solver.seconds;
        format!("{name} ({origin}): {iterations} iterations, {failures} failures, {seconds:.3} s")
    }

    fn total_line(&self, readings: &Readings) -> String {
        let Readings { build_seconds, certify_seconds, .. } = readings;
        let mut line = format!(
            "{:.3} s after reading ({build_seconds:.3} s to build, {certify_seconds:.3} s to certify), {:.0} MB at most",
            self.seconds(),
            peak_megabytes()
        );
        if let Some(phase) = self.phase() {
            line += &format!(", stopped while {phase}");
        }
        line
    }
}

fn peak_megabytes() -> f64 {
    hyperpctl_limits::peak_bytes() as f64 / (1024.0 * 1024.0)
}

fn names_of_fired(work: &Stats) -> Vec<String> {
    work.fired().into_iter().map(|reduction| reduction.name().to_owned()).collect()
}

fn first_solver_failure(work: &Stats) -> Option<String> {
    Some(work.first_solver_failure.as_ref()?.to_string())
}

fn reductions_line(work: &Stats) -> String {
    let names = names_of_fired(work);
    if names.is_empty() { "none fired".to_owned() } else { names.join(", ") }
}

fn ties_line(work: &Stats) -> String {
    let structural = work.structural_comparisons;
    let exact = work.exact_comparisons;
    let mut line = format!("{structural} settled by structure, {exact} by exact arithmetic");
    if work.digit_comparisons > 0 {
        line += &format!(", {} by more digits", work.digit_comparisons);
    }
    line
}

fn schedulers_line(work: &Stats) -> String {
    let nodes = work.scheduler_nodes;
    let checked = work.schedulers_checked;
    format!("{nodes} nodes of the search, {checked} checked as chains")
}

/// A count that may be too large for an integer.
fn count(value: f64) -> String {
    if value < 1e15 { value.to_string() } else { format!("{:e}", value.min(f64::MAX)) }
}

fn states_line(term: &TermStats) -> String {
    let TermStats { arity, states, .. } = term;
    let full = count(term.full_states);
    let reached = count(term.reached_states);

    if term.is_split {
        return format!(
            "arity {arity}: {full} in full, {reached} reached, split by run on {states}"
        );
    }
    let mut line =
        format!("arity {arity}: {full} in full, {reached} reached, {states} after lumping");
    if term.matrix_free {
        line += ", matrix-free";
    }
    if let Some(automaton_states) = term.automaton_states {
        line += &format!(", times {automaton_states} of an automaton");
    }
    if let Some(exact_states) = term.exact_states {
        line += &format!(", {exact_states} lumped for exact work");
    }
    line
}

fn work_line(term: &TermStats) -> String {
    let TermStats { systems, iterations, steps, error_bound, seconds, .. } = term;
    let method = if !term.solvers.is_empty() {
        format!("{}, {systems} system(s), {iterations} iterations", term.solvers.join(" and "))
    } else if *steps > 0 {
        format!("{steps} steps")
    } else {
        "no solver".to_owned()
    };
    format!("{method}, error at most {error_bound:.1e}, {seconds:.3} s")
}
