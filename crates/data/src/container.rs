//! The container of data, model and checkpoint files: a header, arrays, metadata and a trailer.
//!
//! Every byte is under a checksum. `docs/formats.md` gives the layout.

use std::fs::File;
use std::hash::Hasher;
use std::io::{Read, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use crate::paged::Paged;
use crate::spool::Spool;
use crate::{AtomicFile, Error, Result, mapping};

/// The format version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

/// The first byte is no text, so no text file is taken for a container.
const MAGIC: &[u8; 8] = b"\x89IRSMD\r\n";
/// Arrays start on cache lines. The header is padded to one.
const ALIGNMENT: usize = 64;
const TRAILER: usize = 24;
const MAX_METADATA: usize = 256 << 20;

/// What a container holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Rows.
    Data,
    /// A trained model.
    Model,
    /// A model and the state of its run.
    Checkpoint,
}

impl Kind {
    /// The kind of a file that starts with `head`, if it is a container.
    pub fn of_bytes(head: &[u8]) -> Option<Self> {
        let tag = head.strip_prefix(MAGIC)?.get(..4)?;
        [Self::Data, Self::Model, Self::Checkpoint]
            .into_iter()
            .find(|kind| kind.tag() == tag)
    }

    /// The kind of the file at `path`, if it is a container. A pipe is left unread.
    pub fn of_file(path: &Path) -> Option<Self> {
        let mut head = [0; 12];
        path.is_file()
            .then(|| File::open(path).ok()?.read_exact(&mut head).ok())??;
        Self::of_bytes(&head)
    }

    /// The kind in words, for messages.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Data => "an irsmd data file",
            Self::Model => "an irsmd model",
            Self::Checkpoint => "an irsmd checkpoint",
        }
    }

    fn tag(self) -> &'static [u8] {
        match self {
            Self::Data => b"data",
            Self::Model => b"modl",
            Self::Checkpoint => b"ckpt",
        }
    }

    fn header(self, version: u32) -> [u8; ALIGNMENT] {
        let mut header = [0; ALIGNMENT];
        header[..16].copy_from_slice(&[MAGIC, self.tag(), &version.to_le_bytes()].concat());
        header
    }
}

/// Where an array of `T` lies in a container. Metadata holds these in place of large vectors.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Array<T> {
    offset: u64,
    len: u64,
    /// Of the elements and the padding after them.
    checksum: u64,
    element: PhantomData<T>,
}

impl<T> Array<T> {
    pub(crate) fn checksum(&self) -> u64 {
        self.checksum
    }
}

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
        Self::start(
            Sink::File(Paged::new(AtomicFile::create(path)?)),
            kind,
            path.into(),
        )
    }

    /// Starts a nameless container, which moves to a temporary file once it passes `in_memory`
    /// bytes.
    pub fn scratch(kind: Kind, in_memory: usize) -> Result<Self> {
        let path = std::env::temp_dir().join("(temporary file; TMPDIR names its folder)");
        Self::start(
            Sink::Scratch(Spool::new(in_memory).map_err(Error::writing(&path))?),
            kind,
            path,
        )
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
        match &mut self.sink {
            Sink::File(file) => file.write_all(bytes),
            Sink::Scratch(spool) => spool.write_all(bytes),
        }
        .map_err(Error::writing(&self.path))
    }

    /// Appends an array.
    pub fn array<T: Pod>(&mut self, elements: &[T]) -> Result<Array<T>> {
        let bytes: &[u8] = bytemuck::cast_slice(elements);
        let padding = &[0; ALIGNMENT][..bytes.len().next_multiple_of(ALIGNMENT) - bytes.len()];
        let (offset, checksum) = (self.written, checksum_of(&[bytes, padding]));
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
        match self.sink {
            Sink::File(file) => file
                .finish()
                .map_err(Error::writing(&self.path))?
                .commit()
                .map(drop),
            Sink::Scratch(_) => Ok(()),
        }
    }

    /// As [`finish`](Self::finish), and opens the result.
    pub fn finish_and_open(mut self, metadata: &impl Serialize) -> Result<Reader> {
        self.seal(metadata)?;
        let is_file = !matches!(self.sink, Sink::Scratch(Spool::Memory { .. }));
        let map = match self.sink {
            Sink::File(file) => mapping::map(
                &file
                    .finish()
                    .map_err(Error::writing(&self.path))?
                    .commit()?,
            ),
            Sink::Scratch(spool) => spool.into_map(),
        };
        let map = map.map_err(Error::reading(&self.path))?;
        Ok(Reader {
            map: map.into(),
            is_file,
            len: self.written as usize,
            path: self.path,
            kind: self.kind,
        })
    }

    fn seal(&mut self, metadata: &impl Serialize) -> Result<()> {
        let encoded = bincode::serde::encode_to_vec(metadata, encoding());
        let encoded = encoded
            .ok()
            .filter(|encoded| encoded.len() <= MAX_METADATA / 8);
        let encoded = encoded
            .ok_or_else(|| Error::Invalid("the label names are too long to store".into()))?;
        let start = self.written.to_le_bytes();
        let checksum = checksum_of(&[&self.kind.header(VERSION), &encoded, &start]);
        self.put(&[&encoded[..], &start, &checksum.to_le_bytes(), MAGIC].concat())
    }
}

/// A mapped container.
#[derive(Debug)]
pub struct Reader {
    map: Arc<Mmap>,
    is_file: bool,
    len: usize,
    path: PathBuf,
    kind: Kind,
}

