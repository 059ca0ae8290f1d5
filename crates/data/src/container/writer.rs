//! Writes a container.

use std::fs::File;
use std::io::Write;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use serde::Serialize;

use super::layout::{ALIGNMENT, Array, Kind, MAGIC, MAX_METADATA, VERSION, checksum_of, encoding};
use super::reader::Reader;
use crate::disk::{AtomicFile, Backing, Paged, Spool, mapping, scratch_name};
use crate::{Error, Result};

enum Sink {
    File(Paged<AtomicFile>),
    Scratch(Spool),
}

/// Writes a container: any number of arrays, then the metadata that points at them.
pub struct Writer {
    sink: Sink,
    kind: Kind,
    path: PathBuf,
    written: u64,
}

impl Writer {
    /// Starts a container that will replace `path`.
    pub fn create(path: &Path, kind: Kind) -> Result<Self> {
        let file = Paged::new(AtomicFile::create(path)?);
        Self::start(Sink::File(file), kind, path.into())
    }

    /// Starts a nameless container, which moves to a temporary file once it passes `in_memory`
    /// bytes.
    pub fn scratch(kind: Kind, in_memory: usize) -> Result<Self> {
        let path = scratch_name();
        let spool = Spool::new(in_memory).map_err(Error::writing(&path))?;
        Self::start(Sink::Scratch(spool), kind, path)
    }

    fn start(sink: Sink, kind: Kind, path: PathBuf) -> Result<Self> {
        let mut writer = Self {
            sink,
            kind,
            path,
            written: 0,
        };
        writer.put(&kind.header(VERSION))?;
        Ok(writer)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        let outcome = match &mut self.sink {
            Sink::File(file) => file.write_all(bytes),
            Sink::Scratch(spool) => spool.write_all(bytes),
        };
        outcome.map_err(Error::writing(&self.path))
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

    /// Appends the metadata and gives the file its name.
    pub fn finish(mut self, metadata: &impl Serialize) -> Result<()> {
        self.seal(metadata)?;
        if let Sink::File(file) = self.sink {
            commit(file, &self.path)?;
        }
        Ok(())
    }

    /// As [`finish`](Self::finish), and opens the result.
    pub fn finish_and_open(mut self, metadata: &impl Serialize) -> Result<Reader> {
        self.seal(metadata)?;
        let backing = match self.sink {
            Sink::File(file) => {
                mapping::map(&commit(file, &self.path)?).map(|map| Backing::File(map.into()))
            }
            Sink::Scratch(spool) => spool.finish(),
        };
        Ok(Reader {
            backing: backing.map_err(Error::reading(&self.path))?,
            len: self.written as usize,
            path: self.path,
            kind: self.kind,
        })
    }

    fn seal(&mut self, metadata: &impl Serialize) -> Result<()> {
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
        self.put(&[&encoded[..], &start, &checksum.to_le_bytes(), MAGIC].concat())
    }
}

/// Writes the last page, and gives the file its name.
fn commit(file: Paged<AtomicFile>, path: &Path) -> Result<File> {
    let file = file.finish().map_err(Error::writing(path))?;
    file.commit()
}
