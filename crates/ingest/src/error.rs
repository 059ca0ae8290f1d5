use std::path::PathBuf;

/// The result of reading an input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong in reading an input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    #[error("{}:{line}: {problem}", path.display())]
    Line {
        path: PathBuf,
        line: u64,
        problem: String,
    },
    #[error("{}: {problem}", path.display())]
    Input { path: PathBuf, problem: String },
    /// Options that are out of range, or that contradict each other.
    #[error("{0}")]
    Options(String),
    #[error(transparent)]
    Data(#[from] irsmd_core::Error),
}
