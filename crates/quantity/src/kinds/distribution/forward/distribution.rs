//! What a distribution is of, and what it costs.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Rows, Search, State, Weight};
use hyperpctl_number::Rational;
use hyperpctl_settings::Settings;

use super::components::Components;
use super::table::Table;
use crate::form::{Form, RewardForm};
use crate::kinds::until::{Until, Window};
use crate::numerics::relative_error;
use crate::problem::{Problem, StateRewards};
use crate::quantity::Quantity;
use crate::space::Lumped;
use crate::steps::MARGIN;
use crate::work::Work;

/// So many starts show how much of the chain a pass takes.
const SAMPLED_STARTS: usize = 16;
/// Up to this step bound, the exact rows cost less than looking for structure in each term.
const QUICK_STEPS: u64 = 512;

/// What is measured of the states that have a key. Step bounds ascend.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    /// The probability of being in one at each of these steps.
    AtStep(Arc<[u64]>),
    /// The expected visits before each of these steps.
    BeforeStep(Arc<[u64]>),
    /// The long-run share of the steps. Where runs stay, that is the probability of ending there.
    LongRun,
    /// The expected visits in all, which may be infinite.
    Visits,
    /// The probability of ever being in one.
    FirstVisits,
    /// The same, split by the state in which that first happens. So each state has a column.
    FirstEntries,
}

/// What becomes of a run in a state where it is stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stop {
    /// It stays there.
    Stays,
    /// From the next step on, it is in a state with the last key.
    IsLost,
}

/// A [`Reading`] for each start and key. Clones share the data.
#[derive(Clone)]
pub struct Distribution {
    /// With its runs stopped, and perhaps lumped.
    pub(super) chain: Arc<Chain>,
    pub(super) key_of: Arc<[u32]>,
    pub(super) reading: Reading,
    pub(super) cells: Cells,
    /// Absent with step bounds, which need none.
    pub(super) components: Option<Arc<Components>>,
    /// Present if the chain is the quotient of the one that the starts are in.
    pub(super) lumped: Option<Arc<Lumped>>,
}

/// How the values of a distribution are numbered, as the "states" of its [`Quantity`].
#[derive(Clone, Copy)]
pub struct Cells {
    /// The number of step bounds, or 1.
    times: usize,
    /// The number of values for one start and step bound, whose numbers follow each other.
    pub columns: usize,
}

/// One value of a distribution.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) start: State,
    /// An index into the step bounds.
    pub(super) time: usize,
    pub(super) column: u32,
}

impl Reading {
    /// The step bounds, if it has any.
    pub fn bounds(&self) -> Option<&[u64]> {
        match self {
            Self::AtStep(bounds) | Self::BeforeStep(bounds) => Some(bounds),
            _ => None,
        }
    }

    /// Whether the values for one start and step bound add up to 1.
    pub fn adds_up_to_one(&self) -> bool {
        matches!(self, Self::AtStep(_) | Self::LongRun)
    }

    /// The form of one value on its own, with the step bound at index `time`.
    pub fn form(&self, time: usize) -> Form {
        let until = |window| Form::Until(Until { window, negated: false });
        match self {
            Self::AtStep(bounds) => until(Window::at(bounds[time])),
            Self::BeforeStep(bounds) => Form::Reward(RewardForm::BeforeStep(bounds[time])),
            Self::LongRun => Form::Reward(RewardForm::LongRun),
            Self::Visits => Form::Reward(RewardForm::Total),
            Self::FirstVisits | Self::FirstEntries => until(Window::ALWAYS),
        }
    }
}

impl Cells {
    /// The number of the value from a `start`, for the step bound at index `time`, in a `column`.
    #[inline]
    pub fn number(self, start: State, time: usize, column: u32) -> usize {
        (start as usize * self.times + time) * self.columns + column as usize
    }

    #[inline]
    pub(super) fn cell(self, number: usize) -> Cell {
        let row = number / self.columns;
        let column = (number % self.columns) as u32;
        Cell { start: (row / self.times) as State, time: row % self.times, column }
    }
}

