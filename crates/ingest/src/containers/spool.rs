//! Parquet files, workbooks and zip archives are read from their end, which a stream cannot give.

use std::fs::File;
use std::io::{self, Read, Seek};

use super::feed::Outcome;
use crate::bytes::source::Source;
use crate::limits::MAX_SPOOL;
use crate::messages::ContainerFault;

/// The file behind `source`, or else a nameless scratch file with its bytes.
pub(super) fn seekable(source: Source) -> Outcome<File> {
    if let Some(path) = source.plain_file() {
        return File::open(path).map_err(ContainerFault::System);
    }
    let mut file = tempfile::tempfile().map_err(ContainerFault::System)?;
    let length = io::copy(&mut source.bytes.take(MAX_SPOOL + 1), &mut file)?;
    if length > MAX_SPOOL {
        return Err(ContainerFault::StreamTooLong);
    }
    file.rewind().map_err(ContainerFault::System)?;
    Ok(file)
}
