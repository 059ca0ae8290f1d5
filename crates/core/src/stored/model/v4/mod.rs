//! Format version 4 of the model file. A checkpoint's metadata starts with the same [`Model`].
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.
#![allow(missing_docs, reason = "the working types document the fields")]

mod convert;

use serde::{Deserialize, Serialize};

use super::streams::{Length, Lengths, NameKind};
use super::v1::Calibration;
use crate::container::Array;
use crate::stored::features::v4::Reading;

/// The metadata of a model file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub task: Task,
    /// As [`Loss::code`](crate::Loss::code) gives it.
    pub loss: u8,
    pub calibration: Calibration,
    pub steps: u64,
    pub rows: f64,
    pub mu: f64,
    pub settings: Vec<(String, String)>,
    pub reading: Reading,
    pub name_kind: NameKind,
    /// The streams, one after another: those of [`Lengths`], then those of the `facts`.
    pub streams: Array<u8>,
    pub lengths: Lengths,
    pub facts: Vec<Fact>,
}

/// A new task is a further variant.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Task {
    TwoClasses,
    OneAgainstRest,
    Multiclass,
    Multilabel { at_least_one: bool },
    Regression,
}

/// What only some models have. A new fact is a further variant, which costs the others no byte.
#[derive(Debug, Serialize, Deserialize)]
pub enum Fact {
    MaxWeights(u64),
    NoIntercept,
    ChosenPositive,
    UnusedTerms(TermKind),
    ColumnStatistics {
        shares: Length,
        sizes: Length,
        row_length: f32,
    },
    LearnedRows(Length),
    Threshold {
        precision: f64,
        min_probability: f64,
    },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum TermKind {
    Token,
    Run,
    Prefix,
    Suffix,
    Inner,
    Syllables,
    Characters,
}
