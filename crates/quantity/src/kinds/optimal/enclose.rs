//! Certified bounds on the values of a reduced process, for only those nodes that are asked about and
//! those that they reach.

use fixedbitset::FixedBitSet;
use hyperpctl_limits::Phase;
use hyperpctl_model::ComponentSearch;
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::certificate::margins;
use super::component::Component;
use super::iteration::{Iteration, Payoff};
use super::process::{Node, Process};
use crate::form::Extreme;
use crate::linear::ExitErrors;
use crate::numerics::{Approximation, Effort, MAX_ENTRY};
use crate::work::Work;

/// The share of the asked precision that the system of a policy may use up. Its errors look like
/// advantages to the certificate, which adds them up over a whole run.
const SHARE_OF_PRECISION: f64 = 1e-3;

/// The bounds of a node depend only on what it reaches, and not on the order of the questions.
pub(super) struct Enclosures {
    extreme: Extreme,
    /// It holds every value.
    range: Enclosure,
    effort: Effort,
    bounds: Vec<Enclosure>,
    is_solved: FixedBitSet,
    search: ComponentSearch,
}

impl Enclosures {
    pub(super) fn new(
        process: &Process,
        extreme: Extreme,
        range: Enclosure,
        effort: Effort,
    ) -> Self {
        Self {
            extreme,
            range,
            effort,
            bounds: vec![range; process.size()],
            is_solved: FixedBitSet::with_capacity(process.size()),
            search: ComponentSearch::new(process.size()),
        }
    }

    /// The bounds of one `node` of the `process`.
    #[inline]
    pub(super) fn of(
        &mut self,
        node: Node,
        process: &Process,
        work: &mut Work,
    ) -> Result<Enclosure, Error> {
        if !self.is_solved.contains(node as usize) {
            self.solve(node..node + 1, process, work)?;
        }
        Ok(self.bounds[node as usize])
    }

    /// The bounds of all nodes.
    pub(super) fn all(
        &mut self,
        process: &Process,
        work: &mut Work,
    ) -> Result<&[Enclosure], Error> {
        self.solve(process.nodes(), process, work)?;
        Ok(&self.bounds)
    }

    #[cold]
    fn solve(
        &mut self,
        roots: std::ops::Range<Node>,
        process: &Process,
        work: &mut Work,
    ) -> Result<(), Error> {
        let mut search = std::mem::replace(&mut self.search, ComponentSearch::new(0));
        let result = work.timed(|work| {
            work.budget.enter(Phase::SolvingMdp);
            for root in roots {
                process.visit_components(&mut search, root, work.budget, |members| {
                    self.solve_component(members, process, work)
                })?;
            }
            Ok(())
        });
        self.search = search;
        result
    }

    #[inline]
    fn solve_component(
        &mut self,
        members: &[Node],
        process: &Process,
        work: &mut Work,
    ) -> Result<(), Error> {
        if self.is_solved.contains(members[0] as usize) {
            return Ok(());
        }
        if let Some(node) = process.acyclic_node(members) {
            self.set(node, process.best_outcome(node, self.extreme, &self.bounds), work);
            return Ok(());
        }

        let component = Component::new(process, members);
        let mut settings = work.settings.clone();
        settings.precision *= SHARE_OF_PRECISION;
        let bounds = self.of_cycle(&component, &mut work.with_settings(&settings))?;
        for (&node, bounds) in component.origins.iter().zip(bounds) {
            self.set(node, bounds, work);
        }
        Ok(())
    }

    #[inline]
    fn set(&mut self, node: Node, bounds: Enclosure, work: &mut Work) {
        let bounds = bounds.intersect(self.range);
        self.bounds[node as usize] = bounds;
        self.is_solved.insert(node as usize);
        work.stats.error_bound = work.stats.error_bound.max((bounds.upper - bounds.lower) / 2.0);
    }

    /// The bounds of the members of a `component`, whose exits have theirs.
    ///
    /// It is solved with the centres of the exits for their values. What their errors add is
    /// bounded alike under every proper policy, and so also for the best.
    fn of_cycle(&self, component: &Component, work: &mut Work) -> Result<Vec<Enclosure>, Error> {
        let exits = component.exits().iter().map(|&exit| self.bounds[exit as usize]);
        let exits = Approximation::covering(exits);
        let Some(payoff) = self.payoff(component, &exits.centres) else {
            return Ok(vec![self.range; component.size]);
        };
        let mut errors = ExitErrors::default();
        for (exit, &centre) in exits.centres.iter().enumerate() {
            errors.add(centre, exits.radius(exit));
        }

        let first_choices = component.greedy(|choice| -f64::from(choice.0));
        let policy = component.made_proper(first_choices, work.budget)?;
        let mut iteration = Iteration::new(component, payoff, policy, self.effort, work)?;
        while iteration.advance(work)? {}
        if self.effort == Effort::Quick && work.settings.export_systems.is_some() {
            iteration.export(work)?;
        }

        let widened = |own: Enclosure| {
            let inherited = errors.radius(own.upper, 0.0);
            own + Enclosure { lower: -inherited, upper: inherited }
        };
        Ok(self.around_the_best(&iteration, work)?.into_iter().map(widened).collect())
    }

    /// What is to be optimised in a `component`, unless it has a number that is too large for doubles.
    fn payoff(&self, component: &Component, exits: &[f64]) -> Option<Payoff> {
        let choices = component.process.all_choices();
        let gains: Vec<Option<f64>> =
            choices.map(|choice| Some(component.process.rounded_gain(choice))).collect();
        if gains.iter().flatten().chain(exits).any(|&number| number > MAX_ENTRY) {
            return None;
        }
        let mut given = vec![None; component.size];
        given.extend(exits.iter().copied().map(Some));
        Some(Payoff { extreme: self.extreme, gains, given, ceiling: self.range.upper })
    }

    /// Bounds on the best values. They are no worse than those of the policy that was `found`, and
    /// better by no more than the margins.
    fn around_the_best(&self, found: &Iteration, work: &mut Work) -> Result<Vec<Enclosure>, Error> {
        let of_policy = (0..found.component.size).map(|member| found.values.enclosure(member));
        let mut bounds: Vec<Enclosure> = of_policy.collect();
        if !found.component.has_alternatives() {
            return Ok(bounds);
        }

        let margins = margins(found, work)?;
        for (member, bounds) in bounds.iter_mut().enumerate() {
            let centre = found.values.centres[member];
            let margin = margins.as_ref().map_or(f64::INFINITY, |margins| margins[member]);
            match self.extreme {
                Extreme::Min => bounds.lower = (centre - margin).next_down(),
                Extreme::Max => bounds.upper = (centre + margin).next_up(),
            }
        }
        Ok(bounds)
    }
}
