//! The reward of one state, or of one of its choices.
//!
//! A state's reward is the sum of the state items whose guards hold. A choice's reward is the sum
//! of the items that name its action and whose guards hold in the state that it leaves. The
//! self-loop that a deadlock gets is no choice, so it has no reward.

use std::sync::Arc;

use hyperpctl_model::{Choice, Choices, RewardPart, Rules, State, Type, Weight, WeightTable};
use hyperpctl_number::Rational;
use hyperpctl_text::Span;
use rustc_hash::FxHashMap;

use crate::fault::Fault;
use crate::layout::Layout;
use crate::program::{Command, RewardItem, RewardItems, Synchronisation};
use crate::search::state_set::StateList;
use crate::term::Term;
use crate::term::compile::{Compiled, Guard};
use crate::term::evaluate::Mode;
use crate::term::memo::Memo;

/// What all the reward structures of a program are evaluated on.
pub(crate) struct Explored {
    pub(crate) layout: Arc<Layout>,
    pub(crate) states: Arc<StateList>,
    pub(crate) groups: Vec<Vec<Command>>,
    pub(crate) synchronisations: Vec<Synchronisation>,
    pub(crate) rules: Rules,
}

/// What the reward of a choice depends on, beside its state.
#[derive(Clone, Copy)]
pub(crate) struct Taken<'a> {
    action: Option<&'a str>,
    /// Whether it looks like the self-loop that a deadlock gets.
    may_be_deadlock: bool,
}

impl<'a> Taken<'a> {
    pub(crate) fn of(choices: &'a Choices, state: State, choice: Choice) -> Self {
        let action = choices.action(choice);
        Self { action, may_be_deadlock: action.is_none() && choices.successors(choice) == [state] }
    }
}

/// The rewards that were met. Most states repeat the sums of others, and need no arithmetic.
struct Numbers<'a> {
    table: WeightTable,
    integers: FxHashMap<i64, Weight>,
    rules: Rules,
    /// The first reward in which an irrational number was rounded.
    first_rounded: Option<&'a Span>,
}

/// The value of an item, compiled.
enum Amount<'a> {
    Integer(Compiled<'a>),
    Double { term: &'a Term, memo: Memo<Weight> },
}

struct Item<'a> {
    guard: Guard<'a>,
    amount: Amount<'a>,
}

/// Items whose rewards add up, compiled.
struct Items<'a> {
    items: Vec<Item<'a>>,
    layout: &'a Layout,
}

impl<'a> Items<'a> {
    fn new(written: &'a [RewardItem], layout: &'a Layout) -> Self {
        let mut items = Vec::new();
        for RewardItem { guard, value } in written {
            let amount = match value.of_type {
                Type::Int | Type::Bool => {
                    Amount::Integer(Compiled::new(value, layout, Mode::Exact))
                }
                Type::Rational => {
                    Amount::Double { term: value, memo: Memo::new(&value.variables, layout) }
                }
            };
            items.push(Item { guard: Guard::new(guard, layout, Mode::Guard), amount });
        }
        Self { items, layout }
    }

    fn sum(&mut self, state: &[u64], numbers: &mut Numbers<'a>) -> Result<Weight, Fault> {
        let mut sum = Weight::ZERO;
        for Item { guard, amount } in &mut self.items {
            if !guard.holds(state)? {
                continue;
            }
            let reward = match amount {
                Amount::Integer(code) => numbers.integer(code.word(state)?),
                Amount::Double { term, memo } => {
                    memo.get(state, || numbers.double(term, &self.layout.unpack(state)))?
                }
            };
            sum = numbers.table.sum(sum, reward);
        }
        Ok(sum)
    }
}

impl<'a> Numbers<'a> {
    fn integer(&mut self, value: i64) -> Weight {
        *self.integers.entry(value).or_insert_with(|| self.table.intern(value.into()))
    }

    fn double(&mut self, term: &'a Term, values: &[i64]) -> Result<Weight, Fault> {
        let number = term.rational(values, self.rules)?;
        if number.is_rounded {
            self.first_rounded.get_or_insert(&term.span);
        }
        Ok(self.table.intern(number.value))
    }
}

/// Counts the choices of a state. In a chain, all of them are equally likely.
struct ChoiceCounter<'a> {
    /// The guards of each group.
    guards: Vec<Vec<Guard<'a>>>,
    synchronisations: &'a [Synchronisation],
    /// How many commands of each group are enabled in the state at hand.
    enabled: Vec<usize>,
}

