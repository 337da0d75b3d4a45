//! The one way to a [`MarkovModel`]: the rules on probabilities that every format shares.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use crate::chain::Rows;
use crate::choice_list::{Arrangement, ChoiceList, Flaw, LaterTransition, Origin, Owners};
use crate::choices::{Action, Choices};
use crate::description::Description;
use crate::markov_model::{MarkovModel, ModelKind};
use crate::notice::Notice;
use crate::reward_table::RewardTable;
use crate::row_sums::RowSums;
use crate::rules::Rules;
use crate::spellings::{Numbers, Recovery, Spellings};
use crate::state::State;
use crate::weights::{Weight, WeightTable};

/// The most states that a model may have.
pub const MAX_STATES: usize = u32::MAX as usize;
/// The message for a model with more than [`MAX_STATES`].
pub const TOO_MANY_STATES: &str =
    "the model passes the state limit of 4,294,967,295 (2^32 - 1) states";
/// A row of this many transitions is worth copying at once, with a look at the budget.
const MIN_COPIED_ROW: usize = 32;

/// Collects transitions in any order, and validates them.
pub struct Builder {
    /// The probabilities of the transitions.
    pub palette: WeightTable,
    budget: Budget,
    rules: Rules,
    spellings: Spellings,
    /// The rows so far, the last still open. None is empty, so that validation can work in place.
    rows: Rows,
    /// The transitions, as `(source, target, weight)`, that did not come in their sources' order.
    stragglers: Vec<(State, State, Weight)>,
    choices: ChoiceList,
}

/// The states whose rows had to be mended, ascending.
#[derive(Default)]
struct Repairs {
    /// These were divided by their sum.
    rescaled: Vec<State>,
    /// These were empty, and got a self-loop.
    deadlocks: Vec<State>,
}

impl Builder {
    /// An empty builder that follows `rules`.
    pub fn new(rules: Rules, budget: &Budget) -> Self {
        let recovery = if rules.literal { Recovery::Off } else { Recovery::FullDoubles };
        Self {
            palette: WeightTable::default(),
            budget: budget.clone(),
            rules,
            spellings: Spellings::new(Numbers::Probabilities, recovery),
            rows: Rows { offsets: Vec::new(), ..Rows::default() },
            stragglers: Vec::new(),
            choices: ChoiceList::default(),
        }
    }

    /// Says, before any probability is read, that the file is in one of Storm's formats, where a
    /// decimal of ten digits is a printed double too.
    pub fn expect_storm_digits(&mut self) {
        if !self.rules.literal {
            self.spellings.recovery = Recovery::StormDigits;
        }
    }

    /// Reads a probability: a decimal, with a point or a comma, or a fraction.
    #[inline]
    pub fn probability(&mut self, text: &str) -> Result<Weight, String> {
        self.spellings.read(text, &mut self.palette)
    }

    /// An empty table of rewards, which takes the same decimals for printed doubles as this does.
    pub fn reward_table(&self) -> RewardTable {
        RewardTable::new(self.spellings.recovery, self.rules.wording)
    }

    /// Adds a transition. In an MDP, it belongs to the first choice of its source.
    #[inline]
    pub fn add(&mut self, source: State, target: State, weight: Weight) -> Result<(), Limit> {
        let rows_begun = self.rows.offsets.len();
        let begins_next_row = source as usize == rows_begun;
        let continues_last_row = source as usize + 1 == rows_begun;
        if begins_next_row {
            self.rows.offsets.push(self.rows.targets.len());
        } else if !continues_last_row {
            self.stragglers.push((source, target, weight));
            return self.budget.tick_unreported(self.stragglers.len());
        }

        self.rows.targets.push(target);
        self.rows.weights.push(weight);
        self.budget.tick_unreported(self.rows.targets.len())
    }

