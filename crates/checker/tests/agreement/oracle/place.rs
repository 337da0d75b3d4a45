//! What the variables stand for at some place in a formula, and the constants that depend on that.

use std::collections::BTreeSet;

use super::product::Tuple;
use super::sequences::sequences;
use super::until::Window;
use crate::syntax::{Bound, Chain, Range, Var, Whole};

#[derive(Clone)]
pub(crate) struct Place {
    /// The state of each run.
    pub(super) states: Tuple,
    /// The run of each variable. A `let` that is given one variable twice has two on one run.
    pub(super) runs: Vec<usize>,
    pub(super) counters: Vec<i64>,
    /// Whether a reward structure stands for the reward of the state alone.
    pub(super) skips_transitions: bool,
}

impl Place {
    pub(crate) fn new(states: &[usize]) -> Self {
        Self {
            states: states.to_vec(),
            runs: (0..states.len()).collect(),
            counters: Vec::new(),
            skips_transitions: false,
        }
    }

    pub(super) fn state(&self, var: Var) -> usize {
        self.states[self.runs[var]]
    }

    pub(super) fn moved_to(&self, states: &[usize]) -> Self {
        Self { states: states.to_vec(), ..self.clone() }
    }

    pub(crate) fn inside_definition(&self, arguments: &[Var]) -> Self {
        let runs = arguments.iter().map(|&var| self.runs[var]).collect();
        Self { runs, ..Self::new(&self.states) }
    }

    /// The place inside a quantifier that has chosen `state`.
    pub(crate) fn with_state(&self, state: usize) -> Self {
        let mut inside = self.clone();
        inside.runs.push(self.states.len());
        inside.states.push(state);
        inside
    }

    pub(super) fn with_each_state(&self, states: impl Iterator<Item = usize>) -> Vec<Self> {
        states.map(|state| self.with_state(state)).collect()
    }

    /// The places inside an `all`, `any`, `sum`, `max` or `min`.
    pub(super) fn with_each_value(&self, range: &Range, chain: &Chain) -> Vec<Self> {
        let values: BTreeSet<i64> = match range {
            Range::Interval(first, last) => (self.whole(*first)..=self.whole(*last)).collect(),
            Range::Set(members) => members.iter().copied().collect(),
            Range::ValuesOfX => chain.x.iter().copied().collect(),
            Range::Sequences(observer, length) => {
                sequences(*observer, *length, chain).into_iter().collect()
            }
        };
        let with =
            |value| Self { counters: [&self.counters[..], &[value]].concat(), ..self.clone() };
        values.into_iter().map(with).collect()
    }

    fn whole(&self, whole: Whole) -> i64 {
        match whole {
            Whole::Literal(number) => number,
            Whole::Counter { counter, plus } => self.counters[counter] + plus,
        }
    }

    pub(super) fn step(&self, step: Whole) -> usize {
        self.whole(step).try_into().unwrap()
    }

    pub(super) fn window(&self, bound: Bound) -> Window {
        match bound {
            Bound::Always => Window::ALWAYS,
            Bound::Between(first, last) => {
                Window { first: self.step(first), end: Some(self.step(last) + 1) }
            }
            Bound::Compared(symbol, step) => {
                let step = self.step(step);
                match symbol {
                    "<" => Window { first: 0, end: Some(step) },
                    "<=" => Window { first: 0, end: Some(step + 1) },
                    "=" => Window { first: step, end: Some(step + 1) },
                    ">=" => Window { first: step, end: None },
                    ">" => Window { first: step + 1, end: None },
                    _ => panic!("{symbol} makes no bound"),
                }
            }
        }
    }
}
