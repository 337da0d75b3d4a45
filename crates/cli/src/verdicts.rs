//! The output of `check`. Text shows each verdict or value as it comes, and JSON all of them at the end.

use hyperpctl::{Budget, Limit, Model, Outcome, Row, Scheduler, Verdict};
use serde_json::{Value, json};

use crate::bottleneck::Bottleneck;
use crate::output::Output;
use crate::row;
use crate::stats::RunStats;
use crate::status::Status;
use crate::supervise::Report;
use crate::terminal::{self, BAD, DOUBTFUL, GOOD, on_one_line, visible};

pub(crate) struct Verdicts {
    output: Output,
    is_json: bool,
    /// The names of all properties, in order.
    names: Vec<String>,
    /// The answers for the first of them.
    answers: Vec<Answer>,
    /// How many answers have been shown as text.
    shown: usize,
    stats: Option<RunStats>,
    /// It knows what a limit has stopped.
    budget: Budget,
}

struct Answer {
    /// A numeric property has none, unless a limit left it unknown.
    verdict: Option<Verdict>,
    /// The values of a numeric property.
    rows: Vec<ShownRow>,
    /// Each variable with its state's name.
    witness: Vec<(String, String)>,
    schedulers: Vec<ShownScheduler>,
    explanation: Vec<String>,
    /// What the limit stopped, if it struck during this very property.
    bottleneck: Option<Bottleneck>,
}

struct ShownScheduler {
    name: String,
    /// The name of each state that has several choices, with that of the one taken.
    choices: Vec<(String, String)>,
}

/// A value of a numeric property, in both forms of output.
struct ShownRow {
    json: Value,
    /// Its state, described; empty if it has none.
    state: String,
    value: String,
}

impl Verdicts {
    pub(crate) fn new(names: Vec<String>, is_json: bool, budget: Budget) -> Self {
        Self {
            output: Output::new(),
            is_json,
            names,
            answers: Vec::new(),
            shown: 0,
            stats: None,
            budget,
        }
    }

    /// Records the outcome of the next property.
    pub(crate) fn add(&mut self, outcome: &Outcome, model: &Model) {
        let mut answer = Answer::bare(Some(outcome.verdict.clone()));
        answer.add_schedulers(&outcome.schedulers, model);
        self.push(answer);
        self.add_states_to_last(outcome, model);
    }

    /// Records the states of the witness, for an `outcome` whose verdict was the last to be added.
    pub(crate) fn add_states_to_last(&mut self, outcome: &Outcome, model: &Model) {
        let answer = self.answers.last_mut().expect("a verdict precedes its witness");
        for (variable, state) in &outcome.witness {
            answer.witness.push((variable.clone(), model.state_name(*state)));
        }
    }

    /// Records the values of the next property, which are not all if a `limit` was reached.
    pub(crate) fn add_rows(&mut self, rows: &[Row], limit: Option<Limit>, model: &Model) {
        let mut answer = Answer::bare(limit.map(Verdict::Unknown));
        for row in rows {
            answer.add_schedulers(&row.schedulers, model);
            answer.rows.push(ShownRow {
                json: row::json(row, model),
                state: row.states.iter().map(|&state| model.describe(state)).collect(),
                value: row.value.to_string(),
            });
        }
        self.push(answer);
    }

    /// Records a value that belongs to no state.
    pub(crate) fn add_value(&mut self, value: &hyperpctl::Value) {
        let mut answer = Answer::bare(None);
        answer.rows.push(ShownRow {
            json: row::json_of(Vec::new(), value),
            state: String::new(),
            value: value.to_string(),
        });
        self.push(answer);
    }

    fn push(&mut self, mut answer: Answer) {
        // A limit that stays reached ends the later properties before they begin.
        let is_repeated = self.answers.last().is_some_and(|last| last.verdict == answer.verdict);
        if let Some(Verdict::Unknown(limit)) = &answer.verdict
            && !is_repeated
        {
            answer.bottleneck = Bottleneck::at(limit, &self.budget);
        }
        self.answers.push(answer);
    }

    pub(crate) fn explain_last(&mut self, lines: Vec<String>) {
        self.answers.last_mut().expect("a verdict precedes its explanation").explanation = lines;
    }

    pub(crate) fn set_stats(&mut self, stats: RunStats) {
        self.stats = Some(stats);
    }

    /// If the output is text, writes the answers that it lacks.
    pub(crate) fn show_new(&mut self) {
        if self.is_json {
            return;
        }
        for (name, answer) in self.names.iter().zip(&self.answers).skip(self.shown) {
            answer.show(name, &mut self.output);
        }
        self.shown = self.answers.len();
        self.output.flush();
    }

