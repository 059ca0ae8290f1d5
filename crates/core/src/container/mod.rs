//! The container of data, model and checkpoint files: a header, arrays, metadata and a trailer.
//!
//! Every byte is under a checksum. `docs/formats.md` gives the layout.

mod layout;
mod reader;
mod storage;
mod writer;

pub use layout::{Array, Kind, VERSION, checksum_of, hash_of};
pub use reader::Reader;
pub use storage::Storage;
pub use writer::Writer;
