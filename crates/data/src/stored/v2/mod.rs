//! Format version 2 of the data file, and of the [`Reading`] that a model carries too.
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.

#![allow(missing_docs, reason = "the working types document the fields")]

mod arrays;
mod convert;
#[cfg(feature = "full")]
mod tables;
mod upgrade;

use serde::{Deserialize, Serialize};

use crate::container::Array;
use crate::stored::v1::{Names, Shard, Tokenizer};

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
pub struct Features {
    pub names: Names,
    pub idf: Array<f32>,
    pub reading: Reading,
}

/// How input is read: all of the features but their arrays.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reading {
    pub weighting: Weighting,
    pub tokenizer: Option<Tokenizer>,
    pub table: Option<ColumnChoice>,
    pub is_pruned: bool,
    pub has_version_1_labels: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Weighting {
    Given,
    Binary,
    TfIdf,
    Compact,
    /// Only in files of version 3 or later.
    Robust,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ColumnChoice {
    pub label: Option<String>,
    pub texts: Vec<String>,
    pub weight: Option<String>,
    pub width: Option<usize>,
    pub label_separator: Option<char>,
    pub label_shape: LabelShape,
    pub indicators: Vec<String>,
    pub separator: Option<u8>,
    pub header: Option<bool>,
    pub encoding: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum LabelShape {
    Names,
    BareLists,
    Positions,
}
