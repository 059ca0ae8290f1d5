//! Files that hold rows, but not as lines of text. Each is turned into JSON Lines or CSV with one
//! line for each row, so that columns and labels are found as in any other table.
//!
//! Each part uses only those above it:
//!
//! - `feed`: runs a library on a thread of its own, and reads what it writes.
//! - `spool`: makes an input seekable.
//! - `json`, `parquet`, `sheet`, `archive`: one kind of file each.
//! - `open`: tells the kinds apart by their first bytes.

mod archive;
mod feed;
mod json;
mod open;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
pub(crate) mod parquet;
#[cfg(feature = "excel")]
mod sheet;
mod spool;

pub(crate) use open::{Opened, open};
