//! Solves x = Px + g on the open states of a chain, one strongly connected component at a time.
//!
//! The other states have fixed values, and the gains g are not negative. A component is solved after
//! all those that it reaches, with the centres of its exits taken for their values; their errors are
//! then added to its own.

use std::time::Instant;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_settings::Reduction;
use hyperpctl_solver_host::SparseRows;

use super::exit_errors::ExitErrors;
use super::gth::{Equation, WideFloats};
use super::order::SccOrder;
use super::solver_choice;
use super::stiff::StiffSystem;
use super::system::System;
use crate::numerics::{
    Approximation, Effort, MAX_ENTRY, Radius, Solved, UNDERFLOW, WideFloat, is_wide, relative_error,
};
use crate::work::Work;

/// The row of a state that is not in the system being built.
const OUTSIDE: u32 = u32::MAX;
/// The largest value that is kept from a stiff system.
const MAX_STIFF_VALUE: f64 = 1e270;
/// Unless nothing else is left, the elimination of a stiff system gets this many operations for
/// each transition. One that needs more is filling in.
const OPERATIONS_PER_TRANSITION: usize = 2000;

/// The values that are known so far.
pub(super) struct Sweep<'a> {
    chain: &'a Chain,
    /// Every value is from 0 to this, which may be infinite.
    ceiling: f64,
    gains: Option<&'a [f64]>,
    centres: Vec<f64>,
    radii: Vec<f64>,
    /// For each state, its row in the system being built.
    rows: Vec<u32>,
    /// Whether more effort could improve some answer.
    is_improvable: bool,
    /// Whether some centre is above [`MAX_ENTRY`], so that no arithmetic in doubles may use it.
    has_vast_value: bool,
}

/// The system of some states, in which all other states have their centres.
pub(super) struct Subsystem {
    pub(super) matrix: SparseRows,
    pub(super) b: Vec<f64>,
    roundings: usize,
    exits: ExitErrors,
}

impl<'a> Sweep<'a> {
    /// Starts from the `centres` and `radii` of the states that are not open.
    pub(super) fn new(
        chain: &'a Chain,
        centres: Vec<f64>,
        radii: Vec<f64>,
        gains: Option<&'a [f64]>,
        ceiling: f64,
    ) -> Self {
        Self {
            chain,
            ceiling,
            gains,
            centres,
            radii,
            rows: Vec::new(),
            is_improvable: false,
            has_vast_value: false,
        }
    }

    #[inline]
    fn gain(&self, state: State) -> f64 {
        self.gains.map_or(0.0, |gains| gains[state as usize])
    }

    /// The values of all states.
    pub(super) fn run(
        mut self,
        order: &SccOrder,
        effort: Effort,
        work: &mut Work,
    ) -> Result<Solved, Limit> {
        if work.settings.uses(Reduction::Decompose) {
            // A solver that the user has named gets every cyclic system, even a single self-loop.
            let solves_loops = work.settings.solver.is_some();
            for (count, component) in order.components().enumerate() {
                work.budget.tick_unreported(count)?;
                if count == 1 {
                    work.totals.fire(Reduction::Decompose);
                }
                match *component {
                    _ if self.has_vast_value && self.has_vast_exit(component) => {
                        self.solve_without_solver(component, effort, work)?;
                    }
                    [state] if !(solves_loops && self.has_self_loop(state)) => self.average(state),
                    _ => self.solve(component, effort, work)?,
                }
            }
        } else if !order.is_empty() {
            self.solve(&order.ascending(), effort, work)?;
        }
        let approximation =
            Approximation { centres: self.centres, radius: Radius::Each(self.radii) };
        Ok(Solved { approximation: Some(approximation), is_improvable: self.is_improvable })
    }

    fn has_self_loop(&self, state: State) -> bool {
        self.chain.successors(state).contains(&state)
    }

    fn has_vast_exit(&self, states: &[State]) -> bool {
        let mut successors = states.iter().flat_map(|&state| self.chain.successors(state));
        successors.any(|&successor| self.centres[successor as usize] > MAX_ENTRY)
    }

    /// Stores a value. If its bound says no more than the range does, or is NaN, the range is stored.
    #[inline]
    fn set(&mut self, state: State, centre: f64, radius: f64) {
        if radius < self.ceiling / 2.0 && (0.0..=MAX_ENTRY).contains(&centre) {
            self.centres[state as usize] = centre.min(self.ceiling);
            self.radii[state as usize] = radius;
        } else {
            self.set_unknown(state);
        }
    }

    fn set_unknown(&mut self, state: State) {
        self.centres[state as usize] =
            if self.ceiling.is_finite() { self.ceiling / 2.0 } else { 0.0 };
        self.radii[state as usize] = self.ceiling / 2.0;
    }

    /// Solves for a state that is on no cycle but a self-loop. Its value is (g + Σ pⱼxⱼ) / Σ pⱼ,
    /// with the sums over its other successors. Dividing by their mass, and not by 1 minus the loop's, subtracts
    /// nothing, and so keeps a loop of nearly 1 accurate.
    #[inline]
    fn average(&mut self, state: State) {
        let row = self.chain.row(state);
        // Each of the two sums has about one rounding for each successor.
        let error = relative_error(2 * row.len() + 2);
        let mut mass = 0.0;
        let mut weighted_centres = self.gain(state);
        let mut weighted_radii = 0.0;
        for (successor, weight) in row {
            if successor != state {
                let probability = self.chain.rounded(weight);
                mass += probability;
                weighted_centres += probability * self.centres[successor as usize];
                weighted_radii += probability * self.radii[successor as usize];
            }
        }
        // The successors' errors add up to the mean of their radii, and the roundings to a share
        // of the mean of their centres. If the mass underflows, the radius is vast or NaN.
        let weighted_error = weighted_radii * (1.0 + error) + weighted_centres * error + UNDERFLOW;
        self.set(state, weighted_centres / mass, weighted_error / mass);
    }

