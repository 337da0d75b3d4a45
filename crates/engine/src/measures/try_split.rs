//! Tries to split a measure by run.

use hyperpctl_limits::Phase;
use hyperpctl_text::Error;

use super::request::MeasureAt;
use super::split::{Operands, Split};
use super::{Measures, split};
use crate::domains::{Binding, Bindings, DomainId};

impl Measures<'_> {
    /// Splits the measure by run, for the domains that its variables are going through, if it can be.
    pub(super) fn split(&mut self, asked: MeasureAt) -> Result<Option<Split>, Error> {
        let MeasureAt { measure, starts, bindings, .. } = asked;
        if !split::is_candidate(measure, self.plan, self.context) {
            return Ok(None);
        }
        let _focus = self.focus_on(measure);
        self.context.budget.enter(Phase::Splitting);
        let mut runs = Vec::new();
        for (index, &var) in starts.iter().enumerate() {
            let Some(probes) = self.plan.probes(measure, index) else {
                return Ok(None);
            };
            let classes = self.classes(&probes)?;
            let domain = self.domains.of_variable(var, bindings);
            runs.push(self.cache.splits.run(index, classes, domain, self.domains, self.context)?);
        }

        let plan = self.plan;
        let thresholds = *self.context.thresholds();
        let mut at_states = Bindings::new(plan.width());
        let operands =
            Operands::compile(measure, runs, plan, &thresholds, &mut |formula, states| {
                for (var, &state) in states.iter().enumerate() {
                    at_states[var] = Binding::Member(state, DomainId::ALL);
                }
                Ok(self.truth(formula, &mut at_states)?.without_reason())
            })?;
        match operands {
            Some(operands) => {
                self.cache.splits.add(operands, plan, &mut self.cache.instances, self.context)
            }
            None => Ok(None),
        }
    }
}
