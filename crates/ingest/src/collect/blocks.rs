//! Adds the blocks of a text input to a sink: one loop for each way of numbering the features.

use std::path::Path;

use irsmd_core::text::tfidf::TermCounter;
use irsmd_core::{IndexMap, NO_COLUMN, Recipe, Renumbered, Row, TermMap, Terms};
use irsmd_data::RowsBuf;

use super::row_sink::RowSink;
use super::space::{Scratch, Space};
use super::vocabulary;
use crate::error::Result;
use crate::options::Options;
use crate::records::input::Text;

/// Adds rows whose features go by index. Each new index gets the next column.
pub(super) fn add_indexed(
    name: &Path,
    text: Text<'_>,
    numbers: &mut IndexMap,
    is_binary: bool,
    sink: &mut RowSink<'_>,
) -> Result<()> {
    let mut columns = Vec::new();
    text.for_each_block(
        |block, all_ones: &mut bool| *all_ones = is_binary || are_all_ones(&block.values),
        |block, all_ones| {
            sink.use_labels(name, block.label_names.terms().iter())?;
            numbers.insert_all(&block.keys, &mut columns);
            let mut start = 0;
            for row in block.rows() {
                let columns = &columns[start..][..row.keys.len()];
                start += columns.len();
                let values = if *all_ones { None } else { Some(row.values) };
                sink.push(Row {
                    columns,
                    values,
                    labels: row.labels,
                    weight: row.weight,
                })?;
            }
            Ok(())
        },
    )
}

/// Looks at every value, since a loop without an early exit is vectorised.
fn are_all_ones(values: &[f32]) -> bool {
    let mut all_ones = true;
    for &value in values {
        all_ones &= value == 1.0;
    }
    all_ones
}

/// The number of each of the `terms`. Past the limit, a new one gets [`NO_COLUMN`].
pub(super) fn absorb(numbers: &mut TermMap, terms: &Terms, options: &Options) -> Vec<u32> {
    let limit = vocabulary::counted_terms(options);
    let number = |term| {
        if numbers.terms().len() < limit {
            numbers.insert(term)
        } else {
            numbers.get(term).unwrap_or(NO_COLUMN)
        }
    };
    terms.iter().map(number).collect()
}

/// Adds rows whose features go by name. Each new term gets the next column, up to a limit. Returns
/// the number of entries that got none.
pub(super) fn add_named(
    name: &Path,
    text: Text<'_>,
    numbers: &mut TermMap,
    is_binary: bool,
    sink: &mut RowSink<'_>,
    options: &Options,
) -> Result<u64> {
    let mut entries = Renumbered::default();
    let mut unknown = 0;
    text.for_each_block(
        |block, fingerprints| block.fingerprints(fingerprints),
        |block, fingerprints| -> Result<()> {
            sink.add_fingerprints(fingerprints);
            sink.use_labels(name, block.label_names.terms().iter())?;
            let column_of = absorb(numbers, block.terms.terms(), options);
            for row in block.rows() {
                entries.fill(row.entries(|term| column_of[term as usize]));
                let is_uncounted = |&&term: &&u64| column_of[term as usize] == NO_COLUMN;
                unknown += row.keys.iter().filter(is_uncounted).count() as u64;
                if is_binary {
                    entries.values.fill(1.0);
                }
                sink.push(entries.row(row.labels, row.weight))?;
            }
            Ok(())
        },
    )?;
    Ok(unknown)
}

/// The rows of a block, over a vocabulary of their own.
#[derive(Default)]
struct Counted {
    counter: TermCounter,
    rows: RowsBuf,
    fingerprints: Vec<u32>,
}

/// As [`add_named`], for rows of text.
pub(super) fn add_raw_text(
    name: &Path,
    text: Text<'_>,
    numbers: &mut TermMap,
    recipe: &Recipe,
    sink: &mut RowSink<'_>,
    options: &Options,
) -> Result<u64> {
    let mut entries = Renumbered::default();
    let mut unknown = 0;
    text.for_each_block(
        |block,
         Counted {
             counter,
             rows,
             fingerprints,
         }: &mut Counted| {
            block.fingerprints(fingerprints);
            counter.clear();
            rows.clear();
            for row in block.rows() {
                rows.push(
                    counter
                        .count(recipe, row.texts())
                        .row(row.labels, row.weight),
                );
            }
        },
        |block,
         Counted {
             counter,
             rows,
             fingerprints,
         }|
         -> Result<()> {
            sink.add_fingerprints(fingerprints);
            sink.use_labels(name, block.label_names.terms().iter())?;
            sink.keep_beside_rows(block);
            let column_of = absorb(numbers, counter.terms(), options);
            for row in rows.view().iter() {
                entries.fill_from(row, &column_of);
                unknown += (row.columns.len() - entries.columns.len()) as u64;
                sink.push(entries.row(row.labels, row.weight))?;
            }
            Ok(())
        },
    )?;
    Ok(unknown)
}

/// The rows of a block, in the columns of a space.
#[derive(Default)]
struct Placed {
    scratch: Scratch,
    rows: RowsBuf,
    unknown: u64,
    fingerprints: Vec<u32>,
}

/// Adds rows in the columns of `space`. Returns the number of entries whose feature is unknown.
pub(super) fn add_placed(
    name: &Path,
    text: Text<'_>,
    space: &Space<'_>,
    sink: &mut RowSink<'_>,
) -> Result<u64> {
    let mut unknown = 0;
    let has_names = !text.format().has_indices();
    text.for_each_block(
        |block, placed: &mut Placed| {
            placed.rows.clear();
            if has_names {
                block.fingerprints(&mut placed.fingerprints);
            }
            placed.unknown = space.place(block, &mut placed.scratch, |row| placed.rows.push(row));
        },
        |block, placed| -> Result<()> {
            sink.use_labels(name, block.label_names.terms().iter())?;
            sink.keep_beside_rows(block);
            unknown += placed.unknown;
            sink.add_fingerprints(&placed.fingerprints);
            for row in placed.rows.view().iter() {
                sink.push(row)?;
            }
            Ok(())
        },
    )?;
    Ok(unknown)
}
