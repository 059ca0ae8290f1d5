//! From parsed blocks to rows with numbered columns and labels.
//!
//! Each part uses only those above it:
//!
//! - `fit`: whether an input can give the features that are wanted.
//! - `space`: puts rows into a fixed set of columns, such as a model's.
//! - `row_sink`: numbers the labels, and writes rows.
//! - `vocabulary`: the second pass over new text, which chooses and weighs its terms.
//! - `collector`: joins inputs into one data set.
//! - `load`, `stream`, `strings`: the public functions.

mod blocks;
mod collector;
mod fit;
mod load;
mod row_sink;
mod space;
mod stream;
mod strings;
mod vocabulary;

pub use load::{ingest, load};
pub use stream::{Consumer, Opened, Record, Stream};
pub use strings::from_texts;
pub use vocabulary::{MAX_VOCABULARY, choose_vocabulary, text_features};
