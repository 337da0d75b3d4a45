//! Certified bounds on the values of a reduced MDP, for only those states that are asked about and
//! those that they reach.

use fixedbitset::FixedBitSet;
use hyperpctl_limits::Phase;
use hyperpctl_mdp::{ExactMdp, Extreme, PolicyIteration, Scc};
use hyperpctl_model::{SccSearch, State};
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::evaluator::{Evaluated, Payoff, SolverEvaluator};
use super::margins::margins;
use crate::linear::ExitErrors;
use crate::numerics::{Approximation, Effort, MAX_ENTRY};
use crate::work::Work;

/// The share of the asked precision that the system of a policy may use up. Its errors look like
/// advantages to the certificate, which adds them up over a whole run.
const SHARE_OF_PRECISION: f64 = 1e-3;

/// The bounds of a state depend only on what it reaches, and not on the order of the questions.
pub(super) struct Enclosures {
    extreme: Extreme,
    /// It holds every value.
    range: Enclosure,
    effort: Effort,
    bounds: Vec<Enclosure>,
    is_solved: FixedBitSet,
    search: SccSearch,
}

impl Enclosures {
    pub(super) fn new(mdp: &ExactMdp, extreme: Extreme, range: Enclosure, effort: Effort) -> Self {
        Self {
            extreme,
            range,
            effort,
            bounds: vec![range; mdp.state_count()],
            is_solved: FixedBitSet::with_capacity(mdp.state_count()),
            search: SccSearch::new(mdp.state_count()),
        }
    }

    /// The bounds of one `state` of the `mdp`.
    #[inline]
    pub(super) fn of(
        &mut self,
        state: State,
        mdp: &ExactMdp,
        work: &mut Work,
    ) -> Result<Enclosure, Error> {
        if !self.is_solved.contains(state as usize) {
            self.solve(state..state + 1, mdp, work)?;
        }
        Ok(self.bounds[state as usize])
    }

    /// The bounds of all states.
    pub(super) fn all(&mut self, mdp: &ExactMdp, work: &mut Work) -> Result<&[Enclosure], Error> {
        self.solve(mdp.states(), mdp, work)?;
        Ok(&self.bounds)
    }

    #[cold]
    fn solve(
        &mut self,
        roots: std::ops::Range<State>,
        mdp: &ExactMdp,
        work: &mut Work,
    ) -> Result<(), Error> {
        let mut search = std::mem::replace(&mut self.search, SccSearch::new(0));
        let result = work.timed(|work| {
            work.budget.enter(Phase::SolvingMdp);
            for root in roots {
                mdp.visit_sccs(&mut search, root, work.budget, |members| {
                    self.solve_scc(members, mdp, work)
                })?;
            }
            Ok(())
        });
        self.search = search;
        result
    }

    #[inline]
    fn solve_scc(
        &mut self,
        members: &[State],
        mdp: &ExactMdp,
        work: &mut Work,
    ) -> Result<(), Error> {
        if self.is_solved.contains(members[0] as usize) {
            return Ok(());
        }
        if let Some(state) = mdp.acyclic_state(members) {
            self.set(state, mdp.best_outcome(state, self.extreme, &self.bounds), work);
            return Ok(());
        }

        let scc = Scc::new(mdp, members);
        let mut settings = work.settings.clone();
        settings.precision *= SHARE_OF_PRECISION;
        let bounds = self.of_cycle(&scc, &mut work.with_settings(&settings))?;
        for (&state, bounds) in scc.originals.iter().zip(bounds) {
            self.set(state, bounds, work);
        }
        Ok(())
    }

    #[inline]
    fn set(&mut self, state: State, bounds: Enclosure, work: &mut Work) {
        let bounds = bounds.intersect(self.range);
        self.bounds[state as usize] = bounds;
        self.is_solved.insert(state as usize);
        work.stats.error_bound = work.stats.error_bound.max((bounds.upper - bounds.lower) / 2.0);
    }

    /// The bounds of the members of an `scc`, whose exits have theirs.
    ///
    /// It is solved with the centres of the exits for their values. What their errors add is
    /// bounded alike under every proper policy, and so also for the best.
    fn of_cycle(&self, scc: &Scc, work: &mut Work) -> Result<Vec<Enclosure>, Error> {
        let exits =
            Approximation::covering(scc.exits().iter().map(|&exit| self.bounds[exit as usize]));
        let Some(payoff) = self.payoff(scc, &exits.centres) else {
            return Ok(vec![self.range; scc.size]);
        };
        let mut errors = ExitErrors::default();
        for (exit, &centre) in exits.centres.iter().enumerate() {
            errors.add(centre, exits.radius(exit));
        }

        let budget = work.budget;
        let mut policy: Vec<_> =
            scc.members().flat_map(|member| scc.mdp.choices(member).next()).collect();
        scc.mdp.make_proper(&mut policy, budget)?;
        let evaluator = SolverEvaluator::new(payoff, work);
        let iteration = PolicyIteration::start(&scc.mdp, self.extreme, policy, evaluator, budget)?;
        let (payoff, found) = iteration.finish()?.evaluator.finish();
        if self.effort == Effort::Quick && work.settings.export_systems.is_some() {
            payoff.export(&found.policy, work)?;
        }

        let widened = |own: Enclosure| {
            let inherited = errors.radius(own.upper, 0.0);
            own + Enclosure { lower: -inherited, upper: inherited }
        };
        Ok(around_the_best(&payoff, &found, work)?.into_iter().map(widened).collect())
    }

    /// What is to be optimised in an `scc`, unless it has a number that is too large for doubles.
    fn payoff<'a>(&self, scc: &'a Scc, exits: &[f64]) -> Option<Payoff<'a>> {
        let rewards: Vec<Option<f64>> =
            scc.mdp.all_choices().map(|choice| Some(scc.mdp.rounded_reward(choice))).collect();
        if rewards.iter().flatten().chain(exits).any(|&number| number > MAX_ENTRY) {
            return None;
        }
        let mut given = vec![None; scc.size];
        given.extend(exits.iter().copied().map(Some));
        let Self { extreme, effort, .. } = *self;
        Some(Payoff { scc, extreme, rewards, given, ceiling: self.range.upper, effort })
    }
}

/// Bounds on the best values of a `payoff`. They are no worse than those of the policy that was `found`,
/// and better by no more than the margins.
fn around_the_best(
    payoff: &Payoff,
    found: &Evaluated,
    work: &mut Work,
) -> Result<Vec<Enclosure>, Error> {
    let scc = payoff.scc;
    let mut bounds: Vec<Enclosure> =
        (0..scc.size).map(|member| found.values.enclosure(member)).collect();
    let is_chain = scc.mdp.choice_count() == scc.size;
    if is_chain {
        return Ok(bounds);
    }

    let margins = margins(payoff, found, work)?;
    for (member, bounds) in bounds.iter_mut().enumerate() {
        let centre = found.values.centres[member];
        let margin = margins.as_ref().map_or(f64::INFINITY, |margins| margins[member]);
        match payoff.extreme {
            Extreme::Min => bounds.lower = (centre - margin).next_down(),
            Extreme::Max => bounds.upper = (centre + margin).next_up(),
        }
    }
    Ok(bounds)
}
