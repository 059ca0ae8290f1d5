//! Sparse rows in CSR form. They know their columns and labels by number only.

mod borrowed;
mod buffer;
mod index;
mod rising;
mod shard;

pub use borrowed::Rows;
pub use buffer::RowsBuf;
pub use index::RowIndex;
pub use rising::surely_rise;
pub(crate) use shard::Shard;
