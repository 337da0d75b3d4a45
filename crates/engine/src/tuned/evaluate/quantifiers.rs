//! A quantifier is a search through the states that its guard admits.

use std::collections::BTreeMap;

use hyperpctl_model::{State, number_by_first_appearance};
use hyperpctl_number::Enclosure;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::domains::{Admitted, Binding, Bindings, CellId, DomainId, TreeId, split_classes};
use crate::formula::truth::Found;
use crate::formula::typed::Var;
use crate::measures::MeasureAt;
use crate::plan::{Direction, Exists, Feature, NodeId};
use crate::tuned::search::{
    ANY_POSITION, Cursor, FeatureValue, MemoKey, Priority, Target, Task, Tree, contenders,
    position_as_number,
};

impl Evaluator<'_> {
    /// A state that satisfies the quantifier `exists`, which is the node `id`.
    pub(in crate::tuned) fn search(
        &mut self,
        id: NodeId,
        exists: &Exists,
        bindings: &mut Bindings,
    ) -> Result<Found<State>, Error> {
        let key = MemoKey::new(id, self.plan, bindings);
        if let Some(outcome) = key.and_then(|key| self.state.searches.recall(key)) {
            return Ok(outcome);
        }

        let Target { tree, formula } = self.target(id, exists)?;
        let domain = self.state.searches.tree(tree).domain;
        let may_postpone = !self.plan[formula].has_quantifier;
        let mut cursor = Cursor::new(
            self.state.searches.tree(tree),
            may_postpone,
            self.context.settings().disabled,
        );
        while let Some(task) =
            cursor.next(self.state.searches.tree(tree), self.state.random.as_mut())
        {
            match task {
                Task::BoundCell(cell) => {
                    self.context.stats().cells_tried += 1;
                    bindings[exists.var] = Binding::Cell(tree, cell);
                    let truth = self.bound(formula, bindings)?;
                    if truth.known().is_some() {
                        self.context.fire(Reduction::Prune);
                    }
                    cursor.cell_is(
                        cell,
                        truth,
                        self.state.searches.tree(tree),
                        self.state.random.as_mut(),
                    );
                }
                Task::BoundState(state) => {
                    self.state.searches.count_state(formula, self.plan, self.context)?;
                    bindings[exists.var] = Binding::Member(state, domain);
                    cursor.state_seems(state, self.bound(formula, bindings)?);
                }
                Task::Decide(state) => {
                    self.state.searches.count_state(formula, self.plan, self.context)?;
                    bindings[exists.var] = Binding::Member(state, domain);
                    cursor.state_is(state, self.truth(formula, bindings)?);
                }
                Task::Merge(cell) => self.merge(tree, cell)?,
            }
        }

        if cursor.has_work_left(self.state.searches.tree(tree)) {
            self.context.fire(Reduction::EarlyExit);
        }
        let outcome = cursor.into_outcome();
        if let Some(key) = key {
            self.state.searches.remember(key, outcome.clone(), self.plan, self.context);
        }
        Ok(outcome)
    }

    /// The states that `guard` does not rule out for `var`.
    pub(in crate::tuned) fn admitted(
        &mut self,
        var: Var,
        guard: NodeId,
    ) -> Result<Admitted, Error> {
        if let Some(known) = self.domains.admitted_by(guard) {
            return Ok(known);
        }
        let sweep = self.sweep(var, DomainId::ALL).for_formula(guard, self.plan, self.context)?;
        let truths = sweep.tabulate(|bindings| self.truth(guard, bindings))?;
        let admitted = self.domains.add_guard(guard, &truths);
        if admitted.domain != DomainId::ALL {
            self.context.fire(Reduction::Guards);
        }
        Ok(admitted)
    }

    /// The tree that a quantifier searches, and what it looks for there.
    #[inline]
    pub(super) fn target(&mut self, id: NodeId, exists: &Exists) -> Result<Target, Error> {
        if let Some(&known) = self.state.searches.targets.get(&id) {
            return Ok(known);
        }
        let target = self.new_target(exists)?;
        self.state.searches.targets.insert(id, target);
        Ok(target)
    }

    fn new_target(&mut self, exists: &Exists) -> Result<Target, Error> {
        let Admitted { domain, is_certain } = self.admitted(exists.var, exists.guard)?;
        let wanted = if is_certain { exists.rest } else { exists.body };
        let narrowed = self.narrow_by_graph(exists.var, domain, wanted)?;
        let formula = narrowed.formula;
        let mut domain = narrowed.domain;
        let directions = self.plan.features(formula, exists.var);
        let features: Vec<Feature> = directions.keys().copied().collect();
        if let [only] = features[..]
            && directions[&only] != Direction::Either
            && self.context.uses(Reduction::Prune)
        {
            domain = self.contenders(domain, only, directions[&only])?;
        }

        let keys = self.plan.join_keys(formula, exists.var);
        Ok(Target { tree: self.tree(domain, &directions, &keys)?, formula })
    }

    /// The tree that splits `domain` by the features with these `directions`, first by the join `keys`.
    pub(super) fn tree(
        &mut self,
        domain: DomainId,
        directions: &BTreeMap<Feature, Direction>,
        keys: &[Feature],
    ) -> Result<TreeId, Error> {
        let features: Vec<Feature> = directions.keys().copied().collect();
        let priorities = Priority::of_each(directions, keys);
        let key = (domain, features.clone(), priorities.clone());
        if let Some(&tree) = self.state.searches.trees_by_features.get(&key) {
            return Ok(tree);
        }
        let bounds = features
            .iter()
            .map(|&feature| self.enclose_feature(feature, domain))
            .collect::<Result<_, _>>()?;
        let tree =
            Tree::new(domain, self.domains.states(domain).clone(), features, priorities, bounds);
        Ok(self.state.searches.add_tree(tree))
    }

    /// The states of `domain` that may have the best value of a feature.
    fn contenders(
        &mut self,
        domain: DomainId,
        feature: Feature,
        direction: Direction,
    ) -> Result<DomainId, Error> {
        if let Some(&known) = self.state.searches.contenders.get(&(domain, feature, direction)) {
            return Ok(known);
        }
        let bounds = self.enclose_feature(feature, domain)?;
        let best = self.domains.intern(contenders(self.domains.states(domain), bounds, direction));
        if best != domain {
            self.context.fire(Reduction::Prune);
        }
        self.state.searches.contenders.insert((domain, feature, direction), best);
        Ok(best)
    }

    /// Bounds on a feature in each state of `domain`.
    fn enclose_feature(
        &mut self,
        feature: Feature,
        domain: DomainId,
    ) -> Result<Vec<Enclosure>, Error> {
        self.sweep(0, domain).tabulate(|bindings| match feature {
            Feature::Atom(atom) => self.enclose_atom(atom, 0, bindings),
            Feature::Position(measure) => {
                let position = self.measures().position(MeasureAt::of_first(measure, bindings))?;
                Ok(position.map_or(ANY_POSITION, position_as_number))
            }
            Feature::Value(measure) => {
                self.measures().enclose_measure(MeasureAt::of_first(measure, bindings))
            }
            Feature::Run(..) | Feature::Shown(_) => Ok(Enclosure::ANY),
        })
    }

    /// Keeps one member of a cell for each class of members that agree exactly on every feature.
    pub(super) fn merge(&mut self, tree: TreeId, cell: CellId) -> Result<(), Error> {
        let members: Vec<State> = self.state.searches.tree(tree).members(cell).collect();
        let domain = self.state.searches.tree(tree).domain;
        let mut classes = vec![0; members.len()];
        for feature in self.state.searches.tree(tree).features.clone() {
            classes = self.split_by_feature(classes, feature, &members, domain)?;
        }
        let (_, first_of_each) = number_by_first_appearance(classes.into_iter());
        if first_of_each.len() < members.len() {
            self.context.fire(Reduction::Classes);
        }
        self.state.searches.tree(tree).merge(cell, &first_of_each);
        Ok(())
    }

    /// Splits the `classes` of some `members` of `domain`, so that each class agrees on a feature.
    /// Overlapping bounds never put two states in one class; only a fraction or a bisimulation does.
    fn split_by_feature(
        &mut self,
        classes: Vec<u32>,
        feature: Feature,
        members: &[State],
        domain: DomainId,
    ) -> Result<Vec<u32>, Error> {
        let measure = match feature {
            Feature::Atom(atom) => {
                let column = self.context.column(atom)?;
                return Ok(split_classes(classes, members.iter().map(|&state| column.code(state))));
            }
            Feature::Run(measure, run) => {
                let blocks =
                    self.measures().blocks_of_run(measure, run as usize, domain, members)?;
                return Ok(split_classes(classes, blocks));
            }
            Feature::Shown(observer) => {
                let (observed, _) = self.context.observed(self.plan.observer(observer))?;
                return Ok(split_classes(
                    classes,
                    members.iter().map(|&state| observed.block(state)),
                ));
            }
            Feature::Position(measure) | Feature::Value(measure) => measure,
        };

        let mut bindings = Bindings::new(1);
        let mut values = Vec::with_capacity(members.len());
        for &state in members {
            bindings[0] = Binding::Member(state, domain);
            let asked = MeasureAt::of_first(measure, &bindings);
            values.push(match feature {
                Feature::Position(_) => self
                    .measures()
                    .position(asked)?
                    .map_or(FeatureValue::Missing, FeatureValue::Position),
                _ => match self.measures().ground_measure(asked)? {
                    Ground::Undefined(_) => FeatureValue::Missing,
                    value => {
                        let Context { store, budget, .. } = self.context;
                        FeatureValue::Number(value.into_canonical(store, budget)?)
                    }
                },
            });
        }
        Ok(split_classes(classes, values))
    }
}
