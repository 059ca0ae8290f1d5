//! The stored form of a model: a frozen module for each format version.
//!
//! The working types can change freely, since only these modules' types are written. A new version
//! gets a module beside [`v1`] and an arm in each `match` here, and `Model::store` writes it.

pub mod v1;

use irsmd_data::Result;
use irsmd_data::container::Reader;

use crate::{Description, Model};

/// Reads the model in a model or checkpoint file of any version.
pub(crate) fn read_model(file: &Reader) -> Result<Model> {
    match file.version() {
        1 | 2 => file.metadata::<v1::Model>()?.load(file),
        _ => Err(file.unknown_version()),
    }
}

/// As [`read_model`], and leaves the arrays unread.
pub(crate) fn read_description(file: &Reader) -> Result<Description> {
    match file.version() {
        1 | 2 => Ok(file.metadata::<v1::Model>()?.description.into()),
        _ => Err(file.unknown_version()),
    }
}
