//! From parsed blocks to rows with numbered columns and labels.
//!
//! Each part uses only those above it:
//!
//! - `fit`: whether an input can give the features that are wanted.
//! - `space`: puts rows into a fixed set of columns, such as a model's.
//! - `row_sink`: numbers the labels, and writes rows.
//! - `vocabulary`: which terms get columns, and the second pass over terms that go by name.
//! - `blocks`, `keyed`: the ways to number the features.
//! - `collector`: joins inputs into one data set.
//! - `load`, `stream`, `strings`, `texts`: the public functions.

mod blocks;
mod collector;
mod fit;
mod keyed;
mod load;
mod row_sink;
mod space;
mod stream;
mod strings;
mod texts;
mod vocabulary;

pub use load::{ingest, load};
pub use stream::{Consumer, Opened, Record, Stream};
pub use strings::{from_records, from_texts};
pub use texts::{TextRow, for_each_text};
pub use vocabulary::{MAX_VOCABULARY, choose_vocabulary, text_features};
