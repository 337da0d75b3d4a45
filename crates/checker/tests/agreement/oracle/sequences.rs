//! The probability of a sequence of observations, from its last one backwards.

use std::collections::{BTreeSet, HashMap};

use hyperpctl_number::Rational;

use super::matrix::{Matrix, indicator};
use crate::syntax::{Chain, Observer};

/// A sequence as a number. Its digits to this base are the indices of its observations, from 1.
const BASE: i64 = 16;

/// The probabilities that have been computed, from each state.
#[derive(Default)]
pub(super) struct Shown(HashMap<(Observer, Vec<usize>), Vec<Rational>>);

pub(super) fn observation(sees: &[&str], state: usize, chain: &Chain) -> Vec<i64> {
    let value = |name: &&str| match *name {
        "a" => chain.labels[state][0].into(),
        "b" => chain.labels[state][1].into(),
        _ => chain.x[state],
    };
    sees.iter().map(value).collect()
}

/// The observations that some state has, ascending.
fn alphabet(observer: Observer, chain: &Chain) -> Vec<Vec<i64>> {
    let all = (0..chain.states()).map(|state| observation(observer.sees, state, chain));
    BTreeSet::from_iter(all).into_iter().collect()
}

/// The sequences of a `length`, ascending. Without one, those that are no longer than the chain has
/// states: two starts that some sequence tells apart are told apart by one of those (Paz, 1971).
pub(super) fn sequences(observer: Observer, length: Option<usize>, chain: &Chain) -> Vec<i64> {
    let letters = alphabet(observer, chain).len() as i64;
    let mut all = Vec::new();
    let mut longest = vec![0];
    for _ in 0..length.unwrap_or(chain.states()) {
        let extensions = |prefix| (1..=letters).map(move |letter| prefix * BASE + letter);
        longest = longest.into_iter().flat_map(extensions).collect();
        all.extend(&longest);
    }
    if length.is_some() { longest } else { all }
}

fn letters_of(mut sequence: i64) -> Vec<usize> {
    let mut letters = Vec::new();
    while sequence > 0 {
        letters.insert(0, (sequence % BASE - 1) as usize);
        sequence /= BASE;
    }
    letters
}

/// A `sequence` of an observer who sees one label, as an explanation writes it.
pub(super) fn spelt(observer: Observer, sequence: i64, chain: &Chain) -> String {
    let alphabet = alphabet(observer, chain);
    let truths =
        letters_of(sequence).into_iter().map(|letter| (alphabet[letter] == [1]).to_string());
    truths.collect::<Vec<_>>().join(" ")
}

impl Shown {
    pub(super) fn probability(
        &mut self,
        observer: Observer,
        sequence: i64,
        start: usize,
        chain: &Chain,
    ) -> Rational {
        self.probabilities(observer, &letters_of(sequence), chain)[start].clone()
    }

    fn probabilities(
        &mut self,
        observer: Observer,
        letters: &[usize],
        chain: &Chain,
    ) -> &[Rational] {
        let key = (observer, letters.to_vec());
        if !self.0.contains_key(&key) {
            let values = self.compute(observer, letters, chain);
            self.0.insert(key.clone(), values);
        }
        &self.0[&key]
    }

    fn compute(&mut self, observer: Observer, letters: &[usize], chain: &Chain) -> Vec<Rational> {
        let row = |row: &Vec<(usize, &str)>| {
            row.iter().map(|&(to, probability)| (to, probability.parse().unwrap())).collect()
        };
        let matrix = Matrix { rows: chain.rows.iter().map(row).collect() };
        let first = &alphabet(observer, chain)[letters[0]];
        let shows = matrix.tabulate(|state| observation(observer.sees, state, chain) == *first);
        let differs = matrix.tabulate(|state| !shows[state]);
        let may_change = matrix.reaching(&differs);
        let open = matrix.tabulate(|state| shows[state] && may_change[state]);

        let values = match letters[1..] {
            [] => indicator(&shows),
            _ if observer.has_clock => {
                let rest = self.probabilities(observer, &letters[1..], chain);
                matrix.tabulate(|state| matrix.mean_after(state, rest))
            }
            // An observation is repeated only by a run that keeps it for ever.
            [next, ..] if next == letters[0] => {
                let is_constant = letters.iter().all(|&letter| letter == next);
                let stays = matrix.tabulate(|state| is_constant && !may_change[state]);
                matrix.solve(&open, &indicator(&stays))
            }
            _ => matrix.solve(&open, self.probabilities(observer, &letters[1..], chain)),
        };
        matrix.tabulate(|state| if shows[state] { values[state].clone() } else { Rational::ZERO })
    }
}
