//! The recipe of format version 1: words, weighed by tf-idf, in rows of length 1.

mod counter;
mod tokenize;
mod weigh;

pub use counter::TermCounter;
pub(crate) use tokenize::WordCutter;
pub use weigh::{idf, weigh, weigh_given};
