//! Files that hold records, but not as lines of text. Most give typed records; a JSON document
//! gives its records as the lines of JSON that they are.
//!
//! Each part uses only those above it:
//!
//! - `feed`, `spool`, `shared`: guard a library, make an input seekable, and share it among threads.
//! - `typed`, `sheet`: what a file of typed records gives, and what a workbook does.
//! - `json`, `rasa`, `arrow`, `parquet`, `excel`, `archive`: one kind of file each.
//! - `signature`, `open`: tell the kinds apart by their first bytes.

mod archive;
#[cfg(feature = "parquet")]
mod arrow;
#[cfg(feature = "excel")]
mod excel;
mod feed;
mod json;
mod open;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod rasa;
#[cfg(feature = "parquet")]
mod shared;
pub(crate) mod sheet;
pub(crate) mod signature;
mod spool;
pub(crate) mod typed;

pub(crate) use feed::Outcome;
pub(crate) use open::{Opened, open};
pub(crate) use rasa::is_rasa;
