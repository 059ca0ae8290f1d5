//! A trained model on whole data sets: metrics, pruning, exports, and its file on disk. The model
//! itself is `irsmd_core`'s.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `fault` | what a model cannot do |
//! | `calibration`, `prune` | fitting the map from scores to probabilities, and dropping weights |
//! | `model`, `file` | the public model, and its file |
//! | `compact`, `on_data` | shrinking a text model, and answering a data set |
//! | `top_labels`, `row_scorer` | the best of thousands of labels without scoring all, and answering rows in bulk |
//! | `evaluation` | metrics on labelled rows |
//! | `export` | the formats of other programs |

#[doc(hidden)]
pub mod calibration;
mod compact;
mod evaluation;
mod export;
mod fault;
mod file;
mod model;
mod on_data;
#[doc(hidden)]
pub mod prune;
mod row_scorer;
mod top_labels;

pub use evaluation::{LabelMetrics, Metrics, RegressionMetrics};
pub use export::{ExportFormat, Exported};
pub use model::Model;

#[doc(hidden)]
pub use self::{
    evaluation::{Mistake, Prediction, Truth},
    fault::Mismatch,
    row_scorer::{RowScorer, SearchBuffers},
    top_labels::{TopLabelBuffers, TopLabelIndex},
};
