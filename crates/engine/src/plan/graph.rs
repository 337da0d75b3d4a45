//! Keeps each node once, with what is known of it before anything is evaluated.

use std::ops::Index;
use std::sync::Arc;

use hyperpctl_logic::Aggregate;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::{Reduction, Reductions};
use hyperpctl_text::Span;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::families::Groups;
use super::node::{CHOICE, MeasureId, Measured, Node, NodeId, RUN, Recipe};
use super::ranges::Range;
use crate::formula::typed::{Atom, Observer, Origin, Sequence, Var};

pub(crate) struct Plan {
    nodes: Vec<Planned>,
    ids: FxHashMap<Node, NodeId>,
    pub(super) negations: FxHashMap<NodeId, NodeId>,
    recipes: Vec<Recipe>,
    /// For each measure, the text of the term that first had it.
    measure_texts: Vec<String>,
    /// If renamings are not shared, the key also holds the variables.
    measure_ids: FxHashMap<(Recipe, Vec<Var>), MeasureId>,
    /// For the terms that an error may name, where each was first written, with the plan's variables.
    pub(super) origins: FxHashMap<NodeId, Arc<Origin>>,
    /// The text of each comparison, as it was first written.
    pub(super) captions: FxHashMap<NodeId, Arc<str>>,
    /// Where each aggregate was first written.
    pub(super) spans: FxHashMap<NodeId, Span>,
    /// For the terms that have one, the form with aligned twins in place of their measures.
    pub(super) aligned: FxHashMap<NodeId, NodeId>,
    /// For each such twin, the operands and rewards of its whole group.
    pub(super) observed_by_twins: FxHashMap<MeasureId, Vec<NodeId>>,
    /// Where each best or worst case was first written.
    pub(super) optima: FxHashMap<MeasureId, Span>,
    pub(super) groups: Groups,
    pub(super) ranges: IndexMap<Arc<[Rational]>, Range, FxBuildHasher>,
    pub(super) observers: IndexSet<Arc<Observer>, FxBuildHasher>,
    width: usize,
    pub(crate) disabled: Reductions,
    /// The reductions that have shaped it, and that the statistics have yet to record.
    pub(crate) fired: Reductions,
}

/// A node with its properties.
pub(crate) struct Planned {
    pub(crate) node: Node,
    /// The free variables, ascending.
    pub(crate) free: Vec<Var>,
    pub(super) cost: Cost,
    pub(crate) has_quantifier: bool,
    /// Whether it is a formula, or a term that is a real number wherever it has a value.
    pub(crate) is_finite: bool,
    /// Bounds on the value of a constant, or on each factor of a sum.
    pub(crate) enclosures: Vec<Enclosure>,
}

/// What evaluating a node may take, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cost {
    /// A look at the states' labels and variables.
    Local,
    /// A solve on the model.
    OneRun,
    /// A solve on a product.
    Joint,
}

impl Planned {
    /// Whether it asks only of the labels and variables of the state of `var`.
    pub(super) fn is_local_to(&self, var: Var) -> bool {
        self.cost == Cost::Local && !self.has_quantifier && self.free == [var]
    }

    pub(crate) fn has_measure(&self) -> bool {
        self.cost != Cost::Local
    }

    pub(crate) fn depends_on(&self, var: Var) -> bool {
        self.free.binary_search(&var).is_ok()
    }
}

impl Plan {
    pub(crate) fn new(disabled: Reductions) -> Self {
        let mut plan = Self {
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            negations: FxHashMap::default(),
            recipes: Vec::new(),
            measure_texts: Vec::new(),
            measure_ids: FxHashMap::default(),
            origins: FxHashMap::default(),
            captions: FxHashMap::default(),
            spans: FxHashMap::default(),
            aligned: FxHashMap::default(),
            observed_by_twins: FxHashMap::default(),
            optima: FxHashMap::default(),
            groups: Groups::default(),
            ranges: IndexMap::default(),
            observers: IndexSet::default(),
            width: 0,
            disabled,
            fired: Reductions::default(),
        };
        // They come in the order of the constants of `NodeId`.
        plan.intern(Node::Bool(false));
        plan.intern(Node::Bool(true));
        plan.intern(Node::Constant(Rational::ONE.into()));
        plan
    }

