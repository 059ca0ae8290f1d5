//! Finds the checkpoint files in a folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

pub(super) const ENDING: &str = "ckpt";

/// The checkpoint files in `folder`, earliest first.
pub fn checkpoints_in(folder: &Path) -> irsmd_core::Result<Vec<PathBuf>> {
    list(folder).map_err(irsmd_core::Error::reading(folder))
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        if file.extension().is_some_and(|ending| ending == ENDING) {
            files.push(file);
        }
    }
    files.sort();
    Ok(files)
}
