//! The model file. A checkpoint starts with the same metadata, so it opens as a model too.

use std::path::Path;

use irsmd_data::Result;
use irsmd_data::container::{Kind, Reader};
#[cfg(feature = "full")]
use irsmd_data::container::{Writer, scratch_capacity};

use crate::Model;
use crate::stored::{self, v2};

/// The files that open as a model.
const MODEL_KINDS: &[Kind] = &[Kind::Model, Kind::Checkpoint];

impl Model {
    /// Opens a model file, or the exact average in a checkpoint.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        #[cfg(feature = "full")]
        let _span = tracing::info_span!("load_model", path = %path.display()).entered();
        Self::read(&Reader::open(path, MODEL_KINDS)?)
    }

    /// Writes the model. An earlier file at `path` stays until the new one is whole.
    #[cfg(feature = "full")]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let _span = tracing::info_span!("save_model", path = %path.display()).entered();
        let mut file = Writer::create(path, Kind::Model)?;
        let stored = self.store(&mut file)?;
        file.finish(&stored)
    }

    /// The bytes of the model's file.
    #[cfg(feature = "full")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = Writer::scratch(Kind::Model, scratch_capacity())?;
        let stored = self.store(&mut file)?;
        Ok(file.finish_and_open(&stored)?.bytes().to_vec())
    }

    /// Opens the bytes of a model file or a checkpoint.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let name = Path::new("the model's bytes");
        Self::read(&Reader::from_bytes(bytes, name, MODEL_KINDS)?)
    }

    /// Reads a container that is open already.
    #[doc(hidden)]
    pub fn read(file: &Reader) -> Result<Self> {
        stored::read_model(file)
    }

    /// The step of a model or checkpoint file. It is quick, since the weights stay unread.
    #[doc(hidden)]
    pub fn step_of_file(path: &Path) -> Result<u64> {
        let file = Reader::open(path, MODEL_KINDS)?;
        stored::read_step(&file)
    }

    /// Writes the arrays, and returns the metadata that points at them.
    #[doc(hidden)]
    #[cfg(feature = "full")]
    pub fn store(&self, file: &mut Writer) -> Result<v2::Model> {
        v2::Model::store(self, file)
    }
}