    fn json(&self) -> Value {
        let named = self.names.iter().zip(&self.answers);
        let results: Value = named.map(|(name, answer)| answer.json(name)).collect();

        let mut whole = json!({"results": results});
        if let Some(stats) = &self.stats {
            whole["stats"] = stats.json();
        }
        whole
    }

    /// The answers that a limit left unknown. Of several in a row with one limit, only the first is given.
    fn limits(&self) -> Vec<(&Limit, &Answer)> {
        let mut limits = Vec::new();
        for answer in &self.answers {
            if let Some(Verdict::Unknown(limit)) = &answer.verdict {
                limits.push((limit, answer));
            }
        }
        limits.dedup_by_key(|(limit, _)| *limit);
        limits
    }

    fn status(&self) -> Status {
        if self.answers.iter().any(|answer| answer.verdict == Some(Verdict::False)) {
            Status::Violated
        } else if self.limits().is_empty() {
            Status::Done
        } else {
            Status::Undecided
        }
    }
}

impl Report for Verdicts {
    fn finish(&mut self, final_limit: Option<&Limit>) -> Status {
        if let Some(limit) = final_limit {
            while self.answers.len() < self.names.len() {
                self.push(Answer::bare(Some(Verdict::Unknown(limit.clone()))));
            }
        }

        if self.is_json {
            self.output.line(self.json());
        } else {
            self.show_new();
            if let Some(stats) = &self.stats {
                self.output.write(stats.text());
            }
        }
        self.output.flush();

        for (limit, answer) in self.limits() {
            // The supervisor tells of the limit that ended the work.
            if Some(limit) != final_limit {
                terminal::fail(&limit.clone().into());
                if let Some(bottleneck) = &answer.bottleneck {
                    bottleneck.tell();
                }
            }
        }
        self.output.close(self.status())
    }
}

impl Answer {
    fn bare(verdict: Option<Verdict>) -> Self {
        Self {
            verdict,
            rows: Vec::new(),
            witness: Vec::new(),
            schedulers: Vec::new(),
            explanation: Vec::new(),
            bottleneck: None,
        }
    }

    fn add_schedulers(&mut self, schedulers: &[Scheduler], model: &Model) {
        for scheduler in schedulers {
            let choices =
                scheduler.choices(model).map(|(state, choice)| (model.state_name(state), choice));
            self.schedulers
                .push(ShownScheduler { name: scheduler.name.clone(), choices: choices.collect() });
        }
    }

    fn show(&self, name: &str, output: &mut Output) {
        let name = on_one_line(name);
        let name = visible(&name);
        let heading = match (&self.verdict, &self.rows[..]) {
            (None, [only]) => format!("{}:", only.value),
            (None, _) => "values:".to_owned(),
            (Some(Verdict::True), _) => output.styled(GOOD, "true:"),
            (Some(Verdict::False), _) => output.styled(BAD, "false:"),
            (Some(Verdict::Unknown(_)), _) => output.styled(DOUBTFUL, "unknown:"),
        };
        output.line(format_args!("{heading} {name}"));

        let is_in_heading = self.verdict.is_none() && self.rows.len() == 1;
        for row in self.rows.iter().filter(|_| !is_in_heading) {
            if row.state.is_empty() {
                output.line(format_args!("  {} so far", row.value));
            } else {
                output.line(format_args!("  {} in {}", row.value, visible(&row.state)));
            }
        }

        // An explanation starts with the witness.
        if self.explanation.is_empty() {
            for ShownScheduler { name, choices } in &self.schedulers {
                for (state, choice) in choices {
                    output.line(visible(&format!("  {name}({state}) = {choice}")));
                }
            }
            for (variable, state) in &self.witness {
                output.line(visible(&format!("  {variable} = {state}")));
            }
        }
        for line in &self.explanation {
            output.line(format_args!("  {}", visible(line)));
        }
    }

    fn json(&self, name: &str) -> Value {
        let mut result = json!({"name": name});
        if let Some(verdict) = &self.verdict {
            result["verdict"] = json!(verdict.name());
        }
        if !self.rows.is_empty() {
            result["rows"] = self.rows.iter().map(|row| row.json.clone()).collect();
        }
        if !self.witness.is_empty() {
            result["witness"] = self.witness.iter().cloned().collect();
        }
        if !self.explanation.is_empty() {
            result["explanation"] = json!(self.explanation);
        }
        if let Some(Verdict::Unknown(limit)) = &self.verdict {
            result["reason"] = json!(limit.to_string());
            result["limit"] = json!(limit.name());
        }
        if let Some(bottleneck) = &self.bottleneck {
            result["bottleneck"] = bottleneck.json();
        }
        for ShownScheduler { name, choices } in &self.schedulers {
            result["schedulers"][name] = choices.iter().cloned().collect();
        }
        result
    }
}
