//! Format version 1 of the data file, and of the features that a model carries too.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module.

#![allow(missing_docs, reason = "the working types document the fields")]

mod arrays;
mod convert;

use serde::{Deserialize, Serialize};

use crate::container::Array;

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

#[derive(Debug, Serialize, Deserialize)]
pub struct Features {
    pub names: Names,
    pub recipe: Recipe,
    pub idf: Array<f32>,
    pub table: Option<ColumnChoice>,
}

/// Ends each term of [`Names::Terms`]. UTF-8 never has this byte.
const TERM_END: u8 = 0xff;

#[derive(Debug, Serialize, Deserialize)]
pub enum Names {
    Indices(Array<u64>),
    Terms(Array<u8>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Recipe {
    pub weighting: Weighting,
    pub tokenizer: Option<Tokenizer>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Weighting {
    Given,
    Binary,
    TfIdf,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tokenizer {
    pub word_ngrams: u8,
    pub char_ngrams: Option<(u8, u8)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ColumnChoice {
    pub label: Option<String>,
    pub texts: Vec<String>,
    pub weight: Option<String>,
    pub width: Option<usize>,
    pub label_separator: Option<char>,
}
