use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of working with a data, model or checkpoint file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong with a data, model or checkpoint file.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    Read {
        path: PathBuf,
        source: io::Error,
    },
    Write {
        path: PathBuf,
        source: io::Error,
    },
    Damaged {
        path: PathBuf,
        reason: String,
    },
    Newer {
        path: PathBuf,
        found: u32,
        supported: u32,
    },
    WrongKind {
        path: PathBuf,
        found: &'static str,
        wanted: &'static str,
    },
    OverwritesInput {
        path: PathBuf,
    },
    /// Rows or tables that cannot be stored; the text says why.
    Invalid(String),
}

// By hand, so that scoring needs no crate for it.
impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, problem) = match self {
            Self::Read { path, source } => (path, format!("cannot read: {source}")),
            Self::Write { path, source } => (
                path,
                format!(
                    "cannot write: {source}; check the folder and its free space. No earlier file \
                     was changed"
                ),
            ),
            Self::Damaged { path, reason } => (
                path,
                format!("the file is damaged ({reason}); restore it from a copy, or make it again"),
            ),
            Self::Newer {
                path,
                found,
                supported,
            } => (
                path,
                format!(
                    "written in format version {found}, and this irsmd reads up to {supported}; \
                     upgrade irsmd"
                ),
            ),
            Self::WrongKind {
                path,
                found,
                wanted,
            } => (path, format!("this is {found}, where {wanted} is needed")),
            Self::OverwritesInput { path } => (
                path,
                "the output would overwrite an input; choose another name".into(),
            ),
            Self::Invalid(problem) => return out.write_str(problem),
        };
        write!(out, "{}: {problem}", path.display())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read { source, .. } | Self::Write { source, .. } => Some(source),
            _ => None,
        }
    }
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
