//! Terms as sums of multiples, and comparisons as the sign of one such sum.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Form, RewardForm};

use super::graph::Plan;
use super::node::{ByPosition, Contest, MeasureId, Measured, Multiple, Node, NodeId};
use crate::compare::open_ties::beats;
use crate::formula::operator::Operator;
use crate::formula::typed::Extreme;

impl Plan {
    /// The term `id` as a sum.
    pub(super) fn multiples(&self, id: NodeId) -> Vec<Multiple> {
        match &self[id].node {
            Node::Sum(multiples) => multiples.clone(),
            _ => vec![Multiple { term: id, factor: Rational::ONE }],
        }
    }

    pub(super) fn sum(&mut self, summands: impl IntoIterator<Item = Multiple>) -> NodeId {
        let mut factors = BTreeMap::<NodeId, Rational>::new();
        for summand in summands {
            for inner in self.multiples(summand.term) {
                *factors.entry(inner.term).or_default() += inner.factor * &summand.factor;
            }
        }
        factors.retain(|_, factor| !factor.is_zero());
        let multiples: Vec<Multiple> =
            factors.into_iter().map(|(term, factor)| Multiple { term, factor }).collect();
        match &multiples[..] {
            [only] if only.factor.is_one() => only.term,
            _ => self.intern(Node::Sum(multiples)),
        }
    }

    /// The result of an `operator`. Only real operands are collected or cancelled, since `a - a` and
    /// `0 * a` are not 0 if `a` is infinite.
    pub(super) fn combine(&mut self, operator: Operator, mut operands: Vec<NodeId>) -> NodeId {
        operands.sort_unstable();
        if matches!(operator, Operator::Min | Operator::Max) {
            return self.intern(Node::Combine(operator, operands));
        }
        let (reals, mut others): (Vec<NodeId>, Vec<NodeId>) =
            operands.into_iter().partition(|&operand| self[operand].is_finite);
        if !reals.is_empty() {
            others.push(match operator {
                Operator::Add => {
                    self.sum(reals.into_iter().map(|term| Multiple { term, factor: Rational::ONE }))
                }
                _ => self.product(&reals),
            });
        }
        others.retain(|&operand| operator != Operator::Multiply || operand != NodeId::ONE);
        match others[..] {
            [] => NodeId::ONE,
            [only] => only,
            _ => self.intern(Node::Combine(operator, others)),
        }
    }

    /// The product of real terms, with their rational factors drawn out.
    fn product(&mut self, operands: &[NodeId]) -> NodeId {
        let mut factor = Rational::ONE;
        let mut terms = Vec::new();
        for &operand in operands {
            match &self.multiples(operand)[..] {
                // The empty sum is 0.
                [] => return operand,
                [only] => {
                    factor *= &only.factor;
                    if only.term != NodeId::ONE {
                        terms.push(only.term);
                    }
                }
                _ => terms.push(operand),
            }
        }
        terms.sort_unstable();
        let term = match terms[..] {
            [] => NodeId::ONE,
            [only] => only,
            _ => self.intern(Node::Combine(Operator::Multiply, terms)),
        };
        self.sum([Multiple { term, factor }])
    }

    pub(crate) fn compare(&mut self, left: NodeId, relation: Relation, right: NodeId) -> NodeId {
        if !self[left].is_finite || !self[right].is_finite {
            return self.intern(Node::CompareExtended([left, right], relation));
        }
        let difference = self.sum([
            Multiple { term: left, factor: Rational::ONE },
            Multiple { term: right, factor: Rational::NEG_ONE },
        ]);
        self.compare_with_zero(difference, relation)
    }

    /// The formula that says that the `candidate` beats the `best` so far, but for a near tie.
    pub(crate) fn contest(&mut self, candidate: NodeId, best: NodeId, which: Extreme) -> NodeId {
        let comparison = self.compare(candidate, beats(which), best);
        match self[comparison].node {
            Node::Bool(_) => comparison,
            _ => self.intern(Node::Contest(Contest { comparison, candidate, best, which })),
        }
    }

    /// The c of a measure `R{c}(F goal)`, if that is a positive rational number.
    pub(crate) fn cost_of_a_step(&self, measure: MeasureId) -> Option<Rational> {
        let recipe = self.recipe(measure);
        match (&recipe.form, &self.multiples(recipe.reward?)[..]) {
            (Form::Reward(RewardForm::BeforeGoal), [Multiple { term: NodeId::ONE, factor }])
                if *factor > Rational::ZERO =>
            {
                Some(factor.clone())
            }
            _ => None,
        }
    }

