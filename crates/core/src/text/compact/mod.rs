//! The two recipes with compact models. Their terms are words, punctuation marks, runs of those, and
//! pieces of words. A term's value is `(1 + ln count) / √(length + 2)`.
//!
//! | Recipe | Spelling | Pieces | Length |
//! | --- | --- | --- | --- |
//! | robust | as read | prefixes, suffixes and inner runs | `Σ (1 + ln count)²` over the distinct tokens |
//! | compact | normalised | prefixes | the tokens |
//!
//! No value depends on another term, so a model needs only the terms that have a weight. Terms go
//! by 64-bit keys, which are never stored: a file holds their names.

mod key;
mod pieces;
mod repeats;
mod sink;
mod table;
mod terms;
mod tokens;
mod value;
mod windows;

pub use key::{TermKind, key_of_name};
pub(crate) use sink::{Keys, Naming};
pub(crate) use table::TermTable;
pub(crate) use terms::Cutter;
pub(crate) use value::value_in;
