//! Many labels, at a cost that grows only as their square root.
//!
//! Nearly all rows are far on the right side of nearly all labels, and their steps change nothing.
//! So similar labels share a block of lanes, and each block runs the lazy solver on a shortlist of
//! the rows, and on only the columns that its own rows have.
//!
//! 1. `confusions` finds, for each row, the other labels whose rows are most like it.
//! 2. `grouping` puts labels that are confused with each other into one block.
//! 3. `blocks` holds the result. `gathering` finds a block's rows, and `solving` trains it.
//! 4. `stepper` has the threads train the blocks. They do not depend on each other, so the threads
//!    do not change the result.

mod blocks;
mod confusions;
mod gathering;
mod grouping;
mod lists;
mod solving;
mod stepper;
mod sums;

pub(crate) use stepper::OnShortlists;
