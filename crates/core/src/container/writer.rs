//! Writes a container.

use std::io::Write;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use serde::Serialize;

use super::layout::{ALIGNMENT, Array, Kind, MAGIC, MAX_METADATA, VERSION, checksum_of, encoding};
use crate::{Error, Result};

/// Writes a container: any number of arrays, then the metadata that points at them.
pub struct Writer<W> {
    sink: W,
    kind: Kind,
    path: PathBuf,
    written: u64,
}

impl<W: Write> Writer<W> {
    /// Writes the header. `path` stands for the `sink` in messages.
    pub fn new(sink: W, kind: Kind, path: &Path) -> Result<Self> {
        let mut writer = Self {
            sink,
            kind,
            path: path.into(),
            written: 0,
        };
        writer.put(&kind.header(VERSION))?;
        Ok(writer)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        self.sink
            .write_all(bytes)
            .map_err(Error::writing(&self.path))
    }

    /// Appends an array.
    pub fn array<T: Pod>(&mut self, elements: &[T]) -> Result<Array<T>> {
        let bytes: &[u8] = bytemuck::cast_slice(elements);
        let padding = &[0; ALIGNMENT][..bytes.len().next_multiple_of(ALIGNMENT) - bytes.len()];
        let offset = self.written;
        let checksum = checksum_of(&[bytes, padding]);
        self.put(bytes)?;
        self.put(padding)?;
        Ok(Array {
            offset,
            len: elements.len() as u64,
            checksum,
            element: PhantomData,
        })
    }

    /// Appends the metadata, and gives the sink back.
    pub fn finish(mut self, metadata: &impl Serialize) -> Result<W> {
        let encoded = match bincode::serde::encode_to_vec(metadata, encoding()) {
            Ok(encoded) if encoded.len() <= MAX_METADATA / 8 => encoded,
            _ => {
                return Err(Error::Invalid(
                    "the label names are too long to store".into(),
                ));
            }
        };
        let start = self.written.to_le_bytes();
        let checksum = checksum_of(&[&self.kind.header(VERSION), &encoded, &start]);
        self.put(&[&encoded[..], &start, &checksum.to_le_bytes(), MAGIC].concat())?;
        Ok(self.sink)
    }
}
