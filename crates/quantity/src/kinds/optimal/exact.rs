//! The values of a reduced process in rational arithmetic, for only those nodes that a question depends on.
//!
//! The bounds have already ruled out most choices. What is left is lumped, which settles most ties
//! with no arithmetic. Policy iteration then starts from the choices that look best in doubles, and
//! so mostly ends after one round.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Choice, ChoiceGraph, ComponentSearch};
use hyperpctl_number::{Enclosure, Rational};

use super::component::Component;
use super::lump::Quotient;
use super::process::{Loops, Node, Process};
use crate::form::Extreme;
use crate::kinds::ExactValues;
use crate::kinds::reward::Rewards;
use crate::linear::exact::{ComponentValues, Gains};
use crate::space::Lumped;
use crate::work::Work;

pub(super) struct Fractions {
    quotient: Quotient,
    extreme: Extreme,
    /// Bounds on the value of each block.
    bounds: Vec<Enclosure>,
    /// The value of each block, where it has been found.
    values: Vec<Option<Rational>>,
    /// The blocks that the current question has solved for.
    solved: FixedBitSet,
    /// The search that has reported their components.
    search: ComponentSearch,
}

impl Fractions {
    /// Gets ready for a `process`, whose values are within these `bounds`.
    pub(super) fn new(
        process: &Process,
        extreme: Extreme,
        bounds: &[Enclosure],
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let may_be_best = |node: Node, choice| {
            let outcome = process.outcome(choice, bounds);
            match extreme {
                Extreme::Min => outcome.lower <= bounds[node as usize].upper,
                Extreme::Max => outcome.upper >= bounds[node as usize].lower,
            }
        };
        let candidates = process.restricted(may_be_best, work.budget)?;
        let quotient = Quotient::new(&candidates, |_| (), Loops::Resolve, work)?;
        let blocks = quotient.members.len();
        Ok(Self {
            extreme,
            bounds: quotient.members.iter().map(|&member| bounds[member as usize]).collect(),
            values: vec![None; blocks],
            solved: FixedBitSet::with_capacity(blocks),
            search: ComponentSearch::new(blocks),
            quotient,
        })
    }

    /// A node that has the same value.
    pub(super) fn representative(&self, node: Node) -> Node {
        self.quotient.representative(node)
    }

    /// The value, if the current question has solved for it.
    pub(super) fn known(&self, node: Node) -> Option<&Rational> {
        let block = self.quotient.blocks[node as usize] as usize;
        if self.solved.contains(block) { self.values[block].as_ref() } else { None }
    }

    /// Solves the components that `node` reaches, successors first.
    pub(super) fn solve(&mut self, node: Node, work: &mut Work) -> Result<Rational, Limit> {
        work.budget.enter(Phase::SolvingExactly);
        let Self { quotient, extreme, bounds, values, solved, search } = self;
        let process = &quotient.process;
        let root = quotient.blocks[node as usize];
        process.visit_components(search, root, work.budget, |members| {
            work.budget.check()?;
            if values[members[0] as usize].is_some() {
                // An earlier question has solved for them.
            } else if let Some(block) = process.acyclic_node(members) {
                let outcome =
                    |choice| process.exact_outcome(choice, |target| value(values, target));
                let outcomes = process.choices(block).map(outcome);
                let best = outcomes.reduce(|first, second| extreme.of(first, second));
                values[block as usize] = Some(best.unwrap_or_default());
            } else {
                let component = Component::new(process, members);
                let best = optimise(&component, *extreme, bounds, values, work)?;
                for (&block, value) in component.origins.iter().zip(best).take(members.len()) {
                    values[block as usize] = Some(value);
                }
            }
            solved.extend(members.iter().map(|&block| block as usize));
            Ok::<(), Limit>(())
        })?;
        Ok(value(values, root as usize).clone())
    }

    pub(super) fn rewind(&mut self) {
        self.solved.clear();
        self.search = ComponentSearch::new(self.values.len());
    }
}

fn value(values: &[Option<Rational>], block: usize) -> &Rational {
    values[block].as_ref().expect("a block is solved after all that it reaches")
}

/// The best values of the nodes of a `component`, whose exits have `values`.
///
/// A choice gives way only to a strictly better one. That keeps the policy proper: in a set that it
/// never left, each step would be no worse than the old values and one would be better, which takes
/// a negative gain if the least value is asked for. If the greatest is, every policy is proper.
fn optimise(
    component: &Component,
    extreme: Extreme,
    bounds: &[Enclosure],
    values: &[Option<Rational>],
    work: &mut Work,
) -> Result<Vec<Rational>, Limit> {
    let process = &component.process;
    let bounds: Vec<Enclosure> =
        component.origins.iter().map(|&origin| bounds[origin as usize]).collect();
    let merit = |choice| match extreme {
        Extreme::Min => -process.outcome(choice, &bounds).upper,
        Extreme::Max => process.outcome(choice, &bounds).lower,
    };
    let mut policy = component.made_proper(component.greedy(merit), work.budget)?;

    loop {
        let current = evaluate(component, &policy, values, work)?;
        let mut has_changed = false;
        for (member, chosen) in component.members().zip(&mut policy) {
            work.budget.tick_unreported(member as usize)?;
            let old = *chosen;
            let mut best = current[member as usize].clone();
            for choice in process.choices(member).filter(|&choice| choice != old) {
                let outcome = process.exact_outcome(choice, |target| &current[target]);
                if extreme.prefers(&outcome, &best) {
                    best = outcome;
                    *chosen = choice;
                    has_changed = true;
                }
            }
        }
        if !has_changed {
            return Ok(current);
        }
    }
}

/// The values of the nodes of a `component` under a proper `policy`.
fn evaluate(
    component: &Component,
    policy: &[Choice],
    values: &[Option<Rational>],
    work: &mut Work,
) -> Result<Vec<Rational>, Limit> {
    let process = &component.process;
    let exit_value = |node: usize| {
        (node >= component.size).then(|| value(values, component.origins[node] as usize))
    };
    let class =
        |node: usize| (policy.get(node).map(|&choice| process.gain_code(choice)), exit_value(node));

    // The statistics are to show the size of the whole quotient.
    let exact_states = work.stats.exact_states;
    let lumped = Lumped::new(Arc::new(component.chain_under(policy)), class, work)?;
    work.stats.exact_states = exact_states;

    let given = lumped.by_block(|node| exit_value(node).cloned());
    let gains = lumped.by_block(|node| match policy.get(node) {
        Some(&choice) => process.gain(choice).clone(),
        None => Rational::ZERO,
    });
    let rewards = Rewards::new(Arc::new((0..gains.len() as u32).collect()), gains);
    let mut chain_values = ComponentValues::new(lumped, given, Gains::EachStep(rewards));
    (0..process.size()).map(|node| chain_values.solve(node, work)).collect()
}
