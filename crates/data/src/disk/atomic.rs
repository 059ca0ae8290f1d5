//! The one way of writing a file: temporary file, sync, rename, sync the folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempPath;

use irsmd_core::{Error, Result};

/// How a temporary name begins and ends.
const PREFIX: &str = ".irsmd-";
const SUFFIX: &str = ".tmp";

/// The temporary names that may still exist.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Ends the process at once, and removes the temporary files of the writes that are under way.
pub fn exit_without_unfinished_files(status: i32) -> ! {
    // The lock is kept, so that no new file starts.
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(status)
}

/// A file that appears under its name whole, or not at all. Dropped without
/// [`commit`](Self::commit), it leaves nothing behind.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// The temporary name and the final one; none for a device or a pipe, which a rename would
    /// destroy.
    rename: Option<(TempPath, PathBuf)>,
    path: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will replace `path`.
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(Error::writing(path))
    }

    /// Replaces `path` by `content`.
    pub fn replace(path: &Path, content: &[u8]) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(content).map_err(Error::writing(path))?;
        file.commit()?;
        Ok(())
    }

    /// Removes what a killed process has left in `folder`. No other may be writing there.
    pub fn remove_leftovers(folder: &Path) {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(PREFIX) && name.ends_with(SUFFIX) {
                // One that stays costs only space.
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    fn open(path: &Path) -> io::Result<Self> {
        let earlier = fs::metadata(path).ok();
        // The shell has opened such a file already, perhaps to add to it.
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|name| path.starts_with(name));
        if let Some(earlier) = &earlier
            && (is_descriptor || !earlier.is_file())
        {
            return Ok(Self {
                file: File::options()
                    .write(true)
                    .append(is_descriptor)
                    .open(path)?,
                rename: None,
                path: path.into(),
            });
        }
        // Write through a symbolic link, as a plain write would.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        // Opened by hand, since the library's own files start private.
        let open = |name: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(name)
        };
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let named = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            .make_in(folder_of(&target), open)?;
        let (file, temporary) = named.into_parts();
        unfinished.retain(|path| path.exists());
        unfinished.push(temporary.to_path_buf());
        if let Some(earlier) = earlier {
            file.set_permissions(earlier.permissions())?;
        }
        Ok(Self {
            file,
            rename: Some((temporary, target)),
            path: path.into(),
        })
    }

    /// Makes the file durable under its name, and returns it still open.
    pub fn commit(self) -> Result<File> {
        if let Some((temporary, target)) = self.rename {
            self.file.sync_all().map_err(Error::writing(&self.path))?;
            temporary
                .persist(&target)
                .map_err(|fault| Error::writing(&self.path)(fault.error))?;
            // Some systems cannot sync a folder. The file is whole either way.
            let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        }
        Ok(self.file)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Fails if `output` is one of `inputs` under any name, or a file inside one. `-` stands for
/// standard input.
pub fn refuse_overwrite<P: AsRef<Path>>(
    output: &Path,
    inputs: impl IntoIterator<Item = P>,
) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else {
        return Ok(());
    };
    if !target.is_file() {
        return Ok(());
    }
    for input in inputs {
        let input = if input.as_ref() == Path::new("-") {
            Path::new("/dev/stdin")
        } else {
            input.as_ref()
        };
        if fs::canonicalize(input).is_ok_and(|input| target.starts_with(input)) {
            return Err(Error::OverwritesInput {
                path: output.into(),
            });
        }
    }
    Ok(())
}
