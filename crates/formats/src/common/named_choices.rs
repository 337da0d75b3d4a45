//! Numbers the choices in the formats that tell them apart by name.
//!
//! A state's transitions with the same name are one choice, and so are those without a name. The
//! choices come in the order of their first transitions.

use hyperpctl_model::{Action, Builder, Origin, State};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct NamedChoices {
    /// By state, whether its first choice has no name. That is all that a chain needs.
    starts_unnamed: Vec<bool>,
    /// The numbers of all other choices.
    numbers: FxHashMap<(State, Option<Action>), u32>,
    /// How many of those each state has.
    counts: FxHashMap<State, u32>,
}

impl NamedChoices {
    /// The choice of `state` with this `name`, which is new if the name is.
    #[inline]
    pub(crate) fn mention(
        &mut self,
        state: State,
        name: Option<&str>,
        builder: &mut Builder,
    ) -> Origin {
        let index = state as usize;
        if index >= self.starts_unnamed.len() {
            self.starts_unnamed.resize(index + 1, false);
        }
        if name.is_none() && (self.starts_unnamed[index] || !self.counts.contains_key(&state)) {
            self.starts_unnamed[index] = true;
            return Origin::first_of(state);
        }

        let action = name.map(|name| builder.action(name));
        if let Some(&choice) = self.numbers.get(&(state, action)) {
            return Origin { state, choice };
        }

        let count = self.counts.entry(state).or_default();
        let origin = Origin { state, choice: *count + u32::from(self.starts_unnamed[index]) };
        *count += 1;
        self.numbers.insert((state, action), origin.choice);

        // A choice without an action is written with its number for a name.
        if let Some(action) = action
            && name != Some(&origin.choice.to_string())
        {
            builder.name_choice(origin, action);
        }
        origin
    }

    /// The choice of `state` that was mentioned with this `action`, if one was.
    pub(crate) fn find(&self, state: State, action: Action) -> Option<Origin> {
        let &choice = self.numbers.get(&(state, Some(action)))?;
        Some(Origin { state, choice })
    }
}
