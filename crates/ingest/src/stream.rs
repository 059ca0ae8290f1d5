//! Hands on rows in a model's columns as they are read, without storing them.

use std::path::Path;

use irsmd_data::{Features, Renumbered, Rows, RowsBuf, pipeline};

use crate::input::{Input, Opener};
use crate::space::{Placed, Space, check_packed_fits, check_text_fits};
use crate::{Error, Options};

/// Runs `work` on batches of rows in parallel, and `emit` on its results in the order of the input.
///
/// The rows have the columns of `features`; their labels mean nothing. The rows of a pipe are
/// handed on as they arrive.
pub fn stream<T: Default, E: From<Error> + Send>(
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
    let (opener, space) = (
        Opener::new(&options, true)?,
        Space::new(features.clone(), &options),
    );
    let mut unknown = 0;
    for path in inputs {
        match opener.open(path.as_ref())? {
            (name, Input::Text(text)) => {
                check_text_fits(&name, text.format(), features)?;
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
            (name, Input::Packed(data)) => {
                check_packed_fits(&name, data.features(), features)?;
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
