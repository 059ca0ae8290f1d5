//! What the columns of a data set or a model mean.

mod list;
mod recipe;

pub use list::{Features, OtherRecipe};
pub use recipe::{ColumnChoice, LabelShape, Recipe, Tokenizer, Weighting};