impl Reader {
    /// Opens `path`, which must be one of the `accepted` kinds.
    pub fn open(path: &Path, accepted: &[Kind]) -> Result<Self> {
        let wrong = |found| Error::WrongKind {
            path: path.into(),
            found,
            wanted: accepted[0].describe(),
        };
        if !std::fs::metadata(path)
            .map_err(Error::reading(path))?
            .is_file()
        {
            return Err(wrong("a folder or a pipe"));
        }
        let map = File::open(path)
            .and_then(|file| mapping::map(&file))
            .map_err(Error::reading(path))?;
        Ok(Self {
            is_file: true,
            ..Self::checked(map.len(), map, path, accepted)?
        })
    }

    /// Reads a container from `source`, a pipe or bytes in memory; `name` stands for it in
    /// messages.
    pub fn from_stream(mut source: impl Read, name: &Path, accepted: &[Kind]) -> Result<Self> {
        let mut spool = Spool::new(scratch_capacity()).map_err(Error::reading(name))?;
        let len = std::io::copy(&mut source, &mut spool).map_err(Error::reading(name))?;
        let is_file = matches!(spool, Spool::File(_));
        Ok(Self {
            is_file,
            ..Self::checked(
                len as usize,
                spool.into_map().map_err(Error::reading(name))?,
                name,
                accepted,
            )?
        })
    }

    fn checked(len: usize, map: Mmap, path: &Path, accepted: &[Kind]) -> Result<Self> {
        let wrong = |found| Error::WrongKind {
            path: path.into(),
            found,
            wanted: accepted[0].describe(),
        };
        let kind = Kind::of_bytes(&map[..len])
            .ok_or_else(|| wrong("not a file of irsmd's, or a damaged one"))?;
        if !accepted.contains(&kind) {
            return Err(wrong(kind.describe()));
        }
        let reader = Self {
            map: map.into(),
            is_file: false,
            len,
            path: path.into(),
            kind,
        };
        reader.ensure(len >= ALIGNMENT + TRAILER, "it is cut short")?;
        match reader.version() {
            found if found > VERSION => Err(Error::Newer {
                path: path.into(),
                found,
                supported: VERSION,
            }),
            _ => Ok(reader),
        }
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The format version of the file.
    pub fn version(&self) -> u32 {
        bytemuck::pod_read_unaligned(&self.map[12..16])
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.map[..self.len]
    }

    /// Checks and decodes the metadata. `T` may be the leading fields of what was written.
    pub fn metadata<T: DeserializeOwned>(&self) -> Result<T> {
        let (body, trailer) = self.bytes().split_at(self.len - TRAILER);
        self.ensure(
            &trailer[16..] == MAGIC,
            "it is cut short, or its end is changed",
        )?;
        let [start, checksum]: [u64; 2] = bytemuck::pod_read_unaligned(&trailer[..16]);
        let encoded = body.get(start as usize..).unwrap_or_default();
        self.ensure_checksum(
            checksum_of(&[&body[..ALIGNMENT], encoded, &trailer[..8]]),
            checksum,
        )?;
        let decoded = bincode::serde::decode_from_slice(encoded, encoding());
        decoded
            .map(|(metadata, _)| metadata)
            .map_err(|_| self.damaged("its metadata cannot be decoded"))
    }

    /// The elements of `array`, after checking their checksum.
    pub fn array<T: Pod>(&self, array: &Array<T>) -> Result<&[T]> {
        let elements = self.unverified(array)?;
        let padded = self.bytes()[array.offset as usize..]
            .get(..size_of_val(elements).next_multiple_of(ALIGNMENT));
        self.ensure_checksum(
            XxHash3_64::oneshot(padded.unwrap_or_default()),
            array.checksum,
        )?;
        Ok(elements)
    }

    /// The elements of an array that was checked before.
    #[inline]
    pub(crate) fn unverified<T: Pod>(&self, array: &Array<T>) -> Result<&[T]> {
        let size = (array.len as usize).checked_mul(size_of::<T>());
        let bytes = size.and_then(|size| self.bytes().get(array.offset as usize..)?.get(..size));
        let elements = bytes.and_then(|bytes| bytemuck::try_cast_slice(bytes).ok());
        elements.ok_or_else(|| self.damaged("an array lies outside it"))
    }

    fn ensure_checksum(&self, found: u64, stored: u64) -> Result<()> {
        // A fuzzer cannot forge checksums, and must reach the checks behind them.
        self.ensure(found == stored || cfg!(fuzzing), "a checksum is wrong")
    }

    /// Reports the file as damaged, for `reason`, unless the condition `holds`.
    pub fn ensure(&self, holds: bool, reason: &str) -> Result<()> {
        if holds {
            Ok(())
        } else {
            Err(self.damaged(reason))
        }
    }

    /// The error for damage to this file.
    #[cold]
    pub fn damaged(&self, reason: &str) -> Error {
        Error::Damaged {
            path: self.path.clone(),
            reason: reason.into(),
        }
    }

    /// The error for a version number that no release has written.
    pub fn unknown_version(&self) -> Error {
        self.damaged("its format version is not valid")
    }

    /// The mapping, if a file is behind it.
    pub(crate) fn file_map(&self) -> Option<Arc<Mmap>> {
        self.is_file.then(|| Arc::clone(&self.map))
    }
}

/// How much of a scratch container stays in memory by default.
pub fn scratch_capacity() -> usize {
    (crate::memory::limit() / 16).min(96 << 20) as usize
}

/// XXH3-64 of the parts, joined.
pub fn checksum_of(parts: &[&[u8]]) -> u64 {
    let mut hasher = XxHash3_64::new();
    parts.iter().for_each(|part| hasher.write(part));
    hasher.finish()
}

/// Part of the format: little-endian, variable-length integers.
fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_METADATA>()
}
