//! Collects any number of inputs into one data set.

use std::path::Path;

use irsmd_core::{Block, Features, IndexMap, Names, Renumbered, TermMap, Terms};
use irsmd_data::{Dataset, DatasetWriter};

use super::blocks::{absorb, add_indexed, add_named, add_placed, add_raw_text};
use super::fit::{check_packed_fits, check_text_fits};
use super::keyed::KeyedRows;
use super::row_sink::RowSink;
use super::space::Space;
use super::vocabulary;
use crate::error::Result;
use crate::messages::{Fault, Note};
use crate::options::Options;
use crate::records::input::{Input, Text};

/// How features get their column numbers.
#[allow(clippy::large_enum_variant, reason = "there is only one")]
enum Numbering {
    Indices(IndexMap),
    Terms(TermMap),
    /// The rows wait until their terms are counted.
    Keys(KeyedRows),
    /// The columns are those that are wanted.
    Fixed,
}

pub(super) struct Collector<'a> {
    options: &'a Options,
    /// The kind of names and the recipe that every input must fit.
    wanted: Features,
    numbering: Numbering,
    sink: RowSink<'a>,
    /// Whether the vocabulary is chosen here, and not given.
    is_new_text: bool,
    /// Where the second pass writes, if terms are counted by name.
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
        // Terms of earlier data are repeated. But a pruned model has only some, and rows that were
        // cut down to those would mislead any other model.
        let repeats_terms = match &options.like {
            // Rows that are weighed already cannot take in terms.
            Some(like) if options.takes_new_terms => {
                like.has_fixed_vocabulary() && matches!(first, Input::Packed(_))
            }
            Some(like) => !like.is_pruned || options.seen.is_some(),
            None => wanted.has_fixed_vocabulary(),
        };
        let numbering = match wanted.names {
            Names::Indices(_) if options.seen.is_none() => Numbering::Indices(IndexMap::default()),
            Names::Terms(_) if repeats_terms => Numbering::Fixed,
            Names::Terms(_) if wanted.is_compact() => Numbering::Keys(KeyedRows::new(&wanted)),
            Names::Terms(_) => Numbering::Terms(TermMap::default()),
            _ => Numbering::Fixed,
        };
        let is_new_text =
            options.is_for_training() && !options.resumes && matches!(first, Input::Text(_));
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
            is_new_text,
            after_counting,
            unknown: 0,
        })
    }

    pub(super) fn rows(&self) -> usize {
        match &self.numbering {
            Numbering::Keys(waiting) => waiting.rows(),
            _ => self.sink.rows(),
        }
    }

    /// Gives the data set these `labels`, even if no row has them.
    pub(super) fn declare_labels(&mut self, name: &Path, labels: &[String]) -> Result<()> {
        self.sink
            .use_labels(name, labels.iter().map(String::as_str))
    }

    pub(super) fn add(&mut self, name: &Path, input: Input<'_>) -> Result<()> {
        match input {
            Input::Packed(data) => self.add_packed(name, data),
            Input::Text(text) => self.add_text(name, text),
        }
    }

    fn add_text(&mut self, name: &Path, text: Text<'_>) -> Result<()> {
        let options = self.options;
        check_text_fits(name, &text, &self.wanted, options)?;
        let is_binary = self.wanted.is_binary();
        let sink = &mut self.sink;
        self.unknown += match &mut self.numbering {
            Numbering::Indices(numbers) => {
                add_indexed(name, text, numbers, is_binary, sink)?;
                0
            }
            Numbering::Terms(numbers) if text.format().is_raw_text() => add_raw_text(
                name,
                text,
                numbers,
                &self.wanted.encoding().recipe,
                sink,
                options,
            )?,
            Numbering::Terms(numbers) => add_named(name, text, numbers, is_binary, sink, options)?,
            Numbering::Keys(waiting) => {
                waiting.add_text(name, text, &self.wanted, sink)?;
                0
            }
            Numbering::Fixed => add_placed(name, text, &Space::new(&self.wanted, options), sink)?,
        };
        Ok(())
    }

    fn add_packed(&mut self, name: &Path, data: Box<Dataset>) -> Result<()> {
        if self.after_counting.is_some() && data.features().has_fixed_vocabulary() {
            return Err(Fault::OtherRecipe.in_input(name, self.options.wording));
        }
        check_packed_fits(name, data.features(), &self.wanted, self.options)?;
        self.declare_labels(name, data.labels())?;
        self.sink
            .add_fingerprints(data.stored_fingerprints().unwrap_or_default());
        let column_of = match (&mut self.numbering, &data.features().names) {
            (Numbering::Indices(numbers), Names::Indices(own)) => {
                own.iter().map(|&index| numbers.insert(index)).collect()
            }
            (Numbering::Terms(numbers), Names::Terms(own)) => absorb(numbers, own, self.options),
            (Numbering::Keys(waiting), _) => {
                waiting.add_packed(name, data);
                return Ok(());
            }
            (_, own) => own.positions_in(&self.wanted.names),
        };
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
        let vocabulary = match self.numbering {
            Numbering::Terms(numbers) => numbers.into_terms(),
            Numbering::Keys(waiting) => {
                return waiting.finish(features, self.is_new_text, self.sink, self.options);
            }
            Numbering::Indices(numbers) => {
                features.names = Names::Indices(numbers.into_indices());
                return self.sink.finish(features);
            }
            Numbering::Fixed => {
                self.options.note_unknown(self.unknown);
                let data = self.sink.finish(features)?;
                if self.options.seen.is_some() && data.features().has_text() {
                    let strange = data.iter().filter(|row| row.columns.is_empty());
                    self.options.note_strange_texts(strange.count() as u64);
                }
                return Ok(data);
            }
        };
        let counted_terms = vocabulary.len();
        if self.unknown > 0 {
            self.options.note(Note::UncountedEntries {
                entries: self.unknown,
                counted_terms,
            });
        }
        let Some(output) = self.after_counting else {
            features.names = Names::Terms(vocabulary);
            features.is_pruned = false;
            return self.sink.finish(features);
        };
        // Only the terms that the second pass keeps get their names.
        let numbers = Names::Indices((0..counted_terms as u64).collect());
        let counts = self.sink.finish(Features::new(numbers))?;
        vocabulary::rewrite(&counts, vocabulary, features, output, self.options)
    }
}

fn wanted_features(first: &Input<'_>, options: &Options) -> Features {
    if let Some(like) = &options.like {
        let mut like = like.clone();
        // Each run says anew how its rows are held out.
        if let Input::Text(text) = first
            && options.is_for_training()
        {
            like.reading.held_out_by = text
                .roles()
                .and_then(|roles| roles.facts.held_out_by.clone());
        }
        return like;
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
    let mut features =
        Features::of_block(names, Block::new(options.recipe(text.format()), Vec::new()));
    if let Some(roles) = text.roles() {
        features.table = Some(roles.choice.clone());
        features.reading = roles.facts.clone();
        features.columns = roles.chosen.blocks.clone();
    }
    features
}
