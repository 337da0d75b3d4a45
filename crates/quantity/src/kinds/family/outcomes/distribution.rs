//! A number for each member of a family whose probability is not 0.

/// The members ascend.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Distribution<T>(Vec<(u32, T)>);

impl<T> Distribution<T> {
    /// Collects `parts` in any order, and joins those of one member with `add`.
    pub(super) fn collect(mut parts: Vec<(u32, T)>, add: impl Fn(&mut T, T)) -> Self {
        parts.sort_by_key(|&(member, _)| member);
        let mut sums: Vec<(u32, T)> = Vec::new();
        for (member, part) in parts {
            match sums.last_mut() {
                Some((last, sum)) if *last == member => add(sum, part),
                _ => sums.push((member, part)),
            }
        }
        Self(sums)
    }

    pub(super) fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Distribution<U> {
        Distribution(self.0.into_iter().map(|(member, value)| (member, convert(value))).collect())
    }

    /// Whether one member has all the probability.
    #[inline]
    pub(super) fn is_certain(&self) -> bool {
        self.0.len() == 1
    }

    /// `None` if the probability is 0.
    #[inline]
    pub(super) fn get(&self, member: usize) -> Option<&T> {
        let index = self.0.binary_search_by_key(&member, |&(member, _)| member as usize).ok()?;
        Some(&self.0[index].1)
    }
}