    /// Adds a transition from `source` to each of `targets`, with the weight at the same index.
    #[inline]
    pub fn add_row(
        &mut self,
        source: State,
        targets: &[State],
        weights: &[Weight],
    ) -> Result<(), Limit> {
        assert_eq!(targets.len(), weights.len());
        if targets.is_empty() {
            // This is no transition, but it keeps the rows in order, which is fastest.
            return self.add(source, source, Weight::ZERO);
        }

        let is_next_row = source as usize == self.rows.offsets.len();
        if !is_next_row || targets.len() < MIN_COPIED_ROW {
            for (&target, &weight) in targets.iter().zip(weights) {
                self.add(source, target, weight)?;
            }
            return Ok(());
        }

        self.rows.offsets.push(self.rows.targets.len());
        self.rows.targets.extend_from_slice(targets);
        self.rows.weights.extend_from_slice(weights);
        self.budget.check()
    }

    /// Adds a transition to a choice. The numbers of a state's choices must leave no gap in the end.
    #[inline]
    pub fn add_from(&mut self, origin: Origin, target: State, weight: Weight) -> Result<(), Limit> {
        if origin.choice == 0 {
            return self.add(origin.state, target, weight);
        }
        self.choices.later.push(LaterTransition { origin, target, weight });
        self.budget.tick_unreported(self.choices.later.len())
    }

    /// The action of this name.
    pub fn action(&mut self, name: &str) -> Action {
        self.choices.action(name)
    }

    /// Gives a choice its action. If no state has two choices, the model is a chain and keeps none.
    #[inline]
    pub fn name_choice(&mut self, origin: Origin, action: Action) {
        self.choices.name(origin, action);
    }

    /// The model on `states` states, which every transition stays within. `fault` turns a message
    /// about a state's row, or with no state about the whole model, into an error with its place.
    pub fn finish(
        self,
        states: usize,
        description: Description,
        fault: impl Fn(Option<State>, String) -> Error,
    ) -> Result<MarkovModel, Error> {
        self.finish_by_choice(states, description, |origin, message| {
            fault(origin.map(|origin| origin.state), message)
        })
    }

    /// As [`Self::finish`], but `fault` is also told which choice a message is about.
    pub fn finish_by_choice(
        mut self,
        states: usize,
        mut description: Description,
        fault: impl Fn(Option<Origin>, String) -> Error,
    ) -> Result<MarkovModel, Error> {
        if states == 0 {
            return Err(fault(None, "the model has no states".to_owned()));
        }

        self.budget.enter(Phase::Validating);
        let mut rows = self.take_rows(states)?;
        let arrangement = self.arrange_choices(&mut rows, &description, &fault)?;
        let owners = Owners(arrangement.as_ref());
        let repairs = self.make_stochastic(&mut rows, owners, |row, wrong_sum| {
            let source = owners.describe(row, &description);
            fault(Some(owners.origin(row)), format!("the probabilities from {source} {wrong_sum}"))
        })?;

        self.report(&repairs, &mut description);
        if let Some(label) = description.deadlock_label {
            description.labels[label].states.extend(repairs.deadlocks);
        }
        for label in &mut description.labels {
            label.states.sort_unstable();
            label.states.dedup();
        }

        let matrix = rows.finish(self.palette);
        let Some(Arrangement { first, actions }) = arrangement else {
            return Ok(MarkovModel {
                chain: Arc::new(matrix),
                kind: ModelKind::Chain,
                description,
            });
        };
        let choices = Arc::new(Choices::new(first, matrix, actions, &self.budget)?);
        Ok(MarkovModel {
            chain: choices.mixed().clone(),
            kind: ModelKind::Mdp(choices),
            description,
        })
    }

    /// If some state has several choices, gives `rows` one for each choice in place of each state.
    fn arrange_choices(
        &mut self,
        rows: &mut Rows,
        description: &Description,
        fault: impl Fn(Option<Origin>, String) -> Error,
    ) -> Result<Option<Arrangement>, Error> {
        let choices = std::mem::take(&mut self.choices);
        if choices.later.is_empty() {
            return Ok(None);
        }

        let (origin, complaint) = match choices.arrange(rows, &self.budget) {
            Ok(arrangement) => return Ok(Some(arrangement)),
            Err(Flaw::Other(error)) => return Err(error),
            Err(Flaw::Missing(origin)) => {
                (origin, "is missing: choices are numbered without a gap")
            }
            Err(Flaw::TwoActions(origin)) => (origin, "has two different actions"),
        };
        let state = description.state_name(origin.state);
        Err(fault(Some(origin), format!("choice {} of state {state} {complaint}", origin.choice)))
    }

