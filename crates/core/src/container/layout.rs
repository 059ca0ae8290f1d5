//! What the reader and the writer agree on: the header, the place of an array, and the encoding.

use std::fs::File;
use std::hash::Hasher;
use std::io::Read;
use std::marker::PhantomData;
use std::path::Path;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

/// The format version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 4;

/// The first byte is no text, so no text file is taken for a container.
pub(super) const MAGIC: &[u8; 8] = b"\x89IRSMD\r\n";
/// Arrays start on cache lines. The header is padded to one.
pub(super) const ALIGNMENT: usize = 64;
pub(super) const TRAILER: usize = 24;
pub(super) const MAX_METADATA: usize = 256 << 20;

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
        if !path.is_file() {
            return None;
        }
        let mut head = [0; 12];
        File::open(path).ok()?.read_exact(&mut head).ok()?;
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

    pub(super) fn header(self, version: u32) -> [u8; ALIGNMENT] {
        let mut header = [0; ALIGNMENT];
        header[..16].copy_from_slice(&[MAGIC, self.tag(), &version.to_le_bytes()].concat());
        header
    }
}

/// Where an array of `T` lies in a container. Metadata holds these in place of large vectors.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Array<T> {
    pub(super) offset: u64,
    pub(super) len: u64,
    /// Of the elements and the padding after them.
    pub(super) checksum: u64,
    pub(super) element: PhantomData<T>,
}

impl<T> Array<T> {
    /// Of its elements.
    pub fn checksum(&self) -> u64 {
        self.checksum
    }
}

/// XXH3-64 of the parts, joined.
pub fn checksum_of(parts: &[&[u8]]) -> u64 {
    let mut hasher = XxHash3_64::new();
    for part in parts {
        hasher.write(part);
    }
    hasher.finish()
}

/// Part of the format: little-endian, variable-length integers.
pub(super) fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_METADATA>()
}

/// XXH3-64 of a few bytes, continued from `seed`. Files hold such hashes, so it must not change.
#[inline]
pub fn hash_of(seed: u64, bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(seed, bytes)
}
