//! A linear model, and its answers.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `ranking` | the best few of many scores |
//! | `task`, `classifier` | the kind of question, and one label's weights |
//! | `calibration` | from scores to probabilities |
//! | `column_statistics`, `row_filter`, `training` | the record of a model's training |
//! | `linear` | a model's parts |
//! | `by_column`, `weight_table` | the weights, laid out for scoring |
//! | `predict`, `answer` | from a row's scores to its probabilities and labels |
//! | `explain` | the features behind a label |

mod answer;
pub mod by_column;
pub mod calibration;
mod classifier;
mod column_statistics;
mod explain;
mod linear;
mod predict;
pub mod ranking;
mod row_filter;
mod task;
mod threshold;
mod training;
mod weight_table;

pub use answer::{Answer, Selection};
pub use calibration::{Calibration, score_of, share_of};
pub use classifier::{Classifier, used_columns};
pub use column_statistics::ColumnStatistics;
pub use explain::Evidence;
pub use linear::LinearModel;
pub use row_filter::RowFilter;
pub use task::Task;
pub use threshold::Threshold;
pub use training::Training;
pub use weight_table::WeightTable;
