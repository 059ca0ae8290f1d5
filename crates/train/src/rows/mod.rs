//! The rows as a run sees them: their classes and weights, the scales of their columns, which
//! of them are held out, and any earlier model.

mod answers;
mod balancing;
mod columns;
mod evidence;
mod history;
mod holdout;
mod keys;
mod marks;
mod mirror_map;
pub(crate) mod numbers;
mod prior;
mod sample;
mod scaled;
mod share;
mod targets;
mod weights;

pub(crate) use answers::Answers;
pub(crate) use balancing::ColumnCounts;
pub(crate) use columns::ScaledColumns;
pub(crate) use evidence::Evidence;
pub(crate) use holdout::{Holdout, HoldoutRows, NEVER_JOINS};
pub(crate) use keys::{RowKeys, hash_of, key_of, keys_of_share};
pub(crate) use marks::Marks;
pub(crate) use mirror_map::{MapInputs, column_scales};
pub(crate) use prior::Prior;
pub(crate) use sample::weighed_sample;
pub(crate) use scaled::{ScaledData, TrainingRows};
pub(crate) use share::Share;
pub(crate) use targets::{Targets, rows_with, skips_unlabelled};
pub(crate) use weights::RowWeights;
