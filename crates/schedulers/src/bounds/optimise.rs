//! The best values of one SCC, as certified bounds.
//!
//! The SCC is solved with each outcome moved outward by a tiny share, the *margin*. So over the values
//! that come out, every choice has an advantage below 0 by more than rounding explains, which is what
//! the certificate of `hyperpctl_mdp` asks. On the upper side no reward is 0, so no value is.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{Extreme, Mdp, Policy, PolicyEvaluator, PolicyIteration, RoundedChoice};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::rounding::{UNDERFLOW, relative_error};

use super::band::{Band, Widths};

/// The least margins, for elimination and for sweeps.
const ELIMINATION_MARGIN: f64 = 1e-12;
const SWEEP_MARGIN: f64 = 1e-10;
/// Policy iteration may take a round for each state, and so many more.
const SPARE_ROUNDS: usize = 100;
const MAX_SWEEPS: usize = 10_000;
/// On so few states, a look at the limits would cost a good share of a round.
const UNWATCHED_STATES: usize = 100;

/// One SCC of a term's MDP with the choices that are left, or the MEC quotient of that.
pub(super) type SccMdp = Mdp<f64, SccChoice>;

#[derive(Clone, Copy)]
pub(super) struct SccChoice {
    /// The choice of the term's MDP that it stands for, if any.
    pub(super) of_term: Option<Choice>,
    /// Its reward, plus what its successors outside add.
    pub(super) reward: f64,
    /// The probability of those successors.
    pub(super) exit: f64,
}

pub(super) struct Optimisation<'a> {
    pub(super) mdp: &'a SccMdp,
    pub(super) extreme: Extreme,
    /// The most transitions that a choice of the model has.
    pub(super) widest_row: usize,
    /// A guess at first, and in the end the bounds.
    pub(super) values: &'a mut [f64],
    pub(super) budget: &'a Budget,
}

/// Evaluates a policy by elimination within a band.
struct BandEvaluator<'a, 'b> {
    problem: &'a mut Optimisation<'b>,
    band: &'a mut Band,
    widths: Widths,
    margin: f64,
    rounds: usize,
}

impl Optimisation<'_> {
    /// The best policy, if its values are proven to be bounds.
    pub(super) fn solve(mut self, band: &mut Band) -> Result<Option<Policy>, Limit> {
        let Self { mdp, extreme, budget, .. } = self;
        let mut widths = Widths::default();
        for state in mdp.states() {
            for &(next, _) in mdp.transitions(state) {
                widths.include(state as usize, next as usize);
            }
        }

        let mut policy = mdp.greedy_policy(extreme, |choice| self.outcome(choice));
        if !widths.is_cheap(policy.len()) && self.iterate_values(&mut policy, widths)? {
            return Ok(Some(policy));
        }
        if !widths.is_feasible(policy.len()) {
            return Ok(None);
        }

        let margin = self.margin(ELIMINATION_MARGIN);
        let evaluator = BandEvaluator { problem: &mut self, band, widths, margin, rounds: 0 };
        let policy =
            PolicyIteration::start(mdp, extreme, policy, evaluator, budget)?.finish()?.policy;
        Ok(self.is_certified().then_some(policy))
    }

    /// Whether the values pass the certificate. A lower bound is used less [`UNDERFLOW`], which keeps
    /// its advantages negative, and so up to that it is known to hold.
    fn is_certified(&self) -> bool {
        for state in self.mdp.states() {
            if self.extreme == Extreme::Min && self.values[state as usize] <= UNDERFLOW {
                continue;
            }
            for choice in self.mdp.choices(state) {
                let SccChoice { reward, exit, .. } = self.mdp[choice];
                let rounded = RoundedChoice {
                    row: self.mdp.row(choice).iter().copied(),
                    reward,
                    exit,
                    roundings: self.widest_row,
                };
                let passes = rounded.advantage(state, self.values, self.extreme) <= 0.0;
                if !passes {
                    return false;
                }
            }
        }
        true
    }

    /// Value iteration, for no longer than one elimination would take. It tells whether it found bounds.
    fn iterate_values(&mut self, policy: &mut [Choice], widths: Widths) -> Result<bool, Limit> {
        let worthwhile = widths.operations(policy.len()) / self.mdp.transition_count() as f64;
        for _ in 0..MAX_SWEEPS.min(worthwhile as usize) {
            self.budget.check()?;
            if self.sweep(policy) {
                return Ok(self.is_certified());
            }
        }
        // Values that have not settled may be bounds too, but loose ones.
        Ok(!widths.is_feasible(policy.len()) && self.is_certified())
    }

    /// One Gauss–Seidel sweep. It tells whether the values have settled.
    fn sweep(&mut self, policy: &mut [Choice]) -> bool {
        let margin = self.margin(SWEEP_MARGIN);
        let mut has_settled = true;
        for (state, chosen) in (0..).zip(policy) {
            let best =
                self.mdp.best_choice(state, self.extreme, |choice| Some(self.outcome(choice)));
            let (choice, outcome) = best.expect("each state has a choice");
            let value = outcome * self.extreme.outward(margin);
            has_settled &= (value - self.values[state as usize]).abs() <= value * margin / 4.0;
            *chosen = choice;
            self.values[state as usize] = value;
        }
        has_settled
    }

    fn margin(&self, least: f64) -> f64 {
        least.max(64.0 * relative_error(self.widest_row))
    }

    #[inline]
    fn outcome(&self, choice: Choice) -> f64 {
        self.mdp.rounded_outcome(choice, self.mdp[choice].reward, self.values)
    }
}

impl PolicyEvaluator for BandEvaluator<'_, '_> {
    type Value = f64;

    /// With the margin, even a policy that is not proper has a regular system.
    fn evaluate(&mut self, policy: &mut [Choice]) -> Result<(), Limit> {
        let Optimisation { mdp, extreme, values, budget, .. } = self.problem;
        if policy.len() > UNWATCHED_STATES {
            budget.check()?;
        }
        let scale = extreme.outward(self.margin);
        self.band.reset(policy.len(), self.widths);
        for (state, &choice) in policy.iter().enumerate() {
            let SccChoice { reward, exit, .. } = mdp[choice];
            let row =
                mdp.row(choice).iter().map(|&(next, probability)| (next as usize, probability));
            self.band.set_row(state, row, exit, scale);
            values[state] = scale * reward;
        }
        self.band.factorise();
        self.band.solve(values);
        self.rounds += 1;
        Ok(())
    }

    #[inline]
    fn value(&self, state: State, _: Choice) -> f64 {
        self.problem.values[state as usize]
    }

    #[inline]
    fn outcome(&self, choice: Choice) -> Option<f64> {
        Some(self.problem.outcome(choice))
    }

    #[inline]
    fn is_better(&self, &outcome: &f64, &value: &f64) -> bool {
        let extreme = self.problem.extreme;
        extreme.prefers(outcome * extreme.outward(self.margin / 2.0), value)
    }

    fn gives_up(&self) -> bool {
        self.rounds == self.problem.values.len() + SPARE_ROUNDS
    }
}
