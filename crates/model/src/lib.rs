//! A trained irsmd model: scoring, pruning, metrics and its file.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `task`, `classifier`, `fault` | the kind of question, one label's weights, and what a model cannot do |
//! | `calibration` | from scores to probabilities |
//! | `prune`, `ranking`, `by_column` | dropping weights, the best few of many scores, and weights by column |
//! | `model` | a model's parts |
//! | `compact`, `explain`, `scorer` | shrinking a text model, the features behind a label, and scoring rows |
//! | `predict` | from a row's scores to its probabilities and labels |
//! | `shortlist` | the best of thousands of labels, without scoring all |
//! | `evaluation` | metrics on labelled rows |
//! | `export` | the formats of other programs |
//! | `stored` | the frozen format versions |
//! | `file` | the model file |

mod answer;
mod by_column;
mod calibration;
mod classifier;
mod compact;
mod evaluation;
mod explain;
mod export;
mod fault;
mod file;
mod model;
mod predict;
#[doc(hidden)]
pub mod prune;
mod ranking;
mod scorer;
mod shortlist;
#[doc(hidden)]
pub mod stored;
mod task;

pub use evaluation::{LabelMetrics, Metrics};
pub use export::{ExportFormat, Exported};
pub use model::Model;

#[doc(hidden)]
pub use self::{
    answer::{Answer, Selection},
    calibration::{Calibration, HeldScores, score_of},
    classifier::{Classifier, used_columns},
    evaluation::{Mistake, Truth},
    explain::Evidence,
    fault::Mismatch,
    model::Description,
    scorer::Scorer,
    shortlist::{Shortlist, ShortlistBuffers},
    task::Task,
};
