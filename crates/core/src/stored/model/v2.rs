//! Format versions 2 and 3 of the model file. A checkpoint's metadata starts with the same [`Model`].
//!
//! Frozen. The encoding has no names, so the order and the types of these fields are the format.

#![allow(missing_docs, reason = "the working types document the fields")]

use super::streams::{Lengths, NameKind};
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
