//! Format version 2 of the model file. A checkpoint's metadata starts with the same [`Model`].
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.

#![allow(missing_docs, reason = "the working types document the fields")]

mod arrays;
mod names;
mod numbers;
pub mod packing;
#[cfg(test)]
mod tests;
mod weights;

use crate::container::Array;
use crate::stored::features::v2::Reading;
use serde::{Deserialize, Serialize};

use crate::stored::model::v1::{Calibration, Loss, Task};

/// The metadata of a model file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub task: Task,
    pub loss: Loss,
    pub mu: f64,
    pub calibration: Calibration,
    pub step: u64,
    pub settings: Vec<(String, String)>,
    pub reading: Reading,
    pub name_kind: NameKind,
    /// The streams, one after another, in the order of [`Lengths`].
    pub streams: Array<u8>,
    pub lengths: Lengths,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum NameKind {
    Indices,
    Terms,
}

/// The length of each packed stream.
#[derive(Debug, Serialize, Deserialize)]
pub struct Lengths {
    pub labels: Length,
    pub names: Length,
    pub idf: Length,
    pub seen: Length,
    pub counts: Length,
    pub gaps: Length,
    pub weights: Length,
    pub intercepts: Length,
    pub thresholds: Length,
}

/// Of a stream, in bytes.
#[derive(Debug, Serialize, Deserialize)]
pub struct Length {
    pub stored: u64,
    pub unpacked: u64,
}
