//! A model's labels, columns and weights as compressed streams of bytes, from format version 2 on.

mod contents;
mod lengths;
mod names;
mod numbers;
pub mod packing;
#[cfg(test)]
mod tests;
mod weights;

pub(super) use contents::{Contents, pack_contents};
pub use lengths::{Length, Lengths, NameKind};
