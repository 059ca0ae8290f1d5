//! Hands on rows in a model's columns as they are read, without storing them.

use std::path::Path;

use irsmd_data::{Features, Renumbered, Rows, RowsBuf, pipeline};

use super::fit::{check_packed_fits, check_text_fits};
use super::space::{Placed, Space};
use crate::error::Error;
use crate::options::Options;
use crate::records::input::{Input, Opener};

/// Runs `work` on batches of rows in parallel, and `emit` on its results in the order of the input.
///
/// The rows have the columns of `features`; their labels mean nothing. The rows of a pipe are
/// handed on as they arrive.
pub fn stream<T: Default + Send, E: From<Error> + Send>(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    features: &Features,
    work: impl Fn(Rows<'_>, &mut T) + Sync,
    mut emit: impl FnMut(&mut T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let options = Options {
        labels_are_optional: true,
        ..options.held_out(features)
    };
    let opener = Opener::new(&options, true)?;
    let space = Space::new(features.clone(), &options);
    let mut unknown = 0;
    for path in inputs {
        let path = path.as_ref();
        let _span = tracing::info_span!("read", input = %path.display()).entered();
        let (name, input) = opener.open(path)?;
        match input {
            Input::Text(text) => {
                check_text_fits(&name, text.format(), features, &options)?;
                text.for_each_block(
                    |block, (placed, result): &mut (Placed, T)| {
                        space.place(block, placed);
                        work(placed.rows.view(), result);
                    },
                    |_, (placed, result)| {
                        unknown += placed.unknown;
                        emit(result)
                    },
                )?;
            }
            Input::Packed(data) => {
                check_packed_fits(&name, data.features(), features, &options)?;
                let column_of = data.features().names.positions_in(&features.names);
                unknown += data.unknown_entries(&column_of, &space.seen);
                pipeline::over_shards(
                    &data,
                    |shard, (entries, placed, result): &mut (Renumbered, RowsBuf, T)| {
                        placed.clear();
                        for row in shard.iter() {
                            entries.fill_from(row, &column_of);
                            placed.push(entries.row(row.labels, row.weight));
                        }
                        work(placed.view(), result);
                    },
                    |(.., result)| emit(result),
                )?;
            }
        }
    }
    options.note_unknown(unknown);
    Ok(())
}
