//! From a path to UTF-8 text in chunks. `source` opens and decompresses, `decode` finds the
//! encoding, and `chunks` cuts the text between records.

pub(crate) mod chunks;
pub(crate) mod decode;
mod gzip;
pub(crate) mod source;
