//! A program's reward structures, as columns over its reachable states that are filled on demand.

pub(crate) mod evaluator;

use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_model::{
    Chain, Choices, RewardCodes, RewardColumn, RewardPart, RewardSource, RewardStructure, State,
    Weight,
};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use self::evaluator::{Evaluator, Explored, Taken};
use crate::fault::{Fault, warning};
use crate::layout::Layout;
use crate::program::{RewardItems, Rewards};

/// The model's structure for each of the program's `blocks`.
pub(crate) fn structures(blocks: Vec<Rewards>, explored: Explored) -> Vec<RewardStructure> {
    let explored = Arc::new(explored);
    let mut structures = Vec::new();
    for Rewards { name, items } in blocks {
        structures.push(match items {
            Ok(items) => RewardStructure::new(name, Block { items, explored: explored.clone() }),
            Err(fault) => RewardStructure::faulty(name, fault),
        });
    }
    structures
}

struct Block {
    items: RewardItems,
    explored: Arc<Explored>,
}

impl RewardSource for Block {
    fn column(&self, part: RewardPart, _: &Chain, budget: &Budget) -> Result<RewardColumn, Error> {
        let Explored { layout, states, .. } = &*self.explored;
        let mut evaluator = Evaluator::new(&self.items, part, &self.explored);

        let mut column = ColumnBuilder::new(layout, states.len());
        for (number, state) in states.iter().enumerate() {
            budget.tick_unreported(number)?;
            let reward = evaluator.reward(state);
            column.push(reward, state, &evaluator);
        }
        Ok(column.finish(&self.items, &evaluator))
    }

    fn choice_column(&self, choices: &Choices, budget: &Budget) -> Result<RewardColumn, Error> {
        let Explored { layout, states, .. } = &*self.explored;
        let mut evaluator =
            Evaluator::new(&self.items, RewardPart::StateAndTransition, &self.explored);

        let mut column = ColumnBuilder::new(layout, choices.count());
        for (number, state) in states.iter().enumerate() {
            budget.tick_unreported(number)?;
            let number = number as State;
            for choice in choices.of(number) {
                let reward = evaluator.choice_reward(state, Taken::of(choices, number, choice));
                column.push(reward, state, &evaluator);
            }
        }
        Ok(column.finish(&self.items, &evaluator))
    }
}

/// A column in the making.
struct ColumnBuilder<'a> {
    layout: &'a Layout,
    codes: RewardCodes,
    code_of_reward: FxHashMap<Weight, u32>,
    /// An expression is told from the others by where its text lies.
    code_of_gap: FxHashMap<*const str, u32>,
    column: Vec<u32>,
}

impl<'a> ColumnBuilder<'a> {
    fn new(layout: &'a Layout, length: usize) -> Self {
        Self {
            layout,
            codes: RewardCodes::default(),
            code_of_reward: FxHashMap::default(),
            code_of_gap: FxHashMap::default(),
            column: Vec::with_capacity(length),
        }
    }

    /// Appends the `reward` of `state` or of one of its choices.
    #[inline]
    fn push(&mut self, reward: Result<Weight, Fault>, state: &[u64], evaluator: &Evaluator) {
        self.column.push(match reward {
            Ok(reward) => *self
                .code_of_reward
                .entry(reward)
                .or_insert_with(|| self.codes.of(evaluator.value(reward).clone())),
            Err(fault) => *self
                .code_of_gap
                .entry(std::ptr::from_ref(fault.span.text()))
                .or_insert_with(|| self.codes.of_gap(self.layout.error(fault, state))),
        });
    }

    fn finish(self, items: &RewardItems, evaluator: &Evaluator) -> RewardColumn {
        let mut column = self.codes.into_column(self.column);
        column.looks_rounded = items.has_long_decimal;
        if let Some(reward) = evaluator.first_rounded() {
            let message = "this reward is irrational; in it, and in any like it, the results of \
                           `pow` and `log` were rounded to the nearest double";
            column.notices.push(warning(reward, message));
            column.looks_rounded = true;
        }
        column
    }
}
