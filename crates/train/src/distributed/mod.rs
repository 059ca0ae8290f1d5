//! Training on parts of the data that lie on different machines, in rounds on one schedule.
//!
//! The [`Coordinator`] gives [`Orders`]. Every part carries them out and returns an array, and the
//! coordinator takes the sum of those arrays. Moving the orders and the arrays is the caller's work.
//!
//! | Module | Job |
//! | --- | --- |
//! | `share` | one part's rows, in the columns of the whole |
//! | `survey` | the first pass, which counts what the mirror map needs |
//! | `round` | a part's steps from a common iterate |
//! | `held` | the last pass, which scores the rows that were held out for calibration |
//! | `orders` | one of those three, as it travels |
//! | `run` | rounds along one schedule: the main run, or a refit |
//! | `plan` | the settings, from what is known of all parts |
//! | `coordinator` | the order of the passes, and the model |

mod coordinator;
mod held;
mod orders;
mod plan;
mod round;
mod run;
mod share;
mod survey;

pub use coordinator::{Coordinator, Failure};
pub use orders::Orders;
pub use plan::Totals;
