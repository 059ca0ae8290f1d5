//! Which outputs of a folder are finished, and from which state of their inputs.
//!
//! It is a line of JSON for each output, added once that has its name. A crash between the two only
//! has the output written again. The open file is also the lock on the folder.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use irsmd_core::Error;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Result};

/// Readers of such folders pass over a name that begins like this.
const NAME: &str = "_irsmd-done.log";

/// What an output was made from.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Origin {
    bytes: u64,
    /// Nanoseconds since 1970.
    modified: u64,
    /// What `--keep-share` found, as bits.
    threshold: Option<u64>,
}

impl Origin {
    /// None if the `input` cannot be seen.
    pub(super) fn of(input: &Path, threshold: Option<f64>) -> Option<Self> {
        let facts = input.metadata().ok()?;
        let modified = facts
            .modified()
            .ok()?
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        Some(Self {
            bytes: facts.len(),
            modified: modified.as_nanos() as u64,
            threshold: threshold.map(f64::to_bits),
        })
    }
}

#[derive(Serialize, Deserialize)]
struct Entry {
    output: String,
    origin: Origin,
}

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    /// By the output's path within the folder.
    pub finished: BTreeMap<String, Origin>,
    /// Whether the folder had none, as the folders of earlier releases do not.
    pub is_new: bool,
}

impl Journal {
    /// Holds `folder` until it is dropped, or the process ends.
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(NAME);
        let is_new = !path.exists();
        let opened = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path);
        let mut file = opened.map_err(Error::writing(&path))?;
        // Some network file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Failure::Other(format!(
                "{}: another run is writing to this folder; wait for it, or choose another",
                folder.display()
            )));
        }
        let mut lines = Vec::new();
        file.read_to_end(&mut lines)
            .map_err(Error::reading(&path))?;
        let entries = lines
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<Entry>(line).ok());
        let finished = entries.map(|entry| (entry.output, entry.origin)).collect();
        Ok(Self {
            path,
            file,
            finished,
            is_new,
        })
    }

    pub(super) fn add(&self, output: String, origin: Origin) -> Result {
        let entry = serde_json::to_string(&Entry { output, origin }).unwrap_or_default();
        // The line end comes first, since a crash may have cut the last line short.
        Ok((&self.file)
            .write_all(format!("\n{entry}").as_bytes())
            .map_err(Error::writing(&self.path))?)
    }
}
