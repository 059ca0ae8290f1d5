//! Opens models with the C library of zstd, threads and memory maps.

use std::path::Path;
use std::sync::Arc;

use irsmd_core::{LinearModel, Result};
use irsmd_model::Model;

pub(crate) fn load(path: &Path) -> Result<Arc<LinearModel>> {
    Ok(Model::load(path)?.shared())
}

pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Arc<LinearModel>> {
    Ok(Model::from_bytes(bytes)?.shared())
}
