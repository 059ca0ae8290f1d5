//! The readers of irsmd: from bytes to rows.
//!
//! An input is decompressed (`source`), cut into chunks of whole records (`chunks`), parsed in
//! parallel (`formats`), and collected in order into a data set ([`load`], [`ingest`]) or handed on
//! in a model's columns ([`stream`]).

mod block;
mod chunks;
mod collect;
mod decode;
mod error;
mod folder;
mod formats;
mod input;
mod options;
mod qrels;
mod row_sink;
mod source;
mod space;
mod stream;
mod strings;
mod tfidf;
mod tokenize;

pub use collect::{ingest, load};
pub use error::{Error, Result};
pub use formats::Format;
pub use options::{Notes, Options};
pub use stream::stream;
pub use strings::{Featurizer, LabelledText, from_texts};

/// The longest line or record, in bytes.
pub const MAX_RECORD: usize = 64 << 20;
/// The longest label, in bytes.
pub const MAX_LABEL: usize = 256;
/// The most columns in a table, or keys in JSON Lines.
pub const MAX_FIELDS: usize = 4096;
