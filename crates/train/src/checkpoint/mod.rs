//! Checkpoints: a model that is the exact average, with the state of its run.

mod file;
mod folder;
mod listing;
mod state;
mod v1;

pub use file::Checkpoint;
pub(crate) use file::Snapshot;
pub(crate) use folder::CheckpointWriter;
pub use folder::Checkpoints;
pub use listing::checkpoints_in;
