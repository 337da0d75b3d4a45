//! The reward structures of an explicit model while it is read. A fault stays with its structure,
//! since it counts only if that is used.

use hyperpctl_model::{
    MarkovModel, Origin, Reward, RewardStructure, RewardTable, State, Weight, WeightTable,
};
use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use super::interner::Interner;

/// A structure, by the order of first mention.
#[derive(Clone, Copy)]
pub(crate) struct StructureId(usize);

/// The rewards of one structure so far, or its first fault.
pub(crate) struct StructureBuilder(Result<RewardTable, Error>);

impl StructureBuilder {
    pub(crate) fn new(empty: &RewardTable) -> Self {
        Self(Ok(empty.clone()))
    }

    /// Lets `add` add to the table, unless the structure has a fault already.
    pub(crate) fn record(&mut self, add: impl FnOnce(&mut RewardTable) -> Result<(), Error>) {
        if let Ok(table) = &mut self.0
            && let Err(fault) = add(table)
        {
            self.0 = Err(fault);
        }
    }

    pub(crate) fn finish(self, name: Option<String>) -> RewardStructure {
        match self.0 {
            Ok(table) => RewardStructure::new(name, table),
            Err(fault) => RewardStructure::faulty(name, fault),
        }
    }
}

/// Structures that a file refers to by their names.
pub(crate) struct NamedStructures {
    empty: RewardTable,
    names: Interner,
    builders: Vec<StructureBuilder>,
}

impl NamedStructures {
    pub(crate) fn new(empty: RewardTable) -> Self {
        Self { empty, names: Interner::default(), builders: Vec::new() }
    }

    /// Declares a structure, if it is new.
    pub(crate) fn declare(&mut self, name: &str) -> StructureId {
        let structure = StructureId(self.names.intern(name));
        self.builders.resize_with(self.names.len(), || StructureBuilder::new(&self.empty));
        structure
    }

    pub(crate) fn builder(&mut self, structure: StructureId) -> &mut StructureBuilder {
        &mut self.builders[structure.0]
    }

    pub(crate) fn add_to(self, model: &mut MarkovModel) {
        for (name, builder) in self.names.into_names().into_iter().zip(self.builders) {
            model.add_reward_structure(builder.finish(Some(name)));
        }
    }
}

/// A transition as a file lists it. The branches from one choice to one state become one transition.
#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub(crate) from: Origin,
    pub(crate) to: State,
    pub(crate) weight: Weight,
}

impl Branch {
    /// Adds its `reward` to `table`. That counts with the branch's `share` of its transition.
    pub(crate) fn add_reward(self, mut reward: Reward, share: &Rational, table: &mut RewardTable) {
        if !share.is_one() {
            reward = table.intern(table.value(reward) * share);
        }
        table.add_to_transition(self.from, self.to, reward);
    }
}

/// Each of the `branches`, with its share of the probability of the transition that it is part of.
pub(crate) fn shares(
    branches: &[Branch],
    weights: &mut WeightTable,
) -> impl Iterator<Item = (Branch, Rational)> {
    let mut totals = FxHashMap::default();
    for branch in branches {
        let total = totals.entry((branch.from, branch.to)).or_insert(Weight::ZERO);
        *total = weights.sum(*total, branch.weight);
    }

    branches.iter().map(move |&branch| match totals[&(branch.from, branch.to)] {
        total if total == branch.weight => (branch, Rational::ONE),
        total => (branch, weights.value(branch.weight) / weights.value(total)),
    })
}

/// Reads `text`, a slice of `source`.
pub(crate) fn read_reward(
    source: &Source,
    text: &str,
    table: &mut RewardTable,
) -> Result<Reward, Error> {
    table.read(text).map_err(|cause| source.error_at(text, cause))
}

/// The error for a `line` that gives a reward to a transition that does not exist.
pub(crate) fn missing_transition(source: &Source, line: &str) -> Error {
    source.error_at(line, "this reward is for a transition that the model lacks")
}

/// For each of these `names`, whether another structure has it too.
pub(crate) fn are_repeated<'a>(names: impl Iterator<Item = Option<&'a str>> + Clone) -> Vec<bool> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for name in names.clone().flatten() {
        *counts.entry(name).or_default() += 1;
    }
    names.map(|name| name.is_some_and(|name| counts[name] > 1)).collect()
}

/// The message for structures that share this `name`.
pub(crate) fn repeated_name(name: &str) -> String {
    format!("two reward structures are called \"{name:.60}\"")
}
