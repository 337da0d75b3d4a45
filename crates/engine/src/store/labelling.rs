//! The truths of a measure's operands, and its reward, in each state of a space.

use std::sync::Arc;

use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::{Form, Operand, Problem, StateRewards};
use rustc_hash::FxHashMap;

use crate::compare::ground::Ground;
use crate::formula::reason::Reason;
use crate::formula::truth::Truth;

/// The stretches of `truths` in which one is open, each with its first state. Mostly there are few.
pub(crate) fn open_stretches(
    truths: &mut [Option<bool>],
) -> impl Iterator<Item = (usize, &mut [Option<bool>])> {
    const STRETCH: usize = 1 << 12;

    // Unlike `any`, a loop with no early exit is compiled to vector instructions.
    let has_open = |stretch: &[Option<bool>]| {
        stretch.iter().fold(false, |found, truth| found | truth.is_none())
    };
    let stretches = (0..).step_by(STRETCH).zip(truths.chunks_mut(STRETCH));
    stretches.filter(move |(_, stretch)| has_open(stretch))
}

#[derive(Clone, Default)]
pub(crate) struct Labelling {
    pub(crate) operands: Vec<Operand>,
    /// For each state in which an operand or the reward has no value, why.
    reasons: FxHashMap<usize, Reason>,
    /// The code of each state's reward, in the states' order.
    reward_codes: Vec<u32>,
    rewards: Vec<Option<Rational>>,
    codes: FxHashMap<Option<Rational>, u32>,
    /// The codes of the rewards that are doubles, by their bits.
    codes_of_doubles: FxHashMap<u64, u32>,
}

impl Labelling {
    /// What an operand holds for its `truth` in `state`.
    #[inline]
    pub(crate) fn record(&mut self, state: usize, truth: Truth) -> Option<bool> {
        let known = truth.known();
        if let Truth::Open(reason) = truth {
            self.reasons.insert(state, reason);
        }
        known
    }

    /// Adds the next state's reward if its `bounds` are one number, and tells whether they are. Most
    /// rewards are whole, and so need no exact arithmetic.
    #[inline]
    pub(crate) fn push_reward_if_exact(&mut self, bounds: Enclosure) -> bool {
        if !bounds.is_point() || !bounds.lower.is_finite() {
            return false;
        }
        // Whole doubles differ only in their highest bytes, which the hash function mixes least.
        let bits = bounds.lower.to_bits().swap_bytes();
        let code = match self.codes_of_doubles.get(&bits) {
            Some(&code) => code,
            None => {
                let code = self.code(Rational::try_from(bounds.lower).ok());
                self.codes_of_doubles.insert(bits, code);
                code
            }
        };
        self.reward_codes.push(code);
        true
    }

    /// Adds the next state's `reward`. If it is no rational number, it has no value, for the reason
    /// that `not_rational` gives.
    pub(crate) fn push_reward(&mut self, reward: Ground, not_rational: impl FnOnce() -> Reason) {
        let value = match &reward {
            Ground::Number(value) => value.as_rational().cloned(),
            _ => None,
        };
        if value.is_none() {
            let reason =
                if let Ground::Undefined(reason) = reward { reason } else { not_rational() };
            self.reasons.entry(self.reward_codes.len()).or_insert(reason);
        }
        let code = self.code(value);
        self.reward_codes.push(code);
    }

    /// Sets all rewards at once: a code for each choice of an MDP, and the reward for each code.
    pub(crate) fn set_rewards(&mut self, codes: Vec<u32>, rewards: Vec<Option<Rational>>) {
        self.reward_codes = codes;
        self.rewards = rewards;
    }

    fn code(&mut self, reward: Option<Rational>) -> u32 {
        *self.codes.entry(reward).or_insert_with_key(|reward| {
            self.rewards.push(reward.clone());
            self.rewards.len() as u32 - 1
        })
    }

    /// The problem of this `form`, and why its operands or rewards have no value where they have none.
    pub(crate) fn into_problem(self, form: Form) -> (Problem, FxHashMap<usize, Reason>) {
        let rewards = StateRewards { codes: Arc::new(self.reward_codes), values: self.rewards };
        (Problem { form, operands: self.operands, rewards }, self.reasons)
    }
}
