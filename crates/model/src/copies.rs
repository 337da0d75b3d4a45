//! A model once for each of some schedulers, and the chain that they induce on it.
//!
//! Runs under different schedulers are runs of one chain, on the disjoint union of the copies. State i
//! of copy c is state c n + i there, where the model has n states.

use std::sync::{Arc, OnceLock};

use hyperpctl_limits::Budget;
use hyperpctl_text::Error;
use rustc_hash::FxHashSet;

use crate::builder::{MAX_STATES, TOO_MANY_STATES};
use crate::chain::Chain;
use crate::choices::{Choice, Choices};
use crate::description::{Description, Label, Valuation};
use crate::markov_model::{MarkovModel, ModelKind};
use crate::notice::Notice;
use crate::rewards::{RewardColumn, RewardPart, RewardSource, RewardStructure};
use crate::state::State;
use crate::value::Value;

/// Some copies of an MDP. Clones share them.
#[derive(Clone)]
pub struct Copies(Arc<Shared>);

struct Shared {
    model: Arc<MarkovModel>,
    count: usize,
    choices: Arc<Choices>,
    /// For each reward structure, the rewards of the model's choices once they have been worked out.
    choice_rewards: Vec<OnceLock<RewardColumn>>,
}

/// The rewards of one structure in the chain that some choices induce.
struct InducedRewards {
    copies: Copies,
    structure: usize,
    chosen: Arc<[Choice]>,
}

impl Copies {
    /// So many copies of a `model`, which must have choices.
    pub fn new(model: Arc<MarkovModel>, count: usize, budget: &Budget) -> Result<Self, Error> {
        let original = model.choices().expect("only an MDP is copied");
        if original.count().saturating_mul(count) > MAX_STATES {
            return Err(Error::input(format_args!(
                "with a copy for each scheduler, {TOO_MANY_STATES}"
            )));
        }
        let choices =
            if count == 1 { original.clone() } else { Arc::new(original.repeated(count, budget)?) };
        let choice_rewards = model.reward_structures().iter().map(|_| OnceLock::new()).collect();
        Ok(Self(Arc::new(Shared { model, count, choices, choice_rewards })))
    }

    /// The number of copies.
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// The number of states of one copy.
    pub fn states_of_each(&self) -> usize {
        self.0.model.chain().states()
    }

    /// The choices of all copies.
    pub fn choices(&self) -> &Arc<Choices> {
        &self.0.choices
    }

    /// The state of the model that `state` is a copy of.
    pub fn original(&self, state: State) -> State {
        state % self.states_of_each() as State
    }

    /// The chain in which state i takes the choice `chosen[i]`. It keeps all its choices beside, for
    /// the best and worst cases, and each state keeps its name.
    pub fn induced(&self, chosen: &[Choice]) -> MarkovModel {
        MarkovModel {
            chain: Arc::new(self.choices().chain_under(chosen)),
            kind: ModelKind::Induced { choices: self.choices().clone(), copies: self.count() },
            description: self.describe(chosen.into()),
        }
    }

    /// The plain chain that `chosen` induces on the first copies, one for each of `schedulers`.
    ///
    /// If those are several, state `s0` of scheduler `a` is called `a.s0`, and has the label `a`.
    /// Underscores follow that label's name as far as it takes to tell it from the model's names.
    pub fn induced_alone(&self, chosen: &[Choice], schedulers: &[String]) -> MarkovModel {
        let chosen = &chosen[..schedulers.len() * self.states_of_each()];
        let mut description = self.describe(chosen.into());
        if schedulers.len() > 1 {
            self.tell_copies_apart(schedulers, &mut description);
        }

        let chain = Arc::new(self.choices().chain_under(chosen));
        MarkovModel { chain, kind: ModelKind::Chain, description }
    }

