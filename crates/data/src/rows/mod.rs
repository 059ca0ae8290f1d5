//! Sparse rows in CSR form. They know their columns and labels by number only.

mod borrowed;
mod buffer;
mod index;
mod renumbered;
mod rising;
#[cfg(feature = "full")]
mod shard;

pub use borrowed::{Row, Rows};
pub use buffer::RowsBuf;
pub use index::RowIndex;
pub use renumbered::Renumbered;
pub use rising::surely_rise;
#[cfg(feature = "full")]
pub(crate) use shard::Shard;
