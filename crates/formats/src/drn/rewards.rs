//! The rewards in Storm's direct encoding: a list such as `[1, 0.5]` after each state and each
//! action, with one entry for each structure.

use hyperpctl_model::{Origin, Reward, RewardStructure, RewardTable, State};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use crate::common::structures::{StructureBuilder, are_repeated, repeated_name};

/// What a list of rewards follows.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    State(State),
    Action(Origin),
}

pub(super) struct Lists<'a> {
    source: &'a Source,
    /// The words under `@reward_models`.
    names: Vec<&'a str>,
    empty: RewardTable,
    /// There are none until the first list, whose length also counts the structures without a name.
    builders: Vec<StructureBuilder>,
    /// A fault that all structures share.
    fault: Option<Error>,
}

impl<'a> Lists<'a> {
    pub(super) fn new(source: &'a Source, names: Vec<&'a str>, empty: RewardTable) -> Self {
        Self { source, names, empty, builders: Vec::new(), fault: None }
    }

    /// Reads the `list` between the brackets, in which `placeholders` stand for numbers.
    pub(super) fn read(&mut self, list: &str, owner: Owner, placeholders: &FxHashMap<&str, &str>) {
        if self.fault.is_some() || list.trim_ascii().is_empty() {
            return;
        }
        let length = list.split(',').count();
        if self.builders.is_empty() {
            self.begin_builders(length.max(self.names.len()));
        }
        if length != self.builders.len() {
            let message = format!(
                "expected {} rewards, one for each reward structure, found {length}",
                self.builders.len()
            );
            return self.fail(list, &message);
        }

        for (entry, builder) in list.split(',').zip(&mut self.builders) {
            let written = entry.trim_ascii();
            let number = placeholders.get(written).copied().unwrap_or(written);
            builder.record(|table| {
                let reward =
                    table.read(number).map_err(|cause| self.source.error_at(written, cause))?;
                owner.add(reward, table);
                Ok(())
            });
        }
    }

    /// Gives all structures a fault at `part`, unless they have one.
    pub(super) fn fail(&mut self, part: &str, message: &str) {
        self.fault.get_or_insert_with(|| self.source.error_at(part, message));
    }

    fn begin_builders(&mut self, count: usize) {
        self.builders.resize_with(count, || StructureBuilder::new(&self.empty));
    }

    pub(super) fn finish(mut self) -> Vec<RewardStructure> {
        if self.builders.is_empty() {
            self.begin_builders(self.names.len());
        }
        let names = self.names_by_position();
        let are_repeated = are_repeated(names.iter().copied());

        let mut structures = Vec::new();
        for (index, mut builder) in self.builders.into_iter().enumerate() {
            if let Some(fault) = &self.fault {
                builder.record(|_| Err(fault.clone()));
            }
            if let Some(name) = names[index]
                && are_repeated[index]
            {
                builder.record(|_| Err(self.source.error_at(name, repeated_name(name))));
            }
            structures.push(builder.finish(names[index].map(str::to_owned)));
        }
        structures
    }

    /// Storm writes a blank after each name, also after an empty one. So if there are fewer names
    /// than structures, the spare blanks tell which structures have none.
    fn names_by_position(&self) -> Vec<Option<&'a str>> {
        let text = self.source.text();
        let mut positioned = Vec::new();
        for &name in &self.names {
            let before = &text[..name.as_ptr().addr() - text.as_ptr().addr()];
            let before_blanks = before.trim_end_matches(' ');
            let blanks = before.len() - before_blanks.len();
            let separators = usize::from(!before_blanks.ends_with('\n'));
            positioned.resize(positioned.len() + blanks.saturating_sub(separators), None);
            positioned.push(Some(name));
        }

        if positioned.len() > self.builders.len() {
            // The blanks are mere layout.
            positioned.retain(Option::is_some);
        }
        positioned.resize(self.builders.len(), None);
        positioned
    }
}

impl Owner {
    fn add(self, reward: Reward, table: &mut RewardTable) {
        match self {
            Self::State(state) => table.add_to_state(state, reward),
            Self::Action(origin) => table.add_to_choice(origin, reward),
        }
    }
}