impl Distribution {
    /// The `reading` of a `chain` whose runs `stop` in the states where they do not go on. The keys are
    /// the numbers up to `last_key`. Nothing is solved yet.
    ///
    /// `None` if forward passes do not suit it: so many steps would spoil the precision, or each key
    /// would need a large system of its own.
    pub fn new(
        chain: &Arc<Chain>,
        (goes_on, stop): (&[bool], Stop),
        (mut key_of, last_key): (Vec<u32>, u32),
        reading: Reading,
        work: &Work,
    ) -> Result<Option<Self>, Limit> {
        let chain = stopped(chain, goes_on, stop, work.budget)?;
        key_of.resize(chain.states(), last_key);
        let times = reading.bounds().map_or(1, <[u64]>::len);
        let columns = match reading {
            Reading::FirstEntries => chain.states(),
            _ => last_key as usize + 1,
        };
        let has_numbers = (chain.states() * times).checked_mul(columns).is_some();
        let cells = Cells { times, columns };

        let distribution = Self::on(chain, key_of.into(), reading, cells, work.budget)?;
        let is_suited = match &distribution.reading {
            Reading::AtStep(bounds) | Reading::BeforeStep(bounds) => {
                steps_are_accurate(&distribution.chain, bounds[times - 1], work.settings)
            }
            Reading::FirstVisits | Reading::FirstEntries => {
                !distribution.has_large_component(work.settings)
            }
            Reading::LongRun | Reading::Visits => true,
        };
        Ok((has_numbers && is_suited).then_some(distribution))
    }

    fn on(
        chain: Arc<Chain>,
        key_of: Arc<[u32]>,
        reading: Reading,
        cells: Cells,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let components = match reading.bounds() {
            Some(_) => None,
            None => Some(Arc::new(Components::of(&chain, budget)?)),
        };
        Ok(Self { chain, key_of, reading, cells, components, lumped: None })
    }

    /// The numbering of its values.
    pub fn cells(&self) -> Cells {
        self.cells
    }

    /// The same values from the quotient for its keys, where bisimilar starts share one pass.
    pub fn lumped(&self, work: &mut Work) -> Result<Self, Limit> {
        let lumped = self.lump(work)?;
        let key_of = lumped.by_block(|state| self.key_of[state]).into();
        let quotient =
            Self::on(lumped.chain.clone(), key_of, self.reading.clone(), self.cells, work.budget)?;
        Ok(Self { lumped: Some(Arc::new(lumped)), ..quotient })
    }

    /// A bisimulation whose blocks have the same rows. Where the columns are states, it lumps nothing.
    pub(super) fn lump(&self, work: &mut Work) -> Result<Lumped, Limit> {
        let class = |state: usize| match self.reading {
            Reading::FirstEntries => state as u32,
            _ => self.key_of[state],
        };
        Lumped::new(self.chain.clone(), class, work)
    }

    /// The state of its chain that stands for a `start`.
    #[inline]
    pub(super) fn root(&self, start: State) -> State {
        match &self.lumped {
            Some(lumped) => lumped.block(start as usize) as State,
            None => start,
        }
    }

    /// About how many transitions the passes from these `starts` go through, for each step.
    pub fn transitions_from(&self, starts: &[State], budget: &Budget) -> Result<f64, Limit> {
        let mut roots: Vec<State> = starts.iter().map(|&start| self.root(start)).collect();
        roots.sort_unstable();
        roots.dedup();

        let horizon = self.reading.bounds().and_then(<[u64]>::last).copied().unwrap_or(u64::MAX);
        let sample = roots.iter().step_by(roots.len().div_ceil(SAMPLED_STARTS).max(1));
        let share = sample.len() as f64 / roots.len().max(1) as f64;
        let mut search = Search::new(self.chain.states(), []);
        let mut transitions = 0;
        for &root in sample {
            budget.check()?;
            search.restart([root]);
            while let Some(state) = search.next_state()
                && search.depth() < horizon
            {
                transitions += self.chain.successors(state).len();
                search.extend(self.chain.successors(state).iter().copied());
            }
        }
        Ok(transitions as f64 / share)
    }

