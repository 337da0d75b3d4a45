//! The value of each label and variable in every state, tabulated when it is first asked for.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{MarkovModel, Notice, RewardColumn, RewardPart, State, Value};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::formula::reason::Reason;
use crate::formula::truth::Truth;
use crate::formula::typed::Atom;

/// The codes that every column has. Those of numbers follow.
const FALSE: u32 = 0;
const TRUE: u32 = 1;
const NO_VALUE: u32 = 2;

/// The values of so many states are held at once, and the limits are checked between such batches.
const STATES_PER_BATCH: usize = 1 << 15;
/// The least work that is handed to another thread.
const STATES_PER_TASK: usize = 1 << 12;

const SMALL_INTEGERS: i64 = 1 << 12;

/// The values of one atom.
pub(crate) struct Column {
    atom: Atom,
    /// The code of each state. States share a code exactly if they share the value.
    codes: Vec<u32>,
    /// The value of each code, with true as 1.
    values: Vec<Option<Rational>>,
    /// Bounds on the value of each code.
    enclosures: Vec<Enclosure>,
    /// For a reward, why each code that has no value has none.
    faults: FxHashMap<u32, Error>,
}

impl Column {
    #[inline]
    pub(crate) fn code(&self, state: State) -> u32 {
        self.codes[state as usize]
    }

    /// Every code is below this.
    pub(crate) fn code_count(&self) -> usize {
        self.values.len()
    }

    /// The truth of a Boolean atom.
    #[inline]
    pub(crate) fn truth(&self, state: State) -> Truth {
        match self.code(state) {
            FALSE => Truth::False,
            TRUE => Truth::True,
            _ => Truth::Open(Reason::Atom(self.atom, state)),
        }
    }

    /// Bounds on the value. Where there is none, they hold every number.
    #[inline]
    pub(crate) fn enclosure(&self, state: State) -> Enclosure {
        self.enclosures[self.code(state) as usize]
    }

    pub(crate) fn value(&self, state: State) -> Result<&Rational, Reason> {
        self.values[self.code(state) as usize].as_ref().ok_or(Reason::Atom(self.atom, state))
    }

    fn all_false(atom: Atom, model: &MarkovModel) -> Self {
        Self {
            atom,
            codes: vec![FALSE; model.chain().states()],
            values: vec![Some(Rational::ZERO), Some(Rational::ONE), None],
            enclosures: vec![Enclosure::ZERO, Enclosure::ONE, Enclosure::ANY],
            faults: FxHashMap::default(),
        }
    }

    fn of_label(model: &MarkovModel, label: u32) -> Self {
        let mut column = Self::all_false(Atom::Label(label), model);
        for &state in &model.labels()[label as usize].states {
            column.codes[state as usize] = TRUE;
        }
        for &state in model.label_gaps(label as usize) {
            column.codes[state as usize] = NO_VALUE;
        }
        column
    }

    fn of_variable(model: &MarkovModel, variable: u32, budget: &Budget) -> Result<Self, Limit> {
        let mut column = Self::all_false(Atom::Variable(variable), model);
        let mut code_of = FxHashMap::default();
        // Most values are small integers, whose codes are found without hashing.
        let mut code_of_small = vec![None; SMALL_INTEGERS as usize];
        let states = model.chain().states();
        let mut values = Vec::new();
        for first in (0..states).step_by(STATES_PER_BATCH) {
            budget.check()?;
            // A PRISM formula is evaluated here, which takes far longer than finding its code.
            let batch = (first..states.min(first + STATES_PER_BATCH))
                .into_par_iter()
                .with_min_len(STATES_PER_TASK);
            batch
                .map(|state| model.value(variable as usize, state as State).ok())
                .collect_into_vec(&mut values);
            for (value, state) in values.drain(..).zip(first..) {
                column.codes[state] = match value {
                    None => NO_VALUE,
                    Some(Value::Bool(false)) => FALSE,
                    Some(Value::Bool(true)) => TRUE,
                    Some(Value::Int(small @ 0..SMALL_INTEGERS)) => {
                        let code = &mut code_of_small[small as usize];
                        *code.get_or_insert_with(|| column.new_code(&Value::Int(small)))
                    }
                    Some(value) => {
                        *code_of.entry(value).or_insert_with_key(|value| column.new_code(value))
                    }
                };
            }
        }
        Ok(column)
    }

    fn of_indices(model: &MarkovModel) -> Self {
        let mut column = Self::all_false(Atom::Index, model);
        let size = model.states_of_a_copy();
        let codes: Vec<u32> =
            (0..size as i64).map(|state| column.new_code(&Value::Int(state))).collect();
        column.codes = codes.repeat(model.chain().states() / size);
        column
    }

    fn of_copy(model: &MarkovModel, copy: u32) -> Self {
        let mut column = Self::all_false(Atom::Copy(copy), model);
        let size = model.states_of_a_copy();
        column.codes[copy as usize * size..][..size].fill(TRUE);
        column
    }

