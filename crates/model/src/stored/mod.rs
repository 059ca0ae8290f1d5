//! The stored form of a model: a frozen module for each format version.
//!
//! The working types can change freely, since only these modules' types are written. A new version
//! gets a module beside [`v2`] and an arm in each `match` here, and `Model::store` writes it.

mod check;
pub mod v1;
pub mod v2;

use irsmd_data::Result;
use irsmd_data::container::Reader;

use crate::Model;

/// Reads the model in a model or checkpoint file of any version.
pub(crate) fn read_model(file: &Reader) -> Result<Model> {
    let model = match file.version() {
        1 => file.metadata::<v1::Model>()?.load(file)?,
        2 | 3 => file.metadata::<v2::Model>()?.load(file)?,
        _ => return Err(file.unknown_version()),
    };
    check::check(&model, file)?;
    Ok(model)
}

/// The step of the model, which leaves the arrays unread.
pub(crate) fn read_step(file: &Reader) -> Result<u64> {
    match file.version() {
        1 => Ok(file.metadata::<v1::Model>()?.description.step),
        2 | 3 => Ok(file.metadata::<v2::Model>()?.step),
        _ => Err(file.unknown_version()),
    }
}