    /// Whether an exact row may cost much more than a rounded one.
    pub fn is_dear_to_solve(&self, settings: &Settings) -> bool {
        match self.reading.bounds() {
            Some(bounds) => bounds[bounds.len() - 1] > QUICK_STEPS,
            None => self.has_large_component(settings),
        }
    }

    fn has_large_component(&self, settings: &Settings) -> bool {
        let largest = self.components.as_ref().map_or(0, |components| components.largest);
        largest > settings.thresholds.dense_unknowns.max(1)
    }

    /// Its values as a quantity, which makes a pass from a start when that is first asked about.
    pub fn instantiate(&self) -> Box<dyn Quantity> {
        Box::new(Table::new(self.clone()))
    }

    /// The values of a cell's step bound and column from all states of its chain, as an ordinary term.
    pub(super) fn alone(&self, Cell { time, column, .. }: Cell) -> Problem {
        let states = 0..self.chain.states();
        let (hold, goal): (Vec<bool>, Vec<bool>) = match self.reading {
            Reading::FirstEntries => {
                let key = self.key_of[column as usize];
                states.map(|state| (self.key_of[state] != key, state == column as usize)).unzip()
            }
            _ => states.map(|state| (true, self.key_of[state] == column)).unzip(),
        };

        let stays = |state: State| self.chain.successors(state) == [state];
        let is_ending = (0..).zip(&goal).all(|(state, &is_goal)| !is_goal || stays(state));
        let form = match self.reading {
            Reading::LongRun if is_ending => Reading::FirstVisits.form(0),
            _ => self.reading.form(time),
        };
        if let Form::Until(_) = form {
            let operands = [hold, goal].map(|truths| truths.into_iter().map(Some).collect());
            return Problem { form, operands: operands.into(), rewards: StateRewards::default() };
        }
        let rewards = StateRewards {
            codes: Arc::new(goal.into_iter().map(u32::from).collect()),
            values: vec![Some(Rational::ZERO), Some(Rational::ONE)],
        };
        Problem { form, operands: Vec::new(), rewards }
    }
}

/// Whether so many `steps` forward, each charged with its roundings, are as good as any method.
fn steps_are_accurate(chain: &Chain, steps: u64, settings: &Settings) -> bool {
    if steps <= settings.thresholds.near_steps {
        return true;
    }
    let mut sources = vec![0; chain.states()];
    for (_, target, _) in chain.entries() {
        sources[target as usize] += 1;
    }
    let most_sources = sources.into_iter().max().unwrap_or(0);
    steps as f64 * relative_error(most_sources) <= MARGIN * settings.precision
}

/// The `chain` in which runs `stop` where they do not go on. Lost runs have a last state of their own.
fn stopped(
    chain: &Arc<Chain>,
    goes_on: &[bool],
    stop: Stop,
    budget: &Budget,
) -> Result<Arc<Chain>, Limit> {
    let lost = chain.states() as State;
    let target = |state: State| if stop == Stop::IsLost { lost } else { state };
    let is_changed =
        |state: State| !goes_on[state as usize] && chain.successors(state) != [target(state)];
    if !(0..lost).any(is_changed) {
        return Ok(chain.clone());
    }

    let mut rows = Rows::default();
    let mut row = Vec::new();
    for state in 0..lost {
        budget.tick_unreported(state as usize)?;
        row.clear();
        if goes_on[state as usize] {
            row.extend(chain.row(state));
        } else {
            row.push((target(state), Weight::ONE));
        }
        rows.push(&row);
    }
    if stop == Stop::IsLost {
        rows.push(&[(lost, Weight::ONE)]);
    }
    Ok(Arc::new(rows.finish(chain.weight_table())))
}
