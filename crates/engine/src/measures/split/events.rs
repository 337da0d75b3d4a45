//! Where the store has the probability of each one-run event of a split measure.
//!
//! An event is an ordinary until on the model, and is shared with any equal term of the user's. But
//! where many events differ only in an outcome, or only in a step bound, they come from one family.

use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_quantity::{Form, Ltl, Outcomes, Space, Until};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::classes::{ClassGraph, ClassId, Truths};
use super::forks::{Condition, Event};
use super::runs::Run;
use super::weight::{Summands, Weight};
use crate::context::Context;
use crate::measures::families::{DeadlineDemand, Families, Family, Lookup, Subject};
use crate::plan::{MeasureId, Plan};
use crate::store::{Entry, Labelling, QuantityId, Request, SpaceId, TermId};

/// What the quantities of events are made with.
pub(in crate::measures) struct Supply<'a> {
    pub(in crate::measures) plan: &'a Plan,
    pub(in crate::measures) families: &'a mut Families,
    pub(in crate::measures) context: &'a mut Context,
}

pub(super) struct Events {
    measure: MeasureId,
    term: TermId,
    /// The truths of the measure's operands.
    operands: Vec<Truths>,
    events: Vec<Event>,
    /// For each event that has been asked for, where its probability is.
    sources: Vec<Option<Source>>,
    /// Present if there are enough events for a family of outcomes.
    outcomes: Option<OutcomeDemand>,
}

pub(super) struct OutcomeDemand {
    /// The number of ordinary terms that the family would stand in for.
    pub(super) terms: usize,
    /// For each level, the class graph of a run that may start anywhere in the model.
    pub(super) class_graphs: Vec<Arc<ClassGraph>>,
}

enum Source {
    Quantity(QuantityId),
    /// The sum of these members.
    Members(Family, Vec<usize>),
}

impl Events {
    pub(super) fn new(
        measure: MeasureId,
        term: TermId,
        operands: Vec<Truths>,
        events: Vec<Event>,
        outcomes: Option<OutcomeDemand>,
    ) -> Self {
        let sources = events.iter().map(|_| None).collect();
        Self { measure, term, operands, events, sources, outcomes }
    }

    /// What is known of the probability of the event at `index`, for its `run` from `start`.
    #[inline]
    pub(super) fn weight<W: Weight>(
        &mut self,
        index: usize,
        run: &Run,
        start: State,
        supply: &mut Supply,
    ) -> Result<W, Error> {
        loop {
            match &self.sources[index] {
                Some(Source::Quantity(quantity)) => {
                    return W::of_entry(
                        Entry { quantity: *quantity, state: start as usize },
                        supply.context,
                    );
                }
                Some(Source::Members(family, members)) => {
                    if let Some(row) = family.row(start as usize) {
                        let mut summands = Summands::new();
                        for &member in members {
                            summands.push(W::of_entry(row.entry(member), supply.context)?);
                        }
                        return Ok(W::sum(summands));
                    }
                }
                None => {}
            }
            self.sources[index] = Some(self.source(&self.events[index], run, start, supply)?);
        }
    }

    /// A source that covers `start`.
    #[cold]
    fn source(
        &self,
        event: &Event,
        run: &Run,
        start: State,
        supply: &mut Supply,
    ) -> Result<Source, Error> {
        if let Condition::Reaches(set, _) = &event.condition {
            if let Some(source) = self.among_outcomes(event, set, run, start, supply)? {
                return Ok(source);
            }
            if let Some(source) = self.among_deadlines(event, set, run, start, supply)? {
                return Ok(source);
            }
        }

        let quantity = self.quantity(event, event.is_negated, run, supply.context)?;
        if event.is_negated {
            let reached = self.quantity(event, false, run, supply.context)?;
            supply.context.ties.relations.add_complement(quantity, reached);
        }
        Ok(Source::Quantity(quantity))
    }

    fn quantity(
        &self,
        event: &Event,
        negated: bool,
        run: &Run,
        context: &mut Context,
    ) -> Result<QuantityId, Error> {
        let (form, labelling) = self.problem(&event.condition, negated, run);
        let (problem, reasons) = labelling.into_problem(form);
        let request = Request {
            space: Space::Built(context.model.chain().clone()),
            shared_on: context.uses(Reduction::Share).then_some(SpaceId::Model),
            problem,
            reasons,
        };
        context.store.add(request, |_| self.term, &context.budget)
    }

