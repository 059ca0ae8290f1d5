//! The data file of irsmd: memory-mapped CSR shards, with column and label tables.
//!
//! Also home to what data, model and checkpoint files share: the [`container`] and [`AtomicFile`].
//!
//! Each folder uses only those above it:
//!
//! | Folder | Holds |
//! | --- | --- |
//! | `disk` | atomic writes, scratch space and memory maps |
//! | `container` | the checksummed envelope of every file |
//! | `names` | the tables of column and label names, and the recipe |
//! | `rows` | sparse rows, and the shards that hold them |
//! | `stored` | the frozen format versions |
//! | `dataset` | the data set, and the ways to make and walk one |

// Scoring alone leaves some of what it shares with training unused.
#![cfg_attr(not(feature = "full"), allow(dead_code, unused_imports))]

#[cfg(target_endian = "big")]
compile_error!("irsmd maps little-endian files directly, so it needs a little-endian target");

pub mod container;
#[cfg(feature = "full")]
mod dataset;
mod disk;
mod error;
#[cfg(feature = "full")]
pub mod memory;
mod names;
mod rows;
pub mod stored;
pub mod wording;

#[cfg(feature = "full")]
pub use dataset::{Dataset, DatasetWriter, MatrixRows, ReadAhead, copy_matrix, pipeline, synth};
pub use disk::HugeTable;
#[cfg(feature = "full")]
pub use disk::{AtomicFile, exit_without_unfinished_files, refuse_overwrite};
pub use error::{Error, Result};
pub use names::{
    ColumnChoice, Features, IndexMap, LabelShape, Names, OtherRecipe, Recipe, SeenIndices, TermMap,
    Terms, Tokenizer, Weighting, labels, push_varint,
};
pub use rows::{Renumbered, Row, RowIndex, Rows, RowsBuf, surely_rise};

/// Stands for "no column" in a table of column numbers.
pub const NO_COLUMN: u32 = u32::MAX;
/// The most columns in one data set.
pub const MAX_COLUMNS: usize = 1 << 31;
/// The most rows in one data set.
pub const MAX_ROWS: usize = u32::MAX as usize;
/// The most distinct labels in one data set.
pub const MAX_LABELS: usize = 100_000;
