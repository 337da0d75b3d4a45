//! A model as PRISM and Storm export it: transitions, labels, states and rewards, in several files
//! or in one.

use std::path::{Path, PathBuf};

use hyperpctl_limits::Budget;
use hyperpctl_model::{
    Builder, Description, Label, MarkovModel, Origin, State, Type, Valuation, Value, Variable,
};
use hyperpctl_text::{Error, Source};

use super::rew::Context;
use super::sections::Sections;
use super::transitions::Transitions;
use super::{lab, reward_files, reward_paths, reward_sections, sta, transitions};
use crate::common::annotations::Annotations;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::file_name::companion;
use crate::common::lines::{Part, has_content};
use crate::common::model_type::ModelType;

/// The label of the initial states.
const INIT: &str = "init";
/// The variable that holds a state's number, where no file gives labels or variables.
const STATE_NUMBER: &str = "x";

/// The files that stand beside a `.tra`.
#[derive(Default)]
pub(crate) struct Companions {
    lab: Option<Source>,
    sta: Option<Source>,
    /// The path of the `.tra`, beside which there may be reward files.
    model: Option<PathBuf>,
}

impl Companions {
    pub(crate) fn beside(path: &Path, budget: &Budget) -> Result<Self, Error> {
        let read = |extension| match companion(path, extension)? {
            Some(path) => Source::read(&path, budget).map(Some),
            None => Ok(None),
        };
        Ok(Self { lab: read("lab")?, sta: read("sta")?, model: Some(path.to_owned()) })
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Source> {
        self.lab.iter().chain(&self.sta)
    }
}

pub(crate) fn read(
    source: &Source,
    companions: &Companions,
    mut builder: Builder,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let sections = Sections::of(source)?;
    if let Some(name) = sections.model_type {
        ModelType::read(source, name)?;
    }
    let transitions = transitions::read(Part { source, text: sections.transitions }, &mut builder)?;

    let labels = section_or_file(Part { source, text: sections.labels }, &companions.lab);
    let values = section_or_file(Part { source, text: sections.states }, &companions.sta);
    let description = if labels.is_none() && values.is_none() {
        implicit_description(&transitions)
    } else {
        read_description(source, &transitions, labels, values, budget)?
    };

    let dialect = transitions.dialect;
    let empty = builder.reward_table();
    let has_type =
        sections.model_type.is_some() || dialect.is_storms || dialect.model_type == ModelType::Mdp;
    let fault = |origin: Option<Origin>, mut message: String| {
        if origin.is_some() && !has_type {
            message.push_str("; if they are rates, this is a CTMC, which cannot be checked");
        }
        source.error_at(transitions.line_of(origin), message)
    };
    let mut model = builder.finish_by_choice(transitions.states, description, fault)?;

    let paths = companions.model.as_deref().map(reward_paths::beside).unwrap_or_default();
    if paths.is_empty() && sections.rewards.is_empty() {
        return Ok(model);
    }
    let context = Context { dialect, parallel: transitions.parallel(&empty, budget)?, empty };
    let structures = if sections.rewards.is_empty() {
        reward_files::structures(paths, context, model.choices(), budget)
    } else {
        let matrix = ChoiceMatrix::of(&model);
        reward_sections::structures(source, &sections.rewards, &context, matrix, budget)?
    };
    for structure in structures {
        model.add_reward_structure(structure);
    }
    Ok(model)
}

/// The file's own `section`, or if that is empty the file beside it.
fn section_or_file<'a>(section: Part<'a>, beside: &'a Option<Source>) -> Option<Part<'a>> {
    if has_content(section.text) { Some(section) } else { beside.as_ref().map(Part::whole) }
}

fn read_description(
    source: &Source,
    transitions: &Transitions,
    labels: Option<Part>,
    values: Option<Part>,
    budget: &Budget,
) -> Result<Description, Error> {
    let states = transitions.states;
    let mut annotations = Annotations::default();
    if let Some(labels) = labels {
        lab::read(labels, states, &mut annotations, budget)?;
    }
    for &state in &transitions.initial_states {
        annotations.mark_by_name(INIT, state);
    }
    annotations.mark_deadlocks();

    let mut values_source = source;
    if let Some(values) = values {
        sta::read(values, states, &mut annotations, budget)?;
        values_source = values.source;
    }
    annotations
        .finish(states, |state, fault| values_source.error(format_args!("state {state} {fault}")))
}

/// What PRISM assumes of transitions that come alone.
fn implicit_description(transitions: &Transitions) -> Description {
    let mut initial_states = transitions.initial_states.clone();
    if initial_states.is_empty() {
        initial_states.push(0);
    }

    let mut description = Description::default();
    description.labels.push(Label { name: INIT.to_owned(), states: initial_states });
    description.variables.push(Variable::stored(STATE_NUMBER, Type::Int));
    description.valuation = Some(Box::new(StateNumbers));
    description.implicit_names = vec![INIT.to_owned(), STATE_NUMBER.to_owned()];
    description
}

/// The values of [`STATE_NUMBER`].
struct StateNumbers;

impl Valuation for StateNumbers {
    fn value(&self, _variable: usize, state: State) -> Result<Value, Error> {
        Ok(Value::Int(state.into()))
    }
}
