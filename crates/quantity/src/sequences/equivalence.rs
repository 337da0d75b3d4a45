//! Decides whether a sum of multiples of P(w(s)) is 0 for all sequences w, by Tzeng's algorithm.
//!
//! Put each multiple on its start. The sum for w is then the total of the belief after w, and the belief
//! after one more letter is a linear function of that. So if the belief after w is a linear combination of
//! those after earlier sequences, the sum for each extension of w is the same combination of the sums for
//! their extensions, which come earlier too. No extension of w can be the first to fail, and none is
//! tried. At most as many beliefs are independent as there are places, so the search ends. It goes breadth
//! first, and finds the first of the shortest sequences that fail.
//!
//! If none fails, every belief in the span has the total 0 after every extension. Later searches
//! may add such a belief to any of theirs without changing a sum, and so they start with that span.

use std::collections::{BTreeMap, VecDeque};

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::State;
use hyperpctl_number::{Rational, Real};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::belief::{Belief, Place, Track};
use super::observed::{Observed, report_progress};
use super::words::{Letter, WordId, Words};
use crate::work::Work;

/// A sequence for which a sum of multiples of its probabilities is not 0.
pub struct Difference {
    sequence: Vec<Letter>,
    belief: Belief,
    units: Units,
}

/// What a mass of 1 is worth on each track. The first track has all rational multiples, and each
/// irrational one has a track of its own, so that all masses are rational.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Units(Vec<Real>);

/// For some units, a space of beliefs that are worth 0 after every extension.
#[derive(Default)]
pub(super) struct NullSpaces(FxHashMap<Units, Span>);

/// A basis in echelon form. Each vector is filed under its last place, where its mass is 1.
#[derive(Default)]
struct Span(IndexMap<Place, Belief, FxBuildHasher>);

enum SearchEnd {
    Fails(Vec<Letter>, Belief),
    /// No sequence fails up to the length, but a longer one may.
    HoldsUpToLength,
    Holds,
}

impl Units {
    fn is_worthless(&self, belief: &Belief) -> Result<bool, Limit> {
        if self.0.len() == 1 {
            return Ok(belief.total().is_zero());
        }
        let zero = Real::from(Rational::ZERO);
        let mut worth = zero.clone();
        for (place, mass) in belief.clone().by_track().into_masses() {
            let part = self.0[place.track.0 as usize].times(&mass.into());
            worth = part.and_then(|part| worth.plus(&part)).map_err(Limit::Precision)?;
        }
        Ok(worth.compare(&zero).map_err(Limit::Precision)?.is_eq())
    }
}

impl Span {
    /// Adds a `belief`, and tells whether that has made the span larger.
    fn add(&mut self, belief: &Belief, budget: &Budget) -> Result<bool, Limit> {
        let mut rest: BTreeMap<Place, Rational> = belief.masses().iter().cloned().collect();
        while let Some((pivot, factor)) = rest.pop_last() {
            if factor.is_zero() {
                continue;
            }
            let Some(vector) = self.0.get(&pivot) else {
                self.0
                    .insert(pivot, Belief::sum(rest.into_iter().chain([(pivot, factor)])).monic());
                return Ok(true);
            };
            budget.check()?;
            let (_, before_pivot) = vector.masses().split_last().expect("it has its pivot");
            for (place, mass) in before_pivot {
                *rest.entry(*place).or_default() -= mass * &factor;
            }
        }
        Ok(false)
    }
}

impl Observed {
    /// A shortest sequence for which the sum of these `multiples` of its probabilities from some starts
    /// is not 0. With a `length`, no longer one counts.
    ///
    /// A sum of irrational multiples may be too near 0 to tell. The search then goes on, and ends at the
    /// limit on precision unless another sequence fails.
    pub fn first_difference(
        &mut self,
        multiples: Vec<(State, Real)>,
        length: Option<u64>,
        work: &mut Work,
    ) -> Result<Option<Difference>, Limit> {
        let mut units = IndexSet::<Real, FxBuildHasher>::from_iter([Rational::ONE.into()]);
        let mut parts = Vec::new();
        for (start, multiple) in multiples {
            let (track, mass) = match multiple.as_rational() {
                Some(fraction) => (0, fraction.clone()),
                None => (units.insert_full(multiple).0, Rational::ONE),
            };
            parts.push((Place { track: Track(track as u32), state: self.block(start) }, mass));
        }
        let units = Units(units.into_iter().collect());
        let first = self.by_letter(parts);
        if first.is_empty() {
            return Ok(None);
        }

        let mut span = self.null_spaces.0.remove(&units).unwrap_or_default();
        let proven = span.0.len();
        let outcome = work.timed(|work| self.search(first, &units, length, &mut span, work));
        if !matches!(outcome, Ok(SearchEnd::Holds)) {
            span.0.truncate(proven);
        }
        self.null_spaces.0.insert(units.clone(), span);
        Ok(match outcome? {
            SearchEnd::Fails(sequence, belief) => Some(Difference { sequence, belief, units }),
            SearchEnd::HoldsUpToLength | SearchEnd::Holds => None,
        })
    }

    /// Searches from the beliefs after the `first` letter.
    fn search(
        &mut self,
        first: Vec<(Letter, Belief)>,
        units: &Units,
        length: Option<u64>,
        span: &mut Span,
        work: &mut Work,
    ) -> Result<SearchEnd, Limit> {
        let mut words = Words::default();
        let mut waiting = VecDeque::new();
        let mut prefix = WordId::EMPTY;
        let mut prefix_length = 0;
        let mut successors = first;
        let mut followed = 0;
        let mut open_tie = None;
        loop {
            report_progress(followed, work)?;
            followed += 1;
            for (letter, belief) in successors {
                match units.is_worthless(&belief) {
                    Ok(true) => {}
                    Ok(false) => {
                        let word = words.append(prefix, letter);
                        return Ok(SearchEnd::Fails(words.letters(word), belief));
                    }
                    Err(limit) => open_tie = Some(limit),
                }
                if span.add(&belief, work.budget)? {
                    let word = words.append(prefix, letter);
                    waiting.push_back((word, prefix_length + 1, belief.monic()));
                }
            }

            let Some((word, word_length, belief)) = waiting.pop_front() else {
                return open_tie.map_or(Ok(SearchEnd::Holds), Err);
            };
            if Some(word_length) == length {
                return open_tie.map_or(Ok(SearchEnd::HoldsUpToLength), Err);
            }
            prefix = word;
            prefix_length = word_length;
            successors = self.successors(&belief, work)?;
        }
    }

    /// The sequence of a `difference`; with a `length`, an extension of it that has that length and
    /// fails too. There is one, since the sums for a sequence's next letters add up to its own.
    pub fn failing_sequence(
        &mut self,
        difference: Difference,
        length: Option<u64>,
        work: &mut Work,
    ) -> Result<Vec<Letter>, Limit> {
        let Difference { mut sequence, mut belief, units } = difference;
        while Some(sequence.len() as u64) < length {
            let fails = |(_, next): &(Letter, Belief)| units.is_worthless(next) == Ok(false);
            let Some((letter, next)) = self.successors(&belief, work)?.into_iter().find(fails)
            else {
                return Err(Limit::Precision("the sides differ by too little to show".to_owned()));
            };
            sequence.push(letter);
            belief = next.monic();
            work.budget.check()?;
        }
        Ok(sequence)
    }
}
