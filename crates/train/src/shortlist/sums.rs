//! Sparse sums of weights, and the heaviest of them.

use std::cmp::Ordering;

/// A lane or a column, with its weight.
pub(super) type Weighted = (u32, f32);

/// The heavier comes first, and the lower number of equals.
pub(super) fn heavier(left: &Weighted, right: &Weighted) -> Ordering {
    right.1.total_cmp(&left.1).then(left.0.cmp(&right.0))
}

/// SparseSums weights by number, at a cost that follows the numbers that occur.
pub(super) struct SparseSums {
    sums: Vec<f32>,
    touched: Vec<u32>,
    distinct: usize,
}

impl SparseSums {
    pub(super) fn new(numbers: usize) -> Self {
        Self {
            sums: vec![0.0; numbers],
            touched: vec![0; numbers + 1],
            distinct: 0,
        }
    }

    /// `weight` is above 0.
    #[inline]
    pub(super) fn add(&mut self, number: u32, weight: f32) {
        let sum = &mut self.sums[number as usize];
        // No branch on whether the number is new, since that cannot be predicted.
        self.touched[self.distinct] = number;
        self.distinct += usize::from(*sum == 0.0);
        *sum += weight.max(f32::MIN_POSITIVE);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Weighted> {
        self.touched[..self.distinct]
            .iter()
            .map(|&number| (number, self.sums[number as usize]))
    }

    /// Replaces `all` by the sums, and starts again.
    pub(super) fn drain_into(&mut self, all: &mut Vec<Weighted>) {
        all.clear();
        let touched = self.touched[..self.distinct].iter();
        all.extend(
            touched.map(|&number| (number, std::mem::take(&mut self.sums[number as usize]))),
        );
        self.distinct = 0;
    }
}

pub(super) fn keep_heaviest(all: &mut Vec<Weighted>, most: usize) {
    if all.len() > most {
        all.select_nth_unstable_by(most, heavier);
        all.truncate(most);
    }
}
