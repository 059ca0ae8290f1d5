//! Format versions 2 and 3 of the data file.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields are the format.

use serde::{Deserialize, Serialize};

use crate::stored::v1::{self, Shard};
use irsmd_core::container::Array;
use irsmd_core::stored::features::v2::Features;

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
}

impl From<v1::Dataset> for Dataset {
    fn from(dataset: v1::Dataset) -> Self {
        Self {
            shards: dataset.shards,
            features: dataset.features.into(),
            column_rows: dataset.column_rows,
            column_norms: dataset.column_norms,
            labels: dataset.labels,
            label_rows: dataset.label_rows,
            unlabelled_rows: dataset.unlabelled_rows,
            multilabel_rows: dataset.multilabel_rows,
        }
    }
}
