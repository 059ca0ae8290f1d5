//! One sparse row. It knows its columns and labels by number only.

mod borrowed;
mod renumbered;

pub use borrowed::{Row, entry_fingerprint};
pub use renumbered::Renumbered;
