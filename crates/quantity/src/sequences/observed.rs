//! A chain as one observer sees it.

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Chain, Rows, State, Weight};
use hyperpctl_number::Rational;

use super::belief::{Belief, Place, Track};
use super::equivalence::NullSpaces;
use super::words::Letter;
use crate::kinds::distribution::Absorption;
use crate::space::Lumped;
use crate::work::Work;

/// A chain whose states show letters.
pub struct Observed {
    /// Bisimilar states show each sequence with the same probability, so all work is on the quotient.
    pub(super) lumped: Arc<Lumped>,
    /// The letter of each block.
    letter_of: Vec<Letter>,
    /// Every letter is below this.
    pub(super) letters: u32,
    /// For an observer without a clock, where runs end in the [`until_change`] chain.
    changes: Option<Absorption>,
    pub(super) null_spaces: NullSpaces,
}

impl Observed {
    /// The `chain` whose states show one of so many `letters`. An observer who `has_clock` sees one at
    /// each step, and any other one at each change.
    pub fn new(
        chain: Arc<Chain>,
        letter_of: impl Fn(usize) -> Letter,
        letters: u32,
        has_clock: bool,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        work.timed(|work| {
            let lumped = Lumped::new(chain, &letter_of, work)?;
            let letter_of = lumped.by_block(letter_of);
            work.stats.states = lumped.chain.states();

            let mut changes = None;
            if !has_clock {
                let chain = until_change(&lumped.chain, &letter_of);
                changes = Some(Absorption::new(chain, work.budget)?);
            }
            let null_spaces = NullSpaces::default();
            Ok(Self { lumped: Arc::new(lumped), letter_of, letters, changes, null_spaces })
        })
    }

    /// States with the same block show each sequence with the same probability.
    pub fn block(&self, state: State) -> State {
        self.lumped.block(state as usize) as State
    }

    /// The probability that what the run from a `start` shows begins with a `sequence`, which is not empty.
    pub fn probability(
        &mut self,
        start: State,
        sequence: &[Letter],
        work: &mut Work,
    ) -> Result<Rational, Limit> {
        let place = Place { track: Track(0), state: self.block(start) };
        let mut successors = self.by_letter(vec![(place, Rational::ONE)]);
        for (count, letter) in (1..).zip(sequence) {
            let Some((_, belief)) = successors.into_iter().find(|(own, _)| own == letter) else {
                break;
            };
            if count == sequence.len() {
                return Ok(belief.total());
            }
            successors = self.successors(&belief, work)?;
        }
        Ok(Rational::ZERO)
    }

    /// The beliefs after one more letter, as far as they are not 0. Their letters ascend.
    pub(super) fn successors(
        &mut self,
        belief: &Belief,
        work: &mut Work,
    ) -> Result<Vec<(Letter, Belief)>, Limit> {
        let chain = &self.lumped.chain;
        let mut parts = Vec::new();
        match &mut self.changes {
            None => {
                for (count, (place, mass)) in belief.masses().iter().enumerate() {
                    work.budget.tick_unreported(count)?;
                    for (state, weight) in chain.row(place.state) {
                        parts.push((Place { state, ..*place }, mass * chain.exact(weight)));
                    }
                }
            }
            // Mass that ends before a change stays in a state from which none comes. So it shows its
            // letter again at each later step, which is just what the observer is to see.
            Some(changes) => {
                let blocks = chain.states() as State;
                for track in belief.masses().chunk_by(|(own, _), (next, _)| own.track == next.track)
                {
                    let inflow = track.iter().map(|(place, mass)| (place.state, mass.clone()));
                    for (end, mass) in changes.ends(inflow, work)? {
                        parts.push((Place { state: end % blocks, ..track[0].0 }, mass));
                    }
                }
            }
        }
        Ok(self.by_letter(parts))
    }

    /// Adds up some `parts`, in one belief for each letter that their states show. The letters ascend.
    pub(super) fn by_letter(&self, mut parts: Vec<(Place, Rational)>) -> Vec<(Letter, Belief)> {
        let letter_of = |place: &Place| self.letter_of[place.state as usize];
        parts.sort_unstable_by_key(|(place, _)| (letter_of(place), *place));

        let mut beliefs = Vec::new();
        let mut parts = parts.into_iter().peekable();
        while let Some((first, _)) = parts.peek() {
            let letter = letter_of(first);
            let next_part = || parts.next_if(|(place, _)| letter_of(place) == letter);
            let belief = Belief::sum(std::iter::from_fn(next_part));
            if !belief.is_zero() {
                beliefs.push((letter, belief));
            }
        }
        beliefs
    }
}

/// Reports that so many `beliefs` have been followed, and checks the limits.
pub(super) fn report_progress(beliefs: usize, work: &Work) -> Result<(), Limit> {
    if beliefs == 0 {
        work.budget.enter(Phase::FollowingSequences);
    }
    work.budget.report(beliefs)
}

/// The `chain` whose runs are stopped when their letter first changes. A run that does so by entering
/// the state i of n ends in the state n + i.
fn until_change(chain: &Chain, letter_of: &[Letter]) -> Arc<Chain> {
    let states = chain.states() as State;
    let mut rows = Rows::default();
    let mut row = Vec::new();
    for state in 0..states {
        row.clear();
        for (target, weight) in chain.row(state) {
            let is_change = letter_of[target as usize] != letter_of[state as usize];
            row.push((if is_change { states + target } else { target }, weight));
        }
        row.sort_unstable_by_key(|&(target, _)| target);
        rows.push(&row);
    }
    for end in states..2 * states {
        rows.push(&[(end, Weight::ONE)]);
    }
    Arc::new(rows.finish(chain.weight_table()))
}
