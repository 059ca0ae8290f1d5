//! Training on parts of the data that lie on different machines, in rounds on one schedule.
//!
//! In a round, each part takes loss steps from the same iterate and returns its change. The
//! coordinator adds the changes up and takes the penalty's prox. Moving the parts and the sums is
//! the caller's work.

mod coordinator;
mod round;

pub use coordinator::{Coordinator, Totals};
pub use round::{Round, column_squares};
