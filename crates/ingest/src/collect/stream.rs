//! Hands on rows in a model's columns as they are read, without storing them.

use std::path::Path;

use irsmd_data::{Features, Renumbered, Row, pipeline};

use super::fit::{check_packed_fits, check_text_fits};
use super::space::{Scratch, Space};
use crate::error::Error;
use crate::options::Options;
use crate::records::input::{Input, Opener};

/// What one thread works on.
#[derive(Default)]
struct Batch<T> {
    scratch: Scratch,
    unknown: u64,
    result: T,
}

/// Runs `work` on each row, and `emit` on the result of each batch of rows, which it must leave
/// empty. Batches are worked on in parallel, and emitted in the order of the input.
///
/// The rows have the columns of `features`; their labels mean nothing. The rows of a pipe are
/// handed on as they arrive.
pub fn stream<T: Default + Send, E: From<Error> + Send>(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    features: &Features,
    work: impl Fn(Row<'_>, &mut T) + Sync,
    mut emit: impl FnMut(&mut T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let options = Options {
        labels_are_optional: true,
        ..options.held_out(features)
    };
    let opener = Opener::new(&options, true)?;
    let space = Space::new(features, &options);
    let mut unknown = 0;
    for path in inputs {
        let path = path.as_ref();
        let _span = tracing::info_span!("read", input = %path.display()).entered();
        let (name, input) = opener.open(path)?;
        match input {
            Input::Text(text) => {
                check_text_fits(&name, text.format(), features, &options)?;
                text.for_each_block(
                    |block, batch: &mut Batch<T>| {
                        let visit = |row: Row<'_>| work(row, &mut batch.result);
                        batch.unknown = space.place(block, &mut batch.scratch, visit);
                    },
                    |_, batch| {
                        unknown += batch.unknown;
                        emit(&mut batch.result)
                    },
                )?;
            }
            Input::Packed(data) => {
                check_packed_fits(&name, data.features(), features, &options)?;
                let column_of = data.features().names.positions_in(&features.names);
                unknown += data.unknown_entries(&column_of, &space.seen);
                pipeline::over_shards(
                    &data,
                    |shard, (entries, result): &mut (Renumbered, T)| {
                        for row in shard.iter() {
                            entries.fill_from(row, &column_of);
                            work(entries.row(row.labels, row.weight), result);
                        }
                    },
                    |(.., result)| emit(result),
                )?;
            }
        }
    }
    options.note_unknown(unknown);
    Ok(())
}
