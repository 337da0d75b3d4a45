//! The expected sum of rewards until a goal, or for ever. Where it is finite, it solves x = r + Px.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::vector::{Rewards, Scaled};
use crate::kinds::Kind;
use crate::kinds::until::{Fate, Label, LabelledUntil, Stage, Window, is_possible};
use crate::lazy::Lazy;
use crate::linear::exact::{Gains, SccValues};
use crate::linear::{Equations, Unknowns};
use crate::numerics::{Effort, Solved, UNDERFLOW, relative_error};
use crate::quantity::{NonFinite, Position};
use crate::space::{Bsccs, Lumped, SelfLoops, Space, absorbing};
use crate::work::Work;

/// Where the sum ends.
#[derive(Clone)]
pub(crate) enum End {
    /// Before the step at which this until without a bound is satisfied. Unless that comes almost
    /// surely, the sum is infinite.
    Before(LabelledUntil),
    /// The same, but with the reward of that step.
    With(LabelledUntil),
    Never,
}

/// What the graph tells of a state's sum.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Infinite,
    Zero,
    /// It is the state's own reward, which is positive.
    LastReward,
    Unknown,
}

struct Sum {
    space: Space,
    rewards: Rewards,
    end: End,
}

struct Analysis {
    roles: Vec<Role>,
    unknowns: Unknowns,
}

pub(crate) struct Accumulated {
    sum: Sum,
    analysis: Lazy<Analysis>,
}

impl Accumulated {
    pub(crate) fn new(space: Space, rewards: Rewards, end: End) -> Self {
        Self { sum: Sum { space, rewards, end }, analysis: Lazy::default() }
    }

    fn role(&mut self, state: usize, work: &mut Work) -> Result<Role, Error> {
        Ok(self.analysis.force(|| self.sum.analyse(work))?.roles[state])
    }
}

impl Sum {
    /// Searches the graph, and exports the system that is left if the settings ask for that.
    #[cold]
    fn analyse(&self, work: &mut Work) -> Result<Analysis, Error> {
        let analysis = work.timed(|work| {
            let roles = self.roles(work)?;
            let unknowns =
                Unknowns::new(&self.space, |state| roles[state] == Role::Unknown, work.budget)?;
            Ok::<_, Limit>(Analysis { roles, unknowns })
        })?;
        if work.settings.export_systems.is_some() {
            self.equations(&analysis, &self.rewards.scaled(self.rewards.scale_for_solver()))
                .export(work)?;
        }
        Ok(analysis)
    }

    /// From a state whose sum is finite, a run almost surely comes to the end, or to states that
    /// reach no reward. So it leaves the unknown states, as the equations need.
    fn roles(&self, work: &Work) -> Result<Vec<Role>, Limit> {
        let is_over = |state: usize| match &self.end {
            End::Before(until) | End::With(until) => {
                until.labels[state].fate(Stage::InWindow) != Fate::Undecided
            }
            End::Never => false,
        };
        let is_infinite = match &self.end {
            End::Before(until) | End::With(until) => is_possible(until, Fate::Violated, work)?,
            End::Never => {
                let bsccs = Bsccs::of(&self.space, work.budget)?;
                let recurs = |state| bsccs.is_recurrent(state) && self.rewards.is_positive(state);
                is_possible(
                    &LabelledUntil::eventually(&self.space, Window::ALWAYS, recurs),
                    Fate::Satisfied,
                    work,
                )?
            }
        };
        let earns = |state| {
            self.rewards.is_positive(state) && (!is_over(state) || matches!(self.end, End::With(_)))
        };
        let earning = LabelledUntil::new(&self.space, Window::ALWAYS, |state| {
            Label::new(Some(!is_over(state)), Some(earns(state)))
        });
        let can_earn = is_possible(&earning, Fate::Satisfied, work)?;

        let role = |state: usize| match (is_infinite[state], can_earn[state], is_over(state)) {
            (true, _, _) => Role::Infinite,
            (false, false, _) => Role::Zero,
            (false, true, true) => Role::LastReward,
            (false, true, false) => Role::Unknown,
        };
        Ok((0..self.space.states()).map(role).collect())
    }

    fn equations<'a>(&'a self, analysis: &'a Analysis, rewards: &'a Scaled) -> Equations<'a> {
        let given_value =
            |(&role, &reward): (&Role, &f64)| if role == Role::LastReward { reward } else { 0.0 };
        let given: Vec<f64> =
            analysis.roles.iter().zip(&rewards.entries).map(given_value).collect();
        let rounding = |value: &f64| value * relative_error(1) + UNDERFLOW;
        Equations {
            space: &self.space,
            unknowns: &analysis.unknowns,
            given_radii: matches!(self.end, End::With(_))
                .then(|| given.iter().map(rounding).collect()),
            given,
            gains: Some(&rewards.entries),
            ceiling: f64::INFINITY,
        }
    }

    /// The value of a state with this `role`, unless it is unknown. That of an infinite one is never used.
    fn given(&self, state: usize, role: Role) -> Option<Rational> {
        match role {
            Role::Infinite | Role::Zero => Some(Rational::ZERO),
            Role::LastReward => Some(self.rewards.of(state).clone()),
            Role::Unknown => None,
        }
    }
}

impl Kind for Accumulated {
    type Exact = SccValues;

    fn space(&self) -> &Space {
        &self.sum.space
    }

    fn horizon(&self) -> Option<u64> {
        None
    }

    fn range(&self) -> Enclosure {
        Enclosure::NON_NEGATIVE
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok((self.role(state, work)? == Role::Infinite).then_some(NonFinite::Infinity))
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(if self.role(state, work)? == Role::Zero { Position::Least } else { Position::Between })
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        let role = self.role(state, work)?;
        Ok(self.sum.given(state, role))
    }

    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        let analysis = self.analysis.force(|| self.sum.analyse(work))?;
        let rewards = self.sum.rewards.scaled(self.sum.rewards.scale_for_solver());
        let mut solved = self.sum.equations(analysis, &rewards).solve(effort, work)?;
        solved.approximation =
            solved.approximation.map(|approximation| rewards.restore(approximation));
        Ok(solved)
    }

    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        let end = match &self.sum.end {
            End::Before(until) => End::Before(until.on_part(chain.clone(), origins)),
            End::With(until) => End::With(until.on_part(chain.clone(), origins)),
            End::Never => End::Never,
        };
        Self::new(Space::Built(chain), self.sum.rewards.of_origins(origins.iter().copied()), end)
    }

    fn exact_values(&mut self, chain: &Arc<Chain>, work: &mut Work) -> Result<SccValues, Error> {
        let Analysis { roles, unknowns } = self.analysis.force(|| self.sum.analyse(work))?;
        let rewards = &self.sum.rewards;
        let chain = Arc::new(absorbing(chain, &unknowns.classes, SelfLoops::Keep, work.budget)?);
        let class = |state: usize| {
            let counts = unknowns.classes[state] == Class::Open || roles[state] == Role::LastReward;
            (roles[state] as u8, counts.then(|| rewards.code(state)))
        };
        let lumped = Lumped::new(chain, class, work)?;
        let given = lumped.by_block(|state| self.sum.given(state, roles[state]));
        let gains = Gains::EachStep(rewards.of_origins(lumped.by_block(|state| state)));
        Ok(SccValues::new(lumped, given, gains))
    }
}
