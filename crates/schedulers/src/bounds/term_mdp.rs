//! The MDP of a term without a last step: the states whose value the graph does not tell.

use std::ops::Range;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{Graph, Mdp};
use hyperpctl_model::{Choice, Choices, SccSearch, State, Weight};
use hyperpctl_number::Enclosure;
use hyperpctl_number::rounding::UNDERFLOW;

use super::term::{Objective, Term};

/// A lower bound on an infinite reward. No number that is computed from it overflows.
const VAST: f64 = 1e150;

/// The value of the term is the expected total reward here. States and choices have numbers of their
/// own, and those in the model are called *original*. Each SCC comes after all that it reaches.
pub(crate) struct TermMdp {
    pub(super) is_reward: bool,
    /// What the graph tells of each original state that the starts reach.
    statuses: Vec<Status>,
    /// The original of each state.
    pub(crate) originals: Vec<State>,
    pub(super) mdp: Mdp<f64, TermChoice>,
    pub(super) sccs: Vec<Scc>,
    /// The most transitions that an original choice has.
    pub(super) widest_row: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Status {
    /// These bounds hold under any scheduler.
    Given(Enclosure),
    /// It is this state of the term's MDP.
    Own(State),
}

pub(super) struct Scc {
    pub(super) states: Range<State>,
    /// Whether some scheduler can keep a run within it for ever.
    pub(super) has_mec: bool,
}

pub(super) struct TermChoice {
    pub(super) original: Choice,
    /// Its reward, plus what its successors with given values add.
    pub(super) reward: Enclosure,
    /// The probability of those successors.
    pub(super) exit: f64,
}

impl TermMdp {
    /// The MDP of all that the `starts` reach. The `graph` is that of the model, which has these `choices`.
    pub(super) fn new(
        term: &Term,
        starts: &[State],
        choices: &Choices,
        graph: &mut Graph<Weight, Weight>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let is_reward = matches!(term.objective, Objective::Reward { .. });
        graph.allow(|state, _| term.hold[state as usize]);
        let prob0 = graph.prob0a(&term.goal)?;
        let prob1 = if is_reward {
            term.goal.clone()
        } else {
            graph.prob1a(&term.goal, &graph.prob0e(&term.goal)?)?
        };
        let given =
            |state: State| Status::Given(given_value(term, state, prob1[state as usize], choices));
        let mut own = Self {
            is_reward,
            statuses: (0..choices.states() as State).map(given).collect(),
            originals: Vec::new(),
            mdp: Mdp::default(),
            sccs: Vec::new(),
            widest_row: choices.widest_row(),
        };

        let is_inside = |state: State| !prob0[state as usize] && !prob1[state as usize];
        SccSearch::visit_all(
            choices.mixed(),
            starts.iter().copied(),
            is_inside,
            budget,
            |members| {
                own.add_scc(members, term, choices);
                Ok::<(), Limit>(())
            },
        )?;
        own.mark_mecs(budget)?;
        Ok(own)
    }

    fn add_scc(&mut self, members: &[State], term: &Term, choices: &Choices) {
        let start = self.originals.len();
        self.originals.extend(members);
        self.originals[start..].sort_unstable();
        let states = start as State..self.originals.len() as State;
        for state in states.clone() {
            self.statuses[self.originals[state as usize] as usize] = Status::Own(state);
        }
        for state in states.clone() {
            for choice in choices.of(self.originals[state as usize]) {
                self.add_choice(choice, term, choices);
            }
            self.mdp.end_state();
        }
        self.sccs.push(Scc { states, has_mec: false });
    }

    fn add_choice(&mut self, original: Choice, term: &Term, choices: &Choices) {
        let mut reward = match &term.objective {
            Objective::Probability(_) => Enclosure::ZERO,
            Objective::Reward { rewards, .. } => Enclosure::of(&rewards[original.index()]),
        };
        reward.upper += UNDERFLOW;
        let mut exit = 0.0;
        for (next, weight) in choices.row(original) {
            let probability = choices.rounded(weight);
            match self.status(next) {
                Status::Own(state) => self.mdp.add_transition(state, probability),
                Status::Given(value) => {
                    reward.lower += probability * value.lower;
                    reward.upper += probability * value.upper;
                    exit += probability;
                }
            }
        }
        self.mdp.end_choice(TermChoice { original, reward, exit });
    }

    fn mark_mecs(&mut self, budget: &Budget) -> Result<(), Limit> {
        let mut graph = Graph::new(&self.mdp, budget);
        graph.allow(|_, choice| self.mdp[choice].exit == 0.0);
        let mecs = graph.mecs()?;
        for scc in &mut self.sccs {
            let mut choices = scc.states.clone().flat_map(|state| self.mdp.choices(state));
            scc.has_mec = choices.any(|choice| mecs.is_internal(choice));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn status(&self, original: State) -> Status {
        self.statuses[original as usize]
    }

    /// The state that an `original` is here, unless the graph tells its value.
    #[inline]
    pub(crate) fn state(&self, original: State) -> Option<State> {
        match self.status(original) {
            Status::Own(state) => Some(state),
            Status::Given(_) => None,
        }
    }

    /// The numbers of the choices that `state` has left, given the one that is `fixed` for each
    /// original state, if any.
    #[inline]
    pub(super) fn allowed(&self, state: State, fixed: &[Option<Choice>]) -> Range<u32> {
        let all = self.mdp.choice_numbers(state);
        let Some(original) = fixed[self.originals[state as usize] as usize] else {
            return all;
        };
        let number = all.start + (original.0 - self.mdp[Choice(all.start)].original.0);
        number..number + 1
    }
}

/// The value of a `state` from which a run is sure to meet the goal if it `is_won`, and otherwise never does.
/// For a reward, only a goal is won.
fn given_value(term: &Term, state: State, is_won: bool, choices: &Choices) -> Enclosure {
    match &term.objective {
        Objective::Probability(_) => Enclosure::point(f64::from(is_won)),
        Objective::Reward { .. } if !is_won => Enclosure { lower: VAST, upper: f64::INFINITY },
        Objective::Reward { rewards, counts_goal: true } => {
            Enclosure::of(&rewards[choices.first(state).index()])
        }
        Objective::Reward { counts_goal: false, .. } => Enclosure::ZERO,
    }
}