    /// The probability that a `run` meets a `condition`, or does not, as a user's term would have it.
    fn problem(&self, condition: &Condition, negated: bool, run: &Run) -> (Form, Labelling) {
        let state_formula = |formula: &Ltl| match formula {
            Ltl::Constant(truth) => Some(Truths::Constant(*truth)),
            Ltl::Operand(index) => Some(self.operands[*index].clone()),
            _ => None,
        };
        let until = |window| Form::Until(Until { window, negated });
        let (form, operands) = match condition {
            Condition::Reaches(set, window) => {
                (until(*window), vec![Truths::Constant(true), run.classes.indicator(set)])
            }
            Condition::Satisfies(formula) => {
                if let Ltl::Until(sides, window) = formula
                    && let [Some(hold), Some(goal)] = sides.each_ref().map(state_formula)
                {
                    (until(*window), vec![hold, goal])
                } else {
                    let mut operands = Vec::new();
                    let formula = formula.renumbered(&mut |index| {
                        operands.push(self.operands[index].clone());
                        operands.len() - 1
                    });
                    let formula = if negated { Ltl::Not(Box::new(formula)) } else { formula };
                    (Form::Ltl(Arc::new(formula)), operands)
                }
            }
        };
        let mut labelling = Labelling::default();
        labelling.operands = operands.iter().map(|truths| run.classes.operand(truths)).collect();
        (form, labelling)
    }

    /// The outcomes of a run are the classes that no run leaves. So it reaches one of some outcomes
    /// exactly if the first that it meets is among them.
    fn among_outcomes(
        &self,
        event: &Event,
        set: &[ClassId],
        run: &Run,
        start: State,
        supply: &mut Supply,
    ) -> Result<Option<Source>, Error> {
        let Some(demand) = &self.outcomes else {
            return Ok(None);
        };
        let class_graph = &demand.class_graphs[event.level];
        let Some(outcomes) =
            set.iter().map(|&class| class_graph.outcome(class)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };

        let Supply { families, context, .. } = supply;
        let subject = Subject::Outcomes(run.classes_id);
        let family = match families.look_up(&subject, start as usize) {
            Lookup::Covers(family) => Some(family),
            Lookup::Refused => None,
            Lookup::Missing => {
                let starts = families.starts_for(&subject, &run.starts, context.states());
                let by_class: Vec<_> = (0..run.classes.count() as ClassId)
                    .map(|class| class_graph.outcome(class))
                    .collect();
                let request = Outcomes {
                    chain: context.model.chain().clone(),
                    outcome_of: run.classes.spread(&by_class),
                    count: class_graph.outcomes(),
                    starts: starts.iter().map(|&start| start as State).collect(),
                };
                families.add_outcomes(subject, request, demand.terms, self.term, context)?
            }
        };

        // The last member is that the run meets no outcome at all.
        let members = if event.is_negated {
            (0..=class_graph.outcomes())
                .filter(|&member| outcomes.binary_search(&(member as u32)).is_err())
                .collect()
        } else {
            outcomes.iter().map(|&outcome| outcome as usize).collect()
        };
        Ok(family.map(|family| Source::Members(family, members)))
    }

    fn among_deadlines(
        &self,
        event: &Event,
        set: &[ClassId],
        run: &Run,
        start: State,
        supply: &mut Supply,
    ) -> Result<Option<Source>, Error> {
        let Supply { plan, families, context } = supply;
        let Some(mut deadlines) = plan.deadlines(self.measure, context.thresholds()) else {
            return Ok(None);
        };
        for form in &mut deadlines.forms {
            if let Form::Until(until) = form {
                until.negated = event.is_negated;
            }
        }

        let subject = Subject::DeadlinesOfEvent {
            family: deadlines.family,
            classes: run.classes_id,
            set: set.to_vec(),
            is_negated: event.is_negated,
        };
        let family = match families.look_up(&subject, start as usize) {
            Lookup::Covers(family) => Some(family),
            Lookup::Refused => None,
            Lookup::Missing => {
                let starts = families.starts_for(&subject, &run.starts, context.states());
                let space = Space::Built(context.model.chain().clone());
                let (_, labelling) = self.problem(&event.condition, event.is_negated, run);
                let demand = DeadlineDemand { space, labelling, starts, term: self.term };
                families.add_deadlines(subject, &deadlines, demand, context)?
            }
        };
        Ok(family.map(|family| Source::Members(family, vec![deadlines.member])))
    }
}
