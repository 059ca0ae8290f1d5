//! Arrow's columns as typed records. Parquet files are decoded to them too.
//!
//! - `class_names`: the names that Hugging Face stores for numbered labels.
//! - `values`: one value of an array as a field.
//! - `batch`: the records of a batch of columns.
//! - `ipc`: Arrow's own file and stream, which Feather 2 is.

mod batch;
mod class_names;
mod ipc;
mod values;

pub(super) use batch::{Converter, rows_per_batch};
pub(super) use ipc::ArrowFile;
