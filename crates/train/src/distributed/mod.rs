//! Training on parts of the data that lie on different machines. The plan, the driver, the rounds
//! and the ending are those of one machine.
//!
//! The [`Coordinator`] gives [`Orders`]. Every part carries them out and returns an array, and the
//! coordinator takes the sum of those arrays. Moving the orders and the arrays is the caller's work.
//!
//! | Module | Job |
//! | --- | --- |
//! | `part` | one part's rows, in the columns of the whole |
//! | `counts` | the first pass, which counts what the plan and the mirror map need |
//! | `round` | a part's steps from a common iterate |
//! | `holdout` | the last pass, which scores the hold-out rows |
//! | `orders` | one of those three, as it travels |
//! | `totals` | what is known before the first pass |
//! | `cluster` | the parts together, as the driver's backend |
//! | `coordinator` | from the totals to the model |

mod cluster;
mod coordinator;
mod counts;
mod holdout;
mod orders;
mod part;
mod round;
mod totals;

pub use coordinator::{Coordinator, RoundsFailure};
pub use orders::Orders;
pub use totals::Totals;
