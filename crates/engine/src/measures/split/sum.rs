//! A probability as a sum of products of one-run probabilities, over the paths through its forks.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Position;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::events::{Events, Supply};
use super::forks::{Fork, Next};
use super::runs::Runs;
use super::weight::{IsPossible, Summands, Weight};
use crate::compare::ground::Ground;

pub(in crate::measures) struct SumOfProducts {
    pub(super) runs: Runs,
    pub(super) root: Next,
    pub(super) forks: Vec<Fork>,
    pub(super) events: Events,
    /// The end of the paths whose probability it is.
    pub(super) end: bool,
}

/// One evaluation.
struct Walk<'a, 'b, W> {
    runs: &'a Runs,
    forks: &'a [Fork],
    events: &'a mut Events,
    supply: &'a mut Supply<'b>,
    starts: &'a [State],
    end: bool,
    /// The weights of the shared forks that have been met.
    known: FxHashMap<usize, W>,
}

impl SumOfProducts {
    pub(in crate::measures) fn enclosure(
        &mut self,
        starts: &[State],
        supply: &mut Supply,
    ) -> Result<Enclosure, Error> {
        let bounds: Enclosure = self.weigh(self.end, starts, supply)?;
        if bounds.upper >= 1.0 && !self.is_possible(!self.end, starts, supply)? {
            return Ok(Enclosure::ONE);
        }
        Ok(bounds.intersect(Enclosure::UNIT))
    }

    pub(in crate::measures) fn position(
        &mut self,
        starts: &[State],
        supply: &mut Supply,
    ) -> Result<Position, Error> {
        Ok(if !self.is_possible(self.end, starts, supply)? {
            Position::Least
        } else if !self.is_possible(!self.end, starts, supply)? {
            Position::Greatest
        } else {
            Position::Between
        })
    }

    pub(in crate::measures) fn ground(
        &mut self,
        starts: &[State],
        supply: &mut Supply,
    ) -> Result<Ground, Error> {
        let ground = self.weigh(self.end, starts, supply)?;
        // Several summands can make 1, which the graph tells and no single entry shows.
        if matches!(ground, Ground::Sum(..)) && !self.is_possible(!self.end, starts, supply)? {
            return Ok(Weight::of_truth(true));
        }
        Ok(ground)
    }

    fn is_possible(
        &mut self,
        end: bool,
        starts: &[State],
        supply: &mut Supply,
    ) -> Result<bool, Error> {
        Ok(self.weigh::<IsPossible>(end, starts, supply)?.0)
    }

    /// The probability that runs from these `starts` take a path to this `end`.
    fn weigh<W: Weight>(
        &mut self,
        end: bool,
        starts: &[State],
        supply: &mut Supply,
    ) -> Result<W, Error> {
        let Self { runs, root, forks, events, .. } = self;
        Walk { runs, forks, events, supply, starts, end, known: FxHashMap::default() }.from(*root)
    }
}

impl<W: Weight> Walk<'_, '_, W> {
    fn from(&mut self, next: Next) -> Result<W, Error> {
        let index = match next {
            Next::End(end) => return Ok(W::of_truth(end == self.end)),
            Next::Fork(index) => index,
        };
        let fork = &self.forks[index];
        let run = self.runs.at(fork.level);
        let start = self.starts[run.index];
        if let Some(&Some(next)) = fork.certain.get(run.classes.of(start) as usize) {
            return self.from(next);
        }
        if let Some(known) = self.known.get(&index) {
            return Ok(known.clone());
        }

        let mut summands = Summands::new();
        for branch in &fork.branches {
            if branch.next == Next::End(!self.end) {
                continue;
            }
            let event: W = self.events.weight(branch.event, run, start, self.supply)?;
            summands.push(match branch.next {
                Next::End(_) => event,
                Next::Fork(_) => event.times(self.from(branch.next)?),
            });
        }
        let sum = W::sum(summands);
        if fork.is_shared {
            self.known.insert(index, sum.clone());
        }
        Ok(sum)
    }
}
