//! What the columns of a data set or a model mean.

mod block;
mod column;
mod encoder;
mod list;
mod observations;
mod recipe;
mod table;

pub use block::{Block, Encoding};
pub use column::{ColumnBlock, ColumnKind, Observation, WrongField, vector_of};
pub use encoder::ColumnEncoder;
pub use list::{Features, OtherRecipe};
pub use observations::Observations;
pub use recipe::{Recipe, Tokenizer, Weighting};
pub use table::{ColumnChoice, HeldOutBy, LabelShape, TableFacts};
