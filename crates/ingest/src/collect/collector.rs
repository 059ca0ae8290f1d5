//! Collects any number of inputs into one data set.

use std::path::Path;

use irsmd_data::{
    Dataset, DatasetWriter, Features, IndexMap, NO_COLUMN, Names, Renumbered, Row, TermMap, Terms,
    Weighting,
};

use super::fit::{check_packed_fits, check_text_fits};
use super::row_sink::RowSink;
use super::space::{Placed, Space};
use super::vocabulary;
use crate::error::Result;
use crate::messages::Note;
use crate::options::Options;
use crate::records::input::{Input, Text};

/// How features get their column numbers.
#[allow(clippy::large_enum_variant, reason = "there is only one")]
enum Numbering {
    Indices(IndexMap),
    Terms(TermMap),
    Fixed(Space),
}

pub(super) struct Collector<'a> {
    options: &'a Options,
    /// The kind of names and the recipe that every input must fit.
    wanted: Features,
    numbering: Numbering,
    sink: RowSink<'a>,
    /// Where the second pass writes, if the vocabulary must be counted first.
    after_counting: Option<DatasetWriter>,
    /// Entries whose term is not in the vocabulary.
    unknown: u64,
}

impl<'a> Collector<'a> {
    /// The first input decides what `options` leave open.
    pub(super) fn start(
        first: &Input<'_>,
        output: Option<DatasetWriter>,
        options: &'a Options,
    ) -> Result<Self> {
        let wanted = wanted_features(first, options);
        let is_new_text = options.like.is_none() && matches!(first, Input::Text(_));
        let numbering = match wanted.names {
            Names::Indices(_) if options.seen.is_none() => Numbering::Indices(IndexMap::default()),
            Names::Terms(_) if options.like.is_none() && wanted.idf.is_empty() => {
                Numbering::Terms(TermMap::default())
            }
            _ => Numbering::Fixed(Space::new(wanted.clone(), options)),
        };
        let mut writer = match output {
            Some(output) => output,
            None => DatasetWriter::scratch()?,
        };
        let mut after_counting = None;
        if is_new_text && matches!(numbering, Numbering::Terms(_)) {
            after_counting = Some(writer);
            writer = DatasetWriter::scratch()?;
        }
        Ok(Self {
            options,
            wanted,
            numbering,
            sink: RowSink::new(writer, options),
            after_counting,
            unknown: 0,
        })
    }

    pub(super) fn rows(&self) -> usize {
        self.sink.rows()
    }

    /// Gives the data set these `labels`, even if no row has them.
    pub(super) fn declare_labels(&mut self, name: &Path, labels: &[String]) -> Result<()> {
        self.sink
            .use_labels(name, labels.iter().map(String::as_str))
    }

    pub(super) fn add(&mut self, name: &Path, input: Input<'_>) -> Result<()> {
        match input {
            Input::Packed(data) => self.add_packed(name, &data),
            Input::Text(text) => self.add_text(name, text),
        }
    }

    fn add_text(&mut self, name: &Path, text: Text<'_>) -> Result<()> {
        let options = self.options;
        check_text_fits(name, text.format(), &self.wanted, options)?;
        let is_binary = self.wanted.recipe.weighting == Weighting::Binary;
        let sink = &mut self.sink;
        self.unknown += match &mut self.numbering {
            Numbering::Indices(numbers) => {
                add_indexed(name, text, numbers, is_binary, sink)?;
                0
            }
            Numbering::Terms(numbers) => add_named(name, text, numbers, is_binary, sink, options)?,
            Numbering::Fixed(space) => add_placed(name, text, space, sink, options)?,
        };
        Ok(())
    }

