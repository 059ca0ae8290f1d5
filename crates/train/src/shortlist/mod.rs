//! Thousands of labels, at a cost that does not grow with them.
//!
//! Nearly all rows are far on the right side of nearly all labels, and their steps change nothing.
//! So similar labels share a block of lanes, and each block runs the lazy solver on a shortlist of
//! the rows, and on only the columns that its own rows have.
//!
//! 1. `confusions` finds, for each row, the other labels whose rows are most like it.
//! 2. `grouping` puts labels that are confused with each other into one block.
//! 3. `blocks` gathers each block's rows and trains it. Blocks do not depend on each other, so the
//!    threads do not change the result.

mod blocks;
mod confusions;
mod grouping;
mod lists;
mod sums;

pub(crate) use blocks::{Blocks, Goal};
