//! Opens a container and checks it.

use std::fs;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use serde::de::DeserializeOwned;
use twox_hash::XxHash3_64;

use super::layout::{ALIGNMENT, Array, Kind, MAGIC, TRAILER, VERSION, checksum_of, encoding};
use super::storage::{OnHeap, Storage};
use crate::{Error, Result};

/// An open container.
#[derive(Debug)]
pub struct Reader {
    storage: Box<dyn Storage>,
    path: PathBuf,
    kind: Kind,
}

impl Reader {
    /// Reads all of `path`, which must be one of the `accepted` kinds.
    pub fn open(path: &Path, accepted: &[Kind]) -> Result<Self> {
        Self::open_with(path, accepted, |path| Ok(OnHeap::copy_of(&fs::read(path)?)))
    }

    /// As [`open`](Self::open), where `load` gives the bytes of the file.
    pub fn open_with<S: Storage>(
        path: &Path,
        accepted: &[Kind],
        load: impl FnOnce(&Path) -> std::io::Result<S>,
    ) -> Result<Self> {
        let facts = fs::metadata(path).map_err(Error::reading(path))?;
        if !facts.is_file() {
            return Err(wrong_kind(path, "a folder or a pipe", accepted));
        }
        Self::new(load(path).map_err(Error::reading(path))?, path, accepted)
    }

    /// Opens a copy of `bytes`; `name` stands for them in messages.
    pub fn from_bytes(bytes: &[u8], name: &Path, accepted: &[Kind]) -> Result<Self> {
        Self::new(OnHeap::copy_of(bytes), name, accepted)
    }

    /// Checks the header of the bytes in `storage`; `path` stands for them in messages.
    pub fn new(storage: impl Storage, path: &Path, accepted: &[Kind]) -> Result<Self> {
        let len = storage.bytes().len();
        let Some(kind) = Kind::of_bytes(storage.bytes()) else {
            let found = "not a file of irsmd's, or a damaged one";
            return Err(wrong_kind(path, found, accepted));
        };
        if !accepted.contains(&kind) {
            return Err(wrong_kind(path, kind.describe(), accepted));
        }
        let reader = Self {
            storage: Box::new(storage),
            path: path.into(),
            kind,
        };
        reader.ensure(len >= ALIGNMENT + TRAILER, "it is cut short")?;
        if reader.version() > VERSION {
            return Err(Error::Newer {
                path: path.into(),
                found: reader.version(),
                supported: VERSION,
            });
        }
        Ok(reader)
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The format version of the file.
    pub fn version(&self) -> u32 {
        bytemuck::pod_read_unaligned(&self.bytes()[12..16])
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    /// Checks and decodes the metadata. `T` may be the leading fields of what was written.
    pub fn metadata<T: DeserializeOwned>(&self) -> Result<T> {
        let (body, trailer) = self.bytes().split_at(self.bytes().len() - TRAILER);
        self.ensure(
            &trailer[16..] == MAGIC,
            "it is cut short, or its end is changed",
        )?;
        let [start, checksum]: [u64; 2] = bytemuck::pod_read_unaligned(&trailer[..16]);
        let encoded = body.get(start as usize..).unwrap_or_default();
        let found = checksum_of(&[&body[..ALIGNMENT], encoded, &trailer[..8]]);
        self.ensure_checksum(found, checksum)?;
        match bincode::serde::decode_from_slice(encoded, encoding()) {
            Ok((metadata, _)) => Ok(metadata),
            Err(_) => Err(self.damaged("its metadata cannot be decoded")),
        }
    }

    /// The elements of `array`, after checking their checksum.
    pub fn array<T: Pod>(&self, array: &Array<T>) -> Result<&[T]> {
        let elements = self.unverified(array)?;
        let padded_size = size_of_val(elements).next_multiple_of(ALIGNMENT);
        let rest = &self.bytes()[array.offset as usize..];
        let padded = rest.get(..padded_size).unwrap_or_default();
        self.ensure_checksum(XxHash3_64::oneshot(padded), array.checksum)?;
        Ok(elements)
    }

    /// The elements of an array that was checked before.
    #[inline]
    pub fn unverified<T: Pod>(&self, array: &Array<T>) -> Result<&[T]> {
        self.elements(array)
            .ok_or_else(|| self.damaged("an array lies outside it"))
    }

    #[inline]
    fn elements<T: Pod>(&self, array: &Array<T>) -> Option<&[T]> {
        let size = (array.len as usize).checked_mul(size_of::<T>())?;
        let bytes = self.bytes().get(array.offset as usize..)?.get(..size)?;
        bytemuck::try_cast_slice(bytes).ok()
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

    /// What holds the bytes, if it is an `S`.
    pub fn storage<S: Storage>(&self) -> Option<&S> {
        let storage: &dyn std::any::Any = &*self.storage;
        storage.downcast_ref()
    }
}

fn wrong_kind(path: &Path, found: &'static str, accepted: &[Kind]) -> Error {
    Error::WrongKind {
        path: path.into(),
        found,
        wanted: accepted[0].describe(),
    }
}
