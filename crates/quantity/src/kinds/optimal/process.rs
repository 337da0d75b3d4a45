//! A decision process whose choices have gains: the one form that all stages work on.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{
    Chain, Choice, ChoiceGraph, ComponentSearch, Rows, State, Weight, WeightTable,
};
use hyperpctl_number::{Enclosure, Rational};
use rustc_hash::FxHashMap;

use crate::form::Extreme;
use crate::numerics::{MAX_ENTRY, UNDERFLOW, relative_error};

/// A state of a process. It may stand for several of the model's.
pub(super) type Node = State;

/// A run stops at a node that has no choice.
pub(super) struct Process {
    /// The choices of node i are from `first[i]` up to `first[i + 1]`.
    first: Vec<u32>,
    /// A row for each choice, whose targets are nodes. Its weight table also has the gains.
    rows: Chain,
    /// What each choice gains, which is not negative.
    gains: Vec<Weight>,
}

/// What becomes of a choice that can lead back to its own node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loops {
    Keep,
    /// It is dropped if it leads nowhere else.
    DropEndless,
    /// The same; and otherwise it is repeated until it leaves. So a loop of probability p goes,
    /// and the gain and the other transitions are divided by 1 - p. No sum of gains changes.
    Resolve,
}

/// Makes a process, node by node and choice by choice.
pub(super) struct Builder {
    first: Vec<u32>,
    rows: Rows,
    gains: Vec<Weight>,
    weights: WeightTable,
    /// The transitions of the current choice.
    row: Vec<(Node, Weight)>,
    /// The own weight for each of the process that is copied from.
    imported: FxHashMap<Weight, Weight>,
    /// For a loop of probability p, 1 / (1 - p).
    scales: FxHashMap<Weight, Weight>,
}

impl ChoiceGraph for Process {
    #[inline]
    fn state_count(&self) -> usize {
        self.size()
    }

    fn choice_count(&self) -> usize {
        self.gains.len()
    }

    #[inline]
    fn choices(&self, node: Node) -> impl ExactSizeIterator<Item = Choice> {
        (self.first[node as usize]..self.first[node as usize + 1]).map(Choice)
    }

    #[inline]
    fn successors(&self, choice: Choice) -> &[Node] {
        self.rows.successors(choice.0)
    }
}

impl Process {
    /// The number of nodes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.first.len() - 1
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.size() as Node
    }

    pub(super) fn all_choices(&self) -> impl Iterator<Item = Choice> + use<> {
        (0..self.choice_count() as u32).map(Choice)
    }

    /// The targets of all choices of a `node`. Some may be there twice.
    #[inline]
    pub(super) fn all_successors(&self, node: Node) -> &[Node] {
        self.rows.successors_of_each(self.first[node as usize]..self.first[node as usize + 1])
    }

    /// The transitions of a `choice`, each with the double nearest to its probability.
    #[inline]
    pub(super) fn rounded_row(
        &self,
        choice: Choice,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> {
        self.rows.row(choice.0).map(|(target, weight)| (target as usize, self.rows.rounded(weight)))
    }

    #[inline]
    pub(super) fn row(&self, choice: Choice) -> impl Iterator<Item = (Node, Weight)> {
        self.rows.row(choice.0)
    }

    /// A table in which the weights of its rows keep their meaning.
    pub(super) fn weight_table(&self) -> WeightTable {
        self.rows.weight_table()
    }

    /// Choices share it exactly if they gain the same.
    #[inline]
    pub(super) fn gain_code(&self, choice: Choice) -> Weight {
        self.gains[choice.index()]
    }

    #[inline]
    pub(super) fn has_gain(&self, choice: Choice) -> bool {
        self.gain_code(choice) != Weight::ZERO
    }

    pub(super) fn gain(&self, choice: Choice) -> &Rational {
        self.rows.exact(self.gain_code(choice))
    }

    /// The double nearest to the gain, but 0 only if that is.
    #[inline]
    pub(super) fn rounded_gain(&self, choice: Choice) -> f64 {
        let nearest = self.rows.rounded(self.gain_code(choice));
        if nearest == 0.0 && self.has_gain(choice) { nearest.next_up() } else { nearest }
    }

    /// The gain of a `choice`, plus the mean of its successors' values.
    pub(super) fn exact_outcome<'a>(
        &self,
        choice: Choice,
        value: impl Fn(usize) -> &'a Rational,
    ) -> Rational {
        let mut sum = self.gain(choice).clone();
        for (target, weight) in self.row(choice) {
            sum += self.rows.exact(weight) * value(target as usize);
        }
        sum
    }

    /// Bounds on the same, from `bounds` on the values, which are not negative.
    #[inline]
    pub(super) fn outcome(&self, choice: Choice, bounds: &[Enclosure]) -> Enclosure {
        let row = self.rounded_row(choice);
        // A term is rounded with its probability, in its product, and in each addition.
        let error = relative_error(row.len() + 2);
        let mut hull = Enclosure { lower: f64::INFINITY, upper: 0.0 };
        let mut lower = 0.0;
        let mut upper = 0.0;
        for (target, probability) in row {
            hull = hull.hull(bounds[target]);
            lower += probability * bounds[target].lower.min(MAX_ENTRY);
            upper += probability * bounds[target].upper;
        }
        if hull.upper > MAX_ENTRY {
            upper = f64::INFINITY;
        }

        // A mean lies between the least and the greatest of its terms. That keeps rounding errors
        // from piling up on a cycle.
        let mean = hull.intersect(Enclosure {
            lower: lower * (1.0 - error) - UNDERFLOW,
            upper: upper * (1.0 + error) + UNDERFLOW,
        });
        if !self.has_gain(choice) {
            return mean;
        }
        let gain = self.rounded_gain(choice);
        mean + Enclosure { lower: gain.next_down(), upper: gain.next_up() }
    }

    /// Bounds on the `extreme` outcome of the choices of a `node`; 0 if it has none.
    #[inline]
    pub(super) fn best_outcome(
        &self,
        node: Node,
        extreme: Extreme,
        bounds: &[Enclosure],
    ) -> Enclosure {
        let better = |first: Enclosure, second: Enclosure| Enclosure {
            lower: extreme.of(first.lower, second.lower),
            upper: extreme.of(first.upper, second.upper),
        };
        let outcomes = self.choices(node).map(|choice| self.outcome(choice, bounds));
        outcomes.reduce(better).unwrap_or(Enclosure::ZERO)
    }

    /// Reports the strongly connected components that `root` reaches and that the `search` has not
    /// reported yet, each after all those that it reaches. After an error the search starts afresh.
    pub(super) fn visit_components<E: From<Limit>>(
        &self,
        search: &mut ComponentSearch,
        root: Node,
        budget: &Budget,
        report: impl FnMut(&[Node]) -> Result<(), E>,
    ) -> Result<(), E> {
        let result =
            search.visit_graph(|node| self.all_successors(node), root, |_| true, budget, report);
        if result.is_err() {
            *search = ComponentSearch::new(self.size());
        }
        result
    }

    /// The only node of a `component`, if it is on no cycle.
    #[inline]
    pub(super) fn acyclic_node(&self, component: &[Node]) -> Option<Node> {
        match *component {
            [node] if !self.all_successors(node).contains(&node) => Some(node),
            _ => None,
        }
    }

    /// The same nodes, with only the choices that are kept.
    pub(super) fn restricted(
        &self,
        keeps: impl Fn(Node, Choice) -> bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut builder = Builder::default();
        for node in self.nodes() {
            budget.tick_unreported(node as usize)?;
            for choice in self.choices(node).filter(|&choice| keeps(node, choice)) {
                builder.copy(self, choice, |target| target, Loops::Keep);
            }
            builder.end_node();
        }
        Ok(builder.finish())
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            first: vec![0],
            rows: Rows::default(),
            gains: Vec::new(),
            weights: WeightTable::default(),
            row: Vec::new(),
            imported: FxHashMap::default(),
            scales: FxHashMap::default(),
        }
    }
}

