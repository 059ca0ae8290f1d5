//! A model of irsmd: its features, its file, and scoring. It is pure Rust, and starts no thread.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `error`, `wording` | what can go wrong with a file, and how a message names a setting |
//! | `huge_table` | memory for a table that is read in random order |
//! | `container` | the checksummed envelope of data, model and checkpoint files |
//! | `names` | tables of column and label names |
//! | `record`, `row` | one record of typed fields, and one sparse row |
//! | `features` | what the columns mean: a list of blocks |
//! | `text` | the text recipes: from a string to terms and their values |
//! | `model` | weights, the task, calibration, the record of training, and answers |
//! | `stored` | the frozen format versions |

#[cfg(target_endian = "big")]
compile_error!("irsmd maps little-endian files directly, so it needs a little-endian target");

pub mod container;
mod error;
mod features;
mod huge_table;
mod lookup;
mod model;
mod names;
mod record;
mod row;
pub mod stored;
pub mod text;
pub mod wording;

pub use error::{Error, Result};
pub use features::{
    Block, ColumnBlock, ColumnChoice, ColumnEncoder, ColumnKind, Encoding, Features, HeldOutBy,
    LabelShape, Observation, Observations, OtherRecipe, Recipe, TableFacts, Tokenizer, Weighting,
    WrongField, vector_of,
};
pub use huge_table::{HUGE_PAGE, HugeTable};
pub use irsmd_loss::{Link, Loss};
pub use lookup::Lookup;
pub use model::{
    Answer, Calibration, Classifier, ColumnStatistics, Evidence, LinearModel, RowFilter, Selection,
    Task, Threshold, Training, WeightTable, by_column, calibration, ranking, score_of, share_of,
    used_columns,
};
pub use names::{COLUMN_MARK, IndexMap, Names, SeenIndices, TermMap, Terms, labels, push_varint};
pub use record::{CivilDate, Field, Member, SECONDS_PER_DAY, field_at, parse_time};
pub use row::{Renumbered, Row, entry_fingerprint};

/// Stands for "no column" in a table of column numbers.
pub const NO_COLUMN: u32 = u32::MAX;
/// The most columns in one data set or model.
pub const MAX_COLUMNS: usize = 1 << 31;
/// The most distinct numbers among the targets of one data set.
pub const MAX_TARGETS: usize = 1 << 26;
/// The most distinct classes in one data set or model.
pub const MAX_LABELS: usize = 100_000;
