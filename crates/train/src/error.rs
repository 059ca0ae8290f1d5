//! The public error. Inside the crate, a [`Fault`](crate::fault::Fault) stands for it.

use std::path::PathBuf;

use irsmd_solver::SettingError;

/// The result of training.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run did not give a model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    /// Settings that are out of range, or that conflict with each other or with a checkpoint.
    #[error("{0}")]
    Settings(String),
    /// Data that cannot be learned from, or that is not the checkpoint's.
    #[error("{0}")]
    Data(String),
    #[error(
        "the weights stopped being finite by step {step}; lower --gamma0, set a --bound, or use --loss squared-hinge{}",
        checkpoint.as_ref().map(|path| format!(". The last good checkpoint is {}", path.display())).unwrap_or_default()
    )]
    NotFinite {
        step: u64,
        checkpoint: Option<PathBuf>,
    },
    /// The observer asked to stop.
    #[error("stopped at step {step}")]
    Stopped {
        step: u64,
        checkpoint: Option<PathBuf>,
    },
    #[error(transparent)]
    File(#[from] irsmd_core::Error),
}

impl From<SettingError> for Error {
    fn from(fault: SettingError) -> Self {
        Self::Settings(fault.to_string())
    }
}
