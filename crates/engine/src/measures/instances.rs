//! Which quantity of the store has the value of a measure, from given states.
//!
//! A measure over one run has one quantity, on the model. One over several runs has a quantity for
//! each product that was made for it, since a product covers only what some domains reach.

use hyperpctl_quantity::Space;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::families::Family;
use super::layout::Layout;
use crate::context::Context;
use crate::domains::Bindings;
use crate::formula::typed::Var;
use crate::plan::{MeasureId, Plan};
use crate::store::{Entry, Labelling, QuantityId, Request, TermId, WorkLog};

/// The instances of the current question's measures.
#[derive(Default)]
pub(super) struct Instances {
    by_measure: Vec<OfMeasure>,
}

#[derive(Default)]
struct OfMeasure {
    /// The oldest come first.
    instances: Vec<Instance>,
    term: Option<TermId>,
}

struct Instance {
    layout: Layout,
    values: Values,
}

enum Values {
    /// A quantity on all the states of the layout.
    Whole(QuantityId),
    /// The member at this index of a family, which has only some of them.
    Member(Family, usize),
}

impl Instance {
    fn is_for_single_tuple(&self) -> bool {
        self.layout.id().is_none()
    }
}

impl Instances {
    /// The entry for runs that start in the states of these variables, if some instance covers them.
    #[inline]
    pub(super) fn find(
        &self,
        measure: MeasureId,
        starts: &[Var],
        bindings: &Bindings,
    ) -> Option<Entry> {
        let mut instances = self.by_measure.get(measure.index())?.instances.iter().rev();
        instances.find_map(|instance| {
            let state = instance.layout.find(starts, bindings)?;
            match &instance.values {
                Values::Whole(quantity) => Some(Entry { quantity: *quantity, state }),
                Values::Member(family, member) => Some(family.row(state)?.entry(*member)),
            }
        })
    }

    /// Adds an instance of `measure` on a `layout`, which has this `labelling`.
    pub(super) fn add(
        &mut self,
        plan: &Plan,
        measure: MeasureId,
        layout: Layout,
        labelling: Labelling,
        context: &mut Context,
    ) -> Result<(), Error> {
        let of_measure = self.of_measure(measure);
        let usage = Usage::of(&layout, context);
        let (problem, reasons) = labelling.into_problem(plan.recipe(measure).form.clone());
        let request = Request {
            space: usage.space.clone(),
            shared_on: layout.id().filter(|_| context.uses(Reduction::Share)),
            problem,
            reasons,
        };
        let term = |log: &mut WorkLog| of_measure.term(plan, measure, &usage, log);
        let quantity = context.store.add(request, term, &context.budget)?;
        of_measure.make_room(context);
        of_measure.instances.push(Instance { layout, values: Values::Whole(quantity) });
        Ok(())
    }

    /// Adds an instance of `measure` that is a `member` of a `family` on this `layout`.
    pub(super) fn add_member(
        &mut self,
        measure: MeasureId,
        layout: Layout,
        family: Family,
        member: usize,
    ) {
        self.of_measure(measure)
            .instances
            .push(Instance { layout, values: Values::Member(family, member) });
    }

    /// What the statistics list the work for `measure` under, which is done on this `layout`.
    pub(super) fn term(
        &mut self,
        plan: &Plan,
        measure: MeasureId,
        layout: &Layout,
        context: &mut Context,
    ) -> TermId {
        let usage = Usage::of(layout, context);
        self.of_measure(measure).term(plan, measure, &usage, &mut context.store.log)
    }

    fn of_measure(&mut self, measure: MeasureId) -> &mut OfMeasure {
        if self.by_measure.len() <= measure.index() {
            self.by_measure.resize_with(measure.index() + 1, OfMeasure::default);
        }
        &mut self.by_measure[measure.index()]
    }
}

/// What the statistics show of a layout.
struct Usage {
    space: Space,
    model_states: usize,
    reached_states: f64,
}

impl Usage {
    fn of(layout: &Layout, context: &Context) -> Self {
        Self {
            space: layout.space(context),
            model_states: context.states(),
            reached_states: layout.reached_states(context),
        }
    }
}

impl OfMeasure {
    fn term(
        &mut self,
        plan: &Plan,
        measure: MeasureId,
        usage: &Usage,
        log: &mut WorkLog,
    ) -> TermId {
        let arity = plan.recipe(measure).arity;
        let new_term = || log.add_term(plan.measure_text(measure), arity, usage.model_states);
        let term = *self.term.get_or_insert_with(new_term);
        log.add_space(term, &usage.space, usage.reached_states);
        term
    }

    /// Makes room for an instance among those on products for a single tuple. There may be one of
    /// those for each tuple of an enclosing measure, and each is soon of no more use. Any other
    /// instance stays, since dropping one that a row of `eval` still needs could undo its refinement for ever.
    fn make_room(&mut self, context: &mut Context) {
        let count = self.instances.iter().filter(|instance| instance.is_for_single_tuple()).count();
        if count >= context.thresholds().single_tuple_products
            && let Some(oldest) = self.instances.iter().position(Instance::is_for_single_tuple)
            && let Values::Whole(quantity) = self.instances.remove(oldest).values
        {
            context.store.remove(quantity);
        }
    }
}
