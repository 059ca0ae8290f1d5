//! The container of data, model and checkpoint files: a header, arrays, metadata and a trailer.
//!
//! Every byte is under a checksum. `docs/formats.md` gives the layout.

mod layout;
mod reader;
#[cfg(feature = "full")]
mod writer;

pub use layout::{Array, Kind, VERSION, checksum_of};
pub use reader::Reader;
#[cfg(feature = "full")]
pub use writer::Writer;

#[cfg(feature = "full")]
pub use crate::disk::{scratch_capacity, scratch_name};
