//! What the columns of a data set or a model mean.

mod block;
mod list;
mod recipe;
mod table;

pub use block::{Block, Encoding};
pub use list::{Features, OtherRecipe};
pub use recipe::{Recipe, Tokenizer, Weighting};
pub use table::{ColumnChoice, LabelShape, TableFacts};
