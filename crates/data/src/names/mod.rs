//! The tables that give names to column and label numbers.

mod columns;
mod features;
mod index_map;
pub mod labels;
mod recipe;
mod seen;
mod terms;

pub use columns::Names;
pub use features::{Features, OtherRecipe};
pub use index_map::IndexMap;
pub use recipe::{ColumnChoice, LabelShape, Recipe, Tokenizer, Weighting};
pub use seen::{SeenIndices, push_varint};
pub use terms::{TermMap, Terms};
