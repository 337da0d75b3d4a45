//! What a formula needs to know of the state of one variable.

use std::collections::BTreeMap;

use hyperpctl_logic::Relation;
use hyperpctl_number::Enclosure;
use rustc_hash::FxHashSet;

use super::graph::Plan;
use super::node::{MeasureId, Measured, Node, NodeId, Observation, Probe};
use super::sequences::ObserverId;
use crate::formula::operator::Operator;
use crate::formula::typed::{Atom, Extreme, Var};

/// Something that a formula asks of a state. States that agree on all of them are interchangeable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Feature {
    Atom(Atom),
    /// Whether a probability over one run is 0, 1 or between.
    Position(MeasureId),
    /// A measure over one run.
    Value(MeasureId),
    /// How the state behaves as the start of this run of a joint measure, or of one with counters.
    Run(MeasureId, u32),
    /// The probabilities of the sequences that the run from the state shows to an observer.
    Shown(ObserverId),
}

/// What a larger value of a feature does to a formula or term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    /// It never makes it false, or smaller.
    Rising,
    /// It never makes it true, or larger.
    Falling,
    Either,
}

impl Direction {
    /// The direction of a composition of two functions.
    fn then(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Either, _) | (_, Self::Either) => Self::Either,
            (Self::Rising, Self::Rising) | (Self::Falling, Self::Falling) => Self::Rising,
            (Self::Rising, Self::Falling) | (Self::Falling, Self::Rising) => Self::Falling,
        }
    }

    /// The direction of multiplying by a number within these bounds.
    fn of_factor(factor: Enclosure) -> Self {
        if factor.lower >= 0.0 {
            Self::Rising
        } else if factor.upper <= 0.0 {
            Self::Falling
        } else {
            Self::Either
        }
    }
}

impl Measured {
    /// The run that starts at `var`, which is one of its variables.
    fn run_of(&self, var: Var) -> usize {
        self.starts
            .iter()
            .position(|&start| start == var)
            .expect("the variable is free in the measure")
    }
}

