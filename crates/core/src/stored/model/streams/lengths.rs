//! What the metadata says of the streams. Frozen: versions 2 to 4 all hold these types.
#![allow(missing_docs, reason = "each field is named for its stream")]

use serde::{Deserialize, Serialize};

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
