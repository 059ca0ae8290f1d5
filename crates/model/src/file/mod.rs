//! The model file on disk.

mod native;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::Path;

use irsmd_core::Result;
use irsmd_core::container::{Kind, Reader, Writer};
use irsmd_core::stored::model::{self as stored, KINDS};
use irsmd_data::files;

use self::native::Native;
use crate::Model;

impl Model {
    /// Opens a model file, or the exact average in a checkpoint.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let _span = tracing::info_span!("load_model", path = %path.display()).entered();
        Self::read(&files::open(path, KINDS)?)
    }

    /// Writes the model. An earlier file at `path` stays until the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let _span = tracing::info_span!("save_model", path = %path.display()).entered();
        let mut file = files::create(path, Kind::Model)?;
        let stored = self.store(&mut file)?;
        files::commit(file, &stored)
    }

    /// The bytes of the model's file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = Writer::new(Vec::new(), Kind::Model, Path::new("the model's bytes"))?;
        let stored = self.store(&mut file)?;
        file.finish(&stored)
    }

    /// Opens the bytes of a model file or a checkpoint.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(&stored::open_bytes(bytes)?)
    }

    /// Reads a container that is open already.
    #[doc(hidden)]
    pub fn read(file: &Reader) -> Result<Self> {
        stored::read_model::<Native>(file).map(Self::from)
    }

    /// The step of a model or checkpoint file. It is quick, since the weights stay unread.
    #[doc(hidden)]
    pub fn step_of_file(path: &Path) -> Result<u64> {
        stored::read_step(&files::open(path, KINDS)?)
    }

    /// Writes the arrays, and returns the metadata that points at them.
    #[doc(hidden)]
    pub fn store(&self, file: &mut Writer<impl Write>) -> Result<stored::v4::Model> {
        stored::v4::Model::store(self, file, native::compress)
    }
}
