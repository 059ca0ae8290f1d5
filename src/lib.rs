//! A fast trainer for large, sparse, linear text classifiers.
//!
//! What is named here, and not hidden, is the supported API. The `irsmd-*` crates behind it may
//! change, except for `irsmd-score`.
//!
//! From texts in memory to answers:
//!
//! ```
//! use irsmd::{ReadOptions, Scorer, Trainer};
//!
//! let rows = [("spam", "win a prize"), ("spam", "free prize"), ("ham", "see you at lunch")];
//! let data = irsmd::from_texts(rows, &ReadOptions::default())?;
//! let scorer = Scorer::from(Trainer::new(&data).run()?.model);
//!
//! assert_eq!(scorer.classify("lunch at noon")[0].0, "ham");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Learning further, without the first rows:
//!
//! ```
//! # use irsmd::{ReadOptions, Scorer, Trainer};
//! # let rows = [("spam", "win a prize"), ("ham", "see you at lunch")];
//! # let model = Trainer::new(&irsmd::from_texts(rows, &ReadOptions::default())?).run()?.model;
//! let options = ReadOptions::default().further_from(model.features());
//! let data = irsmd::from_texts([("bill", "your invoice"), ("ham", "your turn")], &options)?;
//! let scorer = Scorer::from(Trainer::new(&data).further_from(&model).run()?.model);
//!
//! assert_eq!(scorer.classify("an invoice")[0].0, "bill");
//! assert_eq!(scorer.classify("a prize")[0].0, "spam");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! From a sparse matrix:
//!
//! ```
//! use irsmd::{Dataset, Settings, Trainer};
//!
//! let matrix = sprs::CsMat::new((4, 3), vec![0, 1, 3, 4, 6], vec![0, 0, 2, 1, 1, 2], vec![1.0; 6]);
//! let data = Dataset::from_csr(matrix.view(), &["ham", "ham", "spam", "spam"])?;
//!
//! let mut settings = Settings::default();
//! settings.seed = Some(7);
//! let model = Trainer::new(&data).settings(settings).run()?.model;
//!
//! assert_eq!(model.predict(&data)?, [["ham"], ["ham"], ["spam"], ["spam"]]);
//! assert_eq!(model.evaluate(&data)?.accuracy, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The Cargo features `cli`, `excel` and `parquet` are on by default, and a library may leave them
//! out. One that only scores needs just the crate `irsmd-score`.

mod texts;

pub use irsmd_core::Error as FileError;
pub use irsmd_data::Dataset;
pub use irsmd_ingest::{
    Error as ReadError, Format, Options as ReadOptions, TextRecipe, ingest, load,
};
pub use irsmd_model::{ExportFormat, Exported, LabelMetrics, Metrics, Model, RegressionMetrics};
pub use irsmd_score::{Error as ScoreError, Field, Input, InputKind, Member, Query, Scorer};
pub use irsmd_solver::Loss;
pub use irsmd_train::{
    Checkpoint, Checkpoints, Choice, ClassWeight, Error as TrainError, Estimate, Event, MirrorMap,
    Penalty, Sampling, Settings, Trained, Trainer,
};
pub use texts::{from_multilabel_texts, from_texts};

/// The method itself, apart from any file. [`bilevel`](solver::bilevel) runs it on any problem.
pub mod solver {
    pub use irsmd_bilevel as bilevel;
    pub use irsmd_solver::*;
}
