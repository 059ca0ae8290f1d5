//! A row whose scores must stay where they are.
//!
//! The penalty holds each weight by itself. But if all rows push many weights a little the same way,
//! those add up and shift every score. The anchor adds `weight·(score − target)²` to the loss, and
//! takes an implicit step on that before every `interval`-th row.

use super::problem::{Example, MAX_LANES};

/// A row with a number as each lane's target.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// Distinct.
    pub columns: Vec<u32>,
    /// One for each column, already under the mirror map.
    pub values: Vec<f32>,
    /// What each lane's own weights and intercept should score. A prior does not count.
    pub targets: [f32; MAX_LANES],
    /// The rows that each of its steps counts for.
    pub weight: f32,
    /// The steps from one of its own to the next; at least 1.
    pub interval: u64,
}

impl Anchor {
    pub(super) fn row(&self) -> Example<'_> {
        Example::new(&self.columns, Some(&self.values), &[], self.weight)
    }

    /// For each lane, the multiple of the row that a step of size `gamma` adds.
    #[inline(always)]
    pub(super) fn steps<const W: usize>(
        &self,
        scores: &[f32; W],
        gamma: f32,
        squared_norm: f32,
    ) -> [f32; W] {
        // In this form, no weight overflows.
        let rate = 1.0 / (squared_norm + 1.0 / (2.0 * gamma * self.weight));
        std::array::from_fn(|lane| rate * (self.targets[lane] - scores[lane]))
    }
}
