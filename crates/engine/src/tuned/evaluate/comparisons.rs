//! Comparisons. Bounds nearly always tell, and the rest is made ground and settled.

use hyperpctl_limits::{Focus, Limit};
use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::extended;
use crate::compare::extended::Comparison;
use crate::compare::ground::Ground;
use crate::compare::tie::settle::Left;
use crate::compare::tie::{reduce_linear, settle};
use crate::domains::Bindings;
use crate::formula::bounds;
use crate::formula::reason::Fault;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::measures::MeasureAt;
use crate::plan::{Measured, NodeId};

/// Aligned measures are only labelled and searched, which costs far less for each tuple than solving.
const MAX_GROWTH_BY_ALIGNING: f64 = 64.0;

impl Evaluator<'_> {
    /// Whether `term` stands in the `relation` to 0. Bounds nearly always tell.
    pub(super) fn compare(
        &mut self,
        id: NodeId,
        term: NodeId,
        relation: Relation,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        if let Some(truth) =
            TruthByBounds::of_comparison(self.enclose(term, bindings)?, relation).known()
        {
            return Ok(truth.into());
        }
        let _focus = self.focus_on_tie(id);
        if let Some(rest) = self.measures().without_equal_races(term, bindings)? {
            self.context.stats().structural_comparisons += 1;
            return Ok(relation.holds(rest.cmp(&Rational::ZERO)).into());
        }
        let difference = self.ground(term, bindings)?;
        match difference {
            Ground::Undefined(reason) => return Ok(Truth::Open(reason)),
            // Its probabilities were the same entries, and have cancelled.
            Ground::Number(_) if self.plan[term].has_measure() => {
                self.context.stats().structural_comparisons += 1
            }
            _ => {}
        }
        if let Some(truth) = self.plan.truth_by_windows(term, relation) {
            self.context.stats().structural_comparisons += 1;
            return Ok(truth.into());
        }
        self.settle(id, difference, relation, bindings)
    }

    pub(super) fn compare_extended(
        &mut self,
        id: NodeId,
        sides: [NodeId; 2],
        relation: Relation,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        let [left, right] = sides;
        let by_bounds = bounds::compare(
            self.enclose(left, bindings)?,
            relation,
            self.enclose(right, bindings)?,
        );
        if let Some(truth) = by_bounds.known() {
            return Ok(truth.into());
        }
        let _focus = self.focus_on_tie(id);
        match extended::comparison(
            [self.ground(left, bindings)?, self.ground(right, bindings)?],
            relation,
        ) {
            Comparison::Decided(truth) => Ok(truth),
            Comparison::NotANumber(side) => {
                Ok(Truth::Open(bindings.unfit(Fault::NotANumber, sides[side], self.plan)))
            }
            Comparison::Difference(difference) => self.settle(id, difference, relation, bindings),
        }
    }

    fn focus_on_tie(&self, comparison: NodeId) -> Option<Focus> {
        self.plan.caption(comparison).map(|text| self.context.budget.focus_on_tie(text.clone()))
    }

    /// Whether `difference`, which the comparison `id` comes to, stands in the `relation` to 0.
    fn settle(
        &mut self,
        id: NodeId,
        mut difference: Ground,
        relation: Relation,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        // Aligning takes the products that splitting has spared, so it waits for what needs none.
        let is_split = |joint: &&Measured| self.cache.is_split(joint.measure);
        if self.plan.aligned(id).is_some()
            && self.plan.joint_measures(id).iter().any(is_split)
            && let Some(truth) =
                settle::by_structure_alone(difference.clone(), relation, self.context)?
        {
            return Ok(truth);
        }
        if !matches!(difference, Ground::Number(_))
            && let Some(aligned) = self.aligned(id, bindings)?
        {
            let linear = reduce_linear(aligned.clone(), self.context)?;
            if linear.has_cancelled || linear.truth(relation).is_some() {
                difference = aligned;
            }
        }
        let mut left = settle::by_structure(difference, relation, self.context)?;
        if let Left::Term(rest) = &left
            && self.context.ties.relations.may_hide_a_tie(rest)
            && let Some(ordinary) = self.without_families(id, bindings)?
        {
            match settle::by_structure(ordinary, relation, self.context)? {
                Left::Term(rest) if !rest.entries().is_empty() => {}
                cancelled => left = cancelled,
            }
        }

        let settled = match left {
            Left::Truth(truth) => return Ok(truth.into()),
            Left::Term(rest) => settle::by_value(rest, relation, self.context)?,
        };
        if settled.has_refined {
            self.state.searches.retire_trees();
        }
        Ok(settled.truth)
    }

    /// The difference of the sides of the comparison `id`, from an ordinary quantity for each measure.
    fn without_families(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Option<Ground>, Error> {
        let were_bypassed = self.cache.bypass_families(true);
        let sides = self.grounds(&self.plan[id].node.operands(), bindings);
        self.cache.bypass_families(were_bypassed);

        let mut sides = sides?.into_iter();
        let sides = [(); 2].map(|()| sides.next().unwrap_or(Rational::ZERO.into()));
        Ok(match extended::comparison(sides, Relation::Equal) {
            Comparison::Difference(difference) => Some(difference),
            Comparison::Decided(_) | Comparison::NotANumber(_) => None,
        })
    }

    /// The aligned form of the node `id`, if it has one whose products fit and are not far larger
    /// than its own.
    pub(in crate::tuned) fn aligned(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Option<Ground>, Error> {
        let Some(aligned) = self.plan.aligned(id) else {
            return Ok(None);
        };
        if self.state.refused.contains(&aligned)
            || self.most_tuples(aligned, bindings)?
                > MAX_GROWTH_BY_ALIGNING * self.most_tuples(id, bindings)?
        {
            return Ok(None);
        }
        match self.ground(aligned, bindings) {
            Ok(Ground::Undefined(_) | Ground::NonFinite(_)) => Ok(None),
            Err(Error::Limit(Limit::Memory(_))) => {
                self.state.refused.insert(aligned);
                Ok(None)
            }
            ground => Ok(Some(ground?)),
        }
    }

    /// The most tuples that the factors of a joint measure in the node `id` make.
    fn most_tuples(&mut self, id: NodeId, bindings: &Bindings) -> Result<f64, Error> {
        let mut most: f64 = 0.0;
        for joint in self.plan.joint_measures(id) {
            most = most.max(self.measures().tuples(MeasureAt::of(joint, bindings))?);
        }
        Ok(most)
    }
}