    /// One row for each state, none of them empty.
    fn take_rows(&mut self, states: usize) -> Result<Rows, Limit> {
        let mut rows = std::mem::take(&mut self.rows);
        let rows_begun = rows.offsets.len();
        rows.offsets.push(rows.targets.len());
        if rows_begun == states && self.stragglers.is_empty() {
            return Ok(rows);
        }

        let entries = rows.targets.len() + self.stragglers.len() + states;
        let bytes = 8.0 * (entries + states) as f64;
        self.budget.reserve(bytes, format_args!("a model of {states} states"))?;

        // An entry of weight 0 keeps the room for the self-loop that its row may need.
        let unbegun = rows_begun as State..states as State;
        let fillers = unbegun.map(|state| (state, state, Weight::ZERO));
        let stragglers = self.stragglers.iter().copied();
        Ok(Rows::gather(states, rows.entries().chain(stragglers).chain(fillers)))
    }

    /// Gives each row distinct, ascending targets and positive weights that sum to 1.
    ///
    /// No row grows, since none is empty before. So each is written back at or before the place
    /// that it was read from, and the rows that follow stay intact.
    fn make_stochastic(
        &mut self,
        rows: &mut Rows,
        owners: Owners,
        fault: impl Fn(usize, String) -> Error,
    ) -> Result<Repairs, Error> {
        let count = rows.offsets.len() - 1;
        let mut repairs = Repairs::default();
        let mut sums = RowSums::default();
        let mut row = Vec::new();
        let mut read_start = 0;

        for index in 0..count {
            self.budget.tick(index)?;

            let read_end = rows.offsets[index + 1];
            let targets = rows.targets[read_start..read_end].iter().copied();
            let weights = rows.weights[read_start..read_end].iter().copied();
            row.clear();
            row.extend(targets.zip(weights));
            read_start = read_end;

            self.palette.merge(&mut row);
            if row.is_empty() {
                // A self-loop beside other choices would let a scheduler stay for ever.
                if owners.has_rivals(index) {
                    return Err(fault(index, "sum to 0, not 1".to_owned()));
                }
                let state = owners.origin(index).state;
                row.push((state, Weight::ONE));
                repairs.deadlocks.push(state);
            } else if let Some(sum) = sums.sum_unless_one(&row, &self.palette) {
                self.rules.check_sum(&sum).map_err(|wrong_sum| fault(index, wrong_sum))?;
                self.divide(&mut row, sum);
                repairs.rescaled.push(owners.origin(index).state);
            }

            let write_start = rows.offsets[index];
            for (position, &(target, weight)) in row.iter().enumerate() {
                rows.targets[write_start + position] = target;
                rows.weights[write_start + position] = weight;
            }
            rows.offsets[index + 1] = write_start + row.len();
        }

        rows.targets.truncate(rows.offsets[count]);
        rows.weights.truncate(rows.offsets[count]);
        repairs.rescaled.dedup();
        Ok(repairs)
    }

    fn divide(&mut self, row: &mut [(State, Weight)], divisor: Rational) {
        let factor = self.palette.intern(Rational::ONE / divisor);
        for (_, weight) in row {
            *weight = self.palette.product(*weight, factor);
        }
    }

    /// Records in `description` where the model differs from its text.
    fn report(&self, repairs: &Repairs, description: &mut Description) {
        description.looks_rounded |=
            self.spellings.kept_long_decimal || !repairs.rescaled.is_empty();

        description.notices.extend(self.spellings.note(self.rules.wording));
        if !self.rules.normalise {
            let repair = "the probabilities sum to nearly 1, and were divided by their sum";
            warn(description, &repairs.rescaled, repair);
        }
        let repair = "no transition leaves (a deadlock), so a self-loop was added";
        warn(description, &repairs.deadlocks, repair);
    }
}

/// Adds one warning for all the `states` that needed this `repair`, if there are any.
fn warn(description: &mut Description, states: &[State], repair: &str) {
    let Some((&first, others)) = states.split_first() else { return };
    let first = description.state_name(first);
    let warning = match others.len() {
        0 => format!("state {first}: {repair}"),
        others => format!("state {first} and {others} more: {repair}"),
    };
    description.notices.push(Notice::Warning(warning));
}