    /// The formula that says that `term` is not `nan`.
    pub(crate) fn is_number(&mut self, term: NodeId) -> NodeId {
        if self[term].is_finite { NodeId::TRUE } else { self.intern(Node::IsNumber(term)) }
    }

    fn compare_with_zero(&mut self, term: NodeId, relation: Relation) -> NodeId {
        let mut multiples = self.multiples(term);
        let offset = match multiples.first() {
            Some(first) if first.term == NodeId::ONE => multiples.remove(0).factor,
            _ => Rational::ZERO,
        };
        let simpler = match &multiples[..] {
            [] => Some(Node::Bool(relation.holds(offset.cmp(&Rational::ZERO)))),
            [only] => self.qualitative(only, &offset, relation),
            _ => None,
        };
        self.intern(simpler.unwrap_or(Node::Compare(term, relation)))
    }

    /// The comparison of `multiple + offset` with 0, if that is one of a probability with a
    /// threshold that is not strictly inside its range. Then the graph alone decides it.
    fn qualitative(
        &self,
        multiple: &Multiple,
        offset: &Rational,
        relation: Relation,
    ) -> Option<Node> {
        let Node::Measure(probability) = &self[multiple.term].node else {
            return None;
        };
        let range = self.recipe(probability.measure).form.range();
        let at_lower_end = Rational::try_from(range.lower).ok()? * &multiple.factor + offset;
        let at_upper_end = Rational::try_from(range.upper).ok()? * &multiple.factor + offset;
        if &at_lower_end * &at_upper_end < Rational::ZERO {
            return None;
        }
        // The term does not change its sign inside the range, so there it has that of the middle.
        let holds = |value: &Rational| relation.holds(value.cmp(&Rational::ZERO));
        let truths = ByPosition {
            least: holds(&at_lower_end),
            between: holds(&(&at_lower_end + &at_upper_end)),
            greatest: holds(&at_upper_end),
        };
        Some(if truths.least == truths.between && truths.between == truths.greatest {
            Node::Bool(truths.between)
        } else {
            Node::Qualitative(probability.clone(), truths)
        })
    }

    /// The truth of comparing `term` with 0, if it follows from one window lying within another, as
    /// that of `P(F<=k f) <= P(F f)` does. It holds wherever both probabilities have a value.
    pub(crate) fn truth_by_windows(&self, term: NodeId, relation: Relation) -> Option<bool> {
        let Node::Sum(multiples) = &self[term].node else {
            return None;
        };
        let [first, second] = &multiples[..] else {
            return None;
        };
        let (Node::Measure(own), Node::Measure(other)) =
            (&self[first.term].node, &self[second.term].node)
        else {
            return None;
        };
        if first.factor != -&second.factor {
            return None;
        }
        let mut sign = self.order_by_windows(own, other)?;
        if first.factor < Rational::ZERO {
            sign = sign.reverse();
        }
        // The term has this sign, or is 0.
        let truth = relation.holds(sign);
        (truth == relation.holds(Ordering::Equal)).then_some(truth)
    }

    /// How `own` compares with `other` where they differ, if their windows tell. A path that
    /// satisfies an until also satisfies it with any wider window.
    fn order_by_windows(&self, own: &Measured, other: &Measured) -> Option<Ordering> {
        let own_recipe = self.recipe(own.measure);
        let other_recipe = self.recipe(other.measure);
        let (Form::Until(own_until), Form::Until(other_until)) =
            (&own_recipe.form, &other_recipe.form)
        else {
            return None;
        };
        let differ_only_in_window = own.starts == other.starts
            && own.counters.is_empty()
            && other.counters.is_empty()
            && own_recipe.operands == other_recipe.operands
            && own_until.negated == other_until.negated;
        if !differ_only_in_window {
            return None;
        }
        let order = if own_until.window.is_within(other_until.window) {
            Ordering::Less
        } else if other_until.window.is_within(own_until.window) {
            Ordering::Greater
        } else {
            return None;
        };
        Some(if own_until.negated { order.reverse() } else { order })
    }
}
