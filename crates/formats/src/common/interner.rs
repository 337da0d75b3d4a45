//! Names, numbered from 0 in the order of their first mention.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Interner(FxHashMap<String, usize>);

impl Interner {
    /// The number of `name`, which is the next one if the name is new.
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            let number = self.len();
            self.0.insert(name.to_owned(), number);
            number
        })
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The names, by their numbers. This takes a pass over all of them.
    pub(crate) fn names(&self) -> Vec<&str> {
        in_order(self.0.iter().map(|(name, &number)| (name.as_str(), number)))
    }

    pub(crate) fn into_names(self) -> Vec<String> {
        in_order(self.0.into_iter())
    }
}

fn in_order<T: Clone + Default>(numbered: impl ExactSizeIterator<Item = (T, usize)>) -> Vec<T> {
    let mut names = vec![T::default(); numbered.len()];
    for (name, number) in numbered {
        names[number] = name;
    }
    names
}
