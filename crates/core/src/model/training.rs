//! What a model knows of its training. Incremental training goes by it; scoring needs none of it.

use super::column_statistics::ColumnStatistics;
use super::row_filter::RowFilter;
use crate::SeenIndices;
use crate::text::TermKind;

/// The record of a model's training, over all its runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Training {
    /// The steps that the last run took.
    pub steps: u64,
    /// The rows that it has learned from, with weighted ones counted as their copies.
    pub rows: f64,
    /// The weight of the squares in `h`.
    pub mu: f64,
    /// The user's limit on its size.
    pub max_weights: Option<usize>,
    /// Whether the user left out the intercepts.
    pub no_intercept: bool,
    /// Whether the user asked for the second of two labels against any others.
    pub is_positive_chosen: bool,
    /// The kinds of terms that its recipe makes, and that tuning rejected.
    pub unused_terms: Vec<TermKind>,
    /// The LIBSVM indices that its rows had.
    pub seen: SeenIndices,
    /// None in a model of format version 1 to 3 or of Spark's rounds, and in any update of one.
    pub column_statistics: Option<ColumnStatistics>,
    /// The rows that it has learned from. None in those models too, and where the model is too small
    /// to hold so many.
    pub learned_rows: Option<RowFilter>,
    /// The settings of the last run by flag name, for people to read, and what a front end keeps
    /// beside them. The trainer never reads them.
    pub settings: Vec<(String, String)>,
}
