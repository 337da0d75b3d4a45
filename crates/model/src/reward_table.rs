//! The rewards that an explicit file lists one by one.

use hyperpctl_limits::Budget;
use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Wording};

use crate::chain::Chain;
use crate::choice_list::Origin;
use crate::choices::Choices;
use crate::rewards::{RewardCodes, RewardColumn, RewardPart, RewardSource};
use crate::spellings::{Numbers, Recovery, Spellings};
use crate::state::State;
use crate::weights::{Weight, WeightTable};

/// A number of one [`RewardTable`]. Equal numbers are equal rewards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reward(Weight);

impl Reward {
    /// No reward.
    pub const ZERO: Self = Self(Weight::ZERO);
}

/// What earns a reward in a state.
#[derive(Clone, Copy)]
enum Occasion {
    /// Being there.
    Visit,
    /// Leaving it by the choice with this number, for any target.
    Choice(u32),
    /// Leaving it by the choice with this number, for this target.
    Transition { choice: u32, target: State },
}

#[derive(Clone, Copy)]
struct RewardItem {
    state: State,
    occasion: Occasion,
    reward: Reward,
}

/// Collects the rewards of one structure in any order. Those that are given for the same state or
/// transition add up. It comes from [`Builder::reward_table`](crate::Builder::reward_table).
#[derive(Clone)]
pub struct RewardTable {
    numbers: WeightTable,
    spellings: Spellings,
    wording: Wording,
    items: Vec<RewardItem>,
}

impl RewardTable {
    pub(crate) fn new(recovery: Recovery, wording: Wording) -> Self {
        Self {
            numbers: WeightTable::default(),
            spellings: Spellings::new(Numbers::Rewards, recovery),
            wording,
            items: Vec::new(),
        }
    }

    /// Reads a reward, which is written as a probability is, but may be negative.
    pub fn read(&mut self, text: &str) -> Result<Reward, String> {
        Ok(Reward(self.spellings.read(text, &mut self.numbers)?))
    }

    /// The number that `reward` stands for.
    pub fn value(&self, reward: Reward) -> &Rational {
        self.numbers.value(reward.0)
    }

    /// The reward of this `value`.
    pub fn intern(&mut self, value: Rational) -> Reward {
        Reward(self.numbers.intern(value))
    }

    /// Adds to the reward of `state` itself.
    pub fn add_to_state(&mut self, state: State, reward: Reward) {
        self.add(RewardItem { state, occasion: Occasion::Visit, reward });
    }

    /// Adds to the reward of every transition of a choice.
    pub fn add_to_choice(&mut self, origin: Origin, reward: Reward) {
        self.add(RewardItem {
            state: origin.state,
            occasion: Occasion::Choice(origin.choice),
            reward,
        });
    }

    /// Adds to the reward of one transition. If the model lacks that, the reward is never earned.
    pub fn add_to_transition(&mut self, origin: Origin, target: State, reward: Reward) {
        let occasion = Occasion::Transition { choice: origin.choice, target };
        self.add(RewardItem { state: origin.state, occasion, reward });
    }

    fn add(&mut self, item: RewardItem) {
        if item.reward != Reward::ZERO {
            self.items.push(item);
        }
    }

    /// Adds what `item` earns to `sums`, which has the reward of each choice of its state. Those
    /// choices are the rows of `matrix` from `first_row` on.
    fn credit(&self, item: &RewardItem, matrix: &Chain, first_row: u32, sums: &mut [Rational]) {
        let reward = self.value(item.reward);
        match item.occasion {
            Occasion::Visit => {
                for sum in sums {
                    *sum += reward;
                }
            }
            Occasion::Choice(choice) => {
                if let Some(sum) = sums.get_mut(choice as usize) {
                    *sum += reward;
                }
            }
            Occasion::Transition { choice, target } => {
                if let Some(sum) = sums.get_mut(choice as usize)
                    && let Some(weight) = matrix.weight(first_row + choice, target)
                {
                    *sum += reward * matrix.exact(weight);
                }
            }
        }
    }

    /// The reward that `items` give to each row of `matrix`. The rows are the choices of one state
    /// after those of another, and `choice_counts` tells how many each state has.
    fn tabulate(
        &self,
        mut items: Vec<RewardItem>,
        matrix: &Chain,
        choice_counts: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Result<RewardColumn, Error> {
        items.sort_by_key(|item| item.state);
        let mut items = items.iter().enumerate().peekable();

        let mut codes = RewardCodes::default();
        let mut row_codes = Vec::with_capacity(matrix.states());
        let mut sums = Vec::new();
        for (state, count) in choice_counts.enumerate() {
            budget.tick_unreported(state)?;
            sums.resize(count, Rational::ZERO);
            while let Some((step, item)) = items.next_if(|(_, next)| next.state == state as State) {
                budget.tick_unreported(step)?;
                self.credit(item, matrix, row_codes.len() as u32, &mut sums);
            }
            row_codes.extend(sums.drain(..).map(|sum| codes.of(sum)));
        }

        let mut column = codes.into_column(row_codes);
        column.notices.extend(self.spellings.note(self.wording));
        column.looks_rounded = self.spellings.kept_long_decimal;
        Ok(column)
    }
}

impl RewardSource for RewardTable {
    fn column(
        &self,
        part: RewardPart,
        chain: &Chain,
        budget: &Budget,
    ) -> Result<RewardColumn, Error> {
        let mut items = self.items.clone();
        if part == RewardPart::State {
            items.retain(|item| matches!(item.occasion, Occasion::Visit));
        }
        self.tabulate(items, chain, std::iter::repeat_n(1, chain.states()), budget)
    }

    fn choice_column(&self, choices: &Choices, budget: &Budget) -> Result<RewardColumn, Error> {
        let counts = (0..choices.states() as State).map(|state| choices.of(state).len());
        self.tabulate(self.items.clone(), choices.matrix(), counts, budget)
    }
}
