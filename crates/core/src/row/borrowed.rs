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

/// What an entry adds to its row's fingerprint, from a number that stands for its column's name.
/// Files hold the sums, so it must not change.
#[inline]
pub fn entry_fingerprint(name: u64, value: f32) -> u32 {
    let entry = name.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(value.to_bits());
    ((entry ^ entry >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}
