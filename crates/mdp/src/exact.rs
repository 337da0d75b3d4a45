//! An MDP whose probabilities and rewards are rationals, each distinct one kept once.

use std::ops::Deref;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, Choices, State, Weight, WeightTable};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use crate::sparse::Mdp;

/// An [`Mdp`] with the numbers that its weights stand for. The targets of a choice ascend, and its
/// probabilities sum to 1.
#[derive(Debug)]
pub struct ExactMdp {
    mdp: Mdp<Weight, Weight>,
    exact: Vec<Rational>,
    /// The nearest double to each of those.
    rounded: Vec<f64>,
}

/// What becomes of a copied choice that can lead back to its own state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    /// It stays as it is.
    Keep,
    /// It is dropped if it leads nowhere else.
    DropEndless,
    /// The same; and otherwise it is repeated until it leaves. So a loop of probability p goes,
    /// and the reward and the other transitions are divided by 1 - p. No total reward changes.
    Resolve,
}

/// Makes an [`ExactMdp`], state by state and choice by choice.
#[derive(Default)]
pub struct ExactBuilder {
    mdp: Mdp<Weight, Weight>,
    weights: WeightTable,
    /// The transitions of the choice that is being copied.
    row: Vec<(State, Weight)>,
    /// The own weight for each of the MDP that is copied from.
    imported: FxHashMap<Weight, Weight>,
    /// For a loop of probability p, 1 / (1 - p).
    scales: FxHashMap<Weight, Weight>,
}

impl Deref for ExactMdp {
    type Target = Mdp<Weight, Weight>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.mdp
    }
}

impl ExactMdp {
    /// The MDP without rewards that has the `allowed` choices of each state of a `model`.
    pub fn of_model<I: Iterator<Item = Choice>>(
        model: &Choices,
        allowed: impl Fn(State) -> I,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut builder = ExactBuilder::for_model(model);
        for state in 0..model.states() as State {
            budget.tick_unreported(state as usize)?;
            for choice in allowed(state) {
                builder.add_choice(model.row(choice), Weight::ZERO);
            }
            builder.end_state();
        }
        Ok(builder.finish())
    }

    /// The number that `weight` stands for.
    #[inline]
    pub fn exact(&self, weight: Weight) -> &Rational {
        &self.exact[weight.index()]
    }

    /// The double nearest to that number. It may be 0 though the number is not.
    #[inline]
    pub fn rounded(&self, weight: Weight) -> f64 {
        self.rounded[weight.index()]
    }

    /// The transitions of a `choice`, each with the double nearest to its probability.
    #[inline]
    pub fn rounded_row(&self, choice: Choice) -> impl ExactSizeIterator<Item = (State, f64)> {
        self.row(choice).iter().map(|&(target, weight)| (target, self.rounded(weight)))
    }

    /// A table in which its weights keep their meaning.
    pub(crate) fn weight_table(&self) -> WeightTable {
        WeightTable::of(&self.exact)
    }

    /// Whether the reward of a `choice` is other than 0.
    #[inline]
    pub fn has_reward(&self, choice: Choice) -> bool {
        self[choice] != Weight::ZERO
    }

    /// The reward of a `choice`.
    pub fn exact_reward(&self, choice: Choice) -> &Rational {
        self.exact(self[choice])
    }

    /// The double nearest to that reward, but 0 only if the reward is.
    #[inline]
    pub fn rounded_reward(&self, choice: Choice) -> f64 {
        let nearest = self.rounded(self[choice]);
        if nearest != 0.0 || !self.has_reward(choice) {
            nearest
        } else if *self.exact_reward(choice) > Rational::ZERO {
            nearest.next_up()
        } else {
            nearest.next_down()
        }
    }

    /// The same states, with only the choices that are kept.
    pub fn restricted(
        &self,
        keeps: impl Fn(State, Choice) -> bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut builder = ExactBuilder::default();
        for state in self.states() {
            budget.tick_unreported(state as usize)?;
            for choice in self.choices(state).filter(|&choice| keeps(state, choice)) {
                builder.copy_choice(self, choice, |target| target, Loops::Keep);
            }
            builder.end_state();
        }
        Ok(builder.finish())
    }
}

impl ExactBuilder {
    /// A builder with room for a `model`, whose weights keep their meaning.
    pub fn for_model(model: &Choices) -> Self {
        let mdp = Mdp::with_capacity(model.states() + 1, model.count(), model.transitions());
        Self { mdp, weights: model.matrix().weight_table(), ..Self::default() }
    }

    /// A builder with room for as much as `other` has.
    pub(crate) fn with_room_of(other: &ExactMdp) -> Self {
        let mdp =
            Mdp::with_capacity(other.state_count(), other.choice_count(), other.transition_count());
        Self { mdp, ..Self::default() }
    }

    /// The weight of a probability or a reward.
    pub fn intern(&mut self, value: Rational) -> Weight {
        self.weights.intern(value)
    }

    /// Gives the current state a choice, whose targets ascend.
    #[inline]
    pub fn add_choice(&mut self, row: impl IntoIterator<Item = (State, Weight)>, reward: Weight) {
        for (target, weight) in row {
            self.mdp.add_transition(target, weight);
        }
        self.mdp.end_choice(reward);
    }

    /// Goes on to the next state.
    #[inline]
    pub fn end_state(&mut self) {
        self.mdp.end_state();
    }

    /// Gives the current state a `choice` of the `source`, with its targets renamed. A builder has
    /// only one source.
    #[inline]
    pub(crate) fn copy_choice(
        &mut self,
        source: &ExactMdp,
        choice: Choice,
        mut rename: impl FnMut(State) -> State,
        loops: Loops,
    ) {
        self.row.clear();
        for &(target, weight) in source.row(choice) {
            let weight = self.import(source, weight);
            self.row.push((rename(target), weight));
        }
        self.weights.merge(&mut self.row);
        let mut reward = self.import(source, source[choice]);

        let state = self.mdp.state_count() as State;
        if loops != Loops::Keep
            && let Some(index) = self.row.iter().position(|&(target, _)| target == state)
        {
            if self.row.len() == 1 {
                return;
            }
            if loops == Loops::Resolve {
                let scale = self.remove_loop(index);
                reward = self.weights.product(reward, scale);
            }
        }
        for &(target, weight) in &self.row {
            self.mdp.add_transition(target, weight);
        }
        self.mdp.end_choice(reward);
    }

    /// Removes the transition at this `index` of the row, and gives the factor by which the others
    /// have grown.
    fn remove_loop(&mut self, index: usize) -> Weight {
        let (_, staying) = self.row.remove(index);
        let scale = *self.scales.entry(staying).or_insert_with(|| {
            let leaving = Rational::ONE - self.weights.value(staying);
            self.weights.intern(Rational::ONE / leaving)
        });
        for (_, weight) in &mut self.row {
            *weight = self.weights.product(*weight, scale);
        }
        scale
    }

    #[inline]
    fn import(&mut self, source: &ExactMdp, weight: Weight) -> Weight {
        if weight == Weight::ZERO || weight == Weight::ONE {
            return weight;
        }
        let intern = || self.weights.intern(source.exact(weight).clone());
        *self.imported.entry(weight).or_insert_with(intern)
    }

    /// The MDP of the states that were ended.
    pub fn finish(self) -> ExactMdp {
        let exact = self.weights.into_values();
        let rounded = exact.iter().map(|value| value.to_f64().value()).collect();
        ExactMdp { mdp: self.mdp, exact, rounded }
    }
}
