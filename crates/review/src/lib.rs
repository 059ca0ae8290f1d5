//! Helps to mend labels, and to decide which model to ship.
//!
//! | Module | Job |
//! | --- | --- |
//! | `near_copies` | rows that share most of their features |
//! | `gap` | how sure an answer is |
//! | `answers` | a model's answer for each row, beside the truth; how it does when it may decline |
//! | `compare` | what changed between two models |
//! | `audit` | the rows whose labels are likely wrong |

mod answers;
mod audit;
mod compare;
mod gap;
mod near_copies;

pub use answers::{Answered, Declining, answers_of};
pub use audit::{Audit, Reason, Suspect, audit};
pub use compare::{Comparison, LabelChange, compare};
pub use gap::gap_of;
pub use near_copies::{NearCopies, Sketch};
