//! Sums the series of a race for one tuple of starts, with a bound on its error.

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Enclosure;

use super::history::{History, Outline, SetId};
use super::runner::{Runner, can_stop, lump_for};
use crate::kinds::until::Until;
use crate::numerics::{UNDERFLOW, relative_error};
use crate::space::Lumped;
use crate::work::Work;

/// The most that rounding may spoil. Past it, further steps would widen the bounds by too much.
const MAX_RELATIVE_ERROR: f64 = 1e-7;

/// A series whose sum is still 0 ends once its rest is as small as this.
const NEGLIGIBLE: f64 = 1e-250;

/// What the probabilities of the diagram's tuples add up to, over all steps.
#[derive(Clone, Copy)]
pub enum Total {
    /// The probability of this until, whose window starts at step 0. The tuples end it with its event.
    Probability(Until),
    /// The expected number of steps before a goal. The runs have yet to meet it exactly if they have
    /// gone on into one of the tuples.
    Duration,
}

/// The total of a race, from any tuple of its runs' starts.
pub struct Series {
    total: Total,
    /// For a duration, a bound on the steps that are still to come, from any tuple.
    longest_wait: f64,
    /// The histories are on its blocks.
    lumped: Lumped,
    runs: Vec<Run>,
    histories: Vec<History>,
    /// The last step that the histories have.
    steps: usize,
    /// The roundings that one step adds to a term of the series.
    roundings_per_step: usize,
    /// The edges of the diagram.
    edges: usize,
    /// The most nodes in one of its layers.
    width: usize,
    /// The operations so far.
    spent: f64,
}

struct Run {
    /// The index of its history.
    history: usize,
    edges: Vec<Edge>,
    /// The states in which it goes on, and can still stop.
    moving: SetId,
    /// The states from which it goes on for ever.
    stuck: SetId,
}

struct Edge {
    from: usize,
    set: SetId,
    to: usize,
}

/// The probability that a race is undecided after some step, in two parts.
#[derive(Clone, Copy)]
struct Undecided {
    /// Some run can still stop.
    moving: f64,
    /// None can, so the race is never decided.
    stuck: f64,
}

/// What the steps so far tell of the total.
struct PartialSum {
    /// What surely counts.
    sure: f64,
    /// The most that may yet be added.
    open: f64,
}

impl Run {
    /// Adds what a `runner` asks about to the `outline` of its history, which has this index.
    fn new(
        runner: &Runner,
        chain: &Arc<Chain>,
        history: usize,
        outline: &mut Outline,
        work: &Work,
    ) -> Result<Self, Limit> {
        let Runner { goes_on, starts, endings } = runner;
        outline.starts.extend(starts);

        let moving = can_stop(chain, goes_on, work)?;
        let stuck: Vec<bool> =
            goes_on.iter().zip(&moving).map(|(&goes_on, &moving)| goes_on && !moving).collect();
        let mut edges = Vec::new();
        for ending in endings {
            edges.push(Edge {
                from: ending.from,
                set: outline.intern(&ending.states),
                to: ending.to,
            });
        }
        Ok(Self { history, edges, moving: outline.intern(&moving), stuck: outline.intern(&stuck) })
    }
}

impl Series {
    /// The race of these `runners` on a `chain`.
    pub fn new(
        chain: Arc<Chain>,
        total: Total,
        runners: &[Runner],
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let lumped = lump_for(chain, runners, work)?;
        let chain = &lumped.chain;
        let runners: Vec<Runner> = runners.iter().map(|runner| runner.on(&lumped)).collect();

        let mut outlines: Vec<Outline> = Vec::new();
        let mut runs = Vec::new();
        for runner in &runners {
            let goes_on = &runner.goes_on;
            let known = outlines.iter().position(|outline| outline.goes_on == goes_on);
            let history = known.unwrap_or_else(|| {
                outlines.push(Outline { goes_on, starts: Vec::new(), sets: Vec::new() });
                outlines.len() - 1
            });
            runs.push(Run::new(runner, chain, history, &mut outlines[history], work)?);
        }

        let histories =
            outlines.into_iter().map(|outline| History::new(chain, outline, work.budget));
        let histories: Vec<History> = histories.collect::<Result<_, _>>()?;
        let of_runs: usize = runs.iter().map(|run| histories[run.history].roundings()).sum();
        let edges = || runs.iter().flat_map(|run| &run.edges);
        Ok(Self {
            total,
            longest_wait: f64::INFINITY,
            histories,
            steps: 0,
            // Adding a step's term to the series is one more rounding.
            roundings_per_step: of_runs + 1,
            edges: edges().count(),
            width: edges().map(|edge| edge.from.max(edge.to) + 1).max().unwrap_or(1),
            spent: 0.0,
            lumped,
            runs,
        })
    }

    /// The operations that a step of all histories takes.
    pub fn step_operations(&self) -> f64 {
        self.histories.iter().map(History::step_operations).sum::<usize>() as f64
    }

