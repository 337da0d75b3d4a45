//! Splits a measure if it can, and keeps the splits of the current question.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_quantity::{Form, Until, Window};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::classes::{ClassGraph, Classes};
use super::compile::Refusal;
use super::diagram::Diagram;
use super::events::{Events, OutcomeDemand};
use super::forks::{Condition, Event, Forks};
use super::goals;
use super::operands::Operands;
use super::paths::Path;
use super::race::Race;
use super::runs::{Run, Runs};
use super::sum::SumOfProducts;
use crate::context::Context;
use crate::plan::{MeasureId, Plan, Probe};

use crate::domains::{DomainId, Domains};
use crate::measures::ids::{ClassesId, RaceId, SumId};
use crate::measures::instances::Instances;
use crate::measures::layout::Layout;

/// A measure that takes no product, for some starts of its runs.
#[derive(Clone, Copy)]
pub(in crate::measures) enum Split {
    Sum(SumId),
    Race(RaceId),
}

#[derive(Default)]
pub(in crate::measures) struct Splits {
    classes: IndexMap<Vec<Probe>, Arc<Classes>, FxBuildHasher>,
    /// By the classes, and the states that the run reaches.
    class_graphs: FxHashMap<(ClassesId, DomainId), Arc<ClassGraph>>,
    by_measure: Vec<Vec<Split>>,
    sums: Vec<SumOfProducts>,
    races: Vec<Race>,
}

/// Whether it is worth trying to split a measure.
///
/// A solver that the user names is to get the system that the term has, and so is a folder for systems.
/// An aligned twin is there for the sake of its product.
pub(in crate::measures) fn is_candidate(
    measure: MeasureId,
    plan: &Plan,
    context: &Context,
) -> bool {
    let recipe = plan.recipe(measure);
    let is_system_wanted = context.settings().wants_every_system();
    if (recipe.reward.is_some() && plan.cost_of_a_step(measure).is_none())
        || plan.is_twin(measure)
        || (is_system_wanted && recipe.form.horizon().is_none())
    {
        return false;
    }
    match recipe.arity {
        0 => false,
        1 => plan.outcome_terms(measure) >= context.thresholds().family_terms,
        _ => context.uses(Reduction::Split) || context.uses(Reduction::Series),
    }
}

/// The forks of a measure, if it is a sum of products.
fn forks(form: &Form, operands: &mut Operands) -> Result<Forks, Refusal> {
    let Operands { runs, diagrams, compiled, .. } = operands;
    match (form, &compiled[..]) {
        (Form::Until(until), &[Diagram::TRUE, goal]) => {
            goals::forks(goal, until.window, runs, diagrams)
        }
        (Form::Ltl(formula), operands) => {
            Path { formula, operands, diagrams }.forks(runs.count()).or_else(|refusal| {
                let goal = goals::merged(formula, operands, runs, diagrams).ok_or(refusal)?;
                goals::forks(goal, Window::ALWAYS, runs, diagrams)
            })
        }
        _ => Err(Refusal::Unsuited),
    }
}

impl Splits {
    /// Whether some split of `measure` has been made.
    #[inline]
    pub(in crate::measures) fn has(&self, measure: MeasureId) -> bool {
        self.by_measure.get(measure.index()).is_some_and(|splits| !splits.is_empty())
    }

    /// A split of `measure` for runs from these `starts`.
    pub(in crate::measures) fn find(&self, measure: MeasureId, starts: &[State]) -> Option<Split> {
        self.by_measure.get(measure.index())?.iter().rev().copied().find(|split| match *split {
            Split::Sum(id) => self.sums[id.0].runs.admit(starts),
            Split::Race(id) => self.races[id.0].runs.admit(starts),
        })
    }

    /// Whether the one-run `measure` has a split for the first of these `starts` that is not made
    /// for all the others.
    pub(in crate::measures) fn is_partial(&self, measure: MeasureId, starts: &[State]) -> bool {
        let Some(Split::Sum(id)) = self.find(measure, &starts[..1]) else {
            return false;
        };
        !starts.iter().all(|&start| self.sums[id.0].runs.admit(&[start]))
    }

    pub(in crate::measures) fn sum(&mut self, id: SumId) -> &mut SumOfProducts {
        &mut self.sums[id.0]
    }

    pub(in crate::measures) fn race(&mut self, id: RaceId) -> &mut Race {
        &mut self.races[id.0]
    }

    pub(in crate::measures) fn has_races(&self) -> bool {
        !self.races.is_empty()
    }

