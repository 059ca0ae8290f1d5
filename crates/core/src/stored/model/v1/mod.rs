//! Format version 1 of the model file. A checkpoint's metadata starts with the same [`Model`].
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module.

#![allow(missing_docs, reason = "the working types document the fields")]

mod convert;

use crate::container::Array;
use crate::stored::features::v1::Features;
use serde::{Deserialize, Serialize};

/// The metadata of a model file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub description: Description,
    pub features: Features,
    /// As [`SeenIndices::encode`](crate::SeenIndices::encode) gives them.
    pub seen: Array<u8>,
    pub classifiers: Vec<Classifier>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub task: Task,
    pub labels: Vec<String>,
    pub loss: Loss,
    pub mu: f64,
    pub calibration: Calibration,
    pub step: u64,
    pub settings: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    TwoClasses,
    OneAgainstRest,
    Multiclass,
    Multilabel { at_least_one: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Loss {
    Hinge,
    SquaredHinge,
    Logistic,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    pub slope: f64,
    pub offset: f64,
    pub upper_slope: f64,
    pub is_fitted: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Classifier {
    pub columns: Array<u32>,
    pub weights: Array<f32>,
    pub intercept: f32,
    pub threshold: f32,
}
