//! Format version 2 of the data file.
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.

mod tables;

use serde::{Deserialize, Serialize};

use crate::stored::v1::Shard;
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
