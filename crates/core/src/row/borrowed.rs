//! A row whose entries lie elsewhere.

/// One example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row<'a> {
    /// Distinct column numbers, in any order.
    pub columns: &'a [u32],
    /// A value for each column, or none when all are 1.
    pub values: Option<&'a [f32]>,
    /// Distinct label numbers.
    pub labels: &'a [u32],
    /// How much the row counts in training; normally 1.
    pub weight: f32,
}

impl<'a> Row<'a> {
    /// The columns with their values.
    #[inline]
    pub fn entries(self) -> impl ExactSizeIterator<Item = (u32, f32)> + Clone + 'a {
        let columns = self.columns.iter().enumerate();
        columns.map(move |(at, &column)| match self.values {
            Some(values) => (column, values[at]),
            None => (column, 1.0),
        })
    }
}
