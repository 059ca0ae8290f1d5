//! Format versions 2 and 3 of the features of a data file, and of the [`Reading`] in a model.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module.
#![allow(missing_docs, reason = "the working types document the fields")]

mod convert;
mod upgrade;

use serde::{Deserialize, Serialize};

use crate::container::Array;
use crate::stored::features::v1::{Names, Tokenizer};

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
