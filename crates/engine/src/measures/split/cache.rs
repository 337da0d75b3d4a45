//! Splits a measure if it can, and keeps the splits of the current question.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_quantity::{Form, Until, Window};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::class_graph::ClassGraph;
use super::compile::Refusal;
use super::diagram::Diagram;
use super::events::Events;
use super::forks::Forks;
use super::goals;
use super::operands::Operands;
use super::paths::Path;
use super::race::Race;
use super::runs::Run;
use super::sum::SumOfProducts;
use crate::context::Context;
use crate::measures::classes::Classes;
use crate::plan::{MeasureId, Plan};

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
    recipe.arity > 1 && (context.uses(Reduction::Split) || context.uses(Reduction::Series))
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

    pub(in crate::measures) fn sum(&mut self, id: SumId) -> &mut SumOfProducts {
        &mut self.sums[id.0]
    }

    pub(in crate::measures) fn race(&mut self, id: RaceId) -> &mut Race {
        &mut self.races[id.0]
    }

    pub(in crate::measures) fn has_races(&self) -> bool {
        !self.races.is_empty()
    }

    /// The run at this `index` of a measure, which starts in `domain` and is told by these classes.
    pub(in crate::measures) fn run(
        &mut self,
        index: usize,
        classes: Arc<Classes>,
        domain: DomainId,
        domains: &mut Domains,
        context: &Context,
    ) -> Result<Run, Limit> {
        let reached = domains.reached_from(domain, context.model.chain(), &context.budget)?;
        let class_graph = match self.class_graphs.entry((classes.id, reached)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(vacant) => {
                let chain = context.model.chain();
                let made =
                    ClassGraph::new(&classes, chain, domains.states(reached), &context.budget)?;
                vacant.insert(Arc::new(made)).clone()
            }
        };
        Ok(Run {
            index,
            starts: domains.states(domain).clone(),
            reached_states: domains.states(reached).len(),
            classes,
            class_graph,
        })
    }

    /// Splits the measure that has these `operands`, as a sum of products or else as a race.
    pub(in crate::measures) fn add(
        &mut self,
        mut operands: Operands,
        plan: &Plan,
        instances: &mut Instances,
        context: &mut Context,
    ) -> Result<Option<Split>, Error> {
        let measure = operands.measure;
        let form = &plan.recipe(measure).form;
        let tuples = operands.runs.tuples();
        let mut term = |context: &mut Context| {
            let term = instances.term(plan, measure, &Layout::Model, context);
            context.store.log.add_split(term, tuples);
            term
        };

        let split = if context.uses(Reduction::Split)
            && let Some(Forks { root, forks, events }) =
                Refusal::unless_unsuited(forks(form, &mut operands))?
        {
            let events = Events::new(measure, term(context), &operands, Vec::from_iter(events));
            let end = !matches!(form, Form::Until(Until { negated: true, .. }));
            context.stats().split_terms += 1;
            self.sums.push(SumOfProducts { runs: operands.runs, root, forks, events, end });
            Split::Sum(SumId(self.sums.len() - 1))
        } else if context.uses(Reduction::Series)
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
}
