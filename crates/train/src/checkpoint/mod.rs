//! Checkpoints: a model that is the exact average, with the state of its run.

/// Converts both ways between a stored and a working struct that have the same fields.
macro_rules! same_fields {
    ($stored:ty, $working:ty: $($field:ident),*) => {
        impl From<$working> for $stored {
            fn from(working: $working) -> Self {
                Self { $($field: working.$field.into()),* }
            }
        }

        impl From<$stored> for $working {
            fn from(stored: $stored) -> Self {
                Self { $($field: stored.$field.into()),* }
            }
        }
    };
}

mod file;
mod folder;
mod listing;
mod log;
mod state;
mod v1;
mod v2;
mod v3;
mod v4;

pub use file::Checkpoint;
pub(crate) use file::Snapshot;
pub(crate) use folder::CheckpointWriter;
pub use folder::Checkpoints;
pub use listing::checkpoints_in;
pub(crate) use log::CheckpointLog;
