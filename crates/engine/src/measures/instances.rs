//! Which quantity of the store has the value of a measure, from given states.
//!
//! A measure over one run has one quantity, on the model. One over several runs has a quantity for
//! each product that was made for it, since a product covers only what some domains reach.

use hyperpctl_quantity::Space;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::families::DeadlineFamily;
use super::layout::Layout;
use super::request::{MeasureAt, Variant};
use crate::context::Context;
use crate::plan::{MeasureId, Plan};
use crate::store::{Entry, Labelling, QuantityId, Request, TermId, WorkLog};

/// The instances of the current question's measures. The oldest of each come first.
#[derive(Default)]
pub(super) struct Instances {
    of_plain: Vec<Vec<Instance>>,
    of_counted: FxHashMap<Variant, Vec<Instance>>,
    terms: FxHashMap<MeasureId, TermId>,
}

struct Instance {
    layout: Layout,
    values: Values,
}

enum Values {
    /// A quantity on all the states of the layout.
    Whole(QuantityId),
    /// The same, made only while families are bypassed. A family may give its bounds for less.
    Spare(QuantityId),
    /// The member at this index of a family, which has only some of them.
    Member(DeadlineFamily, usize),
}

impl Instance {
    fn is_for_single_tuple(&self) -> bool {
        self.layout.id().is_none()
    }
}

impl Instances {
    /// The entry of a measure, if some instance covers its starts. If it is to be `ordinary`, no
    /// member of a family does.
    #[inline]
    pub(super) fn find(&self, asked: MeasureAt, plan: &Plan, ordinary: bool) -> Option<Entry> {
        let instances = match asked.counters {
            [] => self.of_plain.get(asked.measure.index())?,
            _ if self.of_counted.is_empty() => return None,
            _ => self.of_counted.get(&asked.variant(plan))?,
        };
        instances.iter().rev().find_map(|instance| {
            let state = instance.layout.find(asked.starts, asked.bindings)?;
            match instance.values {
                Values::Whole(quantity) => Some(Entry { quantity, state }),
                Values::Spare(quantity) if ordinary => Some(Entry { quantity, state }),
                Values::Member(ref family, member) if !ordinary => family.entry(state, member),
                Values::Spare(_) | Values::Member(..) => None,
            }
        })
    }

    /// Adds an instance of a measure on a `layout`, which has this `labelling`.
    pub(super) fn add(
        &mut self,
        (asked, is_spare): (MeasureAt, bool),
        layout: Layout,
        labelling: Labelling,
        plan: &Plan,
        context: &mut Context,
    ) -> Result<(), Error> {
        let usage = Usage::of(&layout, context);
        let (problem, reasons) = labelling.into_problem(asked.form(plan));
        let request = Request {
            space: usage.space.clone(),
            shared_on: layout.id().filter(|_| context.uses(Reduction::Share)),
            problem,
            reasons,
        };
        let term = |log: &mut WorkLog| self.term_with(plan, asked.measure, &usage, log);
        let quantity = context.store.add(request, term, &context.budget)?;

        let instances = self.of_variant(asked.variant(plan));
        make_room(instances, context);
        let values = if is_spare { Values::Spare(quantity) } else { Values::Whole(quantity) };
        instances.push(Instance { layout, values });
        Ok(())
    }

    /// Adds an instance of a measure that is a `member` of a `family` on this `layout`.
    pub(super) fn add_member(
        &mut self,
        variant: Variant,
        layout: Layout,
        family: DeadlineFamily,
        member: usize,
    ) {
        self.of_variant(variant).push(Instance { layout, values: Values::Member(family, member) });
    }

    /// What the statistics list the work for `measure` under, which is done on this `layout`.
    pub(super) fn term(
        &mut self,
        plan: &Plan,
        measure: MeasureId,
        layout: &Layout,
        context: &mut Context,
    ) -> TermId {
        self.term_with(plan, measure, &Usage::of(layout, context), &mut context.store.log)
    }

    fn term_with(
        &mut self,
        plan: &Plan,
        measure: MeasureId,
        usage: &Usage,
        log: &mut WorkLog,
    ) -> TermId {
        let arity = plan.recipe(measure).arity;
        let new_term = || log.add_term(plan.measure_text(measure), arity, usage.model_states);
        let term = *self.terms.entry(measure).or_insert_with(new_term);
        log.add_space(term, &usage.space, usage.reached_states);
        term
    }

    fn of_variant(&mut self, variant: Variant) -> &mut Vec<Instance> {
        let Variant::Plain(measure) = variant else {
            return self.of_counted.entry(variant).or_default();
        };
        if self.of_plain.len() <= measure.index() {
            self.of_plain.resize_with(measure.index() + 1, Vec::new);
        }
        &mut self.of_plain[measure.index()]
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

/// Makes room for an instance among those on products for a single tuple. There may be one of
/// those for each tuple of an enclosing measure, and each is soon of no more use. Any other
/// instance stays, since dropping one that a row of `eval` still needs could undo its refinement for ever.
fn make_room(instances: &mut Vec<Instance>, context: &mut Context) {
    let count = instances.iter().filter(|instance| instance.is_for_single_tuple()).count();
    if count >= context.thresholds().single_tuple_products
        && let Some(oldest) = instances.iter().position(Instance::is_for_single_tuple)
        && let Values::Whole(quantity) = instances.remove(oldest).values
    {
        context.store.remove(quantity);
    }
}
