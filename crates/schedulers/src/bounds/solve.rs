//! Bounds a term without a last step from one side, one SCC after another.

use std::ops::Range;
use std::sync::OnceLock;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{Extreme, Graph, MecQuotient};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::rounding::UNDERFLOW;

use super::band::Band;
use super::optimise::{Optimisation, SccChoice, SccMdp};
use super::term_mdp::{Scc, Status, TermMdp};

/// Values that differ by less than this share may do so only since they are moved outward.
const NOISE: f64 = 1e-9;

/// Bounds on a term from one side, which also hold when more choices are fixed.
pub(crate) struct Solution {
    /// For each state of the term's MDP.
    values: Vec<f64>,
    /// For each of those, the choice with which its bound is all but attained, if one is known.
    pub(super) policy: Vec<Option<Choice>>,
    /// For one start, how often a run visits each state under that policy.
    pub(super) visits: OnceLock<(State, Vec<f64>)>,
}

/// Memory that one solve after another uses.
#[derive(Default)]
pub(crate) struct Scratch {
    scc: SccMdp,
    quotient: SccMdp,
    band: Band,
}

struct Solver<'a> {
    term: &'a TermMdp,
    extreme: Extreme,
    fixed: &'a [Option<Choice>],
    solution: Solution,
    scratch: &'a mut Scratch,
    budget: &'a Budget,
}

impl TermMdp {
    /// The bounds on the `extreme` value over the schedulers that take the `fixed` choices. An `earlier`
    /// solution, for fewer of them, is kept for the SCCs in which nothing has changed.
    pub(crate) fn solve(
        &self,
        extreme: Extreme,
        fixed: &[Option<Choice>],
        earlier: Option<&Solution>,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Result<Solution, Limit> {
        let (values, policy) = match earlier {
            Some(earlier) => (earlier.values.clone(), earlier.policy.clone()),
            None => (vec![0.0; self.originals.len()], vec![None; self.originals.len()]),
        };
        let solution = Solution { values, policy, visits: OnceLock::new() };
        let mut solver = Solver { term: self, extreme, fixed, solution, scratch, budget };
        for scc in &self.sccs {
            if earlier.is_none_or(|earlier| solver.has_changed(scc, earlier)) {
                solver.solve(scc)?;
            }
        }
        Ok(solver.solution)
    }

    /// The bound on the value from `start`, which is an original state.
    #[inline]
    pub(crate) fn bound(&self, solution: &Solution, extreme: Extreme, start: State) -> f64 {
        match (self.status(start), extreme) {
            (Status::Given(value), _) => extreme.end_of(value),
            (Status::Own(state), Extreme::Min) => {
                (solution.values[state as usize] - UNDERFLOW).max(0.0)
            }
            (Status::Own(state), Extreme::Max) => solution.values[state as usize],
        }
    }

    /// Whether a `solution` is as tight as ever, once an `original` state must take this `choice`.
    #[inline]
    pub(crate) fn keeps(&self, solution: &Solution, original: State, choice: Choice) -> bool {
        self.state(original).is_none_or(|state| self.preferred(solution, state) == Some(choice))
    }

    /// The original choice with which the bound of `state` is all but attained, if one is known.
    #[inline]
    pub(crate) fn preferred(&self, solution: &Solution, state: State) -> Option<Choice> {
        Some(self.mdp[solution.policy[state as usize]?].original)
    }

    /// For each original choice of `state`, how much nearer its bound would be if a run took that once.
    #[inline]
    pub(crate) fn disadvantages(
        &self,
        solution: &Solution,
        extreme: Extreme,
        state: State,
    ) -> impl Iterator<Item = (Choice, f64)> {
        let best = solution.values[state as usize];
        self.mdp.choices(state).map(move |choice| {
            let own = &self.mdp[choice];
            let outcome =
                self.mdp.rounded_outcome(choice, extreme.end_of(own.reward), &solution.values);
            let difference = (outcome - best).abs();
            (own.original, if difference > NOISE * best { difference } else { 0.0 })
        })
    }
}

impl Solver<'_> {
    /// Whether the policy in an `scc` is no longer allowed, or a value after it is another.
    fn has_changed(&self, scc: &Scc, earlier: &Solution) -> bool {
        let is_new =
            |next: State| self.solution.values[next as usize] != earlier.values[next as usize];
        scc.states.clone().any(|state| {
            earlier.policy[state as usize].is_none_or(|choice| {
                !self.term.allowed(state, self.fixed).contains(&choice.0)
                    || self.term.mdp.successors(choice).any(is_new)
            })
        })
    }

    fn solve(&mut self, scc: &Scc) -> Result<(), Limit> {
        self.cut_out(scc);
        let states = scc.states.start as usize..scc.states.end as usize;
        let mdp = &self.scratch.scc;
        if self.extreme == Extreme::Max {
            let mut may_be_infinite = false;
            if self.term.is_reward {
                self.solution.values[states.clone()].fill(0.0);
                may_be_infinite = mdp.all_choices().any(|choice| mdp[choice].reward.is_infinite());
            }
            let can_stay = scc.has_mec && mdp.all_choices().any(|choice| mdp[choice].exit == 0.0);
            if may_be_infinite || can_stay {
                return self.solve_on_quotient(states);
            }
        }

        let optimisation = Optimisation {
            mdp,
            extreme: self.extreme,
            widest_row: self.term.widest_row,
            values: &mut self.solution.values[states.clone()],
            budget: self.budget,
        };
        match optimisation.solve(&mut self.scratch.band)? {
            Some(policy) => {
                for (chosen, choice) in self.solution.policy[states].iter_mut().zip(policy) {
                    *chosen = mdp[choice].of_term;
                }
            }
            None => self.bound_trivially(states),
        }
        Ok(())
    }

