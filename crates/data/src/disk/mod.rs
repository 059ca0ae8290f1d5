//! Bytes on their way to and from the disk, whatever they mean.

mod atomic;
mod mapped;
pub(crate) mod mapping;
mod paged;
mod spool;

pub use atomic::{AtomicFile, exit_without_unfinished_files, refuse_overwrite};
pub(crate) use mapped::Mapped;
pub(crate) use paged::Paged;
pub(crate) use spool::Spool;
pub use spool::{scratch_capacity, scratch_name};
