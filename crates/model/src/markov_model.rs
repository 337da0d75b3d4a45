//! A chain or an MDP, with its names, labels, variables, constants and rewards.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_text::Error;

use crate::chain::Chain;
use crate::choices::Choices;
use crate::description::{Description, Label, Valuation};
use crate::notice::Notice;
use crate::rewards::{RewardColumn, RewardPart, RewardStructure};
use crate::state::State;
use crate::value::{Constant, Value, Variable};

/// A validated discrete-time Markov chain, or an MDP.
pub struct MarkovModel {
    pub(crate) chain: Arc<Chain>,
    pub(crate) kind: ModelKind,
    pub(crate) description: Description,
}

/// Whether a model has choices, and whether they are still to be made.
pub(crate) enum ModelKind {
    Chain,
    Mdp(Arc<Choices>),
    /// The chain that schedulers induce on so many `copies` of an MDP, which have these `choices`.
    Induced {
        choices: Arc<Choices>,
        copies: usize,
    },
}

impl MarkovModel {
    /// The transition matrix. That of an MDP is [`Choices::mixed`], unless schedulers have induced one.
    pub fn chain(&self) -> &Arc<Chain> {
        &self.chain
    }

    /// The choices, if some state has two or more.
    pub fn choices(&self) -> Option<&Arc<Choices>> {
        match &self.kind {
            ModelKind::Chain => None,
            ModelKind::Mdp(choices) | ModelKind::Induced { choices, .. } => Some(choices),
        }
    }

    /// The choices, unless schedulers have made them: those of an MDP as it was read.
    pub fn open_choices(&self) -> Option<&Arc<Choices>> {
        match &self.kind {
            ModelKind::Mdp(choices) => Some(choices),
            ModelKind::Chain | ModelKind::Induced { .. } => None,
        }
    }

    /// The number of states of one of its [`Copies`](crate::Copies). That is all of them, unless
    /// several schedulers have induced it.
    pub fn states_of_a_copy(&self) -> usize {
        match self.kind {
            ModelKind::Induced { copies, .. } => self.chain.states() / copies,
            ModelKind::Chain | ModelKind::Mdp(_) => self.chain.states(),
        }
    }