impl<'a> ChoiceCounter<'a> {
    fn new(explored: &'a Explored) -> Self {
        let compile =
            |command: &'a Command| Guard::new(&command.guard, &explored.layout, Mode::Guard);
        let guards = explored.groups.iter().map(|group| group.iter().map(compile).collect());
        Self {
            guards: guards.collect(),
            synchronisations: &explored.synchronisations,
            enabled: Vec::new(),
        }
    }

    /// Makes `state` the state at hand, and gives the number of its choices.
    fn enter(&mut self, state: &[u64]) -> Result<u128, Fault> {
        self.enabled.clear();
        for guards in &self.guards {
            let mut enabled = 0;
            for guard in guards {
                enabled += usize::from(guard.holds(state)?);
            }
            self.enabled.push(enabled);
        }
        Ok(self.count(self.synchronisations))
    }

    /// The number of choices that these `synchronisations` give.
    fn count(&self, synchronisations: impl IntoIterator<Item = &'a Synchronisation>) -> u128 {
        // Exploring listed a successor for each of them, so the sum is far from overflowing.
        synchronisations
            .into_iter()
            .map(|synchronisation| synchronisation.choices(|group| self.enabled[group.0]))
            .sum()
    }
}

/// The items that name one action, and the synchronisations that perform it.
struct ActionItems<'a> {
    action: Option<&'a str>,
    items: Items<'a>,
    synchronisations: Vec<&'a Synchronisation>,
}

/// The part of a state's choices that have one action.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Share {
    with_action: u128,
    all: u128,
}

/// The items of one `rewards` block, compiled.
pub(crate) struct Evaluator<'a> {
    state_items: Items<'a>,
    /// It is empty if only the states' own rewards are wanted.
    actions: Vec<ActionItems<'a>>,
    counter: ChoiceCounter<'a>,
    shares: FxHashMap<Share, Weight>,
    numbers: Numbers<'a>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(items: &'a RewardItems, part: RewardPart, explored: &'a Explored) -> Self {
        let mut actions = Vec::new();
        if part == RewardPart::StateAndTransition {
            for (action, items) in &items.by_action {
                let synchronisations = explored
                    .synchronisations
                    .iter()
                    .filter(|synchronisation| synchronisation.action == *action);
                let items = Items::new(items, &explored.layout);
                actions.push(ActionItems {
                    action: action.as_deref(),
                    items,
                    synchronisations: synchronisations.collect(),
                });
            }
        }

        Self {
            state_items: Items::new(&items.of_states, &explored.layout),
            actions,
            counter: ChoiceCounter::new(explored),
            shares: FxHashMap::default(),
            numbers: Numbers {
                table: WeightTable::default(),
                integers: FxHashMap::default(),
                rules: explored.rules,
                first_rounded: None,
            },
        }
    }

    /// The number that a `reward` of this evaluator stands for.
    pub(crate) fn value(&self, reward: Weight) -> &Rational {
        self.numbers.table.value(reward)
    }

    /// The first reward in which an irrational number was rounded.
    pub(crate) fn first_rounded(&self) -> Option<&'a Span> {
        self.numbers.first_rounded
    }

    /// The reward of `state`, plus that of the choice that is `taken` there.
    pub(crate) fn choice_reward(&mut self, state: &[u64], taken: Taken) -> Result<Weight, Fault> {
        let of_state = self.state_items.sum(state, &mut self.numbers)?;
        let Some(named) = self.actions.iter_mut().find(|each| each.action == taken.action) else {
            return Ok(of_state);
        };
        if taken.may_be_deadlock && self.counter.enter(state)? == 0 {
            return Ok(of_state);
        }

        let of_action = named.items.sum(state, &mut self.numbers)?;
        Ok(self.numbers.table.sum(of_state, of_action))
    }

    /// The reward of `state`, plus the mean of those of its choices if they are wanted.
    pub(crate) fn reward(&mut self, state: &[u64]) -> Result<Weight, Fault> {
        let mut reward = self.state_items.sum(state, &mut self.numbers)?;
        if self.actions.is_empty() {
            return Ok(reward);
        }

        let all = self.counter.enter(state)?;
        for ActionItems { items, synchronisations, .. } in &mut self.actions {
            // An item need not have a value where its action is not enabled.
            let with_action = self.counter.count(synchronisations.iter().copied());
            if with_action == 0 {
                continue;
            }
            let of_action = items.sum(state, &mut self.numbers)?;

            let table = &mut self.numbers.table;
            let share = *self
                .shares
                .entry(Share { with_action, all })
                .or_insert_with(|| table.intern(Rational::from(with_action) / Rational::from(all)));
            let expected = table.product(share, of_action);
            reward = table.sum(reward, expected);
        }
        Ok(reward)
    }
}
