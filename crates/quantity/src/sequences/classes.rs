//! The sequences of one length, in classes that a term need not tell apart.
//!
//! Sequences that leave the same belief have the same probabilities from every start, and so have all
//! their extensions. If their beliefs are only proportional, so are those probabilities. A term f is
//! *homogeneous* of degree d if f(c p) = c^d f(p) for all c > 0. Its value for a sequence is then its
//! value for one standard multiple of the belief, times a *factor* c^d. So a class needs that one
//! belief, and for a sum the sum of its factors. For a `max` or a `min` it needs the least and the
//! greatest, since f may have either sign.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::Reduction;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::belief::{Belief, Place, Track};
use super::observed::{Observed, report_progress};
use super::words::{Letter, WordId, Words};
use crate::space::Lumped;
use crate::work::Work;

/// How the values of a term for all sequences are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Joining {
    /// They are added.
    Sum,
    /// One of the least or greatest counts, or any for which a formula holds.
    Extremes,
}

/// What is known of the term that sequences are grouped for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Merging {
    /// How its values are joined.
    pub joining: Joining,
    /// Its degree, if it is homogeneous.
    pub degree: Option<i32>,
}

/// Some *representatives* for all the sequences of a length, which are numbered from 0. The term is to
/// be evaluated for the probabilities of each, and multiplied by its factor.
pub struct SequenceClasses {
    lumped: Arc<Lumped>,
    /// The block of each track, ascending.
    starts: Vec<State>,
    /// For each class, the probabilities that are not 0, by ascending tracks.
    probabilities: Vec<Vec<(Track, Rational, Enclosure)>>,
    /// Each with the index of its class.
    representatives: Vec<(usize, ScaledWord)>,
    words: Words,
}

/// A sequence of a class, with its factor. In a sum, that is the sum of the factors of all.
#[derive(Clone)]
struct ScaledWord {
    word: WordId,
    factor: Rational,
}

/// The members that stand for a class.
struct Members {
    least: ScaledWord,
    /// Absent unless it differs from the least.
    greatest: Option<ScaledWord>,
}

/// The classes of the sequences of one length, in the order of their first sequences.
struct Level {
    classes: IndexMap<Belief, Members, FxBuildHasher>,
    merging: Merging,
    letters: u32,
    is_last: bool,
    has_merged: bool,
}

impl Members {
    fn of(only: ScaledWord) -> Self {
        Self { least: only, greatest: None }
    }

    fn iter(&self) -> impl Iterator<Item = &ScaledWord> {
        std::iter::once(&self.least).chain(&self.greatest)
    }

    /// Adds a member with this `factor`. Only if it is kept is its `word` asked for.
    fn add(&mut self, factor: Rational, word: impl FnOnce() -> WordId, joining: Joining) {
        if joining == Joining::Sum {
            self.least.factor += factor;
        } else if factor < self.least.factor {
            let former = std::mem::replace(&mut self.least, ScaledWord { word: word(), factor });
            self.greatest.get_or_insert(former);
        } else if factor > self.greatest.as_ref().unwrap_or(&self.least).factor {
            self.greatest = Some(ScaledWord { word: word(), factor });
        }
    }
}

impl Level {
    /// Adds the extensions of some `members` by each letter, given the `successors` of their belief.
    fn extend(
        &mut self,
        members: &Members,
        mut successors: Vec<(Letter, Belief)>,
        words: &mut Words,
    ) {
        // The letters that cannot follow all leave the belief 0, and the first stands for them.
        let impossible = self.letters - successors.len() as u32;
        if impossible > 0 {
            let gap = (0..).zip(&successors).take_while(|(index, (letter, _))| letter.0 == *index);
            let gap = gap.count();
            successors.insert(gap, (Letter(gap as u32), Belief::default()));
        }

        for (letter, mut belief) in successors {
            if self.is_last {
                belief = belief.by_track();
            }
            let Merging { joining, degree } = self.merging;
            let is_counted = matches!(degree, None | Some(0));
            let scale = match degree {
                // Here f(0) = c^d f(0), which is 0, infinite or `nan`. So one such sequence does for all.
                _ if belief.is_zero() && !is_counted => {
                    self.classes.entry(belief).or_insert_with(|| {
                        let word = words.append(members.least.word, letter);
                        Members::of(ScaledWord { word, factor: Rational::ONE })
                    });
                    continue;
                }
                _ if belief.is_zero() && joining == Joining::Sum => impossible.into(),
                // Whole numbers spare the next step most of its greatest common divisors. In the end a
                // total of 1 keeps the probabilities within the range of doubles.
                Some(degree) if !belief.is_zero() => {
                    let size = if self.is_last { belief.total() } else { belief.content() };
                    belief.divide(&size);
                    if degree == 1 { size } else { size.pow(degree as isize) }
                }
                _ => Rational::ONE,
            };
            self.add(belief, members, letter, &scale, words);
        }
    }

