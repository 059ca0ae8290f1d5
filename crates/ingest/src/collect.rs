//! Collects any number of inputs into one data set.

use std::path::Path;

use irsmd_data::{
    Dataset, DatasetWriter, Features, IndexMap, NO_COLUMN, Names, Renumbered, Row, TermMap, Terms,
    Weighting,
};

use crate::input::{Input, Opener, Text};
use crate::row_sink::RowSink;
use crate::space::{Placed, Space, check_packed_fits, check_text_fits};
use crate::{Error, Options, Result, tfidf};

/// Reads `inputs` as one data set. A lone `.bin` file is mapped; anything else goes through a
/// scratch file.
///
/// An input is a `.bin` file, a text file (compressed or not), a folder with a subfolder for each
/// class, or `-` for standard input.
pub fn load(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Dataset> {
    collect(inputs, None, options)
}

/// Reads `inputs` as [`load`] does, into a `.bin` file at `output`.
pub fn ingest(inputs: &[impl AsRef<Path>], output: &Path, options: &Options) -> Result<Dataset> {
    irsmd_data::refuse_overwrite(
        output,
        inputs
            .iter()
            .map(AsRef::as_ref)
            .chain(options.qrels.as_deref()),
    )?;
    collect(inputs, Some(DatasetWriter::create(output)?), options)
}

fn collect(
    inputs: &[impl AsRef<Path>],
    mut output: Option<DatasetWriter>,
    options: &Options,
) -> Result<Dataset> {
    let opener = Opener::new(options, false)?;
    let mut collector: Option<Collector<'_>> = None;
    for path in inputs {
        let (name, input) = opener.open(path.as_ref())?;
        if let Input::Packed(data) = &input {
            options.check_packed(&name, data.features())?;
        }
        let collector = match (&mut collector, input) {
            (_, Input::Packed(data))
                if inputs.len() == 1 && output.is_none() && options.positive.is_none() =>
            {
                return if data.rows() > 0 {
                    Ok(*data)
                } else {
                    Err(no_rows(&name))
                };
            }
            (Some(collector), input) => collector.add(&name, input)?,
            (unset, input) => unset
                .insert(Collector::start(&input, output.take(), options)?)
                .add(&name, input)?,
        };
        if inputs.len() == 1 && collector.sink.rows() == 0 {
            return Err(no_rows(&name));
        }
    }
    let collector = collector.filter(|collector| collector.sink.rows() > 0);
    collector
        .ok_or_else(|| no_rows(Path::new("the inputs")))?
        .finish()
}

/// Collects one open input, whose data set starts with these `labels`.
pub(crate) fn collect_one(
    name: &Path,
    input: Input<'_>,
    labels: &[String],
    options: &Options,
) -> Result<Dataset> {
    let mut collector = Collector::start(&input, None, options)?;
    collector
        .sink
        .use_labels(name, labels.iter().map(String::as_str))?;
    collector.add(name, input)?;
    collector.finish()
}

fn no_rows(name: &Path) -> Error {
    Error::input(
        name,
        "no rows: the file is empty, or holds only a header or comments",
    )
}

/// How features get their column numbers.
#[allow(clippy::large_enum_variant, reason = "there is only one")]
enum Numbering {
    Indices(IndexMap),
    Terms(TermMap),
    Fixed(Space),
}

struct Collector<'a> {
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
    fn start(
        first: &Input<'_>,
        output: Option<DatasetWriter>,
        options: &'a Options,
    ) -> Result<Self> {
        let wanted = match (&options.like, first) {
            (Some(like), _) => like.clone(),
            (None, Input::Packed(data)) => data.features().clone(),
            (None, Input::Text(text)) => {
                let has_indices = text.format().has_indices();
                let mut features = Features::new(if has_indices {
                    Names::Indices(Vec::new())
                } else {
                    Names::Terms(Terms::default())
                });
                features.recipe = options.recipe(text.format());
                features.table = text.column_choice();
                features
            }
        };
        let is_new_text = options.like.is_none() && matches!(first, Input::Text(_));
        let numbering = match wanted.names {
            Names::Indices(_) if options.seen.is_none() => Numbering::Indices(IndexMap::default()),
            Names::Terms(_) if options.like.is_none() && wanted.idf.is_empty() => {
                Numbering::Terms(TermMap::default())
            }
            _ => Numbering::Fixed(Space::new(wanted.clone(), options)),
        };
        let output = output.map_or_else(DatasetWriter::scratch, Ok)?;
        let (writer, after_counting) = match numbering {
            Numbering::Terms(_) if is_new_text => (DatasetWriter::scratch()?, Some(output)),
            _ => (output, None),
        };
        Ok(Self {
            options,
            wanted,
            numbering,
            sink: RowSink::new(writer, options),
            after_counting,
            unknown: 0,
        })
    }

    fn add(&mut self, name: &Path, input: Input<'_>) -> Result<&mut Self> {
        match input {
            Input::Packed(data) => self.add_packed(name, &data)?,
            Input::Text(text) => self.add_text(name, *text)?,
        }
        Ok(self)
    }

    fn add_text(&mut self, name: &Path, text: Text<'_>) -> Result<()> {
        check_text_fits(name, text.format(), &self.wanted)?;
        let (sink, unknown) = (&mut self.sink, &mut self.unknown);
        let is_binary = self.wanted.recipe.weighting == Weighting::Binary;
        let (mut columns, mut entries) = (Vec::new(), Renumbered::default());
        match &mut self.numbering {
            Numbering::Indices(numbers) => text.for_each_block(
                |block, all_ones| {
                    *all_ones = is_binary
                        || block
                            .values
                            .iter()
                            .fold(true, |all, &value| all & (value == 1.0))
                },
                |block, &mut all_ones: &mut bool| {
                    sink.use_labels(name, block.label_names.terms().iter())?;
                    block.rows().try_for_each(|row| {
                        columns.clear();
                        columns.extend(row.keys.iter().map(|&index| numbers.insert(index)));
                        let values = (!all_ones).then_some(row.values);
                        sink.push(Row {
                            columns: &columns,
                            values,
                            labels: row.labels,
                            weight: row.weight,
                        })
                    })
                },
            ),
            Numbering::Terms(numbers) => text.for_each_block(
                |_, ()| (),
                |block, ()| {
                    sink.use_labels(name, block.label_names.terms().iter())?;
                    let column_of = number_terms(numbers, block.terms.terms(), self.options);
                    block.rows().try_for_each(|row| {
                        entries.fill(
                            row.keys
                                .iter()
                                .zip(row.values)
                                .map(|(&key, &value)| (column_of[key as usize], value)),
                        );
                        *unknown += (row.keys.len() - entries.columns.len()) as u64;
                        if is_binary {
                            entries.values.fill(1.0);
                        }
                        sink.push(entries.row(row.labels, row.weight))
                    })
                },
            ),
            Numbering::Fixed(space) => text.for_each_block(
                |block, placed| space.place(block, placed),
                |block, placed: &mut Placed| {
                    sink.use_labels(name, block.label_names.terms().iter())?;
                    *unknown += placed.unknown;
                    if let Some(Ok(mut excerpts)) = self
                        .options
                        .excerpts
                        .as_ref()
                        .map(|excerpts| excerpts.lock())
                    {
                        block
                            .excerpts
                            .iter()
                            .for_each(|excerpt| excerpts.push(excerpt));
                    }
                    placed.rows.view().iter().try_for_each(|row| sink.push(row))
                },
            ),
        }
    }

    fn add_packed(&mut self, name: &Path, data: &Dataset) -> Result<()> {
        check_packed_fits(name, data.features(), &self.wanted)?;
        let column_of = match (&mut self.numbering, &data.features().names) {
            (Numbering::Indices(numbers), Names::Indices(own)) => {
                own.iter().map(|&index| numbers.insert(index)).collect()
            }
            (Numbering::Terms(numbers), Names::Terms(own)) => {
                number_terms(numbers, own, self.options)
            }
            (_, own) => own.positions_in(&self.wanted.names),
        };
        self.sink
            .use_labels(name, data.labels().iter().map(String::as_str))?;
        self.unknown +=
            data.unknown_entries(&column_of, &self.options.seen.clone().unwrap_or_default());
        let mut entries = Renumbered::default();
        data.iter().try_for_each(|row| {
            entries.fill_from(row, &column_of);
            self.sink.push(entries.row(row.labels, row.weight))
        })
    }

    fn finish(self) -> Result<Dataset> {
        let mut features = self.wanted;
        match self.numbering {
            Numbering::Indices(numbers) => features.names = Names::Indices(numbers.into_indices()),
            Numbering::Fixed(_) => self.options.note_unknown(self.unknown),
            Numbering::Terms(numbers) => {
                if self.unknown > 0 && numbers.terms().len() >= tfidf::counted_terms(self.options) {
                    let (limit, late) = (numbers.terms().len(), self.unknown);
                    let cure = "a larger --max-vocabulary counts more";
                    self.options.note(&format!(
                        "{late} entries were ignored, as {limit} terms came before them; {cure}"
                    ));
                }
                features.names = Names::Terms(numbers.into_terms());
            }
        }
        match self.after_counting {
            Some(output) => {
                let recipe = std::mem::take(&mut features.recipe);
                tfidf::rewrite(&self.sink.finish(features)?, recipe, output, self.options)
            }
            None => self.sink.finish(features),
        }
    }
}

fn number_terms(numbers: &mut TermMap, terms: &Terms, options: &Options) -> Vec<u32> {
    let limit = tfidf::counted_terms(options);
    let number = |term| {
        if numbers.terms().len() < limit {
            numbers.insert(term)
        } else {
            numbers.get(term).unwrap_or(NO_COLUMN)
        }
    };
    terms.iter().map(number).collect()
}
