//! The tables that give names to column and label numbers.

mod columns;
mod index_map;
pub mod labels;
mod seen;
mod terms;

pub use columns::Names;
pub use index_map::IndexMap;
pub use seen::{SeenIndices, push_varint};
pub use terms::{TermMap, Terms};