    /// The description of as many copies as `chosen` has choices for.
    fn describe(&self, chosen: Arc<[Choice]>) -> Description {
        let original = &self.0.model.description;
        let copies = chosen.len() / self.states_of_each();

        let reward_structure = |(structure, own): (usize, &RewardStructure)| {
            let source = InducedRewards { copies: self.clone(), structure, chosen: chosen.clone() };
            RewardStructure::new(own.name.clone(), source)
        };
        let label = |label: &Label| Label {
            name: label.name.clone(),
            states: self.in_each(&label.states, copies),
        };
        Description {
            names: self.names(copies),
            aliases: Vec::new(),
            labels: original.labels.iter().map(label).collect(),
            variables: original.variables.clone(),
            valuation: Some(Box::new(self.clone())),
            constants: original.constants.clone(),
            notices: Vec::new(),
            notices_on_saving: Vec::new(),
            label_gaps: original
                .label_gaps
                .iter()
                .map(|(&label, gaps)| (label, self.in_each(gaps, copies)))
                .collect(),
            deadlock_label: original.deadlock_label,
            implicit_names: original.implicit_names.clone(),
            looks_rounded: original.looks_rounded,
            has_unordered_rewards: original.has_unordered_rewards,
            reward_structures: original
                .reward_structures
                .iter()
                .enumerate()
                .map(reward_structure)
                .collect(),
        }
    }

    fn tell_copies_apart(&self, schedulers: &[String], description: &mut Description) {
        let model = &self.0.model;
        let mut taken = FxHashSet::default();
        taken.extend(model.labels().iter().map(|label| label.name.clone()));
        taken.extend(model.variables().iter().map(|variable| variable.name.clone()));
        taken.extend(model.constants().iter().map(|(name, _)| name.clone()));
        taken.extend(model.reward_structures().iter().filter_map(|each| each.name.clone()));

        let size = self.states_of_each() as State;
        let mut prefixes = FxHashSet::default();
        let mut names = Vec::new();
        for (copy, scheduler) in schedulers.iter().enumerate() {
            let prefix = claim(scheduler, &mut prefixes);
            names.extend((0..size).map(|state| format!("{prefix}.{}", model.state_name(state))));

            let start = copy as State * size;
            let states = (start..start + size).collect();
            let name = claim(scheduler, &mut taken);
            if name != *scheduler {
                description.notices_on_saving.push(Notice::Warning(format!(
                    "the name `{scheduler}` is taken, so in the induced chain the states under the \
                     scheduler `{scheduler}` have the label `{name}`"
                )));
            }
            description.labels.push(Label { name, states });
        }
        description.names = Some(names);
    }

    /// The names of the states of so many `copies`.
    fn names(&self, copies: usize) -> Option<Vec<String>> {
        let model = &self.0.model;
        if copies == 1 {
            return model.description.names.clone();
        }
        let states = 0..(copies * self.states_of_each()) as State;
        Some(states.map(|state| model.state_name(self.original(state)).into_owned()).collect())
    }

    /// These `states` of the model, in each of so many `copies`.
    fn in_each(&self, states: &[State], copies: usize) -> Vec<State> {
        let offsets = (0..copies).map(|copy| (copy * self.states_of_each()) as State);
        offsets.flat_map(|offset| states.iter().map(move |state| offset + state)).collect()
    }

    fn choice_rewards(&self, structure: usize, budget: &Budget) -> Result<&RewardColumn, Error> {
        let slot = &self.0.choice_rewards[structure];
        if let Some(known) = slot.get() {
            return Ok(known);
        }
        let column = self.0.model.choice_rewards(structure, budget)?;
        Ok(slot.get_or_init(|| column))
    }
}

/// The `wanted` name, with underscores after it until it is not `taken`. Then it is.
fn claim(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = wanted.to_owned();
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

impl Valuation for Copies {
    fn value(&self, variable: usize, state: State) -> Result<Value, Error> {
        self.0.model.value(variable, self.original(state))
    }

    fn explain_gap(&self, label: usize, state: State) -> Option<Error> {
        self.0.model.has_label(label, self.original(state)).err()
    }

    fn rounding_warning(&self, variable: usize) -> Option<Notice> {
        self.0.model.rounding_warning(variable)
    }
}

impl RewardSource for InducedRewards {
    fn column(&self, part: RewardPart, _: &Chain, budget: &Budget) -> Result<RewardColumn, Error> {
        if part == RewardPart::State {
            let mut column = self.copies.0.model.rewards(self.structure, part, budget)?;
            column.codes = column.codes.repeat(self.chosen.len() / self.copies.states_of_each());
            return Ok(column);
        }
        let by_choice = self.copies.choice_rewards(self.structure, budget)?;
        Ok(by_choice.at(self.chosen.iter().map(|choice| choice.index() % by_choice.codes.len())))
    }

    fn choice_column(&self, _: &Choices, budget: &Budget) -> Result<RewardColumn, Error> {
        let mut column = self.copies.choice_rewards(self.structure, budget)?.clone();
        column.codes = column.codes.repeat(self.copies.count());
        Ok(column)
    }
}
