//! Format version 1 of the features of a data file or a model.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module.
#![allow(missing_docs, reason = "the working types document the fields")]

mod arrays;
mod convert;

use serde::{Deserialize, Serialize};

use crate::container::Array;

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
