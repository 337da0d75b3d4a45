//! What a model has and a written file cannot hold.

use hyperpctl_model::{MarkovModel, State};

use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::listing::{has_stored_variables, states};
use crate::drn;
use crate::output::Output;

/// What `model` has and a file of this format lacks. Each ends the sentence "it does not hold …".
pub(crate) fn losses(model: &MarkovModel, output: Output) -> Vec<String> {
    let mut losses = Vec::new();
    if output == Output::Dot {
        return losses;
    }

    let is_named = |state: State| model.state_name(state) != state.to_string();
    if matches!(output, Output::Tra | Output::Drn) && states(model).any(is_named) {
        losses.push("the states' names".to_owned());
    }

    losses.extend(lost_actions(ChoiceMatrix::of(model), output));

    let is_table = matches!(output, Output::Table { .. });
    if is_table && has_stored_variables(model) {
        losses.push("variables".to_owned());
    }
    if is_table && !model.labels().is_empty() {
        losses.push("labels".to_owned());
    }
    if is_table && !model.reward_structures().is_empty() {
        losses.push("rewards".to_owned());
    }

    if !is_table && model.has_unordered_rewards() {
        losses
            .push("that no reward structure is the first; an `R` there should name one".to_owned());
    }

    if output == Output::Drn {
        losses.extend(lost_in_drn_alone(model));
    }

    let has_formulas = model.variables().iter().any(|variable| variable.derived);
    if has_formulas || !model.constants().is_empty() {
        losses.push("constants and formulas".to_owned());
    }

    for (index, label) in model.labels().iter().enumerate() {
        if !is_table && !model.label_gaps(index).is_empty() {
            losses.push(format!(
                "that the label \"{}\" has no value in some states; it is written as false there",
                label.name
            ));
        }
    }
    losses
}

fn lost_in_drn_alone(model: &MarkovModel) -> Vec<String> {
    let mut losses = Vec::new();
    if model.labels().iter().any(|label| label.states.is_empty()) {
        losses.push("labels that no state has".to_owned());
    }
    for name in model.reward_structures().iter().filter_map(|each| each.name.as_deref()) {
        let written = drn::structure_name(name);
        if written != name {
            losses.push(format!("the name \"{name}\"; that reward structure is `{written}` there"));
        }
    }
    losses
}

/// The actions that a file of this format lacks, if there are any.
fn lost_actions(matrix: ChoiceMatrix, output: Output) -> Option<String> {
    if !matrix.is_mdp() {
        return None;
    }

    if matches!(output, Output::Tra | Output::Drn) {
        let mut unfit = matrix.all_rows().filter(|row| row.plain_action().is_none());
        let action = unfit.find_map(|row| row.action())?;
        return Some(format!("actions that are not plain words, such as \"{action}\""));
    }

    let mut renamed = matrix.all_named_rows().filter(|(row, name)| row.action() != name.as_deref());
    let action = renamed.find_map(|(row, _)| row.action())?;
    Some(format!(
        "an action that does not tell a state's choices apart, such as \"{action}\"; those choices \
         are named by their numbers"
    ))
}
