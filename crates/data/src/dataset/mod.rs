//! The data set: rows and names together in one container, and the ways to make and walk one.

mod column_sums;
mod matrix;
mod open;
pub mod pipeline;
mod read_ahead;
pub mod synth;
mod writer;

pub use matrix::{MatrixRows, copy_matrix};
pub use open::Dataset;
pub use read_ahead::ReadAhead;
pub use writer::DatasetWriter;
