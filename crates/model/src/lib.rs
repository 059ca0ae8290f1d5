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
//! | `predict`, `answer`, `on_data` | from a row's scores to its probabilities and labels, and the same for a data set |
//! | `shortlist` | the best of thousands of labels, without scoring all |
//! | `evaluation` | metrics on labelled rows |
//! | `export` | the formats of other programs |
//! | `stored` | the frozen format versions |
//! | `file` | the model file |

// Scoring alone leaves some of what it shares with training unused.
#![cfg_attr(not(feature = "full"), allow(dead_code, unused_imports))]

mod answer;
mod by_column;
mod calibration;
mod classifier;
#[cfg(feature = "full")]
mod compact;
#[cfg(feature = "full")]
mod evaluation;
mod explain;
#[cfg(feature = "full")]
mod export;
mod fault;
mod file;
mod model;
#[cfg(feature = "full")]
mod on_data;
mod predict;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod prune;
mod ranking;
mod scorer;
#[cfg(feature = "full")]
mod shortlist;
#[doc(hidden)]
pub mod stored;
mod task;

#[cfg(feature = "full")]
pub use evaluation::{LabelMetrics, Metrics};
#[cfg(feature = "full")]
pub use export::{ExportFormat, Exported};
pub use model::Model;

#[doc(hidden)]
pub use self::{
    answer::{Answer, Selection},
    calibration::{Calibration, HeldScores, score_of, share_of},
    classifier::{Classifier, used_columns},
    explain::Evidence,
    fault::Mismatch,
    model::Description,
    scorer::Scorer,
    task::Task,
};
#[cfg(feature = "full")]
#[doc(hidden)]
pub use self::{
    evaluation::{Mistake, Truth},
    shortlist::{Shortlist, ShortlistBuffers},
};
