//! The values of a reduced MDP in rational arithmetic, for only those states that a question depends on.
//!
//! The bounds have already ruled out most choices. What is left is lumped, which settles most ties
//! with no arithmetic. Policy iteration then starts from the choices that look best in doubles, and
//! so mostly ends after one round.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Limit, Phase};
use hyperpctl_mdp::{
    ExactMdp, Extreme, Loops, LumpedMdp, PolicyEvaluator, PolicyIteration, Scc, Value,
};
use hyperpctl_model::{Choice, SccSearch, State};
use hyperpctl_number::{Enclosure, Rational};

use super::lumped;
use crate::kinds::ExactValues;
use crate::kinds::reward::Rewards;
use crate::linear::exact::{Gains, SccValues};
use crate::space::Lumped;
use crate::work::Work;

pub(super) struct Fractions {
    lumped: LumpedMdp,
    extreme: Extreme,
    /// Bounds on the value of each block.
    bounds: Vec<Enclosure>,
    /// The value of each block that has been `found`.
    values: Vec<Rational>,
    found: FixedBitSet,
    /// The blocks that the current question has solved for.
    solved: FixedBitSet,
    /// The search that has reported their SCCs.
    search: SccSearch,
}

/// Evaluates the policies of one SCC in rationals.
///
/// A choice gives way only to a strictly better one. That keeps the policy proper: in a set that it
/// never left, each step would be no worse than the old values and one would be better, which takes
/// a negative reward if the least value is asked for. If the greatest is, every policy is proper.
struct ExactEvaluator<'a, 'w> {
    scc: &'a Scc,
    extreme: Extreme,
    /// The values of the whole MDP, which the exits have already.
    of_whole: &'a [Rational],
    /// The values in the SCC under the latest policy.
    values: Vec<Rational>,
    work: &'a mut Work<'w>,
}

impl Fractions {
    /// Gets ready for an `mdp`, whose values are within these `bounds`.
    pub(super) fn new(
        mdp: &ExactMdp,
        extreme: Extreme,
        bounds: &[Enclosure],
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let may_be_best = |state: State, choice| {
            let at_best = extreme.end_of(Enclosure::outcome(mdp, choice, extreme, bounds));
            !extreme.prefers(extreme.opposite().end_of(bounds[state as usize]), at_best)
        };
        let candidates = mdp.restricted(may_be_best, work.budget)?;
        let lumped = lumped(&candidates, |_| (), Loops::Resolve, work)?;
        let blocks = lumped.members.len();
        Ok(Self {
            extreme,
            bounds: lumped.members.iter().map(|&member| bounds[member as usize]).collect(),
            values: vec![Rational::ZERO; blocks],
            found: FixedBitSet::with_capacity(blocks),
            solved: FixedBitSet::with_capacity(blocks),
            search: SccSearch::new(blocks),
            lumped,
        })
    }

    /// A state that has the same value.
    pub(super) fn representative(&self, state: State) -> State {
        self.lumped.representative(state)
    }

    /// The value, if the current question has solved for it.
    pub(super) fn known(&self, state: State) -> Option<&Rational> {
        let block = self.lumped.blocks[state as usize] as usize;
        self.solved.contains(block).then(|| &self.values[block])
    }

    /// Solves the SCCs that `state` reaches, successors first.
    pub(super) fn solve(&mut self, state: State, work: &mut Work) -> Result<Rational, Limit> {
        work.budget.enter(Phase::SolvingExactly);
        let Self { lumped, extreme, bounds, values, found, solved, search } = self;
        let mdp = &lumped.mdp;
        let root = lumped.blocks[state as usize];
        mdp.visit_sccs(search, root, work.budget, |members| {
            work.budget.check()?;
            if found.contains(members[0] as usize) {
                // An earlier question has solved for them.
            } else if let Some(block) = mdp.acyclic_state(members) {
                values[block as usize] = mdp.best_outcome(block, *extreme, values);
            } else {
                let scc = Scc::new(mdp, members);
                let best = optimise(&scc, *extreme, bounds, values, work)?;
                for (&block, value) in scc.originals.iter().zip(best).take(scc.size) {
                    values[block as usize] = value;
                }
            }
            for &block in members {
                found.insert(block as usize);
                solved.insert(block as usize);
            }
            Ok::<(), Limit>(())
        })?;
        Ok(values[root as usize].clone())
    }

    pub(super) fn rewind(&mut self) {
        self.solved.clear();
        self.search = SccSearch::new(self.values.len());
    }
}

/// The best values in an `scc`, given `bounds` on all values and those `of_whole` at its exits.
fn optimise(
    scc: &Scc,
    extreme: Extreme,
    bounds: &[Enclosure],
    of_whole: &[Rational],
    work: &mut Work,
) -> Result<Vec<Rational>, Limit> {
    let budget = work.budget;
    let bounds: Vec<Enclosure> =
        scc.originals.iter().map(|&block| bounds[block as usize]).collect();
    let at_worst =
        |choice| extreme.opposite().end_of(Enclosure::outcome(&scc.mdp, choice, extreme, &bounds));
    let mut policy = scc.mdp.greedy_policy(extreme, at_worst);
    scc.mdp.make_proper(&mut policy, budget)?;

    let evaluator = ExactEvaluator { scc, extreme, of_whole, values: Vec::new(), work };
    let iteration = PolicyIteration::start(&scc.mdp, extreme, policy, evaluator, budget)?;
    Ok(iteration.finish()?.evaluator.values)
}

impl PolicyEvaluator for ExactEvaluator<'_, '_> {
    type Value = Rational;

    fn evaluate(&mut self, policy: &mut [Choice]) -> Result<(), Limit> {
        let Scc { mdp, originals, size } = self.scc;
        let of_whole = self.of_whole;
        let exit_value =
            |state: usize| (state >= *size).then(|| &of_whole[originals[state] as usize]);
        let class =
            |state: usize| (policy.get(state).map(|&choice| mdp[choice]), exit_value(state));

        // The statistics are to show the size of the whole lumped MDP.
        let exact_states = self.work.stats.exact_states;
        let lumped = Lumped::new(Arc::new(self.scc.chain_under(policy)), class, self.work)?;
        self.work.stats.exact_states = exact_states;

        let given = lumped.by_block(|state| exit_value(state).cloned());
        let rewards = lumped.by_block(|state| match policy.get(state) {
            Some(&choice) => mdp.exact_reward(choice).clone(),
            None => Rational::ZERO,
        });
        let rewards = Rewards::new(Arc::new((0..rewards.len() as u32).collect()), rewards);
        let mut chain_values = SccValues::new(lumped, given, Gains::EachStep(rewards));
        self.values.clear();
        for state in 0..mdp.state_count() {
            self.values.push(chain_values.solve(state, self.work)?);
        }
        Ok(())
    }

    fn value(&self, state: State, _: Choice) -> Rational {
        self.values[state as usize].clone()
    }

    fn outcome(&self, choice: Choice) -> Option<Rational> {
        Some(Rational::outcome(&self.scc.mdp, choice, self.extreme, &self.values))
    }

    fn is_better(&self, outcome: &Rational, value: &Rational) -> bool {
        self.extreme.prefers(outcome, value)
    }
}
