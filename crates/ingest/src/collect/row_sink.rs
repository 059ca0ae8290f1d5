//! Writes rows whose labels still have an input's own numbers and spellings.

use crate::records::block::Block;
use irsmd_constants::TABLE;
use irsmd_core::{MAX_TARGETS, labels};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use irsmd_core::{Features, MAX_LABELS, Row, TermMap};
use irsmd_data::{Dataset, DatasetWriter};
use unicode_normalization::UnicodeNormalization;

use crate::error::Result;
use crate::labels::joining_mark;
use crate::messages::{Fault, Note};
use crate::options::Options;

pub(super) struct RowSink<'a> {
    writer: DatasetWriter,
    options: &'a Options,
    names: TermMap,
    /// The number in `names` of each label of the current block.
    number_of: Vec<u32>,
    /// The number of [`Options::positive`], once it has come.
    positive: Option<u32>,
    row_labels: Vec<u32>,
    /// Only numbers can be the targets of a regression, which may be many.
    has_words: bool,
}

impl<'a> RowSink<'a> {
    pub(super) fn new(writer: DatasetWriter, options: &'a Options) -> Self {
        Self {
            writer,
            options,
            names: TermMap::default(),
            number_of: Vec::new(),
            positive: None,
            row_labels: Vec::new(),
            has_words: false,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.writer.rows()
    }

    /// Names the label numbers of the rows that follow.
    pub(super) fn use_labels<'n>(
        &mut self,
        input: &Path,
        spellings: impl Iterator<Item = &'n str>,
    ) -> Result<()> {
        self.number_of.clear();
        for spelling in spellings {
            self.number_of
                .push(self.names.insert(&self.options.spell(spelling)));
            self.has_words |=
                labels::number(spelling).is_none() && !labels::marks_missing_number(spelling);
        }
        if let Some(label) = &self.options.positive {
            self.positive = self.names.get(&self.options.spell(label));
        }
        if self.names.terms().len()
            > if self.has_words {
                MAX_LABELS
            } else {
                MAX_TARGETS
            }
        {
            return Err(Fault::TooManyLabels.in_input(input, self.options.wording));
        }
        Ok(())
    }

    /// Takes what the rows of `block` have beside their features and labels.
    pub(super) fn keep_beside_rows(&mut self, block: &Block) {
        self.writer.add_split_values(&block.split_values);
        if let Some(excerpts) = &self.options.excerpts
            && let Ok(mut excerpts) = excerpts.lock()
        {
            let excerpts = &mut *excerpts;
            for row in block.rows() {
                excerpts.texts.push(&row.excerpt(excerpts.longest));
                excerpts
                    .places
                    .push(excerpts.records + u64::from(row.record));
            }
            excerpts.records += u64::from(block.records);
        }
    }

    /// Of the rows that come next.
    pub(super) fn add_fingerprints(&mut self, fingerprints: &[u32]) {
        self.writer.add_fingerprints(fingerprints.iter().copied());
    }

    pub(super) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let labels = &mut self.row_labels;
        labels.clear();
        for &label in row.labels {
            labels.push(self.number_of[label as usize]);
        }
        if self.options.positive.is_some() {
            let is_positive = self
                .positive
                .is_some_and(|positive| labels.contains(&positive));
            labels.clear();
            labels.push(u32::from(is_positive));
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(self.writer.push(Row { labels, ..row })?)
    }

    pub(super) fn finish(self, features: Features) -> Result<Dataset> {
        if self.has_words
            || (!self.options.regression
                && self.names.terms().len() as f64 <= TABLE.most_fraction_labels)
        {
            self.note_similar_labels();
            self.note_doubtful_labels();
        }
        let names = match &self.options.positive {
            None => self.names.terms().iter().map(String::from).collect(),
            Some(label) if self.positive.is_none() => {
                return Err(Fault::NoPositiveRow(label.clone()).in_data(self.options.wording));
            }
            Some(_) => vec!["-1".into(), "1".into()],
        };
        Ok(self.writer.finish(features, names)?)
    }

    /// Notes what only the labels of all rows show, and the first rows may have hidden.
    fn note_doubtful_labels(&self) {
        let mut names: BTreeSet<&str> = self.names.terms().iter().collect();
        if are_scores(&names) {
            self.options.note(Note::LabelsAreScores);
        }
        for known in &self.options.known_labels {
            names.remove(known.as_str());
        }
        let unbracketed = names
            .iter()
            .map(|name| name.trim_matches(['[', ']', '{', '}']));
        if let Some(mark) = joining_mark(&unbracketed.collect(), false) {
            self.options.note(Note::LabelsLookJoined { mark });
        }
    }

    fn note_similar_labels(&self) {
        let mut spellings = BTreeMap::<String, Vec<&str>>::new();
        for name in self.names.terms().iter() {
            spellings.entry(plainest(name)).or_default().push(name);
        }
        let groups: Vec<_> = spellings
            .into_values()
            .filter(|group| group.len() > 1)
            .collect();
        if !groups.is_empty() {
            self.options.note(Note::SimilarLabels { groups });
        }
    }
}

/// Whether all labels lie from 0 to 1, and several in between.
fn are_scores(names: &BTreeSet<&str>) -> bool {
    let mut fractions = 0;
    for name in names {
        match name.replace(',', ".").parse::<f64>() {
            Ok(0.0 | 1.0) => {}
            Ok(0.0..1.0) => fractions += 1,
            _ => return false,
        }
    }
    fractions > 1
}

/// A label without its case, its Unicode form and the punctuation round it.
fn plainest(label: &str) -> String {
    let bare = label.trim_matches(['.', ',', ';', '"', '\'']);
    bare.nfkc().collect::<String>().to_lowercase()
}
