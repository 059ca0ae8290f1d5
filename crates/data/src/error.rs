use std::io;
use std::path::{Path, PathBuf};

/// The result of working with a data, model or checkpoint file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong with a data, model or checkpoint file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    #[error("{}: cannot read: {source}", path.display())]
    Read { path: PathBuf, source: io::Error },
    #[error("{}: cannot write: {source}; check the folder and its free space. No earlier file was changed", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("{}: the file is damaged ({reason}); restore it from a copy, or make it again", path.display())]
    Damaged { path: PathBuf, reason: String },
    #[error("{}: written in format version {found}, and this irsmd reads up to {supported}; upgrade irsmd", path.display())]
    Newer {
        path: PathBuf,
        found: u32,
        supported: u32,
    },
    #[error("{}: this is {found}, where {wanted} is needed", path.display())]
    WrongKind {
        path: PathBuf,
        found: &'static str,
        wanted: &'static str,
    },
    #[error("{}: the output would overwrite an input; choose another name", path.display())]
    OverwritesInput { path: PathBuf },
    /// Rows or tables that cannot be stored; the text says why.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// Names `path` in an error from reading it.
    pub fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        |source| Self::Read {
            path: path.into(),
            source,
        }
    }

    /// Names `path` in an error from writing it.
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        |source| Self::Write {
            path: path.into(),
            source,
        }
    }
}