impl Plan {
    /// The features that the node `id` asks of the state of `var`, each with what it does to the node.
    pub(crate) fn features(&self, id: NodeId, var: Var) -> BTreeMap<Feature, Direction> {
        let mut features = BTreeMap::new();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(id, Direction::Rising)];
        while let Some((id, direction)) = waiting.pop() {
            if !self[id].depends_on(var) || !seen.insert((id, direction)) {
                continue;
            }
            let (feature, direction) = match &self[id].node {
                Node::Holds(atom, _) | Node::Value(atom, _) => (Feature::Atom(*atom), direction),
                Node::Measure(joint) | Node::Qualitative(joint, _) if !joint.is_of_one_state() => {
                    (Feature::Run(joint.measure, joint.run_of(var) as u32), Direction::Either)
                }
                Node::Shows(shows) => (Feature::Shown(shows.observer), Direction::Either),
                Node::Measure(probability) => (Feature::Value(probability.measure), direction),
                Node::Qualitative(probability, _) => {
                    (Feature::Position(probability.measure), Direction::Either)
                }
                node => {
                    for (index, operand) in node.operands().into_iter().enumerate() {
                        waiting.push((operand, direction.then(self.direction(id, index))));
                    }
                    continue;
                }
            };
            let known = features.entry(feature).or_insert(direction);
            if *known != direction {
                *known = Direction::Either;
            }
        }
        features
    }

    /// The features of `var` that the formula `id` requires to equal something else, as
    /// `x(s) = x(t) & …` does. They are what a database calls the keys of a join.
    pub(crate) fn join_keys(&self, id: NodeId, var: Var) -> Vec<Feature> {
        let mut keys = Vec::new();
        for conjunct in self.conjuncts(id) {
            let is_equation = match self[conjunct].node {
                Node::Compare(_, relation) | Node::CompareExtended(_, relation) => {
                    relation == Relation::Equal
                }
                Node::Parity(_) => true,
                Node::Not(operand) => matches!(self[operand].node, Node::Parity(_)),
                _ => false,
            };
            if !is_equation {
                continue;
            }
            let features = self.features(conjunct, var);
            if features.len() == 1 {
                keys.extend(features.into_keys());
            }
        }
        keys
    }

    /// What its operand at `index` does to the node `id`.
    fn direction(&self, id: NodeId, index: usize) -> Direction {
        match &self[id].node {
            Node::And(_)
            | Node::Or(_)
            | Node::Exists(_)
            | Node::Indicator(_)
            | Node::OverValues(_)
            | Node::Compare(_, Relation::Greater | Relation::AtLeast)
            | Node::Combine(Operator::Min | Operator::Max, _) => Direction::Rising,
            Node::Not(_) | Node::Compare(_, Relation::Less | Relation::AtMost) => {
                Direction::Falling
            }
            Node::CompareExtended(_, Relation::Greater | Relation::AtLeast) if index == 0 => {
                Direction::Rising
            }
            Node::CompareExtended(_, Relation::Greater | Relation::AtLeast) => Direction::Falling,
            Node::CompareExtended(_, Relation::Less | Relation::AtMost) if index == 0 => {
                Direction::Falling
            }
            Node::CompareExtended(_, Relation::Less | Relation::AtMost) => Direction::Rising,
            Node::Contest(contest) if (index == 0) == (contest.which == Extreme::Max) => {
                Direction::Rising
            }
            Node::Contest(_) => Direction::Falling,
            Node::Sum(_) => Direction::of_factor(self[id].enclosures[index]),
            Node::Combine(Operator::Multiply, operands)
                if operands.len() == 2 && self[id].is_finite =>
            {
                let other = &self[operands[1 - index]];
                match &other.node {
                    Node::Constant(_) => Direction::of_factor(other.enclosures[0]),
                    Node::Measure(probability) => {
                        Direction::of_factor(self.recipe(probability.measure).form.range())
                    }
                    _ => Direction::Either,
                }
            }
            _ => Direction::Either,
        }
    }

    /// All that a measure, with those nested in it, observes of one of its runs. Its value is the
    /// same from states that are bisimilar for these observations.
    pub(crate) fn observations(&self, measure: MeasureId, run: usize) -> Vec<Observation> {
        let parts = |measure: MeasureId, var: Var| {
            let of_group = self.observed_by_twins.get(&measure).into_iter().flatten().copied();
            self.recipe(measure).parts().chain(of_group).map(move |node| Observation { node, var })
        };
        let mut observations = Vec::new();
        let mut seen = FxHashSet::default();
        let mut waiting: Vec<Observation> = parts(measure, run).collect();
        while let Some(candidate) = waiting.pop() {
            let Observation { node, var } = candidate;
            let planned = &self[node];
            if !planned.depends_on(var) || !seen.insert(candidate) {
                continue;
            }
            match &planned.node {
                Node::Value(..) => observations.push(candidate),
                formula if formula.is_formula() && planned.is_local_to(var) => {
                    observations.push(candidate)
                }
                // States that are bisimilar in the chain may have different choices. So a best or
                // worst case is observed itself, and not through its operands.
                Node::Measure(inner) | Node::Qualitative(inner, _)
                    if self.optimum(inner.measure).is_some() =>
                {
                    observations.push(candidate)
                }
                Node::Measure(inner) | Node::Qualitative(inner, _) => {
                    waiting.extend(parts(inner.measure, inner.run_of(var)));
                }
                other => waiting
                    .extend(other.operands().into_iter().map(|node| Observation { node, var })),
            }
        }
        observations.sort_unstable();
        observations
    }

    /// All that a measure's operands ask of the state that one run is in. Unlike observations, they
    /// give those operands their truths. `None` if an operand has a measure that no probe covers,
    /// since it is joint or is compared across runs.
    pub(crate) fn probes(&self, measure: MeasureId, run: usize) -> Option<Vec<Probe>> {
        self.probes_of(self.recipe(measure).operands.clone(), run)
    }

    /// The same for some of its operands, or its reward, which are `waiting` to be looked at.
    pub(super) fn probes_of(&self, mut waiting: Vec<NodeId>, run: Var) -> Option<Vec<Probe>> {
        let mut probes = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            let planned = &self[id];
            if !planned.depends_on(run) || !seen.insert(id) {
                continue;
            }
            match &planned.node {
                Node::Holds(atom, _) | Node::Value(atom, _) => probes.push(Probe::Atom(*atom)),
                Node::Not(_) | Node::And(_) | Node::Or(_) | Node::Parity(_) => {
                    waiting.extend(planned.node.operands())
                }
                formula
                    if formula.is_formula()
                        && planned.free == [run]
                        && !planned.is_local_to(run) =>
                {
                    probes.push(Probe::Formula(Observation { node: id, var: run }))
                }
                Node::Measure(_) | Node::Qualitative(..) | Node::Shows(_) => return None,
                other => waiting.extend(other.operands()),
            }
        }
        probes.sort_unstable();
        probes.dedup();
        Some(probes)
    }
}