    /// Makes an `scc` an MDP of its own, with the choices that are allowed.
    fn cut_out(&mut self, scc: &Scc) {
        let mdp = &mut self.scratch.scc;
        mdp.clear();
        for state in scc.states.clone() {
            for choice in self.term.allowed(state, self.fixed).map(Choice) {
                let own = &self.term.mdp[choice];
                let mut reward = self.extreme.end_of(own.reward);
                let mut exit = own.exit;
                for &(next, probability) in self.term.mdp.row(choice) {
                    match next.checked_sub(scc.states.start) {
                        Some(member) => mdp.add_transition(member, probability),
                        None => {
                            reward += probability * self.solution.values[next as usize];
                            exit += probability;
                        }
                    }
                }
                mdp.end_choice(SccChoice { of_term: Some(choice), reward, exit });
            }
            mdp.end_state();
        }
    }

    /// Gives these `states` the bound that holds anywhere, and no choice.
    fn bound_trivially(&mut self, states: Range<usize>) {
        let bound = match self.extreme {
            Extreme::Min => 0.0,
            Extreme::Max if self.term.is_reward => f64::INFINITY,
            Extreme::Max => 1.0,
        };
        self.solution.values[states.clone()].fill(bound);
        self.solution.policy[states].fill(None);
    }

    /// Finds upper bounds on the MEC quotient of the SCC that was cut out, which has these `states`. A
    /// reward is infinite where a scheduler can take a run into a MEC or to an infinite value, so the
    /// quotient leaves those states out.
    fn solve_on_quotient(&mut self, states: Range<usize>) -> Result<(), Limit> {
        let guesses = self.solution.values[states.clone()].to_vec();
        self.bound_trivially(states.clone());
        let Scratch { scc, quotient: quotient_mdp, band } = &mut *self.scratch;
        let mut graph = Graph::new(scc, self.budget);
        graph.allow(|_, choice| scc[choice].exit == 0.0);
        let mecs = graph.mecs()?;

        let mut is_finite = vec![true; states.len()];
        if self.term.is_reward {
            let is_endless = |choice| mecs.is_internal(choice) || scc[choice].reward.is_infinite();
            let has_endless: Vec<bool> =
                scc.states().map(|state| scc.choices(state).any(is_endless)).collect();
            graph.allow(|_, _| true);
            is_finite = graph.prob0a(&has_endless)?;
        }
        let quotient = MecQuotient::new(scc, Some(&mecs), |state| is_finite[state as usize]);
        copy_quotient(scc, &quotient, quotient_mdp);

        let mut values: Vec<f64> =
            quotient.blocks().map(|members| guesses[members[0] as usize]).collect();
        let optimisation = Optimisation {
            mdp: quotient_mdp,
            extreme: Extreme::Max,
            widest_row: self.term.widest_row,
            values: &mut values,
            budget: self.budget,
        };
        let Some(of_blocks) = optimisation.solve(band)? else {
            return Ok(());
        };

        // In a MEC, one state has the choice that leaves it. If none does, any choice will do.
        let policy = &mut self.solution.policy[states.clone()];
        let mut leaves = vec![false; states.len()];
        for ((members, value), chosen) in quotient.blocks().zip(values).zip(of_blocks) {
            let chosen = quotient_mdp[chosen].of_term;
            for &member in members {
                let mut own_choices =
                    scc.choices(member).map(|choice| scc[choice].of_term).peekable();
                let first = own_choices.peek().copied().flatten();
                let member = member as usize;
                leaves[member] = own_choices.any(|choice| choice == chosen);
                policy[member] = if leaves[member] { chosen } else { first };
                self.solution.values[states.start + member] = value;
            }
        }

        // The other states of the MEC steer a run to that one.
        if !self.term.is_reward && !mecs.is_empty() {
            graph.allow(|_, choice| mecs.is_internal(choice));
            graph.search_backward(leaves, |state, choice| {
                policy[state as usize] = scc[choice].of_term;
                true
            })?;
        }
        Ok(())
    }
}

/// Makes the `copy` the `quotient` of an `scc`. In a block without a way out, a run ends with nothing.
fn copy_quotient(scc: &SccMdp, quotient: &MecQuotient<f64, SccChoice>, copy: &mut SccMdp) {
    copy.clear();
    for members in quotient.blocks() {
        let choices_before = copy.choice_count();
        for choice in quotient.choices(members) {
            for &(next, probability) in scc.row(choice) {
                let block =
                    quotient.block(next).expect("a finite value has only finite successors");
                copy.add_transition(block, probability);
            }
            copy.end_choice(scc[choice]);
        }
        if copy.choice_count() == choices_before {
            copy.end_choice(SccChoice { of_term: None, reward: UNDERFLOW, exit: 1.0 });
        }
        copy.end_state();
    }
}
