//! Where the store has the probability of each one-run event of a split measure.
//!
//! An event is an ordinary until on the model, and is shared with any equal term of the user's. But
//! where many events differ only in their classes, or only in a step bound, they come from one family.

use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_quantity::{Form, Ltl, Space, Until, Window};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::class_graph::Truths;
use super::forks::{Condition, Event};
use super::operands::Operands;
use super::runs::Run;
use super::weight::{Summands, Weight};
use crate::context::Context;
use crate::measures::classes::ClassId;
use crate::measures::families::{
    DeadlineDemand, DeadlineFamily, DeadlineSubject, DistributionId, Families, Lookup, Question,
};
use crate::plan::{Asked, MeasureId, NodeId, Plan};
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
    /// The same while families are bypassed.
    ordinary_sources: Vec<Option<Source>>,
    /// The number of events that would each take an until.
    subjects: usize,
}

enum Source {
    Quantity(QuantityId),
    /// The sum of these columns, for the step bound at this index.
    Cells(DistributionId, usize, Vec<u32>),
    /// The member at this index.
    Deadline(DeadlineFamily, usize),
}

impl Events {
    pub(super) fn new(
        measure: MeasureId,
        term: TermId,
        operands: &Operands,
        events: Vec<Event>,
    ) -> Self {
        let is_computed = |event: &&Event| {
            matches!(event.condition, Condition::Reaches(..))
                && !event.is_negated
                && !operands.runs.at(event.level).class_graph.is_constant()
        };
        Self {
            measure,
            term,
            operands: operands.truths(),
            sources: events.iter().map(|_| None).collect(),
            ordinary_sources: events.iter().map(|_| None).collect(),
            subjects: events.iter().filter(is_computed).count(),
            events,
        }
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
        let is_ordinary = supply.families.are_bypassed;
        loop {
            let sources = if is_ordinary { &self.ordinary_sources } else { &self.sources };
            let distributions = &supply.families.distributions;
            match sources[index] {
                Some(Source::Quantity(quantity)) => {
                    return W::of_entry(Entry { quantity, state: start as usize }, supply.context);
                }
                Some(Source::Cells(id, time, ref columns)) if distributions.serves(id, start) => {
                    let mut summands = Summands::new();
                    for &column in columns {
                        let entry = distributions.entry(id, start, time, column);
                        summands.push(W::of_entry(entry, supply.context)?);
                    }
                    return Ok(W::sum(summands));
                }
                Some(Source::Deadline(ref family, member)) => {
                    if let Some(entry) = family.entry(start as usize, member) {
                        return W::of_entry(entry, supply.context);
                    }
                }
                Some(Source::Cells(..)) | None => {}
            }

            let source = Some(self.source(&self.events[index], run, start, supply)?);
            let sources = if is_ordinary { &mut self.ordinary_sources } else { &mut self.sources };
            sources[index] = source;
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
        if let Condition::Reaches(set, window) = &event.condition
            && !supply.families.are_bypassed
        {
            if let Some(source) = self.in_distribution(event, (set, *window), run, start, supply)? {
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
                (until(*window), vec![Truths::Constant(true), Truths::of_set(set, &run.classes)])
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
        labelling.operands = operands.iter().map(|truths| truths.operand(&run.classes)).collect();
        (form, labelling)
    }

    /// The cells for reaching a `set` of classes within a `window`, if a distribution has them.
    fn in_distribution(
        &self,
        event: &Event,
        (set, window): (&[ClassId], Window),
        run: &Run,
        start: State,
        supply: &mut Supply,
    ) -> Result<Option<Source>, Error> {
        let Supply { plan, families, context } = supply;
        let subjects = self.subjects as f64;
        let Some(asked) = Asked::of_until(window)
            .filter(|&asked| Question::is_worthwhile(asked, subjects, context))
        else {
            return Ok(None);
        };
        let (bounds, time) =
            match families.deadline_terms((self.measure, window.last), plan, context) {
                Some(terms) if window.last != Some(0) => (terms.bounds, terms.member),
                _ => (window.last.into_iter().collect(), 0),
            };

        let distributions = &mut families.distributions;
        let question = Question::new(asked, NodeId::TRUE, run.classes.id, bounds);
        let id = distributions.find(&question).unwrap_or_else(|| {
            let goes_on = Some(vec![true; context.states()]);
            let class_of = run.classes.of_state.clone();
            distributions.add(question, goes_on, class_of, self.term, context.model.chain())
        });
        let is_served = distributions.has_keys(id, set)
            && (distributions.serves(id, start)
                || distributions.take_on(id, &run.starts, subjects, context)?);
        if !is_served {
            return Ok(None);
        }

        let keys = 0..=distributions.last_key(id);
        let columns = keys.filter(|key| set.binary_search(key).is_err());
        let columns = if event.is_negated { columns.collect() } else { set.to_vec() };
        Ok(Some(Source::Cells(id, time, columns)))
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
        let own = (self.measure, plan.recipe(self.measure).form.horizon());
        let Some(terms) = families.deadline_terms(own, plan, context) else {
            return Ok(None);
        };
        let Form::Until(longest) = plan.recipe(terms.longest).form else {
            return Ok(None);
        };

        let subject = DeadlineSubject::Event {
            classes: run.classes.id,
            set: set.to_vec(),
            is_negated: event.is_negated,
        };
        let deadlines = &mut families.deadlines;
        let family = match deadlines.look_up(&terms, &subject, start as usize) {
            Lookup::Covers(family) => Some(family),
            Lookup::Refused => None,
            Lookup::Missing => {
                let (_, labelling) = self.problem(&event.condition, event.is_negated, run);
                let form = Form::Until(Until { negated: event.is_negated, ..longest });
                let demand = DeadlineDemand {
                    space: Space::Built(context.model.chain().clone()),
                    problem: Some(labelling.into_problem(form).0),
                    starts: deadlines.starts_for(&terms, &subject, &run.starts, context.states()),
                    term: self.term,
                };
                deadlines.add(&terms, subject, demand, context)?
            }
        };
        Ok(family.map(|family| Source::Deadline(family, terms.member)))
    }
}
