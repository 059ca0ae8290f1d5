//! The readers of irsmd: from bytes to rows.
//!
//! An input is cut into chunks of whole records, parsed in parallel into blocks, and then collected
//! in order into a data set ([`load`], [`ingest`]) or handed on in a model's columns ([`Stream`]).
//!
//! Each module uses only those above it:
//!
//! | Module | Its job |
//! | --- | --- |
//! | `limits`, `format`, `error` | the limits on an input, the formats' names, the public error |
//! | `messages` | faults and notes as typed values, and their words |
//! | `options` | what the user asks for |
//! | `bytes` | opening, decompressing, decoding, and cutting into chunks |
//! | `labels` | from a cell to the names of its labels |
//! | `columns` | which columns of a table hold the label, the text and the weight |
//! | `containers` | Parquet, Excel, JSON documents and zip archives, as lines of text |
//! | `records` | the block of parsed rows, and a reader for each format that fills it |
//! | `collect` | numbering features and labels, and writing or handing on the rows |
//!
//! The `records` module lists the steps for adding a format.

// The notes and faults of a kind of file that is left out stay unused.
#![cfg_attr(not(all(feature = "excel", feature = "parquet")), allow(dead_code))]

mod bytes;
mod collect;
mod columns;
mod containers;
mod error;
mod excerpts;
mod format;
mod labels;
mod limits;
mod messages;
mod options;
mod records;

pub use collect::{Consumer, Opened, Record, Stream, from_records, from_texts, ingest, load};
#[doc(hidden)]
pub use collect::{MAX_VOCABULARY, TextRow, choose_vocabulary, for_each_text, text_features};
#[cfg(feature = "parquet")]
#[doc(hidden)]
pub use containers::parquet::{AddedColumn, CellKind, Parquet, ParquetCopy};
pub use error::{Error, Result};
#[doc(hidden)]
pub use excerpts::Excerpts;
pub use format::Format;
pub use limits::{MAX_FIELDS, MAX_LABEL, MAX_RECORD};
pub use options::{Notes, Options, TextRecipe};
pub use records::documents::LabelledText;
pub use records::{InputFile, Partition, Shape};