    pub(in crate::measures) fn find_classes(&self, probes: &[Probe]) -> Option<ClassesId> {
        self.classes.get_index_of(probes).map(ClassesId)
    }

    /// Adds the classes of the states that agree on all `probes`.
    pub(in crate::measures) fn add_classes(
        &mut self,
        probes: Vec<Probe>,
        of_state: Vec<u32>,
    ) -> ClassesId {
        ClassesId(self.classes.insert_full(probes, Arc::new(Classes::new(of_state))).0)
    }

    /// The run at this `index` of a measure, which starts in `domain` and is told by these classes.
    pub(in crate::measures) fn run(
        &mut self,
        index: usize,
        classes_id: ClassesId,
        domain: DomainId,
        domains: &mut Domains,
        context: &Context,
    ) -> Result<Run, Limit> {
        let reached = domains.reached_from(domain, context.model.chain(), &context.budget)?;
        Ok(Run {
            index,
            starts: domains.states(domain).clone(),
            reached_states: domains.states(reached).len(),
            classes_id,
            classes: self.classes[classes_id.0].clone(),
            class_graph: self.class_graph(classes_id, reached, domains, context)?,
        })
    }

    fn class_graph(
        &mut self,
        classes: ClassesId,
        reached: DomainId,
        domains: &Domains,
        context: &Context,
    ) -> Result<Arc<ClassGraph>, Limit> {
        if let Some(known) = self.class_graphs.get(&(classes, reached)) {
            return Ok(known.clone());
        }
        let class_graph = ClassGraph::new(
            &self.classes[classes.0],
            context.model.chain(),
            domains.states(reached),
            &context.budget,
        )?;
        Ok(self.class_graphs.entry((classes, reached)).or_insert(Arc::new(class_graph)).clone())
    }

    /// Splits the measure that has these `operands`, as a sum of products or else as a race.
    pub(in crate::measures) fn add(
        &mut self,
        mut operands: Operands,
        plan: &Plan,
        domains: &Domains,
        instances: &mut Instances,
        context: &mut Context,
    ) -> Result<Option<Split>, Error> {
        let measure = operands.measure;
        let form = &plan.recipe(measure).form;
        let is_joint = operands.runs.count() > 1;
        let tuples = operands.runs.tuples();
        let mut term = |context: &mut Context| {
            let term = instances.term(plan, measure, &Layout::Model, context);
            context.store.log.add_split(term, tuples);
            term
        };

        let split = if (!is_joint || context.uses(Reduction::Split))
            && let Some(Forks { root, forks, events }) =
                Refusal::unless_unsuited(forks(form, &mut operands))?
        {
            let events = Vec::from_iter(events);
            let outcomes = self.outcome_demand(
                plan.outcome_terms(measure),
                &events,
                &operands.runs,
                domains,
                context,
            )?;
            let events = Events::new(measure, term(context), operands.truths(), events, outcomes);
            let end = !matches!(form, Form::Until(Until { negated: true, .. }));
            context.stats().split_terms += u64::from(is_joint);
            self.sums.push(SumOfProducts { runs: operands.runs, root, forks, events, end });
            Split::Sum(SumId(self.sums.len() - 1))
        } else if (is_joint && context.uses(Reduction::Series))
            && let Some(race) = Refusal::unless_unsuited(Race::new(plan, operands, term, context))?
        {
            self.races.push(race);
            Split::Race(RaceId(self.races.len() - 1))
        } else {
            return Ok(None);
        };

        if self.by_measure.len() <= measure.index() {
            self.by_measure.resize_with(measure.index() + 1, Vec::new);
        }
        self.by_measure[measure.index()].push(split);
        Ok(Some(split))
    }

    /// What a family of outcomes would be for, if there are enough `events`, or enough measures that
    /// are `alike`.
    fn outcome_demand(
        &mut self,
        alike: usize,
        events: &[Event],
        runs: &Runs,
        domains: &Domains,
        context: &Context,
    ) -> Result<Option<OutcomeDemand>, Limit> {
        let is_computed = |event: &&Event| {
            matches!(event.condition, Condition::Reaches(_, Window::ALWAYS))
                && !event.is_negated
                && !runs.at(event.level).class_graph.is_constant()
        };
        let terms = events.iter().filter(is_computed).count().max(alike);
        if terms < context.thresholds().family_terms.max(1) || !context.uses(Reduction::Families) {
            return Ok(None);
        }
        let mut class_graphs = Vec::new();
        for run in runs.levels() {
            class_graphs.push(self.class_graph(run.classes_id, DomainId::ALL, domains, context)?);
        }
        Ok(Some(OutcomeDemand { terms, class_graphs }))
    }
}
