//! `sum`, `max` and `min` over states.
//!
//! A sum goes through all the states that its guard admits. A `max` is found by branch and bound, in
//! the tree that a quantifier would search: it skips each cell whose bounds cannot beat a state that
//! it has met, and of states that agree on all that it asks it tries one. A `min` is its mirror image.

use hyperpctl_logic::Aggregate;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::aggregate;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::domains::{Binding, Bindings, CellId, DomainId, TreeId};
use crate::formula::bounds;
use crate::formula::reason::Reason;
use crate::formula::truth::Truth;
use crate::plan::{Direction, NodeId, OverStates};
use crate::tuned::search::{MemoKey, contenders};

/// The states whose values an aggregate needs, or why its filter has no value in one.
type Needed = Result<Vec<State>, Reason>;

impl Evaluator<'_> {
    /// Bounds on the aggregate `over`, which is the node `id`.
    pub(super) fn enclose_aggregate(
        &mut self,
        id: NodeId,
        over: &OverStates,
        bindings: &Bindings,
    ) -> Result<Enclosure, Error> {
        if !bindings.are_states(&self.plan[id].free) {
            return self.enclose_aggregate_over_cells(id, over, &mut bindings.for_all_states());
        }
        self.remembered_bounds(id, &mut bindings.for_all_states(), |evaluator, bindings| {
            let domain = evaluator.admitted(over.var, over.guard)?.domain;
            let Ok(states) = evaluator.needed_states(id, over, domain, bindings)? else {
                return Ok(Enclosure::ANY);
            };
            let (operator, of_nothing) = aggregate::operator(over.aggregate);
            let Context { store, budget, .. } = evaluator.context;
            let mut result = of_nothing.enclosure(store, budget)?;
            for (count, state) in states.into_iter().enumerate() {
                evaluator.context.budget.tick_unreported(count)?;
                bindings[over.var] = Binding::Member(state, domain);
                result = bounds::combine(operator, result, evaluator.enclose(over.term, bindings)?);
            }
            Ok(result)
        })
    }

    /// The bounds that `enclose` gives on the aggregate `id`, unless it has been asked at these states before.
    pub(super) fn remembered_bounds(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
        enclose: impl FnOnce(&mut Self, &mut Bindings) -> Result<Enclosure, Error>,
    ) -> Result<Enclosure, Error> {
        let Some(key) = MemoKey::new(id, self.plan, bindings) else {
            return enclose(self, bindings);
        };
        if let Some(&known) = self.state.aggregate_bounds.get(&key) {
            return Ok(known);
        }
        let bounds = enclose(self, bindings)?;
        if self.state.aggregate_bounds.len() >= self.context.thresholds().remembered_searches {
            self.state.aggregate_bounds.clear();
        }
        self.state.aggregate_bounds.insert(key, bounds);
        Ok(bounds)
    }

    /// The aggregate `over`, which is the node `id`, with its states filled in.
    pub(super) fn ground_aggregate(
        &mut self,
        id: NodeId,
        over: &OverStates,
        bindings: &Bindings,
    ) -> Result<Ground, Error> {
        if let Some(known) = self.state.closed_aggregates.get(&id) {
            return Ok(known.clone());
        }
        let bindings = &mut bindings.for_all_states();
        let domain = self.admitted(over.var, over.guard)?.domain;
        let states = match self.needed_states(id, over, domain, bindings)? {
            Ok(states) => states,
            Err(reason) => return Ok(Ground::Undefined(reason)),
        };

        let mut values = Vec::with_capacity(states.len());
        for (count, state) in states.into_iter().enumerate() {
            self.context.budget.tick_unreported(count)?;
            bindings[over.var] = Binding::Member(state, domain);
            values.push(self.ground(over.term, bindings)?);
        }
        let value = aggregate::join(over.aggregate, values, self.context)?;
        if self.plan[id].free.is_empty() {
            self.state.closed_aggregates.insert(id, value.clone());
        }
        Ok(value)
    }

    /// Bounds that hold wherever the free variables are in their cells. Each state of the domain either
    /// has a value within the bounds on the term over the whole domain, or counts as nothing does.
    fn enclose_aggregate_over_cells(
        &mut self,
        id: NodeId,
        over: &OverStates,
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        let (_, of_nothing) = aggregate::operator(over.aggregate);
        let of_nothing = of_nothing.enclosure(&mut self.context.store, &self.context.budget)?;
        let domain = self.admitted(over.var, over.guard)?.domain;
        let count = self.domains.states(domain).len();
        if count == 0 {
            return Ok(of_nothing);
        }

        bindings[over.var] = Binding::Cell(self.tree_of(id, over, domain)?, CellId::ROOT);
        let of_each = match self.bound(over.filter, bindings)? {
            Truth::False => return Ok(of_nothing),
            Truth::True => self.enclose(over.term, bindings)?,
            Truth::Open(()) => self.enclose(over.term, bindings)?.hull(of_nothing),
        };
        Ok(aggregate::of_equals(over.aggregate, count, of_each))
    }

    fn tree_of(
        &mut self,
        id: NodeId,
        over: &OverStates,
        domain: DomainId,
    ) -> Result<TreeId, Error> {
        if let Some(&known) = self.state.searches.aggregate_trees.get(&id) {
            return Ok(known);
        }
        let mut directions = self.plan.features(over.filter, over.var);
        directions.extend(self.plan.features(over.term, over.var));
        // The best value is sought, so every feature is worth a split.
        directions.values_mut().for_each(|direction| *direction = Direction::Either);

        let tree = self.tree(domain, &directions, &self.plan.join_keys(over.filter, over.var))?;
        self.state.searches.aggregate_trees.insert(id, tree);
        Ok(tree)
    }

    pub(super) fn needed_states(
        &mut self,
        id: NodeId,
        over: &OverStates,
        domain: DomainId,
        bindings: &mut Bindings,
    ) -> Result<Needed, Error> {
        let states = self.domains.states(domain).clone();
        if matches!(over.aggregate, Aggregate::Min | Aggregate::Max) && states.len() > 1 {
            return self.best_states(id, over, domain, bindings);
        }
        Ok(match self.filtered(over, &states, domain, bindings)? {
            Ok(states) => {
                let span = self.plan.span(id);
                Ok(aggregate::needed_states(over.aggregate, states, span, &self.context.model)?)
            }
            open => open,
        })
    }

    /// Those of the `states` of `domain` that satisfy the filter.
    fn filtered(
        &mut self,
        over: &OverStates,
        states: &[State],
        domain: DomainId,
        bindings: &mut Bindings,
    ) -> Result<Needed, Error> {
        let mut admitted = Vec::new();
        for &state in states {
            self.state.searches.count_state(over.filter, self.plan, self.context)?;
            bindings[over.var] = Binding::Member(state, domain);
            match self.truth(over.filter, bindings)? {
                Truth::False => {}
                Truth::Open(reason) => return Ok(Err(reason)),
                Truth::True => admitted.push(state),
            }
        }
        Ok(Ok(admitted))
    }

    /// Some states that satisfy the filter, among which a `max` or a `min` is attained.
    ///
    /// Some state that has been met is worth at least `reached`, and is kept. So a cell whose upper
    /// bound is no more than that cannot change the maximum. A cell in which the term may be `nan` has
    /// bounds that hold everything, and is never skipped.
    fn best_states(
        &mut self,
        id: NodeId,
        over: &OverStates,
        domain: DomainId,
        bindings: &mut Bindings,
    ) -> Result<Needed, Error> {
        let tree = self.tree_of(id, over, domain)?;
        let mut states = Vec::new();
        let mut worths = Vec::new();
        let mut reached = f64::NEG_INFINITY;

        // The cell with the best upper bound comes last, and so is visited first.
        let mut cells = vec![(CellId::ROOT, Enclosure::ANY)];
        while let Some((cell, worth)) = cells.pop() {
            if worth.upper <= reached && worth != Enclosure::ANY {
                self.context.fire(Reduction::Prune);
                continue;
            }
            if self.context.uses(Reduction::Prune)
                && let Some(halves) = self.state.searches.tree(tree).halves(cell)
            {
                let first_new = cells.len();
                for half in halves {
                    self.context.stats().cells_tried += 1;
                    bindings[over.var] = Binding::Cell(tree, half);
                    if !self.bound(over.filter, bindings)?.is_false() {
                        cells.push((half, self.worth(over, bindings)?));
                    }
                }
                cells[first_new..]
                    .sort_by(|(_, own), (_, other)| own.upper.total_cmp(&other.upper));
                continue;
            }

            let members = self.distinct_members(tree, cell)?;
            let admitted = match self.filtered(over, &members, domain, bindings)? {
                Ok(admitted) => admitted,
                open => return Ok(open),
            };
            for state in admitted {
                bindings[over.var] = Binding::Member(state, domain);
                let worth = self.worth(over, bindings)?;
                reached = reached.max(worth.lower);
                states.push(state);
                worths.push(worth);
            }
        }
        Ok(Ok(contenders(&states, worths, Direction::Rising)))
    }

    /// Bounds on the term of a `max`, or on the negative of that of a `min`.
    fn worth(&mut self, over: &OverStates, bindings: &mut Bindings) -> Result<Enclosure, Error> {
        let bounds = self.enclose(over.term, bindings)?;
        Ok(if over.aggregate == Aggregate::Min { -bounds } else { bounds })
    }

    /// The members of a cell that is not split, with one for all that agree on every feature.
    fn distinct_members(&mut self, tree: TreeId, cell: CellId) -> Result<Vec<State>, Error> {
        let own = self.state.searches.tree(tree);
        if own.size(cell) > 1 && own.merges(cell) == 0 && self.context.uses(Reduction::Classes) {
            self.merge(tree, cell)?;
        }
        Ok(self.state.searches.tree(tree).members(cell).collect())
    }
}