    /// The name of `state`: the one that the file gave it, or its number.
    pub fn state_name(&self, state: State) -> Cow<'_, str> {
        self.description.state_name(state)
    }

    /// The name of `state` with its labels and variables, as in `s0 (init, h=0)`.
    pub fn describe(&self, state: State) -> String {
        let mut facts: Vec<String> = self.labels_of(state).map(str::to_owned).collect();
        for (variable, value) in self.values_of(state) {
            facts.push(format!("{variable}={value}"));
        }

        let name = self.state_name(state);
        if facts.is_empty() { name.into_owned() } else { format!("{name} ({})", facts.join(", ")) }
    }

    /// The state whose [`Self::state_name`] or alias is `name`. It takes a search through all names.
    pub fn state_named(&self, name: &str) -> Option<State> {
        if let Some(names) = &self.description.names {
            let mut aliases = self.description.aliases.iter();
            return match names.iter().position(|known| known == name) {
                Some(index) => Some(index as State),
                None => aliases.find(|(alias, _)| alias == name).map(|&(_, state)| state),
            };
        }

        let state: State = name.parse().ok()?;
        let exists = (state as usize) < self.chain.states();
        if exists && state.to_string() == name { Some(state) } else { None }
    }

    /// The names that the file gave the states, in order. There are none if it numbers them.
    pub fn given_state_names(&self) -> impl Iterator<Item = &str> {
        self.description.names.iter().flatten().map(String::as_str)
    }

    /// The labels, in the order of their declaration.
    pub fn labels(&self) -> &[Label] {
        &self.description.labels
    }

    /// The states, ascending, in which the label at this index of [`Self::labels`] has no value, as
    /// `1/n > 0.6` has none where `n` is 0. They are not among its [`Label::states`].
    pub fn label_gaps(&self, label: usize) -> &[State] {
        match self.description.label_gaps.get(&label) {
            Some(gaps) => gaps,
            None => &[],
        }
    }

    /// Whether `state` has the label at this index. An error says why it has no value there.
    pub fn has_label(&self, label: usize, state: State) -> Result<bool, Error> {
        let Label { name, states } = &self.labels()[label];
        if self.label_gaps(label).binary_search(&state).is_err() {
            return Ok(states.binary_search(&state).is_ok());
        }

        if let Some(valuation) = self.valuation()
            && let Some(cause) = valuation.explain_gap(label, state)
        {
            return Err(cause);
        }
        let state = self.state_name(state);
        Err(Error::input(format_args!("the label \"{name}\" has no value in state {state}")))
    }

    /// The names of the labels that `state` has.
    pub fn labels_of(&self, state: State) -> impl Iterator<Item = &str> {
        self.labels()
            .iter()
            .filter(move |label| label.states.binary_search(&state).is_ok())
            .map(|label| label.name.as_str())
    }

    /// The variables, in the order of their declaration.
    pub fn variables(&self) -> &[Variable] {
        &self.description.variables
    }

    /// The value in `state` of the variable at this index of [`Self::variables`]. An error says why
    /// a derived variable has no value there.
    pub fn value(&self, variable: usize, state: State) -> Result<Value, Error> {
        self.valuation().expect("variables have a valuation").value(variable, state)
    }

    /// A warning, if an irrational number was rounded in a value that [`Self::value`] has given for
    /// this variable. Values are computed on demand, so ask for them first.
    pub fn rounding_warning(&self, variable: usize) -> Option<Notice> {
        self.valuation()?.rounding_warning(variable)
    }

    /// The name and value in `state` of each variable that is not derived.
    pub fn values_of(&self, state: State) -> impl Iterator<Item = (&str, Value)> {
        let stored = self.variables().iter().enumerate().filter(|(_, variable)| !variable.derived);
        stored.map(move |(index, variable)| {
            let value = self.value(index, state).expect("a stored variable has a value");
            (variable.name.as_str(), value)
        })
    }

    /// The reward structures, in the order of their declaration.
    pub fn reward_structures(&self) -> &[RewardStructure] {
        &self.description.reward_structures
    }

    /// Whether there are several reward structures, and the file does not tell which is the first.
    pub fn has_unordered_rewards(&self) -> bool {
        self.description.has_unordered_rewards && self.reward_structures().len() > 1
    }

    /// This `part` of each state's reward, in the structure at this index of
    /// [`Self::reward_structures`]. Each call works it out anew. An error is a limit, or a fault of
    /// the whole structure, which loading the model does not report.
    pub fn rewards(
        &self,
        structure: usize,
        part: RewardPart,
        budget: &Budget,
    ) -> Result<RewardColumn, Error> {
        if part == RewardPart::StateAndTransition
            && let Some(choices) = self.open_choices()
        {
            return self.choice_rewards(structure, budget)?.mixed(choices, budget);
        }
        self.reward_structures()[structure].source.column(part, &self.chain, budget)
    }

    /// For each of the [`Self::choices`], its state's reward plus the expected one of its transition.
    /// It is as [`Self::rewards`], but its codes go by [`Choice::index`](crate::Choice::index).
    pub fn choice_rewards(&self, structure: usize, budget: &Budget) -> Result<RewardColumn, Error> {
        let choices = self.choices().expect("only an MDP has rewards for its choices");
        self.reward_structures()[structure].source.choice_column(choices, budget)
    }

    /// Adds to the reward structures.
    pub fn add_reward_structure(&mut self, structure: RewardStructure) {
        self.description.reward_structures.push(structure);
    }

    /// The named constants.
    pub fn constants(&self) -> &[(String, Constant)] {
        &self.description.constants
    }

    /// Whether the format supplied this label or variable, as it does `init` and `x` for a `.tra`
    /// alone. The user never wrote such a name, so a definition may hide it.
    pub fn is_implicit_name(&self, name: &str) -> bool {
        self.description.implicit_names.iter().any(|implicit| implicit == name)
    }

    /// Whether the probabilities may differ a little from those that were meant: a row was divided
    /// by its sum, an irrational number was rounded, or a long decimal was read as written.
    pub fn looks_rounded(&self) -> bool {
        self.description.looks_rounded
    }

    /// What whoever saves it must know, in any format.
    pub fn notices_on_saving(&self) -> &[Notice] {
        &self.description.notices_on_saving
    }

    /// What reading the model found worth telling.
    pub fn notices(&self) -> &[Notice] {
        &self.description.notices
    }

    /// Adds to the notices.
    pub fn notice(&mut self, notice: Notice) {
        self.description.notices.push(notice);
    }

    fn valuation(&self) -> Option<&dyn Valuation> {
        self.description.valuation.as_deref()
    }
}

impl fmt::Debug for MarkovModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "MarkovModel({} states, {} transitions)",
            self.chain.states(),
            self.chain.transitions()
        )
    }
}
