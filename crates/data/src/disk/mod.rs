//! Bytes on their way to and from the disk, whatever they mean.

#[cfg(feature = "full")]
mod atomic;
mod backing;
#[cfg(feature = "full")]
pub(crate) mod mapping;
mod paged;
#[cfg(feature = "full")]
mod spool;
mod table;

#[cfg(feature = "full")]
pub use atomic::{AtomicFile, exit_without_unfinished_files, refuse_overwrite};
pub(crate) use backing::Backing;
pub(crate) use paged::{HUGE_PAGE, Paged};
#[cfg(feature = "full")]
pub(crate) use spool::Spool;
#[cfg(feature = "full")]
pub use spool::{scratch_capacity, scratch_name};
pub use table::HugeTable;
