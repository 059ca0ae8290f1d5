use std::path::{Path, PathBuf};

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
    Data(#[from] irsmd_data::Error),
}

impl Error {
    pub(crate) fn input(path: &Path, problem: impl Into<String>) -> Self {
        Self::Input {
            path: path.into(),
            problem: problem.into(),
        }
    }
}

/// A piece of the user's input, short and free of control characters, for a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let (start, more) = text
        .char_indices()
        .nth(SHOWN)
        .map_or((text, ""), |(cut, _)| (&text[..cut], "…"));
    format!("`{}{more}`", irsmd_data::labels::printable(start))
}
