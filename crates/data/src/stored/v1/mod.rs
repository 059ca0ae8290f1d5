//! Format version 1 of the data file.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module.

mod convert;

use serde::{Deserialize, Serialize};

use irsmd_core::container::Array;
use irsmd_core::stored::features::v1::Features;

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

#[derive(Debug, Serialize, Deserialize)]
pub struct Shard {
    pub starts: Array<u64>,
    pub columns: Array<u32>,
    pub values: Array<f32>,
    pub label_starts: Array<u64>,
    pub labels: Array<u32>,
    pub weights: Array<f32>,
}
