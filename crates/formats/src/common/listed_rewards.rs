//! A model's reward structures, in the form in which the writers list them.

use hyperpctl_limits::Budget;
use hyperpctl_model::{
    MarkovModel, Notice, RewardCodes, RewardColumn, RewardPart, printed_by_storm,
};
use hyperpctl_number::{Rational, decimal_text};
use hyperpctl_text::Error;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::common::choice_matrix::ChoiceMatrix;

/// One structure.
pub(crate) struct ListedRewards {
    pub(crate) name: Option<String>,
    /// Its name or else its number, for the formats in which every structure needs a name.
    pub(crate) key: String,
    pub(crate) of_states: Amounts,
    /// For each row of the [`ChoiceMatrix`], the expected reward of its transition. No property depends on
    /// more than that, so each of the row's transitions is written with it.
    pub(crate) of_choices: Amounts,
}

/// The text of a number for each state, or for each row, by its index.
pub(crate) struct Amounts {
    codes: Vec<u32>,
    texts: Vec<String>,
}

impl Amounts {
    fn of(column: RewardColumn) -> Result<Self, Error> {
        let mut texts = Vec::new();
        for value in column.values {
            texts.push(exact_text(&value?));
        }
        Ok(Self { codes: column.codes, texts })
    }

    pub(crate) fn text(&self, index: u32) -> &str {
        &self.texts[self.codes[index as usize] as usize]
    }

    pub(crate) fn is_zero(&self, index: u32) -> bool {
        self.text(index) == "0"
    }

    /// The indices whose number is not 0, each with its text.
    pub(crate) fn nonzero(&self) -> impl Iterator<Item = (u32, &str)> {
        let indices = (0..self.codes.len() as u32).filter(|&index| !self.is_zero(index));
        indices.map(|index| (index, self.text(index)))
    }
}

/// A text that no reader takes for a printed double.
fn exact_text(value: &Rational) -> String {
    if *value < Rational::ZERO {
        return format!("-{}", exact_text(&-value));
    }
    let text = decimal_text(value);
    if printed_by_storm(&text, value).is_some() { value.to_string() } else { text }
}

/// The structures of `model`. One with a fault, or without a value in some state, is left out, with
/// a warning in `notices`.
pub(crate) fn list(
    model: &MarkovModel,
    notices: &mut Vec<Notice>,
    budget: &Budget,
) -> Result<Vec<ListedRewards>, Error> {
    let structures = model.reward_structures();
    let names: FxHashSet<&str> =
        structures.iter().filter_map(|each| each.name.as_deref()).collect();

    let mut listed = Vec::new();
    for (index, structure) in structures.iter().enumerate() {
        let key = match &structure.name {
            Some(name) => name.clone(),
            None => unused_name(index + 1, &names),
        };
        match list_one(model, index, &key, notices, budget) {
            Ok(rewards) => listed.push(rewards),
            Err(Error::Input(fault)) => notices.push(Notice::Warning(format!(
                "the reward structure \"{key}\" is left out, and any after it move up: {fault}"
            ))),
            Err(limit) => return Err(limit),
        }
    }
    Ok(listed)
}

fn unused_name(number: usize, names: &FxHashSet<&str>) -> String {
    let mut name = number.to_string();
    while names.contains(name.as_str()) {
        name.push('_');
    }
    name
}

fn list_one(
    model: &MarkovModel,
    index: usize,
    key: &str,
    notices: &mut Vec<Notice>,
    budget: &Budget,
) -> Result<ListedRewards, Error> {
    let own = model.rewards(index, RewardPart::State, budget)?;
    let matrix = ChoiceMatrix::of(model);
    let total = if matrix.is_mdp() {
        model.choice_rewards(index, budget)?
    } else {
        model.rewards(index, RewardPart::StateAndTransition, budget)?
    };
    let of_choices = Amounts::of(difference(matrix, &total, &own, budget)?)?;
    notices.extend(total.notices);

    let name = model.reward_structures()[index].name.clone();
    Ok(ListedRewards { name, key: key.to_owned(), of_states: Amounts::of(own)?, of_choices })
}

/// For each row, its `total` reward less its state's `own`.
fn difference(
    matrix: ChoiceMatrix,
    total: &RewardColumn,
    own: &RewardColumn,
    budget: &Budget,
) -> Result<RewardColumn, Error> {
    let mut codes = RewardCodes::default();
    let mut known = FxHashMap::default();
    let mut row_codes = Vec::with_capacity(total.codes.len());
    for row in matrix.all_rows() {
        budget.tick_unreported(row.index as usize)?;
        let state = row.origin.state;
        let pair = (total.codes[row.index as usize], own.codes[state as usize]);
        let total = total.get(row.index).map_err(Error::clone)?;
        let own = own.get(state).map_err(Error::clone)?;
        row_codes.push(*known.entry(pair).or_insert_with(|| codes.of(total - own)));
    }
    Ok(codes.into_column(row_codes))
}
