//! How often a run visits each state under a policy. That only guides the search, so it may be rough.

use std::borrow::Cow;

use hyperpctl_model::State;

use super::band::{Band, Widths};
use super::solve::Solution;
use super::term_mdp::TermMdp;

/// In each step a run goes on with this probability, so that none stays for ever.
const SURVIVAL: f64 = 1.0 - 1e-6;
const SWEEPS: usize = 50;

impl TermMdp {
    /// The expected visits of each state under the policy of a `solution`, from an original `start`.
    pub(crate) fn visits<'a>(&self, solution: &'a Solution, start: State) -> Cow<'a, [f64]> {
        match solution.visits.get_or_init(|| (start, self.count_visits(solution, start))) {
            (known, visits) if *known == start => Cow::Borrowed(visits),
            _ => Cow::Owned(self.count_visits(solution, start)),
        }
    }

    fn count_visits(&self, solution: &Solution, start: State) -> Vec<f64> {
        let mut visits = vec![0.0; self.originals.len()];
        if let Some(state) = self.state(start) {
            visits[state as usize] = 1.0;
        }
        let transitions = |state: usize| match solution.policy[state] {
            Some(choice) => self.mdp.row(choice),
            None => &[],
        };

        let mut band = Band::default();
        for scc in self.sccs.iter().rev() {
            let first = scc.states.start as usize;
            let (earlier, rest) = visits.split_at_mut(first);
            let own = &mut rest[..scc.states.len()];
            if own.iter().all(|&arrivals| arrivals == 0.0) {
                continue;
            }
            let inside = |row: usize| {
                transitions(first + row).iter().filter_map(move |&(next, probability)| {
                    Some(((next as usize).checked_sub(first)?, probability))
                })
            };

            spread_within(own, inside, &mut band);

            for (row, &count) in own.iter().enumerate() {
                for &(next, probability) in transitions(first + row) {
                    if let Some(arrivals) = earlier.get_mut(next as usize) {
                        *arrivals += count * probability;
                    }
                }
            }
        }
        visits
    }
}

/// Turns the arrivals at each state of an SCC into its `visits`. `inside` gives the transitions
/// of a state that stay within the SCC.
fn spread_within<I: Iterator<Item = (usize, f64)>>(
    visits: &mut [f64],
    inside: impl Fn(usize) -> I,
    band: &mut Band,
) {
    let size = visits.len();
    let mut widths = Widths::default();
    for row in 0..size {
        for (column, _) in inside(row) {
            widths.include(row, column);
        }
    }

    if widths.is_cheap(size) {
        band.reset(size, widths);
        for row in 0..size {
            let staying: f64 = inside(row).map(|(_, probability)| probability).sum();
            band.set_row(row, inside(row), (1.0 - staying).max(0.0), SURVIVAL);
        }
        band.factorise();
        band.solve_transposed(visits);
        return;
    }

    let mut pending = visits.to_vec();
    visits.fill(0.0);
    for _ in 0..SWEEPS {
        for row in 0..size {
            let arrivals = std::mem::take(&mut pending[row]);
            visits[row] += arrivals;
            for (next, probability) in inside(row) {
                pending[next] += arrivals * probability;
            }
        }
    }
}