    /// One more than the highest variable.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn recipe(&self, id: MeasureId) -> &Recipe {
        &self.recipes[id.index()]
    }

    pub(crate) fn measure_text(&self, id: MeasureId) -> &str {
        &self.measure_texts[id.index()]
    }

    /// Where a measure was first written, if it is a best or worst case.
    pub(crate) fn optimum(&self, id: MeasureId) -> Option<&Span> {
        self.optima.get(&id)
    }

    pub(crate) fn origin(&self, term: NodeId) -> Option<&Arc<Origin>> {
        self.origins.get(&term)
    }

    pub(crate) fn span(&self, aggregate: NodeId) -> &Span {
        &self.spans[&aggregate]
    }

    /// The measure with this `recipe`, whose runs start at these variables.
    pub(super) fn intern_recipe(
        &mut self,
        recipe: Recipe,
        starts: &[Var],
        text: impl FnOnce() -> String,
    ) -> MeasureId {
        let distinguished_by = if self.disabled.contains(Reduction::Share) { starts } else { &[] };
        self.width = self.width.max(recipe.arity + recipe.counters.len());
        let key = (recipe, distinguished_by.to_vec());
        if let Some(&known) = self.measure_ids.get(&key) {
            let measured =
                Measured { measure: known, starts: starts.to_vec(), counters: Vec::new() };
            if !self.ids.contains_key(&Node::Measure(measured)) {
                self.fired.insert(Reduction::Share);
            }
            return known;
        }
        let id = MeasureId(self.recipes.len() as u32);
        self.recipes.push(key.0.clone());
        self.measure_texts.push(text());
        self.measure_ids.insert(key, id);
        self.add_to_groups(id);
        id
    }

    /// A new measure with this `recipe`, whose runs are lumped only for all that is `observed`.
    pub(super) fn add_twin(
        &mut self,
        recipe: Recipe,
        observed: Vec<NodeId>,
        text: &str,
    ) -> MeasureId {
        let id = MeasureId(self.recipes.len() as u32);
        self.recipes.push(recipe);
        self.measure_texts.push(text.to_owned());
        self.observed_by_twins.insert(id, observed);
        id
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let planned = self.describe(node.clone());
        if let Some(highest) = planned.free.last().copied().max(node.bound_variable()) {
            self.width = self.width.max(highest + 1);
        }
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(planned);
        self.ids.insert(node, id);
        id
    }

    /// Works out the properties of a node from those of its operands.
    fn describe(&self, node: Node) -> Planned {
        let mut free = Vec::new();
        let mut cost = Cost::Local;
        let mut has_quantifier = false;
        let mut enclosures = Vec::new();
        for operand in node.operands() {
            free.extend(&self[operand].free);
            cost = cost.max(self[operand].cost);
            has_quantifier |= self[operand].has_quantifier;
        }
        let bound = node.bound_variable();
        free.retain(|&var| Some(var) != bound);
        match &node {
            Node::Value(Atom::ChoiceReward(_), _) => free.extend([RUN, CHOICE]),
            Node::Holds(_, var) | Node::Value(_, var) => free.push(*var),
            Node::Measure(measured) | Node::Qualitative(measured, _) => {
                free.extend(measured.starts.iter().chain(&measured.counters));
                cost = if measured.starts.len() <= 1 { Cost::OneRun } else { Cost::Joint };
            }
            // A closed one is worked out once, and from then on is as cheap as a constant.
            Node::OverStates(_) | Node::OverValues(_) | Node::OverSequences(..) => {
                has_quantifier = !free.is_empty();
            }
            Node::Counter(counter) => free.push(counter.var),
            Node::Shows(shows) => {
                if let Sequence::Bound(var) = shows.sequence {
                    free.push(var);
                }
                cost = Cost::OneRun;
            }
            Node::Exists(_) | Node::AnySequence(_) | Node::Inequation(_) => has_quantifier = true,
            Node::Constant(value) => enclosures.push(value.enclosure()),
            Node::Sum(multiples) => {
                enclosures.extend(multiples.iter().map(|multiple| Enclosure::of(&multiple.factor)))
            }
            _ => {}
        }
        free.sort_unstable();
        free.dedup();
        Planned { is_finite: self.is_finite(&node), node, free, cost, has_quantifier, enclosures }
    }

    fn is_finite(&self, node: &Node) -> bool {
        match node {
            _ if node.is_formula() => true,
            Node::NonFinite(_) => false,
            Node::OverStates(over) if over.aggregate != Aggregate::Sum => false,
            Node::Measure(measured) => self.recipe(measured.measure).form.is_finite(),
            Node::Apply(function, _) if !function.is_total() => false,
            _ => node.operands().into_iter().all(|operand| self[operand].is_finite),
        }
    }
}

impl Index<NodeId> for Plan {
    type Output = Planned;

    #[inline]
    fn index(&self, id: NodeId) -> &Planned {
        &self.nodes[id.0 as usize]
    }
}
