//! Sums the series of a race for one tuple of starts, with a bound on its error.

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::Chain;
use hyperpctl_number::Enclosure;

use super::history::{History, Outline, SetId};
use super::runner::{Runner, can_stop, lump_for};
use crate::kinds::until::Until;
use crate::numerics::{UNDERFLOW, relative_error};
use crate::work::Work;

/// The most that rounding may spoil. Past it, further steps would widen the bounds by too much.
const MAX_RELATIVE_ERROR: f64 = 1e-7;

/// The terms of so many steps cost about one operation when they are computed together.
const STEPS_PER_OPERATION: usize = 4;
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
    /// Room for two layers of the diagram, with some steps of each node.
    layers: [Vec<f64>; 2],
}

struct Run {
    /// The index of its history.
    history: usize,
    edges: Vec<Edge>,
    /// The states in which it goes on, and can still stop.
    moving: SetId,
    /// The states from which it goes on for ever.
    stuck: SetId,
    /// For each of the runner's starts, its index in the history.
    starts: Vec<usize>,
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

/// The terms of some steps.
struct Terms {
    /// Their sum.
    all: f64,
    /// That of the last step.
    last: f64,
}

impl Terms {
    /// Adds, for each step, the product of two factors.
    #[inline]
    fn add_products(&mut self, left: &[f64], right: &[f64]) {
        let (left_quads, left_rest) = left.as_chunks::<STEPS_PER_OPERATION>();
        let (right_quads, right_rest) = right.as_chunks::<STEPS_PER_OPERATION>();
        let mut lanes = [0.0; STEPS_PER_OPERATION];
        for (left, right) in left_quads.iter().zip(right_quads) {
            for lane in 0..STEPS_PER_OPERATION {
                lanes[lane] += left[lane] * right[lane];
            }
        }
        let rest = left_rest.iter().zip(right_rest).map(|(left, right)| left * right);
        self.all += rest.chain(lanes).sum::<f64>();
        self.last += left[left.len() - 1] * right[left.len() - 1];
    }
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
        Ok(Self {
            history,
            edges,
            moving: outline.intern(&moving),
            stuck: outline.intern(&stuck),
            starts: Vec::new(),
        })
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
        let mut from_root = runners[0].endings.iter().enumerate();
        assert!(from_root.all(|(index, edge)| edge.to == index), "they number the next nodes");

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
        for (run, runner) in runs.iter_mut().zip(&runners) {
            let history = &histories[run.history];
            run.starts = runner.starts.iter().map(|&start| history.index(start)).collect();
        }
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
            layers: Default::default(),
            runs,
        })
    }

    /// The operations that a step of all histories takes.
    pub fn step_operations(&self) -> f64 {
        self.histories.iter().map(History::step_operations).sum::<usize>() as f64
    }

    /// The number of steps that the histories have.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Bounds on the total, as narrow as doubles give them, if each runner has the start at its index in
    /// `starts`. `None` if that would take the operations for all tuples past the `allowance`, or takes too
    /// many steps.
    ///
    /// The steps that earlier tuples have needed are summed at once. So for all but the first few, this
    /// is a product of two tables, each with a row for every start and a column for every step.
    pub fn enclosure(
        &mut self,
        starts: &[usize],
        allowance: f64,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Limit> {
        let mut sum = 0.0;
        if self.spent > allowance {
            return Ok(None);
        }
        if let Some(bounds) = self.add_steps(&mut sum, 0, starts, work) {
            return Ok(Some(bounds));
        }
        work.timed(|work| {
            while self.spent <= allowance
                && self.relative_error(self.steps + 1) <= MAX_RELATIVE_ERROR
                && self.advance(work)?
            {
                if let Some(bounds) = self.add_steps(&mut sum, self.steps, starts, work) {
                    return Ok(Some(bounds));
                }
            }
            Ok(None)
        })
    }

    /// Adds to a `sum` the terms of all steps from the `first` on that the histories have. It gives
    /// bounds on the total if the rest of the series is then negligible.
    #[inline]
    fn add_steps(
        &mut self,
        sum: &mut f64,
        first: usize,
        starts: &[usize],
        work: &mut Work,
    ) -> Option<Enclosure> {
        let count = self.steps + 1 - first;
        self.spent +=
            (self.edges * count.div_ceil(STEPS_PER_OPERATION) + 2 * self.runs.len()) as f64;
        let mut layers = std::mem::take(&mut self.layers);
        let terms = self.through_diagram(&mut layers, count, |index, run, set| {
            &self.histories[run.history].of(run.starts[starts[index]], set)[first..]
        });
        self.layers = layers;
        *sum += terms.all;

        let PartialSum { sure, open } = match self.total {
            Total::Probability(until) => self.with_undecided(until, *sum, self.steps, starts),
            Total::Duration => {
                PartialSum { sure: *sum, open: (terms.last + UNDERFLOW) * self.longest_wait }
            }
        };
        let error = self.relative_error(self.steps);
        if open > (error * sure).max(NEGLIGIBLE) {
            return None;
        }
        let lower = sure * (1.0 - error) - UNDERFLOW;
        let upper = (sure + open) * (1.0 + error) + UNDERFLOW;
        work.stats.error_bound = work.stats.error_bound.max(upper - lower);
        let most = if let Total::Probability(_) = self.total { 1.0 } else { f64::INFINITY };
        Some(Enclosure { lower: lower.max(0.0), upper: upper.min(most) })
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
        let largest: Vec<Vec<f64>> = self.histories.iter().map(History::largest).collect();
        let most = self.through_diagram(&mut Default::default(), 1, |_, run, set| {
            std::slice::from_ref(&largest[run.history][set.index()])
        });
        let most = most.last;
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

    /// For so many steps at once, the sum over the diagram's paths. `weights` gives those of a set at
    /// these steps, for the run at an index.
    ///
    /// The last run's edges all enter the one final node, so each is a dot product. Of two runs, the
    /// first has one edge from the root to each node, and no layer is written at all.
    #[inline]
    fn through_diagram<'w>(
        &self,
        [before, after]: &mut [Vec<f64>; 2],
        steps: usize,
        weights: impl Fn(usize, &Run, SetId) -> &'w [f64],
    ) -> Terms {
        let last = self.runs.len() - 1;
        let mut terms = Terms { all: 0.0, last: 0.0 };
        if let [first_run, last_run] = &self.runs[..] {
            for edge in &last_run.edges {
                let entering = &first_run.edges[edge.from];
                let so_far = weights(0, first_run, entering.set);
                terms.add_products(so_far, weights(last, last_run, edge.set));
            }
            return terms;
        }

        before.clear();
        before.resize(steps, 1.0);
        before.resize(self.width * steps, 0.0);
        for (index, run) in self.runs[..last].iter().enumerate() {
            after.clear();
            after.resize(self.width * steps, 0.0);
            for edge in &run.edges {
                let factors = before[edge.from * steps..].iter().zip(weights(index, run, edge.set));
                for (sum, (so_far, weight)) in
                    after[edge.to * steps..][..steps].iter_mut().zip(factors)
                {
                    *sum += so_far * weight;
                }
            }
            std::mem::swap(before, after);
        }
        for edge in &self.runs[last].edges {
            let so_far = &before[edge.from * steps..][..steps];
            terms.add_products(so_far, weights(last, &self.runs[last], edge.set));
        }
        terms
    }

    fn undecided_after(&self, step: usize, starts: &[usize]) -> Undecided {
        let mut undecided = Undecided { moving: 0.0, stuck: 1.0 };
        for (run, &start) in self.runs.iter().zip(starts) {
            let history = &self.histories[run.history];
            let moving = history.of(run.starts[start], run.moving)[step];
            let stuck = history.of(run.starts[start], run.stuck)[step];
            undecided = Undecided {
                moving: undecided.moving * (moving + stuck) + undecided.stuck * moving,
                stuck: undecided.stuck * stuck,
            };
        }
        undecided
    }
}
