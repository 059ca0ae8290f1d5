//! Parquet files. Each part uses only those above it:
//!
//! - `depth`: refuses columns that are nested too deep to be opened.
//! - `file`: an open file, and which of its columns are decoded.
//! - `added`, `arrow_schema`: new columns, and their entries in the schema that Arrow keeps.
//! - `filter`: some rows of a column.
//! - `copy`: writes the rows again, filtered or with new columns.

mod added;
mod arrow_schema;
mod copy;
mod depth;
mod file;
mod filter;

pub use added::{AddedColumn, CellKind};
pub use copy::ParquetCopy;
pub use file::Parquet;
