//! Sequences of observations that share their prefixes.

/// An observation, as its index among those that some state has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(pub u32);

/// A sequence in some [`Words`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct WordId(usize);

impl WordId {
    pub(super) const EMPTY: Self = Self(usize::MAX);
}

/// Each sequence, as its longest proper prefix and its last letter.
#[derive(Default)]
pub(super) struct Words(Vec<(WordId, Letter)>);

impl Words {
    pub(super) fn append(&mut self, prefix: WordId, letter: Letter) -> WordId {
        self.0.push((prefix, letter));
        WordId(self.0.len() - 1)
    }

    pub(super) fn letters(&self, mut word: WordId) -> Vec<Letter> {
        let mut letters = Vec::new();
        while word != WordId::EMPTY {
            let (prefix, letter) = self.0[word.0];
            letters.push(letter);
            word = prefix;
        }
        letters.reverse();
        letters
    }
}
