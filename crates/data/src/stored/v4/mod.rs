//! Format version 4 of the data file.
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.

mod tables;

use irsmd_core::container::Array;
use irsmd_core::stored::features::v4::Features;
use serde::{Deserialize, Serialize};

use super::v1::Shard;
use super::v2;

/// The metadata of a data file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Dataset {
    pub shards: Vec<Shard>,
    pub features: Features,
    pub column_rows: Array<u32>,
    pub column_norms: Array<f32>,
    pub labels: Vec<String>,
    pub label_rows: Vec<u64>,
    pub unlabelled_rows: u64,
    pub multilabel_rows: u64,
    pub extras: Vec<Extra>,
}

/// What only some data files have. A new array for each row is a further variant.
#[derive(Debug, Serialize, Deserialize)]
pub enum Extra {
    RowFingerprints(Array<u32>),
    SplitKeys(Array<u32>),
}

impl From<v2::Dataset> for Dataset {
    fn from(dataset: v2::Dataset) -> Self {
        Self {
            shards: dataset.shards,
            features: dataset.features.into(),
            column_rows: dataset.column_rows,
            column_norms: dataset.column_norms,
            labels: dataset.labels,
            label_rows: dataset.label_rows,
            unlabelled_rows: dataset.unlabelled_rows,
            multilabel_rows: dataset.multilabel_rows,
            extras: Vec::new(),
        }
    }
}
