//! What a one-run term is, apart from where its run starts.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{ExactMdp, Graph};
use hyperpctl_model::{Choices, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::Window;

use super::steps::StepBounded;
use super::term_mdp::TermMdp;

/// A probability or an expected reward, given by tables over the states.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) hold: Vec<bool>,
    pub(crate) goal: Vec<bool>,
    pub(crate) objective: Objective,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Objective {
    /// That the goal is met within this window. It is unbounded, or has an upper bound.
    Probability(Window),
    /// The rewards until the goal is met, of which none is negative.
    Reward {
        /// For each choice.
        rewards: Vec<Rational>,
        /// Whether the reward of the state that meets the goal counts too.
        counts_goal: bool,
    },
}

/// What it takes to bound a term.
pub(crate) enum PreparedTerm {
    Unbounded(TermMdp),
    StepBounded(StepBounded),
}

impl Term {
    /// Bounds that hold under any scheduler.
    pub(crate) fn range(&self) -> Enclosure {
        match self.objective {
            Objective::Probability(_) => Enclosure::UNIT,
            Objective::Reward { .. } => Enclosure::NON_NEGATIVE,
        }
    }

    /// Its window, if that closes.
    pub(crate) fn bounded_window(&self) -> Option<Window> {
        match self.objective {
            Objective::Probability(window) if window.last.is_some() => Some(window),
            _ => None,
        }
    }
}

impl PreparedTerm {
    /// Prepares some `terms`, each for runs from its starts.
    pub(crate) fn all<'a>(
        terms: impl ExactSizeIterator<Item = (&'a Term, Vec<State>)>,
        choices: &Choices,
        budget: &Budget,
    ) -> Result<Vec<Self>, Limit> {
        let mut prepared = Vec::new();
        if terms.len() == 0 {
            return Ok(prepared);
        }
        let model = Arc::new(ExactMdp::of_model(choices, |state| choices.of(state), budget)?);
        let mut graph = Graph::new(&model, budget);
        for (term, starts) in terms {
            prepared.push(match term.bounded_window() {
                Some(window) => Self::StepBounded(StepBounded { model: model.clone(), window }),
                None => Self::Unbounded(TermMdp::new(term, &starts, choices, &mut graph, budget)?),
            });
        }
        Ok(prepared)
    }

    /// Its MDP, if it has no last step.
    #[inline]
    pub(crate) fn mdp(&self) -> Option<&TermMdp> {
        match self {
            Self::Unbounded(mdp) => Some(mdp),
            Self::StepBounded(_) => None,
        }
    }
}