    fn of_rewards(atom: Atom, model: &MarkovModel, rewards: &RewardColumn) -> Self {
        let mut column = Self::all_false(atom, model);
        let first_code = column.values.len() as u32;
        for (value, code) in rewards.values.iter().zip(first_code..) {
            column.values.push(value.as_ref().ok().cloned());
            column.enclosures.push(value.as_ref().map_or(Enclosure::ANY, Enclosure::of));
            if let Err(fault) = value {
                column.faults.insert(code, fault.clone());
            }
        }
        column.codes = rewards.codes.iter().map(|code| first_code + code).collect();
        column
    }

    fn new_code(&mut self, value: &Value) -> u32 {
        let (exact, enclosure) = match value {
            Value::Bool(false) => return FALSE,
            Value::Bool(true) => return TRUE,
            Value::Int(value) => (Rational::from(*value), Enclosure::of_integer(*value)),
            Value::Rational(value) => (value.clone(), Enclosure::of(value)),
        };
        self.values.push(Some(exact));
        self.enclosures.push(enclosure);
        self.values.len() as u32 - 1
    }
}

/// The columns of a model.
pub(crate) struct Atoms {
    model: Arc<MarkovModel>,
    /// The column of each atom, at its [`Self::slot`].
    columns: Vec<Option<Column>>,
    /// Where the slots of the variables begin, those of the reward structures, and those of the copies.
    first_variable: usize,
    first_reward: usize,
    first_copy: usize,
    /// The warnings that tabulating has given, which the user has yet to see.
    pub(crate) notices: Vec<Notice>,
    /// Whether the values of some column look rounded.
    pub(crate) has_rounded: bool,
}

impl Atoms {
    pub(crate) fn new(model: Arc<MarkovModel>) -> Self {
        let first_variable = 1 + model.labels().len();
        let first_reward = first_variable + model.variables().len();
        let first_copy = first_reward + 3 * model.reward_structures().len();
        let slots = first_copy + model.chain().states() / model.states_of_a_copy();
        let columns = (0..slots).map(|_| None).collect();
        Self {
            model,
            columns,
            first_variable,
            first_reward,
            first_copy,
            notices: Vec::new(),
            has_rounded: false,
        }
    }

    #[inline]
    fn slot(&self, atom: Atom) -> usize {
        match atom {
            Atom::Index => 0,
            Atom::Label(label) => 1 + label as usize,
            Atom::Variable(variable) => self.first_variable + variable as usize,
            Atom::Reward(structure) => self.first_reward + 3 * structure as usize,
            Atom::StateReward(structure) => self.first_reward + 3 * structure as usize + 1,
            Atom::ChoiceReward(structure) => self.first_reward + 3 * structure as usize + 2,
            Atom::Copy(copy) => self.first_copy + copy as usize,
        }
    }

    #[inline]
    pub(crate) fn column(&mut self, atom: Atom, budget: &Budget) -> Result<&Column, Error> {
        let slot = self.slot(atom);
        if self.columns[slot].is_none() {
            self.columns[slot] = Some(self.tabulate(atom, budget)?);
        }
        Ok(self.columns[slot].as_ref().expect("the column is there"))
    }

    #[cold]
    fn tabulate(&mut self, atom: Atom, budget: &Budget) -> Result<Column, Error> {
        let rewards = match atom {
            Atom::Index => return Ok(Column::of_indices(&self.model)),
            Atom::Copy(copy) => return Ok(Column::of_copy(&self.model, copy)),
            Atom::Label(label) => return Ok(Column::of_label(&self.model, label)),
            Atom::Variable(variable) => {
                let column = Column::of_variable(&self.model, variable, budget)?;
                let warning = self.model.rounding_warning(variable as usize);
                self.has_rounded |= warning.is_some();
                self.notices.extend(warning);
                return Ok(column);
            }
            Atom::Reward(structure) => {
                self.model.rewards(structure as usize, RewardPart::StateAndTransition, budget)?
            }
            Atom::StateReward(structure) => {
                self.model.rewards(structure as usize, RewardPart::State, budget)?
            }
            Atom::ChoiceReward(structure) => {
                self.model.choice_rewards(structure as usize, budget)?
            }
        };
        self.has_rounded |= rewards.looks_rounded;
        self.notices.extend(rewards.notices.iter().cloned());
        Ok(Column::of_rewards(atom, &self.model, &rewards))
    }

    /// Why an atom has no value in a state, with the place in the program.
    pub(crate) fn fault(&self, atom: Atom, state: State) -> Error {
        let fault = match atom {
            Atom::Label(label) => self.model.has_label(label as usize, state).err(),
            Atom::Variable(variable) => self.model.value(variable as usize, state).err(),
            _ => self.columns[self.slot(atom)]
                .as_ref()
                .and_then(|column| column.faults.get(&column.code(state)).cloned()),
        };
        fault.expect("the atom had no value in this state when it was tabulated")
    }
}
