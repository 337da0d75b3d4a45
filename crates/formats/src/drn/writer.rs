//! Writing Storm's direct encoding.

use std::borrow::Cow;
use std::io::{self, Write};

use hyperpctl_model::{MarkovModel, printed_by_storm};

use super::valuations;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::listed_rewards::{Amounts, ListedRewards};
use crate::common::listing::{labels_by_state, probability_texts, states};
use crate::common::words::spelt;

pub(crate) fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    let matrix = ChoiceMatrix::of(model);
    let labels_by_state = labels_by_state(model);

    // A decimal that Storm could have printed for another number is written as a fraction.
    let mut probabilities = probability_texts(matrix);
    for (text, value) in probabilities.iter_mut().zip(matrix.rows.probabilities()) {
        if printed_by_storm(text, value).is_some() {
            *text = value.to_string();
        }
    }

    let model_type = if matrix.is_mdp() { "MDP" } else { "DTMC" };
    writeln!(out, "@type: {model_type}\n@value_type: rational\n@parameters\n\n@reward_models")?;
    // Storm keeps one structure of each name, so only the first without a name can stay so.
    let first_unnamed = rewards.iter().position(|structure| structure.name.is_none());
    for (index, structure) in rewards.iter().enumerate() {
        let name = if first_unnamed == Some(index) { "" } else { &structure.key };
        write!(out, "{} ", structure_name(name))?;
    }
    writeln!(out, "\n@nr_states\n{}", matrix.states())?;
    writeln!(out, "@nr_choices\n{}\n@model", matrix.row_count())?;

    for state in states(model) {
        write!(out, "state {state}")?;
        write_rewards(rewards.iter().map(|structure| &structure.of_states), state, out)?;
        for &label in &labels_by_state[state as usize] {
            write!(out, " {}", spelt(&model.labels()[label].name))?;
        }
        writeln!(out)?;
        valuations::write(model, state, out)?;

        for row in matrix.rows_of(state) {
            match row.plain_action() {
                Some(action) => write!(out, "\taction {action}")?,
                None => write!(out, "\taction {}", row.origin.choice)?,
            }
            write_rewards(rewards.iter().map(|structure| &structure.of_choices), row.index, out)?;
            writeln!(out)?;
            for (to, weight) in row.transitions() {
                writeln!(out, "\t\t{to} : {}", probabilities[weight.index()])?;
            }
        }
    }
    Ok(())
}

/// `name` as the header can hold it, which knows no quotes.
pub(crate) fn structure_name(name: &str) -> Cow<'_, str> {
    let is_unfit = |c: char| !c.is_alphanumeric() && !"_-.".contains(c);
    if name.contains(is_unfit) { name.replace(is_unfit, "_").into() } else { name.into() }
}

fn write_rewards<'a>(
    structures: impl Iterator<Item = &'a Amounts>,
    index: u32,
    out: &mut dyn Write,
) -> io::Result<()> {
    let rewards: Vec<&str> = structures.map(|amounts| amounts.text(index)).collect();
    if rewards.is_empty() { Ok(()) } else { write!(out, " [{}]", rewards.join(", ")) }
}
