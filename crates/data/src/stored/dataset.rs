//! Reads and writes the tables of a data file, by its version.

use super::contents::{ColumnTable, Contents, LabelTable};
use super::{v1, v2};
use crate::Result;
use crate::container::{Reader, Writer};
use crate::rows::Shard;

/// Reads the tables of a data file of any version. Its rows are not checked yet.
pub(crate) fn read_dataset(file: &Reader) -> Result<Contents> {
    match file.version() {
        1 => v2::Dataset::from(file.metadata::<v1::Dataset>()?).load(file),
        2 | 3 => file.metadata::<v2::Dataset>()?.load(file),
        _ => Err(file.unknown_version()),
    }
}

/// Writes the tables after the `shards`, in the newest version, and opens the file.
pub(crate) fn finish_dataset(
    mut file: Writer,
    shards: Vec<Shard>,
    columns: ColumnTable,
    labels: LabelTable,
) -> Result<(Reader, Contents)> {
    let stored = v2::Dataset::store(shards, &columns, labels, &mut file)?;
    let file = file.finish_and_open(&stored)?;
    Ok((file, stored.into_contents(columns.features)))
}
