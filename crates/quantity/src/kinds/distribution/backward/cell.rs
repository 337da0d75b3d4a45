//! The numbering of the values of a family.

/// One member of a family at one start.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// An index into the list of starts.
    pub(super) start: usize,
    pub(super) member: usize,
}

impl Cell {
    /// The cell with this `number`, in a family of so many `members`.
    #[inline]
    pub(super) fn new(number: usize, members: usize) -> Self {
        Self { start: number / members, member: number % members }
    }

    #[inline]
    pub(super) fn number(self, members: usize) -> usize {
        self.start * members + self.member
    }
}