    /// Solves for the ascending `states`, all of whose exits have their values.
    fn solve(&mut self, states: &[State], effort: Effort, work: &mut Work) -> Result<(), Limit> {
        let Subsystem { matrix, b, roundings, exits } = self.subsystem(states);
        let system = System {
            matrix: &matrix,
            b: &b,
            classes: None,
            roundings,
            ceiling: self.ceiling.min(MAX_ENTRY),
        };
        let Some(solution) = solver_choice::solve(&system, effort, work)? else {
            return self.solve_without_solver(states, effort, work);
        };
        self.is_improvable = true;
        if effort == Effort::Thorough
            && (0..states.len()).any(|row| is_wide(solution.enclosure(row)))
            && self.eliminate(states, Effort::Quick, work)?
        {
            return Ok(());
        }
        for (row, &state) in states.iter().enumerate() {
            let centre = solution.centres[row];
            self.set(state, centre, exits.radius(centre, solution.radius(row)));
        }
        Ok(())
    }

    fn solve_without_solver(
        &mut self,
        states: &[State],
        effort: Effort,
        work: &mut Work,
    ) -> Result<(), Limit> {
        if !self.eliminate(states, effort, work)? {
            self.is_improvable |= work.settings.uses(Reduction::Stiff);
            for &state in states {
                self.set_unknown(state);
            }
        }
        Ok(())
    }

    /// Solves for the ascending `states` as a stiff system, and tells whether it did. With a quick
    /// `effort`, it gives up on a system that fills in.
    fn eliminate(
        &mut self,
        states: &[State],
        effort: Effort,
        work: &mut Work,
    ) -> Result<bool, Limit> {
        // The error of a gain that has underflowed is not relative, and a stiff system would blow it up.
        let has_underflowed =
            |&state: &State| self.gain(state) > 0.0 && self.gain(state) <= f64::MIN_POSITIVE;
        if !work.settings.uses(Reduction::Stiff) || states.iter().any(has_underflowed) {
            return Ok(false);
        }
        let transitions: usize =
            states.iter().map(|&state| self.chain.successors(state).len()).sum();
        let max_operations = match effort {
            Effort::Quick => transitions.saturating_mul(OPERATIONS_PER_TRANSITION),
            Effort::Thorough => usize::MAX,
        };

        let start = Instant::now();
        let (system, exits) = self.stiff_system(states);
        let solution = system.solve(max_operations, work.budget)?;
        work.stats.record_call("stiff-elimination", 1, start);
        let Some(solution) = solution else {
            return Ok(false);
        };
        work.totals.fire(Reduction::Stiff);

        for (&state, value) in states.iter().zip(solution.values) {
            let centre = value.to_f64();
            let radius = exits.radius(centre, centre * solution.relative_error + UNDERFLOW);
            if centre > MAX_ENTRY && centre <= MAX_STIFF_VALUE && radius.is_finite() {
                self.has_vast_value = true;
                self.centres[state as usize] = centre;
                self.radii[state as usize] = radius;
            } else {
                self.set(state, centre, radius);
            }
        }
        Ok(true)
    }

    /// The system of the ascending `states` in wide floats, and the errors of its exits.
    fn stiff_system(&self, states: &[State]) -> (StiffSystem, ExitErrors) {
        let chain = self.chain;
        let column = |state| states.binary_search(&state).ok().map(|column| column as u32);
        let probability = |weight| WideFloat::of_probability(chain, weight);
        let mut system = StiffSystem::default();
        let mut exits = ExitErrors::default();
        for &state in states {
            let mut gain = WideFloat::of(self.gain(state));
            for (exit, weight) in chain.row(state).filter(|&(target, _)| column(target).is_none()) {
                let centre = self.centres[exit as usize];
                gain = gain + probability(weight) * WideFloat::of(centre);
                exits.add(centre, self.radii[exit as usize]);
            }
            let equation = Equation::of_state(WideFloats, chain, state, column, probability);
            // A term is rounded with its probability, in its product, and in each addition.
            system.push(equation, gain, chain.successors(state).len() + 2);
        }
        (system, exits)
    }

    /// The system of the ascending `states`.
    pub(super) fn subsystem(&mut self, states: &[State]) -> Subsystem {
        self.rows.resize(self.chain.states(), OUTSIDE);
        for (&state, row) in states.iter().zip(0..) {
            self.rows[state as usize] = row;
        }

        let mut matrix = SparseRows::default();
        let mut b = Vec::with_capacity(states.len());
        let mut exits = ExitErrors::default();
        let mut widest_row = 0;
        let mut entries = Vec::new();
        for &state in states {
            let mut gain = self.gain(state);
            for (successor, weight) in self.chain.row(state) {
                let successor = successor as usize;
                let probability = self.chain.rounded(weight);
                if self.rows[successor] == OUTSIDE {
                    gain += probability * self.centres[successor];
                    exits.add(self.centres[successor], self.radii[successor]);
                } else {
                    entries.push((self.rows[successor], probability));
                }
            }
            matrix.push(entries.drain(..));
            b.push(gain);
            widest_row = widest_row.max(self.chain.successors(state).len());
        }

        for &state in states {
            self.rows[state as usize] = OUTSIDE;
        }
        // A term is rounded with its probability, in its product, and in each addition.
        Subsystem { matrix, b, roundings: widest_row + 2, exits }
    }
}
