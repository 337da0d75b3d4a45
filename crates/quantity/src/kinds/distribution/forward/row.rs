//! The values of a distribution for one start and step bound.

/// A value for each column in which it is not 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row<T> {
    /// Ascending.
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T> Row<T> {
    /// Collects `parts` in any order, and joins those of one column with `add`.
    pub(super) fn collect(mut parts: Vec<(u32, T)>, add: impl Fn(&mut T, T)) -> Self {
        parts.sort_by_key(|&(column, _)| column);
        let mut row = Self { columns: Vec::new(), values: Vec::new() };
        for (column, part) in parts {
            match row.values.last_mut() {
                Some(sum) if row.columns.last() == Some(&column) => add(sum, part),
                _ => {
                    row.columns.push(column);
                    row.values.push(part);
                }
            }
        }
        row
    }

    /// The row of these `entries`, whose columns ascend.
    pub(super) fn of(entries: impl Iterator<Item = (u32, T)>) -> Self {
        let (columns, values) = entries.unzip();
        Self { columns, values }
    }

    pub(super) fn map<U>(self, convert: impl FnMut(T) -> U) -> Row<U> {
        Row { columns: self.columns, values: self.values.into_iter().map(convert).collect() }
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (u32, &T)> {
        self.columns.iter().copied().zip(&self.values)
    }

    /// Whether just one value is not 0.
    #[inline]
    pub(super) fn is_single(&self) -> bool {
        self.columns.len() == 1
    }

    /// `None` if the value is 0.
    #[inline]
    pub(super) fn get(&self, column: u32) -> Option<&T> {
        // In most rows the columns are spread evenly, so the search starts where that would put it.
        let (&first, &last) = self.columns.first().zip(self.columns.last())?;
        if column < first || column > last {
            return None;
        }
        let share = f64::from(column - first) / f64::from((last - first).max(1));
        let guess = (share * (self.columns.len() - 1) as f64 + 0.5) as usize;
        let index = match self.columns[guess] == column {
            true => guess,
            false => self.columns.binary_search(&column).ok()?,
        };
        Some(&self.values[index])
    }
}
