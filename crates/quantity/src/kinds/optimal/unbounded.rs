//! A best or worst case without a step bound. Each stage is reached only when a question needs it.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_mdp::{Extreme, Loops, Precomputation, Reduced, Role};
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::allowed::AllowedChoices;
use super::enclose::Enclosures;
use super::exact::Fractions;
use crate::kinds::reward::Rewards;
use crate::kinds::until::{Fate, LabelledUntil, Stage};
use crate::lazy::Lazy;
use crate::numerics::Effort;
use crate::quantity::{NonFinite, Position, Quantity};
use crate::work::Work;

/// What is made least or greatest.
pub(super) enum Task {
    /// Its window is ignored.
    Until(LabelledUntil),
    /// The rewards go by choice.
    Reward { rewards: Rewards, is_goal: Vec<bool>, counts_goal: bool },
}

pub(super) struct Unbounded {
    choices: AllowedChoices,
    extreme: Extreme,
    task: Task,
    precomputation: Lazy<Precomputation>,
    open: Lazy<OpenValues>,
    /// How far the current question has gone.
    effort: Effort,
}

/// The values that the graph does not tell. Those of the reduced MDP are over the scale.
struct OpenValues {
    reduced: Reduced,
    extreme: Extreme,
    scale: Rational,
    scale_bounds: Enclosure,
    quick: Enclosures,
    thorough: Option<Enclosures>,
    fractions: Lazy<Fractions>,
}

impl Task {
    /// What the rewards are divided by.
    fn scale(&self) -> Rational {
        match self {
            Self::Until(_) => Rational::ONE,
            Self::Reward { rewards, .. } => rewards.scale_for_solver(),
        }
    }

    fn precompute(
        &self,
        choices: &AllowedChoices,
        extreme: Extreme,
        budget: &Budget,
    ) -> Result<Precomputation, Limit> {
        budget.enter(Phase::GraphSearch);
        match self {
            Self::Until(until) => {
                let mdp = choices.until_decided(until, Stage::InWindow, budget)?;
                let fates = until.labels.iter().map(|label| label.fate(Stage::InWindow));
                let is_goal: Vec<bool> = fates.map(|fate| fate == Fate::Satisfied).collect();
                Precomputation::of_reachability(mdp, extreme, &is_goal, until.form.negated, budget)
            }
            Self::Reward { rewards, is_goal, counts_goal } => {
                let mdp = choices.earning(rewards, &self.scale(), is_goal, *counts_goal, budget)?;
                Precomputation::of_reward(mdp, extreme, budget)
            }
        }
    }
}

impl Unbounded {
    pub(super) fn new(choices: AllowedChoices, extreme: Extreme, task: Task) -> Self {
        Self {
            choices,
            extreme,
            task,
            precomputation: Lazy::default(),
            open: Lazy::default(),
            effort: Effort::Quick,
        }
    }

    fn role(&mut self, state: usize, work: &mut Work) -> Result<Role, Error> {
        let precompute =
            |work: &mut Work| self.task.precompute(&self.choices, self.extreme, work.budget);
        Ok(self.precomputation.force(|| work.timed(precompute))?.role(state as State))
    }

    /// It is asked only once the role of some state is known.
    fn open_values(&mut self, work: &mut Work) -> Result<&mut OpenValues, Error> {
        let range = self.range();
        let precomputation = self.precomputation.get().expect("the graph has been searched");
        let new = |work: &mut Work| {
            OpenValues::new(precomputation, self.task.scale(), self.extreme, range, work)
        };
        self.open.force(|| work.timed(new))
    }
}

impl OpenValues {
    fn new(
        precomputation: &Precomputation,
        scale: Rational,
        extreme: Extreme,
        range: Enclosure,
        work: &Work,
    ) -> Result<Self, Error> {
        // A solver that the user has named gets every cyclic system, even a single self-loop.
        let loops =
            if work.settings.wants_every_system() { Loops::DropEndless } else { Loops::Resolve };
        let reduced = precomputation.reduced(loops, work.budget)?;
        Ok(Self {
            extreme,
            scale_bounds: Enclosure::of(&scale),
            scale,
            quick: Enclosures::new(&reduced.mdp, extreme, range, Effort::Quick),
            thorough: None,
            fractions: Lazy::default(),
            reduced,
        })
    }

    fn reduced_state(&self, state: usize) -> State {
        self.reduced.states[state]
    }

    fn fractions(&mut self, work: &mut Work) -> Result<&mut Fractions, Error> {
        self.fractions.force(|| {
            let mdp = &self.reduced.mdp;
            let bounds = self.quick.all(mdp, work)?;
            Ok(work.timed(|work| Fractions::new(mdp, self.extreme, bounds, work))?)
        })
    }
}

impl Quantity for Unbounded {
    fn range(&self) -> Enclosure {
        match self.task {
            Task::Until(_) => Enclosure::UNIT,
            Task::Reward { .. } => Enclosure::NON_NEGATIVE,
        }
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok((self.role(state, work)? == Role::Infinite).then_some(NonFinite::Infinity))
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(match self.role(state, work)? {
            Role::Zero => Position::Least,
            Role::Open => Position::Between,
            Role::One | Role::Infinite => Position::Greatest,
        })
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        match self.role(state, work)? {
            Role::Zero | Role::Infinite => return Ok(Some(Rational::ZERO)),
            Role::One => return Ok(Some(Rational::ONE)),
            Role::Open => {}
        }
        let Some(open) = self.open.get() else {
            return Ok(None);
        };
        let reduced = open.reduced_state(state);
        let value = open.fractions.get().and_then(|fractions| fractions.known(reduced));
        Ok(value.map(|value| value * &open.scale))
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        match self.role(state, work)? {
            Role::Zero | Role::Infinite => return Ok(Enclosure::ZERO),
            Role::One => return Ok(Enclosure::ONE),
            Role::Open => {}
        }
        let range = self.range();
        let effort = self.effort;
        let open = self.open_values(work)?;
        let reduced = open.reduced_state(state);
        let mdp = &open.reduced.mdp;
        let mut bounds = open.quick.of(reduced, mdp, work)?;
        if effort == Effort::Thorough {
            let new = || Enclosures::new(mdp, open.extreme, range, effort);
            bounds =
                bounds.intersect(open.thorough.get_or_insert_with(new).of(reduced, mdp, work)?);
        }
        Ok((open.scale_bounds * bounds).intersect(range))
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        if self.role(state, work)? != Role::Open {
            return Ok(state);
        }
        let open = self.open_values(work)?;
        let reduced = open.reduced_state(state);
        let representative = open.fractions(work)?.representative(reduced);
        Ok(open.reduced.original(representative).map_or(state, |first| first as usize))
    }

    /// The thorough bounds, like the quick ones, are computed for a state when it is asked about.
    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        Ok(std::mem::replace(&mut self.effort, Effort::Thorough) == Effort::Quick)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let open = self.open_values(work)?;
        let reduced = open.reduced_state(state);
        let fractions = open.fractions(work)?;
        Ok(work.timed(|work| fractions.solve(reduced, work))? * &open.scale)
    }

    fn rewind(&mut self) {
        self.effort = Effort::Quick;
        if let Some(fractions) = self.open.get().and_then(|open| open.fractions.get()) {
            fractions.rewind();
        }
    }
}
