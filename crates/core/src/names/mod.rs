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

/// Starts the name of a feature that comes from a table's column. No term of a text has it.
pub const COLUMN_MARK: char = '\u{1}';
