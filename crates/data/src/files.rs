//! Containers on disk: opening one maps it, and writing one replaces its file whole.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use irsmd_core::container::{Kind, Reader, Writer};
use irsmd_core::{Error, Result};
use serde::Serialize;

use crate::disk::{AtomicFile, Mapped, Paged, Spool};
pub use crate::disk::{scratch_capacity, scratch_name};

/// Maps `path`, which must be one of the `accepted` kinds.
pub fn open(path: &Path, accepted: &[Kind]) -> Result<Reader> {
    Reader::open_with(path, accepted, |path| Mapped::of_file(&File::open(path)?))
}

/// Reads a container from `source`, which may be larger than memory; `name` stands for it in
/// messages.
pub fn read_stream(mut source: impl Read, name: &Path, accepted: &[Kind]) -> Result<Reader> {
    let mut spool = Spool::new(scratch_capacity()).map_err(Error::reading(name))?;
    io::copy(&mut source, &mut spool).map_err(Error::reading(name))?;
    Reader::new(
        spool.finish().map_err(Error::reading(name))?,
        name,
        accepted,
    )
}

/// Starts a container that will replace `path`.
pub fn create(path: &Path, kind: Kind) -> Result<Writer<Sink>> {
    let target = SinkKind::File(Paged::new(AtomicFile::create(path)?));
    Writer::new(
        Sink {
            target,
            path: path.into(),
        },
        kind,
        path,
    )
}

/// Starts a nameless container, which moves to a temporary file once it passes `in_memory` bytes.
pub fn create_scratch(kind: Kind, in_memory: usize) -> Result<Writer<Sink>> {
    let path = scratch_name();
    let target = SinkKind::Scratch(Spool::new(in_memory).map_err(Error::writing(&path))?);
    Writer::new(
        Sink {
            target,
            path: path.clone(),
        },
        kind,
        &path,
    )
}

/// Appends the metadata, and gives the file its name.
pub fn commit(file: Writer<Sink>, metadata: &impl Serialize) -> Result<()> {
    let Sink { target, path } = file.finish(metadata)?;
    if let SinkKind::File(file) = target {
        commit_file(file, &path)?;
    }
    Ok(())
}

/// As [`commit`] for a data file, and opens the result.
pub(crate) fn commit_and_open(file: Writer<Sink>, metadata: &impl Serialize) -> Result<Reader> {
    let Sink { target, path } = file.finish(metadata)?;
    let mapped = match target {
        SinkKind::File(file) => Mapped::of_file(&commit_file(file, &path)?),
        SinkKind::Scratch(spool) => spool.finish(),
    };
    Reader::new(mapped.map_err(Error::reading(&path))?, &path, &[Kind::Data])
}

/// Writes the last page, and gives the file its name.
fn commit_file(file: Paged<AtomicFile>, path: &Path) -> Result<File> {
    file.finish().map_err(Error::writing(path))?.commit()
}

/// Where a container's bytes go.
pub struct Sink {
    target: SinkKind,
    path: PathBuf,
}

enum SinkKind {
    File(Paged<AtomicFile>),
    Scratch(Spool),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            SinkKind::File(file) => file.write(bytes),
            SinkKind::Scratch(spool) => spool.write(bytes),
        }
    }

    /// Only committing writes the last page.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
