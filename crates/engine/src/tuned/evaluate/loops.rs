//! `sum`, `max` and `min` over a long range, as a loop over one term.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::aggregate;
use crate::compare::ground::Ground;
use crate::domains::{Binding, Bindings};
use crate::formula::bounds;
use crate::plan::{Counter, NodeId, OverValues};

impl Evaluator<'_> {
    /// Bounds on the loop `over`, which is the node `id`.
    pub(super) fn enclose_loop(
        &mut self,
        id: NodeId,
        over: &OverValues,
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        let Counter { range, var } = over.counter;
        let count = self.plan.range(range).len();
        // Over cells its measures have no bounds but their ranges, so one look at the term does for all values.
        if !bindings.are_states(&self.plan[id].free) {
            bindings[var] = Binding::AnyValue;
            return Ok(aggregate::of_equals(
                over.aggregate,
                count,
                self.enclose(over.term, bindings)?,
            ));
        }

        self.remembered_bounds(id, bindings, |evaluator, bindings| {
            let (operator, _) = aggregate::operator(over.aggregate);
            bindings[var] = Binding::State(0);
            let mut result = evaluator.enclose(over.term, bindings)?;
            for index in 1..count {
                evaluator.context.budget.tick_unreported(index - 1)?;
                bindings[var] = Binding::State(index as State);
                result = bounds::combine(operator, result, evaluator.enclose(over.term, bindings)?);
            }
            Ok(result)
        })
    }

    /// The loop `over`, with its values and states filled in.
    pub(super) fn ground_loop(
        &mut self,
        over: &OverValues,
        bindings: &mut Bindings,
    ) -> Result<Ground, Error> {
        let Counter { range, var } = over.counter;
        let mut values = Vec::new();
        for index in 0..self.plan.range(range).len() {
            self.context.budget.tick_unreported(index)?;
            bindings[var] = Binding::State(index as State);
            values.push(self.ground(over.term, bindings)?);
        }
        aggregate::join(over.aggregate, values, self.context)
    }

    #[inline]
    pub(super) fn enclose_counter(&self, counter: Counter, bindings: &Bindings) -> Enclosure {
        let range = self.plan.range(counter.range);
        match bindings[counter.var] {
            Binding::AnyValue => range.hull,
            _ => range.enclosures[bindings.state(counter.var) as usize],
        }
    }
}
