//! The stored form of a data file: a frozen module for each format version.
//!
//! The working types can change freely, since only these modules' types are written. A new version
//! gets a module beside [`v4`] and an arm in `read_dataset`, and `finish_dataset` writes it.

mod contents;
mod dataset;
pub mod v1;
pub mod v2;
pub mod v4;

pub(crate) use contents::{ColumnTable, Contents, LabelTable};
pub(crate) use dataset::{finish_dataset, read_dataset};