    fn add_packed(&mut self, name: &Path, data: &Dataset) -> Result<()> {
        check_packed_fits(name, data.features(), &self.wanted, self.options)?;
        let column_of = match (&mut self.numbering, &data.features().names) {
            (Numbering::Indices(numbers), Names::Indices(own)) => {
                own.iter().map(|&index| numbers.insert(index)).collect()
            }
            (Numbering::Terms(numbers), Names::Terms(own)) => {
                number_terms(numbers, own, self.options)
            }
            (_, own) => own.positions_in(&self.wanted.names),
        };
        self.declare_labels(name, data.labels())?;
        let seen = self.options.seen.clone().unwrap_or_default();
        self.unknown += data.unknown_entries(&column_of, &seen);
        let mut entries = Renumbered::default();
        for row in data.iter() {
            entries.fill_from(row, &column_of);
            self.sink.push(entries.row(row.labels, row.weight))?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Dataset> {
        let mut features = self.wanted;
        match self.numbering {
            Numbering::Indices(numbers) => features.names = Names::Indices(numbers.into_indices()),
            Numbering::Fixed(_) => self.options.note_unknown(self.unknown),
            Numbering::Terms(numbers) => {
                let counted_terms = numbers.terms().len();
                if self.unknown > 0 && counted_terms >= vocabulary::counted_terms(self.options) {
                    self.options.note(Note::UncountedEntries {
                        entries: self.unknown,
                        counted_terms,
                    });
                }
                features.names = Names::Terms(numbers.into_terms());
            }
        }
        let Some(output) = self.after_counting else {
            return self.sink.finish(features);
        };
        // The first pass holds plain counts, so the recipe belongs to the second.
        let recipe = std::mem::take(&mut features.recipe);
        let counts = self.sink.finish(features)?;
        vocabulary::rewrite(&counts, recipe, output, self.options)
    }
}

fn wanted_features(first: &Input<'_>, options: &Options) -> Features {
    if let Some(like) = &options.like {
        return like.clone();
    }
    let text = match first {
        Input::Packed(data) => return data.features().clone(),
        Input::Text(text) => text,
    };
    let names = if text.format().has_indices() {
        Names::Indices(Vec::new())
    } else {
        Names::Terms(Terms::default())
    };
    let mut features = Features::new(names);
    features.recipe = options.recipe(text.format());
    features.table = text.column_choice();
    features
}

/// Adds rows whose features go by index. Each new index gets the next column.
fn add_indexed(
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

/// Adds rows whose features go by name. Each new term gets the next column, up to a limit. Returns
/// the number of entries that got none.
fn add_named(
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
        |_, ()| (),
        |block, ()| -> Result<()> {
            sink.use_labels(name, block.label_names.terms().iter())?;
            let column_of = number_terms(numbers, block.terms.terms(), options);
            for row in block.rows() {
                entries.fill(row.entries(|term| column_of[term as usize]));
                unknown += (row.keys.len() - entries.columns.len()) as u64;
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

/// Adds rows in the columns of `space`. Returns the number of entries whose feature is unknown.
fn add_placed(
    name: &Path,
    text: Text<'_>,
    space: &Space,
    sink: &mut RowSink<'_>,
    options: &Options,
) -> Result<u64> {
    let mut unknown = 0;
    text.for_each_block(
        |block, placed: &mut Placed| space.place(block, placed),
        |block, placed| -> Result<()> {
            sink.use_labels(name, block.label_names.terms().iter())?;
            unknown += placed.unknown;
            if let Some(excerpts) = &options.excerpts
                && let Ok(mut excerpts) = excerpts.lock()
            {
                for excerpt in block.excerpts.iter() {
                    excerpts.push(excerpt);
                }
            }
            for row in placed.rows.view().iter() {
                sink.push(row)?;
            }
            Ok(())
        },
    )?;
    Ok(unknown)
}

/// The column of each of the `terms`.
fn number_terms(numbers: &mut TermMap, terms: &Terms, options: &Options) -> Vec<u32> {
    let limit = vocabulary::counted_terms(options);
    let mut columns = Vec::with_capacity(terms.len());
    for term in terms.iter() {
        if numbers.terms().len() < limit {
            columns.push(numbers.insert(term));
        } else {
            columns.push(numbers.get(term).unwrap_or(NO_COLUMN));
        }
    }
    columns
}
