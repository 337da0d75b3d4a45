//! The reward structures of an explicit model while it is read. A fault stays with its structure,
//! since it counts only if that is used.

use hyperpctl_model::{MarkovModel, Reward, RewardStructure, RewardTable};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

/// A structure, by the order of first mention.
#[derive(Clone, Copy)]
pub(crate) struct StructureId(usize);

/// The rewards of one structure so far, or its first fault.
pub(crate) struct Draft(Result<RewardTable, Error>);

impl Draft {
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
    drafts: Vec<(String, Draft)>,
    ids: FxHashMap<String, StructureId>,
}

impl NamedStructures {
    pub(crate) fn new(empty: RewardTable) -> Self {
        Self { empty, drafts: Vec::new(), ids: FxHashMap::default() }
    }

    /// Declares a structure, if it is new.
    pub(crate) fn declare(&mut self, name: &str) -> StructureId {
        if let Some(&structure) = self.ids.get(name) {
            return structure;
        }
        let structure = StructureId(self.drafts.len());
        self.drafts.push((name.to_owned(), Draft::new(&self.empty)));
        self.ids.insert(name.to_owned(), structure);
        structure
    }

    pub(crate) fn draft(&mut self, structure: StructureId) -> &mut Draft {
        &mut self.drafts[structure.0].1
    }

    pub(crate) fn add_to(self, model: &mut MarkovModel) {
        for (name, draft) in self.drafts {
            model.add_reward_structure(draft.finish(Some(name)));
        }
    }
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