impl Builder {
    pub(super) fn with_weights(weights: WeightTable) -> Self {
        Self { weights, ..Self::default() }
    }

    pub(super) fn intern(&mut self, value: Rational) -> Weight {
        self.weights.intern(value)
    }

    /// Adds to the current choice. Its targets must ascend.
    #[inline]
    pub(super) fn add_transition(&mut self, target: Node, weight: Weight) {
        self.row.push((target, weight));
    }

    #[inline]
    pub(super) fn end_choice(&mut self, gain: Weight) {
        self.rows.push(&self.row);
        self.row.clear();
        self.gains.push(gain);
    }

    #[inline]
    pub(super) fn end_node(&mut self) {
        self.first.push(self.gains.len() as u32);
    }

    /// Gives the current node a `choice` of the `source`, with its targets renamed. A builder has
    /// only one source.
    #[inline]
    pub(super) fn copy(
        &mut self,
        source: &Process,
        choice: Choice,
        mut rename: impl FnMut(Node) -> Node,
        loops: Loops,
    ) {
        for (target, weight) in source.row(choice) {
            let weight = self.import(source, weight);
            self.row.push((rename(target), weight));
        }
        self.weights.merge(&mut self.row);
        let mut gain = self.import(source, source.gain_code(choice));

        let node = self.first.len() as Node - 1;
        if loops != Loops::Keep
            && let Some(place) = self.row.iter().position(|&(target, _)| target == node)
        {
            if self.row.len() == 1 {
                self.row.clear();
                return;
            }
            if loops == Loops::Resolve {
                let scale = self.remove_loop(place);
                gain = self.weights.product(gain, scale);
            }
        }
        self.end_choice(gain);
    }

    /// Removes the transition at this `place` of the current choice, and gives the factor by which
    /// the others have grown.
    fn remove_loop(&mut self, place: usize) -> Weight {
        let (_, staying) = self.row.remove(place);
        let scale = *self.scales.entry(staying).or_insert_with(|| {
            let leaving = Rational::ONE - self.weights.value(staying);
            self.weights.intern(Rational::ONE / leaving)
        });
        for (_, weight) in &mut self.row {
            *weight = self.weights.product(*weight, scale);
        }
        scale
    }

    #[inline]
    fn import(&mut self, source: &Process, weight: Weight) -> Weight {
        if weight == Weight::ZERO || weight == Weight::ONE {
            return weight;
        }
        let intern = || self.weights.intern(source.rows.exact(weight).clone());
        *self.imported.entry(weight).or_insert_with(intern)
    }

    pub(super) fn finish(self) -> Process {
        Process { first: self.first, rows: self.rows.finish(self.weights), gains: self.gains }
    }
}
