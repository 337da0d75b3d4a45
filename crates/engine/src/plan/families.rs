//! Measures that differ only in a step bound, or only in the outcome that they ask for. A range
//! gives many such, and they can be computed together.

use hyperpctl_quantity::{Form, Until, Window};
use hyperpctl_settings::{Reduction, Thresholds};

use super::graph::Plan;
use super::groups::{Group, Likeness};
use super::node::{MeasureId, NodeId, Recipe};

/// A group of deadlines, as it is while it has so many members.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DeadlineFamily {
    group: usize,
    members: usize,
}

/// A measure among those that differ from it only in the step bound.
pub(crate) struct DeadlineTerms {
    pub(crate) family: DeadlineFamily,
    /// Ascending.
    pub(crate) bounds: Vec<u64>,
    /// The index of the measure's own bound.
    pub(crate) member: usize,
    /// The form for each bound.
    pub(crate) forms: Vec<Form>,
    /// The measure with the largest bound.
    pub(crate) longest: MeasureId,
}

impl Plan {
    /// What a measure may have in common with others.
    pub(super) fn likeness(&self, measure: MeasureId) -> Option<Likeness> {
        let recipe = self.recipe(measure);
        if self.disabled.contains(Reduction::Families) || recipe.arity == 0 {
            return None;
        }
        if let Some((form, _)) = recipe.form.as_deadline() {
            return Some(Likeness::Deadlines(Recipe { form, ..recipe.clone() }));
        }
        match recipe.form {
            Form::Until(Until { window: Window::ALWAYS, .. })
                if recipe.arity == 1 && recipe.operands[0] == NodeId::TRUE =>
            {
                Some(Likeness::Outcomes(self.probes(measure, 0)?))
            }
            _ => None,
        }
    }

    /// The number of measures that differ from this one only in the outcome, itself included.
    pub(crate) fn outcome_terms(&self, measure: MeasureId) -> usize {
        match self.groups.group(measure) {
            Some(Group { likeness: Likeness::Outcomes(_), measures, .. }) => measures.len(),
            _ => 0,
        }
    }

    /// The deadlines that a measure is among, if they are many. A far bound is not worked off step by
    /// step, and so is never among them.
    pub(crate) fn deadlines(
        &self,
        measure: MeasureId,
        thresholds: &Thresholds,
    ) -> Option<DeadlineTerms> {
        let Group { index, likeness: Likeness::Deadlines(_), measures } =
            self.groups.group(measure)?
        else {
            return None;
        };
        let bound_of = |measure: MeasureId| Some(self.recipe(measure).form.as_deadline()?.1);
        let mut members: Vec<(u64, MeasureId)> =
            measures.iter().filter_map(|&measure| Some((bound_of(measure)?, measure))).collect();
        members.retain(|&(bound, _)| bound <= thresholds.near_steps);
        members.sort_unstable();
        members.dedup_by_key(|&mut (bound, _)| bound);
        if members.len() < thresholds.family_terms {
            return None;
        }

        let bounds: Vec<u64> = members.iter().map(|&(bound, _)| bound).collect();
        let &(_, longest) = members.last()?;
        Some(DeadlineTerms {
            family: DeadlineFamily { group: index, members: bounds.len() },
            member: bounds.binary_search(&bound_of(measure)?).ok()?,
            bounds,
            forms: members.iter().map(|&(_, member)| self.recipe(member).form.clone()).collect(),
            longest,
        })
    }
}
