//! Reads and writes the tables of a data file, by its version.

use super::contents::{ColumnTable, Contents, LabelTable};
use super::{v1, v2, v4};
use crate::rows::Shard;
use irsmd_core::Result;
use irsmd_core::container::{Reader, Writer};

/// Reads the tables of a data file of any version. Its rows are not checked yet.
pub(crate) fn read_dataset(file: &Reader) -> Result<Contents> {
    let stored: v4::Dataset = match file.version() {
        1 => v2::Dataset::from(file.metadata::<v1::Dataset>()?).into(),
        2 | 3 => file.metadata::<v2::Dataset>()?.into(),
        4 => file.metadata()?,
        _ => return Err(file.unknown_version()),
    };
    stored.load(file)
}

/// Writes the tables after the `shards`, in the newest version, and opens the file. The `extras`
/// are the rows' fingerprints and split keys.
pub(crate) fn finish_dataset(
    mut file: Writer<crate::files::Sink>,
    shards: Vec<Shard>,
    columns: ColumnTable,
    labels: LabelTable,
    extras: [Option<&[u32]>; 2],
) -> Result<(Reader, Contents)> {
    let stored = v4::Dataset::store(shards, &columns, labels, extras, &mut file)?;
    let file = crate::files::commit_and_open(file, &stored)?;
    Ok((file, stored.into_contents(columns.features)))
}
