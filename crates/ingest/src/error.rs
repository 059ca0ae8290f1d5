use std::path::{Path, PathBuf};

/// The result of reading an input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong in reading an input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    #[error("{}:{line}: {problem}", path.display())]
    Line { path: PathBuf, line: u64, problem: String },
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
        Self::Input { path: path.into(), problem: problem.into() }
    }
}

/// A piece of the user's input, short and free of control characters, for a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut shown = String::from("`");
    for character in text.chars().take(SHOWN) {
        if character.is_control() { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown + if text.chars().nth(SHOWN).is_some() { "…`" } else { "`" }
}
