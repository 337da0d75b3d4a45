//! `hyperpctl info` and `hyperpctl convert`

use hyperpctl::{Error, Limit, Model, Phase, Properties};
use serde_json::json;

use crate::arguments::{Convert, Info};
use crate::input;
use crate::output::Output;
use crate::status::Status;
use crate::supervise::{Report, supervise};
use crate::terminal::{self, visible};

/// Output that is written whole, at the end.
#[derive(Default)]
struct Answer {
    text: String,
}

impl Report for Answer {
    fn finish(&mut self, limit: Option<&Limit>) -> Status {
        let status = Output::whole(&self.text);
        if limit.is_some() { Status::Undecided } else { status }
    }
}

pub(crate) fn info(arguments: Info) -> Result<Status, Error> {
    let mut answer = Answer::default();
    if arguments.json {
        // JSON is whole also if a limit strikes first.
        answer.text = "{}\n".to_owned();
    }

    supervise(&arguments.model.limits.budget(), answer, move |answer, budget| {
        let model = input::read_model(&arguments.model, &mut Properties::default(), 0, budget)?;
        answer.lock().text = if arguments.json { as_json(&model) } else { as_text(&model) };
        Ok(())
    })
}

pub(crate) fn convert(arguments: Convert) -> Result<Status, Error> {
    supervise(&arguments.model.limits.budget(), Answer::default(), move |_, budget| {
        let model = input::read_model(&arguments.model, &mut Properties::default(), 0, budget)?;

        budget.enter(Phase::Writing);
        let losses = model.save_with(&arguments.output, budget)?;
        terminal::tell(&losses);
        Ok(())
    })
}

fn as_json(model: &Model) -> String {
    let info = json!({
        "states": model.states(),
        "transitions": model.transitions(),
        "labels": model.labels().map(|(name, _states)| name).collect::<Vec<_>>(),
        "variables": model.variables().collect::<Vec<_>>(),
        "formulas": model.formulas().collect::<Vec<_>>(),
        "constants": model.constants().collect::<Vec<_>>(),
        "rewards": reward_structures(model).collect::<Vec<_>>(),
        "choices": model.choices(),
    });
    format!("{info}\n")
}

fn as_text(model: &Model) -> String {
    let labels = model.labels().map(|(name, states)| format!("{name} ({states})"));
    let is_mdp = model.choices() > model.states();
    let lines = [
        ("states", model.states().to_string()),
        ("choices", if is_mdp { model.choices().to_string() } else { String::new() }),
        ("transitions", model.transitions().to_string()),
        ("labels", listed(labels)),
        ("variables", listed(model.variables())),
        ("formulas", listed(model.formulas())),
        ("constants", listed(model.constants())),
        ("rewards", listed(reward_structures(model))),
    ];

    let mut text = String::new();
    for (label, content) in lines {
        if !content.is_empty() {
            text += &format!("{label:12} {content}\n");
        }
    }
    visible(&text)
}

/// What a formula calls each reward structure: its name, or else its number.
fn reward_structures(model: &Model) -> impl Iterator<Item = String> {
    model.reward_structures().enumerate().map(|(index, name)| match name {
        Some(name) => name.to_owned(),
        None => (index + 1).to_string(),
    })
}

fn listed(items: impl Iterator<Item = impl Into<String>>) -> String {
    items.map(Into::into).collect::<Vec<String>>().join(", ")
}