    /// Bounds on the total from these `starts`, as narrow as doubles give them. `None` if that
    /// would take the operations for all tuples past the `allowance`, or takes too many steps.
    pub fn enclosure(
        &mut self,
        starts: &[State],
        allowance: f64,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Limit> {
        let runs = self.runs.iter().zip(starts);
        let starts: Vec<usize> = runs
            .map(|(run, &start)| {
                self.histories[run.history].index(self.lumped.block(start as usize) as State)
            })
            .collect();
        work.timed(|work| self.sum(&starts, allowance, work))
    }

    fn sum(
        &mut self,
        starts: &[usize],
        allowance: f64,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Limit> {
        let mut layers = [vec![0.0; self.width], vec![0.0; self.width]];
        let mut sum = 0.0;
        for step in 0.. {
            work.budget.tick_unreported(step)?;
            let error = self.relative_error(step);
            if self.spent > allowance || error > MAX_RELATIVE_ERROR {
                break;
            }
            if step > self.steps && !self.advance(work)? {
                break;
            }
            self.spent += (self.edges + 2 * self.runs.len()) as f64;
            let term = self.through_diagram(&mut layers, |index, history, set| {
                history.at(starts[index], step, set)
            });
            sum += term;

            let PartialSum { sure, open } = match self.total {
                Total::Probability(until) => self.with_undecided(until, sum, step, starts),
                Total::Duration => {
                    PartialSum { sure: sum, open: (term + UNDERFLOW) * self.longest_wait }
                }
            };
            if open <= (error * sure).max(NEGLIGIBLE) {
                let lower = sure * (1.0 - error) - UNDERFLOW;
                let upper = (sure + open) * (1.0 + error) + UNDERFLOW;
                work.stats.error_bound = work.stats.error_bound.max(upper - lower);
                let most = if let Total::Probability(_) = self.total { 1.0 } else { f64::INFINITY };
                return Ok(Some(Enclosure { lower: lower.max(0.0), upper: upper.min(most) }));
            }
        }
        Ok(None)
    }

    /// What surely counts towards the probability of an `until`, if so much has been `decided` up to a
    /// `step`; and what may yet count or not. A race that is never decided, or not within its window,
    /// violates the until.
    fn with_undecided(
        &self,
        until: Until,
        decided: f64,
        step: usize,
        starts: &[usize],
    ) -> PartialSum {
        let Undecided { moving, stuck } = self.undecided_after(step, starts);
        let is_last = until.window.last == Some(step as u64);
        let violated = if is_last { stuck + moving } else { stuck };
        PartialSum {
            sure: if until.negated { decided + violated } else { decided },
            open: if is_last { 0.0 } else { moving },
        }
    }

    /// Bounds the steps that are still to come, from the last step n of the histories.
    ///
    /// If from no tuple the probability of waiting n more steps exceeds q < 1, then that of waiting
    /// j n steps is at most q^j. So the expected wait is at most n / (1 - q).
    fn bound_wait(&mut self) {
        let mut layers = [vec![0.0; self.width], vec![0.0; self.width]];
        let most = self.through_diagram(&mut layers, |_, history, set| history.largest(set));
        // The margin is far above the relative error of `most`.
        if most < 0.99 {
            self.longest_wait = self.longest_wait.min(self.steps as f64 / (0.999 - most));
        }
    }

    /// A bound on the relative error of all that is computed up to `step`. Nothing is subtracted, so
    /// the roundings behind one term add up: those of the steps, and those of the diagram, which has
    /// one product for each run and one sum for each edge.
    fn relative_error(&self, step: usize) -> f64 {
        relative_error((step + 1) * self.roundings_per_step + self.edges + 3 * self.runs.len())
    }

    /// Takes all histories one step further, unless they would fill the memory.
    fn advance(&mut self, work: &mut Work) -> Result<bool, Limit> {
        if self.steps == 0 || self.steps.is_power_of_two() {
            work.budget.enter(Phase::SummingSeries);
            // The records double in size, and are copied when they do.
            let step_bytes: usize = self.histories.iter().map(History::step_bytes).sum();
            if work.budget.reserve(4.0 * self.steps as f64 * step_bytes as f64, "a series").is_err()
            {
                return Ok(false);
            }
        }
        work.budget.report(self.steps)?;
        for history in &mut self.histories {
            history.advance();
        }
        self.steps += 1;
        self.spent += self.step_operations();
        work.stats.steps += 1;
        if matches!(self.total, Total::Duration) && self.steps.is_power_of_two() {
            self.bound_wait();
        }
        Ok(true)
    }

    /// The sum over the diagram's paths, where `weight` gives that of a set for the run at an index.
    fn through_diagram(
        &self,
        layers: &mut [Vec<f64>; 2],
        weight: impl Fn(usize, &History, SetId) -> f64,
    ) -> f64 {
        let [before, after] = layers;
        before.fill(0.0);
        before[0] = 1.0;
        for (index, run) in self.runs.iter().enumerate() {
            let history = &self.histories[run.history];
            after.fill(0.0);
            for edge in &run.edges {
                after[edge.to] += before[edge.from] * weight(index, history, edge.set);
            }
            std::mem::swap(before, after);
        }
        before[0]
    }

    fn undecided_after(&self, step: usize, starts: &[usize]) -> Undecided {
        let mut undecided = Undecided { moving: 0.0, stuck: 1.0 };
        for (run, &start) in self.runs.iter().zip(starts) {
            let history = &self.histories[run.history];
            let moving = history.at(start, step, run.moving);
            let stuck = history.at(start, step, run.stuck);
            undecided = Undecided {
                moving: undecided.moving * (moving + stuck) + undecided.stuck * moving,
                stuck: undecided.stuck * stuck,
            };
        }
        undecided
    }
}
