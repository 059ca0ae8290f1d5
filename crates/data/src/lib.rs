//! The data file of irsmd: memory-mapped CSR shards, with column and label tables.
//!
//! Each module uses only those above it:
//!
//! | Module | Holds |
//! | --- | --- |
//! | `memory` | how much memory the process may use |
//! | `disk` | atomic writes, scratch space and memory maps |
//! | `files` | data, model and checkpoint files on disk |
//! | `rows` | sparse rows, and the shards that hold them |
//! | `stored` | the frozen format versions |
//! | `dataset` | the data set, and the ways to make and walk one |

mod dataset;
mod disk;
pub mod files;
pub mod memory;
mod rows;
mod stored;

pub use dataset::{Dataset, DatasetWriter, MatrixRows, ReadAhead, copy_matrix, pipeline, synth};
pub use disk::{AtomicFile, exit_without_unfinished_files, refuse_overwrite};
pub use rows::{RowIndex, Rows, RowsBuf, surely_rise};

/// The most rows in one data set.
pub const MAX_ROWS: usize = u32::MAX as usize;