    /// Adds the extensions of some `members` by a `letter`, whose factors are theirs times a `scale`.
    fn add(
        &mut self,
        belief: Belief,
        members: &Members,
        letter: Letter,
        scale: &Rational,
        words: &mut Words,
    ) {
        let is_zero = belief.is_zero();
        let mut extended = members.iter().map(|member| (member.word, &member.factor * scale));
        let mut is_new = false;
        let class = self.classes.entry(belief).or_insert_with(|| {
            is_new = true;
            let (prefix, factor) = extended.next().expect("a class has a member");
            Members::of(ScaledWord { word: words.append(prefix, letter), factor })
        });
        for (prefix, factor) in extended {
            class.add(factor, || words.append(prefix, letter), self.merging.joining);
        }
        self.has_merged |= !is_new && !is_zero;
    }
}

impl Observed {
    /// The classes of the sequences of a `length` of at least 1, for a term that asks for their
    /// probabilities from the ascending blocks `starts`.
    pub fn classes(
        &mut self,
        starts: Vec<State>,
        length: u64,
        mut merging: Merging,
        work: &mut Work,
    ) -> Result<SequenceClasses, Limit> {
        merging.degree = merging.degree.filter(|_| work.settings.uses(Reduction::Beliefs));
        let mut words = Words::default();
        let last =
            work.timed(|work| self.last_level(&starts, length, merging, &mut words, work))?;

        let mut probabilities = Vec::new();
        let mut representatives = Vec::new();
        for (index, (belief, members)) in last.classes.into_iter().enumerate() {
            work.budget.tick_unreported(index)?;
            let with_bounds = |(place, mass): (Place, Rational)| {
                let bounds = Enclosure::of(&mass);
                (place.track, mass, bounds)
            };
            probabilities.push(belief.into_masses().into_iter().map(with_bounds).collect());
            representatives.push((index, members.least));
            representatives.extend(members.greatest.map(|greatest| (index, greatest)));
        }
        let lumped = self.lumped.clone();
        Ok(SequenceClasses { lumped, starts, probabilities, representatives, words })
    }

    fn last_level(
        &mut self,
        starts: &[State],
        length: u64,
        merging: Merging,
        words: &mut Words,
        work: &mut Work,
    ) -> Result<Level, Limit> {
        let letters = self.letters;
        let level_of = |own_length| Level {
            classes: IndexMap::default(),
            merging,
            letters,
            is_last: own_length == length,
            has_merged: false,
        };
        let at_start = |(track, &state)| (Place { track: Track(track), state }, Rational::ONE);
        let first = self.by_letter((0..).zip(starts).map(at_start).collect());
        let empty_word = Members::of(ScaledWord { word: WordId::EMPTY, factor: Rational::ONE });
        let mut level = level_of(1);
        level.extend(&empty_word, first, words);

        let mut followed = 0;
        for own_length in 2..=length {
            let shorter = std::mem::replace(&mut level, level_of(own_length));
            for (belief, members) in shorter.classes {
                report_progress(followed, work)?;
                followed += 1;
                level.extend(&members, self.successors(&belief, work)?, words);
            }
            if level.has_merged && merging.degree.is_some() {
                work.totals.fire(Reduction::Beliefs);
            }
            work.stats.steps += 1;
        }
        Ok(level)
    }
}

impl SequenceClasses {
    /// The number of representatives, which is at least 1.
    pub fn count(&self) -> usize {
        self.representatives.len()
    }

    /// The numbers that it holds, as a measure of its memory.
    pub fn size(&self) -> usize {
        self.count() + self.probabilities.iter().map(Vec::len).sum::<usize>()
    }

    /// What the term's value for a representative is multiplied by. It is positive.
    pub fn factor(&self, representative: usize) -> &Rational {
        &self.representatives[representative].1.factor
    }

    /// A sequence of a representative's class. Unless values are added, it has just that factor.
    pub fn sequence(&self, representative: usize) -> Vec<Letter> {
        self.words.letters(self.representatives[representative].1.word)
    }

    /// What the term is to take as the probability from one of the starts, with bounds; `None` if it is 0.
    #[inline]
    pub fn probability(
        &self,
        representative: usize,
        start: State,
    ) -> Option<(&Rational, Enclosure)> {
        let block = self.lumped.block(start as usize) as State;
        let track = self.starts.binary_search(&block).expect("the term asks only for its starts");
        let (class, _) = self.representatives[representative];
        let probabilities = &self.probabilities[class];
        let index = probabilities.binary_search_by_key(&Track(track as u32), |own| own.0).ok()?;
        let (_, exact, bounds) = &probabilities[index];
        Some((exact, *bounds))
    }
}
