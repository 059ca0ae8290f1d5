//! Whether each block of labels sees only a shortlist of the rows, and how long that is.

use irsmd_solver::lazy::MAX_LANES;

use super::defaults::Shape;

/// With fewer labels, a shortlist would hold most rows anyway.
const MIN_LABELS: usize = 1000;
/// Below this many rows times labels, every label sees every row.
const MIN_WORK: f64 = 2e7;
/// A row is shown to the blocks of so many labels that it could be confused with.
const CONFUSIONS: u32 = 12;
/// And to about so many other blocks.
const RANDOM_BLOCKS: usize = 30;

/// A block sees its own rows, the rows that could be confused with them, and a sample of the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortlist {
    /// The other labels that each row is shown to.
    pub confusions: u32,
    /// The sample has one row in so many.
    pub one_in: u32,
}

impl Shortlist {
    pub(super) fn is_worthwhile(shape: &Shape, labels: usize) -> bool {
        labels >= MIN_LABELS && shape.rows * labels as f64 >= MIN_WORK
    }

    pub(super) fn for_labels(labels: usize) -> Self {
        let blocks = labels.div_ceil(MAX_LANES);
        Self {
            confusions: CONFUSIONS,
            one_in: blocks.div_ceil(RANDOM_BLOCKS) as u32,
        }
    }

    /// Whether stored numbers are ones that a run can follow.
    pub(crate) fn is_valid(self) -> bool {
        (1..=1024).contains(&self.confusions) && self.one_in > 0
    }
}
