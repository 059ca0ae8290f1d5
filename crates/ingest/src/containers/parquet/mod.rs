//! Parquet files. Each part uses only those above it:
//!
//! - `shared`: a file that several threads read.
//! - `depth`: refuses columns that are nested too deep to be opened.
//! - `class_names`: the names that Hugging Face stores for numbered labels.
//! - `lines`: rows as JSON Lines.
//! - `file`: an open file, and which of its columns are decoded.
//! - `added`, `arrow`: new columns, and their entries in the schema that Arrow keeps.
//! - `filter`: some rows of a column.
//! - `copy`: writes the rows again, filtered or with new columns.

mod added;
mod arrow;
mod class_names;
mod copy;
mod depth;
mod file;
mod filter;
mod lines;
mod shared;

pub use added::{AddedColumn, CellKind};
pub use copy::ParquetCopy;
pub use file::Parquet;
