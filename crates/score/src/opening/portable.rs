//! Opens models in pure Rust.

use std::path::Path;
use std::sync::Arc;

use irsmd_core::container::Reader;
use irsmd_core::stored::model::{KINDS, PureRust, open_bytes, read_model};
use irsmd_core::{LinearModel, Result};

pub(crate) fn load(path: &Path) -> Result<Arc<LinearModel>> {
    read_model::<PureRust>(&Reader::open(path, KINDS)?).map(Arc::new)
}

pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Arc<LinearModel>> {
    read_model::<PureRust>(&open_bytes(bytes)?).map(Arc::new)
}
