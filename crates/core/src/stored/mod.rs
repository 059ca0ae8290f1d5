//! The stored forms of features and models: a frozen module for each format version.
//!
//! The working types can change freely, since only these modules' types are written.

pub mod features;
pub mod model;
