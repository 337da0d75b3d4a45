//! Names, numbered from 0 in the order of their first mention.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub(crate) struct Interner(IndexSet<String, FxBuildHasher>);

impl Interner {
    /// The number of `name`, which is the next one if the name is new.
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| self.0.insert_full(name.to_owned()).0)
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.0.get_index_of(name)
    }

    pub(crate) fn name(&self, number: usize) -> &str {
        &self.0[number]
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub(crate) fn into_names(self) -> Vec<String> {
        self.0.into_iter().collect()
    }
}
