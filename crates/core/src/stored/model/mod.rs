//! The stored form of a model: a frozen module for each format version.
//!
//! The working types can change freely, since only these modules' types are written. A new version
//! gets a module beside [`v4`] and an arm in each `match` here, and `Model::store` writes it.

mod check;
pub mod streams;
mod upgrade;
pub mod v1;
pub mod v2;
pub mod v4;

use crate::Result;
use crate::container::Reader;

use crate::LinearModel;
use crate::container::Kind;
pub use streams::packing::{Compress, Decoder, PureRust};

/// The files that open as a model. A checkpoint starts with a model's metadata.
pub const KINDS: &[Kind] = &[Kind::Model, Kind::Checkpoint];

/// Opens a copy of the bytes of a model file or a checkpoint.
pub fn open_bytes(bytes: &[u8]) -> Result<Reader> {
    Reader::from_bytes(bytes, std::path::Path::new("the model's bytes"), KINDS)
}

/// Reads the model in a model or checkpoint file of any version.
pub fn read_model<D: Decoder>(file: &Reader) -> Result<LinearModel> {
    let model = match file.version() {
        1 => upgrade::read_v1(file.metadata()?, file)?,
        2 | 3 => upgrade::read_v2::<D>(file.metadata()?, file)?,
        4 => file.metadata::<v4::Model>()?.load::<D>(file)?,
        _ => return Err(file.unknown_version()),
    };
    check::check(&model, file)?;
    Ok(model)
}

/// The step of the model, which leaves the arrays unread.
pub fn read_step(file: &Reader) -> Result<u64> {
    match file.version() {
        1 => Ok(file.metadata::<v1::Model>()?.description.step),
        2 | 3 => Ok(file.metadata::<v2::Model>()?.step),
        4 => Ok(file.metadata::<v4::Model>()?.steps),
        _ => Err(file.unknown_version()),
    }
}
