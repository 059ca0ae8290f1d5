//! The data file of irsmd: memory-mapped CSR shards, with column and label tables.
//!
//! Also home to what data, model and checkpoint files share: the [`container`] and [`AtomicFile`].

#[cfg(target_endian = "big")]
compile_error!("irsmd maps little-endian files directly, so it needs a little-endian target");

mod atomic;
pub mod container;
mod contents;
mod dataset;
mod error;
mod features;
mod index;
pub mod labels;
mod lookup;
mod mapping;
mod matrix;
pub mod memory;
mod paged;
pub mod pipeline;
mod read_ahead;
mod rows;
mod seen;
mod shard;
mod spool;
pub mod stored;
pub mod synth;
mod terms;
pub mod wording;
mod writer;

pub use atomic::{AtomicFile, exit_without_unfinished_files, refuse_overwrite};
pub use dataset::Dataset;
pub use error::{Error, Result};
pub use features::{ColumnChoice, Features, Names, OTHER_RECIPE, Recipe, Tokenizer, Weighting};
pub use index::RowIndex;
pub use lookup::IndexMap;
pub use matrix::MatrixWriter;
pub use read_ahead::ReadAhead;
pub use rows::{Renumbered, Row, Rows, RowsBuf};
pub use seen::{SeenIndices, push_varint};
pub use terms::{TermMap, Terms};
pub use writer::DatasetWriter;

/// Stands for "no column" in a table of column numbers.
pub const NO_COLUMN: u32 = u32::MAX;
/// The most columns in one data set.
pub const MAX_COLUMNS: usize = 1 << 31;
/// The most rows in one data set.
pub const MAX_ROWS: usize = u32::MAX as usize;
/// The most distinct labels in one data set.
pub const MAX_LABELS: usize = 100_000;
